"""A facet's coefficients as polynomials in s0 and the bounds.

By Theorem 1 each coordinate of a vertex is an integer combination of those parameters, so the hyperplane through a
facet's vertices can be solved for symbolically. That it is a facet is then tested on nearby instances; where it is
valid is proved.
"""

import random
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from itertools import islice
from typing import Any

import numpy as np

from polywh.discovery.validity import Surroundings
from polywh.errors import InputError
from polywh.exact import Rational, Series, plain_seed, primitive
from polywh.families.facets import Facet, Facets
from polywh.hulls.hull import Skeleton, products
from polywh.model.instance import Instance
from polywh.model.models import Model, is_indicator, suffixes
from polywh.polyhedra.algebra import independent
from polywh.proofs.conditions import Condition
from polywh.rows.linear import Inequality
from polywh.rows.printing import latex_name
from polywh.runtime.limits import checkpoint, tracked
from polywh.theory.chain import Step

NEARBY = 8


Polynomial = Any  # flint's fmpq_mpoly, which eliminates about a hundred times faster than sympy's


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
    tested_on: tuple[Instance, ...]
    _numeric: Inequality  # the formula's value here, which decides on which side a term prints
    _surroundings: Surroundings = field(compare=False)

    @cached_property
    def _region(self) -> Condition | str:
        return self._surroundings.region(self.coefficients, self.rhs)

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

    def _text(self, latex: bool) -> str:
        import sympy

        def shown(value: Any) -> str:
            if value.is_Add:  # positive terms first: s0 - Uy1
                terms = sorted(value.as_ordered_terms(), key=lambda each: each.could_extract_minus_sign())
                return " + ".join(map(shown, terms)).replace("+ -", "- ")
            if latex:
                return sympy.latex(value, symbol_names={s: latex_name(s.name) for s in value.free_symbols})
            return sympy.sstr(value)

        def term(value: Any, name: str) -> str:
            factor = f"({shown(value)})" if value.is_Add or value.could_extract_minus_sign() else shown(value)
            name = latex_name(name) if latex else name
            return name if value == 1 else f"{factor}{' ' if latex else '*'}{name}"

        signs = self._numeric.coefficients
        left = [term(value, name) for name, value in self.coefficients.items() if signs[name] > 0]
        right = [term(-value, name) for name, value in self.coefficients.items() if signs[name] < 0]
        flip = not left
        left, right, constant = (right, left, -self.rhs) if flip else (left, right, self.rhs)
        right += [shown(constant)] * bool(constant != 0 or not right)
        relation = ((" <= ", r" &\le "), (" >= ", r" &\ge "))[flip][latex]
        return relation.join(" + ".join(side).replace("+ -", "- ") for side in (left, right))

    def latex(self, aligned: bool = False) -> str:
        return self._text(True) if aligned else self._text(True).replace("&", "")

    def __repr__(self) -> str:
        return self._text(False)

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


