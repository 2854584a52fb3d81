import random
from itertools import islice, product
from typing import NamedTuple

import numpy as np
import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from polywh.families.catalogue import CATALOGUE, fitting, staircases, stairs, submodular
from polywh.families.catalogue.grid import Grid
from polywh.families.catalogue.layout import layout_of
from polywh.families.catalogue.stages import stages_of
from polywh.families.catalogue.stairs import Stair, stair_row
from polywh.hulls.readable import Rewriter
from polywh.model.models import as_model

LISTED = [name for name in CATALOGUE if name != "exact"]


class Mixture(NamedTuple):
    """tilt·level + Σ weight·staircase, for the formula of `stairs`."""

    parts: tuple
    tilt: int

    def at(self, level):
        return sum(weight * stair.at(level) for weight, stair in self.parts) + self.tilt * level

    def levels(self, span):
        return sorted({*span, *(level for _, stair in self.parts for level in stair.levels(span))})


def relaxed_point(instance, model, rng):
    """Between two plans, with the indicators pushed down."""
    a, b = pw.random_vertices(instance, model, 2, seed=rng.randrange(99))
    return {name: float(a[name] + b[name]) / 2 * (rng.random() if name[0] in "wzv" else 1) for name in a}


def is_valid(family):
    corners = [corner.exact for corner in pw.reference_vertices(family.instance, family.model)]
    rng, rows = random.Random(0), list(islice(family.rows(), 0, 400, 7))
    found = [
        row for _ in range(3) if corners for row in family.cutting(relaxed_point(family.instance, family.model, rng))
    ]
    return all(row.excess_at(c) <= 0 for row in rows for c in corners) and all(
        row.holds_at(c) for row in found for c in corners
    )


@pytest.mark.parametrize("model", MODELS)
def test_members_hold_at_the_reference_sides_vertices(model):
    for instance in (each for each in seeded("mixed", 6) if small_enough(each, model)):
        assert [name for name in LISTED if not is_valid(CATALOGUE[name](instance, model))] == [], instance


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_members_hold_at_longer_horizons(model):
    rng = random.Random(0)
    for instance in seeded("mixed", 60, max_T=6):
        instance = instance.replace(payoff=None)
        if pw.solve(instance, model).objective is not None:
            point = relaxed_point(instance, model, rng)
            for name in LISTED:
                assert all(
                    pw.examine(instance, row, model).valid for row in CATALOGUE[name](instance, model).cutting(point)
                )


def test_wrong_families_fail(monkeypatch):
    instance = sample("varying", 2)
    assert is_valid(CATALOGUE["path-cover"](instance, "P1")) and is_valid(CATALOGUE["ramp"](instance, "P1"))
    monkeypatch.setattr(submodular, "_ranks", lambda _, rooms: submodular.path_ranks(rooms) - 1)
    monkeypatch.setattr(stairs, "_under", lambda *_: (pw.variable("s1"),))
    assert not is_valid(CATALOGUE["path-cover"](instance, "P1")) and not is_valid(CATALOGUE["ramp"](instance, "P1"))


@pytest.mark.parametrize("name", ["complementarity", "submodular", "flow-cover", "path-cover", "window"])
def test_separation_finds_a_member_whenever_one_is_violated(name):
    rng, family, outcomes = random.Random(1), CATALOGUE[name](sample("varying", 3), "P2"), set()
    rows = list(family.rows())
    for _ in range(12):
        point = relaxed_point(family.instance, "P1", rng)
        violated, found = max(row.excess_at(point) for row in rows) > 1e-9, family.most_violated(point)
        assert violated == (found is not None and found.slack(point) < -1e-9)
        outcomes.add(violated)
    assert True in outcomes


