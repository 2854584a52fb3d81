"""Where in a plane of two parameters a row is valid, exactly, and where it is a facet, at sampled points."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product

from polywh.errors import EngineError, InputError, UndecidedError, located
from polywh.exact import Rational, Vector, dot, fraction, ratio
from polywh.examining.examination import examine
from polywh.examining.results import Examination, FoldedExamination
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import literal, typeset
from polywh.plots.plane import (
    AXES,
    NO_PLAN,
    NOT_ALLOWED,
    NOT_VALID,
    VALID,
    Conditions,
    ModelPlane,
    Plane,
    WarehousePlane,
)
from polywh.plots.scene import Scene, Style, rectangle, round_step, value_axis
from polywh.proofs.terms import comparisons_in
from polywh.proofs.trees import tree_of
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved
from polywh.runtime.limits import checkpoint, require_size, tracked

MAX_PERIODS = 12
MAX_STEPS = 14  # between the samples along an axis
MAX_WRITTEN_COMPARISONS = 8
FACET, NO_FACET, UNTESTED = "facet", "valid, no facet", "valid, facets not tested"
_FILLS = {VALID: "paleblue", NOT_VALID: "white", NO_PLAN: "stone", NOT_ALLOWED: "pale"}
_MARKS = {
    FACET: Style(marker="o", fill="black", size=3.6),
    NO_FACET: Style(marker="o", width=0.5, fill="white", size=3.2),
    UNTESTED: Style(marker="^", width=0.5, fill="white", size=3.2),
    NOT_VALID: Style("red", marker="x", size=3),
    NO_PLAN: Style("grey", 0.5, marker="s", fill="grey", size=1.5),
    NOT_ALLOWED: Style("stone", 0.4, marker="v", size=2.5),
}

Polygon = list[Vector]


def _sides(polygon: Polygon) -> list[tuple[Vector, Vector]]:
    return list(zip(polygon, polygon[1:] + polygon[:1]))


def _middle(points: Sequence[Vector]) -> Vector:
    return tuple(ratio(sum(column), len(points)) for column in zip(*points))


def _split(polygon: Polygon, line: Vector) -> list[Polygon]:
    above, below = list[Vector](), list[Vector]()
    for start, end in _sides(polygon):
        first, last = dot(line, (1, *start)), dot(line, (1, *end))
        above += [start] * (first >= 0)
        below += [start] * (first <= 0)
        if first * last < 0:
            crossing = tuple(a + ratio(first, first - last) * (b - a) for a, b in zip(start, end))
            above.append(crossing)
            below.append(crossing)
    return [part for part in (above, below) if len(part) > 2]


def _cells(lines: Iterable[Vector], corner: Vector) -> list[Polygon]:
    """The rectangle up to the corner, cut along the lines. A condition is constant on each cell, side and vertex."""
    cells = [rectangle(0, 0, *corner)]
    for line in sorted(set(lines)):
        cells = [part for cell in cells for part in _split(cell, line)]
    return cells


def _draw_exact(scene: Scene, conditions: Conditions, cells: list[Polygon]) -> None:
    """Cells, then the sides and vertices that differ from what is around them."""
    beside, around = defaultdict[tuple[Vector, ...], set[str]](set), defaultdict[Vector, list[str]](list)
    for cell in cells:
        status = conditions.status(_middle(cell))
        scene.add(Style(_FILLS[status], 0.3, fill=_FILLS[status]), cell)
        scene.legend.setdefault(status, Style("grey", 0.4, fill=_FILLS[status]))
        for side in _sides(cell):
            beside[tuple(sorted(side))].add(status)
    scene.legend = {status: scene.legend[status] for status in _FILLS if status in scene.legend}
    for ends, neighbours in beside.items():
        status = conditions.status(_middle(ends))
        if status == VALID and neighbours != {VALID}:
            scene.add(Style("blue", 1.6), ends, "valid on the line")
        elif status != VALID and (VALID in neighbours or status not in neighbours):
            scene.add(Style("red", 1.0, dashed=True), ends, f"{status} on the line")
        for end in ends:
            around[end].append(status)
    for vertex, statuses in around.items():
        if (status := conditions.status(vertex)) == VALID and VALID not in statuses:
            scene.add(Style("blue", marker="^", fill="blue", size=8), [vertex], "valid at the point")
        elif status != VALID and statuses.count(VALID) > 1:
            scene.add(Style("red", marker="v", fill="white", size=6), [vertex], f"{status} at the point")


def _grid(plane: Plane, up_to: Sequence[object] | None) -> list[list[Fraction]]:
    """Round values along each axis: by default to a little past the data's own, and past any bound near it."""
    owns, largest = [max(0, *values) for values in plane.own_values], max(0, *plane.numbers.values())
    reaches = [Fraction(7, 5) * (min(largest, 4 * own) or largest or 1) for own in owns]
    if up_to is not None:
        with located("the ends of the axes"):
            reaches = [fraction(each) for each in up_to] if isinstance(up_to, list | tuple) else []
            if len(reaches) != 2 or not all(1e-100 < reach < 1e100 for reach in reaches):
                raise InputError("expected two positive numbers, such as 10,12")
    steps = [Fraction(round_step(float(reach), MAX_STEPS)) for reach in reaches]
    steps = [max(step, Fraction(plane.is_whole(axis))) for step, axis in zip(steps, plane.axes)]
    return [[k * step for k in range(math.ceil(reach / step) + 1)] for reach, step in zip(reaches, steps)]


