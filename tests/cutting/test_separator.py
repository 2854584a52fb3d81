import random
from fractions import Fraction

import highspy
import pytest
from helpers import MODELS, seeded

import polywh as pw
from experiments import highs
from experiments.benchmarks import cuts as benchmark
from experiments.samples import hourly_prices, sample
from polywh.cutting.separator import for_a_solver
from polywh.families.catalogue.space import Space


def drawn(T, seed, **bounds):
    rng = random.Random(seed)
    ranges = {"price": (1, 20), "buy_fixed_cost": (10, 40), "sell_fixed_cost": (10, 40)}
    costs = {key: [rng.randint(*ends) for _ in range(T)] for key, ends in ranges.items()}
    return pw.Instance(**{"s0": 3, "Us": 10, "Ux": 4, "Uy": 7} | bounds, **costs)


def rounds(problem, separate, most=40, noise=0.0):
    """The first and the last bound of a user's own loop, and all its cuts."""
    solver, rng, cuts, bounds = highs.loaded(problem), random.Random(0), [], []
    solver.setOptionValue("solve_relaxation", True)
    for _ in range(most):
        bounds.append(highs.optimum(solver))
        point = {n: v + noise * rng.uniform(-1, 1) for n, v in zip(problem.variables, solver.getSolution().col_value)}
        if not (found := separate(point)):
            break
        for cut in found:
            assert cut.slack(point) < 0
            highs.add_row(solver, problem.variables, cut)
        cuts += found
    return bounds[0], bounds[-1], cuts


def is_valid(instance, model, cut):
    return pw.maximize(instance, model, cut.coefficients).objective <= cut.rhs


def test_forty_rounds_close_nine_tenths_of_the_gap_over_two_days():
    closed = gap = 0
    for seed, model in enumerate(["IP1", "IP2"] * 2):
        instance = drawn(48, seed)
        first, last, cuts = rounds(pw.formulation(instance, model), pw.separator(instance, model), noise=1e-10)
        closed, gap = closed + first - last, gap + first - pw.solve(instance, model).objective
        assert all(is_valid(instance, model, cut) for cut in cuts[::10])
    assert 0.9 <= closed / gap <= 1 + 1e-6


@pytest.mark.parametrize("model", MODELS)
def test_cuts_at_any_point_are_valid(model):
    rng = random.Random(0)
    for instance in (each.replace(payoff=None) for each in seeded("mixed", 10, max_T=6)):
        separate = pw.separator(instance, model, "default", effort=rng.randint(1, 3), max_cuts=4)
        if pw.solve(instance, model).objective is not None:
            a, b = pw.random_vertices(instance, model, 2)
            cuts = separate({name: float(a[name] + b[name]) / 2 * rng.uniform(0.6, 1.01) for name in a})
            assert len(cuts) <= 4 and all(is_valid(instance, model, cut) for cut in cuts)
            assert separate({name: float(value) for name, value in a.items()}) == []


@pytest.mark.parametrize("loss", ["0.92195", "0.92195444572928873100022742817628"])
def test_cuts_with_losses_are_valid_as_floats_of_a_usable_size(loss):
    instance = drawn(12, 1, Us="13.537", Ux="4.219", charge_efficiency=loss, discharge_efficiency=loss)
    first, last, cuts = rounds(pw.formulation(instance, "IP2"), pw.separator(instance, "IP2"), 4, noise=1e-7)
    assert last < first and any(cut.rhs.denominator > 1 for cut in cuts)
    for cut in cuts:
        assert is_valid(instance, "IP2", cut) and all(float(v) == v for v in (*cut.coefficients.values(), cut.rhs))
        assert all(1e-5 <= abs(value) <= 1e5 for value in cut.coefficients.values())


def test_rounding_only_weakens_a_row():
    rng, space = random.Random(0), Space(dict.fromkeys("xywf", 1))
    for _ in range(200):
        row = pw.Inequality({name: rng.randint(-9, 9) * 7 ** rng.randint(0, 20) for name in "xywf"}, 7**15)
        usable = for_a_solver(row, space, binaries="w", free="f")
        for point in (
            {"x": rng.randint(0, 9), "y": rng.randint(0, 9), "w": w} for w in (0, 1) if row.coefficients.get("f")
        ):
            point["f"] = Fraction(row.slack(point | {"f": 0}), row.coefficients["f"])
            assert usable.holds_at(point)


def test_slips_are_named():
    store = sample("steady", 2)
    separate = pw.separator(store, names={"x1": "first"})
    point = dict.fromkeys(separate.variables, 0.0)
    for call, message in (
        (lambda: separate({"x1": 0}), "no value for first"),
        (lambda: separate(point | {"s2": float("nan")}), "s2 is nan"),
        (lambda: separate(point | {"s2": None}), "s2 is None"),
        (lambda: separate([0.0] * 10), "a dict"),
        (lambda: pw.separator(store, names={"first": "x1"}), "the keys are polywh's names"),
        (lambda: pw.separator(store, names={"x1": "x2"}), "both called 'x2'"),
        (lambda: pw.separator(store, effort=4), "1, 2 or 3"),
        (lambda: pw.separator(store, max_cuts=0), "positive"),
        (lambda: pw.separator(store, families="found.toml"), "read_families"),
        (lambda: pw.separator(pw.read_model("lot-sizing")), "needs a family"),
        (lambda: pw.separator(pw.read_model("lot-sizing"), families=["ramp"]), "needs a warehouse"),
        (lambda: pw.add_to_highs(highspy.Highs(), separate), "no variables called 'first'"),
    ):
        with pytest.raises(pw.InputError, match=message):
            call()


def test_a_model_files_cuts_are_confirmed_unless_trusted():
    class NextDemand(pw.Family):
        def members(self):
            yield "x[t] <= d[t]*y[t] + s[t]"

    class Wrong(pw.Family):
        def members(self):
            yield "x[t] <= d[t]*y[t]"

    model = pw.read_model("lot-sizing")
    first, last, cuts = rounds(model.formulation(), pw.separator(model, families=[NextDemand]))
    assert first > last and all(pw.examine(model, cut).valid for cut in cuts)
    point = dict.fromkeys(model.meanings, 0.5) | {"x1": 120}
    with pytest.raises(pw.InputError, match="cuts off a plan"):
        pw.separator(model, families=[Wrong])(point)
    assert pw.separator(model, families=[Wrong], trust=True)(point)


@pytest.mark.parametrize("solver", benchmark.SOLVERS)
def test_branch_and_cut_keeps_the_optimum_of_coupled_stores(monkeypatch, solver):
    monkeypatch.setattr(benchmark, "GAP", 0.0)
    fleet, solve = benchmark.stores(hourly_prices(99), 2, 12, 0), benchmark.SOLVERS[solver]
    plain, strong = solve(fleet, False), solve(fleet, True)
    assert plain.best > 0 and strong.best == pytest.approx(plain.best) == strong.bound
