"""Figures of model files, against hulls and plans that are computed another way."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from plots.cases import ODD_MODEL, texts
from plots.test_evidence import is_shaded, shown

import polywh as pw
from polywh.hulls import model_shadows
from polywh.plots import plan
from polywh.plots.figures import WAREHOUSE_ONLY, drawing_of
from polywh.plots.lettering import formula

LOTS = pw.read_model("lot-sizing")
LS_ROWS = "sum(max(x[t] - sum(d[u] for u in t..l)*y[t], 0) for t in 1..l) <= s[l] for l in 1..T"


def heights(scene, T):
    """The height of a panel's stairs in each period."""
    ((_, points),) = scene.shapes
    steps = [(a, b) for a, b in pairwise(points) if a[1] == b[1]]
    return [next(a[1] for a, b in steps if a[0] < t < b[0]) for t in range(1, T + 1)]


def test_a_plan_has_the_data_that_vary_and_each_variable():
    drawing, best = drawing_of("plan", LOTS), pw.solve(LOTS)
    expected = {"$d_{t}$": [20, 50, 10, 40], r"$\mathit{unit\_cost}_{t}$": [3, 4, 4, 3]}
    expected |= {f"${name}_{{t}}$": list(best[name]) for name in "xsy"}
    assert {scene.title: heights(scene, 4) for scene in drawing.scenes} == expected
    assert drawing.notes == [f"An exactly optimal plan of lot-sizing, with objective ${best.objective}$."]


def test_a_plan_that_is_not_confirmed_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(plan, "solve", lambda *given: replace(pw.solve(*given), confirmed=False))
    (caption,) = drawing_of("plan", LOTS, variables=["x"]).notes
    assert "optimal" not in caption and "not confirmed" in caption


def test_a_plan_by_day_has_a_panel_for_each_name():
    demand, made = (s.raster.values for s in drawing_of("plan", LOTS, per_day=2, variables=["d", "x"]).scenes)
    assert demand.tolist() == [[20, 10], [50, 40]] and made.T.ravel().tolist() == list(pw.solve(LOTS)["x"])


@pytest.mark.parametrize("model", [LOTS, pw.read_model("battery").with_data(T=2), ODD_MODEL], ids=range(3))
def test_the_projections_are_those_of_the_listed_vertices(model):
    rng = random.Random(0)
    for count in (2, 3):
        names = rng.sample(list(model.meanings), count)
        expected = tuple(pw.integer_hull(model, relaxation).project(names) for relaxation in (False, True))
        assert model_shadows.model_shadows(model, names) == expected


def test_a_projection_is_refused_if_a_side_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(model_shadows, "solve_model", lambda model: replace(pw.solve(model), confirmed=False))
    with pytest.raises(pw.UndecidedError, match="did not confirm"):
        drawing_of("projection", LOTS, variables=["s1", "y2"])


@pytest.mark.slow
def test_a_projection_finds_a_pair_with_a_gap():
    drawing = drawing_of("projection", LOTS)
    assert texts(drawing) == [r"$x_{1} + 50 y_{2} \geq 70$"]


def test_an_unbounded_projection_says_where_it_is_cut_and_marks_no_vertex_there():
    drawing = drawing_of("projection", ODD_MODEL, variables=["x2_1", "x2_2"])
    (corners,) = (
        points for style, points in drawing.scenes[0].shapes if style.marker == "o" and style.colour == "blue"
    )
    assert set(corners) == {(2, 1), (3, 0), (5, 0)} and shown(drawing, "vertex cut off") == [[(1, 2)]]
    assert r"unbounded, and drawn for $x_{2}^{2} \leq 4$" in drawing.notes[-1]


def test_a_region_of_a_model_file_is_shaded_where_allowed_data_make_the_row_valid():
    model, row = pw.read_model("ramping").with_data(T=2), "p[t] <= 12*on[t]"
    drawing = drawing_of("region", model, row=row, variables=["first", "rise"], up_to=(16, 3))
    for first, rise in ((3.5, 2.5), (9.25, 2.5), (9.75, 2.5), (12.5, 0.25)):
        assert is_shaded(drawing, (first, rise)) == pw.examine(model.with_data(first=first, rise=rise), row).valid
    assert not is_shaded(drawing, (2.5, 1)) and "data not allowed" in drawing.legend
    assert r"exactly when $\mathit{first} + \mathit{rise} \leq 12$" in drawing.notes[0]


