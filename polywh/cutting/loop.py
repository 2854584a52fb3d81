"""A cutting-plane loop on the LP relaxation. Floats choose the cuts; each is exact, and is confirmed valid."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial

from polywh.cutting.choosing import Policy, chosen_cuts
from polywh.cutting.referee import Referee, is_ours
from polywh.cutting.relaxation import PATIENCE, Relaxation, scaled_highs, scaled_row, unit_of_money
from polywh.cutting.results import Cuts, Share
from polywh.errors import EngineError, InputError
from polywh.exact import decimal_text
from polywh.families.catalogue import Chosen, chosen_families
from polywh.families.catalogue.family import Family, Subject
from polywh.families.catalogue.space import Space, as_float, space_of
from polywh.families.facets import Facet
from polywh.model.formulations import Formulation, formulation
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.reference.values import maximize
from polywh.rows.linear import Inequality
from polywh.runtime.limits import require_size, tracked
from polywh.solving.solver import solve

MAX_PERIODS = 1_000
MAX_ROUNDS = 300
STALL = 1e-3
"""The loop ends when `PATIENCE` rounds close less than this share of the gap."""
_SAME_VALUE, _TOO_LOW = 1e-9, 1e-6


class _Loop:
    """The relaxation, and the cuts in it. Its values are the LP's own: maximised, and in the unit of money."""

    def __init__(self, problem: Formulation, optimum: Fraction, space: Space, T: int, referee: Referee) -> None:
        self.problem, self.optimum, self.space, self.referee = problem, optimum, space, referee
        self.money, self.sign = unit_of_money(problem, self.space), -1 if problem.minimize else 1
        self.best = as_float((self.sign * optimum - problem.offset) / self.money)
        self.policy = Policy(most=20 + 2 * T, enough=1 + T // 8, efforts=3, least_depth=1e-6, most_alike=0.99)
        self.lp = Relaxation[Inequality](scaled_highs(problem, self.space))
        self.sources: dict[Inequality, Family] = {}
        self.values: list[float] = []
        self._solve()

    @property
    def bounds(self) -> list[float]:
        """In the user's terms, and without the last digits, which are noise."""
        exact = (self.sign * (Fraction(value) * self.money + self.problem.offset) for value in self.values)
        return [float(f"{as_float(value):.14g}") for value in exact]

    @property
    def closed(self) -> float | None:
        if (gap := self.values[0] - self.best) <= _SAME_VALUE * max(abs(self.best), 1):
            return None
        return min(max(round((self.values[0] - self.values[-1]) / gap, 12), 0.0), 1.0)

    def run(self, families: Sequence[Family]) -> None:
        """Add cuts until none is violated, the gap is closed, or the bound has stalled."""
        first = len(self.values)
        for _ in tracked(range(MAX_ROUNDS), families[-1].name):
            if self.closed is None or self.closed > 1 - 1e-8 or not self._add(families):
                break
            self._solve()
            if len(self.values) >= first + PATIENCE and self._has_stalled() and not families[-1].last_resort:
                break

    def _solve(self) -> None:
        try:
            self.lp.solve()
        except EngineError:
            self._confirm(self.lp.cuts)  # to name the cut that is to blame, if there is one
            raise
        self.values.append(self.lp.value)
        if self.lp.value < self.best - _TOO_LOW * max(abs(self.best), 1):
            cause = "the numbers may span too wide a range for floating point"
            cause = cause if self._confirm(self.lp.cuts) else "a family that was taken on trust may be invalid"
            found = f"HiGHS gave the bound {self.bounds[-1]:.8g}, but a plan reaches {decimal_text(self.optimum)}"
            raise EngineError(f"{found}; {cause}")

    def _confirm(self, rows: Collection[Inequality]) -> bool:
        verdicts = [self.referee.confirm(row, self.sources[row]) for row in tracked(rows, "confirming cuts")]
        return all(verdicts)

    def _has_stalled(self) -> bool:
        return self.values[-PATIENCE - 1] - self.values[-1] < STALL * (self.values[0] - self.best)

    def _add(self, families: Sequence[Family]) -> bool:
        before = len(self.lp.cuts)
        for row, family in chosen_cuts(families, self.lp.point, self.policy):
            if row not in self.lp.cuts:
                if not is_ours(family) and not isinstance(family.instance, PeriodModel):  # where that is quick
                    self.referee.confirm(row, family)
                self.lp.add(row, scaled_row(row, self.space))
                self.sources[row] = family
        return len(self.lp.cuts) > before

    def needed(self) -> list[Facet]:
        """The cuts on which the bound rests, each confirmed."""
        self._confirm(self.lp.binding)
        return [Facet(row, self.sources[row].name) for row in self.lp.binding]


def cuts(
    instance: Subject, model: str | Model = "IP1", families: Iterable[Chosen] | None = None, alone: bool = True
) -> Cuts:
    """Strengthen the LP relaxation for the objective, and measure the gap that each family closes.

    A family is a name from the catalogue or a subclass of `Family`. They join the loop in order. `alone=False` saves
    the run of each family by itself. A model file takes no `model`, and has only the families that you give.

    >>> from polywh import Instance
    >>> found = cuts(Instance(T=1, s0=1, Us=3, sell_price=5, sell_fixed_cost=3), "IP1")
    >>> found.relaxation, found.optimum, found.gap_closed, found.cuts
    (4.0, Fraction(2, 1), 1.0, [y1 <= z1   [reachable-bound]])
    """
    model = as_model(model)
    require_size(instance.T, MAX_PERIODS, "cuts are asked for over {} periods", "shorten the horizon")
    chosen = chosen_families(instance, model, families)
    if isinstance(instance, PeriodModel):
        if instance.objective is None:
            raise InputError("a gap needs an objective; give the model `minimize` or `maximize`")
        plan, problem = solve(instance), instance.formulation()
    elif instance.payoff:
        raise InputError("cuts need a linear objective, and this instance has a pay-off")
    else:
        plan, problem = maximize(instance, model), formulation(instance, model)
    if (optimum := plan.objective) is None:
        return Cuts(instance, plan.model, None)
    referee = Referee()
    fresh = partial(_Loop, problem, optimum, space_of(instance, model), instance.T, referee)
    joint, shares = fresh(), []
    for count, family in enumerate(chosen, 1):
        joint.run(chosen[:count])
        single = joint
        if alone and count > 1:
            single = fresh()
            single.run([family])
        if alone:
            single.needed()
            joint.needed()
        shares.append(Share(family.name, single.closed if alone else None, joint.closed, 0))
    needed = joint.needed()
    shares = [share._replace(cuts=sum(cut.family == share.name for cut in needed)) for share in shares]
    is_optimal = plan.status == "optimal"
    return Cuts(instance, plan.model, optimum, joint.bounds, needed, shares, joint.closed, referee.grounds, is_optimal)
