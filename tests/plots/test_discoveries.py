"""Figures of a discovery say what it found, and no more."""

from dataclasses import replace

import pytest
from helpers import needs
from plots.cases import MADE_UP, discovery
from plots.test_evidence import shown
from plots.test_print import matplotlib_faults, tikz_faults

import polywh as pw
from polywh.plots.figures import drawing_of

LOTS = pw.read_model("lot-sizing")


def test_growth_shows_the_counts_of_a_discovery():
    drawing = drawing_of("growth", LOTS, discovery=discovery())
    listed = [(T, len(pw.integer_hull(LOTS.with_data(T=T)).facets)) for T in (2, 3, 4, 5)]
    assert shown(drawing, "facets") == [listed] and shown(drawing, "families") == [[(T, 1) for T in range(1, 6)]]
    assert "unexplained" not in drawing.legend and "every $T$: 1 of 1." in drawing.notes[0]


def test_what_is_unexplained_or_only_sampled_is_shown_as_that():
    growth, blocks = (drawing_of(kind, LOTS, discovery=MADE_UP) for kind in ("growth", "blocks"))
    assert shown(growth, "unexplained") == [[(3, 2)]] and "but for those unexplained" in growth.notes[0]
    assert "every $T$: 0 of 1." in growth.notes[0] and "Stopped early" in growth.notes[0]
    assert "Only sampled" in blocks.notes[0] and "Proved" not in blocks.notes[0]


def test_blocks_name_the_hypotheses_of_a_proof():
    (note,) = drawing_of("blocks", LOTS, discovery=replace(discovery(), steady=("d",))).notes
    assert "Proved valid for every $T$" in note and r"d $\geq$ 0" in note and "steady d" in note
    with pytest.raises(pw.InputError, match="no family 2: `discover` lists 1"):
        drawing_of("blocks", LOTS, discovery=discovery(), family=2)


@pytest.mark.slow
@needs("pdflatex")
def test_they_overlap_and_cut_nothing(tmp_path):
    drawings = {
        f"{kind} {number}": drawing_of(kind, LOTS, discovery=found)
        for kind in ("growth", "blocks")
        for number, found in enumerate((discovery(), MADE_UP))
    }
    assert [fault for each in drawings.values() for fault in matplotlib_faults(each)] == []
    assert tikz_faults(drawings, tmp_path) == []


@pytest.mark.slow
@pytest.mark.parametrize("line", ["growth --discovery", "blocks --family 2"])
def test_the_command_discovers_on_a_warehouse(polywh, folder, line):
    assert polywh("figure", *line.split(), "equal.toml", "--max-T", 3, "-o", "out.tex").status == 0
    assert "every $T$" in (folder / "out.tex").read_text().replace("};\n", " ")
