"""Separation: a violated facet, or the point as a convex combination of vertices.

From a centre c inside the polytope, solve min Σ μ_v subject to Σ μ_v·(v - c) = point - c and μ ≥ 0, over all vertices
v. The point is inside iff the optimum is at most 1; otherwise an optimal basis spans the facet through which the ray
from c leaves. The simplex method runs in exact arithmetic, prices by value functions, and starts from a guess.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count

from polywh.errors import EngineError
from polywh.exact import Rational, Vector, dot, primitive
from polywh.hulls.guessing import Arc, arcs_towards, basic_solution, vertices_towards
from polywh.hulls.membership import Membership, complete_point
from polywh.hulls.oracle import Oracle
from polywh.hulls.readable import Rewriter
from polywh.model.formulations import balance, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.rows.linear import Equation, Inequality
from polywh.runtime.limits import tracked
from polywh.theory.automaton import State


def _solve(
    rows: Sequence[Sequence[Rational]], rhs: Sequence[Rational], by_columns: bool = True
) -> list[Fraction] | None:
    """A solution, with 0 for each unknown that the earlier ones make redundant; None if there is none."""
    from flint import fmpz_mat

    equations = zip(*rows, rhs) if by_columns else ((*row, value) for row, value in zip(rows, rhs))
    reduced, denominator, rank = fmpz_mat([primitive(equation) for equation in equations]).rref()
    solution = [Fraction(0)] * (reduced.ncols() - 1)
    for row in reduced.tolist()[:rank]:
        pivot = next(j for j, value in enumerate(row) if value)
        if pivot == len(solution):
            return None
        solution[pivot] = Fraction(int(row[-1]), int(denominator))
    return solution


def _independent(columns: Sequence[Sequence[Rational]]) -> list[int]:
    from flint import fmpz_mat

    reduced, _, rank = fmpz_mat([primitive(row) for row in zip(*columns)]).rref()
    return [next(j for j, value in enumerate(row) if value) for row in reduced.tolist()[:rank]]


def _spanning_paths(arcs: Sequence[Arc], length: int) -> list[list[int]]:
    """Paths that span all flows on some arcs: a tree of ways in, a tree of ways out, and each arc between the two."""
    way_in = {(0, state): list[int]() for k, state, _ in arcs if k == 0}
    way_out = {(length, way.target): list[int]() for k, _, way in arcs if k + 1 == length}
    for i, (k, state, way) in enumerate(arcs):
        if (k, state) in way_in and (k + 1, way.target) not in way_in:
            way_in[k + 1, way.target] = [*way_in[k, state], i]
    for i, (k, state, way) in reversed(list(enumerate(arcs))):
        if (k + 1, way.target) in way_out and (k, state) not in way_out:
            way_out[k, state] = [i, *way_out[k + 1, way.target]]
    ends = ((i, way_in.get((k, state)), way_out.get((k + 1, way.target))) for i, (k, state, way) in enumerate(arcs))
    through = ((*before, i, *after) for i, before, after in ends if before is not None and after is not None)
    return list(map(list, dict.fromkeys(through)))


def _decomposed(arcs: Sequence[Arc], flow: list[int], length: int) -> Iterator[list[int]]:
    """Paths that use up the positive part of a flow, as far as it leads to the end."""
    leaving: dict[tuple[int, State], list[int]] = defaultdict(list)
    for i, (k, state, _) in enumerate(arcs):
        leaving[k, state].append(i)
    path: list[int] = []
    while True:
        state = arcs[path[-1]][2].target if path else arcs[0][1]
        if len(path) == length:
            yield path
            amount = min(flow[i] for i in path)
            for i in path:
                flow[i] -= amount
            path = []
        elif onward := [i for i in leaving[len(path), state] if flow[i] > 0]:
            path.append(onward[0])
        elif path:
            flow[path.pop()] = 0
        else:
            return


class _RayShot:
    """The linear program above, on coordinates that are independent on the polytope, scaled to keep numbers whole."""

    def __init__(self, oracle: Oracle, target: Vector) -> None:
        self.oracle, self.target = oracle, target
        self.simplex, directions = oracle.whole
        self.coordinates = sorted(directions.by_pivot)
        rng = random.Random(0)  # a centre in general position leaves no degenerate pivots
        self.shares = [rng.randint(10**5, 2 * 10**5) for _ in self.simplex]
        self.total = sum(self.shares)
        self.centre = [dot(self.shares, (vertex[j] for vertex in self.simplex)) for j in self.coordinates]

    def column(self, point: Vector) -> list[Rational]:
        return [self.total * point[j] - centre for j, centre in zip(self.coordinates, self.centre)]

    def _guessed_vertices(self) -> list[Vector]:
        """Find the exact flow on the guessed arcs, and split it into paths. Empty if there is no such flow."""
        oracle, names = self.oracle, self.oracle.variables
        centre = {j: Fraction(value, self.total) for j, value in zip(self.coordinates, self.centre)}
        named = {names[j]: value for j, value in centre.items()}
        if (arcs := arcs_towards(oracle.instance, oracle.model, named, dict(zip(names, self.target)))) is None:
            return vertices_towards(oracle, centre, self.target)

        def vertex(path: list[int]) -> Vector:
            values = {name: value for i in path for name, value in arcs[i][2].values.items()}
            return tuple(values[name] for name in names)

        length = 2 * len(oracle.instance.vendors) * oracle.instance.T
        if not (spanning := _spanning_paths(arcs, length)):
            return []
        signed = _solve([self.column(vertex(path)) for path in spanning], self.column(self.target))
        flow = [0] * len(arcs)
        for path, weight in zip(spanning, primitive(signed or [])):
            for i in path:
                flow[i] += weight
        return list(map(vertex, _decomposed(arcs, flow, length)))

    def _first_basis(self) -> tuple[list[Vector], list[Fraction]]:
        candidates = self._guessed_vertices() + self.simplex
        basis = [candidates[i] for i in _independent(list(map(self.column, candidates)))]
        weights = _solve(list(map(self.column, basis)), self.column(self.target))
        if weights is not None and min(weights) >= 0:
            return basis, weights
        # The simplex around the centre always gives a feasible basis, without the corner that the ray leaves behind.
        weights = _solve(list(map(self.column, self.simplex)), self.column(self.target))
        assert weights is not None
        away = min(range(len(weights)), key=lambda i: weights[i] / self.shares[i])
        shifted = [weight - share * weights[away] / self.shares[away] for weight, share in zip(weights, self.shares)]
        return self.simplex[:away] + self.simplex[away + 1 :], shifted[:away] + shifted[away + 1 :]

    def run(self) -> tuple[list[Vector], list[Fraction], list[int] | None]:
        """Vertices and their weights if the target is inside; else vertices on the violated facet, and its normal."""
        basis, weights = self._first_basis()
        for _ in tracked(count(), "exact pivots"):
            if (rest := 1 - sum(weights)) >= 0:
                return (
                    basis + self.simplex,
                    weights + [Fraction(rest * share, self.total) for share in self.shares],
                    None,
                )
            columns = list(map(self.column, basis))
            normal = [0] * len(self.target)
            for j, value in zip(self.coordinates, primitive(_solve(columns, [1] * len(basis), by_columns=False) or [])):
                normal[j] = value
            entering = self.oracle.best(normal)
            assert entering is not None
            if dot(normal, entering) == dot(normal, basis[0]):
                return basis, weights, normal
            direction = _solve(columns, self.column(entering)) or []
            step, leaving = min(
                (weight / rate, i) for i, (weight, rate) in enumerate(zip(weights, direction)) if rate > 0
            )
            weights = [weight - step * rate for weight, rate in zip(weights, direction)]
            basis[leaving], weights[leaving] = entering, step
        raise AssertionError


def _fewer(vertices: list[Vector], weights: list[Fraction], target: Vector) -> dict[Vector, Fraction]:
    """The combination without repeats, and on affinely independent vertices if a guess finds such a one."""
    merged: dict[Vector, Fraction] = {}
    for vertex, weight in zip(vertices, weights):
        if weight:
            merged[vertex] = merged.get(vertex, 0) + weight
    pool = list(merged)
    chosen = [pool[i] for i in basic_solution([0] * len(pool), [dict(enumerate((1, *v))) for v in pool], (1, *target))]
    exact = _solve([(1, *vertex) for vertex in chosen], (1, *target)) if chosen else None
    return {v: w for v, w in zip(chosen, exact) if w} if exact and min(exact) >= 0 else merged


def separate(instance: Instance, point: Mapping[str, object], model: str | Model = "IP1") -> Membership:
    """Decide exactly whether a point lies in a model's polytope.

    >>> separate(Instance(T=1, Us=3, Ux=5), {"x1": 3, "y1": 0, "s1": 3, "w1": "3/5", "z1": 0}).cut
    x1 <= 3*w1
    """
    oracle = Oracle(instance, model)
    names, known = oracle.variables, (instance, oracle.model)
    given = complete_point(point, names)
    target, (simplex, directions) = given.vector(names), oracle.whole
    if not simplex:
        return Membership(*known, given, cut=Inequality({}, -1))
    equations = [balance(instance, t) for t in range(1, instance.T + 1)]
    equations += [Equation(dict(zip(names, row)), dot(row, simplex[0])) for row in directions.complement(len(names))]
    for half in (half for equation in equations for half in equation.halves()):
        if not half.holds_at(given.exact):
            return Membership(*known, given, cut=half.primitive())
    vertices, weights, normal = _RayShot(oracle, target).run() if directions else (simplex, [Fraction(1)], None)
    if normal is not None:
        constant = {
            n: value for j, (n, value) in enumerate(zip(names, simplex[0])) if all(v[j] == value for v in simplex)
        }
        cut = Rewriter(instance, constant).sparsest(Inequality(dict(zip(names, normal)), dot(normal, vertices[0])))
        result = Membership(*known, given, cut=cut, tight_vertices=list(map(oracle.point, vertices)))
    else:
        terms = sorted(_fewer(vertices, weights, target).items(), key=lambda term: -term[1])
        result = Membership(*known, given, [(weight, oracle.point(vertex)) for vertex, weight in terms])
    _confirm(result)
    return result


def _confirm(result: Membership) -> None:
    problem, terms = formulation(result.instance, result.model), result.combination
    if result.cut is not None:
        sound = not result.cut.holds_at(result.point) and not any(
            result.cut.slack(v.exact) for v in result.tight_vertices
        )
    else:
        weights, mixed = [weight for weight, _ in terms], primitive([*(weight for weight, _ in terms), 1])
        sums = (dot(mixed, (vertex.exact[name] for _, vertex in terms)) for name in result.point)
        sound = sum(weights) == 1 and min(weights) > 0 and list(sums) == [mixed[-1] * v for v in result.point.values()]
    vertices = [*result.tight_vertices, *(vertex for _, vertex in terms)]
    if not sound or any(problem.violation(vertex.exact) for vertex in vertices):
        raise EngineError("the separation failed its own check; this is a bug in polywh")
