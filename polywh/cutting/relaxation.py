"""A model's LP relaxation in HiGHS, to which cuts are added. Everything here is in floating point."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from polywh.errors import EngineError
from polywh.exact import magnitude
from polywh.model.formulations import Formulation
from polywh.rows.linear import Equation, Row
from polywh.runtime.limits import checkpoint, current

_NO_WEIGHT = 1e-11


class Solution(NamedTuple):
    """`weights` has, for each added row, whether the optimum rests on it."""

    value: float
    point: dict[str, float]
    weights: list[bool]


class Relaxation:
    """Rows and the objective are scaled to a largest coefficient of 1."""

    def __init__(self, problem: Formulation) -> None:
        import highspy

        self._solver, self._names = highspy.Highs(), problem.variables
        self._columns = {name: j for j, name in enumerate(problem.variables)}
        self._worth = max(map(magnitude, problem.objective.values()), default=1)
        for option, value in {"output_flag": False, "presolve": "off"}.items():
            self._solver.setOptionValue(option, value)
        for name in problem.variables:
            self._solver.addCol(float(problem.objective.get(name, 0) / self._worth), 0, highspy.kHighsInf, 0, [], [])
        self._solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.add(problem.rows.values())
        self._own = len(problem.rows)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            size = max(map(magnitude, row.coefficients.values()), default=1)
            rhs, values = float(row.rhs / size), [float(value / size) for value in row.coefficients.values()]
            lower, columns = (
                rhs if isinstance(row, Equation) else -float("inf"),
                map(self._columns.get, row.coefficients),
            )
            self._solver.addRow(lower, rhs, len(values), list(columns), values)

    def drop(self, positions: list[int]) -> None:
        """Positions count the added rows."""
        self._solver.deleteRows(len(positions), [self._own + position for position in positions])

    def solve(self) -> Solution:
        import highspy

        solver = self._solver
        for _ in range(2):  # a warm start can fail where a fresh one does not
            solver.setOptionValue("time_limit", solver.getRunTime() + max(current().deadline - time.monotonic(), 0))
            solver.run()
            checkpoint()
            if (status := solver.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                found = solver.getSolution()
                weights = [abs(dual) > _NO_WEIGHT for dual in found.row_dual[self._own :]]
                return Solution(
                    solver.getObjectiveValue() * self._worth, dict(zip(self._names, found.col_value)), weights
                )
            solver.clearSolver()
        raise EngineError(f"HiGHS did not solve the relaxation ({solver.modelStatusToString(status).lower()})")
