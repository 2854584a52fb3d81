"""HiGHS on a formulation, in floating point: a peer for the benchmark and a gauge for the study."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import highspy

from polywh import Equation, Formulation, Inequality


def _solver(**options: object) -> Any:
    highspy.Highs.resetGlobalScheduler(True)  # or else an earlier run's number of threads stays
    solver = highspy.Highs()
    for option, value in ({"output_flag": False, "mip_rel_gap": 0.0, "threads": 1} | options).items():
        solver.setOptionValue(option, value)
    return solver


def loaded(problem: Formulation) -> Any:
    """Column j is variable j, and non-negative. Complementarity is left out."""
    solver, infinity = _solver(), highspy.kHighsInf
    column = {name: j for j, name in enumerate(problem.variables)}
    for name in problem.variables:
        solver.addCol(float(problem.objective.get(name, 0)), 0, infinity, 0, [], [])
        solver.passColName(column[name], name)
    for name in problem.binaries:
        solver.changeColBounds(column[name], 0, 1)
        solver.changeColIntegrality(column[name], highspy.HighsVarType.kInteger)
    for row in problem.rows.values():
        lower, terms = float(row.rhs) if isinstance(row, Equation) else -infinity, row.coefficients
        solver.addRow(lower, float(row.rhs), len(terms), [column[n] for n in terms], list(map(float, terms.values())))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver


def add_row(solver: Any, variables: Sequence[str], cut: Inequality) -> None:
    columns, values = list(map(variables.index, cut.coefficients)), list(map(float, cut.coefficients.values()))
    solver.addRow(-highspy.kHighsInf, float(cut.rhs), len(columns), columns, values)


def optimum(solver: Any) -> float:
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")
    return solver.getObjectiveValue()


class Search(NamedTuple):
    bound: float
    nodes: int
    seconds: float


def searched(path: Path, root_only: bool = False) -> Search:
    """Branch and cut on an LP file, to a gap of 0 or to the end of the root node, with its CPU time."""
    solver = _solver(mip_max_nodes=1) if root_only else _solver()
    solver.readModel(str(path))
    started = time.process_time()
    if solver.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")
    found = solver.getInfo()
    return Search(found.mip_dual_bound, found.mip_node_count, time.process_time() - started)
