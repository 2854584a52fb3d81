"""The lower bounds in pyproject.toml are true."""

import json
import os
import shlex
import shutil
import subprocess
import tomllib
import venv
from pathlib import Path

import pytest
from openpyxl import Workbook
from packaging.requirements import Requirement

ROOT = Path(__file__).parent.parent
REQUIRED = list(map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]))
OLDEST = [
    f"{each.name}=={bound.version}"
    for each in REQUIRED
    for bound in each.specifier
    if bound.operator == ">=" and (each.marker is None or each.marker.evaluate())
]
COMMANDS = [
    "verify",
    "cuts varying.toml --model IP2",
    "facets varying.toml --symbolic",
    "vertices varying.toml --method cdd --count",
    "figure network varying.toml -o network.pdf",
    "solve equal.toml --prices prices.xlsx",
]
"""`verify`, and a command for each dependency that it may not use."""


def test_each_dependency_has_a_lower_bound():
    unbounded = [each.name for each in REQUIRED if not any(bound.operator == ">=" for bound in each.specifier)]
    assert unbounded == ["llvmlite"]  # numba chooses its version


@pytest.mark.slow
def test_the_oldest_versions_that_are_allowed_work(folder):
    source, programs = folder / "source", folder / "environment" / "bin"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info"))
    venv.create(programs.parent, with_pip=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    book = Workbook()
    for row in (["price"], [3], [5]):
        book.active.append(row)
    book.save("prices.xlsx")
    subprocess.run([programs / "pip", "install", "-q", source, *OLDEST], env=environment, check=True)
    for command in COMMANDS:
        arguments = [programs / "polywh", *shlex.split(command), "--json"]
        run = subprocess.run(arguments, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, (command, run.stdout[-3000:], run.stderr[-3000:])
        assert json.loads(run.stdout)  # no library prints into it