def _place(plane: Plane, point: Sequence[Rational]) -> str:
    return "at " + ", ".join(f"{name} = {value}" for name, value in zip(plane.names, point))


def _examined(plane: Plane, row: str, model: Model, point: Vector) -> Examination | None:
    with located(_place(plane, point)):
        subject = plane.at(point)
        return None if subject is None else examine(subject, row, model)


def _status(found: Examination | None) -> str:
    if found is None:
        return NOT_ALLOWED
    if found.dimension < 0 or not found.valid:
        return NO_PLAN if found.dimension < 0 else NOT_VALID
    has_untested_members = isinstance(found, FoldedExamination) and found.facets is None
    return FACET if found.facet else UNTESTED if has_untested_members else NO_FACET


def _proved(conditions: Conditions, plane: Plane) -> str:
    valid, scope = conditions.valid, "there is a plan" if conditions.allowed.value else "allowed data have a plan"
    if valid.value is not None:
        return f"Proved by z3 and cvc5: it is valid {'wherever' if valid.value else 'nowhere that'} {scope}."
    if len(list(comparisons_in(valid))) > MAX_WRITTEN_COMPARISONS:
        return "The areas and lines are exact, and proved by z3 and cvc5."
    condition = typeset(tree_of(valid, lambda axis: plane.axes[AXES.index(axis)]))
    return f"Proved by z3 and cvc5: where {scope}, it is valid exactly when {condition}."


def region(
    instance: Instance | PeriodModel,
    model: Model,
    width: float | None,
    row: str | None = None,
    variables: Sequence[str] = (),
    up_to: Sequence[object] | None = None,
) -> Drawing:
    """Without an exact condition, the samples alone. With one, each sample is checked against it."""
    if not isinstance(row, str):
        raise InputError("a region needs a row as text, with the parameters as symbols, such as 'y2 <= s0*z2'")
    require_size(instance.T, MAX_PERIODS, "a region is asked for over {} periods", "use a shorter horizon")
    width = width or COLUMN
    plane = (
        ModelPlane(instance, row, variables)
        if isinstance(instance, PeriodModel)
        else WarehousePlane(instance, model, variables)
    )
    xs, ys = _grid(plane, up_to)
    points: list[Vector] = list(product(xs, ys))
    examined = {point: _examined(plane, row, model, point) for point in tracked(points, "samples")}
    samples = {point: _status(found) for point, found in examined.items()}
    axes = (value_axis(0, values[-1], typeset(name), 0.04) for values, name in zip((xs, ys), plane.axes))
    drawing, scene = one_panel(width, 0.72 * min(width, 5), *axes)
    try:
        conditions = plane.conditions(row)
        cells = _cells(conditions.lines(), points[-1])
        if any(status == NOT_ALLOWED != conditions.status(point) for point, status in samples.items()):
            raise UndecidedError("the model's rows refuse some data that its hypotheses allow")
    except UndecidedError as error:
        checkpoint()
        verdict = f"Nothing is proved between the points: {literal(str(error))}."
    else:
        for point, status in samples.items():
            if conditions.status(point) != (status if status in _FILLS else VALID):
                raise EngineError(
                    f"the condition and the test disagree {_place(plane, point)}; this is a bug in polywh"
                )
        _draw_exact(scene, conditions, cells)
        samples, verdict = (
            {p: status for p, status in samples.items() if status not in _FILLS},
            _proved(conditions, plane),
        )
    for status, style in _MARKS.items():
        scene.add(style, [point for point in samples if samples[point] == status], f"sample: {status}")
    own = [min(values) for values in plane.own_values if len(values) == 1]
    if len(own) == 2 and 0 <= own[0] <= xs[-1] and 0 <= own[1] <= ys[-1]:
        scene.add(
            Style(width=0.8, marker="s", size=7.5),
            [own],
            "the instance" if isinstance(instance, Instance) else "the data",
        )
    tested = f"Facets are tested exactly, but only at {len(xs)} by {len(ys)} points."
    if any(isinstance(found, FoldedExamination) for found in examined.values()):
        tested += " A facet means that one of the row's linear members is one."
    stated = typeset(resolved(parse_sentence(row), plane.vocabulary(points[-1])))
    drawing.notes = [f"{stated}, on {plane.title} with {', '.join(plane.fixed())}. {verdict} {tested}"]
    return drawing
