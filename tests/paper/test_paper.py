import re

import pytest
from helpers import ROOT

import polywh as pw

CLAIMS = pw.installed_claims()
FALSE = [claim for claim in CLAIMS if claim.expected == "refuted"]
REPAIRS = [claim.id for claim in CLAIMS if claim.id.endswith("-repaired")]


def test_every_claim_comes_out_as_recorded_on_a_short_suite():
    results = pw.verify(count=4)
    assert [result.verdict for result in results] == [claim.expected for claim in CLAIMS], results


@pytest.mark.slow
def test_the_default_suite():
    results = pw.verify()
    assert results.exit_status == 0
    for result in (r for r in results if r.claim.expected == "holds"):
        assert result.instances >= result.claim.scope.count >= (15 if result.claim.section == "encodings" else 30)


@pytest.mark.slow
def test_whouse_gets_a_verdict_for_each_claim():
    assert pw.verify(None, pw.read_instance(ROOT / "paper_checks/instances/whouse.toml")).exit_status == 0


# With seed 7, shrinking alone stalls at T = 2 for two of the claims.
@pytest.mark.parametrize("seed", [0, 7, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (*range(1, 7), 8, 9))])
@pytest.mark.parametrize("claim", FALSE, ids=lambda claim: claim.id)
@pytest.mark.slow
def test_each_error_is_found_from_a_random_start(claim, seed):
    result = pw.falsify(claim, seed)
    assert result.verdict == "refuted"
    assert (3 if claim.id == "ip2-level-count" else 1) >= result.counterexample.instance.T
    assert pw.recheck(pw.certificate(result)).valid


@pytest.mark.slow
@pytest.mark.parametrize("name", ["theorem-1", "theorem-2", *REPAIRS])
def test_nothing_is_found_against_the_theorems_and_repairs(name):
    (max_T,) = (claim.scope.max_T for claim in CLAIMS if claim.id == name)
    assert {pw.falsify(name, seed, budget=60, max_T=max_T).verdict for seed in range(10)} == {"holds"}


def test_the_stored_counterexamples_are_feasible():
    assert all(pw.count_vertices(claim.counterexample, claim.scope.model) for claim in FALSE)


def test_the_errata_name_every_claim():
    named = set(re.findall(r"`([a-z0-9-]+)`", (ROOT / "docs/errata.md").read_text()))
    assert {claim.id for claim in CLAIMS} <= named


def test_the_errata_call_proved_just_the_claims_that_have_a_proof():
    page = (ROOT / "docs/errata.md").read_text()
    listed = re.findall(r"`([a-z0-9-]+)`", page[page.index("## Proved") : page.index("### Taken on trust")])
    assert {*listed, *re.findall(r"`([a-z0-9-]+)`, proved", page)} == {claim.id for claim in CLAIMS if claim.proved}
    assert all(bool(claim.proof) == bool(claim.proved) for claim in CLAIMS)


def test_each_false_claim_is_graded_and_has_a_repair():
    grades = [claim.erratum.grade for claim in FALSE]
    assert [grades.count(grade) for grade in ("error", "missing hypothesis", "slip")] == [5, 1, 7]
    assert {claim.erratum.repair for claim in FALSE} <= {claim.id for claim in CLAIMS if claim.expected == "holds"}