def test_a_constant_in_an_index_is_sampled_at_whole_numbers_and_nothing_is_proved():
    model = pw.read_model("min-up-down").with_data(T=3)
    drawing = drawing_of("region", model, row="on1 <= on3", variables=["up", "down"], up_to=(3, 1))
    assert {x for x, _ in shown(drawing, "sample: not valid")[0]} == {0, 1, 2}
    assert "Nothing is proved between the points: the prover needs a number for up" in drawing.notes[0]


def test_growth_counts_a_model_file_where_it_has_plans():
    model = pw.PeriodModel(binary=["a"], rows=["a[2] = 0"], data={"T": 2})
    drawing = drawing_of("growth", model)
    assert shown(drawing, "vertices") == [[(T, 2 ** (T - 1)) for T in range(2, 9)]]
    assert shown(drawing, "facets") == [[(T, 2 * (T - 1)) for T in range(2, 9)]]


def test_blocks_mark_a_member_of_the_row():
    drawing, model = drawing_of("blocks", LOTS, row=LS_ROWS), LOTS.with_data(T=8)
    members = [
        formula(member.latex()) for at, row in model.expand(LS_ROWS) if at == {"l": 5} for member in row.members()
    ]
    assert sum(member in drawing.notes[0] for member in members) == 1 and "not checked" in drawing.notes[0]
    columns = {label.text: label.at[0] for label in drawing.scenes[0].labels}
    lanes = {}
    for (left, foot), _, (right, _), _ in shown(drawing, "in one member"):
        lanes.setdefault(foot, []).extend(t for t in range(1, 9) if left < columns[str(t)] < right)
    assert list(lanes.values()) == [[1, 3, 5], [2, 4], [5]] and columns["$l$"] == columns["5"]
    assert r"$x_{1} + x_{3} + x_{5} \leq 140 y_{1} + 70 y_{3} + 20 y_{5} + s_{5}$" in drawing.notes[0]


def test_a_factor_reaches_each_block_of_its_sum():
    drawing = drawing_of("blocks", LOTS, row="s[l] >= 2*sum(max(x[t], 1) - y[t] for t in 1..l) - 9 for l in 1..T")
    assert {"$2 x_{t}$", r"$2 \cdot 1$", "$2 (-y_{t})$", "$-9$"} <= set(texts(drawing))
    assert "member is $2 x_{1} + 2 x_{3} + 2 x_{5} \\leq s_{5} + 2 y_{1}" in drawing.notes[0]


@pytest.mark.parametrize(
    ("latex", "flat"),
    [
        (r"\frac{a + b}{2 c} x \le \frac{1}{2}", r"$((a + b)/(2 c)) x \leq 1/2$"),
        (r"\frac{x}{\frac{1}{2}} \ge 0", r"$x/(1/2) \geq 0$"),
        (r"a \le 1 \text{ or }\allowbreak b \ne 2", r"$a \leq 1$ or $b \neq 2$"),
    ],
)
def test_a_formula_keeps_its_meaning_on_one_line(latex, flat):
    assert formula(latex) == flat


def test_the_command_takes_a_horizon_and_prices(polywh, folder):
    (folder / "p.csv").write_text("price\n1\n9\n2\n8\n7\n")
    assert polywh("figure", "plan", "battery", "--prices", "p.csv", "--T", 4, "-o", "plan.tex").status == 0
    best = pw.solve(pw.read_model("battery").with_data(price=[1, 9, 2, 8]))
    assert f"{float(best.objective):.6g}"[:5] in (folder / "plan.tex").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *((f"{kind} lot-sizing", "needs a warehouse instance") for kind in WAREHOUSE_ONLY),
        ("plan lot-sizing --model IP2", "states its own rows"),
        ("plan lot-sizing --variables x,z", "unknown variable or parameter 'z'"),
        ("plan equal.toml --variables x", "for a model file"),
        ("projection lot-sizing --variables x1,x9", "x9"),
        ("region lot-sizing --row x1<=1 --variables d1,setup_cost", "unknown parameter 'setup_cost'"),
        ("region lot-sizing --row x1<=1 --variables d,d[2]", "set the same"),
        ("blocks lot-sizing --row 1<=x[t]<=2", "one inequality"),
        ("blocks lot-sizing --row x1<=2 --family 1", "one of the two"),
        ("blocks lot-sizing --family first", "one number"),
        ("growth lot-sizing --max-T 3", "goes with --discovery"),
        ("flow --symbolic --T 3", "--T goes with an INSTANCE"),
    ],
)
def test_slips_are_refused(polywh, folder, line, message):
    run = polywh("figure", *line.split(), "-o", "out.svg")
    assert run.status == 2 and message in run.err and not (folder / "out.svg").exists()
