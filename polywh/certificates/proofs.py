"""Certificates of proofs. They hold the invariants; each statement is rebuilt from its row or its claim.

No invariant is searched for. Runs are replayed in fractions, and z3 and cvc5 are each asked the obligations again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from polywh.certificates.counterexamples import check_counterexample, counterexample_evidence
from polywh.certificates.findings import Caveat, Data, instance_in, point_in, require
from polywh.claims.claim import Claim, installed_claims
from polywh.claims.claim_proofs import ClaimProof, ClaimProofs
from polywh.claims.proving import dependencies
from polywh.claims.verdicts import Result
from polywh.errors import InputError, UndecidedError, located
from polywh.exact import rational
from polywh.model.period_model import PeriodModel
from polywh.proofs.conditions import Condition, confirming_queries
from polywh.proofs.facts import known_facts
from polywh.proofs.inequalities import RowProof, row_horizon
from polywh.proofs.invariants import Invariant
from polywh.proofs.obligations import Query
from polywh.proofs.prover import MAX_UNROLLED, Horizon, Proof, decide, effort, reach, within_coverage
from polywh.proofs.reading import statement
from polywh.proofs.runs import Example, WrittenRun, replay
from polywh.proofs.settings import OWN
from polywh.proofs.solvers import objection, solver_versions
from polywh.proofs.statements import Statement
from polywh.proofs.systems import System
from polywh.proofs.terms import formula, from_tree, to_tree
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import require_size


def _statement_evidence(proof: Proof) -> dict[str, Any]:
    shown = {name: value for name, value in Proof.to_json(proof).items() if name not in ("invariant_latex", "reason")}
    return shown | {"invariant": proof.invariant and to_tree(proof.invariant.formula)}


def row_evidence(proof: RowProof) -> dict[str, Any]:
    if proof.verdict == "undecided":
        raise InputError("the row is undecided, so there is no certificate")
    row = {name: proof.options[name] for name in ("model", "T", "bounds", "given")} | _statement_evidence(proof)
    condition = to_tree(proof.condition.formula) if proof.condition and proof.counterexample else None
    return {"kind": "proof", "solvers": solver_versions(), "row": row | {"condition": condition}}


def _claim_evidence(result: ClaimProof) -> dict[str, Any]:
    head = {"id": result.claim.id, "verdict": result.verdict, "horizon": result.horizon}
    if result.counterexample:
        return head | counterexample_evidence(Result(result.claim, counterexample=result.counterexample))
    return head | {"trusts": list(result.trusts), "statements": list(map(_statement_evidence, result.proofs))}


def claims_evidence(results: ClaimProof | ClaimProofs) -> dict[str, Any]:
    """Of the claims that are proved or refuted, each after those that it uses."""
    if not (decided := [each for each in results.with_used() if each.verdict in ("proved", "refuted")]):
        raise InputError("no claim is proved or refuted, so there is no certificate")
    return {"kind": "proof", "solvers": solver_versions(), "claims": list(map(_claim_evidence, decided))}


def _replayed(system: System, data: Data) -> tuple[int, bool]:
    """A stored run's horizon, and the conclusion on it."""
    setting, model = system.setting, system.setting.model
    instance = model.replace(data=data["instance"]) if isinstance(model, PeriodModel) else instance_in(data)
    point = point_in(data["point"], list(setting.meanings(instance)))
    values, shown = setting.values_of(instance, point.exact), Example(instance, point, {}).data
    require(values is not None, f"{shown} is outside the hypotheses")
    require(all(name.startswith(OWN) for name in data["choices"]), "a choice has the name of a variable or a bound")
    choices = {name: value if isinstance(value, bool) else rational(value) for name, value in data["choices"].items()}
    conclusion = replay(system, Example(instance, point, (values or {}) | choices))
    require(conclusion is not None, f"the run {point} of {shown} does not meet the hypotheses")
    return instance.T, bool(conclusion)


def _confirm(queries: list[Query]) -> None:
    if found := isolated(objection, queries, effort()):
        require(found[0] != "sat", found[1])
        raise UndecidedError(found[1])


def _covers(horizon: Any, needed: Any) -> bool:
    return horizon == "all" or (needed != "all" and horizon >= needed)


def _check_wording(proof: Proof, data: Data) -> None:
    """A certificate without `trusts` is of a release that listed fewer hypotheses. The setting must still agree."""
    stored, rebuilt = str(data["hypotheses"]), proof.hypotheses
    compared = None if "trusts" in data else 3
    require(stored.split(", ")[:compared] == rebuilt.split(", ")[:compared], f"it has other hypotheses: {rebuilt}")
    require(data.get("trusts", proof.trusts) == proof.trusts, "it takes other facts on trust")


def _has_former_state(system: System, data: Data) -> bool:
    """Before `trusts`, fixed periods and several sums were carried in another way. Such an invariant is sought anew."""
    carried = (system if system.row else system.bare or system).state
    differs = any(name.startswith(OWN) and name != f"{OWN}A" for name in carried)
    return "trusts" not in data and (differs or f"{OWN}periods" in str(data["invariant"]))


