"""The reference side: from constraint rows to an engine, by general geometry alone.

A 0/1 slice is a face of conv(Q), so the vertices of conv(Q) are those of the slices' hulls. Under complementarity a
slice is a union of polytopes, and the engine decides which of their vertices are extreme in the union's hull.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product

from polywh.exact import Rational, Vector, dot, magnitude, ratio, rational
from polywh.model.formulations import Formulation, formulation, period_payoff
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, meanings, variable_names
from polywh.model.variables import Variable
from polywh.polyhedra.points import PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, Inequality, Row
from polywh.runtime.limits import current, require_size, tracked

MAX_SLICES = 4096

_Bounds = frozenset[tuple[tuple[str, int], Rational]]
"""Pairs ((name, sign), b), each saying sign·name ≤ b."""


def sliced(problem: Formulation, setting: Mapping[str, int]) -> tuple[tuple[Row, ...], _Bounds] | None:
    """The rows with some variables fixed, those on one variable merged into bounds; None if a row fails outright."""
    rows, bounds = [], dict[tuple[str, int], Rational]()
    for row in problem.rows.values():
        free, rhs = {}, row.rhs
        for name, value in row.coefficients.items():
            if name not in setting:
                free[name] = value
            elif setting[name]:
                rhs -= value * setting[name]
        if len(free) > 1 or isinstance(row, Equation):
            rows.append(row if len(free) == len(row.coefficients) else type(row)(free, rhs))
        elif free:
            ((name, value),) = free.items()
            side, limit = (name, 1 if value > 0 else -1), ratio(rhs, magnitude(value))
            bounds[side] = min(bounds.get(side, limit), limit)
        elif rhs < 0:
            return None
    return tuple(rows), frozenset(bounds.items())


def _pieces(problem: Formulation, setting: Mapping[str, int], bounds: _Bounds) -> Iterator[_Bounds]:
    """The bounds of each polyhedron in a slice: one for each choice of the group that is zero in each pair."""
    limit = dict(bounds)
    choices = []
    for pair in problem.complementary:
        possible = [group for group in pair if not any(map(setting.get, group))]
        sides = [[(name, sign) for name in group if name not in setting for sign in (1, -1)] for group in possible]
        if not any(all(limit.get(side) == 0 for side in group) for group in sides):
            choices.append(sides)
    require_size(2 ** len(choices), MAX_SLICES, "complementarity splits a slice in {}", "use a shorter horizon")
    for groups in product(*choices):
        yield frozenset((limit | {side: min(limit.get(side, 0), 0) for group in groups for side in group}).items())


@lru_cache(maxsize=2 * MAX_SLICES)
def _first_number(name: str) -> int:
    """In most models, the period."""
    digits = re.search("[0-9]{1,9}", name)
    return int(digits[0]) if digits else 0


@lru_cache(maxsize=2 * MAX_SLICES)
def _union_vertices(
    names: tuple[str, ...], rows: tuple[Row, ...], pieces: frozenset[_Bounds], engine: str
) -> tuple[Vector, ...]:
    if len(pieces) != 1:
        points = {point for piece in pieces for point in _union_vertices(names, rows, frozenset([piece]), engine)}
        return Polyhedron.from_points(names, sorted(points), engine="fastest").vertices.rows
    bounds = dict(next(iter(pieces)))
    box: list[Row] = []
    for (name, sign), b in sorted(bounds.items(), key=lambda entry: (_first_number(entry[0][0]), entry)):
        is_fixed = bounds.get((name, -sign)) == -b  # as an equation, it is gone before the engine starts
        box.append((Equation if is_fixed else Inequality)({name: sign}, b))
    return Polyhedron(names, [*box, *rows], engine).points.rows


def slice_vertices(
    problem: Formulation, fixed: Sequence[str], settings: Iterable[tuple[int, ...]], engine: str
) -> PointSet:
    """The vertices of the slice at each setting of the `fixed` variables; with lines, a point of each minimal face."""
    names = tuple(name for name in problem.variables if name not in fixed)
    found: list[Vector] = []
    for values in tracked(settings, "slices"):
        setting = dict(zip(fixed, values))
        if rest := sliced(problem, setting):
            pieces = frozenset(_pieces(problem, setting, rest[1]))
            found += [point + values for point in _union_vertices(names, rest[0], pieces, current().engine or engine)]
    return PointSet((*names, *fixed), found)


@lru_cache(maxsize=32)
def model_vertices(instance: Instance, model: Model, problem_name: str, engine: str) -> PointSet:
    """Models that are equal as settings may differ in their rows, so the cache also needs the problem's name."""
    problem = formulation(instance, model)
    require_size(2 ** len(problem.binaries), MAX_SLICES, "there are {} 0/1 slices", "use a shorter horizon")
    return slice_vertices(problem, problem.binaries, list(product((0, 1), repeat=len(problem.binaries))), engine)


def insertion_order(points: PointSet, variables: Sequence[Variable]) -> list[Vector]:
    """The points sorted by (y1, x1, y2, ...) and then by the indicators, which keeps intermediate hulls small."""
    keys = [(each.is_indicator, each.period, "yxszwv".index(each.stem)) for each in variables]
    columns = sorted(range(len(keys)), key=keys.__getitem__)
    return sorted(points.rows, key=lambda row: [row[j] for j in columns])


def model_hull(instance: Instance, model: Model, points: PointSet) -> Polyhedron:
    """A model's polytope, from its vertices."""
    # P0 keeps its own rows, unless it is empty: a certificate of that needs the one row 0 ≤ -1.
    if model == as_model("LP0") and points:
        return Polyhedron(variable_names(instance), formulation(instance).relaxation().rows, "fastest")
    return _hull(points, tuple(map(meanings(instance, model).__getitem__, points.variables)), current().engine)


@lru_cache(maxsize=8)
def _hull(points: PointSet, variables: tuple[Variable, ...], engine: str | None) -> Polyhedron:
    return Polyhedron.from_points(points.variables, insertion_order(points, variables), engine=engine or "fastest")


def best_value(instance: Instance, points: PointSet) -> Fraction | None:
    """The largest objective value, pay-off included, among some points; None if there is none."""
    problem = formulation(instance, "IP4")
    weights = [rational(problem.objective.get(name, 0)) for name in points.variables]
    values = [dot(weights, row) for row in points.rows]
    if instance.payoff:
        for t in range(1, instance.T + 1):
            own = {j: name for j, name in enumerate(points.variables) if problem.meanings[name].period == t}
            parts = [tuple([row[j] for j in own]) for row in points.rows]
            payoffs = {part: period_payoff(instance, t, dict(zip(own.values(), part))) for part in set(parts)}
            values = [value + payoffs[part] for value, part in zip(values, parts)]
    return Fraction(max(values)) if values else None
