"""Run claims and statistics over many instances, in parallel, into a file from which a killed run resumes.

The file has one JSON object a line, appended as results arrive. A record depends on the sweep and its index alone.
"""

import fcntl
import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache, partial
from math import prod
from typing import IO, Any

from polywh.claims.claim import Claim, load_claims, select_claims
from polywh.claims.generators import generator_named, interleaved
from polywh.claims.verdicts import run_trial
from polywh.errors import EngineError, InputError, TimeLimitError, UndecidedError, located, unknown
from polywh.exact import plain_seed
from polywh.formats.files import FilePath, read_text
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.runtime.isolation import thread_helper
from polywh.runtime.limits import current, limited, tracked
from polywh.runtime.workers import in_parallel, worker_count
from polywh.solving.solver import solve
from polywh.sweeps.cluster import cluster
from polywh.theory.automaton import count_vertices
from polywh.theory.levels import stock_levels

FORMAT_VERSION = 1
ATTEMPTS = 3
"""A crash is recorded only if it repeats, so killing a worker changes no result."""

Record = dict[str, Any]

STATISTICS: dict[str, Callable[[Instance, str], object]] = {
    "levels": lambda instance, model: max(map(len, stock_levels(instance, model))),
    "tight_levels": lambda instance, model: max(map(len, stock_levels(instance, model, tight=True))),
    "vertices": count_vertices,
    "facets": lambda instance, model: len(hull.facets) if (hull := Skeleton(instance, model)).points else 0,
    "optimum": lambda instance, model: solve(instance, model).objective,
}


@dataclass(frozen=True)
class _Job:
    """All that a worker needs, as plain data; workers on other machines share no files."""

    claims: tuple[str, ...]
    sources: tuple[tuple[str, str], ...]
    statistics: tuple[str, ...]
    model: str
    generators: tuple[str, ...]
    seed: int
    max_T: int
    grid: tuple[tuple[str, tuple[str, ...]], ...]
    seconds: float | None
    max_size: int | None

    @property
    def fingerprint(self) -> str:
        identity = asdict(self) | {"sources": [source for _, source in self.sources]}
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:12]

    def instance(self, index: int) -> Instance | None:
        if not self.grid:
            return interleaved(self.generators, index, self.seed, self.max_T)
        keys = {}
        for key, values in reversed(self.grid):
            index, position = divmod(index, len(values))
            keys[key] = values[position]
        return Instance(**keys)


@lru_cache(maxsize=4)
def _claims(ids: tuple[str, ...], sources: tuple[tuple[str, str], ...]) -> list[Claim]:
    return select_claims(ids, [each for name, source in sources for each in load_claims(name, source)])


def _prepare(job: _Job) -> None:
    _claims(job.claims, job.sources)


def _examine(job: _Job, index: int) -> Record:
    """Runs in a helper process."""
    instance, notes = job.instance(index), {}
    assert instance is not None
    record: Record = {"status": "done", "T": instance.T, "instance": instance.to_json()}
    with limited(max_size=job.max_size):
        for claim in _claims(job.claims, job.sources):
            trial = run_trial(claim, instance)
            record[claim.id] = trial.status
            if note := trial.message or (trial.violation is not None and trial.violation.to_json()):
                notes[claim.id] = note
        for name in job.statistics:
            try:
                value = STATISTICS[name](instance, job.model)
            except UndecidedError as error:
                value, notes[name], record["status"] = None, str(error), "too-large"
            record[name] = value if value is None or (type(value) is int and value < 2**53) else str(value)
    return record | {"notes": notes}


def _attempt(job: _Job, index: int) -> Record:
    """Runs in a local thread or on a Dask worker, and outlives its helper process."""
    helper = thread_helper()
    for _ in range(ATTEMPTS):
        try:
            if helper.prepared != job:  # starting up does not count against the instance
                helper.call(_prepare, job)
                helper.prepared = job
            with limited(seconds=job.seconds):
                return helper.call(_examine, job, index)
        except TimeLimitError as error:
            return _failure(job, index, "timed-out", error)
        except EngineError as error:
            crash = error
    return _failure(job, index, "crashed", crash)


def _failure(job: _Job, index: int, status: str, error: BaseException) -> Record:
    instance = job.instance(index)
    assert instance is not None
    undecided = dict.fromkeys(job.claims, "undecided")
    return {
        "status": status,
        "T": instance.T,
        "instance": instance.to_json(),
        **undecided,
        "notes": {"status": str(error)},
    }


def _record(job: _Job, index: int, result: Record | BaseException) -> Record:
    if not isinstance(result, BaseException):
        return result
    if type(result).__name__ == "KilledWorker":  # Dask has tried the instance on several workers
        return _failure(job, index, "crashed", result)
    raise EngineError(f"the sweep lost its workers ({result}); run it again to resume")


