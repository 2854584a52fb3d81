"""The commands on a model file."""

import json
import random
from fractions import Fraction

import pytest

import polywh as pw

RESERVOIR = """
continuous = ["pump", "water"]
binary = ["run"]
parameters = ["need", "price"]
start = { water = 0 }
rows = ["water[t] = water[t-1] + pump[t] - need[t]", "pump[t] <= sum(need[u] for u in t..T)*run[t]"]
minimize = "sum(price*pump + 4*run)"
[data]
need = [2, 7, 3]
price = 1
"""
COVERS = (
    "sum(min(pump[u], sum(need[v] for v in u..l)*run[u]) for u in 1..l) >= sum(need[u] for u in 1..l) for l in 1..T"
)


@pytest.fixture(autouse=True)
def reservoir(folder):
    (folder / "own.toml").write_text(RESERVOIR)
    return pw.read_model("own.toml")


def test_facets_in_the_users_names(polywh, reservoir):
    found = polywh("facets", "own.toml", "--folded", "--T", 4, "--json").json
    assert {position for fold in found["folded"] for position in fold["facets"]} == set(range(found["count"]))
    assert len(found["folded"]) < found["count"]
    assert all(pw.examine(reservoir.with_data(T=4), fold["text"]).valid for fold in found["folded"])
    assert r"\mathit{pump}_{1}" in polywh("facets", "own.toml", "--latex").out
    assert polywh("facets", "own.toml", "--variables", "run", "--periods", "3", "--json").json["count"] == 2


def test_symbolic_facets_stay_facets_with_other_data(reservoir):
    formulas = pw.symbolic_facets(pw.find_facets(reservoir).where(["unexplained"]))
    other = reservoir.with_data(need=[5, 1, 11])
    assert formulas and all(pw.examine(other, str(each)).facet and not each.ambiguous for each in formulas)
    assert formulas[0].validity == "proved valid for all values"


def test_a_users_family_names_its_facets(polywh, folder):
    (folder / "mine.py").write_text(
        "import polywh as pw\nclass Covers(pw.Family):\n    name = 'cover'\n"
        f"    def members(self):\n        yield {COVERS!r}\n"
    )
    before, after = (polywh("facets", "own.toml", "--json", *more).json for more in ([], ["--families", "mine.py"]))
    assert after["families"]["cover"] == before["families"]["unexplained"] and "unexplained" not in after["families"]


def test_inequality(polywh):
    assert polywh("inequality", "own.toml", COVERS).status == 0
    assert polywh("inequality", "own.toml", COVERS.replace("u..l", "u..l-1"), "--T", 2).status == 1


def test_each_point_is_cut_off_or_combined(polywh, folder, reservoir):
    rng, hull, answers = random.Random(0), pw.hull(reservoir), set()
    for _ in range(8):
        a, b, c = rng.sample(list(hull.vertices), 3)
        step = Fraction(rng.randint(-1, 2), 4)
        point = {name: (a[name] + b[name]) / 2 * (1 - step) + step * c[name] for name in a}
        (folder / "p.json").write_text(json.dumps({name: str(value) for name, value in point.items()}))
        answer = polywh("separate", "own.toml", "p.json", "--json").json
        answers.add(answer["inside"])
        if answer["inside"]:
            terms = [(Fraction(each["weight"]), pw.Point(each["vertex"])) for each in answer["combination"]]
            assert {name: sum(weight * vertex[name] for weight, vertex in terms) for name in point} == point
        else:
            cut = pw.Inequality.from_json(answer["cut"])
            assert not cut.holds_at(point) and hull.violator(cut) is None
    assert answers == {True, False}


def test_a_point_of_an_unbounded_hull_needs_a_ray():
    model = pw.PeriodModel(continuous=["x"], rows=["x[t] >= 1"], data={"T": 1})
    assert pw.separate(model, {"x1": 3}).ray == {"x1": 2}
    assert not pw.examine(model, "max(x1, 2) <= 9").valid


def test_prices_and_horizons(polywh, folder):
    (folder / "prices.csv").write_text("price\n1\n9\n1\n5\n")
    assert "T is 4, but need has 3" in polywh("solve", "own.toml", "--prices", "prices.csv").err
    run = polywh("solve", "own.toml", "--prices", "prices.csv", "--T", 4, "--json", "-o", "plan.csv")
    assert run.json["objective"] == "18" and "need are repeated to T = 4" in run.err
    assert (folder / "plan.csv").read_text().startswith("t,pump,water,run\n1,14,12,1\n")
    assert polywh("vertices", "long.toml", "--T", 2, "--json").json["count"] == 17


def test_the_export_has_the_same_hull(polywh, reservoir):
    assert polywh("export", "own.toml", "-o", "own.lp").status == 0
    assert polywh("compare", "own.toml", "--against", "own.lp").status == 0
    assert polywh("compare", "own.toml", "--against", "relaxation").status == 1


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("levels own.toml", "needs a warehouse instance"),
        ("verify own.toml", "needs a warehouse instance"),
        ("facets own.toml --model IP1", "--model needs an instance"),
        ("solve own.toml --gap 1", "needs a warehouse instance"),
        ("export own.toml --extended -o out.lp", "no model file has"),
        ("facets lotsizing", "the examples are battery, lot-sizing"),
    ],
)
def test_what_needs_the_warehouse_says_so(polywh, command, cause):
    run = polywh(*command.split())
    assert run.status == 2 and cause in run.err


def test_a_slip_is_one_line_with_the_file_and_the_row(polywh, folder):
    (folder / "own.toml").write_text(RESERVOIR.replace("start = { water = 0 }", ""))
    run = polywh("vertices", "own.toml")
    assert run.status == 2 and run.err.startswith("polywh: own.toml: row 1: ") and run.err.count("\n") == 1
