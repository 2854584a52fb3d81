"""The kinds that carry an argument show what was computed, and no more."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import seeded
from matplotlib.path import Path
from plots.cases import GAPPED, gallery, texts

import polywh as pw
from experiments.samples import sample
from figures.make_figures import random_objective
from polywh.plots import plane
from polywh.plots.figures import drawing_of


def shown(drawing, name, scene=-1):
    """The shapes in the style of a legend's entry."""
    return [points for style, points in drawing.scenes[scene].shapes if style == drawing.legend[name]]


def is_shaded(drawing, point):
    areas = [points for style, points in drawing.scenes[0].shapes if style.fill == "paleblue"]
    return any(Path(area).contains_point(point) for area in areas)


@pytest.mark.slow
def test_a_regions_shade_is_where_the_row_is_valid_between_the_samples():
    drawing, instance = gallery()["region"], sample("steady", 2)
    for s0, Uy2 in np.random.default_rng(0).integers(1, 1000, (25, 2)).tolist():
        point = Fraction(s0, 101), Fraction(Uy2, 103)
        found = pw.examine(instance.replace(s0=point[0], Uy=[5, point[1]]), "y2 <= (s0 + 2)*z2")
        assert is_shaded(drawing, tuple(map(float, point))) == found.valid
    assert r"exactly when $s_{0} \geq 5$ or $U^y_{2} \leq s_{0} + 2$" in drawing.notes[0]


def test_a_regions_facets_are_called_samples():
    (facets,), (others,) = (shown(gallery()["region"], f"sample: {name}") for name in ("facet", "valid, no facet"))
    assert (3, 5) in facets and (4, 5) in others and (2, 5) not in facets + others
    assert "only at 11 by 11 points" in gallery()["region"].notes[0]


def test_a_region_tells_an_open_border_and_instances_without_a_plan():
    instance = pw.Instance(T=1, Us=4, Uy=2)
    drawing = drawing_of("region", instance, "IP4", row="z1 <= 0", variables=["s0", "Ly"], up_to=(8, 1))
    assert shown(drawing, "not valid on the line") == [[(0, 0), (1, 1)]]
    assert is_shaded(drawing, (0.2, 0.5)) and not is_shaded(drawing, (7, 0.5)) and "no feasible plan" in drawing.legend


@pytest.mark.slow
def test_a_region_shows_validity_on_a_line_or_at_a_point_alone():
    options = {"instance": pw.Instance(T=1, Us=4), "variables": ["s0", "Ux"], "up_to": (2, 2)}
    line, point = (drawing_of("region", row=row, **options) for row in ("x1 <= 0", "x1 + y1 <= 0"))
    assert "valid" not in line.legend and {y for ends in shown(line, "valid on the line") for _, y in ends} == {0}
    assert shown(point, "valid at the point") == [[(0, 0)]]


@pytest.mark.parametrize(
    ("keys", "row", "reason"),
    [({}, "s0*y1 <= 2", "product"), ({"charge_efficiency": 0.5}, "x1 <= 2", "losses")],
)
def test_a_region_without_a_proof_has_only_samples(keys, row, reason):
    drawing = drawing_of("region", pw.Instance(T=1, Us=4, **keys), row=row, variables=["s0", "Ux"], up_to=(6, 6))
    assert all(style.marker for style, _ in drawing.scenes[0].shapes) and "sample: not valid" in drawing.legend
    assert "Nothing is proved" in drawing.notes[0] and reason in drawing.notes[0] and "Proved" not in drawing.notes[0]


def test_a_region_takes_free_indices_and_lower_bounds():
    row, instance = "sum(x[t] for t in 1..l) <= 2 for l in 1..T", pw.Instance(T=2, Us=4, Lx=1)
    drawing = drawing_of("region", instance, row=row, variables=["s0", "Ux"], up_to=(1, 3))
    assert is_shaded(drawing, (0.5, 0.9)) and not is_shaded(drawing, (0.5, 1.1))
    assert r"for $1 \leq l \leq T$" in drawing.notes[0] and "Proved" in drawing.notes[0]


