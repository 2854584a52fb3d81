"""One period's rows with symbols for the bounds, read off `formulation`, and the directions that they leave open."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

from polywh.exact import Rational, primitive
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import EFFICIENCIES, Instance
from polywh.model.models import Model
from polywh.model.variables import Variable
from polywh.polyhedra.algebra import IntRow, Span
from polywh.proofs.terms import Formula, Term, all_of, any_of, named, total
from polywh.rows.linear import Equation, Row

OPENING = "opening"
"""The stock before the period. The other names are the model's without a period: x, s, Us, or x_2 for a vendor."""

Losses = tuple[Rational, Rational]
"""The efficiencies of charging and of discharging."""


def bound_names(vendors: int) -> list[str]:
    tails = [""] if vendors == 1 else [f"_{number}" for number in range(1, vendors + 1)]
    return ["Us", "Ls", *(key + tail for tail in tails for key in ("Ux", "Uy", "Lx", "Ly"))]


def instance_with(s0: object, columns: Mapping[str, object], vendors: int, losses: Losses) -> Instance:
    """`columns` has a list for each of the `bound_names`."""
    tables: list[dict[str, object]] = [{} for _ in range(vendors)]
    for name in bound_names(vendors)[2:]:
        key, _, number = name.partition("_")
        tables[int(number or 1) - 1][key] = columns[name]
    return Instance(s0=s0, Us=columns["Us"], Ls=columns["Ls"], vendors=tables, **dict(zip(EFFICIENCIES, losses)))


def _without_period(variable: Variable) -> str:
    if variable.period == 1 and variable.role != "stock":
        raise NotImplementedError(f"a row links two periods through {variable.name}; only the stock may do that")
    return OPENING if variable.period == 1 else variable.series


@dataclass(frozen=True)
class Direction:
    """A least change of one period's amounts that keeps its equations, and the inequalities whose sides it changes."""

    moves_opening: bool
    moves_stock: bool
    rows: tuple[int, ...]


class PeriodRows:
    """The rows of period 2, which stands for any period. Each coefficient is affine in the bounds, so setting one bound
    at a time to 1 finds it."""

    def __init__(self, model: Model, vendors: int, losses: Losses) -> None:
        bounds = bound_names(vendors)

        def probe(raised: str | None) -> Formulation:
            columns = {name: [0, int(name == raised)] for name in bounds}
            return formulation(instance_with(0, columns, vendors, losses), model)

        def symbol(name: str) -> str:
            return _without_period(base.meanings[name])

        def excess(row: Row) -> Term:
            return total(value * named(symbol(name)) for name, value in row.coefficients.items()) - row.rhs

        base, probes = probe(None), {name: probe(name) for name in bounds}
        self.variables = [each.series for each in base.meanings.values() if each.period == 2]
        self.indicators = {each.series for each in base.meanings.values() if each.is_indicator}
        self.equations: list[Term] = []
        self.excesses: list[Term] = []  # each is at most 0
        for label, row in base.rows.items():
            if any(base.meanings[name].period == 2 for name in row.coefficients):
                changes = (named(name) * (excess(each.rows[label]) - excess(row)) for name, each in probes.items())
                (self.equations if isinstance(row, Equation) else self.excesses).append(excess(row) + total(changes))
        self.exclusive = [[list(map(symbol, group)) for group in pair] for pair in base.complementary[1:]]

    def hold(self, values: Mapping[str, Term]) -> Formula:
        """The rows, integrality and complementarity, at a term for each name."""
        return all_of(
            [
                *(each.at(values) == 0 for each in self.equations),
                *(each.at(values) <= 0 for each in self.excesses),
                *(values[name].is_one_of(0, 1) for name in self.variables if name in self.indicators),
                *(any_of(all_of(values[name] == 0 for name in group) for group in pair) for pair in self.exclusive),
            ]
        ).written_as("plain")

    @cached_property
    def directions(self) -> list[Direction]:
        """With the indicators fixed. Whichever rows are tight, those of these directions that they allow span all that
        they allow; that stays true if the opening or the closing stock must not move."""
        amounts = [OPENING, *(name for name in self.variables if name not in self.indicators)]

        def gradient(row: Term) -> IntRow:
            return primitive([row.monomials.get(next(iter(named(name).monomials)), 0) for name in amounts])

        fixed = list(map(gradient, self.equations))
        gradients = [gradient(row) for row in (named(OPENING), named("s"), *self.excesses)]
        planes = sorted({Span([each]).rows[0] for each in gradients if any(each)})
        found = []
        for chosen in combinations(planes, len(amounts) - len(fixed) - 1):
            line, *more = Span([*fixed, *chosen]).complement(len(amounts))
            if not more:
                opening, stock, *rows = (bool(sum(a * b for a, b in zip(each, line))) for each in gradients)
                found.append(Direction(opening, stock, tuple(i for i, moves in enumerate(rows) if moves)))
        return list(dict.fromkeys(found))


@cache
def _period_rows(model: Model, problem_name: str, vendors: int, losses: Losses) -> PeriodRows:
    return PeriodRows(model, vendors, losses)


def period_rows(model: Model, vendors: int, losses: Losses) -> PeriodRows:
    return _period_rows(model, model.problem, vendors, losses)
