"""A row's text, read for one instance: its bounds become numbers, and min and max make a folded row."""

from fractions import Fraction

from polywh.errors import InputError, located, unknown
from polywh.exact import Rational
from polywh.model.instance import Instance
from polywh.model.models import Model, suffixes, variable_names
from polywh.rows.folded import FoldedRow, total
from polywh.rows.linear import Equation, Inequality, Linear, Row, variable
from polywh.rows.parsing import Call, Tree, parse_relation, quoted
from polywh.runtime.limits import require_size

MAX_ALTERNATIVES = 4_096
_SUMS = ("sum", "before")
_NOT_CONVEX = (
    "this is a choice between rows, not a set of rows; put each min on the larger side, and max on the smaller"
)


def _has_sum(tree: Tree) -> bool:
    return isinstance(tree, Call) and (tree.name in _SUMS or any(map(_has_sum, tree.arguments)))


class RowReader:
    """Reads rows in the model's variables, s0, and bounds such as Us2, or Us where that is constant.

    >>> RowReader(Instance(T=2, s0=1, Us=3), "IP1").row("sum(x - min(x, (U - s0)*w)) <= y1")
    x1 + x2 <= min(x1, 2*w1) + min(x2, 2*w2) + y1
    """

    def __init__(self, instance: Instance, model: str | Model) -> None:
        self.T = instance.T
        self.names = {name: variable(name) for name in variable_names(instance, model)}
        columns = {("Us", ""): instance.Us, ("Ls", ""): instance.Ls}
        for tail, vendor in zip(suffixes(instance), instance.vendors):
            columns |= {(key, tail): getattr(vendor, key) for key in ("Ux", "Uy", "Lx", "Ly")}
        numbers = {"s0": instance.s0}
        for (key, tail), column in columns.items():
            numbers |= {f"{key}{t}{tail}": value for t, value in enumerate(column, 1)}
            numbers |= {key + tail: column[0]} if len(set(column)) == 1 else {}
        if len({value for (key, _), column in columns.items() if key[0] == "U" for value in column}) == 1:
            numbers["U"] = instance.Us[0]
        self.names |= {name: Linear({}, value) for name, value in numbers.items()}

    def row(self, text: str) -> Row | FoldedRow:
        with located(quoted(text)):
            tree, is_equation = parse_relation(text)
            try:
                row = self._read(tree, 1, self.T if _has_sum(tree) else None)
            except RecursionError:
                raise InputError("the expression is nested too deeply") from None
            if row.maxima and is_equation:
                raise InputError("a row with min or max of variables must be an inequality")
        if row.maxima:
            return row
        return (Equation if is_equation else Inequality)(row.linear.coefficients, -row.linear.constant)

    def _name(self, text: str, period: int | None) -> Linear:
        stem, *vendor = text.partition("_")
        for name in (text, f"{stem}{period}{''.join(vendor)}", text.replace("_", "", 1)):
            if name in self.names:
                return self.names[name]
        raise unknown("name", text, self.names)

    def _number(self, tree: Tree, period: int | None) -> Rational | None:
        """None where the expression has a variable."""
        if self._has_variable(tree, period):
            return None
        return self._read(tree, 1, period).linear.constant

    def _has_variable(self, tree: Tree, period: int | None) -> bool:
        if isinstance(tree, Call):
            return any(self._has_variable(part, 1 if tree.name in _SUMS else period) for part in tree.arguments)
        return isinstance(tree, str) and bool(self._name(tree, period).coefficients)

    def _read(self, tree: Tree, weight: Rational, period: int | None) -> FoldedRow:
        """weight·tree, which must be convex."""
        if not isinstance(tree, Call):
            return FoldedRow((Linear({}, tree) if isinstance(tree, Fraction) else self._name(tree, period)) * weight)
        if tree.name == "+":
            return _added([self._read(part, weight, period) for part in tree.arguments])
        if tree.name in _SUMS and len(tree.arguments) == 1:
            last = self.T if tree.name == "sum" else self.T - 1
            return _added([self._read(tree.arguments[0], weight, t) for t in range(1, last + 1)])
        if tree.name == "*":
            return self._product(tree, weight, period)
        if tree.name == "/":
            if not (divisor := self._number(tree.arguments[0], period)):
                raise InputError("division by a variable is not linear" if divisor is None else "division by zero")
            return FoldedRow(Linear({}, Fraction(weight) / divisor))
        if tree.name in ("min", "max"):
            return self._extreme(tree, weight, period)
        raise InputError(f"{tree.name!r} is not linear here; use + - * /, min, max, sum(E) and before(E)")

    def _product(self, tree: Call, weight: Rational, period: int | None) -> FoldedRow:
        varying: list[Tree] = []
        for factor in tree.arguments:
            if (number := self._number(factor, period)) is None:
                varying.append(factor)
            else:
                weight *= number
        if len(varying) > 1:  # the later ones may still cancel, as in x1*(w1 - w1)
            others = [self._read(factor, 1, period) for factor in varying[1:]]
            if any(other.maxima or other.linear.coefficients for other in others):
                raise InputError("a product of two variables is not linear")
            for other in others:
                weight *= other.linear.constant
        return self._read(varying[0] if varying else Fraction(1), weight, period)

    def _extreme(self, tree: Call, weight: Rational, period: int | None) -> FoldedRow:
        parts = [self._read(part, weight, period) for part in tree.arguments]
        is_maximum = (tree.name == "max") == (weight > 0)
        if not any(part.maxima or part.linear.coefficients for part in parts):
            return FoldedRow(Linear({}, (max if is_maximum else min)(part.linear.constant for part in parts)))
        if len(parts) == 1:
            return parts[0]
        if not is_maximum:
            raise InputError(_NOT_CONVEX)
        size = sum(part.count for part in parts)
        require_size(size, MAX_ALTERNATIVES, "a nested min or max has {} alternatives", "write it as several rows")
        return FoldedRow(Linear(), (tuple(side for part in parts for side in part.sides()),))


def _added(parts: list[FoldedRow]) -> FoldedRow:
    return FoldedRow(total(part.linear for part in parts), tuple(group for part in parts for group in part.maxima))
