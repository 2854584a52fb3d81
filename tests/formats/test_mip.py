"""Exports: three solvers must find polywh's optimum in them, and polywh must read them back exactly."""

import random
import re
import subprocess
from fractions import Fraction

import highspy
import pytest
from helpers import MODELS, needs, seeded

import polywh as pw
from experiments.samples import sample
from polywh.formats.exchange import write_model


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


def by_cbc(path):
    subprocess.run(["cbc", path, "solve", "solution", out := path.with_name("cbc")], capture_output=True, timeout=60)
    head = out.read_text().splitlines()[0]
    out.unlink()
    return None if "nfeasible" in head else float(re.fullmatch(r"Optimal - objective value (\S+)", head)[1])


def by_glpk(path):
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", out := path.with_name("glpk")]
    run = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE", run.stdout):
        return None
    return float(re.search(r"OPTIMAL\nObjective: +\w+ = (\S+)", out.read_text())[1])


OTHERS = [pytest.param(by_cbc, marks=needs("cbc")), pytest.param(by_glpk, marks=needs("glpsol"))]


def assert_solved(solver, instance, model, path, extended=False):
    notes = pw.export(instance, model, path, extended)
    sign = -1 if any("minus the profit" in note for note in notes) else 1
    ours = pw.solve(instance, model).objective
    assert solver(path) == (None if ours is None else pytest.approx(sign * float(ours), rel=1e-7, abs=1e-5)), instance


def awkward_stores(count):
    rng = random.Random(12)
    for number in range(count):
        digits = (5, 5, 7, 16)[number % 4]
        loss = Fraction(rng.randrange(85 * 10 ** (digits - 2), 10**digits), 10**digits)
        size = rng.choice([1, 1, Fraction(1, 3), 1000, Fraction(1, 70)])
        prices = [Fraction(rng.randint(-500, 9000), rng.choice([100, 100, 300])) for _ in range(10)]
        bounds = {"s0": 10 * size, "Us": 100 * size, "Ux": 25 * size, "Uy": 30 * size}
        yield pw.Instance(
            **bounds, price=prices, buy_fixed_cost=size, charge_efficiency=loss, discharge_efficiency=loss
        )


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_highs_finds_our_optimum(tmp_path, model, extended, ending):
    for instance in seeded("mixed", 12, 3) + seeded("convex", 3 * extended):
        assert_solved(by_highs, instance, model, tmp_path / f"model.{ending}", extended)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("solver", OTHERS)
def test_cbc_and_glpk_find_our_optimum(tmp_path, solver, ending):
    for number, (instance, model) in enumerate(zip(seeded("mixed", 12, 3), MODELS * 2)):
        assert_solved(solver, instance, model, tmp_path / f"model.{ending}", number >= len(MODELS))


@pytest.mark.parametrize("count", [8, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("solver", [by_highs, *OTHERS])
def test_awkward_numbers(tmp_path, solver, ending, count):
    for instance in awkward_stores(count):
        assert_solved(solver, instance, "IP2", tmp_path / f"model.{ending}")


def test_rows_are_exact_and_near_one(tmp_path):
    instance = pw.Instance(T=2, s0="1/3", Us=9, charge_efficiency=0.91237, discharge_efficiency=0.93001)
    assert pw.export(instance, "IP1", tmp_path / "model.lp") == []
    read = pw.read_model(tmp_path / "model.lp").rows
    for label, row in pw.formulation(instance, "IP1").rows.items():
        assert read[label].primitive() == row.primitive()
        assert all(Fraction(1, 2) < abs(value) <= 10 for value in read[label].coefficients.values())


def test_the_file_and_the_user_are_told(polywh, folder):
    (folder / "odd.toml").write_text('T = 1\nUs = "1234567890123456789012345/7"\nUy = 1\nUx = 2e7\nprice = "1/3"\n')
    run = polywh("export", "odd.toml", "-o", "odd.mps", "--json")
    for words in (
        "minus the profit",
        "17 digits are numbers in the rows",
        "coefficients of",
        "infinity",
        "millionfold",
    ):
        assert words in run.err and words in (folder / "odd.mps").read_text() and words in str(run.json["notes"])
    assert "row upper_s1 is rounded" in polywh("facets", "odd.mps").err


LOSSY = pw.Instance(T=2, s0="1/3", Us="7/3", Ux=1, charge_efficiency=0.92195, discharge_efficiency=0.123456789)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("model", MODELS)
def test_a_model_read_back_has_its_instances_facets(tmp_path, model, ending):
    small = [each for each in seeded("mixed", 6) if len(each.vendors) == 1 or each.T == 1]
    for instance in [LOSSY, pw.Instance(T=1, s0=10**17 + 1, Us=10**18), *small]:
        pw.export(instance, model, path := tmp_path / f"model.{ending}")
        assert str(pw.read_polyhedron(path)) == str(pw.hull(instance, model)), instance


@pytest.mark.slow
@pytest.mark.parametrize("model", ["P1", "P2"])
@pytest.mark.parametrize(("name", "T"), [("steady", 3), ("varying", 3), ("equal", 4)])
def test_longer_models_read_back(tmp_path, name, T, model):
    pw.export(sample(name, T), model, path := tmp_path / "model.lp")
    assert pw.read_polyhedron(path).facets == pw.hull(sample(name, T), model).facets


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("solver", [by_highs, *OTHERS])
@pytest.mark.parametrize("minimize", [False, True])
def test_free_variables_integers_the_sense_and_a_constant_are_kept(tmp_path, solver, ending, minimize):
    e, n, on = map(pw.variable, ("e1", "inflow1", "on1"))
    rows = [e + n >= -2, 2 * n <= 7 * on, n >= 0, pw.Inequality({}, 1)]
    stated = {"objective": {"e1": -1, "on1": -1}, "integers": ["inflow1"], "minimize": minimize, "offset": 10}
    problem = pw.Formulation(("e1", "inflow1", "on1"), rows, ["on1"], **stated)
    write_model(problem, path := tmp_path / f"model.{ending}")
    assert solver(path) == pytest.approx(-14 if minimize or ending == "mps" else 14)
    read = pw.read_model(path)
    assert (read.objective, read.offset) == (problem.objective, 10)
    assert pw.integer_hull(read).project(problem.variables) == pw.integer_hull(problem)
