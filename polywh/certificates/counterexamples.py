"""Certificates of a refuted claim. Only the claim's own code knows what it asserts, so that is always run again."""

from collections.abc import Iterator, Sequence
from typing import Any

from polywh.certificates.findings import Caveat, Data, feasible_points, instance_in, require
from polywh.claims.claim import Claim, installed_claims
from polywh.claims.evidence import Violation
from polywh.claims.verdicts import Result, run_trial
from polywh.errors import InputError, UndecidedError
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.polyhedra.points import Point
from polywh.rows.linear import Inequality


def counterexample_evidence(result: Result) -> dict[str, Any]:
    if result.counterexample is None:
        raise InputError(f"{result.claim.id} was not refuted, so there is no certificate")
    return {"kind": "counterexample", "claim": result.claim.id, **result.counterexample.to_json()}


def _run_again(name: str, instance: Instance, claims: Sequence[Claim]) -> Violation:
    claim = next((each for each in [*claims, *installed_claims()] if each.id == name), None)
    if claim is None:
        raise UndecidedError(f"that this refutes {name!r}: no such claim is installed; name its file with --claims")
    trial = run_trial(claim, instance)
    if trial.status == "undecided":
        raise UndecidedError(f"that this refutes {name}: {trial.message}")
    if trial.status == "error":
        raise InputError(trial.message)
    require(trial.violation is not None, f"{name} does not fail on this instance")
    assert trial.violation is not None
    return trial.violation


def check_counterexample(data: Data, claims: Sequence[Claim]) -> Iterator[str]:
    instance, name = instance_in(data), data["claim"]
    point = None if data["point"] is None else Point(data["point"])
    row = None if data["inequality"] is None else Inequality.from_json(data["inequality"])
    model = None if data["model"] is None else as_model(data["model"])
    if point is not None and model is not None:
        feasible_points(instance, model, [data["point"]])
        yield f"the witness is feasible for {model}"
    if point is not None and row is not None:
        require(not row.holds_at(point), f"the witness satisfies {row}")
        yield f"the witness violates {row}"
    found = _run_again(name, instance, claims)
    same = (found.point, found.inequality, found.model and as_model(found.model)) == (point, row, model)
    require(same, f"{name} fails on this instance, but with another witness")
    yield f"the code of {name}, run again, fails on this instance: {found.why.rstrip('.')}"
    if point is None or (row is None and model is None):
        yield Caveat("no witness was checked; only the claim's code was run again")
    elif row is None or model is None:
        yield Caveat("the witness was checked only in part; the rest is the claim's code, run again")
