"""Counts against the horizon: of vertices, facets and stock levels, or of facets and their families."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import cycle, islice, product
from typing import Any

from polywh.discovery.discovering import discover
from polywh.discovery.results import Discovery
from polywh.errors import InputError, SizeLimitError
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import literal, polytope_name
from polywh.plots.placing import Placer
from polywh.plots.scene import Axis, Scene, Style, period_axis
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import integer_hull
from polywh.runtime.limits import require_size, tracked
from polywh.theory.automaton import count_vertices
from polywh.theory.levels import stock_levels

HORIZONS = (8, 16)
MAX_HULL_POINTS, MAX_FACETS, MAX_VERTICES = 700, 10_000, 3_000
_SHORTER = "use a shorter horizon"
_MARKS = {
    "vertices": Style("black", marker="o", fill="black", size=3.5),
    "facets": Style("red", marker="^", fill="red", size=3.5),
    "$S$": Style("blue", marker="s", fill="blue", size=3.5),
    "not in the model": Style("grey", marker="o", fill="white", size=3.5),
    "unexplained": Style("black", marker="x", size=3.5),
    "families": Style("blue", marker="s", fill="blue", size=3.5),
}

Counter = tuple[Callable[[int], int], int]
"""How to count at a horizon, and the largest count that is worth waiting for; 0 if any is."""


def long_horizon(instance: Instance | PeriodModel) -> int:
    """Its own, kept within a range that draws well."""
    return min(max(instance.T, HORIZONS[0]), HORIZONS[1])


def discovered(instance: Instance | PeriodModel, model: Model, known: Discovery | bool, max_T: int | None) -> Discovery:
    return known if isinstance(known, Discovery) else discover(instance, model, max_T)


def _over(keys: dict[str, Any], T: int) -> dict[str, Any]:
    """Keys with each list cut or repeated to length T."""
    resized = {key: list(islice(cycle(value), T)) if isinstance(value, tuple) else value for key, value in keys.items()}
    return resized | ({"vendors": [_over(table, T) for table in keys["vendors"]]} if "vendors" in keys else {})


def _papers_bound(instance: Instance) -> tuple[str, float] | None:
    if not instance.is_basic:
        return None
    T, rate = instance.T, max(instance.Ux[0], instance.Uy[0])
    if all(len(set(column)) == 1 for column in (instance.Us, instance.Ux, instance.Uy)) and 0 < rate <= instance.Us[0]:
        return r"bound $4T(\gamma+1)$", 4 * T * (min(T, float(instance.Us[0] / rate)) + 1)
    return "bound $(T+2)4^T+1$", (T + 2) * 4**T + 1


def _expected(earlier: Mapping[int, int]) -> int:
    """The next count, at the last rate of growth."""
    before, last = [1, 1, *filter(None, earlier.values())][-2:]
    return last * last // before


def _count_facets(hull: Skeleton | Polyhedron, most_points: int) -> int:
    require_size(len(hull.points), most_points, "the hull has {} points", _SHORTER)
    return len(hull.facets) if len(hull.points) else 0


def _hull_at(model: PeriodModel, T: int) -> Polyhedron:
    """Empty at a horizon that the rows or the hypotheses do not allow."""
    try:
        (resized := model.with_data(T=T)).formulation()
    except InputError:
        return Polyhedron.from_points(["x"], [])
    return integer_hull(resized)


def _counts(last: int, counters: Mapping[str, Counter]) -> dict[str, dict[int, int]]:
    """Each series runs until the first horizon that is too large for it, or is foretold to be."""
    series: dict[str, dict[int, int]] = {name: {} for name in counters}
    for T, (name, (counter, most)) in tracked(list(product(range(1, last + 1), counters.items())), "counts"):
        if len(series[name]) == T - 1:
            with suppress(SizeLimitError):
                require_size(_expected(series[name]) * bool(most), most, "about {} are expected", _SHORTER)
                series[name][T] = counter(T)
    return series


def _count_axis(largest: float) -> Axis:
    decades = max(1.0, math.log10(largest))
    ticks = [(10.0**k, f"$10^{{{k}}}$") for k in range(0, int(decades) + 1, math.ceil(decades / 8))]
    if decades < 3:
        ticks = [
            (count, str(count)) for k in range(3) for n in (1, 2, 5) if (count := n * 10**k) <= 10 ** (1.05 * decades)
        ]
    return Axis(10 ** (-0.04 * decades), 10 ** (1.05 * decades), "count", ticks, log=True)


def _chart(series: Mapping[str, Mapping[int, float]], last: int, width: float | None, *more: float) -> Drawing:
    """A count of 0 has no place on the axis."""
    largest = max([1, *more, *(count for counts in series.values() for count in counts.values())])
    horizons = period_axis(1, last, "horizon $T$")
    horizons = replace(horizons, high=last + 0.4 + 0.07 * last * (last in series["facets"]))  # for a label
    drawing, scene = one_panel(width or COLUMN, 2.1, horizons, _count_axis(largest))
    for label, counts in series.items():
        mark, shown = _MARKS[label], [(T, count) for T, count in counts.items() if count]
        scene.add(Style(mark.colour, 0.9), shown)
        scene.add(mark, shown, label)
    return drawing


def _write_last(scene: Scene, *series: Mapping[int, int], most: int = 2) -> None:
    placer = Placer(scene)
    for T, count in (each for counts in series for each in [item for item in counts.items() if item[1]][::-1][:most]):
        angles = (0, -math.pi / 4, -math.pi / 2, math.pi * 3 / 4, math.pi / 2)
        placer.beside(scene.inches((T, count)), f"{count:,}", angles, (0.03, 0.06))


def _against_families(found: Discovery, width: float | None) -> Drawing:
    facets = {each.T: each.facets for each in found.counts}
    series = {
        "facets": facets,
        "not in the model": {each.T: each.facets - each.stated for each in found.counts},
        "unexplained": {each.T: each.unexplained for each in found.counts},
        "families": dict.fromkeys(facets, len(found.families)),
    }
    drawing = _chart(series, found.tested_at, width)
    _write_last(drawing.scenes[0], *series.values(), most=1)
    proved = [each for each in found.families if each.verdict == "proved"]
    verdict = (
        f"The families were learned from $T \\leq {found.learned_to}$, and hold each facet here that the model lacks"
        + ", but for those unexplained" * any(series["unexplained"].values())
        + f". Proved valid for every $T$: {len(proved)} of {len(found.families)}"
        + ", under conditions on the data" * any(each.given or found.steady for each in proved)
    )
    sentences = [
        f"Exact counts for {literal(found.title)}, with its data.",
        f"{verdict}." if found.families else "No family was found.",
        *[f"Stopped early: {literal(found.stopped)}."] * bool(found.stopped),
    ]
    drawing.notes = [" ".join(sentences)]
    return drawing


def growth(
    instance: Instance | PeriodModel,
    model: Model,
    width: float | None,
    discovery: Discovery | bool = False,
    max_T: int | None = None,
) -> Drawing:
    if discovery:
        return _against_families(discovered(instance, model, discovery, max_T), width)
    if max_T is not None:
        raise InputError("the longest horizon of a discovery goes with --discovery")
    last, counters, bound, name = long_horizon(instance), dict[str, Counter](), {}, None
    if isinstance(instance, PeriodModel):
        instance.formulation()
        hull = cache(partial(_hull_at, instance))
        counters["vertices"] = lambda T: len(hull(T).vertices), 3 * MAX_VERTICES
        counters["facets"] = lambda T: _count_facets(hull(T), MAX_VERTICES), MAX_FACETS
    else:
        at = {T: Instance(**_over(instance.keys(), T) | {"T": T}) for T in range(1, last + 1)}
        counters["vertices"] = lambda T: count_vertices(at[T], model), 0
        counters["facets"] = lambda T: _count_facets(Skeleton(at[T], model), MAX_HULL_POINTS), MAX_FACETS
        counters["$S$"] = lambda T: max(map(len, stock_levels(at[T], model))), 0
        bounds = {T: _papers_bound(each) for T, each in at.items()}
        name = final[0] if (final := bounds[last]) else None
        bound = {T: found[1] for T, found in bounds.items() if found and found[0] == name}
    series = _counts(last, counters)
    drawing = _chart(series, last, width, *bound.values())
    drawing.scenes[0].add(Style("blue", 0.9, dashed=True), bound.items(), f"{name} on $S$")
    _write_last(drawing.scenes[0], series["facets"])
    ends = [f"{label} beyond $T = {len(counts)}$" for label, counts in series.items() if len(counts) < last]
    title = polytope_name(instance if isinstance(instance, PeriodModel) else model)
    drawing.notes = [f"Exact counts for {title}." + f" Not counted: {', '.join(ends)}." * bool(ends)]
    return drawing
