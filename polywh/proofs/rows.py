"""One period's rows with symbols for the bounds, read off `formulation`, and the directions that they leave open."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, is_indicator, period_of
from polywh.polyhedra.algebra import IntRow, Span
from polywh.proofs.terms import Formula, Term, all_of, any_of, named, total
from polywh.rows.linear import Equation, Row

OPENING = "opening"
"""The stock before the period. The other names are the model's without a period: x, s, Us, or x_2 for a vendor."""


def bound_names(vendors: int) -> list[str]:
    tails = [""] if vendors == 1 else [f"_{number}" for number in range(1, vendors + 1)]
    return ["Us", "Ls", *(key + tail for tail in tails for key in ("Ux", "Uy", "Lx", "Ly"))]


def is_parameter(name: str) -> bool:
    return name == "s0" or name[0] in "UL"


def instance_with(s0: object, columns: Mapping[str, object], vendors: int) -> Instance:
    """`columns` has a list for each of the `bound_names`."""
    tables: list[dict[str, object]] = [{} for _ in range(vendors)]
    for name in bound_names(vendors)[2:]:
        key, _, number = name.partition("_")
        tables[int(number or 1) - 1][key] = columns[name]
    return Instance(s0=s0, Us=columns["Us"], Ls=columns["Ls"], vendors=tables)


def _without_period(name: str) -> str:
    return OPENING if name == "s1" else name[0] + "".join(name.partition("_")[1:])


def _excess(row: Row) -> Term:
    return total(value * named(_without_period(name)) for name, value in row.coefficients.items()) - row.rhs


@dataclass(frozen=True)
class Direction:
    """A least change of one period's amounts that keeps its equations, and the inequalities whose sides it changes."""

    moves_opening: bool
    moves_stock: bool
    rows: tuple[int, ...]


class PeriodRows:
    """The rows of period 2, which stands for any period. Each coefficient is affine in the bounds, so setting one bound
    at a time to 1 finds it."""

    def __init__(self, model: Model, vendors: int) -> None:
        bounds = bound_names(vendors)

        def probe(raised: str | None) -> Formulation:
            return formulation(instance_with(0, {name: [0, int(name == raised)] for name in bounds}, vendors), model)

        base, probes = probe(None), {name: probe(name) for name in bounds}
        self.variables = [_without_period(name) for name in base.variables if period_of(name) == 2]
        self.equations: list[Term] = []
        self.excesses: list[Term] = []  # each is at most 0
        for label, row in base.rows.items():
            if max(map(period_of, row.coefficients)) == 2:
                changes = (named(name) * (_excess(each.rows[label]) - _excess(row)) for name, each in probes.items())
                (self.equations if isinstance(row, Equation) else self.excesses).append(_excess(row) + total(changes))
        self.exclusive = [[list(map(_without_period, group)) for group in pair] for pair in base.complementary[1:]]

    def hold(self, values: Mapping[str, Term]) -> Formula:
        """The rows, integrality and complementarity, at a term for each name."""
        return all_of(
            [
                *(each.at(values) == 0 for each in self.equations),
                *(each.at(values) <= 0 for each in self.excesses),
                *(values[name].is_one_of(0, 1) for name in self.variables if is_indicator(name)),
                *(any_of(all_of(values[name] == 0 for name in group) for group in pair) for pair in self.exclusive),
            ]
        )

    @cached_property
    def directions(self) -> list[Direction]:
        """With the indicators fixed. Whichever rows are tight, those of these directions that they allow span all that
        they allow; that stays true if the opening or the closing stock must not move."""
        amounts = [OPENING, *(name for name in self.variables if not is_indicator(name))]

        def gradient(row: Term) -> IntRow:
            return tuple(int(row.monomials.get(next(iter(named(name).monomials)), 0)) for name in amounts)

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
def _period_rows(model: Model, problem_name: str, vendors: int) -> PeriodRows:
    return PeriodRows(model, vendors)


def period_rows(model: Model, vendors: int) -> PeriodRows:
    return _period_rows(model, model.problem, vendors)
