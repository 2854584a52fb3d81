"""Separators inside the user's own solver: a plug-in for SCIP, and a loop at the root for HiGHS."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

from polywh.cutting.relaxation import FloatRow, Relaxation, quiet_highs
from polywh.cutting.separator import Separator
from polywh.errors import EngineError, InputError
from polywh.rows.linear import Inequality

STALL = 0.01
"""The cuts end when three rounds move the bound by less than this share of all that it has moved."""


def _listed(separators: Separator | Iterable[Separator], names: Collection[str]) -> list[Separator]:
    """`names` are those of the solver's variables."""
    listed, counts = [separators] if isinstance(separators, Separator) else list(separators), Counter(names)
    for name in (name for each in listed for name in each.variables if counts[name] != 1):
        raise InputError(
            f"the solver's model has {counts[name] or 'no'} variables called {name!r}; "
            "name your variables, and give the separator those `names`"
        )
    return listed


def _has_stalled(bounds: list[float]) -> bool:
    return len(bounds) > 3 and abs(bounds[-1] - bounds[-4]) <= STALL * abs(bounds[-1] - bounds[0])


def add_to_highs(highs: Any, separators: Separator | Iterable[Separator], rounds: int = 40) -> list[Inequality]:
    """Cut a copy of the LP relaxation of a `highspy.Highs`, then add to it the cuts on which the bound rests.

    HiGHS takes no cuts during its search, so call this before `highs.run()`. The result lists the rows added.
    """
    names = list(highs.getLp().col_names_)
    listed, columns = _listed(separators, names), {name: j for j, name in enumerate(names)}

    def in_floats(cut: Inequality) -> FloatRow:
        return [columns[name] for name in cut.coefficients], list(map(float, cut.coefficients.values())), float(cut.rhs)

    (copy := quiet_highs()).passModel(highs.getModel())
    relaxation = Relaxation[Inequality](copy)
    relaxation.solve()
    bounds = [relaxation.value]
    while len(bounds) <= rounds and not _has_stalled(bounds):
        point = dict(zip(names, relaxation.point.tolist()))
        if not (found := dict.fromkeys(cut for each in listed for cut in each(point) if cut not in relaxation.cuts)):
            break
        for cut in found:
            relaxation.add(cut, in_floats(cut))
        relaxation.solve()
        bounds.append(relaxation.value)
    for indices, values, rhs in map(in_floats, relaxation.binding):
        highs.addRow(-float("inf"), rhs, len(values), indices, values)
    return relaxation.binding


def add_to_scip(scip: Any, separators: Separator | Iterable[Separator], frequency: int = 0) -> list[Inequality]:
    """Include a plug-in called polywh in a `pyscipopt.Model`, before `scip.optimize()`.

    It runs at the root, and with a positive `frequency` at the depths that are multiples of it. The result is a list
    that grows as SCIP is offered cuts.
    """
    try:
        from pyscipopt import SCIP_RESULT, Sepa
    except ImportError:
        raise EngineError("PySCIPOpt is missing; install polywh[scip]") from None
    variables = {variable.name: variable for variable in scip.getVars()}
    listed, offered = _listed(separators, [variable.name for variable in scip.getVars()]), list[Inequality]()

    class Plugin(Sepa):
        def sepainitsol(self) -> None:
            self.bounds: list[float] = []
            self.columns = {n: self.model.getTransformedVar(variables[n]) for each in listed for n in each.variables}

        def sepaexeclp(self) -> dict[str, Any]:
            model, result = self.model, SCIP_RESULT.DIDNOTFIND
            if not model.getDepth():
                self.bounds.append(model.getLPObjVal())
                if _has_stalled(self.bounds):
                    return {"result": SCIP_RESULT.DIDNOTRUN}
            point = {name: variable.getLPSol() for name, variable in self.columns.items()}
            for cut in (cut for each in listed for cut in each(point)):
                row = model.createEmptyRowSepa(self, f"polywh{len(offered)}", None, float(cut.rhs), local=False)
                model.cacheRowExtensions(row)
                for name, value in cut.coefficients.items():
                    model.addVarToRow(row, self.columns[name], float(value))
                model.flushRowExtensions(row)
                if model.isCutEfficacious(row) and result != SCIP_RESULT.CUTOFF:
                    offered.append(cut)
                    model.addPoolCut(row)
                    result = SCIP_RESULT.CUTOFF if model.addCut(row) else SCIP_RESULT.SEPARATED
                model.releaseRow(row)
            return {"result": result}

    scip.includeSepa(Plugin(), "polywh", "cuts of polywh's separators", priority=1_000, freq=frequency)
    return offered
