from decimal import Decimal

import pytest


def test_vertices_and_levels(polywh, folder):
    answers = [
        polywh("vertices", "varying.toml", "--model", "P2", "--method", method, "--json").json
        for method in ("critical", "cdd", "normaliz")
    ]
    assert answers[0] == answers[1] == answers[2] and answers[0]["count"] == len(answers[0]["vertices"]) == 72
    assert answers[0]["variables"] == ["x1", "x2", "y1", "y2", "s1", "s2", "w1", "w2", "z1", "z2"]
    assert "vertices" not in polywh("vertices", "varying.toml", "--method", "cdd", "-o", "v.csv", "--json").json
    assert len((folder / "v.csv").read_text().splitlines()) == 22
    assert len(polywh("vertices", "long.toml", "--random", 3, "--json").json["vertices"]) == 3
    assert polywh("levels", "equal.toml", "--tight", "--json").json == {"levels": [["0", "1", "3"]] * 2}


def test_a_huge_count_is_printed_in_full(polywh, folder):
    (folder / "huge.toml").write_text("T = 11000\ns0 = 1\nUs = 3\n")
    a, b = 0, 1
    for _ in range(2 * 11000 + 3):  # 4, 12, 33, 88, ... are Fibonacci numbers less one
        a, b = b, a + b
    assert f"has {Decimal(a - 1)} vertices" in polywh("vertices", "huge.toml", "--count").out


def test_compare_and_recheck(polywh, folder):
    assert polywh("compare", "varying.toml", "--model", "IP2", "--certificate", "c.json", "--json").json["equal"]
    assert polywh("recheck", "c.json", "--json").json["valid"]
    (folder / "c.json").write_text((folder / "c.json").read_text().replace('"s0": "3"', '"s0": "2"'))
    assert polywh("recheck", "c.json").status == 1
    run = polywh("compare", "varying.toml", "--against", "relaxation", "--json")
    assert run.status == 1 and run.json["witness"]["point_of"] == "the LP relaxation"


def test_polyhedron_files_stand_in_for_instances(polywh):
    polywh("export", "equal.toml", "--model", "P1", "-o", "hull.ieq")
    polywh("convert", "hull.ieq", "hull.ext")
    assert polywh("vertices", "hull.ieq", "--count", "--json").json["count"] == 69
    assert polywh("facets", "hull.ext", "--json").json["count"] == 21
    assert [
        polywh("compare", "equal.toml", "--model", model, "--against", "hull.ext").status
        for model in ("P1", "P2", "P0")
    ] == [0, 1, 2]
    polywh("convert", "hull.ext", "shadow.ine", "--project", "y1,z1")
    assert polywh("vertices", "shadow.ine", "--json").json["vertices"] == [["0", "0"], ["0", "1"], ["1", "1"]]


def test_compare_and_recheck_at_a_long_horizon(polywh):
    answer = polywh("compare", "long.toml", "--T", 24, "--model", "P2", "--certificate", "c.json", "--json").json
    assert answer["equal"] and answer["method"] == "steps" and "flow-decomposition" in answer["trusts"]
    assert polywh("recheck", "c.json").status == 0
    assert polywh("compare", "long.toml", "--against", "relaxation", "--certificate", "c.json").status == 1
    assert polywh("recheck", "c.json").status == 0


TANK = """
continuous = ["fill", "level"]
binary = ["open"]
start = { level = 0 }
rows = ["level[t] = level[t-1] + fill[t]", "level[t] <= 3", "fill[t] <= BIG*open[t]"]
[data]
T = 2
"""


def test_a_model_file_is_compared_with_its_relaxation_and_with_another(polywh, folder):
    for big in "235":
        (folder / f"tank{big}.toml").write_text(TANK.replace("BIG", big))
    witness = polywh("compare", "tank5.toml", "--against", "relaxation", "--T", 1, "--json").json["witness"]
    assert witness["point"] == {"fill1": "3", "level1": "3", "open1": "3/5"}
    assert polywh("compare", "tank5.toml", "--against", "tank3.toml", "--T", 3).status == 0
    assert (
        polywh("compare", "tank2.toml", "--against", "tank3.toml", "--json").json["witness"]["point_of"] == "tank3.toml"
    )
    assert polywh("vertices", "tank3.toml", "--T", 1, "--count", "--json").json["count"] == 3


@pytest.mark.parametrize(
    "options", ["", "--against relaxation --certificate c.json", "--against relaxation --method steps"]
)
def test_what_needs_the_warehouse_says_so(polywh, options):
    run = polywh("compare", "lot-sizing", *options.split())
    assert run.status == 2 and "needs a warehouse instance" in run.err