def test_a_region_is_not_drawn_if_the_samples_contradict_the_condition(monkeypatch):
    prove_row = plane.prove_row
    monkeypatch.setattr(plane, "prove_row", lambda row, **more: prove_row(row.replace("2", "3"), **more))
    with pytest.raises(pw.EngineError, match="disagree at s0"):
        drawing_of("region", pw.Instance(T=1, Us=4), row="y1 <= 2", variables=["s0", "U"], up_to=(6, 6))


def test_a_value_function_is_the_best_objective_with_that_stock():
    """Against the solver, on the first periods with the last stock pinned, and away from the jumps."""
    for seed, base in enumerate(each for each in seeded("general", 8, 3) if pw.count_vertices(each)):
        instance, t = random_objective(base, seed), base.T
        (scene,) = drawing_of("value", instance, "IP2", after=[t]).scenes
        for curve in (points for style, points in scene.shapes if not style.marker):
            stock = Fraction(0.618 * curve[0][0] + 0.382 * curve[-1][0]).limit_denominator(10**6)
            pinned = instance.replace(Us=[*instance.Us[:-1], stock], Ls=[*instance.Ls[:-1], stock])
            best = float(pw.solve(pinned, "IP2").objective)
            assert np.interp(float(stock), *zip(*curve)) == pytest.approx(best, abs=1e-2)


def test_a_jump_is_closed_at_its_higher_end():
    (scene,) = drawing_of("value", pw.Instance(T=1, Us=3, price=2, buy_fixed_cost=1)).scenes
    dots = {style.fill: points for style, points in scene.shapes if style.marker == "o"}
    assert dots == {"blue": [(0, 0)], "white": [(0.003, -1.006)]}


@pytest.mark.parametrize("row", ["y2 <= x1 + s0*z2", "y2 <= s0*z2", "x1 + x2 >= 1", "s2 <= 9"])
def test_a_rows_value_functions_give_the_verdict_of_examine(row):
    drawing, found = drawing_of("value", sample("steady", 2), row=row), pw.examine(sample("steady", 2), row)
    assert shown(drawing, "a maximum")[0][0][1] == found.maximum
    assert shown(drawing, "right side")[0][0][1] == found.inequality.rhs
    assert ("is valid" in drawing.notes[0]) == found.valid


def test_an_infeasible_instance_has_no_value_functions():
    with pytest.raises(pw.InputError, match="no plan gets through period 2"):
        drawing_of("value", pw.Instance(s0=5, Us=[5, 1, 1], Uy=1))


def test_the_bars_are_the_shares_of_cuts_and_are_called_floating_point():
    names = ["reachable-bound", "flow-cover"]
    drawing, found = drawing_of("gap", GAPPED, families=names), pw.cuts(GAPPED, families=names)
    for label, field in (("alone", "alone"), ("with those above", "together")):
        lengths = [max(x for x, _ in bar) for bar in shown(drawing, label)]
        assert lengths == pytest.approx([100 * getattr(share, field) for share in found.families])
    assert all(f"{text}%" in repr(found) for text in texts(drawing)) and "floating-point LP" in drawing.notes[0]


@pytest.mark.parametrize(
    "line",
    [
        "region --row y1<=s0*z1 --variables s0,Uy --up-to 1,1",
        "value --after 1",
        "value --row y1<=1",
        "gap --family ramp",
    ],
)
def test_the_commands_write_their_files(polywh, folder, line):
    pw.write_instance(pw.Instance(T=1, s0=1, Us=3, sell_price=5, sell_fixed_cost=3), "one.toml")
    assert polywh("figure", *line.split(), "one.toml", "-o", "out.svg", "--json").json == {"output": "out.svg"}
    assert (folder / "out.svg").read_text().rstrip().endswith("</svg>")