def _check_proved(stated: Statement, data: Data, only_T: bool = False) -> Proof:
    system, horizon = stated.system, data["horizon"]
    require(data["verdict"] == "proved" and (horizon == "all" or type(horizon) is int), "a statement is not proved")
    T, _ = _replayed(system, data["witness"])
    require(horizon == T if only_T else _covers(horizon, T), "the run that meets the hypotheses has another horizon")
    proof = Proof(stated.text, stated.hypotheses_at(T if only_T else None), system, "proved", horizon, only_T)
    if data["invariant"] is not None and _has_former_state(system, data):
        again = decide(stated)
        require(again.verdict != "refuted" or only_T, "the statement is false")
        if again.invariant is None:
            raise UndecidedError("its invariant is of an earlier release, and no other was found")
        proof = replace(proof, invariant=again.invariant)
    elif data["invariant"] is not None:
        proof = replace(proof, invariant=Invariant(system, formula(from_tree(data["invariant"], system.shared))))
    else:
        require(horizon != "all", "a proof for every T needs an invariant")
        require_size(horizon, MAX_UNROLLED, "{} periods are to be unrolled", "check the certificate's horizon")
    _confirm(proof.obligations())
    proof = within_coverage(proof)
    require(proof.verdict == "proved", str(proof.reason))
    return proof


def _check_row(data: Data) -> Iterator[str]:
    text, given = str(data["statement"]), list(map(str, data["given"]))
    with located("model"):
        model = PeriodModel(**data["model"]) if isinstance(data["model"], Mapping) else str(data["model"])
    stated = statement(text, model=model, bounds=data["bounds"], given=given)
    T = row_horizon(stated, data["T"])
    proof = Proof(text, stated.hypotheses_at(T), stated.system)
    if data["verdict"] == "refuted":
        length, holds = _replayed(stated.system, data["counterexample"])
        require(not holds and T in (None, length), "the counterexample satisfies the row, or has another horizon")
        yield f"{text} fails on a feasible plan with T = {length} ({proof.hypotheses})"
    else:
        proof = _check_proved(stated, data, bool(T))
        require(
            proof.horizon == (T or proof.longest or "all"), "it is proved for another horizon than the row speaks of"
        )
        yield f"{text} holds {reach(proof.horizon, bool(T))} ({proof.hypotheses}), by z3 and cvc5"
    _check_wording(proof, data)
    if data["condition"] is not None:
        require(T is not None and data["verdict"] == "refuted", "only a row that is refuted at one T has a condition")
        run = WrittenRun(stated.system, length)
        condition = Condition(formula(from_tree(data["condition"], dict.fromkeys(run.parameters, "Real"))))
        _confirm(confirming_queries(run, condition.formula))
        yield f"at T = {T} it is valid exactly when {condition}, by z3 and cvc5"


def _check_claim(claim: Claim, data: Data, earlier: Mapping[Claim, Horizon]) -> Iterator[str]:
    written = [each["statement"] for each in data["statements"]]
    require(written == [each.text for each in claim.proof] != [], f"{claim.id} has other statements")
    require(claim.expected == "holds", f"{claim.id} is recorded as false")
    for used in dependencies([claim])[claim]:
        require(used in earlier and _covers(earlier[used], data["horizon"]), f"{claim.id} needs a proof of {used.id}")
    trusts = {name for each in dependencies([claim]) for stated in each.proof for name in stated.system.trusts}
    require(set(data.get("trusts", trusts)) == trusts, f"{claim.id} takes other facts on trust")
    if trusts:
        yield f"{claim.id} takes on trust: {', '.join(known_facts(trusts))}"
    for stated, evidence in zip(claim.proof, data["statements"]):
        proof = _check_proved(stated, evidence)
        where = reach(proof.horizon)
        require(_covers(proof.horizon, data["horizon"]), f"a statement of {claim.id} is proved {where} only")
        yield f"{claim.id}, {where}, by z3 and cvc5: {proof.text} [{proof.hypotheses}]"
        _check_wording(proof, evidence)


def check_proof(data: Data, claims: Sequence[Claim]) -> Iterator[str]:
    require(("row" in data) != bool(data.get("claims")), "it must have either a row or claims")
    if "row" in data:
        yield from _check_row(data["row"])
    known, proved = {each.id: each for each in [*installed_claims(), *claims]}, dict[Claim, Horizon]()
    for entry in data.get("claims", ()):
        if entry["verdict"] == "refuted":
            require(entry["claim"] == entry["id"], "a counterexample is that of another claim")
            lines = check_counterexample(entry, claims)
            yield from (f"for {entry['id']}, {line}" if isinstance(line, Caveat) else line for line in lines)
        elif claim := known.get(entry["id"]):
            require(entry["verdict"] == "proved", f"{claim.id} is neither proved nor refuted")
            yield from _check_claim(claim, entry, proved)
            proved[claim] = entry["horizon"]
        else:
            raise UndecidedError(
                f"the proof of {entry['id']!r}: no such claim is installed; name its file with --claims"
            )
