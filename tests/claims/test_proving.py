import json

import pytest

import polywh as pw
from polywh.cli.verdicts import verdicts_text
from polywh.proofs.facts import FACTS

OWN = '''
import polywh as pw

def row(text, **options):
    return pw.statement(text, model="P1", **options)

def bought_at_most(instance, k):
    return pw.valid_for(instance, "P0", sum(pw.variable("x", t + 1) for t in range(instance.T)) <= k * max(instance.Us))

@pw.claim("true", proof=row("sum(y) <= s0 + sum(x)"))
def true(instance):
    """Nothing is sold that was not there."""
    return True

@pw.claim("late", proof=row("sum(x) <= 3*U", bounds="equal"))
def late(instance):
    return bought_at_most(instance, 3)

@pw.claim("short", proof=row("sum(x) <= 3*U", bounds="equal", up_to=2))
def short(instance):
    return True

@pw.claim("on-short", proof=row("x <= Ux", uses=["short", "theorem-1"]))
def on_short(instance):
    return True

@pw.claim("on-late", proof=row("x <= Ux", uses="late"))
def on_late(instance):
    return True

@pw.claim("on-samples", proof=row("x <= Ux", uses="lemma-4-repaired"))
def on_samples(instance):
    return True

@pw.claim("other-subject", proof=row("x <= Ux"))
def other_subject(instance):
    return bought_at_most(instance, 1)

@pw.claim("too-strong", proof=row("x <= 0"))
def too_strong(instance):
    return True

@pw.claim("bare")
def bare(instance):
    return True

@pw.claim("circle", proof=row("x <= Ux", uses="circle"))
def circle(instance):
    return True

@pw.claim("vacuous", proof=row("x <= 0", given="Ux < 0"))
def vacuous(instance):
    return True

@pw.claim("slip", proof=pw.statement(lambda t: t.x >= 0 and t.y >= 0))
def slip(instance):
    return True

@pw.claim("narrow", proof=pw.statement(lambda t: t.assume(t.Ux <= t.Us) or t.x <= t.Us))
def narrow(instance):
    return True
'''
RESTING = """
import polywh as pw

@pw.statement(uses="theorem-1", trusts="hull-of-vertices")
def never_falls(t):
    t.assume(t.y == 0)
    return t.s >= t.s0

pw.claim("resting", proof=never_falls)(lambda instance: True)
"""


@pytest.fixture
def own(polywh, folder):
    (folder / "own.py").write_text(OWN)
    return lambda *arguments: polywh(*arguments, "--claims", "own.py")


@pytest.mark.parametrize(
    ("name", "verdict", "horizon", "status", "text"),
    [
        ("true", "proved", "all", 0, "proved for every T"),
        ("narrow", "proved", "all", 0, "proved for every T (Ux <= Us in every period)"),
        ("late", "refuted", None, 1, "T=4"),
        ("short", "proved", 2, 0, "proved for T ≤ 2 (equal bounds)"),
        ("on-short", "proved", 2, 0, "proved for T ≤ 2 (equal bounds)"),
        ("on-late", "undecided", None, 3, "it uses late, which is not proved"),
        ("on-samples", "undecided", None, 3, "it uses lemma-4-repaired, which is not proved"),
        ("other-subject", "refuted", None, 1, "do not say what the check says"),
        ("too-strong", "undecided", None, 3, "where the check holds"),
        ("bare", "no-proof", None, 3, "no proof is attached"),
        ("vacuous", "undecided", None, 2, "nothing to prove"),
        ("slip", "undecided", None, 2, "own.py: line 55: TypeError"),
        ("lemma-4", "refuted", None, 0, "as recorded"),
    ],
)
def test_proved_must_be_earned(own, name, verdict, horizon, status, text):
    run = own("prove", name, "--json")
    (entry,) = run.json["claims"]
    assert (entry["id"], entry["verdict"], entry["horizon"], run.status) == (name, verdict, horizon, status)
    assert (entry["counterexample"] is not None) == (verdict == "refuted")
    assert text in own("prove", name).out


def test_a_circle_is_bad_input(own):
    run = own("prove", "circle")
    assert run.status == 2 and "circle → circle" in run.err


