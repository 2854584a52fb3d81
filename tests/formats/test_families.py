"""Family files, and what the commands do with them."""

import random

import highspy
import pytest
from known_hulls import KNOWN

import polywh as pw
from polywh.families import confirming
from polywh.families.written import FamilyText, family_of
from polywh.formats.families import read_families, write_families

COVER = "sum(max(x[t] - (U - s0)*w[t], 0) for t in 1..l) <= sum(min(y[t], s0*z[t]) for t in 1..l) for l in 1..T"


def test_a_file_is_read_as_it_was_written(folder):
    families = [FamilyText(COVER, 'a "cover"', ("s0 <= U", "U = 3"), "proved"), FamilyText("y[t] <= s[t-1]")]
    write_families(families, "found.toml")
    first, second = read_families("found.toml")
    assert (first.written, second.name, second.sentence) == (families[0], "found-2", "y[t] <= s[t-1]")
    write_families([], "none.toml")
    assert read_families("none.toml") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs `rows`"),
        ("format_version = 2\nrows = []", "reads version 1"),
        ('row = ["x1 <= 1"]', "a list `rows`"),
        ("rows = [1]", "rows: expected a list of texts"),
        ('families = ["x1 <= 1"]', "is called `rows`"),
        ('binary = ["on"]\nrows = []', "looks like a model file"),
        ('[[families]]\nname = "a"', "family 1: it needs a row"),
        ('[[families]]\ntext = "x1 <= 1"\nname = "ramp"', "has the name 'ramp'"),
        ('[[families]]\ntext = "x1 <= 1"\nname = "a"\n' * 2, "family 2: an earlier family"),
        ('rows = ["x1 <= 3", "x1 <= (1"]', "family 2: 'x1 <= (1'"),
        ('rows = ["q[t] <= 3"]', "family 1: 'q[t] <= 3', column 1: unknown name"),
        ('rows = ["x[t+1] <= 3"]', "beyond T = 2"),
        ('given = "U >= 4"\nrows = ["x[t] <= 3"]', "family 1: the data break its hypothesis 'U >= 4'"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(polywh, folder, text, cause):
    (folder / "bad.toml").write_text(text)
    run = polywh("export", "equal.toml", "--families", "bad.toml", "-o", "out.lp")
    assert run.status == 2 and "bad.toml" in run.err and cause in run.err
    assert not (folder / "out.lp").exists()


def test_facets_are_named_by_a_family_file(polywh, folder):
    model, rows = KNOWN["lot-sizing"]
    pw.export(model.with_data(T=4), "model.toml")
    write_families(map(FamilyText, rows), "found.toml")
    without, named = (polywh("facets", "model.toml", *more, "--json").json for more in ([], ["--families=found.toml"]))
    missing = [facet["family"] == "unexplained" for facet in without["facets"]]
    assert sum(missing) >= 4 and [facet["family"] for facet in named["facets"]].count("found-1") == sum(missing)


@pytest.mark.parametrize("row", [COVER.replace("s0*z", "(s0 - 1)*z"), "y[t] + s[t] <= U"])
def test_an_invalid_family_is_not_exported_whatever_its_verdict(polywh, folder, row):
    write_families([FamilyText(row, verdict="proved")], "wrong.toml")
    run = polywh("export", "equal.toml", "--families", "wrong.toml", "-o", "out.lp")
    assert run.status == 1 and "'wrong-1' is not valid" in run.err and not (folder / "out.lp").exists()


def test_a_family_need_only_hold_for_the_model_and_the_data(polywh):
    write_families([FamilyText("y[t] + s[t] <= 3")], "own.toml")
    run = polywh("export", "equal.toml", "--model", "IP2", "--families", "own.toml", "-o", "out.lp", "--json")
    assert (run.status, run.json["notes"]) == (0, [])


def test_a_family_that_is_too_large_to_check_is_exported_with_a_warning(polywh, monkeypatch):
    monkeypatch.setattr(confirming, "MAX_TERMS", 1)
    write_families([FamilyText("x[t] <= 2")], "wrong.toml")
    run = polywh("export", "equal.toml", "--families", "wrong.toml", "-o", "out.lp")
    assert run.status == 0 and "'wrong-1' may cut off plans: it is not valid for all data" in run.err


def test_an_enormous_range_is_refused_at_once(polywh):
    write_families([FamilyText("x[1] <= 3 + k for k in 1..10^9")], "long.toml")
    run = polywh("export", "equal.toml", "--families", "long.toml", "-o", "out.lp")
    assert run.status == 3 and "narrow its range" in run.err


def test_a_python_family_is_exported_by_its_members(folder):
    class Sales(pw.Family):
        name = "sales"

        def members(self):
            yield "y1 + y2 <= min(y1, s0*z1) + min(y2, s0*z2) + min(x1, (U - s0)*w1)"

    pw.export(pw.read_instance("equal.toml"), "IP1", "strong.lp", relaxation=True, families=[Sales])
    assert list(optima("strong.lp", [{"y2": 1, "z2": -1, "w1": -2}])) == pytest.approx([0])


def optima(path, objectives):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.readModel(str(path))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for objective in objectives:
        for column, name in enumerate(solver.getLp().col_names_):
            solver.changeColCost(column, objective.get(name, 0))
        solver.run()
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        yield solver.getObjectiveValue()


@pytest.mark.parametrize(
    ("name", "T", "count", "kind"),
    [("lot-sizing", 6, 8, "mps"), *(pytest.param(name, 20, 50, "lp", marks=pytest.mark.slow) for name in KNOWN)],
)
def test_the_exported_lp_has_the_integer_optimum(folder, name, T, count, kind):
    model, rng = KNOWN[name][0].with_data(T=T), random.Random(name)
    notes = pw.export(
        model, f"tight.{kind}", relaxation=True, families=[family_of(FamilyText(r)) for r in KNOWN[name][1]]
    )
    assert not any("may cut off" in note for note in notes)
    pw.export(model, "whole.lp")
    pw.export(model, "weak.lp", relaxation=True)
    objectives = [
        {
            name: rng.randint(-12, 12) if each.is_indicator else rng.randint(-6, 6)
            for name, each in model.meanings.items()
        }
        for _ in range(count)
    ]
    assert list(optima(f"tight.{kind}", objectives)) == pytest.approx(whole := list(optima("whole.lp", objectives)))
    assert T < 20 or list(optima("weak.lp", objectives)) != pytest.approx(whole)
