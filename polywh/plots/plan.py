"""The data with the best plan: period by period, by day and hour, or in bins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from polywh.errors import InputError, unknown
from polywh.model.instance import Instance
from polywh.model.model_plans import ModelPlan
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.model.plans import Plan
from polywh.plots.layout import COLUMN, PAGE, SCALE_BAR, Drawing, panels, reach_left, thinned
from polywh.plots.lettering import literal, number, symbol
from polywh.plots.scene import XY, Axis, Raster, Scene, Style, period_axis, value_axis
from polywh.runtime.limits import require_size
from polywh.solving.solver import solve

MAX_SINGLE_PERIODS = 200
BINS = 365
HOURS = 24
MAX_PANELS = 16
_DATA, _AMOUNT = Style(width=0.8), Style("blue", 0.8, fill="paleblue")
_DATA_SHADES, _PLAN_SHADES = ("white", "cream", "orange", "brown", "black"), ("white", "blue")


class _Image(NamedTuple):
    """One float for each period, in shades that run over the `span`, or else over the values."""

    values: Any
    name: str
    span: tuple[float, float] | None
    shades: Sequence[str]


class _Columns(NamedTuple):
    """One float for each period. The prices are the best among the vendors."""

    sale_price: Any
    purchase_price: Any
    bought: Any
    sold: Any
    stock: Any
    capacity: Any

    @property
    def price_name(self) -> str:
        return "price" if (self.sale_price == self.purchase_price).all() else "sale price"


def _stairs(values: Any, edges: Any) -> list[XY]:
    """Without the corners at which nothing changes."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    starts, ends = edges[changes], np.append(edges[changes[1:]], edges[-1])
    return [(x, value) for value, start, end in zip(values[changes], starts, ends) for x in (start, end)]


def _area(values: Any) -> list[XY]:
    return [(0.5, 0), *_stairs(values, np.arange(len(values) + 1) + 0.5), (len(values) + 0.5, 0)]


def _two_panels(columns: _Columns, prices: Any, width: float) -> Drawing:
    top = value_axis(prices.min(), prices.max(), "price", 0.12)
    bottom = value_axis(0, columns.capacity.max() or 1, "stock", 0.06, 4)
    return panels(width, period_axis(1, len(columns.stock), margin=0.5), [(top, 1.2), (replace(bottom, low=0), 0.8)])


def _by_period(columns: _Columns, width: float | None) -> Drawing:
    sale_price, purchase_price, bought, sold, stock, capacity = columns
    T = len(stock)
    drawing = _two_panels(columns, np.append(sale_price, purchase_price), width or (COLUMN if T <= 50 else PAGE))
    (top, bottom), edges, size = drawing.scenes, np.arange(T + 1) + 0.5, 4.5 if T <= 48 else 2.5
    top.add(_DATA, _stairs(sale_price, edges), columns.price_name)
    if columns.price_name != "price":
        top.add(Style("grey", 0.8, dashed=True), _stairs(purchase_price, edges), "purchase price")
    periods, apart = np.arange(1, T + 1), 0.2 * ((bought > 0) & (sold > 0))
    buys, sales = np.c_[periods + apart, purchase_price][bought > 0], np.c_[periods - apart, sale_price][sold > 0]
    top.add(Style("blue", marker="^", fill="blue", size=size), buys, "buy")
    top.add(Style("red", marker="v", fill="white", size=size), sales, "sell")
    bottom.add(_AMOUNT, _area(stock))
    bottom.add(Style("grey", dashed=True), _stairs(capacity, edges))
    return drawing


