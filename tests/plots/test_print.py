"""Overlap, clipping and page width, as matplotlib and pdflatex themselves measure them."""

import re
from functools import cache
from itertools import combinations, count

import pytest
from helpers import compiles, needs, seeded
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from plots.cases import GAPPED, NOTE, ODD, ODD_MODEL, ODD_ROW, gallery, growth, options_for

import polywh as pw
from experiments.samples import battery, hourly_prices, sample
from figures import make_figures
from polywh.families.catalogue import CATALOGUE
from polywh.plots.figures import KINDS, drawing_of, rendered
from polywh.plots.layout import PAGE, one_panel
from polywh.plots.lettering import literal, text_width, wrapped
from polywh.plots.render import RC, axes_for, render
from polywh.plots.scene import Label, value_axis

POINTS = 72.27  # TeX's, in an inch


@cache
def awkward():
    kinds = [kind for kind in KINDS if kind not in ("growth", "region", "gap")]  # those cost more, or need a gap
    chosen = {kind: ("twelve periods", "long numbers", "vendors")[k % 3] for k, kind in enumerate(kinds)}
    odd_name = type("Odd", (CATALOGUE["reachable-bound"],), {"name": NOTE})
    return {
        **{f"{kind}, {name}": drawing_of(kind, ODD[name], **options_for(kind)) for kind, name in chosen.items()},
        "a user's note": drawing_of("flow", ODD["one period"], note=NOTE),
        "narrow": drawing_of("split", None, "IP4", symbolic=True, width=2.5),
        "many cuts": drawing_of("projection", sample("varying", 3), "IP2", variables=["x2", "y2", "s2"]),
        "growth": growth(),
        "a user's family": drawing_of("gap", GAPPED, families=[odd_name, "flow-cover"]),
        "a long row": drawing_of("value", sample("varying", 9), row=f"sum(y/3 - {10**40}*z) <= 1", after=[8, 9]),
        "bins": drawing_of("plan", battery(hourly_prices(401))),
        "a user's plan": drawing_of("plan", ODD_MODEL),
        "a user's projection": drawing_of("projection", ODD_MODEL, variables=["x2_1", "stock_level2_2"]),
        "a user's blocks": drawing_of("blocks", ODD_MODEL, row=ODD_ROW, width=2.5),
    }


def faults(boxes, frame):
    """`boxes` are texts with their extents."""
    found = [f"{a!r} meets {b!r}" for (a, first), (b, second) in combinations(boxes, 2) if first.overlaps(second)]
    inside = [frame.contains(*box.min) and frame.contains(*box.max) for _, box in boxes]
    return found + [f"{text!r} is cut off" for (text, _), is_inside in zip(boxes, inside) if not is_inside]


