"""The hull over the LP relaxation, projected exactly to two or three variables."""

from collections.abc import Sequence

from polywh.errors import InputError
from polywh.hulls.shadows import hull_shadow, relaxation_shadow
from polywh.model.instance import Instance
from polywh.model.models import Model, suffixes
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import polytope_name, symbol
from polywh.plots.scene import Style, value_axis
from polywh.plots.shadows import CORNER, CUT_OFF_VERTEX, Shadows, in_cycle, label_cuts
from polywh.plots.solid import solid


def shadows_of(instance: Instance, model: Model, variables: Sequence[str] | None) -> Shadows:
    if not variables:  # the first of a few pairs that shows a gap
        pairs = ("xw", "yz", "sw", "xy") if model.flow_indicators else ("xy",)
        tail = dict.fromkeys("xywz", suffixes(instance)[0]) | {"s": ""}
        choices = ([f"{k}{t}{tail[k]}" for k in pair] for t in range(1, min(instance.T, 3) + 1) for pair in pairs)
        for choice in choices:
            if (found := shadows_of(instance, model, choice)).cut_off:
                break
        return found
    if len(variables) not in (2, 3) or len(set(variables)) < len(variables):
        raise InputError(f"a projection needs two or three different variables, not {', '.join(variables)}")
    hull, relaxed = hull_shadow(instance, model, variables), relaxation_shadow(instance, model, variables)
    if hull.is_empty:
        raise InputError(f"{model.title} is empty, so there is nothing to draw")
    return Shadows(hull, relaxed, polytope_name(model))


def _flat(shadows: Shadows, width: float) -> Drawing:
    hull, relaxed = shadows.hull, shadows.relaxed
    columns = zip(zip(*relaxed.vertices.rows), hull.variables)
    x, y = (value_axis(min(column), max(column), symbol(name)) for column, name in columns)
    drawing, scene = one_panel(width, 0.65 * min(width, 5), x, y)
    scene.add(Style("grey", dashed=True, fill="cream"), in_cycle(relaxed.vertices.rows), "LP relaxation")
    scene.add(Style("blue", 0.8, fill="paleblue"), in_cycle(hull.vertices.rows), shadows.name)
    for face in shadows.cuts.values():
        scene.add(Style("red", 2.0), face, "cutting facet")
    scene.add(CORNER, hull.vertices.rows)
    scene.add(CUT_OFF_VERTEX, shadows.cut_off, "vertex cut off")
    drawing.notes = label_cuts(scene, {row: list(map(scene.inches, face)) for row, face in shadows.cuts.items()})
    return drawing


def projection(
    instance: Instance,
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
    drawing.notes.append(f"Exact projection, $T = {instance.T}$. {outcome}")
    return drawing
