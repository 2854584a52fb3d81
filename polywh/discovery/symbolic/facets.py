"""A facet's coefficients as polynomials in the data.

Each coordinate of a vertex is such a polynomial, so the hyperplane through a facet's vertices can be solved for
symbolically. That it is a facet is then tested on nearby data; where it is valid is proved.
"""

import random
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from polywh.discovery.symbolic.nearby_instances import Bounds
from polywh.discovery.symbolic.nearby_models import Data
from polywh.discovery.symbolic.polynomials import ONE, Neighbour, Polynomial, Ring, hyperplane
from polywh.errors import InputError
from polywh.exact import plain_seed, primitive
from polywh.families.facets import Facet, Facets
from polywh.hulls.hull import products
from polywh.polyhedra.algebra import independent
from polywh.proofs.conditions import Condition
from polywh.rows import printing
from polywh.rows.linear import Inequality
from polywh.rows.parsing import parse_sentence
from polywh.runtime.limits import tracked

NEARBY = 8


@dataclass(frozen=True)
class SymbolicFacet:
    """Σ coefficients[name]·name ≤ rhs in sympy expressions. It was a facet on `confirmed` of the `tested_on` instances.

    `coincidences` are expressions that are 0 in the data and that the formula leans on.
    """

    facet: Facet
    coefficients: dict[str, Any]
    rhs: Any
    coincidences: tuple[Any, ...]
    confirmed: int
    tested_on: tuple[Any, ...]
    _numeric: Inequality  # the formula's value here, which decides on which side a term prints
    _parameters: Bounds | Data = field(compare=False)

    @cached_property
    def _region(self) -> Condition | str:
        return self._parameters.region(self)

    @property
    def valid_where(self) -> Condition | None:
        """A condition on the symbols under which two solvers prove the formula valid at this T, if one is found."""
        return self._region if isinstance(self._region, Condition) else None

    @property
    def validity(self) -> str:
        if self.valid_where is None:
            return f"validity not proved: {self._region}"
        return "proved valid " + ("for all values" if self.valid_where.formula.value else f"if {self.valid_where}")

    @property
    def ambiguous(self) -> bool:
        return bool(self.coincidences) or self.confirmed < len(self.tested_on)

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            if not value.is_Add:
                return str(value)
            terms = sorted(value.as_ordered_terms(), key=lambda each: each.could_extract_minus_sign())
            return " + ".join(map(str, terms))  # positive terms first: s0 - Uy1

        def term(value: Any, name: str) -> str:
            factor = f"({shown(value)})" if value.is_Add or value.could_extract_minus_sign() else shown(value)
            return name if value == 1 else f"{factor}*{name}"

        signs = self._numeric.coefficients
        left = [term(value, name) for name, value in self.coefficients.items() if signs[name] > 0]
        right = [term(-value, name) for name, value in self.coefficients.items() if signs[name] < 0]
        left, relation, right, constant = (left, "<=", right, self.rhs) if left else (right, ">=", left, -self.rhs)
        right += [shown(constant)] * bool(constant != 0 or not right)
        return printing.written(
            parse_sentence(f"{' + '.join(left)} {relation} {' + '.join(right)}".replace("+ -", "- "))
        )

    def latex(self, aligned: bool = False) -> str:
        return printing.latex(parse_sentence(repr(self)), aligned)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    @property
    def remark(self) -> str:
        tested = f"a facet on {self.confirmed} of {len(self.tested_on)} nearby instances"
        because = ", ".join(f"{relation} = 0" for relation in self.coincidences[:3]) or "the data are on a boundary"
        return f"ambiguous, since {because}; {tested}" if self.ambiguous else tested

    def to_json(self) -> dict[str, Any]:
        return {
            "text": str(self),
            "coefficients": {name: str(value) for name, value in self.coefficients.items()},
            "rhs": str(self.rhs),
            "ambiguous": self.ambiguous,
            "coincidences": [str(relation) for relation in self.coincidences],
            "confirmed": self.confirmed,
            "tested": len(self.tested_on),
            "valid_where": self.valid_where and str(self.valid_where),
            "validity": self.validity,
        }


class _Readings:
    """The symbolic vertices of the nearby instances, each with the point that it becomes at the given parameters.

    Nearby instances have no coincidences, so their vertices read in one way only. Where several readings become one
    point, the data are ambiguous.
    """

    def __init__(self, variables: Sequence[str], neighbours: list[Neighbour], parameters: Ring) -> None:
        self.variables = variables
        self.symbolic: list[dict[str, Polynomial]] = []
        self.members: list[set[int]] = []  # of each nearby instance
        index: dict[str, int] = {}
        for neighbour in neighbours:
            self.members.append(set())
            for vertex in neighbour.generators:
                position = index.setdefault(str(vertex), len(index))
                self.symbolic += [vertex] * (position == len(self.symbolic))
                self.members[-1].add(position)
        self.limits = [{name: parameters.evaluate(value) for name, value in v.items()} for v in self.symbolic]
        self.matrix = np.array([primitive([limit[n] for n in (ONE, *variables)]) for limit in self.limits], object)

    def tight(self, row: Inequality) -> list[int]:
        if not self.limits:
            return []
        return np.flatnonzero(products([row.vector(self.variables)], self.matrix)[0] == 0).tolist()

    def spanning(self, chosen: list[int], names: Collection[str]) -> list[int]:
        return [
            chosen[k] for k in independent(([self.limits[i][n] for n in (ONE, *names)] for i in chosen), len(names))
        ]