def matplotlib_faults(drawing):
    drawn, draw = {}, Text.draw

    def recording(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = Text.get_window_extent(text, renderer).padded(-0.5)

    with style.context(["default", RC, {"figure.dpi": 200}]), pytest.MonkeyPatch.context() as patch:
        ax = axes_for(drawing, Figure)
        render(drawing, ax)
        patch.setattr(Text, "draw", recording)
        FigureCanvasAgg(ax.figure).draw()
    assert drawn and ax.figure.get_figwidth() == drawing.width
    found = faults([(text.get_text(), box) for text, box in drawn.items()], ax.figure.bbox)
    for panel in [ax, *ax.child_axes]:
        lines = [
            line.get_transform().transform_path(line.get_path()) for line in panel.lines if line.get_ls() != "None"
        ]
        crossed = [t for t in panel.texts if t in drawn and any(p.intersects_bbox(drawn[t], False) for p in lines)]
        found += [f"a line crosses {text.get_text()!r}" for text in crossed]
    return found


MEASURING = r"""
\makeatletter
\def\corner#1#2{\pgfpointanchor{#1}{#2}\typeout{corner #1 \the\pgf@x\space\the\pgf@y}}
\def\extent#1{\corner{#1}{south west}\corner{#1}{north east}}
\makeatother
"""


def tikz_faults(drawings, folder):
    """Each node reports its corners, and each picture its width as set in an article."""
    nodes, parts, numbers = {name: {} for name in drawings}, [MEASURING], count()
    for name, drawing in drawings.items():

        def reporting(match, name=name):
            nodes[name][node := f"n{next(numbers)}"] = match[3]
            return rf"\node[{match[1]}] ({node}) at {match[2]} {match[3]};\extent{{{node}}}"

        code = re.sub(r"\\node\[(.*?)\] at (\(.*?\)) (.*);", reporting, rendered(drawing, "tex").decode())
        parts.append(rf"\setbox0\hbox{{{code}}}\typeout{{width \the\wd0}}\noindent\box0\par")
    assert compiles(folder, "\n".join(parts))
    log = (folder / "main.log").read_text(errors="replace")
    assert "Overfull" not in log and "Missing character" not in log
    corners = {}
    for node, x, y in re.findall(r"corner (n\d+) (\S+)pt (\S+)pt", log):
        corners.setdefault(node, []).append((float(x), float(y)))
    found = []
    for (name, drawing), width in zip(drawings.items(), re.findall(r"^width (\S+)pt", log, re.M), strict=True):
        extents = {node: Bbox([*map(list, zip(*map(sorted, zip(*corners[node]))))]) for node in nodes[name]}
        boxes = [(nodes[name][node], box.padded(-2)) for node, box in extents.items()]  # less the inner sep
        frame = Bbox([[0, drawing.bottom * POINTS], [drawing.width * POINTS, drawing.top * POINTS]])
        found += [f"{name}: {fault}" for fault in faults(boxes, frame)]
        found += [f"{name} is {width}pt wide"] * (abs(float(width) - min(drawing.width * POINTS, 345)) > 2)
    return found


@pytest.mark.parametrize("drawings", [gallery, awkward])
@pytest.mark.slow
def test_matplotlib_overlaps_and_cuts_nothing(drawings):
    assert {name: found for name, each in drawings().items() if (found := matplotlib_faults(each))} == {}
    assert all(each.width <= PAGE for each in drawings().values())


def test_a_plan_by_day_overlaps_and_cuts_nothing():
    assert matplotlib_faults(drawing_of("plan", battery(hourly_prices(240)), width=3)) == []


@needs("pdflatex")
@pytest.mark.slow
def test_tikz_overlaps_and_cuts_nothing_and_stays_within_the_page(tmp_path):
    wide = {"wider than the page": drawing_of("levels", sample("steady", 3), width=9)}
    assert tikz_faults(gallery() | awkward() | wide, tmp_path) == []


@needs("pdflatex")
def test_the_measurements_notice_faults(tmp_path):
    drawing, scene = one_panel(3, 1, value_axis(0, 1, "x"), value_axis(0, 1, "y"))
    scene.labels += [Label((0.5, 0.5), "one"), Label((0.52, 0.5), "two"), Label((1, 0.9), "far too long", "west")]
    for found in (matplotlib_faults(drawing), tikz_faults({"bad": drawing}, tmp_path)):
        assert re.search("one.* meets .*two.*too long.* is cut off", " ".join(found))


@pytest.mark.slow
@needs("pdflatex")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_clean_on_many_instances(kind, tmp_path):
    instances, drawings = [*ODD.values(), *seeded("mixed", 12, 4), *seeded("wide", 4, 3)], {}
    for number, instance in enumerate(instances):
        if kind == "gap" and not instance.payoff:
            instance = make_figures.random_objective(instance, number)
        variants = [
            options_for(kind),
            *[{"variables": list(pw.variable_names(instance)[::2][:3])}] * (kind == "projection"),
        ]
        for k, options in enumerate(variants):
            model, width = ("IP1", "IP2", "IP4")[number % 3], (None, 2.5, 6)[number // 3 % 3]
            try:
                drawings[f"{number}.{k}"] = drawing_of(kind, instance, model, width=width, **options)
            except (pw.InputError, pw.UndecidedError):
                continue
    assert len(drawings) >= len(instances) / 3
    assert {name: found for name, each in drawings.items() if (found := matplotlib_faults(each))} == {}
    assert tikz_faults(drawings, tmp_path) == []


@pytest.mark.slow
@needs("pdflatex")
def test_a_region_in_a_users_names_is_clean(tmp_path):
    drawing = drawing_of("region", ODD_MODEL, row=ODD_ROW, variables=["big_M", "d_1[1]"], up_to=(6, 1))
    assert matplotlib_faults(drawing) + tikz_faults({"region": drawing}, tmp_path) == []


@given(st.text("$\\{}aW é電€\n", max_size=80), st.floats(1, 4))
def test_wrapping_a_users_text_loses_nothing_and_opens_no_mathematics(text, width):
    lines = wrapped(literal(text), width)
    assert "".join(lines).replace(" ", "") == literal(text).replace(" ", "")
    assert all(text_width(line) <= width and line.count("$") == line.count(r"\$") for line in lines)


@given(st.floats(-1e30, 1e30), st.floats(0, 1e30))
def test_an_axis_holds_its_values_and_has_distinct_ticks(low, span):
    axis = value_axis(low, low + span, "")
    assert axis.low <= low <= low + span <= axis.high
    assert len({text for _, text in axis.ticks}) == len(axis.ticks) >= 2
