import re
from dataclasses import replace
from html import escape

import pytest
from helpers import compiles, needs
from plots.cases import MADE_UP, NOTE, ODD_MODEL, ODD_ROW, discovery

import polywh as pw
from polywh.proofs.facts import FACTS
from polywh.reports.models import write_model_report
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved

LOTS = pw.read_model("lot-sizing")
ODD_FAMILY = replace(MADE_UP.families[0], row=resolved(parse_sentence(ODD_ROW), ODD_MODEL.vocabulary), hypotheses=NOTE)
ODD_FOUND = replace(MADE_UP, title=NOTE, families=(ODD_FAMILY,))


def written(folder, name, model, found):
    write_model_report(folder / name, model, found)
    return (folder / name).read_text()


@pytest.mark.slow
def test_the_page_has_the_model_each_family_and_the_figures(tmp_path):
    page, (family,) = written(tmp_path, "lots.html", LOTS, discovery()), discovery().families
    assert 'alt="s_{t} = s_{t-1} + x_{t} - d_{t}"' in page and "d = 20, 50, 10, 40" in page
    assert all(escape(text) in page for text in (family.text, family.status, family.hypotheses, *discovery().outcome()))
    assert page.count("<figure>") == 2 and "<script" not in page and not re.search(r'(src|href)="(?!data:)', page)


def test_the_page_says_what_is_open_or_trusted_and_keeps_text_as_text(tmp_path):
    page = written(tmp_path, "odd.html", ODD_MODEL, ODD_FOUND)
    assert "It is only sampled" in page and "It is proved" not in page and "Stopped early: time" in page
    assert escape(FACTS["flow-decomposition"]) in page and "not complete" in page and "x1 &lt;= 7" in page
    assert escape(NOTE) in page and "<b>" not in page


@pytest.mark.slow
@needs("pdflatex")
def test_the_latex_compiles_within_the_page(tmp_path):
    assert compiles(tmp_path, written(tmp_path, "lots.tex", LOTS, discovery()))
    assert "Overfull" not in (tmp_path / "main.log").read_text(errors="replace")
    assert compiles(tmp_path, written(tmp_path, "odd.tex", ODD_MODEL, ODD_FOUND))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["battery", "min-up-down", "ramping", "two-commodities"])
def test_every_example_is_set_as_mathematics(tmp_path, name):
    model = pw.read_model(name)
    page = written(tmp_path, "page.html", model, replace(MADE_UP, families=()))
    assert page.count("<img") > len(model.rows) and "None was found" in page
