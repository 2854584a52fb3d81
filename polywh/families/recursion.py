"""The worst member of a row with free indices, as a recursion over the indices.

The indices are maximised out one at a time, and each partial maximum is kept for the values of those outer indices
that it depends on. Where an index only moves the end of some sums, one running best serves every start of its range.
So consecutive blocks take space linear in T however many they are, and each index that a coefficient looks ahead to
multiplies that by T.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from polywh.exact import Rational
from polywh.families.indices import Place, excesses, gaps, has_variable, least_gaps, place, terms_of
from polywh.families.maxima import MAX_TERMS, ONE, Form, Maxima, plus, undominated
from polywh.rows.parsing import TextError, reading
from polywh.rows.symbols import Indices, Symbols
from polywh.rows.tree import (
    Add,
    Call,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Range,
    Sentence,
    Sum,
    Tree,
    free_names,
    walk,
)
from polywh.runtime.limits import require_size

_NOT_CONVEX = "this is a choice between rows, not a family; put each min on the larger side, and max on the smaller"


class _Moving(NamedTuple):
    """A sum from `anchor` to the level's index plus `offset`, whose terms do not depend on that index."""

    term: Sum
    anchor: Tree
    offset: int


@dataclass(frozen=True, eq=False)
class _Level:
    """One index with the terms in which it is the innermost. It runs up if `step` is 1, and down if that is -1.

    The level's maximum depends on the indices `outer`, and its running best only on `shared`.
    """

    over: Range
    step: int
    moving: list[_Moving]
    others: list[Tree]
    outer: list[str]
    shared: list[str]

    @property
    def runs(self) -> bool:
        return bool(self.moving) or len(self.shared) < len(self.outer)

    @property
    def cost(self) -> float:
        """About the power of T that the level takes."""
        long_sums = any(isinstance(term, Sum) for term in self.others)
        return max(len(self.outer), len(self.shared) + 1 + long_sums / 2)


def _level(
    over: Range, step: int, terms: Sequence[Tree], later: set[str], outer: list[str], symbols: Symbols
) -> _Level:
    moving, others = [], []
    for term in terms:
        if isinstance(term, Sum):
            anchor, end = (term.ranges[0].first, term.ranges[0].last)[::step]
            at = place(end, symbols, [*outer, over.index])
            if at and at.index == over.index and over.index not in free_names(anchor) | free_names(term.body):
                moving.append(_Moving(term, anchor, at.offset))
                continue
        others.append(term)
    far_end = over.last if step > 0 else over.first
    shared = later.union(*map(free_names, [far_end, *others, *(each.term.body for each in moving)]))
    used = later.union(*map(free_names, [over, *terms]))
    return _Level(over, step, moving, others, [i for i in outer if i in used], [i for i in outer if i in shared])


def _levels(ranges: Sequence[Range], terms: Sequence[Tree], symbols: Symbols) -> list[_Level]:
    levels: list[_Level] = []
    for depth, over in reversed(list(enumerate(ranges))):
        own = [term for term in terms if over.index in free_names(term)]
        terms = [term for term in terms if over.index not in free_names(term)]
        later, outer = set(levels[0].outer if levels else ()), [each.index for each in ranges[:depth]]
        both_ways = (_level(over, step, own, later, outer, symbols) for step in (1, -1))
        levels.insert(0, min(both_ways, key=lambda level: level.cost))
    return levels


def _orders(ranges: Sequence[Range], symbols: Symbols) -> Iterator[Sequence[Range]]:
    """The same choices of indices, nested in several ways: forward and backward, with each index outermost."""
    yield ranges
    stated, names = gaps(ranges, symbols), [each.index for each in ranges]
    if len(names) < 2 or not stated or not (least := least_gaps(stated)):
        return

    def end(function: str, ends: Sequence[Place]) -> Tree:
        return Call(function, tuple(Add((Name(i), Number(offset))) if i else Number(offset) for i, offset in ends))

    def over(index: str, outer: Sequence[str]) -> Range:
        firsts = [Place(gap.earlier, gap.least) for gap in stated if gap.later == index and gap.earlier in outer]
        lasts = [Place(gap.later, -gap.least) for gap in stated if gap.earlier == index and gap.later in outer]
        firsts, lasts = [Place("", least["", index]), *firsts], [Place("", -least[index, ""]), *lasts]
        return Range(index, end("max", firsts), end("min", lasts))

    for outermost in names:
        for way in (names, names[::-1]):
            order = [outermost, *(name for name in way if name != outermost)]
            yield [over(index, order[:depth]) for depth, index in enumerate(order)]


