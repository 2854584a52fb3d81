"""A family of rows as its blocks along the periods, with one member marked."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from polywh.discovery.results import Discovery, FoundFamily
from polywh.errors import InputError
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.model.warehouse_rows import as_period_model
from polywh.plots.growth import discovered, long_horizon
from polywh.plots.layout import COLUMN, EDGE, PAGE, Drawing, canvas
from polywh.plots.lettering import formula, literal, symbol, text_width, typeset, wrapped
from polywh.plots.scene import Label, Style, rectangle
from polywh.rows.expanding import expand, without_choice
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved
from polywh.rows.symbols import Indices, Symbols
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Name,
    Negative,
    Number,
    Product,
    Range,
    Sentence,
    Sum,
    Tree,
    added,
    children,
    rebuilt,
    walk,
)
from polywh.runtime.limits import require_size

MAX_LINES, MAX_MEMBER_TERMS = 40, 24
LINE, INDENT, CELL, LEAST_CELL = 0.18, 0.12, 0.125, 0.17  # inches
_TAKEN, _OTHER = Style("blue", 0.5, fill="blue"), Style("blue", 0.5, fill="white")
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "=": "="}
_BLOCK, _RULE = Style(None, fill="mist"), Style("grey", 0.4)


class Block(NamedTuple):
    """For each choice of the ranges, a member of the family takes one of the `options`."""

    options: tuple[Tree, ...]
    ranges: tuple[Range, ...] = ()


def _signed(tree: Tree, is_negative: bool) -> Tree:
    return Negative(tree) if is_negative and tree != Number(0) else tree


def _has_variable(tree: Tree, symbols: Symbols) -> bool:
    return any(isinstance(node, Name) and node.text in symbols.variables for node in walk(tree))


def _replaced(tree: Tree, old: Tree, new: Tree) -> Tree:
    return rebuilt(tree, lambda part: new if part is old else part)


def _options(tree: Tree, symbols: Symbols) -> tuple[Tree, ...]:
    """The term with each argument in the place of its min or max of variables."""
    if isinstance(tree, Call) and _has_variable(tree, symbols):
        return tree.arguments
    for part in () if isinstance(tree, Sum) else children(tree):
        if len(options := _options(part, symbols)) > 1:
            return tuple(_replaced(tree, part, each) for each in options)
    return (tree,)


def _compound_factor(product: Product, symbols: Symbols) -> Tree | None:
    """One that has blocks of its own, as in 2*sum(x[t] for t in k..l)."""
    for factor in product.factors:
        if any(isinstance(node, Sum | Call) and _has_variable(node, symbols) for node in walk(factor)):
            return factor
    return None


def _blocks(tree: Tree, symbols: Symbols, ranges: tuple[Range, ...] = (), is_negative: bool = False) -> Iterator[Block]:
    """Those of one side of a row."""
    if isinstance(tree, Add):
        yield from (block for term in tree.terms for block in _blocks(term, symbols, ranges, is_negative))
    elif isinstance(tree, Negative):
        yield from _blocks(tree.operand, symbols, ranges, not is_negative)
    elif isinstance(tree, Sum):
        yield from _blocks(tree.body, symbols, ranges + tree.ranges, is_negative)
    elif isinstance(tree, Product) and (factor := _compound_factor(tree, symbols)):
        for options, over in _blocks(factor, symbols, ranges):
            yield Block(tuple(_signed(_replaced(tree, factor, each), is_negative) for each in options), over)
    else:
        yield Block(tuple(_signed(each, is_negative) for each in _options(tree, symbols)), ranges)


def _at(tree: Tree, indices: Indices) -> Tree:
    if isinstance(tree, Name) and tree.index is None and tree.text in indices:
        return Number(indices[tree.text])
    return rebuilt(tree, lambda part: _at(part, indices))


def _names(tree: Tree, symbols: Symbols, indices: Indices) -> Iterator[tuple[bool, int]]:
    """For each name with a period: whether it is a variable, and that period."""
    if isinstance(tree, Name) and tree.index:
        yield tree.text in symbols.variables, symbols.period(tree, indices)
    elif isinstance(tree, Sum):
        yield from (each for at in symbols.choices(tree.ranges, indices) for each in _names(tree.body, symbols, at))
    else:
        yield from (each for part in children(tree) for each in _names(part, symbols, indices))


def _periods(block: Block, symbols: Symbols, indices: Indices) -> Iterator[tuple[int, Indices]]:
    """A term stands at the period of its last variable, or else of its last datum or its index; 0 is nowhere."""
    for at in symbols.choices(block.ranges, indices):
        own = at[block.ranges[-1].index] if block.ranges else 0
        yield max(_names(Add(block.options), symbols, at), default=(False, own))[1], at


def _clearest(choices: Sequence[Indices], blocks: Sequence[Block], symbols: Symbols) -> Indices:
    """The indices at which each block has room, and the run touches neither end of the horizon."""

    def merit(indices: Indices) -> tuple[int, ...]:
        spans = [[t for t, _ in _periods(block, symbols, indices)] for block in blocks]
        used = {t for span in spans for t in span if t} or {0}
        is_inside = (max(used) < symbols.T) + (min(used) > 1)
        some, many = (sum(min(len(span), most) for span in spans) for most in (2, 5))
        return some, len(set(indices.values())), is_inside, many, -max(used)

    return max(choices, key=merit)


class _Sheet:
    """Lines from the top down: text on the left, and the periods on the right. Lengths are in inches."""

    def __init__(self, width: float, T: int, widest: float) -> None:
        self.width, self.T, self.depth = width - 2 * EDGE, T, 0.0
        self.left = min(widest + INDENT + 0.15, self.width - T * LEAST_CELL * (0.8 if width < COLUMN else 1))
        self.left = max(self.left, 0.4 * self.width)
        self.pitch = (self.width - self.left) / T
        self.labels: list[Label] = []
        self.shapes: list[tuple[Style, list[tuple[float, float]]]] = []

    def x(self, period: float) -> float:
        return self.left + (period - 0.5) * self.pitch

    def line(self, text: str, indent: float = 0) -> float:
        """Returns the height of its middle."""
        top = self.depth
        for k, part in enumerate(wrapped(text, self.left - indent - INDENT) or [""]):
            self.labels += [Label((indent + INDENT * (k > 0), -self.depth - LINE / 2), part, "west")] * bool(part)
            self.depth += LINE
        return -(top + self.depth) / 2

    def head(self, text: str, marks: dict[int, str]) -> None:
        y = self.line(text)
        self.labels += [Label((self.x(t), y), mark) for t, mark in marks.items() if 1 <= t <= self.T]

    def block(self, block: Block, taken: Sequence[tuple[int, int]], is_headed: bool) -> None:
        """`taken` has the member's option in each period."""
        if heading := _heading(block) * is_headed:
            self.line(heading)
        top, taken = -self.depth, [(t, option) for t, option in taken if 1 <= t <= self.T]
        lanes = [self.line(typeset(option), INDENT * bool(_heading(block))) for option in block.options]
        if periods := sorted({t for t, _ in taken}):
            self.shapes.append(
                (_BLOCK, rectangle(self.x(periods[0] - 0.5), -self.depth, self.x(periods[-1] + 0.5), top))
            )
        half = min(CELL, 0.75 * self.pitch) / 2
        for option, y in enumerate(lanes):
            for t in periods:
                cell = rectangle(self.x(t) - half, y - half, self.x(t) + half, y + half)
                self.shapes.append((_TAKEN if (t, option) in taken else _OTHER, cell))
        self.depth += 0.04

    def rule(self, text: str = "") -> None:
        y = self.line(text) if text else -self.depth
        self.shapes.append((_RULE, [(0.25 * bool(text), y), (self.width, y)]))
        self.depth += 0.04 * (not text)

    def drawing(self) -> Drawing:
        drawing, scene = canvas(self.width + 2 * EDGE, self.depth)
        for style, points in self.shapes:
            scene.add(style, [(x - self.width / 2, y + self.depth / 2) for x, y in points])
        scene.labels = [
            each._replace(at=(each.at[0] - self.width / 2, each.at[1] + self.depth / 2)) for each in self.labels
        ]
        used = {style for style, _ in self.shapes}
        scene.legend = {text: each for text, each in (("in one member", _TAKEN), ("in others", _OTHER)) if each in used}
        return drawing


