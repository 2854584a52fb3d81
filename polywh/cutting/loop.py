"""A cutting-plane loop on the LP relaxation. Floats choose the cuts; each is exact, and is confirmed valid."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from polywh.cutting.relaxation import Relaxation, Solution
from polywh.errors import EngineError, InputError
from polywh.exact import decimal_text
from polywh.families.catalogue import CATALOGUE, Chosen, chosen_families
from polywh.families.catalogue.family import Family, distance
from polywh.families.catalogue.stages import fits_floats
from polywh.families.facets import Facet
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.reference.values import maximize
from polywh.rows.linear import Inequality
from polywh.runtime.limits import require_size, tracked
from polywh.theory.chain import Chain

MAX_PERIODS = 1_000
MAX_ROUNDS = 300
PATIENCE = 6
"""A cut is dropped after so many rounds without weight. The loop ends when as many rounds gain under `STALL`."""
STALL = 1e-3
_VIOLATED = 1e-6
_SAME_VALUE = 1e-9


class InvalidCutError(InputError):
    """A user's family gave a row that cuts off a plan."""


class Share(NamedTuple):
    """The share of the gap that a family closes `alone`, and `together` with those before it; None without a gap."""

    name: str
    alone: float | None
    together: float | None
    cuts: int


@dataclass(frozen=True)
class Cuts:
    """`optimum` and `cuts` are exact. `relaxation`, `bound` and the shares come from an LP in floating point.

    `bounds` has the bound after each round. With no feasible plan, all numbers are None.
    """

    instance: Instance
    model: Model
    optimum: Fraction | None
    bounds: Sequence[float] = ()
    cuts: Sequence[Facet] = ()
    families: Sequence[Share] = ()

    @property
    def relaxation(self) -> float | None:
        return self.bounds[0] if self.bounds else None

    @property
    def bound(self) -> float | None:
        return self.bounds[-1] if self.bounds else None

    @property
    def gap_closed(self) -> float | None:
        """From 0 to 1; None if the relaxation has no gap."""
        return None if self.optimum is None else _closed(self.bounds[0], self.bounds[-1], self.optimum)

    @property
    def formulation(self) -> Formulation:
        """The model with the cuts as further rows."""
        problem = formulation(self.instance, self.model)
        rows = {f"cut_{number}": cut.inequality for number, cut in enumerate(self.cuts, 1)}
        return replace(problem, rows=problem.rows | rows)

    def to_json(self) -> dict[str, Any]:
        return {
            "model": str(self.model),
            "relaxation": self.relaxation,
            "bound": self.bound,
            "optimum": None if self.optimum is None else str(self.optimum),
            "gap_closed": self.gap_closed,
            "floating_point": ["relaxation", "bound", "gap_closed", "alone", "together"],
            "rounds": max(len(self.bounds) - 1, 0),
            "families": [share._asdict() for share in self.families],
            "cuts": [cut.to_json() for cut in self.cuts],
        }

    def __repr__(self) -> str:
        head = f"{self.model} over {self.instance.T:,} periods"
        if self.optimum is None:
            return f"{head} has no feasible plan."
        values = f"relaxation ≈ {self.relaxation:.8g}, with the cuts ≈ {self.bound:.8g}"
        values += f", optimum = {decimal_text(self.optimum)}"
        if self.gap_closed is None:
            return f"{head}: the relaxation has no gap, in floating point.\n{values}"
        width = max((len(share.name) for share in self.families), default=0) + 2
        lines = [f"{head}: {len(self.cuts):,} cuts close {percent(self.gap_closed)} of the gap.", values, ""]
        lines.append(f"{'family':<{width}}{'alone':>7}{'with those above':>18}{'cuts':>7}")
        for name, alone, together, count in self.families:
            lines.append(f"{name:<{width}}{percent(alone):>7}{percent(together):>18}{count:>7,}")
        return "\n".join(
            [*lines, "", "Each cut is exact and confirmed valid. Bounds and shares are in floating point."]
        )


def percent(share: float | None) -> str:
    """Rounded down, so that 100% means no gap."""
    return "–" if share is None else f"{int(share * 1000 + 1e-4) / 10:.1f}%"


def _closed(relaxation: float, bound: float, optimum: Fraction) -> float | None:
    gap = relaxation - float(optimum)
    if gap <= _SAME_VALUE * max(abs(relaxation), abs(float(optimum))):
        return None
    return min(max((relaxation - bound) / gap, 0.0), 1.0)


class _Referee:
    """Confirms cuts by value functions, which share no reasoning with the families."""

    def __init__(self, instance: Instance, model: Model) -> None:
        self.best = cache(lambda row: maximize(instance, model, row.coefficients))

    def confirm(self, row: Inequality, family: Family) -> None:
        plan = self.best(row)
        if plan.objective is None or plan.objective <= row.rhs:
            return
        fault = f"the family {family.name!r} gave {row}, which fails at the plan {plan.point}"
        raise EngineError(f"{fault}; this is a bug in polywh") if _is_ours(family) else InvalidCutError(fault)


