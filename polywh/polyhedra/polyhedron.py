"""Polyhedra given by rows or by generators; the other description is computed on first use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from polywh.errors import InputError, unknown
from polywh.exact import Vector, dot, primitive, ratio, rational
from polywh.polyhedra import incidence
from polywh.polyhedra.algebra import IntRow, Span, independent
from polywh.polyhedra.engines import Generators, cone_generators
from polywh.polyhedra.points import Point, PointSet, named, positions
from polywh.polyhedra.systems import System
from polywh.rows.linear import Equation, Inequality, Row, checked_rows, latex_rows
from polywh.runtime.limits import current, require_size

MAX_VARIABLES = 2_000
"""Of a polyhedron that is computed with: a basis of its space is a dense square matrix."""


def require_few_variables(count: int) -> None:
    if count > MAX_VARIABLES:  # a small --max-size, meant for another limit, does not lower this one
        require_size(count, MAX_VARIABLES, "the polyhedron has {} variables", "use a smaller model")


@dataclass(frozen=True)
class Separation:
    """A point of one polyhedron, and an inequality of another that it violates."""

    point: Point
    inequality: Inequality

    def to_json(self) -> dict[str, Any]:
        return {"point": self.point.to_json(), "inequality": self.inequality.to_json()}


class Polyhedron:
    """{x: rows}. Its `equations` and `facets` are canonical: equal polyhedra over equal variables print alike.

    Inside, a point x is the vector (1, x), a ray r is (0, r), and the row a·x ≤ b is (b, -a).

    >>> from polywh import variable
    >>> x, y = variable("x"), variable("y")
    >>> segment = Polyhedron(["x", "y"], [x >= 0, y >= 0, x <= 7, (x + y).equals(2)])
    >>> segment.vertices.rows, segment.equations, segment.facets
    (((0, 2), (2, 0)), [x + y = 2], [x >= 0, x <= 2])
    """

    def __init__(self, variables: Iterable[str], rows: Iterable[Row] = (), engine: str | None = None) -> None:
        self.variables = tuple(variables)
        self.engine = engine
        self._given_rows: list[Row] | None = checked_rows(rows)
        self._given_generators: Generators | None = None
        self._is_irredundant = False
        if len(set(self.variables)) < len(self.variables):
            raise InputError("a variable is named twice")
        positions(self.variables, {name for row in self._given_rows for name in row.coefficients})

    @classmethod
    def from_points(
        cls,
        variables: Iterable[str],
        points: Iterable[Sequence[object]],
        rays: Iterable[Sequence[object]] = (),
        lines: Iterable[Sequence[object]] = (),
        engine: str | None = None,
        *,
        irredundant: bool = False,
    ) -> Self:
        """conv(points) + cone(rays) + span(lines); empty without a point.

        `irredundant` promises that no generator can be left out, so that `vertices` needs no facets.
        """
        polyhedron = cls(variables, engine=engine)

        def lifted(first: int, vectors: Iterable[Any]) -> list[IntRow]:
            listed = (Point(each).vector(polyhedron.variables) if hasattr(each, "keys") else each for each in vectors)
            found = [primitive([first, *map(rational, vector)]) for vector in listed]
            if any(len(vector) != polyhedron._width for vector in found):
                raise InputError(f"each generator needs {len(polyhedron.variables)} coordinates")
            return [vector for vector in dict.fromkeys(found) if any(vector)]

        tops = lifted(1, points)
        polyhedron._given_rows, polyhedron._is_irredundant = None, irredundant
        polyhedron._given_generators = (lifted(0, rays) + tops, lifted(0, lines)) if tops else ([], [])
        return polyhedron

    @property
    def _width(self) -> int:
        return len(self.variables) + 1

    @property
    def rows(self) -> list[Row]:
        """The rows as given, or else the canonical ones."""
        return [*self.equations, *self.facets] if self._given_rows is None else self._given_rows

    def _row_vectors(self, kind: type[Row]) -> list[IntRow]:
        return [row.vector(self.variables) for row in self.rows if isinstance(row, kind)]

    def _convert(self, vectors: list[IntRow], linear: list[IntRow]) -> Generators:
        """From either description to the other."""
        require_few_variables(len(self.variables))
        return cone_generators(vectors, linear, self._width, self.engine or "auto")

    @cached_property
    def system(self) -> System:
        """The rows as vectors, for linear programs."""
        require_few_variables(len(self.variables))
        return System(self._row_vectors(Inequality), self._row_vectors(Equation), self._width)

    @property
    def _by_rows_alone(self) -> bool:
        """Whether linear programs should answer, because the generators are unknown and may be very many."""
        known = self._given_generators is not None or "_generators" in vars(self)
        return not known and (current().engine or self.engine) != "plain"

    @cached_property
    def _generators(self) -> Generators:
        """Minimal and canonical."""
        if self._given_generators is None:
            in_front = (1,) + (0,) * len(self.variables)
            rays, lines = self._convert([in_front, *self._row_vectors(Inequality)], self._row_vectors(Equation))
        elif self._is_irredundant:
            rays, lines = self._given_generators
        else:
            rays, lines = incidence.irredundant(*self._given_generators, self._dual[0])
        if not any(ray[0] for ray in rays):
            return [], []
        span = Span(lines)
        return sorted({span.reduce(ray) for ray in rays} if lines else set(rays)), span.rows

    @cached_property
    def _dual(self) -> Generators:
        """Facets (that at infinity included) and equations."""
        if self.is_empty:
            return [(-1,) + (0,) * len(self.variables)], []
        if self._by_rows_alone:
            return self.system.facets(), self.system.equations.rows
        rays, lines = self._given_generators or self._generators
        if self._given_rows is None:
            return self._convert(rays, lines)
        in_front = (1,) + (0,) * len(self.variables)
        return incidence.irredundant([in_front, *self._row_vectors(Inequality)], self._row_vectors(Equation), rays)

    @cached_property
    def _equations(self) -> Span:
        return Span(self._dual[1])

    @property
    def is_empty(self) -> bool:
        if self._by_rows_alone:
            return self.system.point is None
        return not (self._given_generators or self._generators)[0]

    def some_point(self) -> Point | None:
        """Any one point, found without listing the vertices; None if there is none."""
        if self._by_rows_alone:
            found = self.system.point
        else:
            found = next((ray for ray in (self._given_generators or self._generators)[0] if ray[0]), None)
        return None if found is None else Point(zip(self.variables, _point(found)))

    @property
    def is_bounded(self) -> bool:
        rays, lines = self._given_generators or self._generators
        return not lines and all(ray[0] for ray in rays)

    @property
    def dimension(self) -> int:
        """-1 for the empty polyhedron."""
        if self.is_empty:
            return -1
        if "_dual" in vars(self):
            return len(self.variables) - len(self._equations)
        if self._by_rows_alone:
            return len(self.variables) - len(self.system.equations)
        rays, lines = self._given_generators or self._generators
        return len(independent([*lines, *rays])) - 1

    @cached_property
    def points(self) -> PointSet:
        """One point of each minimal face: the vertices, unless there are lines."""
        return PointSet(self.variables, (_point(ray) for ray in self._generators[0] if ray[0]))

    @property
    def vertices(self) -> PointSet:
        return PointSet(self.variables) if self.lines else self.points

    @property
    def rays(self) -> list[IntRow]:
        return [ray[1:] for ray in self._generators[0] if not ray[0]]

    @property
    def lines(self) -> list[IntRow]:
        return [line[1:] for line in self._generators[1]]

    @cached_property
    def equations(self) -> list[Equation]:
        """The affine hull, with each equation solved for its last variable."""
        return [Equation.from_vector(self.variables, [-value for value in row]) for row in self._equations.rows]

    @cached_property
    def facets(self) -> list[Inequality]:
        """One inequality for each facet, in canonical form. The empty polyhedron has the one row 0 ≤ -1."""
        vectors = {self._equations.reduce(row) for row in self._dual[0]}
        proper = sorted(row for row in vectors if any(row[1:]) or row[0] < 0)
        return [Inequality.from_vector(self.variables, row) for row in proper]

    def canonical(self, inequality: Inequality) -> Inequality:
        """The same inequality on the affine hull, in coprime integers and without the equations' last variables."""
        positions(self.variables, inequality.coefficients)
        return Inequality.from_vector(self.variables, self._equations.reduce(inequality.vector(self.variables)))

    def redundant_rows(self) -> list[Row]:
        """Rows that can all be dropped together; no other can then be dropped."""
        kept = dict(enumerate(self.rows))
        for position, row in reversed(list(kept.items())):
            del kept[position]
            rest = Polyhedron(self.variables, kept.values(), self.engine)
            if not all(map(rest._implies, row.halves())):
                kept[position] = row
        return [row for position, row in enumerate(self.rows) if position not in kept]

    def _implies(self, inequality: Inequality) -> bool:
        if self._by_rows_alone:
            return self.system.implies(inequality.vector(self.variables))
        return self.violator(inequality) is None

    def __contains__(self, point: Mapping[str, object] | Sequence[object]) -> bool:
        by_name = named(point, self.variables)
        return all(row.holds_at(by_name) for row in self.rows)

    def violator(self, inequality: Inequality) -> Point | None:
        """A point that violates the inequality, or None if it is valid. For a polytope, a worst vertex."""
        positions(self.variables, inequality.coefficients)
        row = inequality.vector(self.variables)
        rays, lines = self._generators
        if not rays:
            return None
        slack, worst = min((ratio(dot(row, ray), ray[0]), _point(ray)) for ray in rays if ray[0])
        if slack >= 0:
            directions = [ray for ray in rays if not ray[0]] + lines + [tuple(-v for v in line) for line in lines]
            escape = next((ray for ray in directions if dot(row, ray) < 0), None)
            if escape is None:
                return None
            worst = tuple(a + (slack + 1) * b for a, b in zip(worst, escape[1:]))
        return Point(zip(self.variables, worst))

    def outside(self, other: "Polyhedron") -> Separation | None:
        """A point of this polyhedron that a row of `other` cuts off, or None if `other` contains this one."""
        if set(self.variables) != set(other.variables):
            raise InputError(f"the variables differ: {', '.join(sorted(set(self.variables) ^ set(other.variables)))}")
        for inequality in (half for row in other.rows for half in row.halves()):
            if self._by_rows_alone and self._implies(inequality):
                continue
            if (point := self.violator(inequality)) is not None:
                return Separation(point, inequality)
        return None

    def __le__(self, other: "Polyhedron") -> bool:
        return self.outside(other) is None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polyhedron) and set(self.variables) == set(other.variables) and self <= other <= self

    def __hash__(self) -> int:
        return hash(frozenset(self.variables))

    def project(self, variables: Sequence[str], method: str = "generators") -> "Polyhedron":
        """The shadow on some variables: of the generators, or by block `elimination` from the rows."""
        columns = positions(self.variables, variables)
        if method == "generators":
            rays, lines = self._given_generators or self._generators
            shadows = [(ray[0], *[ray[j + 1] for j in columns]) for ray in rays]
            return Polyhedron.from_points(
                variables,
                [_point(shadow) for shadow in shadows if shadow[0]],
                [shadow[1:] for shadow in shadows if not shadow[0]],
                [[line[j + 1] for j in columns] for line in lines],
                self.engine,
            )
        if method != "elimination":
            raise unknown("method", method, ["generators", "elimination"])
        # Each generator of the cone of multipliers that cancel the other variables gives a row of the shadow.
        gone = [name for name in self.variables if name not in variables]
        vectors = [row.vector([*variables, *gone]) for row in self.rows]
        transposed = list(zip(*vectors))
        count, kept = len(vectors), len(variables) + 1
        signs = [tuple(int(i == j) for j in range(count)) for i in range(count) if isinstance(self.rows[i], Inequality)]
        rays, lines = cone_generators(signs, transposed[kept:], count, self.engine or "cdd")
        rows = [
            kind.from_vector(variables, primitive([dot(column, weights) for column in transposed[:kept]]))
            for kind, multipliers in ((Equation, lines), (Inequality, rays))
            for weights in multipliers
        ]
        return Polyhedron(variables, dict.fromkeys(rows), self.engine)

    def __repr__(self) -> str:
        given = f"{len(self.rows)} rows" if self._given_generators is None else "its generators"
        return f"A polyhedron in ({', '.join(self.variables)}), given by {given}"

    def __str__(self) -> str:
        if self.is_empty:
            return f"The empty polyhedron in ({', '.join(self.variables)})"
        head = f"A polyhedron of dimension {self.dimension} in ({', '.join(self.variables)})"
        return "\n  ".join(map(str, [head, *self.equations, *self.facets]))

    def _repr_latex_(self) -> str:
        return latex_rows(self.rows)


def _point(ray: IntRow) -> Vector:
    return ray[1:] if ray[0] == 1 else tuple([ratio(value, ray[0]) for value in ray[1:]])
