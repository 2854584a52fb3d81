"""The encoding against `formulation` and the reference vertices, on concrete instances."""

import random

import pytest
from helpers import seeded, small_enough

import polywh as pw
from paper_checks.extreme_points import midpoints

LOSSES = {"charge_efficiency": "2/3", "discharge_efficiency": "4/5"}
CASES = [
    *(("general", model, 3) for model in ("LP0", "IP1", "IP2", "IP3", "LP0+complementary")),
    *(("degenerate", model, 3) for model in ("LP0", "IP2")),
    *(("lower-bounds", model, 2) for model in ("LP0", "IP1", "IP4", "IP4+complementary")),
    *(("vendors", model, 2) for model in ("LP5", "IP5", "LP5+complementary")),
]


def points_near_the_polytope(instance, model, rng):
    vertices = pw.reference_vertices(instance, model)
    points = [*rng.sample(list(vertices), min(len(vertices), 4)), *midpoints(vertices, 6)]
    whole = [p for p in points if all(value in (0, 1) for name, value in p.items() if name[0] in "wzv")]
    for point in whole[:4]:
        name = rng.choice(list(point))
        whole.append(pw.Point(point.exact | {name: 1 - point[name] if name[0] in "wzv" else point[name] + 1}))
    return vertices, whole


@pytest.mark.parametrize(("generator", "model", "max_T"), CASES)
@pytest.mark.parametrize("losses", [{}, pytest.param(LOSSES, marks=pytest.mark.slow)], ids=["", "losses"])
def test_feasibility_and_vertices_are_those_of_the_model(generator, model, max_T, losses):
    rng, seen = random.Random(0), set()
    for instance in (
        e.replace(**losses) for e in seeded(generator, 8 if losses else 14, max_T) if small_enough(e, model)
    ):
        setting = {"model": model, "feasible": False, "lower_bounds": True, "vendors": len(instance.vendors)} | losses
        feasible = pw.statement(lambda t: t.always("all", t.satisfies(model)), **setting)
        vertex, problem = pw.statement(lambda t: t.is_vertex(), **setting), pw.formulation(instance, model)
        vertices, points = points_near_the_polytope(instance, model, rng)
        for point in points:
            expected = problem.violation(point.exact) is None, point in vertices
            assert (pw.conclusion_at(feasible, instance, point), pw.conclusion_at(vertex, instance, point)) == expected
            seen.add(expected)
    assert seen == {(False, False), (True, False), (True, True)}


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda t: t.q <= 1, "unknown name 'q'"),
        (lambda t: t.recall("a", 0) <= 1, "never kept"),
        (lambda t: t.keep("a", 0) <= 1, "recall 'a' before"),
        (lambda t: t.keep("a", t.recall("a", t.x)) <= 1, "but not x"),
        (lambda t: t.choose("a) (assert false") <= 1, "is no name"),
        (lambda t: t.satisfies("IP1"), "needs a value for w"),
        (lambda t: t.satisfies("LP0", w=0), "unknown name of LP0 'w'"),
        (lambda t: t.satisfies("LP0", U=1), "unknown name of LP0 'U'"),
        (lambda t: t.choose("n", int) <= 1, "as a float"),
    ],
)
def test_a_faulty_statement_is_named(function, message):
    with pytest.raises(pw.InputError, match=message):
        pw.statement(function).system  # noqa: B018
