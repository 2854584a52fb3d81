"""Run claims on their suites, or on given instances. The tallies are the same for any number of workers."""

import io
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, redirect_stderr, redirect_stdout, suppress
from itertools import chain, islice
from itertools import count as indices
from pickle import PicklingError
from threading import get_ident
from typing import NamedTuple

from polywh.claims.claim import Claim, Scope, is_portable
from polywh.claims.generators import generate, interleaved
from polywh.claims.verdicts import Result, Trial, is_feasible, run_trial
from polywh.errors import PolywhError, TimeLimitError
from polywh.model.instance import Instance
from polywh.runtime.isolation import thread_helper
from polywh.runtime.limits import Settings, checkpoint, configured, current, tracked
from polywh.runtime.workers import mapped

DRAWS_PER_INSTANCE = 40
"""How many instances are drawn, at most, for each one that must be feasible and meet the hypothesis."""
SHARP_TURN = 3
BATCHES_A_SUITE = 30
LARGEST_BATCH = 8


class Job(NamedTuple):
    """The claims of a scope see an instance in turn, so they share its reference computations."""

    instance: Instance | None  # None ends the scope
    results: list[Result]


def _drawn(scope: Scope, seed: int) -> Iterator[Instance | None]:
    ordinary = (interleaved(scope.generators, index, seed, scope.max_T) for index in indices())
    sharp = (generate(name, index, seed, T, T) for index in indices() for name, T in scope.sharp)
    while True:
        yield from islice(ordinary, SHARP_TURN - 1)
        yield from islice(sharp, 1) if scope.sharp else ()


def _counts_for(claim: Claim, instance: Instance) -> bool | None:
    """Whether the instance is feasible; None if it does not meet the hypothesis."""
    try:
        return is_feasible(instance, claim.scope.model) if claim.applies_to(instance) else None
    except TimeLimitError:
        raise
    except (Exception, SystemExit):
        return True  # the trial will say what went wrong


def _suite(scope: Scope, group: list[Result], seed: int, count: int) -> Iterator[Job]:
    """Which claim gets which instance is planned without the trials' outcomes, so jobs can run in any order."""
    planned = Counter[int]()

    def job(instance: Instance, results: list[Result]) -> Job:
        counting = [(each, _counts_for(each.claim, instance)) for each in results if not each.is_settled]
        planned.update(id(each) for each, counts in counting if counts)
        return Job(instance, [each for each, counts in counting if counts is not None])

    yield from (job(each.claim.counterexample, [each]) for each in group if each.claim.counterexample is not None)
    yield from (job(instance, group) for instance in scope.examples)
    for instance in filter(None, islice(_drawn(scope, seed), DRAWS_PER_INSTANCE * count)):
        checkpoint()
        if not (waiting := [each for each in group if not each.is_settled and planned[id(each)] < count]):
            return
        yield job(instance, waiting)


def _batches(
    results: Sequence[Result], given: Sequence[Instance] | None, seed: int, count: int | None
) -> Iterator[list[Job]]:
    """A long suite has quick trials, which travel to a helper several at a time."""
    groups: dict[Scope, list[Result]] = {}
    for result in results:
        groups.setdefault(result.claim.scope, []).append(result)
    for scope, group in groups.items():
        size = count or scope.count if given is None else len(given)
        planned = _suite(scope, group, seed, size) if given is None else (Job(instance, group) for instance in given)
        jobs = (job for job in planned if job.results)
        while batch := list(islice(jobs, min(max(size // BATCHES_A_SUITE, 1), LARGEST_BATCH))):
            yield batch
        yield [Job(None, group)]


def _in_helper(work: list[tuple[Instance, list[Claim]]], settings: Settings) -> tuple[list[list[Trial]], str]:
    """The trials, and what the claims printed."""
    with configured(settings), redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        return [[run_trial(claim, instance) for claim in claims] for instance, claims in work], printed.getvalue()


def _elsewhere(batch: list[Job], portable: set[int]) -> dict[tuple[int, int], Trial]:
    """The trials that a helper can do, by job and result. After a crash the caller does them, to find the culprit."""
    chosen = [[each for each in job.results if id(each) in portable and not each.is_settled] for job in batch]
    work = [(job.instance, [each.claim for each in results]) for job, results in zip(batch, chosen)]
    if batch[0].instance is not None and any(chosen):
        settings = Settings(max_size=current().max_size, engine=current().engine)
        with suppress(PolywhError, PicklingError, AttributeError):  # the last two: a pay-off may be a local function
            trials, printed = thread_helper().call(_in_helper, work, settings)
            print(printed, end="", file=sys.stderr)
            places = ((id(job), id(each)) for job, results in zip(batch, chosen) for each in results)
            return dict(zip(places, chain.from_iterable(trials)))
    return {}


def _tally(job: Job, done: dict[tuple[int, int], Trial]) -> None:
    for result in job.results:
        if job.instance is None:
            result.finished = True
        elif not result.is_settled:
            result.add(job.instance, done.get((id(job), id(result))) or run_trial(result.claim, job.instance))


def run_suites(
    results: Sequence[Result],
    given: Sequence[Instance] | None = None,
    seed: int = 0,
    count: int | None = None,
    workers: int = 1,
) -> None:
    """Fill in the tallies. At a time limit, those that are not finished say so."""
    caller, portable = get_ident(), {id(each) for each in results if workers > 1 and is_portable(each.claim)}
    sizes = {each.claim.scope: count or each.claim.scope.count if given is None else len(given) for each in results}

    def ahead(batch: list[Job]) -> dict[tuple[int, int], Trial]:
        return {} if get_ident() == caller else _elsewhere(batch, portable)

    try:
        with closing(mapped(ahead, _batches(results, given, seed, count), workers)) as finished:
            jobs = ((job, done) for batch, done in finished for job in batch)
            for job, done in tracked(jobs, "instances", sum(sizes.values())):
                _tally(job, done)
    except TimeLimitError as error:
        for result in results:
            if result.verdict == "undecided" and not result.finished:
                result.reason = str(error)
