import json

import pytest

import polywh as pw

COVER = {"row": "sum(x - min(x, (U - s0)*w)) <= before(min(y, s0*z))", "bounds": "equal", "given": "s0 <= U"}
RESULTS = {
    "cover": lambda: pw.prove_row(**COVER, model="P2"),
    "fixed": lambda: pw.prove_row("y2 <= x1 + s0*z2"),
    "when": lambda: pw.prove_row("y2 <= s0*z2", when=True),
    "claims": lambda: pw.prove(["theorem-2", "lemma-4"]),
}


@pytest.fixture(scope="module")
def stored():
    return {name: json.dumps(pw.certificate(result())) for name, result in RESULTS.items()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_proof_is_confirmed(stored, name):
    assert pw.recheck(json.loads(stored[name])).valid


@pytest.mark.parametrize(
    ("name", "forge"),
    [
        ("cover", lambda c: c["row"].update(invariant=["and"])),
        ("cover", lambda c: c["row"].update(invariant=["or"])),
        ("cover", lambda c: c["row"].update(invariant=None)),
        ("cover", lambda c: c["row"].update(invariant=["name", "false) (assert false"])),
        ("cover", lambda c: c["row"].update(model="IP1", hypotheses=c["row"]["hypotheses"].replace("P2", "P1"))),
        (
            "cover",
            lambda c: c["row"].update(given=["s0 < 0"], hypotheses=c["row"]["hypotheses"].replace("<= U", "< 0")),
        ),
        ("cover", lambda c: c["row"].update(hypotheses="none")),
        ("fixed", lambda c: c["row"].update(statement="y2 <= s0*z2")),
        ("fixed", lambda c: c["row"].update(horizon="all")),
        ("when", lambda c: c["row"].update(statement="y2 <= Uy2*z2")),
        ("when", lambda c: c["row"]["counterexample"]["point"].update(y2="5")),
        ("when", lambda c: c["row"]["condition"].pop()),
        ("when", lambda c: c["row"].update(condition=["and"])),
        ("claims", lambda c: c["claims"].pop(0)),
        ("claims", lambda c: c["claims"][0]["statements"].pop()),
        ("claims", lambda c: c["claims"][0].update(horizon=3)),
        ("claims", lambda c: c["claims"][1].update(id="theorem-3", statements=[])),
        ("claims", lambda c: c["claims"][1]["statements"][0].update(invariant=["and"])),
        ("claims", lambda c: c["claims"][2].update(id="theorem-3")),
        ("claims", lambda c: c["claims"].clear()),
    ],
)
def test_a_forged_proof_is_rejected(stored, name, forge):
    forge(certificate := json.loads(stored[name]))
    assert pw.recheck(certificate).verdict == "invalid"


def test_a_proof_of_an_unknown_claim_is_undecided(stored):
    certificate = json.loads(stored["claims"])
    certificate["claims"][1]["id"] = "mine"
    assert pw.recheck(certificate).exit_status == 3


def test_the_command_writes_only_what_is_decided(polywh, folder):
    assert polywh("prove", "theorem-1", "--certificate", "one.json").status == polywh("recheck", "one.json").status == 0
    open_row = "sum(x) <= 6*U", "--bounds", "equal", "--max-T", 2
    assert polywh("prove", "--row", *open_row, "--certificate", "open.json").status == 3
    assert not (folder / "open.json").exists()