def _heading(block: Block) -> str:
    parts = [f"for {', '.join(map(typeset, block.ranges))}"] * bool(block.ranges) + ["one of"] * (
        len(block.options) > 1
    )
    return ", ".join(parts) + ":" * bool(parts)


def _drawn(row: Sentence, symbols: Symbols, width: float | None) -> tuple[Drawing, str]:
    """With a sentence on the member that is marked."""
    expanded, comparison = expand(row, symbols), row.condition
    if not isinstance(comparison, Comparison):
        raise InputError("blocks are those of one inequality, with no `and` or `or`")
    if not expanded:
        raise InputError(f"the row's ranges are empty at T = {symbols.T}, so there is nothing to draw")
    sides = [list(_blocks(side, symbols)) for side in (comparison.left, comparison.right)]
    found = [block for side in sides for block in side]
    require_size(sum(len(block.options) for block in found), MAX_LINES, "the row has {} terms", "draw a shorter one")
    indices = _clearest([each.indices for each in expanded], found, symbols)
    widest = max(text_width(text) for block in found for text in (_heading(block), *map(typeset, block.options)))
    fits = widest + INDENT + 0.15 + symbols.T * LEAST_CELL <= COLUMN - 2 * EDGE
    sheet, terms = _Sheet(width or (COLUMN if fits else PAGE), symbols.T, widest), list[list[Tree]]()
    if indices:
        sheet.head("", {t: ",".join(symbol(name) for name in indices if indices[name] == t) for t in indices.values()})
    stride = 1 + (symbols.T > 9 and sheet.pitch < LEAST_CELL)
    sheet.head("period", {t: str(t) for t in range(1, symbols.T + 1, stride)})
    for side, relation in zip(sides, ("", formula(_RELATIONS[comparison.relation]))):
        sheet.rule(relation)
        terms.append([])
        for before, block in zip([Block(()), *side], side):
            places = list(enumerate(_periods(block, symbols, indices)))
            terms[-1] += [_at(block.options[k % len(block.options)], at) for k, (_, at) in places]
            is_headed = len(block.options) > 1 or _heading(block) != _heading(before)
            sheet.block(block, [(t, k % len(block.options)) for k, (t, _) in places], is_headed)
    chosen = Comparison(added(terms[0]), comparison.relation, added(terms[1]))
    (member,) = without_choice(expand(Sentence(chosen), symbols))
    at = ", ".join(f"${symbol(name)[1:-1]} = {value}$" for name, value in {"T": symbols.T, **indices}.items())
    is_short = sum(map(len, terms)) <= MAX_MEMBER_TERMS
    return sheet.drawing(), f"Drawn at {at}" + f", where the member is {formula(member.latex())}" * is_short + "."


