import random
from dataclasses import replace

import highspy
import pytest

import polywh as pw
from polywh.discovery import discovering
from polywh.discovery.completeness import prove_complete
from polywh.discovery.search import conditions, growing
from polywh.model.period_model import PeriodModel
from polywh.model.warehouse_rows import as_period_model
from polywh.rows.folded import FoldedRow

LOTS = PeriodModel(
    binary=["k"],
    continuous=["left", "u"],
    parameters=["l"],
    start={"left": 0},
    rows=["left[t] = left[t-1] + u[t] - l[t]", "u[t] <= sum(l[j] for j in t..T)*k[t]", "left[T] = 0"],
)
"""Lot-sizing without data, in names that the printed indices must avoid."""
UNIT = PeriodModel(
    binary=["on"],
    constants=["up"],
    start={"on": 0},
    rows=["on[t] - on[t-1] <= on[k] for t in 1..T, k in t+1..min(t+up-1, T)"],
    data={"up": 3},
)
RAMP = PeriodModel(
    continuous=["p"],
    binary=["on"],
    constants=["top", "step"],
    start={"p": 0, "on": 0},
    rows=["p[t] <= top*on[t]", "p[t] <= p[t-1] + step"],
    data={"top": 5, "step": 3},
)


def members(model, text):
    rows = [row for _, row in model.expand(text)]
    return [member for row in rows for member in (row.members() if isinstance(row, FoldedRow) else [row])]


def assert_counts_are_true(model, found):
    """By listing every member, which `discover` never does."""
    model = model.with_data(T=found.tested_at)
    hull, stated = pw.integer_hull(model.formulation()), model.formulation().rows.values()
    left = set(hull.facets) - {hull.canonical(half) for row in stated for half in row.halves()}
    for family in found.families:
        rows = members(model, family.text)
        assert all(hull.violator(row) is None for row in rows)
        held = set(hull.facets) & set(map(hull.canonical, rows))
        assert family.facets == len(held)
        left -= held
    assert (found.facets, found.unexplained) == (len(hull.facets), len(left))


def test_lot_sizing_gives_the_l_s_rows():
    found = pw.discover(LOTS, max_T=5)
    [family] = found.families
    assert family.text == "sum(max(u[t] - sum(l[v] for v in t..i)*k[t], 0) for t in 1..i) <= left[i] for i in 1..T"
    assert (family.verdict, family.horizon, family.given) == ("proved", "all", ())
    assert (found.learned_to, found.tested_at, found.unexplained, found.complete) == (4, 5, 0, 5)
    assert found.chosen and r"\sum_{t=1}^{i} \max(" in found.latex()
    assert_counts_are_true(LOTS.with_data(l=[4, 9, 2]), found)


def test_a_family_that_needs_a_condition_prints_one():
    found = pw.discover(RAMP, max_T=3)
    assert_counts_are_true(RAMP, found)
    conditional = [family for family in found.families if family.given]
    assert conditional and all(family.verdict == "proved" for family in found.families)
    for family in conditional:
        assert not any(" = " in each for each in family.given) and f"if {family.given[0]}" in family.status
        assert pw.prove_row(family.text, RAMP).verdict == "refuted"


def test_a_family_that_is_not_proved_says_so_and_completes_nothing(monkeypatch):
    prove = conditions.prove_row

    def undecided(*arguments, **options):
        return replace(prove(*arguments, **options), verdict="undecided", horizon=3, reason="no invariant")

    monkeypatch.setattr(conditions, "prove_row", undecided)
    found = pw.discover(UNIT, max_T=6)
    assert {(family.verdict, family.horizon) for family in found.families} == {("sampled", 3)}
    assert found.complete == 6 and "only sampled" in str(found) and "proved by" not in str(found)


def test_a_row_that_fails_beyond_the_listed_horizons_is_refuted_and_replaced():
    model = PeriodModel(binary=["a"], rows=["2*a[t] + 2*a[t-1] <= 3 for t in 2..min(4, T)"])
    found = pw.discover(model, max_T=4)
    assert found.families and all(family.verdict == "proved" for family in found.families)
    assert pw.prove_row("a[t-1] + a[t] <= 1 for t in 2..T", model).verdict == "refuted"
    longer = model.with_data(T=7)
    hull = pw.integer_hull(longer.formulation())
    assert all(hull.violator(row) is None for family in found.families for row in members(longer, family.text))


def test_a_search_that_believes_anything_prints_no_wrong_row(monkeypatch):
    monkeypatch.setattr(growing.Validity, "_passes", lambda *_: True)
    assert_counts_are_true(UNIT, pw.discover(UNIT, max_T=5))


def test_facets_that_no_family_holds_are_shown(monkeypatch):
    monkeypatch.setattr(discovering.Learner, "learn", lambda *_: [])
    found = pw.discover(UNIT, max_T=5)
    hull = pw.integer_hull(UNIT.with_data(T=5).formulation())
    assert found.complete is None and found.unexplained == len(found.leads) > 0
    assert {hull.canonical(row) for row in found.leads} <= set(hull.facets) and str(found.leads[0]) in str(found)


