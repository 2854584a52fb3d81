"""Suites, hypotheses and the comparisons that several sections share."""

import random
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import polywh as pw
from polywh import Instance, Outcome, Point, PointSet, Scope

if TYPE_CHECKING:
    from networkx import MultiDiGraph

HAND_PICKED = [pw.read_instance(path) for path in sorted((Path(__file__).parent / "instances").glob("*.toml"))]
BASIC = ("general", "general", "degenerate", "time-independent", "equal", "lattice")
SHORT = [instance for instance in HAND_PICKED if instance.T <= 3]

ON_P0 = Scope(
    BASIC,
    4,
    200,
    examples=HAND_PICKED,
    sharp=[("sparse", 3), ("roomy", 2), ("sparse", 5), ("coincident", 2), ("sparse", 8)],
)
ON_HULLS = Scope(BASIC, 3, 30, examples=SHORT, sharp=[("extreme", 1), ("sparse", 3), ("roomy", 2), ("sparse", 3)])

ON_PROJECTIONS = replace(
    ON_HULLS, count=36, sharp=[("small", 24), ("extreme", 1), ("small", 12), ("sparse", 3), ("small", 12), ("roomy", 2)]
)


def _hundred_periods(seed: int) -> Instance:
    """With small bounds, so that the network stays small. The reference optimum needs no vertices."""
    rng = random.Random(seed)
    ranges = {
        "Us": (5, 9),
        "Ux": (0, 5),
        "Uy": (1, 5),
        "p": (-2, 9),
        "c": (-9, 2),
        "r": (-1, 1),
        "g": (-6, 0),
        "h": (-6, 0),
    }
    return Instance(s0=seed, **{key: [rng.randint(*ends) for _ in range(100)] for key, ends in ranges.items()})


ON_PATHS = replace(ON_HULLS, count=ON_HULLS.count + 3, examples=[*SHORT, *map(_hundred_periods, range(3))])


def basic(instance: Instance) -> bool:
    """One vendor, no lower bounds, no losses, and a linear objective."""
    return instance.is_basic and instance.payoff is None


def fixed_costs_are_costs(instance: Instance) -> bool:
    return basic(instance) and max(*instance.g, *instance.h, *instance.f) <= 0


def time_independent(instance: Instance) -> bool:
    return basic(instance) and all(len(set(bounds)) == 1 for bounds in (instance.Us, instance.Ux, instance.Uy))


def equal_bounds(instance: Instance) -> bool:
    return time_independent(instance) and instance.Us == instance.Ux == instance.Uy


def periods(instance: Instance) -> range:
    return range(1, instance.T + 1)


def stock(instance: Instance, point: Point, t: int) -> Fraction:
    return point[f"s{t}"] if t else instance.s0


def S(instance: Instance) -> int:
    return max(map(len, pw.stock_levels(instance)))


def is_complementary(point: Point) -> bool:
    """For a point of P0, which has three variables a period."""
    return not any(point.exact[f"x{t}"] and point.exact[f"y{t}"] for t in range(1, len(point) // 3 + 1))


def switched_amounts(instance: Instance, model: str) -> dict[str, str]:
    """Each indicator of the model, and the amount that it switches."""
    stems, meanings = {"w": "x", "z": "y", "v": "s"}, pw.formulation(instance, model).meanings
    return {name: each._replace(stem=stems[each.stem]).name for name, each in meanings.items() if each.is_indicator}


def extensions(instance: Instance, points: PointSet, model: str) -> PointSet:
    """The union of the sets Q(p): each indicator is 1 where its variable is positive, and free otherwise."""
    names = pw.variable_names(instance, model)
    switched = list(map(names.index, switched_amounts(instance, model).values()))
    rows = (row + flags for row in points.rows for flags in product(*((1,) if row[j] else (0, 1) for j in switched)))
    return PointSet(names, rows)


def vertices_are_extensions(instance: Instance, model: str, points: PointSet, points_are: str) -> Outcome:
    found = pw.reference_vertices(instance, model)
    return pw.same_points(
        found, f"a vertex for {model}", extensions(instance, points, model), f"an extension of {points_are}"
    )


def projects_to_p0(instance: Instance, model: str) -> Outcome:
    """The shadow lies in P0 and contains its vertices."""
    shadow, P0 = pw.reference_vertices(instance, model).project(pw.variable_names(instance)), pw.formulation(instance)
    return pw.for_all(
        shadow, lambda p: P0.violation(p.exact) is None, "The projected point is outside P0."
    ) and pw.among(pw.reference_vertices(instance), shadow, "This vertex of P0 is not in the projection.")


def stock_within(points: PointSet, levels: Sequence[Sequence[Fraction]], name: str) -> Outcome:
    return pw.every(
        pw.Violation(
            f"At this vertex s{t} = {level}, but {name}_{t} = {{{', '.join(map(str, allowed))}}}.",
            next(point for point in points if point[f"s{t}"] == level),
        )
        for t, allowed in enumerate(levels, 1)
        for (level,) in points.project([f"s{t}"]).rows
        if level not in allowed
    )


def projects_to_hull(instance: Instance, model: str) -> Outcome:
    return pw.compare_projection(pw.network(instance, model)).outcome()


def longest_path_is_optimal(
    instance: Instance, model: str, levels: Sequence[Sequence[Fraction]] | None = None
) -> Outcome:
    return longest_path_solves(pw.network(instance, model, levels), instance, model)


def longest_path_solves(graph: "MultiDiGraph", instance: Instance, model: str) -> Outcome:
    weight, point = pw.longest_path(graph) or (None, None)
    optimum = pw.reference_optimum(instance, model)
    if not (agreed := pw.same_value(weight, "The longest path", optimum, "the optimum")) or point is None:
        return agreed
    if violated := pw.formulation(instance, model).violation(point):
        return pw.Violation(f"The longest path's point violates {violated}.", point)
    value = pw.best_value(instance, PointSet.of(point, [point]))
    return pw.same_value(value, "The objective at the longest path's point", weight, "the path's weight")
