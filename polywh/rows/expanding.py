"""Expand a resolved row at one horizon, into linear rows and rows with min and max."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

from polywh.errors import InputError
from polywh.exact import Rational
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Equation, Inequality, Linear, Row
from polywh.rows.parsing import TextError, parse_sentence, reading
from polywh.rows.resolving import resolved
from polywh.rows.symbols import Indices, Symbols, power, reciprocal
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Power,
    Product,
    Range,
    Reciprocal,
    Sentence,
    Sum,
    Tree,
    children,
    free_names,
    walk,
)
from polywh.runtime.limits import checkpoint, current, require_size

MAX_TERMS = 2_000_000
"""Of one row's expansion, over all choices of its indices."""
MAX_ALTERNATIVES = 4_096
_NOT_CONVEX = (
    "this is a choice between rows, not a set of rows; put each min on the larger side, and max on the smaller"
)

AnyRow = Row | FoldedRow


@dataclass(frozen=True)
class Either:
    """All the rows of at least one alternative hold."""

    alternatives: tuple[tuple[AnyRow, ...], ...]


class Expanded(NamedTuple):
    """What a row says at one choice of its free indices."""

    indices: Indices
    row: AnyRow | Either


class _Total:
    """linear + Σ max(...), while terms are added to it."""

    def __init__(self) -> None:
        self.terms: dict[str, Rational] = {}
        self.constant: Rational = 0
        self.maxima: list[tuple[Linear, ...]] = []

    @property
    def is_number(self) -> bool:
        return not self.maxima and not any(self.terms.values())

    def folded(self) -> FoldedRow:
        return FoldedRow(Linear(self.terms, self.constant), tuple(self.maxima))


class _Expander:
    def __init__(self, tree: Tree, symbols: Symbols) -> None:
        self.symbols, self.varying = symbols, set[int]()
        self._mark(tree)

    def _mark(self, tree: Tree) -> bool:
        """Note the nodes that have a variable below them."""
        below = [self._mark(child) for child in children(tree)]
        if isinstance(tree, Name):
            below = [tree.text in (self.symbols.variables if tree.index else self.symbols.timeless)]
        self.varying.update([id(tree)] * any(below))
        return any(below)

    def total(self, tree: Tree, weight: Rational, indices: Indices) -> _Total:
        self.add(total := _Total(), tree, weight, indices)
        return total

    def add(self, total: _Total, tree: Tree, weight: Rational, indices: Indices) -> None:
        """Add weight·tree, which must be convex."""
        symbols = self.symbols
        if id(tree) not in self.varying:
            total.constant += weight * symbols.number(tree, indices)
            return
        match tree:
            case Name(text, index):
                if index and (t := symbols.period(tree, indices)) < 1:
                    total.constant += weight * symbols.start[text]
                else:
                    name = symbols.variables[text][t - 1] if index else symbols.timeless[text]
                    total.terms[name] = total.terms.get(name, 0) + weight
            case Add(terms):
                for term in terms:
                    self.add(total, term, weight, indices)
            case Negative(operand):
                self.add(total, operand, -weight, indices)
            case Sum(body, ranges):
                for choice in symbols.choices(ranges, indices):
                    self.add(total, body, weight, choice)
            case Product(factors):
                self._product(total, factors, weight, indices)
            case Call():
                self._extreme(total, tree, weight, indices)
            case Reciprocal(operand):
                divisor = self._number(operand, indices, "division by a variable is not linear")
                total.constant += weight * reciprocal(divisor, tree.column)
            case Power(base, exponent):
                if (times := symbols.number(exponent, indices)) == 1:
                    self.add(total, base, weight, indices)
                else:
                    total.constant += weight * power(self._number(base, indices, "a power is not linear"), times)

    def _number(self, tree: Tree, indices: Indices, otherwise: str) -> Rational:
        """Of a tree whose variables must cancel, as in w1 - w1."""
        if not (total := self.total(tree, 1, indices)).is_number:
            raise TextError(otherwise, tree.column)
        return total.constant

    def _product(self, total: _Total, factors: Sequence[Tree], weight: Rational, indices: Indices) -> None:
        varying = [factor for factor in factors if id(factor) in self.varying]  # some may be numbers here, as s[0] is
        first = next((each for each in varying[:-1] if not self.total(each, 1, indices).is_number), varying[-1])
        for factor in factors:
            if factor is not first:
                weight *= self._number(factor, indices, "a product of two variables is not linear")
        self.add(total, first, weight, indices)

    def _extreme(self, total: _Total, tree: Call, weight: Rational, indices: Indices) -> None:
        if len(tree.arguments) == 1:
            self.add(total, tree.arguments[0], weight, indices)
            return
        parts = [self.total(each, weight, indices) for each in tree.arguments]
        is_maximum = (tree.function == "max") == (weight > 0)
        if all(part.is_number for part in parts):
            total.constant += (max if is_maximum else min)(part.constant for part in parts)
            return
        if not is_maximum:
            raise TextError(_NOT_CONVEX, tree.column)
        rows = [part.folded() for part in parts]
        size = sum(row.count for row in rows)
        require_size(size, MAX_ALTERNATIVES, "a nested min or max has {} alternatives", "write it as several rows")
        total.maxima.append(tuple(side for row in rows for side in row.sides()))

    def comparison(self, tree: Comparison, indices: Indices) -> AnyRow:
        if tree.relation not in ("<=", ">=", "="):
            raise TextError(f"expected exactly one <= or >=; a row cannot have {tree.relation}", tree.column)
        sign = -1 if tree.relation == ">=" else 1
        total = self.total(tree.left, sign, indices)
        self.add(total, tree.right, -sign, indices)
        if total.maxima and tree.relation == "=":
            raise TextError("a row with min or max of variables must be an inequality", tree.column)
        kind = Equation if tree.relation == "=" else Inequality
        return total.folded() if total.maxima else kind(total.terms, -total.constant)

    def rows(self, tree: Tree, indices: Indices) -> list[AnyRow | Either]:
        """What must all hold."""
        if isinstance(tree, Comparison):
            return [self.comparison(tree, indices)]
        assert isinstance(tree, Logic)
        if tree.connective == "not":
            raise TextError("a row cannot have `not`, since what it leaves is not closed", tree.column)
        parts = [self.rows(part, indices) for part in tree.parts]
        if tree.connective == "and":
            return [row for part in parts for row in part]
        return [Either(tuple(alternative for part in parts for alternative in _alternatives(part)))]

    def size(self, tree: Tree, ranges: Sequence[Range], indices: Indices, most: int) -> int:
        """The terms in the tree over all choices of the ranges, counted until there are more than `most`."""
        if not ranges:
            if not isinstance(tree, Sum):
                return (
                    sum(self.size(child, (), indices, most) for child in children(tree) if not isinstance(tree, Name))
                    or 1
                )
            size = self.size(tree.body, tree.ranges, indices, most)
            is_running = id(tree) not in self.varying and free_names(tree.body).isdisjoint(indices)
            return 1 if is_running and len(tree.ranges) == 1 and size <= 8 * self.symbols.T else max(size, 1)
        over, span = ranges[0], self.symbols.span(ranges[0], indices)
        later = [*ranges[1:], *(node for node in walk(tree) if isinstance(node, Range))]
        if span and not any(over.index in free_names(each) for each in later):
            return (span.stop - span.start) * max(
                self.size(tree, ranges[1:], {**indices, over.index: span[0]}, most), 1
            )
        size = 0
        for value in span if span.stop - span.start <= most else ():
            if (size := size + max(self.size(tree, ranges[1:], {**indices, over.index: value}, most), 1)) > most:
                break
        return max(size, span.stop - span.start)