class _Parameters:
    """One symbol for each bound; one for all periods where it is constant, and U where all are. Zeros stay zero."""

    def __init__(self, instance: Instance) -> None:
        from flint import fmpq_mpoly_ctx

        self.instance = instance
        columns: dict[tuple[str, str], Series] = {(key, ""): getattr(instance, key) for key in ("Us", "Ls")}
        for tail, vendor in zip(suffixes(instance), instance.vendors):
            columns |= {(key, tail): getattr(vendor, key) for key in ("Ux", "Uy", "Lx", "Ly")}
        all_equal = (
            instance.T > 1 and len({v for (key, _), column in columns.items() if key[0] == "U" for v in column}) == 1
        )
        self.names: dict[tuple[str, str], list[str]] = {}
        self.values = {"s0": instance.s0}
        for (key, tail), column in columns.items():
            steady = instance.T > 1 and len(set(column)) == 1
            names = [
                "U" if all_equal and key[0] == "U" else f"{key}{'' if steady else t}{tail}"
                for t in range(1, instance.T + 1)
            ]
            self.names[key, tail] = names
            self.values |= dict(zip(names, column))
        self.values = {name: value for name, value in self.values.items() if value}
        self.ring = fmpq_mpoly_ctx.get(tuple(self.values), "lex")
        self.symbols, self.zero = dict(zip(self.values, self.ring.gens())), self.number(0)

    def symbol(self, key: str, tail: str = "", t: int = 0) -> Polynomial:
        return self.symbols.get(self.names[key, tail][t - 1] if t else key, self.zero)

    def surroundings(self, model: Model) -> Surroundings:
        symbols = {
            f"{key}{t}{tail}": name for (key, tail), names in self.names.items() for t, name in enumerate(names, 1)
        }
        i = self.instance
        return Surroundings(model, i.T, len(i.vendors), i.has_losses, symbols | {"s0": "s0"}, self.values)

    def number(self, value: Rational) -> Polynomial:
        return self.ring.constant(value.numerator) / value.denominator

    def evaluate(self, polynomial: Polynomial, values: Mapping[str, Fraction] | None = None) -> Fraction:
        """At the instance's own parameters, unless others are given."""
        from flint import fmpq

        value = polynomial(*(fmpq(n.numerator, n.denominator) for n in (values or self.values).values()))
        return Fraction(int(value.p), int(value.q))

    def expression(self, polynomial: Polynomial) -> Any:
        """For sympy, in factors."""
        import sympy

        def expanded(factor: Polynomial) -> Any:
            monomials = ((c, zip(map(sympy.Symbol, self.values), map(int, powers))) for powers, c in factor.terms())
            return sympy.Add(*(number(c) * sympy.Mul(*(x**k for x, k in pairs if k)) for c, pairs in monomials))

        def number(value: Any) -> Any:
            return sympy.Rational(int(value.p), int(value.q))

        content, factors = polynomial.factor()
        return sympy.Mul(number(content), *(expanded(factor) ** int(power) for factor, power in factors))

    def nearby(self, unit: Fraction, rng: random.Random) -> tuple[dict[str, Fraction], Instance]:
        """Each parameter moves too little to change the sign of any non-zero sum of bounds."""
        step = unit / (400 * (self.instance.T * len(self.instance.vendors) + 1))
        values = {name: value + step * rng.randint(-99, 99) for name, value in self.values.items()}

        def table(tail: str, letters: str) -> dict[str, list[Fraction | int]]:
            keys = [bound + letter for letter in letters for bound in "UL"]
            return {key: [values.get(name, 0) for name in self.names[key, tail]] for key in keys}

        tables = [table(tail, "xy") for tail in suffixes(self.instance)]
        losses = {key: getattr(self.instance, key) for key in ("charge_efficiency", "discharge_efficiency")}
        return values, Instance(s0=values.get("s0", 0), **table("", "s"), vendors=tables, **losses)


def _symbolic_vertex(
    skeleton: Skeleton, parameters: _Parameters, point: Mapping[str, Rational]
) -> dict[str, Polynomial]:
    """A vertex in the parameters: each flow is a bound, or what takes the stock to its next extreme."""
    chain = skeleton.chain

    def gain(step: Step) -> Polynomial:
        return parameters.number(chain.unit / step.link.flow_per_unit)

    values = {name: parameters.number(value) for name, value in point.items() if is_indicator(name)}
    level, stock, loose = Fraction(chain.start), parameters.symbol("s0"), None
    for step in chain.steps:
        move = point[step.flow] / step.link.flow_per_unit
        level += move
        values[step.flow] = parameters.zero
        if move and move in step.extreme_moves:
            bound = "U" if abs(move) == max(map(abs, step.extreme_moves)) else "L"
            values[step.flow] = parameters.symbol(bound + step.flow[0], step.link.suffix, step.period)
            stock += gain(step) * values[step.flow]
        elif move:
            loose = step
        # Only the bounds that the model states are anchors; the others are implied, and are met again later.
        anchors = {0: parameters.zero}
        if step.ends_period:
            anchors = {
                n: parameters.symbol(k, "", step.period) for n, k in ((step.floor, "Ls"), (step.ceiling, "Us"))
            } | anchors
        if level in anchors and loose is not None:
            gap = anchors[int(level)] - stock
            values[loose.flow], stock, loose = gap / gain(loose), stock + gap, None
    stock = parameters.symbol("s0")
    for step in chain.steps:
        values[f"s{step.period}"] = stock = stock + gain(step) * values[step.flow]
    return values


class _Readings:
    """The symbolic vertices of the nearby instances, each with the point that it becomes at the given parameters.

    Nearby instances have no coincidences, so their vertices read in one way only. Where several readings become one
    point, the data are ambiguous.
    """

    def __init__(self, hulls: list[Skeleton], parameters: _Parameters) -> None:
        self.variables = hulls[0].variables
        self.symbolic: list[dict[str, Polynomial]] = []
        self.members: list[set[int]] = []  # of each nearby instance
        index: dict[str, int] = {}
        for hull in hulls:
            self.members.append(set())
            for vertex in (_symbolic_vertex(hull, parameters, point) for point in hull.points):
                position = index.setdefault(str(vertex), len(index))
                self.symbolic += [vertex] * (position == len(self.symbolic))
                self.members[-1].add(position)
        self.limits = [{name: parameters.evaluate(value) for name, value in v.items()} for v in self.symbolic]
        self.matrix = np.array([primitive([1, *(limit[n] for n in self.variables)]) for limit in self.limits], object)

    def tight(self, row: Inequality) -> list[int]:
        if not self.limits:
            return []
        return np.flatnonzero(products([row.vector(self.variables)], self.matrix)[0] == 0).tolist()

    def spanning(self, chosen: list[int], names: Collection[str]) -> list[int]:
        return [chosen[k] for k in independent(((1, *(self.limits[i][n] for n in names)) for i in chosen), len(names))]


