"""Decide a statement: for every T by an invariant, or else horizon by horizon.

"Proved" needs a run that meets the hypotheses, and both solvers' word on every obligation. "Refuted" needs
a run on which the statement fails in exact arithmetic.
"""

import textwrap
from dataclasses import dataclass, replace
from typing import Any

from polywh.errors import InputError
from polywh.proofs import solvers
from polywh.proofs.arithmetic import ShapeError
from polywh.proofs.coverage import coverage
from polywh.proofs.facts import on_trust
from polywh.proofs.invariants import Invariant
from polywh.proofs.obligations import Query, induction
from polywh.proofs.runs import WRITTEN_OUT, Example, Run, example, replay, run_of
from polywh.proofs.settings import Values
from polywh.proofs.statements import Statement
from polywh.proofs.systems import System
from polywh.proofs.terms import FALSE
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import current, require_size, tracked

STEPS = 12_000_000
"""z3's effort on one query: a few seconds."""
UNROLLED = 8
"""How far to go where no invariant is found."""
LONGEST_COUNTEREXAMPLE = 256
LONGEST_WITNESS = 8
MAX_UNROLLED = 1_000
NONLINEAR = "it multiplies two unknown amounts, such as a parameter and a flow, and induction needs linear arithmetic"

Horizon = int | str | None


def effort() -> int:
    return max(STEPS, int(current().max_size or 0))


def reach(horizon: Horizon, only: bool = False) -> str:
    return "for every T" if horizon == "all" else f"for T {'=' if only or horizon == 1 else '≤'} {horizon}"


@dataclass(frozen=True, repr=False)
class Proof:
    """What became of one statement: proved, refuted or undecided.

    `horizon` is "all", or the T up to which it is proved; with `only_T`, that T alone. `witness` meets the hypotheses,
    and no run that does is longer than `longest`.
    """

    text: str
    hypotheses: str
    system: System
    verdict: str = "undecided"
    horizon: Horizon = None
    only_T: bool = False
    invariant: Invariant | None = None
    witness: Example | None = None
    counterexample: Example | None = None
    reason: str | None = None
    longest: int | None = None

    @property
    def trusts(self) -> list[str]:
        """The textbook facts that it rests on, by their names in `FACTS`."""
        return list(self.system.trusts)

    def obligations(self) -> list[Query]:
        """The queries that both solvers found impossible."""
        if self.invariant:
            return induction(self.system, self.invariant.formula)
        last = self.horizon if isinstance(self.horizon, int) else 0
        horizons = [last] * bool(last) if self.only_T else range(self.system.first_T, last + 1)
        return [run_of(self.system, T).failing for T in horizons]

    def queries(self) -> list[tuple[Query, str]]:
        """Those that carry the verdict, each with its answer."""
        found = [(query, "unsat") for query in self.obligations()]
        if self.counterexample:
            T = self.counterexample.instance.T
            found = [(replace(run_of(self.system, T).failing, title=f"it fails at T = {T}"), "sat")]
        return [
            (replace(query, title=f"{self.text} [{self.hypotheses}] {query.title}"), answer) for query, answer in found
        ]

    @property
    def outcome(self) -> str:
        where = reach(self.horizon, self.only_T)
        if found := self.counterexample:
            return f"is refuted at T = {found.instance.T}, by\n  {found.data}\n  {found.point}"
        if self.verdict == "proved":
            return f"is proved {where}, by z3 and cvc5."
        return f"is undecided: {self.reason}." + f"\nIt is proved {where} only." * bool(self.horizon)

    def account(self, *more: str) -> str:
        """The statement, what became of it, and its invariant."""
        lines = [self.text, self.outcome, f"Hypotheses: {self.hypotheses}.", *on_trust(self.trusts), *more]
        if self.invariant:
            lines += ["Invariant, at the start and after each period t:", textwrap.indent(str(self.invariant), "  ")]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.account()

    def to_json(self) -> dict[str, Any]:
        return {
            "statement": self.text,
            "hypotheses": self.hypotheses,
            "trusts": self.trusts,
            "verdict": self.verdict,
            "horizon": self.horizon,
            "invariant": self.invariant and str(self.invariant),
            "invariant_latex": self.invariant and self.invariant.latex(),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "witness": self.witness and self.witness.to_json(),
            "reason": self.reason,
        }


