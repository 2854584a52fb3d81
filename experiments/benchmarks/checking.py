"""Checking claims."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import polywh as pw
from experiments.benchmarks.timing import Timed, beside, digest, measure, timed


def swept(workers: int, count: int = 3000) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.jsonl"
        seconds, _ = timed(
            lambda: pw.sweep(path, ["theorem-1", "theorem-2", "equations-a-b"], count=count, workers=workers)
        )
        return seconds, digest(path.read_text().splitlines())


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    yield beside("sweep of 3,000 instances, two workers", measure(swept, 2), "one worker", measure(swept, 1))
