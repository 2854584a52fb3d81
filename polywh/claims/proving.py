"""`prove`: from a claim's statements, and those of the claims that it uses, to one verdict."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from weakref import WeakKeyDictionary

from polywh.claims.claim import Claim, Scope, declared_beside, installed_claims, select_claims
from polywh.claims.claim_proofs import ClaimProof, ClaimProofs
from polywh.claims.evidence import Counterexample, Violation
from polywh.claims.shrinking import shrink
from polywh.claims.suites import run_suites
from polywh.claims.verdicts import Result, run_trial
from polywh.errors import InputError, TimeLimitError, UndecidedError, located
from polywh.proofs.prover import Horizon, Proof, decide
from polywh.proofs.statements import Statement
from polywh.runtime.limits import checkpoint, current, tracked
from polywh.runtime.user_files import describe_exception
from polywh.runtime.workers import mapped, meanwhile, worker_count

MAX_HEADLINE = 60
"""Characters of assumptions beside a verdict."""

Attempt = Proof | InputError | UndecidedError
Uses = dict[Claim, list[Claim]]

_proofs: "WeakKeyDictionary[Statement, dict[object, Proof]]" = WeakKeyDictionary()


def dependencies(claims: Sequence[Claim]) -> Uses:
    """The claims and all that they use, each after those that it uses."""
    found: Uses = {}

    def visit(claim: Claim, path: list[Claim]) -> None:
        if claim in path:
            raise InputError(f"proofs use each other in a circle: {' → '.join(each.id for each in [*path, claim])}")
        if claim not in found:
            with located(f"the proof of {claim.id}"):
                near = {each.id: each for each in [*claims, *declared_beside(claim)]}
                used = select_claims([name for each in claim.proof for name in each.uses], list(near.values()))
            for each in used:
                visit(each, [*path, claim])
            found[claim] = used

    for claim in claims:
        visit(claim, [])
    return found


def _attempt(statement: Statement, max_T: int | None) -> Attempt:
    """A statement is decided once in a process."""
    try:
        statement.system  # noqa: B018 (runs the user's function)
    except TimeLimitError:
        raise
    except (Exception, SystemExit) as error:
        return InputError(f"{statement.filename}: {describe_exception(error, statement.filename)}".removeprefix(": "))
    known, options = _proofs.setdefault(statement, {}), (max_T, current().max_size)
    try:
        if options not in known:
            known[options] = decide(statement, max_T=max_T)
    except (InputError, UndecidedError) as error:
        checkpoint()
        return error
    return known[options]


def head_start(claims: Iterable[Claim]) -> AbstractContextManager[None]:
    """Decide the claims' statements beside other work, to fill the moments in which that leaves a core idle."""
    return meanwhile(lambda each: _attempt(each, None), [each for claim in claims for each in claim.proof])


def _attempts(claims: Iterable[Claim], max_T: int | None, workers: int) -> dict[Statement, Attempt]:
    statements = list(dict.fromkeys(each for claim in claims for each in claim.proof))
    found: dict[Statement, Attempt] = {}
    try:
        with closing(mapped(lambda each: _attempt(each, max_T), statements, workers)) as done:
            for statement, attempt in tracked(done, "proofs", len(statements)):
                found[statement] = attempt
    except TimeLimitError as error:
        return dict.fromkeys(statements, error) | found
    return found


def _no_check(instance: object) -> bool:
    return True


def _as_claim(asked: Claim | Statement | str) -> Claim | str:
    """A statement on its own is a claim that says no more."""
    if not isinstance(asked, Statement):
        return asked
    return Claim(asked.text, "", _no_check, _no_check, Scope(count=1), "", None, (asked,))


def _refuted(result: ClaimProof, proof: Proof) -> ClaimProof:
    """A statement's counterexample counts once the claim's own check fails on it too."""
    assert proof.counterexample
    instance = proof.counterexample.instance
    if result.claim.check is _no_check:
        found = Counterexample(instance, Violation("The statement fails on this plan.", proof.counterexample.point))
        return replace(result, verdict="refuted", counterexample=found)
    if (trial := run_trial(result.claim, instance)).violation is not None:
        found = Counterexample(instance, trial.violation)
        return replace(result, verdict="refuted", counterexample=[found, *shrink(result.claim, found)][-1])
    check = {"undecided": "is undecided", "error": "raises an error", "not-applicable": "does not apply"}
    where = f"{instance}, at {proof.counterexample.point}"
    return replace(
        result, reason=f'"{proof.text}" fails on {where}, where the check {check.get(trial.status, "holds")}'
    )


