"""Model files: the rows as they are written, their formulation, and the warehouse as one of them."""

import pickle
import random
from fractions import Fraction
from itertools import product

import pytest
from helpers import MODELS, seeded

import polywh as pw
from polywh.formats.models import examples
from polywh.model import encoding

TANK = {
    "continuous": ["fill", "level"],
    "binary": ["open"],
    "parameters": ["use"],
    "constants": ["size"],
    "given": ["use <= size"],
    "start": {"level": 0},
    "rows": ["level[t] = level[t-1] + fill[t] - use[t]", "fill[t] <= size*open[t]", "level[t] <= size"],
    "minimize": "7 + sum(5*open + level)",
    "data": {"use": [1, 3, 2], "size": 4},
}


def tank(**changes):
    return pw.PeriodModel(**TANK | changes)


@pytest.mark.parametrize(
    ("name", "data", "counts", "optimum"),
    [
        ("lot-sizing", {"d": [11, 37, 23, 41], "unit_cost": 0, "setup_cost": 30, "holding_cost": 0.5}, (27, 13), 99),
        ("min-up-down", {"profit": [4, -6, 5, -7, 6, -2], "startup_cost": 1}, (14, 13), 3),
        (
            "ramping",
            {"low": 2, "high": 11, "rise": 3, "first": 4, "price": [-1, 2, 3], "running_cost": 9},
            (27, 15),
            13,
        ),
        (
            "battery",
            {"initial": 2, "capacity": 6, "rate": 4, "retention": 0.99, "efficiency": 0.9, "price": [-5, -8, 20]},
            (35, 51),
            Fraction(33997, 297),
        ),
    ],
)
def test_counts_and_optima_that_were_computed_independently(name, data, counts, optimum):
    model = pw.read_model(name).with_data(**data)
    plan = pw.solve(model)
    assert (len(pw.vertices(model)), len(pw.find_facets(model))) == counts
    assert (plan.objective, plan.status) == (optimum, "optimal")


@pytest.mark.parametrize("name", examples())
def test_an_example_survives_a_round_trip(name, folder):
    model = pw.read_model(name)
    pw.export(model, "copy.toml")
    assert pw.read_model("copy.toml") == model == pickle.loads(pickle.dumps(model))


@pytest.mark.parametrize("model", MODELS)
def test_an_exported_warehouse_has_the_same_vertices_and_optimum(model, folder):
    lossy = pw.Instance(s0=1, Us=[3, 2], Ux=2, price=[-1, 4], charge_efficiency="4/5", discharge_efficiency="1/2")
    for instance in [lossy, *seeded("lower-bounds", 2), *seeded("vendors", 1, 1)]:
        pw.export(instance, model, "own.toml")
        own, expected = pw.read_model("own.toml"), pw.vertices(instance, model)
        assert pw.vertices(own).project(expected.variables) == expected
        assert pw.solve(own).objective == pw.solve(instance, model).objective


@pytest.mark.parametrize("members", [512, 1])
@pytest.mark.parametrize("seed", range(4))
def test_the_formulation_has_the_plans_of_the_rows_as_written(seed, members, monkeypatch):
    monkeypatch.setattr(encoding, "MAX_MEMBERS", members)
    rng = random.Random(seed)

    def side():
        return " + ".join(f"{rng.randint(-2, 2)}*{rng.choice(['a[t]', 'b[t]', 'a[t-1]', 'b[T]'])}" for _ in range(2))

    rows = [f"{side()} = 0 or {side()} <= 0 and {side()} >= -1 or {side()} >= 2", "a[t] = 0 or b[t] = 0"]
    rows.append(f"sum(max({side()}, {side()}) for t in 1..T) <= 2")
    model = pw.PeriodModel(binary=["a", "b"], start={"a": 1}, rows=rows, data={"T": 2})
    plans = [p for p in product((0, 1), repeat=4) if model.violation(dict(zip(model.meanings, p))) is None]
    for mixed_integer in (False, True):
        assert list(pw.integer_hull(model.formulation(mixed_integer)).vertices.rows) == plans


def test_a_choice_between_continuous_rows():
    rows = ["p[t] = 0 or 2 <= p[t] <= 3", "p[t] <= 5", "sum(p) <= 7/2"]
    model = pw.PeriodModel(continuous=["p"], rows=rows, maximize="sum(p)", data={"T": 2})
    assert pw.solve(model).objective == 3 and pw.vertices(model).rows == ((0, 0), (0, 3), (3, 0))
    with pytest.raises(pw.InputError, match="no row bounds p1"):
        model.replace(rows=["p[t] = 0 or p[t] >= 2"]).formulation()