class _Recursion:
    """For one expression. A term is read only at indices that belong to a member, since others may lie beyond T."""

    def __init__(self, excess: Tree, ranges: Sequence[Range], symbols: Symbols, maxima: Maxima) -> None:
        self.symbols, self.maxima = symbols, maxima
        indices = {each.index for each in ranges}
        terms = list(terms_of(excess, symbols, indices))
        self.fixed = [term for term in terms if indices.isdisjoint(free_names(term))]
        plans = (_levels(order, terms, symbols) for order in _orders(ranges, symbols))
        self.levels = min(plans, key=lambda levels: sorted((level.cost for level in levels), reverse=True))
        self._varying = {id(node) for term in terms for node in walk(term) if has_variable(node, symbols)}
        self._known: dict[tuple[Any, ...], Form | None] = {}

    def forms(self, apart: bool) -> list[Form]:
        if not self.levels:
            found: list[Form] = [{}]
        elif apart or not (self.levels[0].moving or any(id(term) in self._varying for term in self.fixed)):
            found = self._each(0, self._span(self.levels[0].over, {}), {})
        else:
            found = [] if (best := self._best(0, {})) is None else [best]
        fixed = self._total(self.fixed if found else [], {})
        return undominated(plus(fixed, form) for form in found)

    def _span(self, over: Range, at: Indices) -> range:
        span = self.symbols.span(over, at)
        require_size(span.stop - span.start, MAX_TERMS, f"the index {over.index} takes {{}} values", "narrow its range")
        return span

    def _best(self, depth: int, at: Indices) -> Form | None:
        """The maximum over this index and all inner ones; None if they have no values."""
        if depth == len(self.levels):
            return {}
        level = self.levels[depth]
        if (key := (depth, *(at[index] for index in level.outer))) not in self._known:
            span = self._span(level.over, at)[:: level.step]
            found = self._with_running_best(depth, span, at) if level.runs else self._each(depth, span, at)
            self._known[key] = self.maxima.largest(found) if found else None
        return self._known[key]

    def _each(self, depth: int, span: range, at: Indices, with_moving: bool = True) -> list[Form]:
        level, found = self.levels[depth], []
        terms = [*level.others, *(each.term for each in level.moving if with_moving)]
        for value in span:
            self.maxima.count(1)
            if (inner := self._best(depth + 1, here := {**at, level.over.index: value})) is not None:
                found.append(plus(self._total(terms, here), inner))
        return found

    def _with_running_best(self, depth: int, span: range, at: Indices) -> list[Form]:
        """Values at which some sum is still empty stand alone."""
        level = self.levels[depth]
        starts = (self.symbols.whole(each.anchor, at) - each.offset for each in level.moving)
        early = max([0, *((start - span.start) * level.step for start in starts)])
        found = self._each(depth, span[:early], at)
        if (best := self._running_best(depth, span[early:], at)) is not None:
            before = {**at, level.over.index: span[early] - level.step}
            found.append(plus(self._total([each.term for each in level.moving], before), best))
        return found

    def _running_best(self, depth: int, span: range, at: Indices) -> Form | None:
        """The maximum over the span, with each moving sum taken from the span's start."""
        level = self.levels[depth]
        key = (depth, "from", span.stop, *(at[index] for index in level.shared))
        missing = next((i for i, value in enumerate(span) if (*key, value) in self._known), None)
        best = None if missing is None else self._known[*key, span[missing]]
        for value in reversed(span[:missing]):
            found = self._each(depth, range(value, value + 1), at, with_moving=False) + ([] if best is None else [best])
            if found:
                steps = [
                    self._total([s.body], {**at, s.ranges[0].index: value + offset}) for s, _, offset in level.moving
                ]
                best = plus(self.maxima.largest(found), *steps)
            self._known[*key, value] = best
        return best

    def _total(self, terms: Sequence[Tree], at: Indices, weight: Rational = 1) -> Form:
        total: Form = {}
        for term in terms:
            self._add(total, term, weight, at)
        return plus(total)

    def _add(self, total: Form, tree: Tree, weight: Rational, at: Indices) -> None:
        symbols, found = self.symbols, Form()
        self.maxima.count(1)
        match tree if id(tree) in self._varying else None:
            case Name(text) as name:
                t = symbols.period(name, at)
                found = {symbols.variables[text][t - 1]: weight} if t > 0 else {ONE: weight * symbols.start[text]}
            case Add(terms) | Call(_, (_,) as terms):
                for term in terms:
                    self._add(total, term, weight, at)
            case Negative(operand):
                self._add(total, operand, -weight, at)
            case Power(base, exponent) if symbols.number(exponent, at) == 1:
                self._add(total, base, weight, at)
            case Sum(body, ranges):
                self._span(ranges[0], at)
                for choice in symbols.choices(ranges, at):
                    self._add(total, body, weight, choice)
            case Product(factors):
                main, *more = (factor for factor in factors if id(factor) in self._varying)
                if more:
                    raise TextError("a product or a quotient of two variables is not linear", more[0].column)
                for factor in factors:
                    weight *= 1 if factor is main else symbols.number(factor, at)
                self._add(total, main, weight, at)
            case Call(function, arguments):
                forms = [self._total([argument], at, weight) for argument in arguments]
                if (function == "max") == (weight > 0):
                    found = self.maxima.largest(forms)
                elif len(undominated(forms)) == 1:
                    found = min(forms, key=lambda form: form.get(ONE, 0))
                else:
                    raise TextError(_NOT_CONVEX, tree.column)
            case _:
                found = {ONE: weight * symbols.number(tree, at)}
        for key, value in found.items():
            total[key] = total.get(key, 0) + value


def worst_members(sentence: Sentence, symbols: Symbols, maxima: Maxima, apart: bool = False) -> list[Form]:
    """Forms that are all at most 0 just where a resolved row holds. Their maxima are added to `maxima`.

    With `apart` there is a form for each value of the outermost index, which gives a round of separation more cuts.
    """
    with reading(sentence.text):
        recursions = [_Recursion(each, sentence.ranges, symbols, maxima) for each in excesses(sentence.condition)]
        return [form for recursion in recursions for form in recursion.forms(apart)]
