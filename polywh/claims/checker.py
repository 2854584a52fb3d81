"""The simple checkers for evidence about a system of rows. They add and multiply fractions, and nothing else."""

from collections import defaultdict
from collections.abc import Mapping

from polywh.exact import Rational
from polywh.rows.linear import Inequality, Row


class RowChecker:
    def __init__(self, rows: Mapping[str, Row]) -> None:
        self.rows = rows
        self.column: dict[str, list[tuple[str, Rational]]] = defaultdict(list)
        for label, row in rows.items():
            for name, value in row.coefficients.items():
                self.column[name].append((label, value))
        self.fail_at_zero = [label for label, row in rows.items() if not row.holds_at(defaultdict(int))]
        self.nonnegative = {
            name
            for row in rows.values()
            if isinstance(row, Inequality) and row.rhs == 0 and len(row.coefficients) == 1
            for name, value in row.coefficients.items()
            if value < 0
        }

    def violated(self, point: Mapping[str, Rational]) -> str | None:
        """The label of a row that the point violates; variables that it leaves out are 0."""
        totals: dict[str, Rational] = dict.fromkeys(self.fail_at_zero, 0)
        for name, value in point.items():
            for label, coefficient in self.column[name] if value else ():
                totals[label] = totals.get(label, 0) + coefficient * value
        for label, total in totals.items():
            row = self.rows[label]
            if total > row.rhs or (total < row.rhs and not isinstance(row, Inequality)):
                return label
        return None

    def bound(self, coefficients: Mapping[str, Rational], multipliers: Mapping[str, Rational]) -> Rational | None:
        """The upper bound on Σ coefficients[name]·name that the multipliers show, or None if they show none.

        A surplus is allowed on a variable that has the row "variable ≥ 0".
        """
        surplus: dict[str, Rational] = {name: -value for name, value in coefficients.items()}
        bound: Rational = 0
        for label, multiplier in multipliers.items():
            row = self.rows.get(label)
            if row is None or (multiplier < 0 and isinstance(row, Inequality)):
                return None
            bound += multiplier * row.rhs
            for name, value in row.coefficients.items():
                surplus[name] = surplus.get(name, 0) + multiplier * value
        if all(value == 0 or (value > 0 and name in self.nonnegative) for name, value in surplus.items()):
            return bound
        return None

    def implies(self, inequality: Inequality, multipliers: Mapping[str, Rational]) -> bool:
        bound = self.bound(inequality.coefficients, multipliers)
        return bound is not None and bound <= inequality.rhs