def _verdict(family: FoundFamily, found: Discovery) -> str:
    if family.verdict != "proved":
        return f"Only sampled on {literal(found.title)}, and not proved for every $T$."
    hypotheses = literal(", ".join([family.hypotheses, *(f"steady {name}" for name in found.steady)]))
    for sign, latex in _RELATIONS.items():
        hypotheses = hypotheses.replace(f" {sign} ", f" {formula(latex)} ")
    return f"Proved valid for every $T$; hypotheses: {hypotheses}."


def blocks(
    instance: Instance | PeriodModel,
    model: Model,
    width: float | None,
    row: str | None = None,
    family: int | str | None = None,
    discovery: Discovery | bool = True,
    max_T: int | None = None,
) -> Drawing:
    """Of a row of the user's, or else of the family with this number in a discovery."""
    own = instance if isinstance(instance, PeriodModel) else as_period_model(instance, model)
    symbols = own.with_data(T=long_horizon(own)).symbols
    if row is not None:
        if family is not None or max_T is not None or discovery is not True:
            raise InputError("blocks are those of a row, or of a family that is discovered; give one of the two")
        sentence, verdict = resolved(parse_sentence(row), symbols.vocabulary), "Its validity is not checked here."
    else:
        if not (number := "1" if family is None else str(family)).isdecimal() or not 0 < len(number) < 9:
            raise InputError(f"a family is one number from the list of `discover`, such as 1, not {family!r}")
        found = discovered(instance, model, discovery, max_T)
        if not 1 <= int(number) <= len(found.families):
            raise InputError(f"there is no family {number}: `discover` lists {len(found.families)} for {found.title}")
        chosen = found.families[int(number) - 1]
        sentence, verdict = chosen.row, _verdict(chosen, found)
    drawing, member = _drawn(sentence, symbols, width)
    drawing.notes = [f"{typeset(sentence)}. {verdict} {member}"]
    return drawing
