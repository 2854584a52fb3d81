import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import highspy
import pytest
from helpers import MODELS, seeded

import polywh as pw
from experiments.samples import sample
from polywh.cutting import loop, referee
from polywh.cutting.relaxation import scaled_highs
from polywh.families.catalogue import submodular


def priced(instance, seed=0):
    rng = random.Random(seed)
    ranges = {"buy_price": (1, 20), "sell_price": (1, 20), "buy_fixed_cost": (0, 15), "sell_fixed_cost": (0, 15)}
    return instance.replace(**{key: [rng.randint(*ends) for _ in range(instance.T)] for key, ends in ranges.items()})


def solved(path, relaxed):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solve_relaxation", relaxed)
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue() * (-1 if path.suffix == ".mps" else 1)


@pytest.mark.parametrize(("model", "ending"), [("IP1", "lp"), ("IP2", "mps")])
def test_the_written_model_has_the_bound_and_keeps_the_optimum(tmp_path, model, ending):
    instance, path = priced(sample("steady", 8)), tmp_path / f"strong.{ending}"
    found = pw.cuts(instance, model, ["reachable-bound", "complementarity", "flow-cover"])
    pw.write_cuts(found, path)
    assert found.optimum == pw.solve(instance, model).objective and 0 < found.gap_closed <= 1
    assert solved(path, relaxed=True) == pytest.approx(found.bound)
    assert solved(path, relaxed=False) == pytest.approx(float(found.optimum))
    assert all(pw.examine(instance, cut.inequality, model).valid for cut in found.cuts)
    assert sum(share.cuts for share in found.families) == len(found.cuts)


def test_exact_cuts_are_facets_and_close_the_gap():
    instance = priced(sample("varying", 4), seed=1)
    found = pw.cuts(instance, "IP2", ["exact"])
    assert found.gap_closed == pytest.approx(1) and found.cuts
    assert all(pw.examine(instance, cut.inequality, "IP2").facet for cut in found.cuts)


def test_the_command(polywh, folder):
    pw.write_instance(priced(sample("steady", 5)), "priced.toml")
    run = polywh("cuts", "priced.toml", "--model", "IP2", "-o", "strong.lp", "--json")
    assert run.status == 0 and run.json["relaxation"] > run.json["bound"] >= int(run.json["optimum"]) - 1e-6
    assert {cut["family"] for cut in run.json["cuts"]} <= {family["name"] for family in run.json["families"]}
    assert "bound" in run.json["floating_point"] and "cut_1:" in (folder / "strong.lp").read_text()
    assert "no gap" in polywh("cuts", "varying.toml").out
    assert "did you mean 'ramp'" in polywh("cuts", "priced.toml", "--family", "ramps").err
    assert "cannot list or separate" in polywh("cuts", "priced.toml", "--family", "mixture").err


MINE = """
import polywh as pw

class FirstSale(pw.Family):
    name = "first-sale"

    def members(self):
        yield {}
"""


def test_a_users_family(polywh, folder):
    (folder / "sale.toml").write_text("T = 1\ns0 = 1\nUs = 3\nsell_price = 5\nsell_fixed_cost = 3\n")

    def run(member, *more):
        (folder / "mine.py").write_text(MINE.format(member))
        return polywh("cuts", "sale.toml", "--families", "mine.py", *more)

    found = run('"y1 <= min(s0*z1, 5)"', "--family", "first-sale", "--json").json
    assert found["gap_closed"] == 1 and [cut["text"] for cut in found["cuts"]] == ["y1 <= z1"]
    assert run('"y1 <= s0*z1"', "--json").json["families"][-1] == {
        "name": "first-sale",
        "alone": 1,
        "together": 1,
        "cuts": 0,
    }
    wrong = run('"2*y1 <= z1"')
    assert wrong.status == 1 and "fails at the plan" in wrong.err and not wrong.out
    for member, message in (
        ("1 / 0", "line 8: ZeroDivisionError"),
        ('"q1 <= 0"', "unknown name"),
        ("3", "no inequality"),
        ("(", "SyntaxError"),
    ):
        failed = run(member)
        assert failed.status == 2 and message in failed.err and ("mine.py" in failed.err or "first-sale" in failed.err)


@pytest.mark.parametrize("error", [1, 9])
def test_a_wrong_family_of_our_own_is_caught(monkeypatch, error):
    monkeypatch.setattr(submodular, "_ranks", lambda _, rooms: submodular.path_ranks(rooms) - error)
    with pytest.raises(pw.EngineError, match="bug in polywh"):
        pw.cuts(priced(sample("steady", 4)), "IP2", ["path-cover"])


def test_what_cannot_be_cut(polywh, folder):
    (folder / "full.toml").write_text("s0 = 5\nUs = [5, 0]\nUy = 1\nprice = 1\n")
    (folder / "convex.toml").write_text('T = 1\nUs = 1\npayoff = "x^2"\n')
    (folder / "huge.toml").write_text('T = 1\nUs = "1e400"\nprice = 1\n')
    runs = [polywh("cuts", f"{name}.toml", "--model", "IP1", "--json") for name in ("full", "convex", "huge")]
    assert [run.status for run in runs] == [1, 2, 3] and runs[0].json["optimum"] is None
    assert polywh("cuts", "varying.toml", "-o", "strong.ine").status == 2


