"""The facets of any polyhedron or model, in its own names. No result of the paper is used here."""

from collections.abc import Sequence

from polywh.families.facets import Facet, Facets
from polywh.model.formulations import Formulation
from polywh.polyhedra.algebra import IntRow, combine, independent
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of
from polywh.rows.linear import Equation, Inequality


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


def own_facets(source: Formulation | Polyhedron, title: str = "the hull", relaxation: bool = False) -> Facets:
    """A polyhedron's facets in canonical form, or those of a model's hull: as its rows state them, or else sparse."""
    polyhedron = hull_of(source, relaxation)
    names = polyhedron.variables
    if polyhedron.is_empty:
        return Facets(title, names, -1, [], [])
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
        if len(row.coefficients) == 1:
            return "bound" if source is polyhedron or row in stated else "tightened-bound"
        return "model-row" if row in stated else "unexplained"

    return Facets(title, names, polyhedron.dimension, equations, [Facet(row, family(row)) for row in rows])
