"""Compare a model's polytope, from the reference side, with its extended formulation or another polyhedron."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from polywh.claims.checker import RowChecker
from polywh.claims.evidence import Outcome, Violation
from polywh.errors import InputError, unknown
from polywh.exact import Rational
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.polyhedra.points import Point
from polywh.polyhedra.polyhedron import Polyhedron, Separation
from polywh.reference.integer_hulls import hull_of
from polywh.rows.linear import Inequality, Linear
from polywh.runtime.limits import require_size, tracked
from polywh.solving.vertices import reference_hull, reference_vertices
from polywh.theory.extended import arc_name, formulation_on, multipliers_for
from polywh.theory.networks import find_path, network

if TYPE_CHECKING:
    from networkx import MultiDiGraph

MAX_ELIMINATED = 80
PROJECTION = "the projection of the extended formulation"


@dataclass
class Comparison:
    """True if the two are equal. Else `witness` is a point of `point_of`, and a row of the other that cuts it off."""

    first: str
    second: str
    witness: Separation | None = None
    point_of: str | None = None
    method: str = "direct"
    instance: Instance | None = None
    model: Model | None = None
    against: str | Polyhedron = "extended"
    preimages: list[tuple[Point, list[str]]] = field(default_factory=list)
    multipliers: list[tuple[Inequality, dict[str, Rational]]] = field(default_factory=list)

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
        return Violation(why, self.witness.point, cut)

    def to_json(self) -> dict[str, Any]:
        sides = {"point_of": self.point_of, "inequality_of": self.inequality_of}
        return {"equal": self.equal, "witness": self.witness and self.witness.to_json() | sides, "method": self.method}

    def __repr__(self) -> str:
        if self.witness is not None:
            return (
                f"{self.first} and {self.second} differ.\n"
                f"The point {self.witness.point}\nlies in {self.point_of}, and is cut off by\n"
                f"  {self.witness.inequality}\nwhich holds on {self.inequality_of}."
            )
        counts = (
            f"\n{len(self.preimages):,} vertices have preimages, and {len(self.multipliers):,} rows have multipliers."
        )
        return f"{self.first} equals {self.second}." + counts * (self.method == "certificate")


def compare_polyhedra(
    first: Polyhedron, second: Polyhedron, names: tuple[str, str] = ("the first", "the second")
) -> Comparison:
    if (witness := first.outside(second)) is not None:
        return Comparison(*names, witness, names[0])
    witness = second.outside(first)
    return Comparison(*names, witness, None if witness is None else names[1])


def _require_few_arcs(rows: Formulation, hull: Polyhedron, advice: str) -> None:
    require_size(len(rows.variables) - len(hull.variables), MAX_ELIMINATED, "there are {} arcs to eliminate", advice)


def _compare_own(own: Formulation | Polyhedron, against: str | Formulation | Polyhedron) -> Comparison:
    if not isinstance(against, str):
        return compare_polyhedra(hull_of(own), hull_of(against))
    if against != "relaxation" or isinstance(own, Polyhedron):
        raise InputError("pass `against` a formulation or a polyhedron, or 'relaxation' for a formulation")
    return compare_polyhedra(hull_of(own), hull_of(own, relaxation=True), ("the hull", "the LP relaxation"))


def compare(
    instance: Instance | Formulation | Polyhedron,
    model: str | Model = "IP1",
    against: str | Formulation | Polyhedron = "extended",
    method: str = "certificate",
) -> Comparison:
    """Compare conv(Q) with the `extended` formulation's projection, the `relaxation`, or a polyhedron.

    The projection is compared by both inclusions with a `certificate`, or computed by `elimination` with cddlib.

    >>> compare(Instance(T=2, s0=1, Us=3), "IP2").equal
    True
    """
    if not isinstance(instance, Instance):
        return _compare_own(instance, against)
    model, against = as_model(model), hull_of(against) if isinstance(against, Formulation) else against
    if method not in ("certificate", "elimination"):
        raise unknown("method", method, ["certificate", "elimination"])
    hull = reference_hull(instance, model)
    if isinstance(against, Polyhedron):
        result = compare_polyhedra(hull, against, (model.title, "the given polyhedron"))
    elif against == "relaxation":
        result = compare_polyhedra(hull, formulation(instance, model).relaxation(), (model.title, "the LP relaxation"))
    elif against != "extended":
        raise unknown("polyhedron to compare against", against, ["extended", "relaxation"])
    elif method == "certificate":
        result = compare_projection(network(instance, model))
    else:
        rows = formulation_on(network(instance, model))
        _require_few_arcs(rows, hull, "use --method certificate")
        result = compare_polyhedra(hull, rows.relaxation().project(hull.variables, method), (model.title, PROJECTION))
        result.method = method
    result.instance, result.model, result.against = instance, model, against
    return result


def compare_projection(graph: "MultiDiGraph", rows: Formulation | None = None) -> Comparison:
    """Compare conv(Q) with the projection of `rows`, by default those of the network.

    The network only proposes evidence: multipliers for each row of conv(Q), and a preimage of each vertex. Each piece
    is checked against the rows. If one fails and gives no witness either, the projection is computed outright.
    """
    instance, model = graph.graph["instance"], graph.graph["model"]
    hull, rows = reference_hull(instance, model), rows or formulation_on(graph)
    checker = RowChecker(rows.rows)
    result = Comparison(model.title, PROJECTION, method="certificate", instance=instance, model=model)

    def differ(witness: Separation | None, point_of: str) -> Comparison:
        if witness is None:
            _require_few_arcs(rows, hull, "the network's evidence failed on these rows; use a shorter horizon")
            shadow = rows.relaxation().project(hull.variables)
            return compare_polyhedra(hull, shadow, (model.title, PROJECTION))
        return Comparison(model.title, PROJECTION, witness, point_of, instance=instance, model=model)

    for row in tracked([half for each in hull.rows for half in each.halves()], "multipliers"):
        multipliers, best = multipliers_for(graph, row)
        if not checker.implies(row, multipliers):
            cuts = best and not row.holds_at(best) and checker.violated(best) is None
            return differ(Separation(Point((n, best[n]) for n in hull.variables), row) if cuts else None, PROJECTION)
        result.multipliers.append((row, multipliers))
    for vertex in tracked(reference_vertices(instance, model), "preimages"):
        arcs = [arc_name(arc) for arc in find_path(graph, vertex) or ()]
        if checker.violated(vertex.exact | dict.fromkeys(arcs, 1)) is not None:
            # The sum of the vertex's facets is largest there alone, so it is smaller on a projection that misses it.
            normal = sum((Linear(row.coefficients) for row in hull.facets if row.slack(vertex.exact) == 0), Linear())
            bound = checker.bound(normal.coefficients, multipliers_for(graph, normal <= 0)[0])
            cut = None if bound is None or (normal <= bound).holds_at(vertex) else Separation(vertex, normal <= bound)
            return differ(cut, model.title)
        result.preimages.append((vertex, arcs))
    return result
