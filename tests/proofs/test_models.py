"""Rows with free indices, and model files: families from the literature, and a wrong variant of each."""

import json
import tomllib

import pytest
from helpers import compiles, needs

import polywh as pw
from polywh.formats.models import examples, read_period_model

RUNS = " for k in 1..T, l in k..T"
SALES = "sum(y[u] for u in k..l) <= s[k-1] + sum(x[u] for u in k..l-1)" + RUNS
L_S = "sum(d[u] for u in k..l) <= s[k-1] + sum(min(x[u], sum(d[v] for v in u..l)*y[u]) for u in k..l)" + RUNS
TURN_ON = "sum(startup[u] for u in max(1, t-up+1)..t) <= on[t]"
FAMILIES = {  # a row, and the change that makes it wrong
    "lot-sizing": (L_S, "v in u..l", "v in u+1..l"),
    "min-up-down": (TURN_ON, "t-up+1", "t-up"),
    "ramping": ("p[t] <= first*on[t] + (high - first)*on[t-1]", "first*", "low*"),
    "battery": (
        "sum(retention^(l-u)*(sell[u]/efficiency - efficiency*buy[u]) for u in k..l) <= retention^(l-k+1)*energy[k-1]"
        + RUNS,
        "l-k+1",
        "l-k+2",
    ),
    "two-commodities": (
        "sum(xa[u] + bulk*xb[u] for u in k..l) <= Us[l] + sum(ya[u] + bulk*yb[u] for u in k+1..l)" + RUNS,
        "k+1..l",
        "k+2..l",
    ),
}


def test_every_example_has_a_family():
    assert FAMILIES.keys() == examples().keys()


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_proved_and_a_wrong_variant_refuted(name):
    model, (row, *change) = read_period_model(name), FAMILIES[name]
    assert pw.prove_row(row, model).horizon == "all"
    found = pw.prove_row(wrong := row.replace(*change), model).counterexample
    assert found.instance.violation(found.point.exact) is None
    assert not pw.examine(found.instance, wrong).valid


@pytest.mark.parametrize(
    ("row", "options", "verdict", "horizon"),
    [
        (SALES, {}, "proved", "all"),
        (SALES, {"T": 6}, "proved", 6),
        (SALES.replace("l-1", "l-2"), {}, "refuted", None),
        ("sum(y - before(x)) <= s0", {}, "proved", "all"),
        ("x1 <= 2^3", {"given": "Ux <= 8"}, "proved", 1),
        ("sum(x[u] for u in k..l) <= (l-k+1)*U" + RUNS, {"bounds": "equal"}, "proved", "all"),
        ("sum(x) <= (T-1)*U", {"bounds": "equal"}, "refuted", None),
        ("min(x[t], y[t]) <= U*min(w[t], z[t])", {"bounds": "equal"}, "proved", "all"),
        ("y[k+1] <= s[k] for k in 0..T-1", {}, "proved", "all"),
        ("x[t] = 0 or y[t] = 0", {"model": "P2"}, "proved", "all"),
        ("sum(x) + s0 <= sum(y)", {"given": "s[T] = 0"}, "proved", "all"),
        ("Lx[t]*w[t] <= x[t]", {}, "proved", "all"),
        ("y[t] <= s0 + x1 + x2", {"given": "T <= 3"}, "proved", 3),
        ("x[k] <= 0 for k in T+1..T", {}, "undecided", None),
        ("x[T+1-k] <= Ux[T+1-k] for k in 1..T", {"max_T": 3}, "undecided", 3),
        ("x[T+1-k] <= Ux[k] for k in 1..T", {}, "refuted", None),
        ("x[k] <= Ux[k] for k in 1..min(Us1, T)", {}, "undecided", None),
    ],
)
def test_rows_of_the_warehouse(row, options, verdict, horizon):
    result = pw.prove_row(row, **options)
    assert (result.verdict, result.horizon) == (verdict, horizon), result


def test_an_index_that_needs_a_longer_horizon_is_a_hypothesis():
    assert pw.prove_row("x[T-2] <= Ux[T-2]").hypotheses.endswith("T >= 3")


def test_numbers_from_the_data_are_hypotheses_and_a_given_changes_them():
    model = read_period_model("min-up-down")
    assert "up = 3 as in [data]" in pw.statement(TURN_ON, model=model).hypotheses
    assert pw.prove_row(TURN_ON.replace("up+1", "4"), model, given="up = 5").horizon == "all"
    assert (
        "retention = 19/20 as in [data]"
        in pw.statement("buy[t] <= rate", model=read_period_model("battery")).hypotheses
    )


