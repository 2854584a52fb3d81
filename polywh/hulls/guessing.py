"""Floating-point guesses for the separation. Nothing here decides anything: a bad guess only costs time."""

from collections.abc import Mapping, Sequence
from typing import Any

from polywh.errors import EngineError, SizeLimitError
from polywh.exact import Rational, Vector
from polywh.hulls.oracle import Oracle
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import limited
from polywh.theory.automaton import Automaton, State, Transition

Column = Mapping[int, Rational]
Arc = tuple[int, State, Transition]
_NOISE = 1e-11
ARCS_PER_SQUARE = 4  # of the dimension; with more arcs than that, generating vertices is the quicker guess
ROUNDS_PER_DIMENSION = 40
SMOOTHING = 0.8


def _solver(**options: object) -> Any:
    import highspy

    solver = highspy.Highs()
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    for option, value in ({"output_flag": False} | tolerances | options).items():
        solver.setOptionValue(option, value)
    return solver


def _highs(costs: list[float], columns: list[dict[int, float]], rhs: list[float]) -> list[float]:
    import highspy

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_, lp.col_cost_ = len(columns), len(rhs), costs
    lp.col_lower_, lp.col_upper_ = [0.0] * len(columns), [highspy.kHighsInf] * len(columns)
    lp.row_lower_ = lp.row_upper_ = rhs
    starts = [0]
    for column in columns:
        starts.append(starts[-1] + len(column))
    lp.a_matrix_.start_ = starts
    lp.a_matrix_.index_ = [row for column in columns for row in column]
    lp.a_matrix_.value_ = [value for column in columns for value in column.values()]
    solver = _solver(solver="ipm")
    solver.passModel(lp)
    solver.run()
    return list(solver.getSolution().col_value) if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else []


def basic_solution(costs: Sequence[int], columns: Sequence[Column], rhs: Sequence[Rational]) -> dict[int, float]:
    """The positive entries of a basic solution of min costs·μ, Σ μ·column = rhs, μ ≥ 0; empty if none was found."""
    try:
        floats = [{row: float(value) for row, value in column.items() if value} for column in columns]
        solution = isolated(_highs, list(map(float, costs)), floats, list(map(float, rhs)))
    except (OverflowError, EngineError):
        return {}
    return {position: value for position, value in enumerate(solution) if value > _NOISE}


def arcs_towards(
    instance: Instance, model: Model, centre: Mapping[str, Rational], target: Mapping[str, Rational]
) -> list[Arc] | None:
    """The arcs, in order of their steps, that carry the point where the ray from `centre` through `target` leaves.

    The ray is shot in the automaton's flow polytope, on the coordinates that `centre` names. None if that is
    too large.
    """
    try:
        with limited(max_size=ARCS_PER_SQUARE * max(len(centre), 32) ** 2):
            automaton = Automaton(instance, model)
            layers = automaton.layers
    except SizeLimitError:
        return None
    row: dict[object, int] = {name: i for i, name in enumerate(centre)}
    for k, layer in enumerate(layers):
        row |= {(k, state): len(row) + i for i, state in enumerate(layer)}
    arcs = [(k, state, way) for k, layer in enumerate(layers) for state, ways in layer.items() for way in ways]
    columns: list[Column] = [
        {row[k, state]: 1}
        | ({row[k + 1, way.target]: -1} if k + 1 < len(layers) else {})
        | {row[name]: value for name, value in way.values.items() if name in centre}
        for k, state, way in arcs
    ]
    columns.append({row[0, automaton.start]: -1} | {row[name]: -value for name, value in centre.items()})
    rhs = [target[name] - value for name, value in centre.items()] + [0] * (len(row) - len(centre))
    return [arcs[i] for i in basic_solution([0] * len(arcs) + [1], columns, rhs) if i < len(arcs)]


def _generate(oracle: Oracle, simplex: list[Vector], centre: dict[int, float], target: list[float]) -> list[Vector]:
    """Column generation. Prices are smoothed towards the best valid inequality so far, which saves many rounds."""
    import highspy
    import numpy as np

    origin, size = np.array(list(centre.values())), len(centre)
    solver, ray = _solver(presolve="off", simplex_strategy=4), np.array(target) - origin
    solver.addRows(size, ray, ray, 0, [], [], [])

    def column(vertex: Vector) -> Any:
        return np.array([float(vertex[j]) for j in centre]) - origin

    def best(prices: Any) -> Vector:
        whole = dict(zip(centre, map(round, (prices * 2**40 / abs(prices).max()).tolist())))
        return oracle.best([whole.get(j, 0) for j in range(len(oracle.variables))]) or ()

    pool, valid = list(simplex), np.zeros(size)
    for _ in range(ROUNDS_PER_DIMENSION * size):
        for vertex in pool[solver.getNumCol() :]:
            solver.addCol(1, 0, highspy.kHighsInf, size, np.arange(size), column(vertex))
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return []
        duals = np.array(solver.getSolution().row_dual)
        for share in (SMOOTHING, 0) if solver.getObjectiveValue() > 1 + _NOISE else ():
            prices = share * valid + (1 - share) * duals
            found = column(vertex := best(prices))
            valid = max(valid, prices / (prices @ found), key=ray.dot)
            if duals @ found > 1 + 1e-8:
                pool.append(vertex)
                break
        else:
            break
    basic = (status == highspy.HighsBasisStatus.kBasic for status in solver.getBasis().col_status)
    return [vertex for vertex, is_basic in zip(pool, basic) if is_basic]


def vertices_towards(oracle: Oracle, centre: Mapping[int, Rational], target: Vector) -> list[Vector]:
    """Vertices whose cone from `centre`, which has some of the coordinates, holds `target`; or none."""
    portable = Oracle(oracle.instance.replace(payoff=None), oracle.model)  # a pay-off may be a local function
    try:
        floats = {j: float(value) for j, value in centre.items()}, [float(target[j]) for j in centre]
        return isolated(_generate, portable, oracle.whole[0], *floats)
    except (ArithmeticError, ValueError, EngineError):
        return []
