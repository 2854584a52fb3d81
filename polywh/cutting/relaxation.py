"""LP relaxations in HiGHS, to which cuts are added. Everything here is in floating point."""

import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median_low
from typing import Any, Generic, TypeVar

import numpy as np

from polywh.errors import EngineError
from polywh.exact import Rational, magnitude, ratio
from polywh.families.catalogue.space import Space, as_float
from polywh.model.formulations import Formulation
from polywh.rows.linear import Equation, Row
from polywh.runtime.limits import checkpoint, current

PATIENCE = 6
"""A cut is dropped after so many rounds without weight."""
_NO_WEIGHT = 1e-11

Cut = TypeVar("Cut")
FloatRow = tuple[Sequence[int], Sequence[float], float]
"""Columns, coefficients, and the upper bound."""


def quiet_highs() -> Any:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1, "solve_relaxation": True}.items():
        solver.setOptionValue(option, value)
    return solver


class Relaxation(Generic[Cut]):
    """`cuts` has each cut in the LP, with the number of rounds since the optimum last rested on it."""

    def __init__(self, solver: Any) -> None:
        self._solver, self._own = solver, solver.getNumRow()
        self.cuts: dict[Cut, int] = {}
        self.value, self.point = 0.0, np.empty(0)

    def add(self, cut: Cut, row: FloatRow) -> None:
        columns, values, rhs = row
        if self._solver.addRow(-np.inf, rhs, len(values), columns, values).name == "kError":
            raise EngineError(f"HiGHS refuses the cut {cut}")
        self.cuts[cut] = 0

    @property
    def binding(self) -> list[Cut]:
        return [cut for cut, idle in self.cuts.items() if not idle]

    def solve(self) -> None:
        solver = self._solver
        for _ in range(2):  # a warm start can fail where a fresh one does not
            solver.setOptionValue("time_limit", solver.getRunTime() + max(current().deadline - time.monotonic(), 0))
            # The first run of HiGHS in a thread fixes the `threads` of all later ones there, the user's included.
            with ThreadPoolExecutor(1) as apart:
                apart.submit(solver.run).result()
            checkpoint()
            if (status := solver.getModelStatus()).name == "kOptimal":
                return self._read()
            solver.clearSolver()
        raise EngineError(f"HiGHS did not solve the relaxation ({solver.modelStatusToString(status).lower()})")

    def _read(self) -> None:
        """Of the idle cuts, only those whose slack is in the basis go, so that the basis stays."""
        solver, found = self._solver, self._solver.getSolution()
        self.value, self.point = solver.getObjectiveValue(), np.array(found.col_value)
        duals, states = found.row_dual[self._own :], solver.getBasis().row_status[self._own :]
        idles = [0 if abs(dual) > _NO_WEIGHT else idle + 1 for idle, dual in zip(self.cuts.values(), duals)]
        stale = {i for i, state in enumerate(states) if idles[i] >= PATIENCE and state.name == "kBasic"}
        solver.deleteRows(len(stale), [self._own + i for i in sorted(stale)])
        self.cuts = {cut: idles[i] for i, cut in enumerate(self.cuts) if i not in stale}


def scaled_row(row: Row, space: Space) -> FloatRow:
    """In the units of the space, with a largest coefficient of 1."""
    size = space.size(row.coefficients)
    columns = [space.columns[name] for name in row.coefficients]
    return columns, space.scaled(row.coefficients, size), as_float(ratio(row.rhs, size))


def unit_of_money(problem: Formulation, space: Space) -> Rational:
    """The median of the objective's terms, so that one forbidding cost does not drown the others."""
    terms: Iterable[Rational] = (magnitude(value * space.units[name]) for name, value in problem.objective.items())
    return median_low([term for term in terms if term] or [1])


def scaled_highs(problem: Formulation, space: Space) -> Any:
    """The same LP whatever the units of the model. It maximises, in the `unit_of_money` and without the offset."""
    import highspy

    solver, bounds = quiet_highs(), np.tile([[-np.inf], [np.inf]], len(space.names))
    objective = {name: problem.objective.get(name, 0) for name in space.names}
    solver.addVars(len(objective), *bounds)
    costs = space.scaled(objective, unit_of_money(problem, space))
    solver.changeColsCost(len(costs), range(len(costs)), costs)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for row in problem.rows.values():
        columns, values, rhs = scaled_row(row, space)
        if len(values) == 1 and not isinstance(row, Equation):
            tighter, side = (min, 1) if values[0] > 0 else (max, 0)
            bounds[side, columns[0]] = tighter(bounds[side, columns[0]], rhs * values[0])
        else:
            solver.addRow(rhs if isinstance(row, Equation) else -np.inf, rhs, len(values), columns, values)
    solver.changeColsBounds(len(costs), range(len(costs)), *bounds)
    return solver
