import subprocess
import tomllib

import pytest
from helpers import ROOT, needs
from packaging.requirements import Requirement


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [("linux", "x86_64", True), ("linux", "aarch64", True), ("darwin", "arm64", True), ("linux", "ppc64le", False)],
)
def test_normaliz_is_installed_wherever_it_has_a_wheel(system, machine, has_wheel):
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    (normaliz,) = (each for each in listed if each.name == "PyNormaliz")
    assert normaliz.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == has_wheel


@needs("make")
def test_make_says_so_before_it_installs_system_packages():
    recipe = subprocess.run(["make", "-nB", "setup"], cwd=ROOT, capture_output=True, text=True).stdout
    assert -1 < recipe.find('echo "Installing the system packages') < recipe.index("apt-get update")


@pytest.mark.slow
def test_plots_still_show_after_draw_made_a_kernels_first_figure(tmp_path):
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    draw = "import polywh as pw; pw.draw('levels', pw.Instance(T=2, Us=3))"
    notebook = new_notebook(
        cells=[new_code_cell(draw), new_code_cell("import matplotlib.pyplot as p; p.plot([1, 2]);")]
    )
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in notebook.cells:
        assert sum(any(kind.startswith("image/") for kind in each.get("data", ())) for each in cell.outputs) == 1
