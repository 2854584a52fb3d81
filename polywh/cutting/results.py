"""What a cutting-plane loop found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from polywh.exact import decimal_text
from polywh.families.facets import Facet
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel

_GROUNDS = {
    "whole family": "valid: z3 and cvc5 confirm the whole family",
    "each cut": "valid: z3 and cvc5 confirm each cut that a bound rests on",
    "trust": "taken on trust, since the exact solvers gave up on them",
}


class Share(NamedTuple):
    """The share of the gap that a family closes `alone`, and `together` with those before it; None without a gap."""

    name: str
    alone: float | None
    together: float | None
    cuts: int


@dataclass(frozen=True)
class Cuts:
    """`optimum` and `cuts` are exact. `relaxation`, `bound` and the shares come from an LP in floating point.

    `bounds` has the bound after each round, and `gap_closed` is from 0 to 1, or None if the relaxation has no gap.
    With no feasible plan, all numbers are None. `validity` says by family what confirmed its cuts. Unless
    `optimum_confirmed`, the optimum is the value of an exact plan that only HiGHS takes for the best.
    """

    instance: Instance | PeriodModel
    model: Model
    optimum: Fraction | None
    bounds: Sequence[float] = ()
    cuts: Sequence[Facet] = ()
    families: Sequence[Share] = ()
    gap_closed: float | None = None
    validity: Mapping[str, str] = field(default_factory=dict)
    optimum_confirmed: bool = True

    @property
    def relaxation(self) -> float | None:
        return self.bounds[0] if self.bounds else None

    @property
    def bound(self) -> float | None:
        return self.bounds[-1] if self.bounds else None

    @property
    def formulation(self) -> Formulation:
        """The model with the cuts as further rows."""
        own = self.instance
        problem = own.formulation(mixed_integer=True) if isinstance(own, PeriodModel) else formulation(own, self.model)
        rows = {f"cut_{number}": cut.inequality for number, cut in enumerate(self.cuts, 1)}
        return replace(problem, rows=problem.rows | rows)

    def to_json(self) -> dict[str, Any]:
        return {
            "model": str(self.model),
            "relaxation": self.relaxation,
            "bound": self.bound,
            "optimum": None if self.optimum is None else str(self.optimum),
            "optimum_confirmed": self.optimum_confirmed,
            "gap_closed": self.gap_closed,
            "floating_point": ["relaxation", "bound", "gap_closed", "alone", "together"],
            "rounds": max(len(self.bounds) - 1, 0),
            "families": [share._asdict() for share in self.families],
            "validity": dict(self.validity),
            "cuts": [cut.to_json() for cut in self.cuts],
        }

    def _notes(self) -> list[str]:
        floats = "Bounds and shares are in floating point."
        if not isinstance(self.instance, PeriodModel):
            return [f"Each cut is exact and confirmed valid. {floats}"]
        return [*(f"The cuts of {name} are {_GROUNDS[ground]}." for name, ground in self.validity.items()), floats]

    def __repr__(self) -> str:
        head = f"{self.model} over {self.instance.T:,} periods"
        if self.optimum is None:
            return f"{head} has no feasible plan."
        values = f"relaxation ≈ {self.relaxation:.8g}, with the cuts ≈ {self.bound:.8g}, "
        values += f"{'optimum' if self.optimum_confirmed else 'best plan found'} = {decimal_text(self.optimum)}"
        values += "\nThe gap is measured to that plan. Only HiGHS, in floats, finds none better." * (
            not self.optimum_confirmed
        )
        if self.gap_closed is None:
            return f"{head}: the relaxation has no gap, in floating point.\n{values}"
        count = "1 cut closes" if len(self.cuts) == 1 else f"{len(self.cuts):,} cuts close"
        lines = [f"{head}: {count} {percent(self.gap_closed)} of the gap.", values, ""]
        if not self.families:
            return "\n".join([*lines, "No family was given. `discover` finds some, for --families."])
        width = max(len("family"), *(len(share.name) for share in self.families)) + 2
        lines.append(f"{'family':<{width}}{'alone':>7}{'with those above':>18}{'cuts':>7}")
        for name, alone, together, cuts in self.families:
            lines.append(f"{name:<{width}}{percent(alone):>7}{percent(together):>18}{cuts:>7,}")
        return "\n".join([*lines, "", *self._notes()])


def percent(share: float | None) -> str:
    """Rounded down, so that 100% means no gap."""
    return "–" if share is None else f"{int(share * 1000 + 1e-4) / 10:.1f}%"
