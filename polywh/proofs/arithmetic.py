"""A resolved tree as a term or a formula. Subclasses say what a period's name and a sum are."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from polywh.errors import UndecidedError
from polywh.proofs.settings import AnySetting, Setting
from polywh.proofs.terms import (
    OPERATORS,
    Atom,
    Formula,
    Term,
    all_of,
    any_of,
    count,
    inverse,
    maximum,
    minimum,
    named,
    term,
    total,
)
from polywh.rows.parsing import TextError, reading
from polywh.rows.printing import written
from polywh.rows.symbols import power, reciprocal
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
    Sentence,
    Sum,
    Tree,
    free_names,
)
from polywh.runtime.limits import checkpoint, require_size

MAX_POWER = 4
MAX_RANGE = 100_000
Indices = Mapping[str, Term]
_RELATIONS = {"<=": Term.__le__, ">=": Term.__ge__, "=": Term.__eq__, "<": Term.__lt__, ">": Term.__gt__}
_RELATIONS |= {"!=": Term.__ne__}


class ShapeError(UndecidedError):
    """The text is in order, but this reading cannot follow it. The message says what it cannot follow."""


def _by_cases(value: Term) -> Term:
    """With each min or max of indicators written with 0/1 values, so that an amount times it is linear."""

    def split(atom: Atom) -> Term:
        if atom.operator not in ("least", "greatest") or "Real" in atom.names.values():
            return Term({(atom,): 1})
        first, second = map(_by_cases, atom.arguments)
        return second + (first - second) * count(first <= second if atom.operator == "least" else first >= second)

    return total(OPERATORS["*"](factor, *map(split, atoms)) for atoms, factor in value.monomials.items())


class Arithmetic:
    """On its own it reads what has no periods: an index, or a start value. `now` is passed on for subclasses."""

    def __init__(self, setting: AnySetting) -> None:
        self.setting = setting
        self.numbers: dict[str, Term] = {}  # constants that a hypothesis fixes; a product with one is linear

    def of_period(self, name: Name, indices: Indices, now: Any) -> Term:
        raise ShapeError(f"an index depends on {written(name)}")

    def summed(self, tree: Sum, indices: Indices, now: Any) -> Term:
        raise ShapeError(f"{written(tree)} stands where no sum can")

    def counted(self, index: Term, now: Any) -> Term:
        """An index that is used as a number."""
        return index

    def divided(self, divisor: Term) -> Term:
        raise ShapeError("it divides by a parameter")

    def value(self, tree: Tree, indices: Indices, now: Any = None) -> Term:
        def each(*parts: Tree) -> list[Term]:
            return [self.value(part, indices, now) for part in parts]

        match tree:
            case Number(number):
                return term(number)
            case Name(text, None):
                return (
                    self.counted(indices[text], now) if text in indices else self.setting.scalars[text].at(self.numbers)
                )
            case Name():
                return self.of_period(tree, indices, now)
            case Add(terms):
                return total(each(*terms))
            case Negative(operand):
                return -self.value(operand, indices, now)
            case Product(factors):
                product = OPERATORS["*"](*(parts := each(*factors)))
                return product if product.is_linear else OPERATORS["*"](*map(_by_cases, parts))
            case Reciprocal(operand):
                return self._reciprocal(self.value(operand, indices, now), tree.column)
            case Power(base, exponent):
                return self._power(self.value(base, indices, now), self.index(exponent, indices), tree.column)
            case Call(function, arguments):
                return (minimum if function == "min" else maximum)(*map(self.settled, each(*arguments)))
        assert isinstance(tree, Sum)
        return self.summed(tree, indices, now)

    def settled(self, value: Term, is_main: bool = False) -> Term:
        """Fit to stand inside a minimum or a comparison."""
        return value

    def _reciprocal(self, divisor: Term, column: int) -> Term:
        if divisor.value is not None:
            return term(reciprocal(divisor.value, column))
        if isinstance(self.setting, Setting) and not divisor.names.keys().isdisjoint(self.setting.data):
            raise TextError("only numbers can divide; multiply both sides instead", column)
        return self.divided(divisor)

    def _power(self, base: Term, exponent: Term, column: int) -> Term:
        if exponent.value is None:
            raise ShapeError("an exponent changes with an index")
        if base.value is not None:
            return term(power(base.value, exponent.value, column))
        if exponent.value not in range(MAX_POWER + 1) or len(base.smt) > 1_000:
            raise ShapeError(f"a power of a symbol needs a whole exponent from 0 to {MAX_POWER}, and a short base")
        return OPERATORS["*"](*[base] * int(exponent.value))

    def index(self, tree: Tree, indices: Indices) -> Term:
        if not (found := Arithmetic(self.setting).value(tree, indices)).names.keys().isdisjoint(self.setting.constants):
            raise ShapeError(f"{written(tree)} stands in an index or an exponent, and has no value")
        return found

    def start(self, series: str) -> Term:
        """The value before period 1. Where there is none, no row reads it."""
        return Arithmetic(self.setting).value(self.setting.start.get(series, Number(0)), {})

    def condition(self, tree: Tree, indices: Indices, now: Any = None, is_main: bool = False) -> Formula:
        if isinstance(tree, Logic):
            parts = [self.condition(part, indices, now) for part in tree.parts]
            return (
                any_of(parts) if tree.connective == "or" else all_of(parts) if tree.connective == "and" else ~parts[0]
            )
        assert isinstance(tree, Comparison)
        left, right = self.value(tree.left, indices, now), self.value(tree.right, indices, now)
        if tree.relation in (">=", ">"):
            return _RELATIONS[tree.relation](term(0), self.settled(right - left, is_main))
        return _RELATIONS[tree.relation](self.settled(left - right, is_main), 0)

    def learn(self, hypothesis: Formula) -> None:
        """From a·name + b = 0 for a constant, that the name is -b/a."""
        if (
            hypothesis.operator == "="
            and len(hypothesis.names) == 1
            and (name := min(hypothesis.names)) in self.setting.constants
        ):
            difference = hypothesis.arguments[0]
            b = difference.at({name: 0})
            a = (difference.at({name: 1}) - b).value
            if a and (difference - b - a * named(name)).value == 0:
                self.numbers[name] = -b / a

    @property
    def starts_are_sound(self) -> Formula:
        """A binary variable starts at 0 or 1."""
        binary = [name for name, each in self.setting.series.items() if "Bool" in each.names.values()]
        return all_of(self.start(name).is_one_of(0, 1) for name in binary)


class AtHorizon(Arithmetic):
    """The rows at one horizon, written out. It follows any shape. `periods` has each period's terms by name."""

    def __init__(self, setting: AnySetting, periods: list[dict[str, Term]]) -> None:
        super().__init__(setting)
        self.periods, self.divisors = periods, list[Term]()
        self._sums: dict[tuple[Any, ...], Term] = {}

    def _whole(self, tree: Tree, indices: Indices) -> int:
        value: Any = self.index(tree, indices).value
        if value.denominator != 1:
            raise TextError(f"an index must be a whole number, but {written(tree)} is {value}", tree.column)
        return int(value)

    def of_period(self, name: Name, indices: Indices, now: Any) -> Term:
        assert name.index
        if 1 <= (t := self._whole(name.index, indices)) <= len(self.periods):
            return self.periods[t - 1][name.text].at(self.numbers)
        if t < 1 and name.text in self.setting.start:
            return self.start(name.text)
        raise TextError(f"{written(name)} lies in period {t}, outside 1..{len(self.periods)}", name.column)

    def choices(self, ranges: Sequence[Range], indices: Indices) -> Iterator[Indices]:
        if not ranges:
            yield indices
            return
        first, last = (self._whole(end, indices) for end in (ranges[0].first, ranges[0].last))
        require_size(last - first, MAX_RANGE, "a range has over {} values", "narrow it")
        for value in range(first, last + 1):
            checkpoint()
            yield from self.choices(ranges[1:], {**indices, ranges[0].index: term(value)})

    def summed(self, tree: Sum, indices: Indices, now: Any) -> Term:
        key = id(tree), *(indices[name].value for name in sorted(free_names(tree) & indices.keys()))
        if key not in self._sums:
            self._sums[key] = total(self.value(tree.body, each) for each in self.choices(tree.ranges, indices))
        return self._sums[key]

    def divided(self, divisor: Term) -> Term:
        self.divisors.append(divisor)
        return inverse(divisor)

    def rows(self, sentence: Sentence) -> list[Formula]:
        """One for each choice of the free indices."""
        with reading(sentence.text):
            choices = self.choices(sentence.ranges, {"T": term(len(self.periods))})
            return [self.condition(sentence.condition, each) for each in choices]
