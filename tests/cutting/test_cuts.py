import doctest
import random
import re

import highspy
import pytest
from helpers import MODELS, ROOT, seeded

import polywh as pw
from experiments.samples import sample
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


def test_the_examples_in_the_docs(polywh, folder):
    def block(page, language):
        return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]

    example = doctest.DocTestParser().get_doctest(block("cuts.md", "pycon"), {}, "cuts.md", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 3)
    command, _, output = block("facets.md", "console").partition("\n")
    assert polywh(*command.split()[2:]).out == output
    (folder / "mine.py").write_text(block("cuts.md", "python"))
    pw.write_instance(pw.Instance(s0=1, Us=3, buy_price=9, sell_price=[0, 5], sell_fixed_cost=3), "late.toml")
    run = polywh("cuts", "late.toml", "--families", "mine.py", "--family", "sales-from-stock", "--json")
    assert [cut["text"] for cut in run.json["cuts"]] == ["y2 <= x1 + z2"]
