import doctest
import re

import pytest
from helpers import ROOT

# Lot sizing with backlog but no capacity on stock: the hull has rays.
MODEL = """Minimize
 cost: make(1,a) + 4 open + spare
Subject To
 demand: make(1,a) + spare >= 3
 setup: make(1,a) - 10 open <= 0
Binary
 open
End
"""


@pytest.fixture(autouse=True)
def model(folder):
    (folder / "own.lp").write_text(MODEL)


def test_facets_say_which_rows_the_model_has(polywh):
    found = {facet["text"]: facet["family"] for facet in polywh("facets", "own.lp", "--json").json["facets"]}
    assert found == {
        "make(1,a) >= 0": "bound",
        "open <= 1": "bound",
        "make(1,a) + spare >= 3": "model-row",
        "make(1,a) <= 10*open": "model-row",
        "3*open + spare >= 3": "unexplained",
    }
    assert polywh("facets", "own.lp", "--relaxation", "--json").json["count"] == 5


@pytest.mark.parametrize(
    ("text", "status", "fields"),
    [
        ("spare + 3open >= 3", 0, {"facet": True, "face_dimension": 2, "ray": None}),
        ("2make(1,a) <= 20", 0, {"facet": False, "face_dimension": 1}),
        ("make(1,a) <= 9", 1, {"maximum": "10", "witness": {"make(1,a)": "10", "open": "1", "spare": "0"}}),
        ("spare <= 50", 1, {"maximum": None, "witness": {"make(1,a)": "0", "open": "0", "spare": "51"}}),
        ("make(1,a) <= stock", 2, {}),
    ],
)
def test_inequality(polywh, text, status, fields):
    run = polywh("inequality", "own.lp", text, "--json")
    assert run.status == status and fields.items() <= run.json.items()


def test_vertices_convert_and_compare(polywh):
    listed = polywh("vertices", "own.lp", "--json").json
    assert (listed["count"], listed["rays"]) == (4, [["0", "0", "1"]])
    for name in ("hull.ine", "hull.poi"):
        polywh("convert", "own.lp", name)
        assert polywh("vertices", name, "--json").json == listed
        assert polywh("compare", "own.lp", "--against", name).status == 0
    assert polywh("compare", "own.lp", "--against", "relaxation", "--json").json["witness"]["point"]["open"] == "3/10"
    polywh("convert", "own.lp", "shadow.ext", "--project", "make(1,a),open")
    assert polywh("vertices", "shadow.ext", "--json").json["count"] == 3


def test_a_ramping_row_gives_new_facets(polywh, folder):
    polywh("export", "equal.toml", "--model", "IP2", "-o", "plain.lp")
    assert polywh("compare", "equal.toml", "--model", "IP2", "--against", "plain.lp").status == 0
    text = (folder / "plain.lp").read_text().replace("Subject To\n", "Subject To\n ramp: x2 - x1 <= 1\n")
    (folder / "ramp.lp").write_text(text)
    assert polywh("compare", "ramp.lp", "--against", "plain.lp", "--json").json["witness"]["point_of"] == "plain.lp"
    assert [polywh("inequality", name, "x2 <= x1 + w2").status for name in ("ramp.lp", "plain.lp")] == [0, 1]


def test_integer_points_of_polyhedron_files(polywh, folder):
    (folder / "t.ieq").write_text("DIM = 2\nLOWER_BOUNDS\n0 0\nINEQUALITIES_SECTION\n3x1+3x2 <= 7\nEND\n")
    (folder / "t.ext").write_text("V-representation\nbegin\n3 3 rational\n1 0 0\n1 7/3 0\n1 0 7/3\nend\n")
    for name in ("t.ieq", "t.ext"):
        assert polywh("vertices", name, "--integer", "--json").json["vertices"] == [["0", "0"], ["0", "2"], ["2", "0"]]
    assert "LOWER_BOUNDS" in polywh("vertices", "t.ieq").err


@pytest.mark.parametrize(
    "line",
    [
        "facets equal.toml --relaxation",
        "vertices own.lp --integer",
        "vertices own.lp --complementary",
        "vertices own.lp -o other.lp",
        "compare own.lp",
        "convert own.lp own.mps",
        "inequality own.lp open<=1 --certificate c.json",
        "solve own.lp",
        "facets own.lp --periods 1",
    ],
)
def test_what_does_not_apply_is_refused(polywh, line):
    run = polywh(*line.split())
    assert (run.status, run.err.count("\n")) == (2, 1)


def test_the_page_runs_as_printed():
    (block,) = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/lp-files.md").read_text(), re.S)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(block, {}, "own models", None, 0))
    assert outcome.attempted and not outcome.failed