@pytest.mark.parametrize("model", ["P1", "P2"])
@pytest.mark.parametrize("name", ["flow-cover", "path-cover", "rounding", "ramp", "staircase"])
def test_the_kernels_agree_with_the_exact_formulas(name, model):
    rng, family, count = random.Random(0), CATALOGUE[name](sample("varying", 5), model), 0
    for _ in range(4):
        point = relaxed_point(family.instance, "P1", rng)
        point |= {f"{b}{t}": max(point[f"{b}{t}"], point[f"{a}{t}"] / 6) for a, b in ("xw", "yz") for t in range(1, 6)}
        found = family.candidates(family.space.vector(point), family.efforts - 1)
        for i, member in enumerate(family.violated(point)):
            assert found.excess[i] == pytest.approx(member.excess_at(point))
            assert found.exact(i).slack(point) < 0
            count += 1
    assert count


def test_any_guess_is_made_a_valid_row():
    rng = np.random.default_rng(0)
    for model, size in product(("P1", "P2", "P0"), (1, 10**25)):
        instance = pw.Instance(s0=3 * size, Us=[7 * size + 1, 9 * size], Ux=[4 * size, 3 * size], Uy=2 * size)
        layout, corners = layout_of(instance, as_model(model)), pw.reference_vertices(instance, model)
        for _ in range(20):
            first = int(rng.integers(len(layout.stages)))
            length = int(rng.integers(2, len(layout.stages) - first + 2))
            path = rng.integers((-3, 1, 3, 1, 0, -3), (9, 3, 6, 5, 2, 3), (length, 6)).astype(float)
            path[path[:, 3] == 1, 3] = 0
            path[:, (0, 1, 2, 5)] *= float(size)
            weights = rng.normal(size=(length, 5))
            weights[1:-1, 0] = weights[-1, 1:] = 0
            row = staircases._certified(layout, first, path, weights, rng.choice([0, -1]))
            assert all(row.holds_at(corner.exact) for corner in corners)


def test_any_mixture_gives_valid_rows():
    rng = random.Random(0)

    def stair():
        return Stair(rng.randint(-3, 8), rng.randint(1, 2), rng.randint(3, 5), rng.choice([0, 2, 3, 4]), 0)

    for model in ("P1", "P2"):
        instance = sample("varying", 2)
        stages, corners = stages_of(instance, as_model(model)), pw.reference_vertices(instance, model)
        for _ in range(10):
            mixed = [
                Mixture(tuple((rng.randint(-3, 3), stair()) for _ in "abc"), rng.randint(-2, 2))
                for _ in range(len(stages) + 1)
            ]
            row = stair_row(stages, mixed)
            assert all(row.excess_at(corner.exact) <= 0 for corner in corners)


@pytest.mark.parametrize("model", ["P1", "P2"])
@pytest.mark.parametrize("name", ["equal", "steady", "varying"])
def test_formulas_explain_the_samples(name, model):
    assert not pw.find_facets(sample(name, 2), model).where(["unexplained"])
    facets = pw.find_facets(sample(name, 3), model)
    assert len(facets.where(["unexplained"])) <= len(facets) / 4
    grid, rewriter = Grid(layout_of(sample(name, 3), as_model(model))), Rewriter(sample(name, 3))
    for facet in facets.where(["mixture"])[::12]:
        (fit,) = fitting.fitted(grid, [rewriter.without_stock(facet.inequality)])
        assert follows(facets, facet, grid, fit)


def follows(facets, facet, grid, fit):
    """Whether the formula itself, multiplied out for the fitted staircases, has the facet."""
    weights, tilts = fit.solution[1:4].tolist(), fit.solution[4 + fit.first :].tolist()
    by_stage = ([Stair(*map(int, each)) for each in stage] for stage in fit.stairs)
    potentials = [Mixture(tuple(zip(weights, some)), tilt) for some, tilt in zip(by_stage, tilts)]
    members = stair_row(grid.layout.stages[fit.first :][: len(potentials) - 1], potentials).members()
    return facets.skeleton.canonical(facet.inequality) in map(facets.skeleton.canonical, members)


