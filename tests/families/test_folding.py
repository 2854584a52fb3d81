import random
import re
import subprocess

import pytest
from helpers import MODELS, compiles, needs, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from polywh.examining import deciding
from polywh.families import folding
from polywh.model.reading import warehouse_symbols
from polywh.reports.latex import tabular
from polywh.rows.expanding import read_row
from polywh.rows.folded import FoldedRow, excess

STATED = ("bound", "variable-bound", "model-row")


def read(instance, model, text):
    row = read_row(text, warehouse_symbols(instance, model))
    return row if isinstance(row, FoldedRow) else FoldedRow(excess(row))


def folds_soundly(instance, model):
    """Judged from the printed text, on the reference side's vertices."""
    facets, corners, covered = pw.find_facets(instance, model), pw.reference_vertices(instance, model), set()
    canonical = pw.Polyhedron(facets.variables, facets.equations).canonical
    for fold in facets.folded():
        row = read(instance, model, str(fold.row))
        members = set(map(canonical, row.members()))
        if any(row.excess_at(corner.exact) > 0 for corner in corners):
            return False
        assert all(canonical(facets[position].inequality) in members for position in fold.facets)
        covered.update(fold.facets)
    return covered == set(range(len(facets)))


@pytest.mark.parametrize("model", MODELS)
def test_folded_rows_are_valid_and_contain_every_facet(model):
    instances = [each for each in seeded("mixed", 12) if small_enough(each, model)]
    assert all(folds_soundly(instance, model) for instance in instances)


def test_folding_without_its_check_is_caught(monkeypatch):
    monkeypatch.setattr(folding._Index, "values", lambda self, k, term: -1000 * self.ones)
    assert not folds_soundly(sample("steady", 3), "P1")


def test_equal_bounds_fold_into_the_known_description():
    rows = [str(fold.row) for fold in pw.find_facets(sample("equal", 5), "P2").folded()]
    assert len(rows) <= 60 and "x2 + x3 <= min(y2, z2) + min(x2, 2*w2) + y1 + 2*w3" in rows


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "T", "limits"), [("equal", 5, (10, 19)), ("steady", 4, (338, 1317)), ("varying", 4, (150, 1614))]
)
def test_folding_does_as_well_as_a_plain_greedy_merge(name, T, limits):
    for model, limit in zip(("P1", "P2"), limits):
        facets = pw.find_facets(sample(name, T), model)
        assert sum(any(facets[i].family not in STATED for i in fold.facets) for fold in facets.folded()) <= limit


def test_a_folded_row_can_be_pasted_into_inequality(polywh):
    run = polywh("facets", "varying.toml", "--model", "P2", "--folded", "--json").json
    assert {position for row in run["folded"] for position in row["facets"]} == set(range(run["count"]))
    folded = [row for row in run["folded"] if "min" in row["text"]]
    assert folded and folded[0]["text"] in polywh("facets", "varying.toml", "--model", "P2", "--folded").out
    for row in folded:
        answer = polywh("inequality", "varying.toml", row["text"], "--model", "P2", "--json").json
        assert answer["valid"] and answer["facet"] and answer["facet_members"] == len(row["facets"])


@pytest.mark.parametrize("few", [0, 64])
def test_a_row_with_minima_is_judged_as_on_the_vertices(monkeypatch, few):
    monkeypatch.setattr(deciding, "FEW", few)
    rng, verdicts = random.Random(0), set()
    for instance in [each for each in seeded("mixed", 24) if small_enough(each, "IP2") and len(each.vendors) == 1]:
        a, b, c = (rng.randint(0, 4) for _ in range(3))
        text = f"sum(y - min(y, {a}*z) - min(x, {b}*w + 1)) + max(x1, s, {c}) <= {rng.randint(0, 8)}"
        row, found = read(instance, "IP2", text), pw.examine(instance, text, "IP2")
        largest = max((row.excess_at(corner) for corner in pw.reference_vertices(instance, "IP2")), default=0)
        assert found.valid == (largest <= 0)
        assert found.valid or row.excess_at(found.witness) == largest
        verdicts.add(found.valid)
    assert verdicts == {True, False}


def test_a_violated_member_has_a_certificate(polywh):
    assert polywh("inequality", "equal.toml", "max(x1, y1) <= 2", "--certificate", "c.json").status == 1
    assert pw.recheck("c.json").valid


def test_a_row_with_too_many_members_to_list():
    instance, cover = sample("equal", 12), "sum(y) <= sum(min(y, s0*z)) + before(min(x, {}*w))"
    found = pw.examine(instance, cover.format(2))
    assert (found.valid, found.members, found.facets) == (True, 2**23, None)
    assert not pw.examine(instance, cover.format(1)).valid


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["inequality", "equal.toml", "min(x1, y1) <= 1"], "choice between rows"),
        (["inequality", "equal.toml", "max(x1, y1) = 1"], "must be an inequality"),
        (["inequality", "equal.toml", "x1*max(w1, 1) <= 1"], "product of two variables"),
        (["inequality", "equal.toml", "max(x1, y1) <= 3", "--certificate", "c.json"], "one linear row"),
        (["facets", "equal.toml", "--folded", "--symbolic"], "cannot be combined"),
    ],
)
def test_bad_input(polywh, arguments, message):
    run = polywh(*arguments)
    assert run.status == 2 and message in run.err


@needs("pdflatex")
@needs("pdftotext")
@pytest.mark.slow
def test_long_lists_and_tables_stay_on_their_pages(polywh, folder):
    pw.write_instance(sample("varying", 3), "three.toml")
    pw.write_instance(sample("equal", 5), "five.toml")
    lists = [polywh("facets", *more, "--latex").out for more in (["three.toml"], ["five.toml", "--folded"])]
    assert compiles(folder, "\n".join([*lists, "", tabular("lr", ["name", "n"], (["entry", n] for n in range(150)))]))
    assert "Overfull" not in (folder / "main.log").read_text(errors="replace")
    text = subprocess.run(["pdftotext", "main.pdf", "-"], capture_output=True, text=True).stdout
    assert len(re.findall("[≤≥]", text)) == 301 + 45 and text.count("entry") == 150