def test_free_variables_and_names_that_end_in_digits():
    model = pw.PeriodModel(continuous=["x1", "x2"], free=["x2"], rows=["abs(x2[t]) + x1[t] <= 1"], data={"T": 1})
    found = pw.vertices(model)
    assert found.variables == ("x1_1", "x2_1") and found.rows == ((0, -1), (0, 1), (1, 0))
    assert pw.examine(model, "x1_1 <= x2[1] + 1").facet


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rows": ["levl[t] <= size"]}, "row 1: .*column 1: unknown name 'levl'; did you mean 'level'"),
        ({"start": {}}, r"row 1: .*level\[0\] at t = 1, before period 1.*`start`"),
        ({"rows": ["fill[t] <= 1", "fill[t+1] <= 1"]}, "row 2: .*beyond T = 3"),
        ({"rows": ["fill[t]*open[t] <= 1"]}, "row 1: .*product of two variables"),
        ({"rows": ["fill <= size"]}, "row 1: .*needs an index"),
        ({"rows": ["fill[t] < size"]}, "row 1: .*cannot have <"),
        ({"rows": ["__import__('os') <= 1"]}, "row 1: .*unexpected '_'"),
        ({"data": {"use": [1, 5], "size": 4}}, "given: the data break 'use <= size' at t = 2"),
        ({"data": {"use": [1, -1], "size": 4}}, "data: use, period 2: must not be negative"),
        ({"data": {"T": 3, "use": [1, 2], "size": 4}}, "T is 3, but use has 2 entries"),
        ({"data": {"use": [1]}}, "size has no value"),
        ({"data": {"use": 1, "size": 4}}, "number of periods is unknown"),
        ({"data": {"use": [1], "size": [4]}}, "only `parameters` take a list"),
        ({"data": {"maximize": "1"}}, r"above \[data\]"),
        ({"given": ["fill <= size"]}, "fill is a variable"),
        ({"start": {"level": 0, "open": 2}}, "start: open: a binary"),
        ({"constants": ["size", "use"]}, "declared in parameters already"),
        ({"constants": ["size", "fill2"]}, "also what output calls"),
        ({"constants": ["size", "T"]}, "word of the row language"),
        ({"maximize": "1"}, "keep one"),
        ({"minimize": "sum(max(fill, level))"}, "minimize: .*not linear"),
        ({"format_version": 2}, "newer"),
    ],
)
def test_a_slip_is_named(changes, message):
    with pytest.raises(pw.InputError, match=message):
        tank(**changes).formulation()


def test_a_model_prints_as_mathematics():
    assert "subject to  level[t] = level[t-1] + fill[t] - use[t] for t in 1..T" in repr(tank())
    assert r"\mathit{fill}_{t} \le \mathit{size}\,\mathit{open}_{t} && 1 \le t \le T" in tank().latex()


def test_what_needs_the_warehouse_says_so():
    with pytest.raises(pw.InputError, match="needs a warehouse instance"):
        pw.stock_levels(tank())


def test_solving_without_a_useful_guess(monkeypatch):
    best = min(7 + sum(5 * p[f"open{t}"] + p[f"level{t}"] for t in (1, 2, 3)) for p in pw.vertices(tank()))
    assert pw.solve(tank()).objective == best
    monkeypatch.setattr("polywh.solving.models._Search.follow", lambda *_: False)
    assert (pw.solve(tank()).objective, pw.solve(tank()).status) == (best, "optimal")


@pytest.mark.parametrize("unit", [Fraction(1, 10**12), 10**18])
def test_the_optimum_is_exact_in_any_unit(unit):
    scaled = tank(minimize="sum(5*size*open/4 + level)", data={"use": [unit, 3 * unit, 2 * unit], "size": 4 * unit})
    assert pw.solve(scaled).objective == (pw.solve(tank()).objective - 7) * unit


def test_an_optimum_that_only_floats_vouch_for_says_so(monkeypatch):
    monkeypatch.setattr("polywh.solving.models.MAX_CONFIRMED", 0)
    assert pw.solve(tank(minimize="sum(t*fill[t] + level[t] for t in 1..T)")).status == "optimal"  # by multipliers
    plan = pw.solve(tank())
    assert (
        plan.status == "feasible"
        and "not confirmed" in repr(plan)
        and plan.float_bound == pytest.approx(plan.objective)
    )


def test_infeasible_and_unbounded_models():
    assert pw.solve(tank(rows=[*TANK["rows"], "sum(open) <= 1"])).status == "infeasible"
    with pytest.raises(pw.InputError, match="unbounded"):
        pw.solve(tank(rows=TANK["rows"][:1], minimize="-sum(level)"))