def test_an_equation_of_the_hull_is_needed_too(monkeypatch):
    model = PeriodModel(binary=["a", "b"], rows=["2*a[t] <= 2*b[t] + 1", "b[t] <= a[t]"])
    assert [family.text for family in pw.discover(model, max_T=3).families] == ["a[t] <= b[t] for t in 1..T"]
    monkeypatch.setattr(discovering.Learner, "learn", lambda *_: [])
    found = pw.discover(model, max_T=3)
    assert found.equations and found.complete is None


def test_horizons_without_a_plan_are_passed_over():
    model = PeriodModel(binary=["a"], rows=["2*sum(a[t] for t in 1..T) >= 3"])
    found = pw.discover(model, max_T=5)
    assert (found.counts[0].T, found.unexplained) == (2, 0)
    assert_counts_are_true(model, found)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (UNIT, {"max_T": 1}, "needs T = 2"),
        (UNIT.replace(data={}), {}, "up shapes the rows"),
        (PeriodModel(binary=["a"], rows=["2*a[t] = 1"]), {}, "no plan is feasible"),
        (PeriodModel(binary=["a"], rows=["a[t+1] <= a[t]"]), {}, "beyond T"),
    ],
)
def test_what_cannot_be_searched_is_refused(model, options, message):
    with pytest.raises(pw.InputError, match=message):
        pw.discover(model, **options)


def test_the_command_writes_families_that_other_commands_read(polywh, folder):
    (folder / "steady.toml").write_text("T = 9\ns0 = 2\nUs = 7\nUx = 3\nUy = 5\n")
    run = polywh("discover", "steady.toml", "--model", "P1", "--max-T", 2, "--json", "-o", "found.toml")
    assert run.status == 0 and run.json.keys() >= {"learned_to", "tested_at", "facets", "unexplained", "complete"}
    assert run.json["families"][0].keys() >= {"text", "verdict", "horizon", "hypotheses", "facets"}
    assert (run.json["facets"], run.json["complete"], run.json["steady"]) == (19, None, ["Us", "Ux", "Uy"])
    assert polywh("export", "steady.toml", "--model", "P1", "--families", "found.toml", "-o", "a.lp").status == 0
    refused = polywh("export", "varying.toml", "--model", "P1", "--families", "found.toml", "-o", "b.lp")
    assert refused.status == 2 and "hypothesis" in refused.err


def test_the_command_stops_at_a_limit_and_at_bad_options(polywh):
    assert polywh("discover", "long.toml", "--time-limit", 0.01).status == 3
    assert polywh("discover", "lot-sizing", "--model", "P1").status == 2
    assert polywh("discover", "lot-sizing", "-o", "found.lp").status == 2


def optima(path, names, relaxed):
    """For 50 random objectives."""
    highs, rng = highspy.Highs(), random.Random(0)
    for option, value in (("output_flag", False), ("mip_rel_gap", 0), ("solve_relaxation", relaxed)):
        highs.setOptionValue(option, value)
    highs.readModel(str(path))
    columns = {name: j for j, name in enumerate(highs.getLp().col_names_)}
    for _ in range(50):
        for name in names:
            highs.changeColCost(columns[name], rng.randint(-9, 9))
        highs.run()
        yield highs.getObjectiveValue()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "series", "complete"),
    [
        (["lot-sizing"], "x s y", False),
        (["min-up-down"], "on startup", True),
        (["equal.toml", "--model", "P1"], "x y s w z", True),
        (["equal.toml", "--model", "P2"], "x y s w z", True),
    ],
)
def test_known_hulls_are_found_and_their_lp_is_tight(polywh, folder, source, series, complete):
    found = polywh("discover", *source, "--json", "-o", "found.toml").json
    assert {(family["verdict"], family["horizon"]) for family in found["families"]} == {("proved", "all")}
    assert found["unexplained"] == 0 and found["tested_at"] > found["learned_to"]
    assert (found["complete"] == "all") == complete
    assert polywh("export", *source, "--T", 20, "-o", "plain.lp").status == 0
    assert polywh("export", *source, "--T", 20, "--families", "found.toml", "-o", "tight.lp").status == 0
    names = [f"{stem}{t}" for stem in series.split() for t in range(1, 21)]
    best = list(optima(folder / "plain.lp", names, False))
    assert list(optima(folder / "tight.lp", names, True)) == pytest.approx(best, abs=1e-4)
    assert list(optima(folder / "plain.lp", names, True)) != pytest.approx(best, abs=1e-4)


@pytest.mark.slow
def test_the_description_of_equal_bounds_needs_each_family():
    model = as_period_model(pw.Instance(T=2, s0=1, Us=3), "P1")
    texts = [family.text for family in pw.discover(model).families]
    assert len(texts) == 2 and not any(prove_complete(model, [text]).proved for text in texts)