def _restrictions(claim: Claim, uses: Sequence[ClaimProof]) -> list[str]:
    """For the headline. Where the statements assume different things, those may be cases, and are not listed.

    An installed claim's sentence has its assumptions on the plan, such as being a vertex. A user's need not.
    """
    is_installed = claim in installed_claims()
    systems = [(each.system, len(each.given)) for each in claim.proof]
    assumed, *others = dict.fromkeys(
        tuple(system.narrowing if is_installed else system.assumptions[given:]) for system, given in systems
    )
    own = [text for each in claim.proof for text in each.restrictions]
    is_long = others or sum(map(len, assumed)) > MAX_HEADLINE
    own += ["under each statement's own hypotheses"] if is_long else assumed
    return list(dict.fromkeys([*(text for each in uses for text in each.restrictions), *own]))


def _verdict(claim: Claim, attempts: list[Attempt], uses: list[ClaimProof], sample: Result) -> ClaimProof:
    proofs = [each for each in attempts if isinstance(each, Proof)]
    result = ClaimProof(claim, "undecided", proofs=proofs, uses=uses)
    if error := sample.error or next((str(each) for each in attempts if isinstance(each, InputError)), None):
        return replace(result, error=error)
    if sample.counterexample:
        differs = bool(attempts) and all(isinstance(each, Proof) and each.horizon == "all" for each in attempts)
        reason = "Its statements are true, so they do not say what the check says." if differs else None
        return replace(result, verdict="refuted", counterexample=sample.counterexample, reason=reason)
    if refutation := next((proof for proof in proofs if proof.counterexample), None):
        return _refuted(result, refutation)
    if not attempts:
        return replace(result, verdict="no-proof")
    obstacles = [str(each) for each in attempts if not isinstance(each, Proof)]
    obstacles += [str(proof.reason) for proof in proofs if proof.verdict != "proved"]
    obstacles += [f"it uses {each.claim.id}, which is not proved" for each in uses if each.verdict != "proved"]
    obstacles += ["it is recorded as false"] * (claim.expected == "refuted")
    if obstacles:
        return replace(result, reason=obstacles[0])
    horizons = [*(proof.horizon for proof in proofs), *(each.horizon for each in uses)]
    horizon: Horizon = min((each for each in horizons if isinstance(each, int)), default="all")
    return replace(result, verdict="proved", horizon=horizon, restrictions=_restrictions(claim, uses))


def _short_suite(claim: Claim) -> Claim:
    """An installed claim's whole suite is `verify`'s business."""
    short = replace(claim.scope, max_T=min(claim.scope.max_T, 2), count=5, examples=(), sharp=())
    return replace(claim, scope=short) if claim in installed_claims() else claim


def proofs_of(
    claims: Sequence[Claim], samples: Mapping[Claim, Result], max_T: int | None = None, workers: int = 1
) -> dict[Claim, ClaimProof]:
    """A statement may not say what its claim says. So a claim without a tally in `samples` is sampled first."""
    uses = dependencies(claims)
    worth_sampling = [c for c in uses if c not in samples and (c.proof or c.counterexample is not None)]
    fresh = {claim: Result(_short_suite(claim)) for claim in worth_sampling}
    run_suites(list(fresh.values()))
    attempts, found = _attempts(uses, max_T, workers), dict[Claim, ClaimProof]()
    for claim, used in uses.items():
        sample = samples.get(claim) or fresh.get(claim) or Result(claim)
        try:
            found[claim] = _verdict(claim, [attempts[each] for each in claim.proof], [found[c] for c in used], sample)
        except TimeLimitError as error:
            found[claim] = ClaimProof(claim, "undecided", reason=str(error))
    return found


def prove(
    claims: Iterable[Claim | Statement | str] | Claim | Statement | str | None = None,
    max_T: int | None = None,
    workers: int | None = 1,
) -> ClaimProofs:
    """Prove claims (by default the paper's) or statements: for every T, or else for each T up to `max_T`.

    >>> prove("theorem-1")
    theorem-1: proved for every T
    """
    asked = [claims] if isinstance(claims, Claim | Statement | str) else claims
    chosen = select_claims(None if asked is None else map(_as_claim, asked))
    found = proofs_of(chosen, {}, max_T, worker_count(workers))
    return ClaimProofs((found[claim] for claim in chosen), all_needed=claims is not None)
