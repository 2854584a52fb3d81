import re
import subprocess
import sys
import venv

import pytest
from helpers import ROOT
from manual import PAGES, blocks, check_console, run_page

import polywh as pw

QUICK = set(PAGES) - {"docs/facet-study.md", "docs/figures.md", "docs/claims.md"}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page not in QUICK))
        for page in PAGES
        if any(language in ("console", "pycon", "python") or "polywh " in text for language, text in blocks(page))
    ],
)
def test_a_page_runs_as_printed(page, polywh, folder):
    for path in folder.iterdir():
        path.unlink()
    (folder / "experiments").symlink_to(ROOT / "experiments")
    assert run_page(page, polywh) > 0


def test_a_wrong_output_is_noticed(polywh):
    check_console(polywh, "polywh vertices equal.toml --count", "P0 has ... vertices\n")
    with pytest.raises(AssertionError):
        check_console(polywh, "polywh vertices equal.toml --count", "P0 has 13 vertices\n")


@pytest.mark.slow
def test_the_tutorial_runs_as_stored(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    def shown(notebook):
        outputs = (cell.outputs for cell in notebook.cells if cell.cell_type == "code")
        texts = (
            "".join(each.get("text") or each.data.get("text/markdown", "picture") for each in some) for some in outputs
        )
        return [re.sub(r"\d+%", "a share", text) for text in texts]  # shares come from an LP in floating point

    stored, fresh = (nbformat.read(ROOT / "docs/tutorial.ipynb", 4) for _ in range(2))
    NotebookClient(fresh, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert shown(fresh) == shown(stored)
    assert "proved for every T" in shown(fresh)[-1]


def test_each_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert path.exists() and (not anchor or anchor in slugs), (page.name, target, anchor)


def test_the_docs_list_the_public_api():
    assert set(pw.__all__) <= set(re.findall(r"`(\w+)", (ROOT / "docs/python.md").read_text()))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_outside_the_checkout_compiles_nothing(tmp_path, source):
    venv.create(tmp_path / "env", with_pip=True)
    target = f"git+file://{ROOT}"
    if source == "wheel":
        subprocess.run(["git", "clone", "-q", ROOT, tmp_path / "clone"], check=True)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, tmp_path / "clone"], check=True
        )
        (target,) = tmp_path.glob("*.whl")
    subprocess.run(
        [tmp_path / "env/bin/pip", "install", "-q", "--only-binary", ":all:", "--no-binary", "polywh", target],
        check=True,
    )
    program = tmp_path / "env/bin/polywh"
    assert "passagemath-cddlib" in subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    (tmp_path / "my.toml").write_text("s0 = 3\nUs = [7, 9, 6]\nprice = [10, 12, 8]\nbuy_fixed_cost = 2\n")
    for command in (["verify"], ["prove"], ["discover", "lot-sizing"], ["cuts", "my.toml", "--model", "IP2"]):
        assert subprocess.run([program, *command], cwd=tmp_path, timeout=900).returncode == 0
