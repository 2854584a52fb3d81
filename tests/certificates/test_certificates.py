import copy
import json

import pytest

import polywh as pw
from experiments.samples import sample
from polywh.polyhedra import engines

INSTANCE = sample("steady", 2)
OUTSIDE = {"x1": 0, "x2": 0, "y1": 2, "y2": 0, "s1": 0, "s2": 0, "w1": 0, "w2": 0, "z1": "2/5", "z2": 0}
RESULTS = {
    "projection": lambda: pw.compare(INSTANCE, "IP1", method="certificate"),
    "flow": lambda: pw.compare(INSTANCE, "IP1"),
    "eliminated": lambda: pw.compare(sample("equal", 1), "IP1", method="elimination"),
    "empty-listed": lambda: pw.compare(pw.Instance(T=2, s0=9, Us=1), "IP2", method="certificate"),
    "empty": lambda: pw.compare(pw.Instance(T=2, s0=9, Us=1), "IP2"),
    "empty-p0": lambda: pw.compare(pw.Instance(T=2, s0=9, Us=1), "LP0", method="certificate"),
    "difference": lambda: pw.compare(INSTANCE, "IP1", "relaxation"),
    "equal": lambda: pw.compare(INSTANCE, "LP0", "relaxation"),
    "counterexample": lambda: pw.verify("equal-stock-bounds-fix-stock")[0],
    "never-tight": lambda: pw.examine(INSTANCE, "y1 <= 3"),
    "low-face": lambda: pw.examine(INSTANCE, "y1 + y2 + x1 >= 0"),
    "flat": lambda: pw.examine(INSTANCE.replace(s0=0), "x1 <= 3*w1"),
    "nothing-feasible": lambda: pw.examine(pw.Instance(T=2, s0=9, Us=1), "x1 <= -1"),
    "off-the-equations": lambda: pw.separate(INSTANCE, OUTSIDE | {"s2": 1}),
    "convex": lambda: pw.solve(INSTANCE.replace(payoff="(x - y)^2"), "IP2"),
    "facet": lambda: pw.examine(INSTANCE, "y1 <= 2*z1"),
    "violated": lambda: pw.examine(INSTANCE, "y1 <= z1"),
    "cut": lambda: pw.separate(INSTANCE, OUTSIDE),
    "inside": lambda: pw.separate(INSTANCE, OUTSIDE | {"z1": 1, "w2": "1/3"}),
}


@pytest.fixture(scope="module")
def made():
    return {name: pw.certificate(result()) for name, result in RESULTS.items()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_certificate_is_confirmed_without_any_engine(made, name, monkeypatch):
    monkeypatch.setattr(engines, "isolated", lambda *_: pytest.fail("an engine ran"))
    result = pw.recheck(made[name])
    assert result.valid and result.confirmed and not result.unchecked


TAMPERING = [
    ("projection", lambda c: c["rows"][-1].update(rhs="-1")),
    ("projection", lambda c: c["rows"][-1]["multipliers"].update(ii="-99")),
    ("projection", lambda c: c["rows"][-1]["multipliers"].update(vii_w1="-1")),
    ("projection", lambda c: c["rows"].pop()),
    ("projection", lambda c: c["rows"].clear()),
    ("projection", lambda c: c["vertices"].pop(7)),
    ("projection", lambda c: c["vertices"][-1]["arcs"].pop()),
    ("projection", lambda c: c["vertices"][-1]["arcs"].append("x1")),
    ("projection", lambda c: c["vertices"][0]["point"].update(x1="1/2")),
    ("projection", lambda c: c["instance"].update(s0="3")),
    ("projection", lambda c: c.update(model="IP2")),
    ("projection", lambda c: c.pop("rows")),
    ("difference", lambda c: c.update(witness=None)),
    ("difference", lambda c: c["witness"]["inequality"].update(rhs="-50")),
    ("counterexample", lambda c: c["point"].update(s1="5")),
    ("counterexample", lambda c: c.update(claim="equal-stock-bounds-fix-stock-repaired")),
    ("counterexample", lambda c: c["inequality"].update(rhs="-7")),
    ("facet", lambda c: c["points"].__setitem__(0, c["points"][1])),
    ("facet", lambda c: c.update(face_dimension=8)),
    ("never-tight", lambda c: c["inequality"].update(rhs="2")),
    ("low-face", lambda c: c.update(facet=True, dimension=c["face_dimension"] + 1)),
    ("flat", lambda c: c.update(facet=False, dimension=8)),
    ("nothing-feasible", lambda c: c["instance"].update(s0="1")),
    ("convex", lambda c: c["instance"].update(payoff="(x - y)^2 + 99*(1 - z)*(1 - w)")),
    ("facet", lambda c: c.update(valid="false")),
    ("violated", lambda c: c["inequality"].update(rhs="5")),
    ("cut", lambda c: c["point"].update(z1="1")),
    ("inside", lambda c: c["combination"][0].update(weight="1/7")),
]


@pytest.mark.parametrize(("name", "tamper"), TAMPERING)
def test_a_tampered_certificate_is_invalid(made, name, tamper):
    changed = copy.deepcopy(made[name])
    tamper(changed)
    assert not pw.recheck(changed).valid


def test_a_claim_that_is_not_installed_leaves_a_counterexample_undecided(made, polywh, folder):
    (folder / "c.json").write_text(json.dumps(made["counterexample"] | {"claim": "Theorem-1"}))
    run, fields = polywh("recheck", "c.json"), polywh("recheck", "c.json", "--json").json
    assert run.status == 3 and "valid" not in run.out and "--claims" in run.out
    assert (fields["valid"], fields["verdict"], fields["failure"]) == (False, "undecided", None)


@pytest.mark.parametrize(
    ("outcome", "headline"),
    [
        (False, "The certificate is valid, but no witness was checked; only the claim's code was run again."),
        (pw.Violation("why", OUTSIDE), "The certificate is valid, but no witness was checked"),
        (
            pw.Violation("why", OUTSIDE, pw.variable("y1") <= 1),
            "The certificate is valid, but the witness was checked only",
        ),
        (pw.valid_for(INSTANCE, "IP1", pw.variable("y1") <= 1), "The certificate is valid.\n"),
    ],
)
def test_a_counterexample_says_how_far_its_witness_was_checked(outcome, headline):
    mine = pw.claim("mine")(lambda _: outcome)
    result = pw.recheck(pw.certificate(pw.verify(mine, INSTANCE)[0]), [mine])
    assert result.exit_status == 0 and repr(result).startswith(headline)


def test_an_unknown_kind_and_a_result_without_evidence_are_bad_input(made):
    with pytest.raises(pw.InputError, match="kind of certificate"):
        pw.recheck(made["facet"] | {"kind": "oracle"})
    with pytest.raises(pw.InputError, match="has no certificate"):
        pw.certificate(INSTANCE)


def test_a_later_format_is_refused(made):
    with pytest.raises(pw.InputError, match="newer"):
        pw.recheck(made["facet"] | {"format_version": 2})
