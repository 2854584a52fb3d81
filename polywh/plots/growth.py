"""Counts of vertices, facets and stock levels against the horizon."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle, islice
from typing import Any

from polywh.errors import SizeLimitError
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import polytope_name
from polywh.plots.placing import Placer
from polywh.plots.scene import Axis, Style, period_axis
from polywh.runtime.limits import require_size, tracked
from polywh.theory.automaton import count_vertices
from polywh.theory.levels import stock_levels

HORIZONS = (8, 16)
"""The growth figure runs to the instance's own T, kept within this range."""
MAX_HULL_POINTS, MAX_FACETS = 700, 10_000
_SHORTER = "use a shorter horizon"
_SERIES = {"vertices": ("black", "o"), "facets": ("red", "^"), "$S$": ("blue", "s")}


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


def _count_facets(instance: Instance, model: Model, earlier: list[int]) -> int:
    """Refused if the hull has many points, or if the earlier counts, at their last rate, foretell many facets."""
    before, last = [1, 1, *filter(None, earlier)][-2:]
    require_size(last * last // before, MAX_FACETS, "about {} facets are expected", _SHORTER)
    hull = Skeleton(instance, model)
    require_size(len(hull.points), MAX_HULL_POINTS, "the hull has {} points", _SHORTER)
    return len(hull.facets) if hull.points else 0


def _counts(instances: dict[int, Instance], model: Model) -> dict[str, dict[int, int]]:
    """Each series runs until the first horizon that is too large for it."""
    series: dict[str, dict[int, int]] = {name: {} for name in _SERIES}
    counters: dict[str, Callable[[Instance], int]] = {
        "vertices": lambda instance: count_vertices(instance, model),
        "facets": lambda instance: _count_facets(instance, model, list(series["facets"].values())),
        "$S$": lambda instance: max(map(len, stock_levels(instance, model))),
    }
    for T in tracked(instances, "horizons"):
        for name, counts in series.items():
            if len(counts) == T - 1:
                with suppress(SizeLimitError):
                    counts[T] = counters[name](instances[T])
    return series


def _count_axis(largest: float) -> Axis:
    decades = max(1.0, math.log10(largest))
    ticks = [(10.0**k, f"$10^{{{k}}}$") for k in range(0, int(decades) + 1, math.ceil(decades / 8))]
    return Axis(10 ** (-0.04 * decades), 10 ** (1.05 * decades), "count", ticks, log=True)


def growth(instance: Instance, model: Model, width: float | None) -> Drawing:
    last = min(max(instance.T, HORIZONS[0]), HORIZONS[1])
    instances = {T: Instance(**_over(instance.keys(), T) | {"T": T}) for T in range(1, last + 1)}
    series, bounds = _counts(instances, model), {T: _papers_bound(each) for T, each in instances.items()}
    name = final[0] if (final := bounds[last]) else None
    bound = {T: found[1] for T, found in bounds.items() if found and found[0] == name}
    largest = max([1, *bound.values(), *(count for counts in series.values() for count in counts.values())])
    drawing, scene = one_panel(width or COLUMN, 2.1, period_axis(1, last, "horizon $T$"), _count_axis(largest))
    shown = {label: [(T, count) for T, count in counts.items() if count] for label, counts in series.items()}
    for label, (colour, marker) in _SERIES.items():
        scene.add(Style(colour, 0.9), shown[label])
        scene.add(Style(colour, marker=marker, fill=colour, size=3.5), shown[label], label)
    scene.add(Style("blue", 0.9, dashed=True), bound.items(), f"{name} on $S$")
    placer = Placer(scene)
    for T, count in shown["facets"][::-1][:2]:
        placer.beside(scene.inches((T, count)), f"{count:,}", (0, -math.pi / 4, -math.pi / 2), (0.03, 0.06))
    ends = [f"{label} beyond $T = {len(counts)}$" for label, counts in series.items() if len(counts) < last]
    drawing.notes = [f"Exact counts for {polytope_name(model)}." + f" Not counted: {', '.join(ends)}." * bool(ends)]
    return drawing
