"""What the names of a row stand for at one horizon, and the value of whatever has no variable in it."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod

from polywh.errors import InputError
from polywh.exact import Rational, ratio, rational_at
from polywh.rows.parsing import TextError
from polywh.rows.printing import written
from polywh.rows.resolving import HORIZON, Vocabulary
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Range,
    Reciprocal,
    Sum,
    Tree,
    free_names,
)

MAX_BITS = 100_000
"""Of a power."""
Indices = Mapping[str, int]
_RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq, "<": operator.lt, ">": operator.gt}
_RELATIONS |= {"!=": operator.ne}


def power(base: Rational, exponent: Rational, column: int = 0) -> Rational:
    bits = (base.numerator * base.denominator).bit_length()
    if exponent.denominator != 1 or abs(exponent.numerator) * (bits - 1) > MAX_BITS:
        raise TextError(f"an exponent must be a whole number, and a power has at most {MAX_BITS:,} bits", column)
    return base**exponent.numerator if exponent >= 0 else reciprocal(base**-exponent.numerator, column)


def reciprocal(value: Rational, column: int = 0) -> Rational:
    if not value:
        raise TextError("division by zero", column)
    return ratio(1, value)


def where(indices: Indices) -> str:
    return ", ".join(f"{index} = {value}" for index, value in indices.items())


@dataclass(frozen=True)
class Symbols:
    """`columns` has each parameter's values by period, and `variables` each variable's names. `start` has a variable's
    value before period 1. The `timeless` variables, such as those of an LP file, have no periods."""

    T: int = 0
    constants: Mapping[str, Rational] = field(default_factory=dict)
    columns: Mapping[str, Sequence[Rational]] = field(default_factory=dict)
    variables: Mapping[str, Sequence[str]] = field(default_factory=dict)
    start: Mapping[str, Rational] = field(default_factory=dict)
    timeless: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(
            dict.fromkeys([*self.variables, *self.columns]), dict.fromkeys([*self.constants, *self.timeless])
        )

    def at(self, point: Mapping[str, Rational]) -> "Symbols":
        """With a point's numbers in place of the variables, so that any row has a truth value."""
        columns = {series: [rational_at(point, name) for name in names] for series, names in self.variables.items()}
        constants = {text: rational_at(point, name) for text, name in self.timeless.items()}
        return replace(
            self,
            constants={**self.constants, **constants},
            columns={**self.columns, **columns},
            variables={},
            timeless={},
        )

    def whole(self, tree: Tree, indices: Indices) -> int:
        value = self.number(tree, indices)
        if value.denominator != 1:
            raise TextError(f"an index must be a whole number, but {written(tree)} is {value}", tree.column)
        return value.numerator

    def period(self, name: Name, indices: Indices) -> int:
        """The period that a name's index gives; below 1 only if the name has a start value."""
        assert name.index
        t = self.whole(name.index, indices)
        if t > self.T or (t < 1 and name.text not in self.start):
            known = {index: indices[index] for index in indices if index in free_names(name.index)}
            place = f"{written(name)} is " + f"{name.text}[{t}] at {where(known)}, " * bool(known)
            advice = "narrow the range" + " or give the variable a `start`" * (name.text in self.variables)
            cause = (
                f"beyond T = {self.T}" + "; narrow the range" * bool(known) if t > 0 else f"before period 1; {advice}"
            )
            raise TextError(place + cause, name.column)
        return t

    def span(self, over: Range, indices: Indices) -> range:
        return range(self.whole(over.first, indices), self.whole(over.last, indices) + 1)

    def choices(self, ranges: Sequence[Range], indices: Indices) -> Iterator[Indices]:
        """Each choice of the ranges' indices, beside those given."""
        if not ranges:
            yield indices
            return
        for value in self.span(ranges[0], indices):
            yield from self.choices(ranges[1:], {**indices, ranges[0].index: value})

    def number(self, tree: Tree, indices: Indices) -> Rational:
        """The value of a resolved tree that has no variable."""
        match tree:
            case Name(text, None) if text not in self.timeless:
                return (
                    indices[text]
                    if text in indices
                    else self.T
                    if text == HORIZON.text and self.T
                    else self.constants[text]
                )
            case Number(value):
                return value
            case Name(text) if text in self.columns:
                t = self.period(tree, indices)
                return self.columns[text][t - 1] if t > 0 else self.start[text]
            case Name(text):
                raise TextError(f"the variable {text} stands where only data can", tree.column)
            case Add(terms):
                return sum(self.number(term, indices) for term in terms)
            case Negative(operand):
                return -self.number(operand, indices)
            case Product(factors):
                return prod(self.number(factor, indices) for factor in factors)
            case Reciprocal(operand):
                return reciprocal(self.number(operand, indices), tree.column)
            case Power(base, exponent):
                return power(self.number(base, indices), self.number(exponent, indices), tree.column)
            case Call(function, arguments):
                return (min if function == "min" else max)(self.number(each, indices) for each in arguments)
            case Sum():
                return self._total(tree, indices)
        raise InputError(f"expected a number, found {written(tree)}")

    def truth(self, condition: Tree, indices: Indices) -> bool:
        if isinstance(condition, Comparison):
            sides = self.number(condition.left, indices), self.number(condition.right, indices)
            return _RELATIONS[condition.relation](*sides)
        assert isinstance(condition, Logic)
        parts = [self.truth(part, indices) for part in condition.parts]
        return {"and": all(parts), "or": any(parts), "not": not all(parts)}[condition.connective]

    @cached_property
    def _running(self) -> dict[Tree, dict[int, Rational]]:
        """For a sum whose terms need no outer index: its total up to each index met so far, less any one number."""
        return {}

    def _total(self, tree: Sum, indices: Indices) -> Rational:
        """d[t] + ... + d[T] is a difference of running totals, so that T such sums take time linear in T."""
        (over, *others) = tree.ranges
        if others or not free_names(tree.body).isdisjoint(indices):
            return sum(self.number(tree.body, choice) for choice in self.choices(tree.ranges, indices))
        if not (span := self.span(over, indices)):
            return 0
        before, last = span[0] - 1, span[-1]
        totals = self._running.get(tree, {})
        if before not in totals:
            totals = self._running[tree] = {before: 0}
        known = next(value for value in range(last, before - 1, -1) if value in totals)
        for value in range(known + 1, last + 1):
            totals[value] = totals[value - 1] + self.number(tree.body, {**indices, over.index: value})
        return totals[last] - totals[before]
