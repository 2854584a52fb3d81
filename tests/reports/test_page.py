import os
import re
import shutil
import subprocess

import pytest
from helpers import HOSTILE, compiles, needs

import polywh as pw
from experiments.samples import sample


@needs("chromium")
@pytest.mark.slow
def test_the_report_in_a_browser(polywh, folder):
    (folder / "hostile.py").write_text(HOSTILE)
    claims = ["--claim", "theorem-2", "--claim", "lower-bounds-levels", "--claim", "<script>a_b&%</script>"]
    assert (
        polywh("report", "--claims", "hostile.py", *claims, "--count", 3, "--seed", 5, "-o", "report.html").status == 1
    )
    page = (folder / "report.html").read_text()
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:)', page)
    drawn = "[...document.images].map(image => image.naturalWidth > 0)"
    probe = f"<script>onload = () => document.body.dataset.drawn = {drawn}</script>"
    (folder / "probed.html").write_text(page + probe)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    command = [
        shutil.which("chromium"),
        *flags.split(),
        f"--user-data-dir={folder}/profile",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    dom = subprocess.run(
        [*command, "--dump-dom", (folder / "probed.html").as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    assert 'data-drawn="true,true"' in dom and "<title>polywh report</title>" in dom
    assert all(text in dom for text in ("&lt;script&gt;a_b", "holds on", "flow-cover", "--seed=5", pw.__version__))


def test_no_table_lets_a_false_statement_look_true(tmp_path):
    results = pw.verify(["lemma-4", "theorem-2"], sample("equal", 1))
    assert [result.verdict for result in results] == ["holds", "holds"]
    for name in ("report.html", "report.tex"):
        pw.write_report(tmp_path / name, results, {"small": sample("equal", 1)})
    for text in (repr(results), results._repr_html_(), *(path.read_text() for path in tmp_path.iterdir())):
        assert text.count("recorded as false") == 1


def test_the_report_opens_with_what_is_proved_and_grades_the_errata(tmp_path):
    results = pw.verify(["lemma-4", "theorem-2", "remark-1-repaired", "p4-extends-p0"], count=2)
    pw.write_report(tmp_path / "report.html", results, {"small": sample("equal", 1)})
    page = (tmp_path / "report.html").read_text()
    marks = ["Proved for every T", "<h2>Proved", "instances only", "<h3>Errors", "p4-extends-p0,", "<h3>Slips"]
    places = [page.index(mark) for mark in [*marks, "<h2>Proofs", "<h4>theorem-1", "loose_t", "Vertices and facets"]]
    assert places == sorted(places)


@needs("pdflatex")
def test_any_file_name_gives_a_report(polywh, folder):
    names = [os.fsdecode("café.toml".encode("latin-1")), "η.toml"]
    for name in names:
        (folder / name).write_text("T = 1\nUs = 2\n")
    for output in ("report.html", "report.tex"):
        assert polywh("report", *names, "--claim", "split-stock-bounds", "-o", output).status == 0
    assert "caf\\xe9.toml" in (folder / "report.html").read_text()
    assert compiles(folder, (folder / "report.tex").read_text())


@needs("pdflatex")
@pytest.mark.slow
def test_the_table_of_all_verdicts_stays_within_its_pages(polywh, folder):
    (folder / "one.toml").write_text("T = 1\nUs = 2\n")
    assert compiles(folder, polywh("verify", "one.toml", "--latex", "--workers", 1).out)
    assert "Overfull" not in (folder / "main.log").read_text()
