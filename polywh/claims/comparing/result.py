"""The result of a comparison."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from polywh.claims.evidence import Outcome, Violation
from polywh.exact import Rational
from polywh.model.formulations import Formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.points import Point
from polywh.polyhedra.polyhedron import Polyhedron, Separation
from polywh.rows.linear import Inequality

PROJECTION = "the projection of the extended formulation"
RELAXATION = "the LP relaxation"


class Lists(NamedTuple):
    """The arcs of a preimage for each vertex of the hull, and multipliers for each of its rows."""

    preimages: list[tuple[Point, list[str]]]
    multipliers: list[tuple[Inequality, dict[str, Rational]]]


@dataclass
class Comparison:
    """True if the two are equal. Else `witness` is a point of `point_of`, and a row of the other that cuts it off.

    `reason` says what was shown, `trusts` names the textbook facts that it rests on, and `rows` are the extended ones.
    """

    first: str
    second: str
    witness: Separation | None = None
    point_of: str | None = None
    method: str = "direct"
    reason: str | None = None
    trusts: tuple[str, ...] = ()
    instance: Instance | None = None
    model: Model | None = None
    against: str | Polyhedron = "extended"
    rows: Formulation | None = None
    lists: "Lists | Callable[[], Comparison]" = field(default_factory=lambda: Lists([], []), compare=False)

    @cached_property
    def _lists(self) -> Lists:
        """Only the method `certificate` lists the hull, so after another method it runs when a list is asked for."""
        return self.lists if isinstance(self.lists, Lists) else self.lists()._lists

    @property
    def preimages(self) -> list[tuple[Point, list[str]]]:
        return self._lists.preimages

    @property
    def multipliers(self) -> list[tuple[Inequality, dict[str, Rational]]]:
        return self._lists.multipliers

    @property
    def equal(self) -> bool:
        return self.witness is None

    def __bool__(self) -> bool:
        return self.equal

    @property
    def inequality_of(self) -> str:
        return self.second if self.point_of == self.first else self.first

    def outcome(self) -> Outcome:
        """For use in a claim."""
        if self.witness is None:
            return True
        cut = self.witness.inequality
        why = f"The point lies in {self.point_of} but violates {cut}, which holds on {self.inequality_of}."
        return Violation(f"{self.reason} {why}" if self.reason else why, self.witness.point, cut)

    def to_json(self) -> dict[str, Any]:
        sides = {"point_of": self.point_of, "inequality_of": self.inequality_of}
        return {
            "equal": self.equal,
            "witness": self.witness and self.witness.to_json() | sides,
            "method": self.method,
            "reason": self.reason,
            "trusts": list(self.trusts),
        }

    def __repr__(self) -> str:
        lines = [f"{self.first} equals {self.second}." if self.equal else f"{self.first} and {self.second} differ."]
        lines += [self.reason] if self.reason else []
        if self.witness is not None:
            lines += [f"The point {self.witness.point}", f"lies in {self.point_of}, and is cut off by"]
            lines += [f"  {self.witness.inequality}", f"which holds on {self.inequality_of}."]
        return "\n".join(lines + [f"Taken on trust: {', '.join(self.trusts)}."] * bool(self.trusts))
