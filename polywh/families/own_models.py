"""The facets of any polyhedron or model, in its own names. No result of the paper is used here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from polywh.errors import InputError
from polywh.exact import dot, ratio
from polywh.families.catalogue.family import Family
from polywh.families.facets import FAMILIES, Facet, Facets
from polywh.model.formulations import Formulation
from polywh.model.period_model import PeriodModel
from polywh.model.variables import guessed
from polywh.polyhedra.algebra import IntRow, combine, independent
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of
from polywh.rows.linear import Equation, Inequality
from polywh.runtime.limits import tracked

Own = PeriodModel | Formulation | Polyhedron
_NEARNESS = 10**60


def _terms(vector: IntRow) -> int:
    return sum(map(bool, vector[1:]))


def _sparser(row: IntRow, equations: Sequence[IntRow]) -> IntRow:
    """Add multiples of the equations, one at a time, while that leaves fewer terms."""
    while True:
        cancelled = [
            combine(abs(entry), row, -own if entry > 0 else own, equation)
            for equation in equations
            for own, entry in zip(row[1:], equation[1:])
            if own and entry
        ]
        best = min([row, *cancelled], key=_terms)
        if best == row:
            return row
        row = best


def _family_of(row: Inequality, hull: Polyhedron, families: Sequence[Family]) -> str:
    """The first that has the facet. Each is asked to separate a point just outside the facet's middle."""
    if not families:
        return "unexplained"
    names, form = hull.variables, hull.canonical(row)
    normal = row.vector(names)
    generators = [*((1, *point) for point in hull.points.rows), *((0, *ray) for ray in hull.rays)]
    whole = [sum(column) for column in zip(*generators)]
    middle = [sum(column) for column in zip(*(each for each in generators if not dot(normal, each)))]
    weight, *outside = (a * _NEARNESS - b for a, b in zip(middle, whole))
    point = {name: ratio(value, weight) for name, value in zip(names, outside)}
    return next((each.name for each in families if form in map(hull.canonical, each.cutting(point))), "unexplained")


def own_facets(
    source: Own, title: str | None = None, relaxation: bool = False, families: Iterable[type[Family]] = ()
) -> Facets:
    """A polyhedron's facets in canonical form, or those of a model's hull: as its rows state them, or else sparse."""
    model = source if isinstance(source, PeriodModel) else None
    if (kinds := list(families)) and model is None:
        raise InputError("families need an instance or a model file")
    chosen = [each for kind in kinds if (each := kind(cast(Any, model))).applies()]
    order = list(dict.fromkeys([*FAMILIES[:-1], *(each.name for each in chosen), FAMILIES[-1]]))
    source = source.formulation() if isinstance(source, PeriodModel) else source
    polyhedron, title = hull_of(source, relaxation), title or (model.title if model else "the hull")
    names = polyhedron.variables
    variables = getattr(source, "meanings", None) or guessed(names)
    found = Facets(title, names, polyhedron.dimension, [], [], None, order, variables, polyhedron, model)
    if polyhedron.is_empty:
        return found
    equations, rows, stated = polyhedron.equations, polyhedron.facets, set[Inequality]()
    if isinstance(source, Formulation):
        usable = [row.primitive() for row in source.relaxation().rows if set(names).issuperset(row.coefficients)]
        usable.sort(key=lambda row: len(row.coefficients))
        candidates = [*(row for row in usable if isinstance(row, Equation)), *equations]
        equations = [candidates[i] for i in independent(row.vector(names) for row in candidates)]
        vectors = [equation.vector(names) for equation in equations]
        forms = {polyhedron.canonical(row): row for row in reversed(usable) if isinstance(row, Inequality)}
        stated = set(forms.values())
        rows = [
            forms[row] if row in forms else Inequality.from_vector(names, _sparser(row.vector(names), vectors))
            for row in rows
        ]
        rows.sort(key=lambda row: (row not in stated, len(row.coefficients), positions(names, row.coefficients)))

    def family(row: Inequality) -> str:
        if row in stated or (source is polyhedron and len(row.coefficients) == 1):
            return "bound" if len(row.coefficients) == 1 else "model-row"
        return "tightened-bound" if len(row.coefficients) == 1 else _family_of(row, polyhedron, chosen)

    facets = [Facet(row, family(row), variables) for row in tracked(rows, "naming facets")]
    return replace(found, equations=equations, facets=facets)