def _without_common_factor(row: list[Polynomial]) -> list[Polynomial]:
    common = reduce(lambda a, b: a.gcd(b), row)
    return [entry / common for entry in row]


def _hyperplane(parameters: _Parameters, rows: list[list[Polynomial]]) -> list[Polynomial]:
    """The kernel vector of independent rows with one more column than rows, by eliminating on the simplest entries."""
    width = len(rows) + 1
    kernel = [[parameters.number(int(i == j)) for j in range(width)] for i in range(width)]
    for row in rows:
        checkpoint()
        values: list[Polynomial] = [sum(a * b for a, b in zip(row, vector)) for vector in kernel]
        pivot = min(
            (i for i, value in enumerate(values) if value != 0),
            key=lambda i: (values[i].total_degree(), len(values[i])),
        )
        size, used = values.pop(pivot), kernel.pop(pivot)
        kernel = [
            _without_common_factor([size * a - value * b for a, b in zip(vector, used)])
            for vector, value in zip(kernel, values)
        ]
    return kernel[0]


def symbolic_facets(facets: Facets, seed: int = 0) -> list[SymbolicFacet]:
    """The formula of each facet, tested on nearby instances.

    >>> from polywh import find_facets
    >>> symbolic_facets(find_facets(Instance(T=1, s0=3, Us=7, Ux=5, Uy=2)).where(["flow-cover"]))[0]
    x1 <= y1 + (Us1 - s0)*w1
    """
    skeleton = facets.skeleton
    if skeleton is None:
        raise InputError("symbolic facets need an instance; a polyhedron file has no parameters")
    parameters, rng = _Parameters(skeleton.instance), random.Random(plain_seed(seed))
    neighbours = [parameters.nearby(skeleton.chain.unit, rng) for _ in range(NEARBY)]
    hulls = [Skeleton(instance, skeleton.model) for _, instance in neighbours]
    readings = _Readings(hulls, parameters)
    tested, found = tuple(instance for _, instance in neighbours), []
    surroundings = parameters.surroundings(skeleton.model)

    def confirmations(row: Inequality, polynomials: list[Polynomial]) -> int:
        numbers = ([parameters.evaluate(each, values) for each in polynomials] for values, _ in neighbours)
        return sum(
            hull.is_facet(Inequality(dict(zip(row.coefficients, n[1:])), n[0])) for hull, n in zip(hulls, numbers)
        )

    for facet in tracked(facets, "symbolic facets"):
        candidates = []
        for row, polynomials, coincidences in _formulas(skeleton, parameters, readings, facet.inequality, rng):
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
        found.append(SymbolicFacet(facet, coefficients, rhs, listed, confirmed, tested, row, surroundings))
    return found


def _formulas(
    skeleton: Skeleton,
    parameters: _Parameters,
    readings: _Readings,
    row: Inequality,
    rng: random.Random,
) -> Iterator[tuple[Inequality, list[Polynomial], list[Polynomial]]]:
    """The row solved for, its (rhs, coefficients...) and the coincidences involved, for some choices of vertices.

    Without coincidences every choice gives the same formula.
    """
    if all(map(is_indicator, row.coefficients)):
        return
    tight = readings.tight(row)
    if len(readings.spanning(tight, row.coefficients)) < len(row.coefficients):
        row = skeleton.canonical(row)  # whose support always fixes the hyperplane
    lifted = {i: [parameters.number(-1), *(readings.symbolic[i][name] for name in row.coefficients)] for i in tight}
    for members in readings.members:
        basis = readings.spanning([i for i in tight if i in members], row.coefficients)
        if len(basis) < len(row.coefficients):
            continue
        normal = _hyperplane(parameters, [lifted[i] for i in basis])
        same_way = (parameters.evaluate(normal[1]) > 0) == (next(iter(row.coefficients.values())) > 0)
        scale = abs(normal[1].leading_coefficient()) * (1 if same_way else -1)
        gaps = (gap for i in tight if (gap := sum(a * b for a, b in zip(normal, lifted[i]))) != 0)
        vanishing = [f for gap in islice(gaps, 6) for f, _ in gap.factor()[1] if not parameters.evaluate(f)]
        yield row, [entry / scale for entry in normal], vanishing
        rng.shuffle(tight)