def _alternatives(rows: Sequence[AnyRow | Either]) -> Iterable[tuple[AnyRow, ...]]:
    options = [row.alternatives if isinstance(row, Either) else ((row,),) for row in rows]
    require_size(prod(map(len, options)), MAX_ALTERNATIVES, "`or` and `and` make {} cases", "write several rows")
    return (tuple(row for option in chosen for row in option) for chosen in product(*options))


def _expander(tree: Tree, ranges: Sequence[Range], symbols: Symbols) -> _Expander:
    """One that has refused a large expansion before any work."""
    expander = _Expander(tree, symbols)
    most = max(MAX_TERMS, current().max_size or 0)
    if (size := expander.size(tree, ranges, {}, most)) > most:
        require_size(size, MAX_TERMS, "a row expands to at least {} terms", "shorten the horizon or its ranges")
    return expander


def expand(sentence: Sentence, symbols: Symbols) -> list[Expanded]:
    """The rows of a resolved sentence, for each choice of its free indices."""
    found = []
    with reading(sentence.text):
        expander = _expander(sentence.condition, sentence.ranges, symbols)
        for indices in symbols.choices(sentence.ranges, {}):
            checkpoint()
            found += [Expanded(indices, row) for row in expander.rows(sentence.condition, indices)]
    return found


def expand_expression(tree: Tree, symbols: Symbols) -> Linear:
    """A resolved expression, which must be linear."""
    expander = _expander(tree, (), symbols)
    for node in walk(tree):
        if isinstance(node, Call) and id(node) in expander.varying:
            raise TextError("min, max and abs of variables are not linear; bound them by a new variable", node.column)
    return expander.total(tree, 1, {}).folded().linear


def failure(sentence: Sentence, symbols: Symbols) -> Indices | None:
    """The first choice of indices at which a resolved sentence is false. For a row, pass `symbols.at(point)`."""
    with reading(sentence.text):
        _expander(sentence.condition, sentence.ranges, symbols)
        return next(
            (at for at in symbols.choices(sentence.ranges, {}) if not symbols.truth(sentence.condition, at)), None
        )


def read_rows(text: str, symbols: Symbols) -> list[Expanded]:
    """A text's rows.

    >>> rows = read_rows("x[t] <= t*min(1, x[t-1])", Symbols(2, variables={"x": ["x1", "x2"]}, start={"x": 3}))
    >>> [each.row for each in rows]
    [x1 <= 1, x2 <= min(2, 2*x1)]
    """
    return expand(resolved(parse_sentence(text, symbols.timeless), symbols.vocabulary), symbols)


def without_choice(found: Iterable[Expanded]) -> Iterator[AnyRow]:
    for _, row in found:
        if isinstance(row, Either):
            raise InputError("`or` makes a choice between rows, which only a model or `prove` takes")
        yield row


def read_row(text: str, symbols: Symbols) -> AnyRow:
    """For a text that must be a single row."""
    found = read_rows(text, symbols)
    with reading(text):
        if len(found) != 1:
            raise InputError(f"expected exactly one row, but this stands for {len(found):,}; name the periods")
        return next(without_choice(found))


def parse_row(text: str, names: Mapping[str, object]) -> Row:
    """A linear row in which each name stands for a number or for one `variable`.

    >>> from polywh import variable
    >>> parse_row("3 - y/2 >= 2x", {"x": variable("x"), "y": variable("y")})
    1/2*y + 2*x <= 3
    """
    values = {name: Linear() + value for name, value in names.items()}
    constants = {name: each.constant for name, each in values.items() if not each.coefficients}
    timeless = {name: variable for name, each in values.items() for variable in each.coefficients}
    row = read_row(text, Symbols(constants=constants, timeless=timeless))
    if isinstance(row, FoldedRow):
        with reading(text):
            raise InputError("min and max of variables are not linear here")
    return row