@pytest.mark.slow
def test_a_long_window_is_proved_and_is_met_at_every_horizon():
    proof = pw.prove_row(TURN_ON, read_period_model("min-up-down"), given="up = 10")
    assert proof.horizon == "all" and proof.hypotheses.endswith("up = 10")


def tank(*rows, **keys):
    return pw.PeriodModel(continuous=["s", "let"], start={"s": 0}, rows=["s[t] = s[t-1] + let[t]", *rows], **keys)


def test_a_row_of_the_model_that_no_chain_follows_is_left_out_of_the_induction_only():
    model = tank("let[k] <= let[l]" + RUNS)
    assert pw.prove_row("s[t-1] <= s[t]", model).horizon == "all"
    needs_it = pw.prove_row("let[t-1] <= let[t] for t in 2..T", model, max_T=3)
    assert (needs_it.verdict, needs_it.horizon) == ("undecided", 3) and "induction cannot follow" in needs_it.reason


def test_a_parameter_that_divides_is_decided_horizon_by_horizon():
    model = tank("let[t]/rate[t] <= 1", parameters=["rate"])
    assert (proof := pw.prove_row("let[t] <= rate[t]", model, T=2)) and "no divisor is 0" in proof.hypotheses
    assert pw.prove_row("s[t] <= rate[t]", model, T=2).verdict == "refuted"


def test_free_data_may_be_negative():
    model = tank("let[t] <= 1", "s[t] >= floor[t]", parameters=["floor"])
    assert pw.prove_row("floor[t] >= 0", model) and not pw.prove_row("floor[t] >= 0", model.replace(free=["floor"]))


def test_a_function_may_speak_of_a_model_file():
    stated = pw.statement(lambda t: t.total("made", t.x) >= t.total("due", t.d), model=read_period_model("lot-sizing"))
    assert pw.prove(pw.claim("demand-is-met", proof=stated)(lambda instance: True))[0].horizon == "all"


def test_a_counterexample_is_a_data_table_and_the_condition_is_in_the_files_names(polywh):
    run = polywh("prove", "--row", "x1 <= d1*y1", "--model", "lot-sizing", "--T", 2, "--when", "--json")
    found = run.json["counterexample"]
    model = pw.PeriodModel(**tomllib.loads(examples()["lot-sizing"].read_text()) | {"data": found["instance"]})
    assert model.formulation().violation(pw.Point(found["point"]).exact) is None
    assert (run.status, run.json["condition"]) == (1, "d2 = 0")


@pytest.mark.parametrize(
    ("row", "options", "forge"),
    [
        (L_S, [], lambda row: row["model"]["rows"].pop(1)),
        ("x1 <= d1*y1", ["--T", 2, "--when"], lambda row: row["counterexample"]["instance"].update(d=["1", "1"])),
    ],
)
@pytest.mark.slow
def test_a_certificate_holds_the_model(polywh, folder, row, options, forge):
    (folder / "mine.toml").write_text(examples()["lot-sizing"].read_text())
    polywh("prove", "--row", row, "--model", "mine.toml", *options, "--certificate", "proof.json")
    (folder / "mine.toml").unlink()
    assert polywh("recheck", "proof.json").status == 0
    forge((certificate := json.loads((folder / "proof.json").read_text()))["row"])
    assert pw.recheck(certificate).verdict == "invalid"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "lot-sising"], "did you mean 'lot-sizing'"),
        (["--model", "missing.toml"], "missing.toml"),
        (["--model", "equal.toml"], "a model file has `rows`"),
        (["--model", "lot-sizing", "--bounds", "equal"], "belongs to the warehouse"),
        (["--model", "lot-sizing", "--given", "d[t] < 0"], "nothing to prove"),
        (["--model", "lot-sizing", "--given", "d <= d1"], "needs an index"),
    ],
)
def test_bad_input_gets_one_line(polywh, arguments, message):
    run = polywh("prove", "--row", "x[t] >= 0", *arguments)
    assert (run.status, run.err.count("\n")) == (2, 1) and message in run.err


@pytest.mark.slow
@needs("pdflatex")
def test_the_latex_compiles(polywh, folder):
    rows = (polywh("prove", "--row", row, "--model", name, "--latex").out for name, (row, *_) in FAMILIES.items())
    assert compiles(folder, "\n\n".join(rows))
