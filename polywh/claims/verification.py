"""`verify`: what the instances show, and what is proved."""

from collections.abc import Iterable, Sequence

from polywh.claims.claim import Claim, select_claims
from polywh.claims.proving import head_start, proofs_of
from polywh.claims.suites import run_suites
from polywh.claims.verdicts import Result, Results, Trial
from polywh.model.instance import Instance
from polywh.runtime.workers import worker_count


def verify(
    claims: Iterable[Claim | str] | Claim | str | None = None,
    instances: Sequence[Instance] | Instance | None = None,
    seed: int = 0,
    count: int | None = None,
    workers: int | None = 1,
    proofs: bool = True,
) -> Results:
    """Check claims (by default the paper's) on the given instances, or else on each claim's own suite; then run the
    proofs of those that have one. `workers=None` uses every core, with the same results.

    A false statement may hold on given instances, so there only the true ones carry an expectation.
    """
    chosen, workers = select_claims([claims] if isinstance(claims, Claim | str) else claims), worker_count(workers)
    given = [instances] if isinstance(instances, Instance) else instances
    results = Results(
        Result(c, c.expected if given is None or c.expected == "holds" else None, on_suite=given is None)
        for c in chosen
    )
    provable = [r for r in results if proofs and (r.claim.proof or r.claim.proved) and r.claim.expected == "holds"]
    with head_start(result.claim for result in provable if workers > 1):
        run_suites(results, given, seed, count, workers)
    provable = [result for result in provable if not result.is_settled]
    found = proofs_of([result.claim for result in provable], {r.claim: r for r in results}, workers=workers)
    for result in provable:
        result.proof = found[result.claim]
        result.error = result.proof.error
        if given is None and (refutation := result.proof.counterexample):
            result.add(refutation.instance, Trial("refuted", refutation.violation))
    return results