@dataclass
class SweepSummary:
    """Counts over the whole file, earlier runs included."""

    expected: dict[str, str]
    resumed: int = 0
    statuses: Counter[str] = field(default_factory=Counter)
    horizons: Counter[int] = field(default_factory=Counter)
    tallies: dict[str, Counter[str]] = field(default_factory=dict)

    def add(self, record: Record) -> None:
        self.statuses[record["status"]] += 1
        self.horizons[record["T"]] += 1
        for name in self.expected:
            self.tallies.setdefault(name, Counter())[record[name]] += 1

    @property
    def exit_status(self) -> int:
        total = sum(self.tallies.values(), Counter[str]())
        surprise = any(tally["refuted"] and self.expected[name] == "holds" for name, tally in self.tallies.items())
        return (
            2 if total["error"] else 1 if surprise else 3 if total["undecided"] or set(self.statuses) - {"done"} else 0
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "instances": self.statuses.total(),
            "resumed": self.resumed,
            "statuses": dict(self.statuses),
            "horizons": dict(sorted(self.horizons.items())),
            "claims": [{"id": name, **tally} for name, tally in self.tallies.items()],
        }

    def __repr__(self) -> str:
        def listed(counts: Mapping[Any, int], form: str = "{1:,} {0}") -> str:
            return ", ".join(form.format(*item) for item in sorted(counts.items()))

        lines = [f"{self.statuses.total():,} instances ({self.resumed:,} from an earlier run): {listed(self.statuses)}"]
        lines.append(listed(self.horizons, "{1:,} with T={0}"))
        return "\n".join(lines + [f"{name}: {listed(tally)}" for name, tally in self.tallies.items()])


def _stored(file: IO[bytes], head: Record) -> Iterator[Record]:
    """The records so far. A last line that a kill cut short is dropped."""
    file.seek(0)
    start, end = json.dumps(head).encode()[:-1], 0
    for number, line in enumerate(file, 1):
        if not line.endswith(b"\n") and line[: len(start)] == start[: len(line)]:
            file.truncate(end)
            return
        end += len(line)
        try:
            record = json.loads(line)
            version, fingerprint = record["format_version"], record["sweep"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"line {number}: not a record of a sweep; choose another output file") from None
        if version != FORMAT_VERSION:
            raise InputError(f"line {number}: this polywh reads format_version {FORMAT_VERSION}, not {version}")
        if fingerprint != head["sweep"]:
            raise InputError(f"line {number}: a result of a sweep with other settings; choose another output file")
        yield record


def sweep(
    output: FilePath,
    claims: Sequence[str] = (),
    statistics: Sequence[str] = (),
    *,
    claim_files: Sequence[FilePath] = (),
    model: str = "LP0",
    count: int = 1000,
    generators: Sequence[str] | None = None,
    seed: int = 0,
    max_T: int = 3,
    grid: Mapping[str, Sequence[object]] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    instance_seconds: float | None = 60,
) -> SweepSummary:
    """Run claims (by id) and statistics of `model` on `count` seeded instances, or on a `grid` of values for keys.

    The same call resumes where it stopped, and a larger `count` extends the sweep.
    """
    crew = worker_count(workers) if scheduler is None else partial(cluster, scheduler)
    sources = []
    for path in claim_files:
        with located(path):
            sources.append((os.path.basename(path), read_text(path)))
    own = [each for name, source in sources for each in load_claims(name, source)]
    chosen = select_claims(claims or (None if own else ()), own)
    for name in statistics:
        if name not in STATISTICS:
            raise unknown("statistic", name, STATISTICS)
    if not chosen and not statistics:
        raise InputError("nothing to run; name a claim (--claim) or a statistic (--statistic)")
    if clash := {each.id for each in chosen} & {
        "format_version",
        "sweep",
        "index",
        "status",
        "T",
        "instance",
        "notes",
        *statistics,
    }:
        raise InputError(f"the claim id {clash.pop()!r} is also a column of the results; rename the claim")
    names = generators or (chosen[0].scope.generators if chosen else ["general"])
    axes = tuple((key, tuple(map(str, values))) for key, values in (grid or {}).items())
    job = _Job(
        tuple(each.id for each in chosen), tuple(sources), tuple(statistics), str(as_model(model)),
        tuple(map(generator_named, names)), plain_seed(seed), max_T, axes, instance_seconds, current().max_size,
    )  # fmt: skip
    if axes:
        count = prod(len(values) for _, values in axes)
        with located("grid"):
            for key, value in ((key, value) for key, values in axes for value in values):
                replace(job, grid=tuple((k, (value,) if k == key else v) for k, v in axes)).instance(0)
    summary, done = SweepSummary({each.id: each.expected for each in chosen}), bytearray(count)
    head = {"format_version": FORMAT_VERSION, "sweep": job.fingerprint}
    try:
        with located(output), open(output, "a+b") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError("another sweep is writing to this file") from None
            for record in _stored(file, head):
                summary.add(record)
                summary.resumed += 1
                if record["index"] < count:
                    done[record["index"]] = True
            boxed = not axes and any(name.startswith("box") for name in job.generators)
            waiting = (i for i in range(count) if not done[i] and not (boxed and job.instance(i) is None))
            results = in_parallel(partial(_attempt, job), waiting, crew)
            with closing(results):
                for index, result in tracked(results, "sweep", done.count(0)):
                    record = _record(job, index, result)
                    file.write(json.dumps(head | {"index": index} | record).encode() + b"\n")
                    file.flush()
                    summary.add(record)
    except OSError as error:
        raise InputError(f"{output}: cannot write the file ({error.strerror})") from None
    return summary
