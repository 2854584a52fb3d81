"""The answer to whether a point lies in a polytope."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from polywh.errors import InputError
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.points import Point, positions
from polywh.rows.linear import Inequality


@dataclass(frozen=True)
class Membership:
    """Either a `combination` of (weight, vertex), or a `cut`. A cut that is a facet has vertices that span it."""

    instance: Instance
    model: Model
    point: Point
    combination: Sequence[tuple[Fraction, Point]] = ()
    cut: Inequality | None = None
    tight_vertices: Sequence[Point] = ()

    @property
    def inside(self) -> bool:
        return self.cut is None

    @property
    def facet(self) -> bool:
        return bool(self.tight_vertices)

    def to_json(self) -> dict[str, Any]:
        if self.cut is None:
            return {
                "inside": True,
                "combination": [{"weight": str(w), "vertex": v.to_json()} for w, v in self.combination],
            }
        return {
            "inside": False,
            "cut": self.cut.to_json(),
            "facet": self.facet,
            "violation": str(-self.cut.slack(self.point)),
        }

    def evidence(self) -> dict[str, Any]:
        head = {
            "kind": "separation",
            "instance": self.instance.to_json(),
            "model": str(self.model),
            "point": self.point.to_json(),
        }
        if self.cut is None:
            return head | self.to_json()
        points = [vertex.to_json() for vertex in self.tight_vertices]
        return head | {
            "inside": False,
            "inequality": self.cut.to_json(),
            "points": points,
            "face_dimension": len(points) - 1,
        }

    def __repr__(self) -> str:
        if self.cut is not None:
            kind = "the facet" if self.facet else "the valid inequality"
            excess = -self.cut.slack(self.point)
            return f"The point is outside {self.model.title}. It violates {kind}\n  {self.cut}\nby {excess}."
        lines = [f"The point is inside {self.model.title}. It is this combination of vertices:"]
        lines += [f"  {weight} * {vertex}" for weight, vertex in self.combination[:20]]
        return "\n".join(lines + [f"  and {len(self.combination) - 20} more"] * (len(self.combination) > 20))


def complete_point(point: Mapping[str, object], names: Sequence[str]) -> Point:
    """A user's point, in the order of the variables. It must have them all, and no others."""
    given = Point(point)
    positions(names, given)
    if missing := [name for name in names if name not in given]:
        raise InputError(f"the point has no value for {', '.join(missing[:6])}{', ...' * (len(missing) > 6)}")
    return Point((name, given[name]) for name in names)