def test_max_t_extends_a_bounded_proof_until_it_fails(own):
    assert [own("prove", "short", "--max-T", T, "--json").json["claims"][0]["horizon"] for T in (3, 4)] == [3, None]


def test_verify_shows_what_is_proved_and_keeps_its_verdicts(own):
    names = [word for name in ("true", "short", "bare", "late", "too-strong") for word in ("--claim", name)]
    found = [(entry["verdict"], entry["proved"]) for entry in own("verify", *names, "--json").json["claims"]]
    assert found == [("holds", "all"), ("holds", 2), ("holds", None), ("refuted", None), ("holds", None)]
    assert {entry["proved"] for entry in own("verify", *names, "--no-proofs", "--json").json["claims"]} == {None}
    run = own("verify", "equal.toml", *names)
    assert run.status == 1 and "holds on 1 instance; refuted in general" in run.out
    assert "Proved for every T and all real bounds, by z3 and cvc5: 1 claim (true)." in run.out


def test_a_claim_that_fails_on_an_instance_takes_its_dependants_proofs_with_it(monkeypatch):
    monkeypatch.setattr(
        pw, "critical_points", lambda instance: pw.reference_vertices(instance).where(lambda p: p["x1"])
    )
    results = pw.verify(["theorem-1", "theorem-2"], count=3)
    assert [(result.verdict, result.proved) for result in results] == [("refuted", None), ("holds", None)]


def bought(bound, **options):
    return pw.statement(f"sum(x) <= {bound}", model="P1", bounds="equal", **options)


@pytest.mark.parametrize(
    ("options", "status", "text"),
    [
        ({"proof": bought("sum(U)"), "proved": "all"}, 0, "proved for every T"),
        ({"proof": bought("2*U", up_to=2), "proved": 2}, 0, "proved for T ≤ 2"),
        ({"proof": bought("6*U")}, 1, "its proof fails"),
        ({"proof": bought("sum(U)", uses="lemma-4-repaired")}, 3, "proof undecided"),
        ({"proof": bought("sum(U)", up_to=2), "proved": "all"}, 3, "recorded as proved for every T"),
        ({"proof": bought("2*U", up_to=2), "proved": 3}, 3, "recorded as proved for T ≤ 3"),
        ({"proved": "all"}, 1, "recorded as proved for every T"),
    ],
)
def test_verify_exits_0_only_while_a_recorded_proof_stands(options, status, text):
    claim = pw.claim("recorded", **options)(lambda instance: True)
    results = pw.verify(claim, count=2)
    shown = verdicts_text(results)
    assert results.exit_status == status and text in shown
    assert ("came out as recorded" in shown) == (status == 0)
    assert pw.verify(claim, count=2, proofs=False).exit_status == 0


def test_all_that_a_proof_rests_on_is_shown_wherever_its_verdict_is(polywh, folder):
    (folder / "own.py").write_text(RESTING)
    asked = ("--claims", "own.py", "--claim", "resting", "--count", 2)
    trusts = ["vertex-by-tight-rows", "slices-are-faces", "hull-of-vertices"]  # the first two are Theorem 1's
    (entry,) = polywh("verify", *asked, "--json").json["claims"]
    assert entry["trusts"] == entry["proof"]["trusts"] == trusts
    assert entry["proof"]["restrictions"] == ["y = 0 in every period"]
    assert polywh("report", "equal.toml", *asked, "-o", "report.html").status == 0
    proved = polywh("prove", "resting", "--claims", "own.py", "--certificate", "proof.json")
    for text in (polywh("verify", *asked).out, (folder / "report.html").read_text(), proved.out):
        assert all(name in text and text.count(FACTS[name][:40]) == 1 for name in trusts)
        assert "y = 0 in every period" in text
    assert all(FACTS[name][:40] in polywh("verify", *asked, "--latex").out for name in trusts)
    assert json.loads((folder / "proof.json").read_text())["claims"][-1]["trusts"] == trusts


def test_a_statement_can_be_proved_without_a_claim():
    true, false = pw.prove([pw.statement("y <= Uy"), pw.statement("sum(y) <= s0")])
    assert (true.verdict, true.horizon, false.verdict, false.counterexample.instance.T) == (
        "proved",
        "all",
        "refuted",
        2,
    )