def _draw_bins(scene: Scene, values: Any) -> None:
    T = len(values)
    length = -(-T // BINS)
    starts = np.arange(0, T, length)
    edges = np.append(starts, T) + 0.5
    low, high, total = (each.reduceat(values, starts) for each in (np.minimum, np.maximum, np.add))
    if length > 1:
        band = _stairs(high, edges) + _stairs(low, edges)[::-1]
        scene.add(Style(None, fill="silver"), band, f"range over {length:,} periods")
    means = zip(starts + (1 + np.diff(edges)) / 2, total / np.diff(edges))
    scene.add(Style(width=0.5), means, "mean" if length > 1 else None)


def _by_day(images: Sequence[_Image], per_day: int, width: float | None, titles: Sequence[str] = ()) -> Drawing:
    """A column for each day. The last day may be incomplete."""
    T, height = len(images[0].values), 0.95
    days, rasters = -(-T // per_day), []
    for values, name, span, shades in images:
        low, high = span or (values.min(), values.max())
        scale = value_axis(low, high, name, margin=0, most=4)
        image = np.append(values, np.full(days * per_day - T, np.nan)).reshape(days, per_day).T
        rasters.append(Raster(image, shades, thinned(scale, height, upright=True)))
    hours = Axis(0, HOURS, "hour", [(hour, str(hour)) for hour in range(0, HOURS + 1, 6)])
    right = 2 * SCALE_BAR + max(reach_left(raster.scale) for raster in rasters)
    rows = [(hours, height)] * len(rasters)
    drawing = panels(width or PAGE, period_axis(1, days, "day", 0.5), rows, titles=titles, right=right)
    for scene, raster in zip(drawing.scenes, rasters):
        scene.raster = raster
    drawing.notes = [f"A day is taken to be {per_day:,} periods, and hour 0 to be the start of period 1."]
    return drawing


def _warehouse(instance: Instance, found: Plan, per_day: int, width: float | None) -> Drawing:
    columns = _Columns(
        np.max([np.array(vendor.p, float) for vendor in instance.vendors], axis=0),
        -np.max([np.array(vendor.c, float) for vendor in instance.vendors], axis=0),
        *(np.array(column, float) for column in (found["x"], found["y"], found["s"], instance.Us)),
    )
    if per_day > 1:
        traded = columns.sold - columns.bought
        reach = abs(traded).max() or 1
        images = [
            _Image(columns.sale_price, columns.price_name, None, _DATA_SHADES),
            _Image(traded, r"sold $-$ bought", (-reach, reach), ("white", "paleblue", "black")),
            _Image(columns.stock, "stock", (0, columns.capacity.max() or 1), _PLAN_SHADES),
        ]
        return _by_day(images, per_day, width)
    if instance.T <= MAX_SINGLE_PERIODS:
        return _by_period(columns, width)
    drawing = _two_panels(columns, columns.sale_price, width or PAGE)
    for scene, values in zip(drawing.scenes, (columns.sale_price, columns.stock)):
        _draw_bins(scene, values)
    drawing.scenes[0].y = replace(drawing.scenes[0].y, label=columns.price_name)
    return drawing


def _panel_names(model: PeriodModel, chosen: Sequence[str] | None) -> list[str]:
    """By default the parameters that vary, and then the variables."""
    data = [name for name in model.parameters if name in model.data]
    varying = [name for name in data if len(set(model.symbols.columns[name])) > 1]
    names = list(dict.fromkeys(chosen or [*varying, *model.series]))
    for name in names:
        if name not in (*data, *model.series):
            raise unknown("variable or parameter", name, [*model.series, *data])
    require_size(len(names), MAX_PANELS, "the plan has {} panels", "choose some with --variables")
    return names


def _own(model: PeriodModel, found: Plan, names: Sequence[str], per_day: int, width: float | None) -> Drawing:
    """A panel for each name."""
    columns = {n: np.array(found[n] if n in model.series else model.symbols.columns[n], float) for n in names}
    T, titles = model.T, [symbol(name, "t") for name in names]
    if per_day > 1:
        shades = {name: _PLAN_SHADES if name in model.series else _DATA_SHADES for name in names}
        return _by_day([_Image(columns[name], "", None, shades[name]) for name in names], per_day, width, titles)
    rows = [
        (Axis(0, 1.1, "", [(0, "0"), (1, "1")]), 0.2)
        if name in model.binary
        else (value_axis(min(values.min(), 0), max(values.max(), 0) if values.any() else 1, "", 0.06, 4), 0.5)
        for name, values in columns.items()
    ]
    drawing = panels(width or (COLUMN if T <= 50 else PAGE), period_axis(1, T, margin=0.5), rows, titles=titles)
    for scene, (name, values) in zip(drawing.scenes, columns.items()):
        if T > MAX_SINGLE_PERIODS:
            _draw_bins(scene, values)
        elif name in model.series:
            scene.add(_AMOUNT, _area(values), "plan")
        else:
            scene.add(_DATA, _stairs(values, np.arange(T + 1) + 0.5), "data")
    return drawing


def _caption(found: Plan) -> str:
    assert found.objective is not None
    objective = number(found.objective)
    if not isinstance(found, ModelPlan):
        return f"An exactly optimal plan of {found.model}, with objective {objective}."
    title = literal(found.instance.title)
    if found.instance.objective is None:
        return f"A feasible plan of {title}, which has no objective."
    if found.confirmed:
        return f"An exactly optimal plan of {title}, with objective {objective}."
    return f"A feasible plan of {title}, with objective {objective}. That none is better is not confirmed."


def _periods_a_day(T: int) -> int:
    """Those of a year of quarter hours, half hours or hours, or 24 for whole days; 1 where days cannot be told."""
    of_a_year = (count for count in (96, 48, HOURS) if 364 <= T // count <= 366)
    return next(of_a_year, HOURS if T > MAX_SINGLE_PERIODS and T % HOURS == 0 else 1)


def plan(
    instance: Instance | PeriodModel,
    model: Model,
    width: float | None,
    per_day: int | None = None,
    variables: Sequence[str] | None = None,
) -> Drawing:
    if per_day is not None and not (isinstance(per_day, int) and 1 <= per_day <= instance.T):
        raise InputError(f"the periods in a day must be a whole number from 1 to T = {instance.T}, not {per_day!r}")
    if variables and isinstance(instance, Instance):
        raise InputError("a warehouse's plan has its own panels; variables can be chosen for a model file")
    names = _panel_names(instance, variables) if isinstance(instance, PeriodModel) else []
    found, per_day = solve(instance, model), per_day or _periods_a_day(instance.T)
    if found.objective is None:
        raise InputError(str(found))
    if isinstance(instance, PeriodModel):
        drawing = _own(instance, found, names, per_day, width)
    else:
        drawing = _warehouse(instance, found, per_day, width)
    drawing.notes.insert(0, _caption(found))
    return drawing
