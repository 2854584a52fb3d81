"""The extended formulation against the hull: by steps, and by listing the hull."""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import polywh as pw
from experiments.benchmarks.timing import Timed, beside, growing, measure, timed
from experiments.samples import sample

MODELS = ("P1", "P2")


def up_to_14(T: int) -> pw.Instance:
    """Seeded integer bounds. They are near 14, where the network is largest."""
    rng = random.Random(0)
    lowest = {"Us": 10, "Ux": 5, "Uy": 5}
    return pw.Instance(s0=3, **{key: [rng.randint(low, 14) for _ in range(T)] for key, low in lowest.items()})


def compared(instance: pw.Instance, model: str, method: str = "steps") -> Timed:
    pw.compare(sample("equal", 1), model, method=method)  # loads the libraries
    seconds, result = timed(lambda: pw.compare(instance, model, method=method))
    return seconds, "equal" if result else "different"


def rechecked(instance: pw.Instance, model: str) -> Timed:
    certificate = json.loads(json.dumps(pw.certificate(pw.compare(instance, model))))
    seconds, result = timed(lambda: pw.recheck(certificate))
    return seconds, result.verdict


def whole_command(*arguments: object) -> float:
    """From the start of the interpreter. The command must succeed."""
    return timed(lambda: subprocess.check_output([sys.executable, "-m", "polywh", *map(str, arguments)]))[0]


def beside_verify() -> Iterator[list[object]]:
    peer = whole_command("verify")
    with tempfile.TemporaryDirectory() as folder:
        instance, certificate = Path(folder) / "day.toml", Path(folder) / "day.json"
        pw.write_instance(up_to_14(24), instance)
        for model in MODELS:
            runs = {"compare": (instance, "--model", model, "--certificate", certificate), "recheck": (certificate,)}
            for (name, arguments), answer in zip(runs.items(), ("equal", "valid")):
                seconds = whole_command(name, *arguments)
                job = f"the command `{name}`, {model}, bounds up to 14, T = 24"
                yield [job, f"{seconds:.3g} s", f"`verify`: {peer:.3g} s", f"{peer / seconds:.0f}×", answer]


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    instance = sample("varying", 3)
    for model in MODELS:
        ours, listed = (measure(compared, instance, model, method) for method in ("steps", "certificate"))
        yield beside(f"`compare`, {model} of `varying`, T = 3", ours, "`--method certificate`", listed)
    yield from beside_verify()


def growth(prices: list[Fraction]) -> Iterator[list[object]]:
    for name, job, model in (("compare", compared, "P1"), ("compare", compared, "P2"), ("recheck", rechecked, "P2")):
        label = f"`{name}`, {model}, bounds up to 14, T = 24 and 240"
        yield growing(label, job, (up_to_14(24), model), (up_to_14(240), model))