@pytest.mark.parametrize("model", ["P1", "P2"])
@pytest.mark.parametrize("size", [1, 10**4, pytest.param(10**12, marks=pytest.mark.slow)])
def test_the_formula_gives_each_facet_that_is_fitted(model, size):
    rng, kinds = random.Random(size), set()
    for T in (1, 2, 2, 3):
        bounds = {key: [rng.randint(3, 9) * size + rng.randint(0, 1) for _ in range(T)] for key in ("Us", "Ux", "Uy")}
        instance = pw.Instance(s0=2 * size, **bounds)
        facets, rewriter = pw.find_facets(instance, model), Rewriter(instance)
        grid = Grid(layout_of(instance, as_model(model)))
        for names in (["rounding", "ramp", "staircase"], ["mixture"]):
            some = rng.sample(list(facets.where(names)), min(len(facets.where(names)), 6))
            for facet, fit in zip(some, fitting.fitted(grid, [rewriter.without_stock(f.inequality) for f in some])):
                if fit.stairs is not None or facet.family == "mixture":  # the others may come from a node or a search
                    assert follows(facets, facet, grid, fit), (instance, facet)
                    kinds.add(fit.is_run)
    assert kinds == {False, True}


def test_a_wrong_guess_names_nothing(monkeypatch):
    exact = fitting._Facets._on_runs

    def first_seed(self, some, seeds, choices, dtype):
        return (np.zeros((len(some), 3), int),) if dtype is float else exact(self, some, seeds, choices, dtype)

    runs = ["rounding", "ramp", "staircase"]
    true = {facet.inequality for facet in pw.find_facets(sample("steady", 3), "P1").where(runs)}
    monkeypatch.setattr(fitting._Facets, "_proposals", lambda _, some, parts, most: np.full((len(some), most, 3), -1))
    monkeypatch.setattr(fitting._Facets, "_on_runs", first_seed)
    guessed = pw.find_facets(sample("steady", 3), "P1")
    assert not guessed.where(["mixture"]) and {facet.inequality for facet in guessed.where(runs)} < true


def test_the_quick_test_passes_every_capacity_cut():
    for instance in (
        sample("varying", 3),
        sample("steady", 3).replace(charge_efficiency="9/10", discharge_efficiency="4/5"),
    ):
        family, rewriter = CATALOGUE["submodular"](instance, "P2"), Rewriter(instance)
        rows = [rewriter.without_stock(member) for row in family.rows() for member in row.members()]
        assert rows and all(family.may_have(row) for row in rows if row.coefficients)
        assert not family.may_have(pw.variable("x1") - pw.variable("x2") <= 0)


def test_levels_that_floats_cannot_tell_apart_are_no_error():
    n = 10**30
    instance = pw.Instance(
        s0=2 * n, Us=[5 * n + 1, 5 * n, 3 * n], Ux=[7 * n + 1, 3 * n + 1, 3 * n + 1], Uy=[7 * n, n + 1, 7 * n + 1]
    )
    facets = pw.find_facets(instance, "P1")
    assert len(facets) + len(facets.equations) == len(pw.hull(instance, "P1").rows)


def test_numbers_beyond_floats_are_named_on_nodes_alone():
    facets = pw.find_facets(pw.Instance(T=2, s0=10**400, Us=3 * 10**400 + 1), "P2")
    assert facets.where(["flow-cover"]) and facets.where(["unexplained"])


def test_a_users_family_names_facets_and_can_be_examined(polywh, folder):
    instance = sample("steady", 3)
    odd = pw.find_facets(instance).where(["unexplained"])[0].inequality
    source = (
        f"import polywh\nclass Odd(polywh.Family):\n    name = 'odd'\n    def members(self):\n        yield '{odd}'\n"
    )
    (folder / "odd.py").write_text(source)
    pw.write_instance(instance, "three.toml")
    run = polywh("facets", "three.toml", "--families", "odd.py", "--family", "odd", "--json").json
    assert [facet["text"] for facet in run["facets"]] == [str(odd)]

    class Covers(pw.Family):
        def members(self):
            yield "x1 <= min(x1, 2*w1) + min(y1, z1)"
            yield "y1 <= z1"

    assert pw.examine_family(sample("equal", 1), Covers).complete
    assert [str(facet.inequality) for facet in pw.examine_family(sample("equal", 2), "ramp").missing] == ["y1 <= z1"]
    assert not pw.examine_family(sample("equal", 2), "complementarity", "P2").complete
