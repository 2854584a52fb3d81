"""Each statement behind the facet study is refuted once it loses a hypothesis that it needs."""

from dataclasses import replace

import pytest

import polywh as pw
from experiments import conjectures, validity
from polywh.model.models import as_model
from polywh.proofs.prover import decide


def without_complementarity(statement, patch):
    return replace(statement, setting=replace(statement.setting, model=as_model("P1")))


def without_assumptions(statement, patch):
    patch(pw.Period, "assume", lambda t, *conditions: None)
    return replace(statement)


def with_any_thresholds(statement, patch):
    right = pw.Period.assume
    patch(pw.Period, "assume", lambda t, *given: right(t, *(each for each in given if "$threshold" not in each.names)))
    return replace(statement)


def with_twice_the_flow(statement, patch):
    return replace(statement, text=statement.text.replace("max(0, ", "max(0, 2*"))


WRONG_VARIANTS = {  # one for each statement of the claim
    validity.period_rows_valid: [without_assumptions, without_complementarity, without_complementarity],
    validity.submodular_rows_valid: [with_any_thresholds],
    conjectures.p2_equal_bounds: [without_complementarity, without_assumptions, without_assumptions],
    conjectures.interval_roundings_valid: [with_twice_the_flow] * 12,
}


@pytest.mark.parametrize("claim", WRONG_VARIANTS, ids=lambda claim: claim.id)
def test_a_wrong_variant_of_each_statement_is_refuted(claim, monkeypatch):
    for statement, variant in zip(claim.proof, WRONG_VARIANTS[claim], strict=True):
        with monkeypatch.context() as scope:
            wrong = variant(statement, scope.setattr)
            assert any(decide(wrong, T).verdict == "refuted" for T in (1, 2, 3)), (statement, variant)
