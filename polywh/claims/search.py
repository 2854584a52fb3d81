"""Search for a counterexample: at the claim's own horizons, and then at longer ones as time allows."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

from polywh.claims.claim import Claim, select_claims
from polywh.claims.generators import BOXES, interleaved, interlocking, sharper
from polywh.claims.shrinking import shrink
from polywh.claims.suites import DRAWS_PER_INSTANCE
from polywh.claims.verdicts import Result, Trial, is_feasible, run_trial
from polywh.errors import TimeLimitError
from polywh.model.instance import Instance
from polywh.runtime.limits import checkpoint, configured, current, limited, tracked

BUDGET_IN_SUITES = 8
INTERLOCKING_HORIZONS = (3, 4)
"""Long enough for several coincidences, and short enough to draw most ways of combining them."""
LONGER_HORIZONS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24)
SECONDS_A_HORIZON = 4
SECONDS_AN_INSTANCE = 2
LEAST_TRIES = 3
"""At each horizon, since the first may be spent on compiling a kernel."""


def _draws(groups: Sequence[Sequence[str]], seed: int, max_T: int, min_T: int = 1) -> Iterator[Instance | None]:
    """The groups take turns, and so do the generators in each."""
    return (interleaved(group, index, seed, max_T, min_T) for index in count() for group in groups if group)


def _feasible(result: Result, draws: Iterator[Instance | None], wanted: int) -> Iterator[Instance]:
    for instance in filter(None, islice(draws, DRAWS_PER_INSTANCE * wanted)):
        if is_feasible(instance, result.claim.scope.model):
            yield instance
        else:
            result.infeasible += 1


def _search(result: Result, draws: Iterator[Instance | None], total: int) -> None:
    """Until the tally has `total` instances."""
    wanted = total - result.instances - result.undecided
    for instance in tracked(_feasible(result, draws, wanted * (not result.is_settled)), "searching", wanted):
        result.add(instance, run_trial(result.claim, instance))
        if result.is_settled or result.instances + result.undecided >= total:
            return


def _briefly(claim: Claim, instance: Instance) -> Trial:
    try:
        with configured(replace(current(), gentle=True)), limited(seconds=SECONDS_AN_INSTANCE):
            return run_trial(claim, instance)
    except TimeLimitError:
        checkpoint()
        return Trial("undecided", message=f"an instance takes over {SECONDS_AN_INSTANCE} s")


def _search_longer(result: Result, groups: Sequence[Sequence[str]], seed: int, budget: int) -> None:
    """Beyond the claim's scope, a limit or an error in the claim is no verdict, only a reason to go no further."""
    horizons = [T for T in LONGER_HORIZONS if result.claim.scope.max_T < T]
    for T in tracked(horizons if budget >= len(horizons) else (), "longer horizons"):
        end, share, obstacle = time.monotonic() + SECONDS_A_HORIZON, budget // len(horizons), None
        for tries, instance in enumerate(_feasible(result, _draws(groups, seed, T, T), share), 1):
            if (trial := _briefly(result.claim, instance)).status == "error":
                result.stopped = f"at T = {T} the claim raised an error: {trial.message}"
                return
            if trial.status == "undecided":
                obstacle = trial.message
            else:
                result.add(instance, trial)
            if result.is_settled:
                return
            if result.horizons.get(T) == share or (time.monotonic() > end and tries >= LEAST_TRIES):
                break
        if obstacle and T not in result.horizons:
            result.stopped = f"at T = {T} {obstacle}"
            return


def falsify(
    claim: Claim | str,
    seed: int = 0,
    budget: int | None = None,
    generators: Sequence[str] | None = None,
    max_T: int | None = None,
) -> Result:
    """Try `budget` feasible instances that meet the hypothesis. Stored examples and counterexamples are not used.

    The default is eight times the size of the claim's suite, half of them with sharp bounds; and as many again with
    several coincidences at once, where the scope's bounds are free to have them. Named `generators` replace all that.
    Unless `max_T` is given, up to a third of the first part go to horizons beyond the claim's scope; how many depends
    on the machine's speed, and `horizons` has the counts.
    """
    (claim,) = select_claims([claim])
    scope, result = claim.scope, Result(claim)
    groups = [generators] if generators else [scope.generators, sharper(scope.generators)]
    tying = [] if generators else interlocking(scope.generators)
    budget = budget or BUDGET_IN_SUITES * scope.count * (2 if tying else 1)
    tied = budget // 2 if tying else 0
    longer = 0 if max_T or BOXES.keys() & set(groups[0]) else (budget - tied) // 3
    draws = _draws(groups, seed, max_T or scope.max_T)
    try:
        _search(result, draws, budget - tied - longer)
        if tying:
            shortest, longest = (min(T, max_T or scope.max_T) for T in INTERLOCKING_HORIZONS)
            _search(result, _draws([tying], seed, longest, shortest), budget - longer)
        if longer and result.instances and not result.is_settled and not result.undecided:
            _search_longer(result, groups[::-1], seed, longer)
        _search(result, draws, budget)
        result.finished = True
        if result.counterexample:
            for result.counterexample in tracked(shrink(claim, result.counterexample), "shrinking"):  # noqa: B020
                pass
            # Shrinking can stall where no period can be dropped alone, so a shorter horizon gets a search of its own.
            if (T := result.counterexample.instance.T) > 1:
                shorter = falsify(claim, seed, min(budget, scope.count), generators, min(T - 1, max_T or scope.max_T))
                result.counterexample = shorter.counterexample or result.counterexample
    except TimeLimitError as error:
        result.reason = str(error)
    return result
