"""Figures with the stock level upwards and time to the right: a trajectory, the sets S_t, and the network."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from polywh.errors import InputError
from polywh.exact import Rational, decimal_text
from polywh.model.formulations import linear_objective
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings, suffixes
from polywh.plots.layout import COLUMN, PAGE, Drawing, one_panel
from polywh.plots.lettering import is_short, text_width
from polywh.plots.placing import HEIGHT, Placer
from polywh.plots.scene import Axis, Label, Scene, Style, period_axis, rectangle, value_axis
from polywh.runtime.limits import require_size
from polywh.solving.solver import solve
from polywh.theory.chain import Chain
from polywh.theory.critical import criticality
from polywh.theory.enumeration import random_vertices
from polywh.theory.levels import stock_levels
from polywh.theory.networks import network as build_network
from polywh.theory.networks import potentials

MAX_SPLIT_PERIODS = 100
MAX_DOTS = 4_000
MAX_DRAWN_ARCS = 330
_BOUND = Style("grey", dashed=True)
_SHORTER = "use a shorter horizon"


def _width(columns: float, each: float) -> float:
    return COLUMN if columns * each <= COLUMN - 0.5 else PAGE


def _with_headroom(axis: Axis) -> Axis:
    """For a line of labels at the top."""
    return replace(axis, high=axis.high + (axis.high - axis.low) * 0.11)


def trajectory(
    instance: Instance, model: Model, width: float | None, point: Mapping[str, object] | None = None, seed: int = 0
) -> Drawing:
    """Of the point; else of an optimal vertex, or of a random one if there is no objective."""
    chain = Chain(instance, model)
    steps = chain.steps
    require_size(len(steps), MAX_SPLIT_PERIODS, "there are {} split periods to draw", "draw the figure `plan`")
    if point is None:
        plan = solve(instance, model)
        if plan.objective is None:
            raise InputError(str(plan))
        point = (
            plan.point
            if linear_objective(instance, model) or instance.payoff
            else random_vertices(instance, model, 1, seed)[0]
        )
    has_indicators = any(each.is_indicator and name in point for name, each in meanings(instance, "IP4").items())
    test = criticality(instance, point, model if has_indicators else "LP0")
    position = {label: k for k, label in enumerate(test.stock)}
    stock = list(test.stock.values())
    vendors = {tail: f"_{{{number}}}" * bool(tail) for number, tail in enumerate(suffixes(instance), 1)}
    names = ["$0$", *(f"${s.period}^{{{'-' if s.link.sells else '+'}}}{vendors[s.link.suffix]}$" for s in steps)]
    ticks = list(enumerate(names))[:: len(chain.links) * -(-instance.T // 16) if len(steps) > 24 else 1]
    height = _with_headroom(value_axis(0, max(instance.s0, *instance.Us), "stock"))
    periods = Axis(-0.3, len(steps) + 0.5, "split period", ticks)
    drawing, scene = one_panel(width or _width(len(steps), 0.3), 1.7, periods, height)
    intervals = [(f"$I_{{{i}}}$", each) for i, each in enumerate(test.intervals, 1)] + [("$J$", test.last_interval)]
    for i, (name, interval) in enumerate(each for each in intervals if each[1]):
        left, right = position[interval[0]] - 1, position[interval[-1]]
        if i % 2 == 0:
            scene.add(Style(None, fill="pale"), rectangle(left, height.low, right, height.high))
        if scene.inches((right, 0))[0] - scene.inches((left, 0))[0] > text_width(name) + 0.02:
            scene.labels.append(Label(((left + right) / 2, height.high), name, "north"))
    links = len(chain.links)
    scene.add(_BOUND, [(t * links + k + 0.5, U) for t, U in enumerate(instance.Us) for k in (0, links)], "stock bounds")
    scene.add(_BOUND, [(0, 0), (len(steps) + 0.5, 0)])
    for t, L in enumerate(instance.Ls, 1):
        scene.add(_BOUND, [(t * links - 0.5, L), (t * links + 0.5, L)] if L else [])
    if test.perturbation is not None:
        moves = (test.perturbation[s.flow] / s.link.flow_per_unit * chain.unit for s in steps)
        change = list(accumulate(moves, initial=Fraction()))
        for sign in (1, -1):
            moved = [(k, level + sign * delta) for k, (level, delta) in enumerate(zip(stock, change))]
            scene.add(Style("blue", 1.0, dashed=True), moved, "also feasible")
    scene.add(Style(width=0.9), enumerate(stock))
    for k in map(position.__getitem__, test.sub_extreme):
        scene.add(Style("red", 2.6), [(k - 1, stock[k - 1]), (k, stock[k])], "sub-extreme")
    scene.add(Style(marker="o", fill="white", size=3), enumerate(stock))
    scene.add(
        Style(marker="s", fill="black"),
        [(position[label], test.stock[label]) for label in test.stock_extreme],
        "stock-extreme",
    )
    return drawing


def _least_gap(layers: list[list[Fraction]], scene: Scene) -> float:
    """Between two levels of a layer, in inches."""
    gaps = [float(upper - lower) for layer in layers for lower, upper in pairwise(layer)]
    return scene.size[1] * min([1, *(gap / (scene.y.high - scene.y.low) for gap in gaps)])


def _dot_size(layers: list[list[Fraction]], scene: Scene) -> float:
    """Small enough to keep evenly spread levels apart."""
    return round(
        max(1.2, min(4.5, 50 * scene.size[1] / max(1, *map(len, layers)), 40 * scene.size[0] / len(layers))), 1
    )


def _write_levels(layers: list[list[Fraction]], scene: Scene) -> None:
    """Each level beside its dot, if there is room for all."""
    if _least_gap(layers, scene) < HEIGHT / 2 or not all(is_short(level) for layer in layers for level in layer):
        return
    placer, before = Placer(scene), len(scene.labels)
    for t, layer in enumerate(layers, 1):
        for level in layer:
            if not placer.beside(scene.inches((t, level)), decimal_text(level), (0, math.pi), (0.03,)):
                del scene.labels[before:]
                return


def levels(instance: Instance, model: Model, width: float | None) -> Drawing:
    printed, tight = stock_levels(instance, model), stock_levels(instance, model, tight=True)
    require_size(sum(map(len, printed)), MAX_DOTS, "there are {} levels to draw", f"{_SHORTER}, or draw `growth`")
    height = _with_headroom(value_axis(0, max(instance.Us), "stock level"))
    drawing, scene = one_panel(width or _width(instance.T, 0.2), 2.2, period_axis(1, instance.T, margin=0.5), height)
    for t, U in enumerate(instance.Us, 1):
        scene.add(Style(None, fill="pale"), rectangle(t - 0.42, 0, t + 0.42, U), r"$0 \leq s_t \leq U^s_t$")
    size = _dot_size(printed, scene)
    used = [(t, s) for t, S in enumerate(tight, 1) for s in S]
    unused = [(t, s) for t, (every, some) in enumerate(zip(printed, tight), 1) for s in sorted(set(every) - set(some))]
    scene.add(Style("blue", marker="o", fill="blue", size=size), used, "at a vertex")
    scene.add(Style("red", 0.6, marker="s", fill="white", size=size), unused, "only in $S_t$")
    sizes = [f"$|S_{{{t}}}| = {len(S)}$" for t, S in enumerate(printed, 1)]
    if max(map(text_width, sizes)) + 0.03 <= scene.size[0] / instance.T:
        scene.labels += [Label((t, height.high), text, "north") for t, text in enumerate(sizes, 1)]
    _write_levels(printed, scene)
    return drawing


def network(instance: Instance, model: Model, width: float | None) -> Drawing:
    """With too many arcs to read, the nodes and the longest path alone."""
    layers = [[instance.s0], *stock_levels(instance, model)]
    require_size(sum(map(len, layers)), MAX_DOTS, "the network has {} nodes to draw", f"{_SHORTER}, or draw `plan`")
    graph = build_network(instance, model, layers[1:])
    height = value_axis(0, max(instance.s0, *instance.Us), "stock level")
    periods = period_axis(0, instance.T, "layer $V_t$", 0.04 * instance.T)
    drawing, scene = one_panel(width or _width(instance.T, 0.7), 2.1, periods, height)

    def curve(tail: tuple[int, Rational], head: tuple[int, Rational], kind: str) -> list[tuple[float, float]]:
        bend, rise = (height.high - height.low) * 0.16 * (kind == "b"), float(head[1] - tail[1])
        shares = [i / 12 for i in range(13)] if bend else [0, 1]
        return [(tail[0] + u, float(tail[1]) + u * rise + bend * u * (1 - u)) for u in shares]

    arcs = sorted({(data["kind"], tail, head) for tail, head, data in graph.edges(data=True)})
    if len(arcs) <= MAX_DRAWN_ARCS:
        thin = 0.6 if len(arcs) <= 80 else 0.3
        for kind, tail, head in arcs:
            scene.add(
                Style("grey", thin) if kind == "a" else Style("blue", thin, True),
                curve(tail, head, kind),
                f"({kind}) arc",
            )
    else:
        drawing.notes.append(f"The {graph.number_of_edges():,} arcs are not drawn.")
    if any(weight for _, _, weight in graph.edges(data="weight")):
        for tail, head, data in potentials(graph, lambda arc: arc[2]["weight"])[1] or ():
            scene.add(Style("red", 2.0), curve(tail, head, data["kind"]), "longest path")
    scene.add(Style(marker="o", fill="white", size=_dot_size(layers, scene)), graph.nodes)
    return drawing
