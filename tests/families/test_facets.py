from math import gcd

import numpy as np
import pytest
import sympy
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments import conjectures, validity
from experiments.samples import sample
from paper_checks.facets import flow_covers
from polywh.families import covers
from polywh.families.catalogue import fitting
from polywh.families.catalogue.stages import stages_of
from polywh.families.catalogue.submodular import path_ranks
from polywh.families.finding import readable_rows
from polywh.hulls import hull
from polywh.hulls.hull import Skeleton
from polywh.model.models import as_model

SLOW = pytest.mark.slow


@pytest.mark.parametrize("model", MODELS)
def test_the_fast_hull_equals_the_reference_hull(model):
    for instance in (i for i in seeded("mixed", 60) if small_enough(i, model)):
        found, reference = pw.find_facets(instance, model), pw.reference_hull(instance, model)
        assert found.dimension == reference.dimension
        if not reference.is_empty:
            assert (found.skeleton.facets, found.skeleton.equations) == (reference.facets, reference.equations), (
                instance
            )
            assert sorted(str(reference.canonical(f.inequality)) for f in found) == sorted(map(str, reference.facets))
            assert pw.Polyhedron(found.variables, found.equations).equations == reference.equations
            assert all(gcd(f.inequality.rhs, *f.inequality.coefficients.values()) == 1 for f in found)


def test_the_compiled_hull_and_its_fallback(monkeypatch):
    monkeypatch.setattr(hull, "COMPILE_FROM", 0)
    monkeypatch.setattr(hull, "isolated", lambda function, *arguments: function(*arguments))
    for instance in [*seeded("general", 12), pw.Instance(T=2, s0=10**20 + 1, Us=3 * 10**20, Ux=10**20 + 7)]:
        assert Skeleton(instance, "IP1").facets == pw.reference_hull(instance, "IP1").facets


@pytest.mark.parametrize(
    ("name", "T", "counts"),
    [
        ("equal", 1, (7, 7)),
        ("equal", 3, (53, 38)),
        ("equal", 4, (157, 94)),
        ("equal", 5, (549, 294)),
        ("steady", 3, (97, 111)),
        ("varying", 3, (301, 299)),
        ("varying", 4, (568, 2549)),
        ("steady", 4, (1691, 3079)),
        pytest.param("equal", 7, (8245,), marks=SLOW),
    ],
)
def test_independent_counts(name, T, counts):
    assert tuple(len(Skeleton(sample(name, T), model).facets) for model in ("P1", "P2")[: len(counts)]) == counts


@pytest.mark.parametrize(("T", "s0"), [(T, s0) for T in range(1, 6) for s0 in (0, 1, 3, 4)])
def test_equal_bounds_leave_nothing_unexplained(T, s0):
    instance = pw.Instance(T=T, s0=s0, Us=4)
    assert not pw.find_facets(instance).where(["unexplained", "rounding"])


@pytest.mark.parametrize("T", [4, 5])
def test_the_flow_covers_include_every_facet_beyond_the_reference_side(T):
    instance = sample("equal", T)
    skeleton = Skeleton(instance, "P1")
    rows = [row for row in pw.formulation(instance, "P1").rows.values() if isinstance(row, pw.Inequality)]
    assert set(skeleton.facets) <= set(map(skeleton.canonical, [*rows, *flow_covers(instance)]))


def test_readable_rows_are_those_of_the_named_list():
    facets = pw.find_facets(sample("varying", 2), "P2")
    assert set(readable_rows(sample("varying", 2), "P2")) == {*facets.equations, *(f.inequality for f in facets)}


def test_forms_and_families():
    named = {str(f.inequality): f.family for f in pw.find_facets(sample("varying", 2), "P0")}
    assert named["s2 <= 9"] == "bound" and named["y2 <= s1"] == "model-row"
    named = {str(f.inequality): f.family for f in pw.find_facets(sample("equal", 2), "P2")}
    assert named["y1 <= z1"] == "tightened-variable-bound" and named["x1 + 2*y1 <= 2"] == "complementarity"
    assert named["y2 <= x1 + z2"] == "flow-cover" and named["y2 + s2 <= 3"] == "complementarity"


def test_a_cover_is_recognised_by_its_formula_not_its_shape():
    def named(weight, rhs):  # x1 + x2 ≤ 7 with capacities 5 and 4, so λ = 2
        arcs = np.array([[1, 5, 1, 1, weight, 0], [1, 4, 1, 1, -2, 0]], object)
        return covers.NAMES[covers.on_node(arcs, 7, rhs, 0)]

    assert [named(-3, 2), named(-3, 3), named(-4, 2)] == ["flow-cover", None, None]


@pytest.mark.parametrize("model", ["P1", "P3"])
@pytest.mark.slow
def test_the_compiled_and_the_exact_routes_give_the_same_names(monkeypatch, model):
    def names():
        return [facet.family for facet in pw.find_facets(sample("steady", 3 if model == "P1" else 2), model)]

    monkeypatch.setattr(covers, "COMPILE_FROM", 0)
    compiled = names()
    monkeypatch.setattr(covers, "COMPILE_FROM", 10**9)
    monkeypatch.setattr(fitting, "_SMALL_WEIGHT", 2)
    assert names() == compiled and {"flow-cover", "rounding" if model == "P1" else "bound"} <= set(compiled)


