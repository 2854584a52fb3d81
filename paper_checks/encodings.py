"""A proof is about its encoding. These claims compare the proofs' formulas with the code that they mirror, on plans
where they are true and on plans where they are false. A statement that says too little, or nothing, fails here."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import polywh as pw
from paper_checks import extreme_points, fixed_costs, formulas, paths
from paper_checks.common import basic, periods
from paper_checks.errata import claim
from polywh import Formula, Instance, Outcome, Period, Point, Scope, Statement, Violation

ON_PLANS = Scope(("general", "degenerate"), 2, 15, sharp=[("no-ties", 2), ("roomy", 2), ("sparse", 3)])
SAMPLES = 2


def some_plans(instance: Instance, model: str = "LP0") -> list[Point]:
    """A few vertices, and a few plans that are none."""
    vertices, problem = pw.reference_vertices(instance, model), pw.formulation(instance, model)
    between = [p for p in extreme_points.midpoints(vertices, 30) if problem.violation(p.exact) is None]
    return [*list(vertices)[:: len(vertices) // SAMPLES + 1], *between[:SAMPLES]]


@cache
def conclusion_of(statement: Statement) -> Statement:
    """The same, without what its function assumes."""
    if (function := statement.function) is None:
        return statement

    def unconditional(t: Period) -> object:
        vars(t).update(dict.fromkeys(("assume", "assume_at_end"), lambda *conditions: None))
        return function(t)

    return replace(statement, function=unconditional)


def says(statement: Statement, instance: Instance, point: Point, premise: bool, conclusion: bool) -> Outcome:
    """The statement applies to the plan if it should; and where its conclusion holds, so does the one that is meant.

    The statement holds for each choice of a watched period, so its conclusion is that for all of them.
    """
    choices = [{"watched": [u == t for u in periods(instance)]} for t in periods(instance)]
    if premise and pw.conclusion_at(statement, instance, point, **choices[0]) is None:
        return Violation(f'"{statement.text}" should apply to this plan, which fails its hypotheses.', point)
    if not conclusion and all(pw.conclusion_at(conclusion_of(statement), instance, point, **each) for each in choices):
        return Violation(f'"{statement.text}" accepts this plan, of which what it should conclude is false.', point)
    return True


def _statements_at(instance: Instance) -> Iterator[Outcome]:
    (to_critical, to_vertex), (to_levels,) = extreme_points.theorem_1.proof, extreme_points.theorem_2.proof
    vertices, levels, graph = pw.reference_vertices(instance), pw.stock_levels(instance), pw.network(instance)
    for point in some_plans(instance):
        is_vertex, is_critical = point in vertices, bool(pw.criticality(instance, point))
        in_levels = all(point[f"s{t}"] in levels[t - 1] for t in periods(instance))
        yield says(to_critical, instance, point, is_vertex, is_critical)
        yield says(to_vertex, instance, point, is_critical, is_vertex)
        yield says(to_levels, instance, point, is_critical, in_levels)
        switched_on = Point(dict.fromkeys(pw.variable_names(instance, "IP1"), 1) | point.exact)
        yield says(
            paths.G1.vertices_are_paths, instance, switched_on, is_vertex, pw.find_path(graph, point) is not None
        )
        follows = is_path(instance, "IP1", point)
        for statement in (*extreme_points.equations_a_b.proof, *fixed_costs.g1_covers.proof):
            yield says(statement, instance, point, is_vertex, follows)


@claim("statements-say-the-theorems", section="encodings", given=basic, scope=ON_PLANS)
def statements_say_the_theorems(instance: Instance) -> Outcome:
    """The statements behind Theorems 1 to 3 apply to each vertex, and conclude no less than the theorems do."""
    return pw.every(_statements_at(instance))


def is_path(instance: Instance, model: str, point: Point) -> bool:
    """Of the network on the plan's own levels."""
    graph = pw.network(instance, model, [[point[f"s{t}"]] for t in periods(instance)])
    return pw.find_path(graph, point) is not None


@cache
def _stated(function: Callable[[Period], Formula], **setting: object) -> Statement:
    return pw.statement(function, lower_bounds=True, **setting)  # type: ignore[arg-type]


def setting_of(instance: Instance, model: str) -> dict[str, object]:
    losses = {key: getattr(instance, key) for key in ("charge_efficiency", "discharge_efficiency")}
    return {"model": model, "vendors": len(instance.vendors), **losses}


def _is_critical(t: Period) -> Formula:
    return formulas.critical(t, formulas.halves(t, switched=True))


def _is_extreme_path(t: Period) -> Formula:
    return t.always("path", paths.is_extreme_way(t))


def _mirrors(instance: Instance) -> Iterator[Outcome]:
    for model in ("IP4", "IP4+complementary"):
        arcs = (paths.G2 if "+" in model else paths.G1).is_path if instance.is_basic else _is_extreme_path
        on_path, critical = (_stated(each, **setting_of(instance, model)) for each in (arcs, _is_critical))
        for point in some_plans(instance, model):
            if pw.conclusion_at(on_path, instance, point) != is_path(instance, model, point):
                yield Violation(f"The formula for arcs and the network for {model} differ on this plan.", point)
            if pw.conclusion_at(critical, instance, point) != bool(pw.criticality(instance, point, model)):
                yield Violation("The formula for critical points and their test differ on this plan.", point)


@claim(
    "formulas-mirror-the-code",
    section="encodings",
    scope=Scope(("mixed", "general"), 1, 15, "IP4", sharp=[("lower-bounds", 2)]),
)
def formulas_mirror_the_code(instance: Instance) -> Outcome:
    """The proofs' formulas for critical points and for arcs accept just what `criticality` and `network` do."""
    return pw.every(_mirrors(instance))
