import random
from fractions import Fraction

import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from paper_checks.facets import flow_covers
from polywh.hulls import separation
from polywh.hulls.shadows import hull_shadow, relaxation_shadow


def cases(model, count):
    return [(i, pw.reference_vertices(i, model)) for i in seeded("mixed", count) if small_enough(i, model)]


@pytest.mark.parametrize("model", MODELS)
def test_faces_match_the_reference_vertices(model):
    rng = random.Random(0)
    for instance, vertices in cases(model, 25):
        terms = {name: rng.choice((0, 0, 1, -1, Fraction(1, 2))) for name in vertices.variables}
        best = max((sum(terms[name] * p[name] for name in p) for p in vertices), default=None)
        row = pw.Inequality(terms, best or 0)
        result = pw.examine(instance, row, model)
        face = pw.Polyhedron.from_points(vertices.variables, vertices.where(lambda p, row=row: not row.slack(p)).rows)
        assert (result.valid, result.maximum, result.face_dimension) == (True, best, face.dimension)
        assert result.dimension == pw.reference_hull(instance, model).dimension
        assert all(point in vertices for point in result.tight_vertices)


def test_verdicts_on_typed_inequalities():
    instance = sample("steady", 2)
    facet, slack, wrong = (pw.examine(instance, text) for text in ("s0*z1 >= y1", "y1 <= 3", "y1/2 + x1 <= 3"))
    assert (facet.facet, facet.face_dimension) == (True, 7)
    assert (slack.valid, slack.maximum, slack.face_dimension, slack.facet) == (True, 2, -1, False)
    assert (wrong.valid, wrong.maximum, wrong.facet, wrong.witness["x1"]) == (False, 4, False, 3)


def test_a_family():
    instance = sample("equal", 2)
    assert pw.examine_family(instance, flow_covers).complete
    report = pw.examine_family(instance, lambda i: ["y1 <= s0*z1", "y1 <= 5", "x1 <= 1"])
    assert [(member.valid, member.facet) for member in report.members] == [(True, True), (True, False), (False, False)]
    assert report.complete is False and "x1 <= y1 + 2*w1" in [str(facet.inequality) for facet in report.missing]
    assert pw.examine_family(sample("equal", 12), lambda i: ["y1 <= s0*z1"]).complete is None


@pytest.mark.parametrize("guessing", ["arcs", "vertices", None])
@pytest.mark.parametrize("model", ["LP0", "IP2", "IP4"])
def test_separation_matches_the_reference_hull(model, guessing, monkeypatch):
    if guessing == "vertices":
        monkeypatch.setattr(separation, "arcs_towards", lambda *_: None)
    if not guessing:
        monkeypatch.setattr(separation, "arcs_towards", lambda *_: [])
        monkeypatch.setattr(separation, "basic_solution", lambda *_: {})
    rng, outcomes = random.Random(0), set()
    for instance, vertices in ((i, v) for i, v in cases(model, 25) if v):
        hull = pw.reference_hull(instance, model)
        for weight in (Fraction(1, 3), 0, Fraction(-1, 10**15), 2):
            a, b = rng.choice(list(vertices)), rng.choice(list(vertices))
            point = {name: weight * a[name] + (1 - weight) * b[name] for name in a}
            result = pw.separate(instance, point, model)
            outcomes.add(result.inside)
            assert result.inside == (point in hull)
            assert all(vertex in vertices for _, vertex in result.combination)
            assert result.inside or hull.canonical(result.cut) in hull.facets
    assert outcomes == {True, False}


def test_points_off_the_affine_hull_and_empty_polytopes():
    point = {"x1": 1, "y1": 0, "s1": 0}
    assert str(pw.separate(sample("equal", 1), point, "LP0").cut) == "x1 <= s1 + y1 - 1"
    assert not pw.separate(pw.Instance(T=1, s0=9, Us=1), point, "LP0").inside


def test_separation_on_a_store_whose_levels_are_too_many_to_list():
    rates = [Fraction(1000 + 37 * t**3 % 4000, 1000) for t in range(20)]
    instance = pw.Instance(s0=2, Us=13.5, Ux=rates[:10], Uy=rates[10:], charge_efficiency=0.95)
    names = pw.variable_names(instance, "IP1")
    a, b = (pw.maximize(instance, "IP1", {name: j * k % 7 - 3 for j, name in enumerate(names)}).point for k in (2, 3))
    middle = {name: (a[name] + b[name]) / 2 for name in names}
    selling = pw.maximize(instance, "IP1", {"y1": 1}).point
    inside, outside = pw.separate(instance, middle), pw.separate(instance, {**selling, "z1": "1/2"})
    assert inside.inside and outside.facet and all(pw.recheck(pw.certificate(each)) for each in (inside, outside))


@pytest.mark.slow
def test_fifty_periods():
    instance = sample("steady", 50)
    assert pw.examine(instance, "y2 <= x1 + s0*z2").face_dimension == 199
    corners = pw.random_vertices(instance, "IP1", 3)
    point = {name: sum(corner[name] for corner in corners) / 3 for name in corners[0]}
    assert pw.separate(instance, point).inside
    cut = pw.separate(
        instance,
        point
        | {f"w{t}": point[f"x{t}"] / 3 for t in range(1, 51)}
        | {f"z{t}": point[f"y{t}"] / 5 for t in range(1, 51)},
    )
    assert cut.facet and len(cut.tight_vertices) == 200


@pytest.mark.parametrize("model", ["IP1", "IP2"])
def test_shadows_equal_direct_projections(model):
    for instance in seeded("general", 8):
        names = [f"x{instance.T}", "s1", "z1"]
        assert hull_shadow(instance, model, names) == pw.reference_hull(instance, model).project(names)
        assert relaxation_shadow(instance, model, names) == pw.formulation(instance, model).relaxation().project(names)
