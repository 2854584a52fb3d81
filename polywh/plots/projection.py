"""The hull over the LP relaxation, projected exactly to two or three variables."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations_with_replacement, islice, product

from polywh.errors import InputError
from polywh.hulls.model_shadows import model_shadows
from polywh.hulls.shadows import hull_shadow, relaxation_shadow
from polywh.model.instance import Instance
from polywh.model.models import Model, suffixes
from polywh.model.period_model import PeriodModel
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import formula, literal, polytope_name, symbol
from polywh.plots.scene import Style, value_axis
from polywh.plots.shadows import CORNER, CUT_OFF_VERTEX, Shadows, in_cycle, label_cuts
from polywh.plots.solid import solid
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Inequality
from polywh.rows.tree import Name, walk

MAX_TRIED = 12


def _pairs(instance: Instance | PeriodModel, model: Model) -> Iterator[Sequence[str]]:
    """Where a gap is likely to show."""
    periods = range(min(instance.T, 3))
    if isinstance(instance, Instance):
        pairs = ("xw", "yz", "sw", "xy") if model.flow_indicators else ("xy",)
        tail = dict.fromkeys("xywz", suffixes(instance)[0]) | {"s": ""}
        return ([f"{k}{t + 1}{tail[k]}" for k in pair] for t in periods for pair in pairs)
    names, kinds = instance.symbols.variables, product(instance.continuous, instance.binary)
    rows = [{node.text for node in walk(row) if isinstance(node, Name)} for row in instance.rows]
    series = list(dict.fromkeys(chain(kinds, combinations_with_replacement(instance.series, 2))))
    series = sorted(series, key=lambda pair: not any(row.issuperset(pair) for row in rows))[: MAX_TRIED // 2]
    ends = [(s, t) for s, t in ((1, 1), (0, 1), (0, 0), (1, 2)) if t in periods]
    return ([names[a][s], names[b][t]] for s, t in ends for a, b in series if (a, s) != (b, t))


def _window(shadow: Polyhedron) -> list[Inequality]:
    """A bound well beyond all vertices, wherever the shadow has none."""
    directions = [*shadow.rays, *shadow.lines, *([-value for value in line] for line in shadow.lines)]
    columns = enumerate(zip(shadow.variables, zip(*shadow.points.rows)))
    return [
        Inequality({name: sign}, max(sign * value for value in column) + (max(column) - min(column) or 1))
        for (j, (name, column)), sign in product(columns, (1, -1))
        if any(sign * direction[j] > 0 for direction in directions)
    ]


def shadows_of(instance: Instance | PeriodModel, model: Model, variables: Sequence[str] | None) -> Shadows:
    """Without variables, those of the first of a few pairs that shows a gap, and if possible an area."""
    if not variables:
        tried = []
        for pair in islice(_pairs(instance, model), MAX_TRIED):
            tried.append(found := shadows_of(instance, model, pair))
            if found.cuts and found.hull.dimension == 2:
                return found
        if not tried:
            raise InputError("a projection needs two variables, and the model has one")
        return max(tried, key=lambda each: (bool(each.cuts), each.hull.dimension))
    if len(variables) not in (2, 3) or len(set(variables)) < len(variables):
        raise InputError(f"a projection needs two or three different variables, not {', '.join(variables)}")
    if isinstance(instance, PeriodModel):
        (hull, relaxed), name, title = model_shadows(instance, variables), "hull", f"the hull of {instance.title}"
    else:
        hull, relaxed = hull_shadow(instance, model, variables), relaxation_shadow(instance, model, variables)
        name, title = polytope_name(model), model.title
    if hull.is_empty:
        raise InputError(f"{title} is empty, so there is nothing to draw")
    if window := _window(relaxed):
        hull, relaxed = (Polyhedron(variables, [*each.rows, *window]) for each in (hull, relaxed))
    return Shadows(hull, relaxed, name, window)


def _flat(shadows: Shadows, width: float) -> Drawing:
    hull, relaxed = shadows.hull, shadows.relaxed
    columns = zip(zip(*relaxed.vertices.rows), hull.variables)
    x, y = (value_axis(min(column), max(column), symbol(name)) for column, name in columns)
    drawing, scene = one_panel(width, 0.65 * min(width, 5), x, y)
    scene.add(Style("grey", dashed=True, fill="cream"), in_cycle(relaxed.vertices.rows), "LP relaxation")
    scene.add(Style("blue", 0.8, fill="paleblue"), in_cycle(hull.vertices.rows), shadows.name)
    for face in shadows.cuts.values():
        scene.add(Style("red", 2.0), face, "cutting facet")
    scene.add(CORNER, shadows.corners)
    scene.add(CUT_OFF_VERTEX, shadows.cut_off, "vertex cut off")
    drawing.notes = label_cuts(scene, {row: list(map(scene.inches, face)) for row, face in shadows.cuts.items()})
    return drawing


def projection(
    instance: Instance | PeriodModel,
    model: Model,
    width: float | None,
    variables: Sequence[str] | None = None,
    view: Sequence[float] | None = None,
) -> Drawing:
    is_solid = len(variables or ()) == 3
    if view is not None and not is_solid:
        raise InputError("a view goes with a projection to three variables")
    shadows = shadows_of(instance, model, variables)
    drawing = solid(shadows, width or COLUMN, view) if is_solid else _flat(shadows, width or COLUMN)
    outcome = "The facets are those of the projection." if shadows.cuts else "That of the LP relaxation is the same."
    if shadows.window:
        outcome += f" It is unbounded, and drawn for {', '.join(formula(row.latex()) for row in shadows.window)}."
    of = f" of {literal(instance.title)}" if isinstance(instance, PeriodModel) else ""
    drawing.notes.append(f"Exact projection{of}, $T = {instance.T}$. {outcome}")
    return drawing
