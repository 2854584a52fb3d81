import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import polywh as pw


@pytest.mark.parametrize(
    ("file", "module"),
    [
        ("polywh/reference/hulls.py", "polywh.theory.levels"),
        ("polywh/theory/levels.py", "polywh.reference.hulls"),
        ("polywh/formats/files.py", "polywh.claims.claim"),
        ("polywh/rows/tree.py", "polywh.rows.parsing"),
        ("experiments/samples.py", "polywh.model.instance"),
    ],
)
def test_an_import_against_the_layout_fails_the_lint(tmp_path, file, module):
    for package in ("polywh", "paper_checks", "experiments", "figures"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / file).open("a") as source:
        source.write(f"import {module}\n")
    linter, environment = Path(sys.executable).with_name("lint-imports"), os.environ | {"COLUMNS": "200"}
    run = subprocess.run([linter], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 1 and re.search(rf"-> ({module}|\.{module.rpartition('.')[2]})", run.stdout), run.stdout


def test_the_names_that_load_on_first_use_are_the_public_ones():
    from polywh import api

    assert {name: getattr(pw, name) for name in pw.__all__} == {name: getattr(api, name) for name in api.__all__}


def test_no_folder_hides_a_public_name():
    assert {path.stem for path in (ROOT / "polywh").iterdir()}.isdisjoint(pw.__all__)
