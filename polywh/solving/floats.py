"""HiGHS's guess at a best plan. It runs in a helper process, and decides nothing."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from polywh.exact import Rational, magnitude
from polywh.model.formulations import Formulation
from polywh.rows.linear import Equation


class Guess(NamedTuple):
    """The binaries' values, the labels of the rows that fix the other variables, and a bound on the objective."""

    setting: dict[str, int]
    tight: list[str]
    bound: float


def _loaded(problem: Formulation, scale: Rational) -> Any:
    import highspy

    highs, column = highspy.Highs(), {name: j for j, name in enumerate(problem.variables)}
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    for name in problem.variables:
        highs.addCol(float(-problem.objective.get(name, 0) / scale), -highs.inf, highs.inf, 0, [], [])
    for row in problem.rows.values():
        terms, rhs = row.coefficients, float(row.rhs)
        entries = [column[name] for name in terms], list(map(float, terms.values()))
        if highs.addRow(rhs if isinstance(row, Equation) else -highs.inf, rhs, len(terms), *entries).name == "kError":
            raise OverflowError
    return highs


def guess(problem: Formulation, setting: Mapping[str, int] | None = None) -> Guess | None:
    """For a formulation without complementarity; with a `setting`, for those binaries. None if HiGHS has no optimum."""
    import highspy

    scale = max(map(magnitude, problem.objective.values()), default=1)
    try:
        highs = _loaded(problem, scale)
    except OverflowError:
        return None
    binaries = set(problem.binaries)
    columns = {name: j for j, name in enumerate(problem.variables) if name in binaries}

    def solved() -> bool:
        highs.run()
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    bound = None
    if setting is None and binaries:
        for j in columns.values():
            highs.changeColBounds(j, 0, 1)
            highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
        if not solved():
            return None
        values, bound = highs.getSolution().col_value, highs.getInfo().mip_dual_bound
        setting = {name: round(values[j]) for name, j in columns.items()}
    for name, value in (setting or {}).items():
        highs.changeColBounds(columns[name], value, value)
        highs.changeColIntegrality(columns[name], highspy.HighsVarType.kContinuous)
    if not solved():
        return None
    states = highs.getBasis().row_status
    tight = [label for label, state in zip(problem.rows, states) if state != highspy.HighsBasisStatus.kBasic]
    least = highs.getInfo().objective_function_value if bound is None else bound
    return Guess(dict(setting or {}), tight, float(problem.offset) - least * float(scale))
