"""The convex hull of any formulation's feasible set, in its own names.

Each setting of the integer variables leaves a slice in the continuous ones. The integers are bounded, so the slices
are finitely many and share one recession cone: the hull is that of their vertices, plus that cone.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import floor

from polywh.errors import InputError
from polywh.exact import Rational
from polywh.model.formulations import Formulation
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import PointSet, positions
from polywh.polyhedra.polyhedron import Polyhedron, require_few_variables
from polywh.polyhedra.switches import SwitchedHull
from polywh.reference.hulls import MAX_SLICES, slice_vertices, sliced
from polywh.rows.linear import Equation
from polywh.runtime.limits import checkpoint, require_size

MAX_INTEGERS = 500
MAX_OWN_SLICES = 20_000
MAX_POINTS = 100_000
MAX_STEPS = 250_000
_ROWS_IN_A_STEP = 16
_ADVICE = "use fewer integer variables or tighter bounds"

_Limits = dict[tuple[str, int], Rational]
"""(name, sign): b says that sign·name ≤ b."""


def _limits(problem: Formulation, whole: Sequence[str]) -> _Limits | None:
    """The stated bounds, and both bounds of each integer variable; None if the rows are seen to have no point."""
    if (rest := sliced(problem, {})) is None:
        return None
    limits, relaxation = dict(rest[1]), cache(problem.relaxation)
    for name in problem.binaries:
        limits |= {side: min(limits.get(side, b), b) for side, b in (((name, 1), 1), ((name, -1), 0))}
    for name, sign in ((name, sign) for name in whole for sign in (1, -1)):
        if (name, sign) not in limits:
            if relaxation().system.point is None:
                return None
            if (
                largest := relaxation().system.maximum([sign * (other == name) for other in problem.variables])
            ) is None:
                raise InputError(
                    f"the integer variable {name} has no {'upper' if sign > 0 else 'lower'} bound, and the rows imply "
                    "none; polywh needs bounded integers"
                )
            limits[name, sign] = largest
        limits[name, sign] = floor(limits[name, sign])
    return limits


def _settings(problem: Formulation, whole: Sequence[str], limits: _Limits, ends_only: bool) -> Iterator[list[int]]:
    """Values of the integer variables, depth first, without those that fail a row whatever the others are.

    With `ends_only` the last variable takes its two extreme values alone, since a point between two is no vertex.
    The same list is yielded each time.
    """
    rooms: list[Rational] = []  # each row's slack when its open variables are at their most helpful bounds
    uses: dict[str, list[tuple[int, Rational]]] = {name: [] for name in whole}
    for row in (half.primitive() for each in problem.rows.values() for half in each.halves()):
        sides = [((name, -1 if value > 0 else 1), abs(value.numerator)) for name, value in row.coefficients.items()]
        if all(side in limits for side, _ in sides):
            for name in row.coefficients.keys() & uses.keys():
                uses[name].append((len(rooms), row.coefficients[name]))
            rooms.append(row.rhs + sum(size * limits[side] for side, size in sides))
    values, steps = [0] * len(whole), 0

    def tried(depth: int) -> Iterator[bool]:
        """Give one variable each of its values in turn, and leave the rooms as they were."""
        nonlocal steps
        name = whole[depth]
        low, high = int(-limits[name, -1]), int(limits[name, 1])
        before = [(i, weight, rooms[i]) for i, weight in uses[name]]
        last = min([high, *(low + room // weight for _, weight, room in before if weight > 0)])
        first = max([low, *(high - room // -weight for _, weight, room in before if weight < 0)])
        stride = max(last - first, 1) if ends_only and name == whole[-1] else 1
        for value in range(first, last + 1, stride):
            if (steps := steps + 1 + len(before) // _ROWS_IN_A_STEP) % 1024 <= len(before) // _ROWS_IN_A_STEP:
                checkpoint()
                require_size(steps, MAX_STEPS, "the search for integer points takes at least {} steps", _ADVICE)
            for i, weight, room in before:
                rooms[i] = room - weight * (value - (low if weight > 0 else high))
            values[depth] = value
            yield True
        for i, _, room in before:
            rooms[i] = room

    stack: list[Iterator[bool]] = [iter([min(rooms, default=0) >= 0])]
    while stack:
        if not next(stack[-1], False):
            stack.pop()
        elif len(stack) > len(whole):
            yield values
        else:
            stack.append(tried(len(stack) - 1))


def _recession_cone(problem: Formulation, whole: Sequence[str]) -> Polyhedron:
    fixed = [Equation({name: 1}) for name in whole]
    cone = Polyhedron(problem.variables, [*fixed, *(type(row)(row.coefficients) for row in problem.rows.values())])
    paired = {name for pair in problem.complementary for group in pair for name in group}
    for direction in (*cone.rays, *cone.lines):
        if loose := [name for name, value in zip(problem.variables, direction) if value and name in paired]:
            raise InputError(f"{loose[0]} is in a complementary pair and unbounded, so the hull may not be closed")
    return cone


def _hull(problem: Formulation, engine: str, most_slices: int) -> Polyhedron:
    require_few_variables(len(problem.variables))
    whole = tuple(dict.fromkeys([*problem.binaries, *problem.integers]))
    if len(whole) > MAX_INTEGERS:  # a small --max-size, meant for another limit, does not lower this one
        require_size(len(whole), MAX_INTEGERS, "the model has {} integer variables", "use a smaller model")
    is_pure = len(whole) == len(problem.variables) and not problem.complementary
    most, what = (MAX_POINTS, "integer points") if is_pure else (most_slices, "settings of the integer variables")
    limits, settings, too_many = _limits(problem, whole), [], f"there are at least {{}} {what}"
    if limits is not None:  # counting first keeps a refusal quick and small
        for found, _ in enumerate(_settings(problem, whole, limits, is_pure), 1):
            require_size(found, most, too_many, _ADVICE)
        settings = list(map(tuple, _settings(problem, whole, limits, is_pure)))
    kept = _kept(problem)
    if limits is None or not settings:
        return Polyhedron.from_points(kept, [])
    cone = _recession_cone(problem, whole)
    points = PointSet(whole, settings) if is_pure else slice_vertices(problem, whole, settings, engine)
    # Where each integer variable has at most two values, a slice is a face, so its vertices are the hull's.
    are_faces = all(limits[name, 1] + limits[name, -1] <= 1 for name in whole)
    irredundant = are_faces and not problem.auxiliary and (cone.is_bounded or not problem.complementary)
    columns = positions(problem.variables, kept)
    rays, lines = ([[vector[j] for j in columns] for vector in vectors] for vectors in (cone.rays, cone.lines))
    hull = SwitchedHull.from_points(kept, points.project(kept).rows, rays, lines, irredundant=irredundant)
    hull.switches = [name for name in _switches(problem, limits, whole) if name in kept]
    return hull


def _kept(problem: Formulation) -> list[str]:
    return [name for name in problem.variables if name not in problem.auxiliary]


def _switches(problem: Formulation, limits: _Limits, whole: Sequence[str]) -> list[str]:
    """The 0/1 variables that no row but their own bound, and no complementarity, keeps from being 1."""
    held = {name for pair in problem.complementary for group in pair for name in group}
    for row in problem.rows.values():
        if isinstance(row, Equation):
            held.update(row.coefficients)
        elif len(row.coefficients) > 1:
            held.update(name for name, value in row.coefficients.items() if value > 0)
    return [name for name in whole if name not in held and (limits[name, -1], limits[name, 1]) == (0, 1)]


def integer_hull(model: PeriodModel | Formulation | Polyhedron, relaxation: bool = False) -> Polyhedron:
    """The convex hull of a formulation's feasible set, or of the integer points of a polyhedron.

    Integer variables must be bounded. With `relaxation`, integrality and complementarity are dropped.

    >>> from polywh import variable
    >>> stock, on = variable("stock"), variable("on")
    >>> hull = integer_hull(Formulation(("stock", "on"), {"a": stock + 5 * on >= 3, "b": stock >= 0}, ("on",)))
    >>> hull.vertices.rows, hull.rays, hull.facets
    (((0, 1), (3, 0)), [(1, 0)], [stock + 3*on >= 3, on >= 0, on <= 1])
    """
    model = model.formulation() if isinstance(model, PeriodModel) else model
    problem = integer_points_of(model) if isinstance(model, Polyhedron) else model
    if relaxation or not (problem.binaries or problem.integers or problem.complementary):
        return problem.relaxation().project(_kept(problem)) if problem.auxiliary else problem.relaxation()
    return _hull(problem, "fastest", MAX_OWN_SLICES)


def hull_of(source: PeriodModel | Formulation | Polyhedron, relaxation: bool = False) -> Polyhedron:
    """What a model or a polyhedron stands for: the model's integer hull, or the polyhedron itself."""
    return source if isinstance(source, Polyhedron) else integer_hull(source, relaxation)


def integer_points_of(polyhedron: Polyhedron) -> Formulation:
    rows = {f"row{number}": row for number, row in enumerate(polyhedron.rows, 1)}
    return Formulation(polyhedron.variables, rows, integers=polyhedron.variables)


def feasible_set_vertices(problem: Formulation, engine: str = "fastest") -> PointSet:
    """The vertices of the convex hull of a formulation's feasible set, which must be bounded. Binaries come last."""
    hull = _hull(problem, engine, MAX_SLICES)
    if not hull.is_bounded:
        raise InputError("the feasible set is unbounded, so vertices do not describe it; `integer_hull` keeps its rays")
    last = [name for name in problem.binaries if name in hull.variables]
    return hull.vertices.project([*(name for name in hull.variables if name not in last), *last])
