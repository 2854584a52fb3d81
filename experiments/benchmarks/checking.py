"""Checking claims."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import polywh as pw
from experiments.benchmarks.timing import Timed, beside, digest, measure, timed


def command(*arguments: str) -> tuple[float, list[dict[str, str]]]:
    """The whole run of a command, and its claims."""
    seconds, output = timed(lambda: subprocess.check_output([sys.executable, "-m", "polywh", *arguments, "--json"]))
    return seconds, json.loads(output)["claims"]


def verifying() -> list[object]:
    (two, claims), (one, same) = (command("verify", "--workers", workers) for workers in "21")
    if [each["verdict"] for each in claims] != [each["verdict"] for each in same]:
        raise SystemExit("`verify` gives other verdicts with one worker")
    return [
        "`verify`, two workers",
        f"{two:.3g} s",
        f"one worker: {one:.3g} s",
        f"{one / two:.2f}×",
        f"{len(same)} verdicts",
    ]


def swept(workers: int, count: int = 3000) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.jsonl"
        seconds, _ = timed(
            lambda: pw.sweep(path, ["theorem-1", "theorem-2", "equations-a-b"], count=count, workers=workers)
        )
        return seconds, digest(path.read_text().splitlines())


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    yield verifying()
    yield beside("sweep of 3,000 instances, two workers", measure(swept, 2), "one worker", measure(swept, 1))
