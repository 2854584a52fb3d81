import random
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import compiles, needs, seeded

import polywh as pw
from polywh.proofs import prover, solvers
from polywh.proofs.terms import TRUE

COVER = "sum(x - min(x, (U - s0)*w)) <= before(min(y, s0*z))"
EQUAL = ("--bounds", "equal", "--given", "s0 <= U")


def counterexample(run, model):
    found = run.json["counterexample"]
    instance, point = pw.Instance(**found["instance"]), pw.Point(found["point"])
    assert pw.formulation(instance, model).violation(point.exact) is None
    return instance, point


def test_the_buying_cover_is_proved_on_p2_and_refuted_on_p1(polywh):
    run = polywh("prove", "--row", COVER, *EQUAL, "--model", "P2", "--json")
    assert (run.status, run.json["verdict"], run.json["horizon"]) == (0, "proved", "all")
    assert run.json["invariant"].splitlines()[:2] == ["A_t <= 0", "s0 + A_t <= s_t"]
    run = polywh("prove", "--row", COVER, *EQUAL, "--model", "P1", "--json")
    instance, p = counterexample(run, "P1")
    assert (run.status, instance.T) == (1, 1)
    assert p["x1"] > (instance.Us[0] - instance.s0) * p["w1"]


@pytest.mark.parametrize("k", [6, 10])
def test_a_row_that_fails_late_is_refuted_at_the_first_horizon(polywh, k):
    run = polywh("prove", "--row", f"sum(x) <= {k}*U", "--bounds", "equal", "--json")
    instance, point = counterexample(run, "P1")
    assert (run.status, instance.T, instance.Us[0]) == (1, k + 1, 1)
    assert sum(value for name, value in point.items() if name[0] == "x") > k


def test_a_row_that_holds_only_so_far_is_not_called_proved():
    short = pw.prove_row("sum(x) <= 6*U", bounds="equal", max_T=3)
    assert (short.verdict, short.horizon, short.exit_status) == ("undecided", 3, 3)
    assert "for T = 6" in repr(pw.prove_row("sum(x) <= 6*U", bounds="equal", T=6))


@pytest.mark.parametrize(
    ("row", "options", "verdict", "horizon"),
    [
        ("y2 <= x1 + s0*z2", {}, "proved", 2),
        ("y2 <= x1 + s0*z2", {"T": 9}, "proved", 9),
        ("y2 <= s0*z2", {"given": "Ux1 = 0"}, "proved", 2),
        ("s = s0 + sum(x - y)", {"model": "P0"}, "proved", "all"),
        ("s <= s0 + before(x)", {"model": "P0"}, "refuted", None),
        ("sum(y) <= s0 + x1 + sum(x)", {}, "proved", "all"),
        ("x - x <= 1", {}, "proved", "all"),
        ("s <= Us*v", {"model": "P3"}, "proved", "all"),
        ("w + z <= 1", {"model": "P2"}, "refuted", None),
        ("w + z <= 1", {"model": "P4+complementary", "given": ["Lx > 0", "Ly > 0"]}, "proved", "all"),
        ("Uy*x + Ux*y <= Ux*Uy", {"model": "P2"}, "proved", "all"),
        ("Uy1*x1 + Ux1*y1 <= Ux1*Uy1", {"model": "P1"}, "refuted", None),
        ("s0*sum(y) <= s0*(s0 + sum(x))", {"max_T": 2}, "undecided", 2),
    ],
)
def test_verdicts(row, options, verdict, horizon):
    result = pw.prove_row(row, **options)
    assert (result.verdict, result.horizon) == (verdict, horizon)
    assert verdict != "undecided" or "a parameter and a flow" in result.reason


@pytest.mark.parametrize(("row", "model"), [("y2 <= s0*z2", "P1"), ("x1 + x2 <= (Us2 - s0)*w1 + Ux2*w2", "P2")])
def test_the_condition_is_exact_on_instances(row, model):
    proof, outcomes = pw.prove_row(row, model, when=True), set()
    for instance in (each for each in seeded("general", 120) if each.T == 2):
        values = {f"{key}{t}": getattr(instance, key)[t - 1] for key in ("Us", "Ux", "Uy") for t in (1, 2)}
        x1, x2, y2, w1, w2, z2 = map(pw.variable, ["x1", "x2", "y2", "w1", "w2", "z2"])
        cover = x1 + x2 <= (instance.Us[1] - instance.s0) * w1 + instance.Ux[1] * w2
        valid = bool(pw.valid_for(instance, model, y2 <= instance.s0 * z2 if model == "P1" else cover))
        assert proof.condition.holds_at(values | {"s0": instance.s0}) == valid
        outcomes.add(valid)
    assert outcomes == {True, False}