def _is_ours(family: Family) -> bool:
    return type(family) in CATALOGUE.values()


class _Loop:
    """The relaxation, and the cuts in it."""

    def __init__(self, problem: Formulation, optimum: Fraction, referee: _Referee) -> None:
        self.lp, self.optimum, self.referee = Relaxation(problem), optimum, referee
        self.pool: dict[Inequality, Family] = {}
        self.idle: list[int] = []
        self.solution: Solution = self.lp.solve()
        self.bounds = [self.solution.value]

    @property
    def closed(self) -> float | None:
        return _closed(self.bounds[0], self.bounds[-1], self.optimum)

    def run(self, families: Sequence[Family]) -> None:
        """Add cuts until none is violated, the gap is closed, or the bound has stalled."""
        first = len(self.bounds)
        for _ in tracked(range(MAX_ROUNDS), families[-1].name):
            if self.closed is None or self.closed > 1 - 1e-8 or not self._add(families):
                break
            self._solve()
            self.bounds.append(self.solution.value)
            self.idle = [0 if weight else idle + 1 for idle, weight in zip(self.idle, self.solution.weights)]
            self._drop_idle()
            if len(self.bounds) >= first + PATIENCE and self._has_stalled() and not families[-1].last_resort:
                break

    def _solve(self) -> None:
        try:
            self.solution = self.lp.solve()
        except EngineError:  # name the cut that is to blame, if there is one
            for row, family in self.pool.items():
                self.referee.confirm(row, family)
            raise

    def _has_stalled(self) -> bool:
        return self.bounds[-PATIENCE - 1] - self.bounds[-1] < STALL * (self.bounds[0] - self.optimum)

    def _add(self, families: Sequence[Family]) -> bool:
        point, found = self.solution.point, dict[Inequality, Family]()
        for family in families:
            for row in () if family.last_resort and found else family.cutting(point):
                if row not in self.pool and row not in found and distance(row, point) > _VIOLATED:
                    if not _is_ours(family):
                        self.referee.confirm(row, family)
                    found[row] = family
        self.lp.add(found)
        self.pool |= found
        self.idle += [0] * len(found)
        return bool(found)

    def _drop_idle(self) -> None:
        """Only rows with slack go, so that the basis stays."""
        rows, point = list(self.pool), self.solution.point
        stale = [i for i, idle in enumerate(self.idle) if idle >= PATIENCE and distance(rows[i], point) < -_VIOLATED]
        self.lp.drop(stale)
        for i in reversed(stale):
            del self.pool[rows[i]], self.idle[i]

    def needed(self) -> list[Facet]:
        """The cuts on which the bound rests, each confirmed."""
        kept = [(row, family) for (row, family), idle in zip(self.pool.items(), self.idle) if not idle]
        for row, family in tracked(kept, "confirming cuts"):
            self.referee.confirm(row, family)
        return [Facet(row, family.name) for row, family in kept]


def cuts(
    instance: Instance, model: str | Model = "IP1", families: Iterable[Chosen] | None = None, alone: bool = True
) -> Cuts:
    """Strengthen the LP relaxation for the instance's objective, and measure the gap that each family closes.

    A family is a name from the catalogue or a subclass of `Family`. They join the loop in order. `alone=False` saves
    the run of each family by itself.

    >>> found = cuts(Instance(T=1, s0=1, Us=3, sell_price=5, sell_fixed_cost=3), "IP1")
    >>> found.relaxation, found.optimum, found.gap_closed, found.cuts
    (4.0, Fraction(2, 1), 1.0, [y1 <= z1   [reachable-bound]])
    """
    model = as_model(model)
    if instance.payoff:
        raise InputError("cuts need a linear objective, and this instance has a pay-off")
    require_size(instance.T, MAX_PERIODS, "cuts are asked for over {} periods", "shorten the horizon")
    chosen = chosen_families(instance, model, families)
    if (optimum := maximize(instance, model).objective) is None:
        return Cuts(instance, model, None)
    problem = formulation(instance, model)
    if not fits_floats(Chain(instance, model), optimum, *problem.objective.values()):
        raise EngineError("the instance's numbers are too large or too fine for an LP in floating point")
    referee = _Referee(instance, model)
    joint, shares = _Loop(problem, optimum, referee), []
    for count, family in enumerate(chosen, 1):
        joint.run(chosen[:count])
        single = joint
        if alone and count > 1:
            single = _Loop(problem, optimum, referee)
            single.run([family])
        if alone:
            single.needed()
            joint.needed()
        shares.append(Share(family.name, single.closed if alone else None, joint.closed, 0))
    needed = joint.needed()
    shares = [share._replace(cuts=sum(cut.family == share.name for cut in needed)) for share in shares]
    return Cuts(instance, model, optimum, joint.bounds, needed, shares)