def test_filters_and_patterns():
    facets = pw.find_facets(sample("equal", 3))
    chosen = facets.where(["variable-bound"], ["w"], [2, 3])
    assert [str(f.inequality) for f in chosen] == ["x2 <= 3*w2", "x3 <= 3*w3"]
    assert {f.pattern for f in chosen} == {"+x[t] -w[t]"}
    with pytest.raises(pw.InputError, match="did you mean 'flow-cover'"):
        facets.where(["flowcover"])


@pytest.mark.parametrize("model", ["LP0", "IP2", "IP4"])
def test_each_formula_gives_its_facet_back(model):
    for instance in seeded("mixed", 14):
        facets = pw.find_facets(instance, model)
        for formula in pw.symbolic_facets(facets) if len(facets) < 40 else ():
            values = {
                symbol: parameter(instance, symbol.name)
                for e in (formula.rhs, *formula.coefficients.values())
                for symbol in e.free_symbols
            }
            row = pw.Inequality(
                {name: str(e.subs(values)) for name, e in formula.coefficients.items()}, str(formula.rhs.subs(values))
            )
            assert facets.skeleton.canonical(row) == facets.skeleton.canonical(formula.facet.inequality), (
                instance,
                formula,
            )


def parameter(instance, name):
    if name in ("s0", "U"):
        return sympy.Rational(instance.s0 if name == "s0" else instance.Us[0])
    period, _, vendor = name[2:].partition("_")
    owner = instance if name[1] == "s" else instance.vendors[int(vendor or 1) - 1]
    return sympy.Rational(getattr(owner, name[:2])[int(period or 1) - 1])


def test_coincidences_are_reported():
    generic = pw.symbolic_facets(pw.find_facets(pw.Instance(s0=31, Us=[71, 97], Ux=[53, 37], Uy=[23, 59])))
    assert not any(formula.ambiguous for formula in generic)
    assert "x1 <= y1 + (Us1 - s0)*w1" in map(str, generic)
    tied = [formula for formula in pw.symbolic_facets(pw.find_facets(sample("varying", 2))) if formula.confirmed < 8]
    assert tied and all("ambiguous" in formula.remark for formula in tied)


def test_the_conjectures_come_out_as_recorded():
    assert pw.verify(pw.load_claims(conjectures.__file__), count=3, proofs=False).exit_status == 0


def test_wrong_conjectures_fail(monkeypatch):
    mixing, covers_of = conjectures.mixing, conjectures.complementary_covers
    monkeypatch.setattr(conjectures, "mixing", lambda instance: mixing(instance.replace(s0=0)))
    monkeypatch.setattr(conjectures, "complementary_covers", lambda instance: list(covers_of(instance))[:5])
    assert {r.verdict for r in pw.verify([conjectures.p2_equal_bounds, conjectures.mixing_valid], proofs=False)} == {
        "refuted"
    }
    roundings = conjectures.interval_roundings
    monkeypatch.setattr(conjectures, "interval_roundings", lambda instance: list(roundings(instance))[:8])
    assert pw.verify([conjectures.p1_one_remainder]).exit_status == 1


@pytest.mark.slow
def test_equal_bounds_are_proved_and_a_weaker_description_is_not():
    assert pw.prove(conjectures.p2_equal_bounds)[0].horizon == "all"

    def without_the_weighted_cover(t):
        assume = t.assume
        t.assume = lambda *conditions: assume(*(conditions[:3] if len(conditions) == 4 else conditions))
        return conjectures.covers_are_enough.function(t)

    wrong = pw.statement(without_the_weighted_cover, bounds="equal", given=["s0 = 1", "U = 3"])
    weaker = pw.claim("weaker", proof=wrong, scope=pw.Scope("equal", max_T=1, count=1))(lambda instance: True)
    assert pw.prove(weaker, max_T=2)[0].proofs[0].verdict == "refuted"


@SLOW
def test_the_studys_proofs():
    claims = [validity.period_rows_valid, validity.submodular_rows_valid, conjectures.interval_roundings_valid]
    assert [proof.horizon for proof in pw.prove(claims)] == ["all"] * 3
    assert pw.verify(validity.other_rows_valid).exit_status == 0


def test_the_thresholds_of_the_proof_give_the_families_gains():
    rooms = [stage.room for stage in stages_of(sample("varying", 6), as_model("P2"))][1:]
    ranks = path_ranks(rooms)
    for subset in range(len(ranks)):
        inside = [subset >> k & 1 for k in range(1, len(rooms) + 1)]
        thresholds, greedy = [rooms[-1].after.high], rooms[0].before[subset & 1]
        for room, is_inside in zip(rooms[::-1], inside[::-1]):
            thresholds.insert(0, room.before.nearest(thresholds[0] + (-room.up if is_inside else room.down)))
        for k, (room, later) in enumerate(zip(rooms, thresholds[1:])):
            higher, lower = min(greedy + room.up, room.after.high), max(greedy - room.down, room.after.low)
            pi = max(higher, later) - max(lower, later) - (higher - greedy)
            assert not inside[k] or pi == ranks[subset ^ 2 << k] - ranks[subset]
            greedy = higher if inside[k] else lower