class ContradictionError(InputError):
    """No run meets the hypotheses."""


def _replayed(system: System, run: Run, values: Values, failing: bool) -> Example | None:
    """A solver's run, made small if that can be done, and confirmed without a solver."""
    smaller = isolated(solvers.small_solution, run.failing, run.parameters, effort() // 10) if failing else None
    for found in filter(None, (example(system, run, each) for each in (smaller, values) if each is not None)):
        conclusion = replay(system, found)
        if conclusion is False or (conclusion and not failing):
            return found
    return None


def _witness(system: System, horizons: list[int]) -> Example | None:
    """A run that meets the hypotheses, so that the statement is not true for want of one."""
    answers = set()
    for T in horizons:
        run = run_of(system, T)
        answer, values = isolated(solvers.ask_z3, run.possible, effort())
        if answer == "sat" and (found := _replayed(system, run, values, failing=False)):
            return found
        answers.add(answer)
    if answers == {"unsat"}:
        where = reach(max(horizons), only=len(horizons) == 1).replace("for", "with")
        raise ContradictionError(f"no feasible plan {where} meets the hypotheses, so there is nothing to prove")
    return None


def _by_induction(proof: Proof) -> tuple[str, Proof]:
    """Where z3 finds no invariant, as it cannot without linear arithmetic, the statement's suggestion is tried."""
    system, answer, found = proof.system, "unknown", None
    if system.gap and system.conclusion.smt == FALSE.smt:
        return answer, replace(proof, reason=system.gap)
    if system.is_linear:
        answer, found = isolated(solvers.find_invariant, system, effort())
    if answer == "unsafe" and not system.gap:
        return answer, replace(proof, reason="z3 expects a counterexample")
    invariant = system.suggestion if found is None else found
    if objection := isolated(solvers.objection, induction(system, invariant), effort()):
        without = system.gap or ("z3 found no invariant" if system.is_linear else NONLINEAR)
        return "unknown", replace(proof, reason=without if found is None else objection[1])
    return "safe", replace(proof, verdict="proved", horizon="all", invariant=Invariant(system, invariant))


def _at(proof: Proof, T: int, steps: int | None = None) -> tuple[str, Proof]:
    """z3's answer at one horizon, and the proof with the counterexample if there is one."""
    run = run_of(proof.system, T)
    answer, values = isolated(solvers.ask_z3, run.failing, steps or effort())
    if answer != "sat":
        return answer, proof
    if found := _replayed(proof.system, run, values, failing=True):
        return answer, replace(proof, verdict="refuted", horizon=None, counterexample=found, reason=None)
    return answer, replace(proof, horizon=None, reason=f"z3's counterexample at T = {T} fails its replay in fractions")


def _doubted(proof: Proof) -> Proof | None:
    """An invariant speaks of the chain. A row that fails when it is written out shows that the chain misread it."""
    for T in range(proof.system.first_T, WRITTEN_OUT + 1) if proof.system.row else ():
        answer, found = _at(proof, T, effort() // 10)
        if found.counterexample and not proof.only_T:
            return found
        if answer == "sat":
            return replace(proof, reason=f"it has an invariant, yet z3 finds that it fails at T = {T}")
    return None


def _by_unrolling(proof: Proof, horizons: range) -> Proof:
    """It stops at the first horizon that fails or stays open. `proof.horizon` is the last that both solvers confirm."""
    for T in tracked(horizons, "horizons"):
        answer, proof = _at(proof, T)
        if answer == "sat":
            return proof
        if (
            answer != "unsat"
            or (answer := isolated(solvers.ask_cvc5, run_of(proof.system, T).failing, effort())) != "unsat"
        ):
            cause = (
                "the solvers disagree"
                if answer == "sat"
                else f"a solver gave up (--max-size raises its {effort():,} steps)"
            )
            return replace(proof, reason="; ".join(filter(None, [proof.reason, f"at T = {T} {cause}"])))
        proof = replace(proof, horizon=T)
    return proof


def _refuted_later(proof: Proof, cleared: int) -> Proof | None:
    """Look for a counterexample at doubled horizons beyond `cleared`, and then for a shorter one by bisection."""
    found, T = None, 2 * max(cleared, 1)
    is_chain = proof.system.row is None or (proof.system.is_linear and not proof.system.gap)
    while cleared < T <= (LONGEST_COUNTEREXAMPLE if is_chain else 2 * UNROLLED):
        answer, outcome = _at(proof, T)
        if outcome.counterexample:
            found = outcome
        elif answer != "unsat" and found is None:
            return None
        else:
            cleared = T
        T = (cleared + found.counterexample.instance.T) // 2 if found and found.counterexample else 2 * T
    return found


def within_coverage(proof: Proof) -> Proof:
    """What is true of all runs, cut down to what it says of those that exist."""
    if proof.horizon is None:
        return proof
    found = isolated(coverage, proof.system, proof.horizon, proof.only_T, effort())
    proof = replace(proof, hypotheses="; ".join(filter(None, [proof.hypotheses, found.remark])), longest=found.longest)
    if found.unmet:
        return replace(proof, verdict="undecided", horizon=None, invariant=None, reason=found.unmet)
    if found.longest and (isinstance(proof.horizon, str) or found.longest <= (proof.horizon or 0)):
        return replace(proof, horizon=found.longest)
    return proof


def decide(statement: Statement, T: int | None = None, max_T: int | None = None) -> Proof:
    """For every horizon, or for T alone. Where induction fails, horizons up to `max_T` are unrolled.

    A statement that is proved only up to some horizon has the verdict "proved" with that horizon.
    """
    proof = Proof(statement.text, statement.hypotheses_at(T), statement.system, only_T=T is not None)
    try:
        return within_coverage(_on_all_runs(proof, statement, T, max_T))
    except ShapeError as error:
        return replace(proof, reason=str(error))


def _on_all_runs(proof: Proof, statement: Statement, T: int | None, max_T: int | None) -> Proof:
    first_T = proof.system.first_T
    last = T or max(max_T or statement.up_to or UNROLLED, first_T)
    require_size(max(last, first_T), MAX_UNROLLED, "{} periods are to be unrolled", "leave out the horizon")
    witness = _witness(proof.system, [T] if T else list(range(first_T, first_T + LONGEST_WITNESS)))
    if witness is None:
        return replace(proof, reason="no run that meets the hypotheses was found")
    proof, answer = replace(proof, witness=witness), "unknown"
    if statement.up_to is None and (T is None or T > UNROLLED // 2):
        answer, inductive = _by_induction(proof)
        if inductive.verdict == "proved":
            return _doubted(proof) or replace(inductive, horizon=T or "all")
        proof = proof if T else inductive
    proof = _by_unrolling(proof, range(T or first_T, last + 1))
    if proof.verdict == "refuted":
        return proof
    reached = proof.horizon if isinstance(proof.horizon, int) else 0
    may_fail_later = T is None and max_T is None and statement.up_to is None and (answer == "unsafe" or reached == last)
    if may_fail_later and (refuted := _refuted_later(proof, max(reached, first_T - 1))):
        return refuted
    if reached < witness.instance.T:
        return replace(proof, horizon=None)
    return replace(proof, verdict="undecided" if answer == "unsafe" and T is None else "proved")