def symbolic_facets(facets: Facets, seed: int = 0) -> list[SymbolicFacet]:
    """The formula of each facet, tested on nearby instances.

    >>> from polywh import Instance, find_facets
    >>> symbolic_facets(find_facets(Instance(T=1, s0=3, Us=7, Ux=5, Uy=2)).where(["flow-cover"]))[0]
    x1 <= y1 + (Us1 - s0)*w1
    """
    parameters: Bounds | Data
    canonical: Callable[[Inequality], Inequality]
    if facets.skeleton is not None:
        parameters, canonical = Bounds(facets.skeleton), facets.skeleton.canonical
    elif facets.source is not None and facets.polyhedron is not None:
        parameters, canonical = Data(facets.source), facets.polyhedron.canonical
    else:
        raise InputError("symbolic facets need an instance or a model file; a polyhedron file has no parameters")
    rng = random.Random(plain_seed(seed))
    neighbours = [parameters.neighbour(rng) for _ in tracked(range(NEARBY), "nearby data")]
    readings = _Readings(facets.variables, neighbours, parameters)
    tested, found = tuple(each.subject for each in neighbours), []

    def confirmations(row: Inequality, polynomials: list[Polynomial]) -> int:
        numbers = ([parameters.evaluate(each, near.values) for each in polynomials] for near in neighbours)
        return sum(
            near.is_facet(Inequality(dict(zip(row.coefficients, n[1:])), n[0])) for near, n in zip(neighbours, numbers)
        )

    for facet in tracked(facets, "symbolic facets"):
        candidates = []
        has_amounts = not all(facets.meanings[name].is_indicator for name in facet.inequality.coefficients)
        formulas = _formulas(canonical, parameters, readings, facet.inequality, rng) if has_amounts else ()
        for row, polynomials, coincidences in formulas:
            candidates.append((confirmations(row, polynomials), row, polynomials, coincidences))
            if candidates[-1][0] == NEARBY or not coincidences:
                break
        if not candidates:  # a row on indicators alone, or a polytope that any change of the data empties
            row = facet.inequality
            polynomials = [parameters.number(n) for n in (row.rhs, *row.coefficients.values())]
            candidates = [(confirmations(row, polynomials), row, polynomials, [])]
        confirmed, row, polynomials, coincidences = max(candidates, key=lambda c: (c[0], -sum(map(len, c[2]))))
        rhs, *expressions = map(parameters.expression, polynomials)
        relations = {parameters.expression(gap / gap.leading_coefficient()) for gap in coincidences}
        if all(polynomial.is_constant() for polynomial in polynomials) and confirmed == NEARBY:
            relations = set()
        listed = tuple(sorted(relations, key=lambda relation: (len(relation.args), str(relation))))
        coefficients = dict(zip(row.coefficients, expressions))
        found.append(SymbolicFacet(facet, coefficients, rhs, listed, confirmed, tested, row, parameters))
    return found


def _formulas(
    canonical: Callable[[Inequality], Inequality],
    parameters: Ring,
    readings: _Readings,
    row: Inequality,
    rng: random.Random,
) -> Iterator[tuple[Inequality, list[Polynomial], list[Polynomial]]]:
    """The row solved for, its (rhs, coefficients...) and the coincidences involved, for some choices of vertices.

    Without coincidences every choice gives the same formula.
    """
    tight = readings.tight(row)
    if len(readings.spanning(tight, row.coefficients)) < len(row.coefficients):
        row = canonical(row)  # whose support always fixes the hyperplane
    lifted = {
        i: [-readings.symbolic[i][ONE], *(readings.symbolic[i][name] for name in row.coefficients)] for i in tight
    }
    for members in readings.members:
        basis = readings.spanning([i for i in tight if i in members], row.coefficients)
        if len(basis) < len(row.coefficients):
            continue
        normal = hyperplane(parameters, [lifted[i] for i in basis])
        same_way = (parameters.evaluate(normal[1]) > 0) == (next(iter(row.coefficients.values())) > 0)
        scale = abs(normal[1].leading_coefficient()) * (1 if same_way else -1)
        gaps = (gap for i in tight if (gap := sum(a * b for a, b in zip(normal, lifted[i]))) != 0)
        vanishing = [f for gap in islice(gaps, 6) for f, _ in gap.factor()[1] if not parameters.evaluate(f)]
        yield row, [entry / scale for entry in normal], vanishing
        rng.shuffle(tight)
