"""What a row's indices ask of the horizon and of the constants."""

from collections.abc import Iterable, Iterator, Mapping
from math import ceil

from polywh.errors import InputError
from polywh.exact import Rational
from polywh.model.period_model import PeriodModel
from polywh.proofs.arithmetic import Arithmetic, ShapeError
from polywh.proofs.obligations import Query
from polywh.proofs.positions import ends
from polywh.proofs.settings import AnySetting
from polywh.proofs.solvers import ask_z3
from polywh.proofs.terms import TRUE, Formula, Term, any_of, named
from polywh.rows.parsing import TextError, reading
from polywh.rows.printing import written
from polywh.rows.symbols import Symbols
from polywh.rows.tree import (
    Comparison,
    Name,
    Power,
    Product,
    Range,
    Reciprocal,
    Sentence,
    Sum,
    Tree,
    children,
    walk,
)
from polywh.runtime.isolation import isolated

_HORIZON = named("T")
_BEYOND_ANY_OFFSET = 10**12
_EXTREMES = ("least", "greatest")
_STEPS = 10**7


def _names(trees: Iterable[Tree]) -> set[str]:
    return {node.text for tree in trees for node in walk(tree) if isinstance(node, Name)}


def numeric_constants(model: PeriodModel, given: Iterable[Sentence], rows: Iterable[Sentence]) -> dict[str, Rational]:
    """The constants that stand in an index, an exponent or a divisor, or that multiply a continuous variable.

    Each takes its value from a hypothesis such as "up = 4", or else from the data.
    """
    hypotheses, values = [*model.given, *given], dict(model.data)
    for each in hypotheses:
        match each:
            case Sentence(Comparison(Name(name, None), "=", value) | Comparison(value, "=", Name(name, None)), ()):
                with reading(each.text):
                    values |= {} if _names([value]) else {name: Symbols().number(value, {})}
    needed, wanted = set[str](), set[str]()
    for node in (node for tree in (*hypotheses, *model.rows, *rows, *model.start.values()) for node in walk(tree)):
        if isinstance(node, Name | Range):
            needed |= _names(children(node))
        elif isinstance(node, Power | Reciprocal):
            wanted |= _names([node.exponent if isinstance(node, Power) else node.operand])
        elif isinstance(node, Product):
            others = [each for each in node.factors if _names([each]).isdisjoint(model.continuous)]
            wanted |= _names(others) if len(others) < len(node.factors) else set()
    for name in (name for name in model.constants if name in needed and name not in values):
        raise InputError(f"{name} stands in an index, so it needs a value; give it one under [data]")
    return {name: values[name] for name in model.constants if name in needed | wanted and name in values}


def _escapes(
    tree: Tree, reader: Arithmetic, indices: Mapping[str, Term], within: Formula
) -> Iterator[tuple[Name, Formula]]:
    """Each name with an index, and when that index leaves the periods. An index of another shape is left out."""
    try:
        for over in tree.ranges if isinstance(tree, Sum | Sentence) else ():
            first, last, index = (
                reader.index(over.first, indices),
                reader.index(over.last, indices),
                named(f"i{len(indices)}"),
            )
            ends(first, *_EXTREMES), ends(last, *_EXTREMES)
            indices, within = {**indices, over.index: index}, within & (first <= index) & (index <= last)
        if isinstance(tree, Name) and tree.index:
            ends(period := reader.index(tree.index, indices), *_EXTREMES)
            yield tree, within & ((period >= _HORIZON + 1) | ((period <= 0) & (tree.text not in reader.setting.start)))
    except ShapeError:
        return
    for child in children(tree):
        yield from () if isinstance(child, Range) else _escapes(child, reader, indices, within)


def first_horizon(setting: AnySetting, sentences: Iterable[Sentence], least: int) -> int:
    """From which on no index leaves the periods. Indices are differences of whole numbers, so reals decide that."""
    found = []
    for sentence in sentences:
        with reading(sentence.text):
            escapes = _escapes(sentence, Arithmetic(setting), {"T": _HORIZON}, TRUE)
            found += [(sentence, name, when) for name, when in escapes if when.value is not False]
    return isolated(_first_horizon, found, least) if found else least


def _first_horizon(found: list[tuple[Sentence, Name, Formula]], least: int) -> int:
    def fails_from(T: int, when: Formula) -> bool:
        return ask_z3(Query("", when & (_HORIZON >= T)), _STEPS)[0] != "unsat"

    anywhere = any_of(when for *_, when in found)
    if not fails_from(least, anywhere):
        return least
    for sentence, name, when in found:
        if fails_from(_BEYOND_ANY_OFFSET, when):
            with reading(sentence.text):
                advice = "narrow the range, or give a variable a `start`"
                raise TextError(f"{written(name)} lies before period 1 or beyond T; {advice}", name.column)
    enough = least + 1
    while fails_from(enough, anywhere):
        least, enough = enough, 2 * enough
    while least + 1 < enough:
        middle = ceil((least + enough) / 2)
        least, enough = (middle, enough) if fails_from(middle, anywhere) else (least, middle)
    return enough
