"""The evidence behind a result, as JSON."""

import json
from collections.abc import Callable
from typing import Any

from polywh.certificates.comparisons import comparison_evidence
from polywh.certificates.counterexamples import counterexample_evidence
from polywh.certificates.inequalities import examination_evidence, membership_evidence
from polywh.certificates.optima import plan_evidence
from polywh.certificates.proofs import claims_evidence, row_evidence
from polywh.claims.comparing.result import Comparison
from polywh.claims.proving import ClaimProof, ClaimProofs
from polywh.claims.verdicts import Result
from polywh.errors import InputError
from polywh.examining.results import Examination
from polywh.formats.files import FilePath, write_text
from polywh.hulls.membership import Membership
from polywh.model.plans import Plan
from polywh.proofs.inequalities import RowProof

FORMAT = "polywh-certificate"
FORMAT_VERSION = 1

_EVIDENCE: dict[type, Callable[[Any], dict[str, Any]]] = {
    Comparison: comparison_evidence,
    Result: counterexample_evidence,
    Examination: examination_evidence,
    Membership: membership_evidence,
    Plan: plan_evidence,
    RowProof: row_evidence,
    ClaimProof: claims_evidence,
    ClaimProofs: claims_evidence,
}


def certificate(result: Any) -> dict[str, Any]:
    """The certificate of a comparison, a refuted claim, an examined inequality, a separation, a plan or a proof."""
    gather = _EVIDENCE.get(type(result))
    if gather is None:
        raise InputError(f"a {type(result).__name__} has no certificate")
    evidence = gather(result)
    return {"format": FORMAT, "format_version": FORMAT_VERSION, "kind": evidence["kind"], **evidence}


def write_certificate(result: Any, path: FilePath) -> None:
    write_text(path, json.dumps(certificate(result)) + "\n")