@pytest.mark.parametrize("model", MODELS)
def test_cuts_never_pass_the_optimum(model):
    for seed, instance in enumerate(seeded("mixed", 8, max_T=4)):
        if len(instance.vendors) == 1:
            instance = priced(instance, seed)
        found = pw.cuts(instance.replace(payoff=None), model, alone=False)
        assert found.optimum is None or found.relaxation + 1e-6 >= found.bound >= found.optimum - 1e-6


@pytest.mark.parametrize("name", ["steady", "varying"])
def test_the_default_families_close_the_gap_over_a_day(name):
    two_prices = priced(sample(name, 24))
    assert pw.cuts(two_prices, "IP2", alone=False).gap_closed > 0.95
    assert pw.cuts(two_prices.replace(price=two_prices.p), "IP1", alone=False).gap_closed > 0.95


UNITS = [(Fraction(10) ** a, Fraction(10) ** b) for a, b in ((-9, -9), (12, 12), (-9, 12), (12, -9), (-6, 0))]


def shares(found):
    return found.gap_closed, [share[:3] for share in found.families]


def test_the_shares_do_not_depend_on_the_units():
    def store(amount, money):
        bounds = {key: value * amount for key, value in {"s0": 2, "Us": 8, "Ux": 3, "Uy": 5}.items()}
        prices = [price * money / amount for price in (7, 2, 13, 4, 3, 17, 9, 1, 19)]
        return pw.Instance(**bounds, price=prices, buy_fixed_cost=9 * money, sell_fixed_cost=14 * money)

    families = ["reachable-bound", "window", "flow-cover", "ramp"]
    plain = pw.cuts(store(1, Fraction(1)), "IP1", families)
    assert any(0 < share.alone < 1 for share in plain.families)
    for amount, money in [*UNITS, (Fraction(7, 3), Fraction(1, 11))]:
        found = pw.cuts(store(amount, money), "IP1", families)
        assert shares(found) == shares(plain) and found.optimum == plain.optimum * money
        assert found.relaxation / float(money) == pytest.approx(plain.relaxation)


def test_a_bound_that_a_plan_beats_is_an_error(monkeypatch):
    monkeypatch.setattr(
        loop, "scaled_highs", lambda problem, space: scaled_highs(replace(problem, objective={}), space)
    )
    with pytest.raises(pw.EngineError, match="but a plan reaches"):
        pw.cuts(priced(sample("steady", 4)), "IP1")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_users_own_highs_runs_before_and_after(threads):
    def own_run():
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", threads)
        solver.maximize(solver.addVariable(0, 1))
        return solver.getModelStatus().name

    def session():
        return [(pw.cuts(priced(sample("steady", 4)), "IP1", ["default"]).gap_closed > 0, own_run()) for _ in "12"]

    with ThreadPoolExecutor(1) as fresh:  # where no earlier test has started HiGHS
        assert fresh.submit(session).result() == [(True, "kOptimal")] * 2


def test_a_file_of_families_may_define_a_dataclass(polywh, folder):
    head = "from __future__ import annotations\nimport dataclasses\n@dataclasses.dataclass\nclass Lot:\n    size: int\n"
    (folder / "mine.py").write_text(head + MINE.format('f"y1 <= {Lot(3).size}*z1"'))
    assert polywh("cuts", "varying.toml", "--model", "IP1", "--families", "mine.py").status == 0


L_S = "sum(max(0, x[t] - sum(d[u] for u in t..l)*y[t]) for t in 1..l) <= s[l] for l in 1..T"


def test_a_model_file(polywh, folder):
    (folder / "ls.toml").write_text(f'[[families]]\nname = "l-S"\ntext = "{L_S}"\n')
    found = polywh("cuts", "lot-sizing", "--families", "ls.toml", "-o", "strong.lp", "--json").json
    assert found["relaxation"] < found["bound"] == pytest.approx(int(found["optimum"])) and found["gap_closed"] == 1
    assert found["validity"] == {"l-S": "whole family"} and found["optimum_confirmed"]
    assert solved(folder / "strong.lp", relaxed=True) == pytest.approx(found["bound"])
    assert "No family was given" in polywh("cuts", "lot-sizing").out
    assert polywh("figure", "gap", "lot-sizing", "--families", "ls.toml", "-o", "gap.tex").status == 0
    (folder / "wrong.toml").write_text('rows = ["x[t] <= d[t]*y[t]"]')
    wrong = polywh("cuts", "lot-sizing", "--families", "wrong.toml")
    assert wrong.status == 1 and "cuts off a plan" in wrong.err


class Lots(pw.Family):
    name = "lots"

    def members(self):
        yield "x[t] <= d[t]*y[t] + s[t]"


def test_a_model_files_shares_do_not_depend_on_the_units(monkeypatch):
    def lots(amount, money):
        costs = {"unit_cost": 2 * money / amount, "holding_cost": money / amount, "setup_cost": 90 * money}
        return pw.read_model("lot-sizing").with_data(d=[d * amount for d in (17, 30, 11, 25, 23, 9, 28)], **costs)

    plain = pw.cuts(lots(1, Fraction(1)), families=[Lots])
    assert 0 < plain.gap_closed < 1 and plain.validity == {"lots": "each cut"}
    monkeypatch.setattr(referee, "unconfirmed", lambda families: ["the solvers gave up"])
    for amount, money in UNITS[:3]:
        found = pw.cuts(lots(amount, money), families=[Lots])
        assert shares(found) == shares(plain) and found.optimum == plain.optimum * money
    assert found.validity == {"lots": "trust"} and "taken on trust" in repr(found)
