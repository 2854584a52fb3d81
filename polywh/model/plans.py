"""A solver's answer, and its check against the instance. The check shares nothing with the solvers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from math import lcm
from operator import add, eq, le, mul, not_, sub
from typing import Any

from polywh.errors import InputError
from polywh.exact import Rational, Series, decimal_text
from polywh.model.formulations import Objective, objective_columns, period_payoff
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, families, suffixes, variable_names
from polywh.polyhedra.points import Point


def approximate(value: Rational, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """A decimal of so many significant digits.

    >>> approximate(Fraction(80, 19), 4), approximate(1234, 2)
    ('4.211', '1200')
    """
    return f"{Context(digits, rounding).divide(value.numerator, value.denominator):f}"


def readable(value: Rational, digits: int = 12) -> str:
    """The exact number, with a decimal beside it if it is a fraction.

    >>> readable(Fraction(5, 4)), readable(Fraction(80, 19), 4)
    ('1.25', '80/19 (about 4.211)')
    """
    text = decimal_text(value)
    return f"{text} (about {approximate(value, digits)})" if "/" in text else text


@dataclass(frozen=True)
class Plan:
    """A plan, or a period that no plan gets through. `plan["x"]` is a column; `plan["x_2"]` too.

    The plan is optimal, and that period the first, unless a gap was allowed. Then no plan is better than `bound`.
    """

    instance: Instance
    model: Model
    objective: Fraction | None
    columns: Objective = field(default_factory=dict)
    impossible_period: int | None = None
    bound: Fraction | None = None

    @property
    def status(self) -> str:
        if self.objective is None:
            return "infeasible"
        return "optimal" if self.bound in (None, self.objective) else "feasible"

    def __getitem__(self, name: str) -> Series:
        """With several vendors, "x" and "y" are the totals."""
        if name in ("x", "y") and len(self.instance.vendors) > 1:
            return Series(
                sum(each, Fraction()) for each in zip(*(self.columns[name, tail] for tail in suffixes(self.instance)))
            )
        return self.columns[{"".join(family): family for family in self.columns}[name]]

    @property
    def names(self) -> list[str]:
        """Of the columns, in the order of the variables."""
        return ["".join(family) for family in families(self.instance, self.model)] if self.columns else []

    @property
    def amounts(self) -> list[str]:
        """The names of the columns that are no indicators."""
        return ["".join(family) for family in families(self.instance, as_model("LP0"))]

    @property
    def point(self) -> Point:
        values = (value for name in self.names for value in self[name])
        return Point(zip(variable_names(self.instance, self.model), values))

    def to_json(self) -> dict[str, Any]:
        if self.objective is None:
            return {"status": self.status, "objective": None, "impossible_period": self.impossible_period}
        columns = {name: list(map(str, self[name])) for name in dict.fromkeys(["x", "y", *self.names])}
        bound = {} if self.bound is None else {"bound": str(self.bound)}
        return {"status": self.status, "objective": str(self.objective), **bound, **columns}

    def to_numpy(self, exact: bool = False) -> Any:
        """A row for each period and a column for each of `names`: the nearest floats, or else the fractions."""
        import numpy as np

        if self.objective is None:
            raise InputError(f"there is no plan: {self}")
        return np.array([self[name] for name in self.names], object if exact else float).T

    def to_pandas(self, exact: bool = False) -> Any:
        """`to_numpy` as a data frame, indexed by the period t from 1."""
        import pandas as pd  # type: ignore[import-untyped, unused-ignore]

        return pd.DataFrame(self.to_numpy(exact), pd.RangeIndex(1, self.instance.T + 1, name="t"), self.names)

    def __repr__(self) -> str:
        if self.objective is None:
            return f"{self.model} is infeasible: no plan gets through period {self.impossible_period}"
        head = f"{self.model} over {self.instance.T:,} period{'s' * (self.instance.T != 1)}"
        if self.bound is None or self.bound == self.objective:
            return f"{head}: the optimum is {readable(self.objective)}"
        return f"{head}: a plan earns {readable(self.objective)}, and none earns more than {readable(self.bound)}"


def plan_value(plan: Plan) -> Fraction:
    """The objective, recomputed from the plan's columns."""
    total = Fraction(0)
    for family, column in objective_columns(plan.instance, plan.model).items():
        (weights, below), (amounts, under) = column.integers, plan.columns[family].integers
        total += Fraction(sum(map(mul, weights, amounts)), below * under) if any(weights) else 0
    if plan.instance.payoff:
        values = plan.point.exact
        total += sum(period_payoff(plan.instance, t, values) for t in range(1, plan.instance.T + 1))
    return total


def _checks(plan: Plan) -> Iterator[tuple[str, Iterable[bool]]]:
    """Each constraint, and whether it holds in each period. Whole columns are compared, as exact integers."""
    instance, columns = plan.instance, plan.columns
    bounded = [("s", "v", "", instance.Ls, instance.Us)]
    for suffix, vendor in zip(suffixes(instance), instance.vendors):
        bounded += [("x", "w", suffix, vendor.Lx, vendor.Ux), ("y", "z", suffix, vendor.Ly, vendor.Uy)]
    for letter, switch, suffix, *bounds in bounded:
        scale = lcm(*(column.denominator for column in (columns[letter, suffix], *bounds)))
        lower: Iterable[int]
        upper: Iterable[int]
        amount, lower, upper = (column.times(scale) for column in (columns[letter, suffix], *bounds))
        if (switch, suffix) in columns:
            on, denominator = columns[switch, suffix].integers
            yield f"{switch}{suffix} in {{0, 1}}", map({0, denominator}.__contains__, on)
            on = columns[switch, suffix].times(1) if denominator > 1 else on
            lower, upper = lower if bounds[0].is_zero else map(mul, lower, on), map(mul, upper, on)
        yield f"the lower bound on {letter}{suffix}", map(le, lower, amount)
        yield f"the upper bound on {letter}{suffix}", map(le, amount, upper)
    gains = {"x": instance.charge_efficiency, "y": 1 / instance.discharge_efficiency, "s": Fraction(1)}
    terms = [(plan[name], gain) for name, gain in gains.items()]
    scale = lcm(instance.s0.denominator, *(column.denominator * gain.denominator for column, gain in terms))
    bought, sold, stock = (column.times(scale * gain) for column, gain in terms)
    before = [int(instance.s0 * scale), *stock[:-1]]
    yield "the balance", map(eq, stock, map(add, map(sub, before, sold), bought))
    yield "the stock on hand", map(le, sold, before)
    if plan.model.complementary:
        yield "complementarity", map(not_, map(mul, bought, sold))


def plan_violation(plan: Plan) -> str | None:
    """The first constraint that the plan breaks, or None."""
    if all(all(passed) for _, passed in _checks(plan)):
        return None
    period, name = min((t, name) for name, passed in _checks(plan) for t, holds in enumerate(passed, 1) if not holds)
    return f"{name} in period {period}"