def test_random_rows_agree_with_the_reference_vertices():
    rng, verdicts = random.Random(1), set()
    for _ in range(12):
        left, right = rng.sample(["y1", "y2", "s2"], 2), rng.sample(["x1", "x2", "s0", "s0*z1", "Uy2*z2", "Us2"], 4)
        text = f"{' + '.join(left)} <= {' + '.join(right)}"
        proof = pw.prove_row(text, "P1", T=2)
        tried = [proof.counterexample.instance] if proof.counterexample else seeded("general", 12)
        assert all(pw.examine(i, text, "P1").valid == bool(proof) for i in tried if i.T == 2 and pw.count_vertices(i))
        verdicts.add(proof.verdict)
    assert verdicts == {"proved", "refuted"}


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(prover, "isolated", lambda function, *arguments: function(*arguments))
    return monkeypatch.setattr


@pytest.mark.parametrize("answer", ["unknown", "sat"])
def test_z3_alone_proves_nothing(in_process, answer):
    in_process(solvers, "ask_cvc5", lambda query, steps: answer)
    result = pw.prove_row("sum(y) <= s0 + sum(x)", max_T=2)
    assert (result.verdict, result.horizon, result.exit_status) == ("undecided", None, 3)


def test_a_wrong_invariant_is_not_believed(in_process):
    in_process(solvers, "find_invariant", lambda system, steps: ("safe", TRUE))
    assert pw.prove_row("sum(x) <= 2*U", bounds="equal").verdict == "refuted"


def test_a_wrong_counterexample_is_not_believed(in_process):
    in_process(solvers, "ask_z3", lambda query, steps: ("sat", {}))
    assert pw.prove_row("y1 <= s0").verdict == "undecided"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--row", "x <= Ux", "--given", "s0 < 0"], "nothing to prove"),
        (["--row", "x <= Ux", "--given", "Us < Ux", "--given", "Ux < Us"], "nothing to prove"),
        (["--row", "x1 <= 0", "--given", "s0 > Us1 + Uy1"], "nothing to prove"),
        (["--row", "sum(x) <= U"], "U needs equal bounds"),
        (["--row", "x[t+1] <= s0"], "x[t+1] lies before period 1 or beyond T"),
        (["--row", "x3 <= s0", "--T", "2"], "period 3 is named"),
        (["--row", "sum(x) <= s0", "--when"], "give --T"),
        (["--row", "v1 <= 1"], "unknown name 'v1'"),
        (["--row", "x1/Ux1 <= 1"], "only numbers can divide"),
        (["--row", "__import__('os').remove('equal.toml') <= 1"], "polywh: "),
        (["--row", ""], "polywh: "),
        (["theorem-1", "--row", "x <= Ux"], "not both"),
        (["theorem-1", "--when"], "goes with --row"),
        (["theorem-1", "--smt", "out", "--certificate", "./out"], "two files"),
        (["theorem-9"], "did you mean"),
    ],
)
def test_bad_input_gets_one_line(polywh, folder, arguments, message):
    run = polywh("prove", *arguments)
    assert (run.status, run.err.count("\n")) == (2, 1) and message in run.err
    assert (folder / "equal.toml").exists()


def test_a_time_limit_leaves_it_undecided(polywh):
    run = polywh("prove", "--row", "sum(x) <= Us + y1", "--T", 5, "--when", "--time-limit", 1, "--json")
    assert (run.status, run.json["verdict"]) == (3, "undecided")


def test_the_smt_file_runs_in_a_solvers_own_program(polywh, folder):
    polywh("prove", "--row", COVER, *EQUAL, "--model", "P2", "--smt", "proved.smt2")
    polywh("prove", "--row", COVER, *EQUAL, "--smt", "refuted.smt2")
    z3 = Path(sys.executable).with_name("z3")
    for name, answers in (("proved.smt2", ["unsat"] * 3), ("refuted.smt2", ["sat"])):
        assert subprocess.run([z3, name], capture_output=True, text=True).stdout.split() == answers


@needs("pdflatex")
@pytest.mark.slow
def test_the_latex_compiles_within_the_page(polywh, folder):
    commands = [
        ["--row", COVER, *EQUAL, "--model", "P2"],
        ["--row", "y3 <= x1 + s0*z3", "--when"],
        ["lemma-3", "lemma-4"],
    ]
    assert compiles(folder, "\n\n".join(polywh("prove", *each, "--latex").out for each in commands))
    assert "Overfull" not in (folder / "main.log").read_text()
