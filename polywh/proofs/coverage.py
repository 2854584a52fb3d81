"""How much a statement says: the horizons at which its hypotheses can be met, and whether each premise can.

Both are shown by runs, which are replayed in fractions. That no longer run exists is proved by induction.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from polywh.proofs import solvers
from polywh.proofs.arithmetic import AtHorizon
from polywh.proofs.obligations import Query, induction
from polywh.proofs.periods import Carried
from polywh.proofs.premises import Premise
from polywh.proofs.runs import Run, WrittenRun
from polywh.proofs.settings import OWN, Values
from polywh.proofs.systems import System
from polywh.proofs.terms import TRUE, Formula, any_of, named, term

EACH_UP_TO = 8
LONGER = (16, 32, 64)


@dataclass(frozen=True)
class Coverage:
    """`remark` is empty if every horizon has a run. No run is longer than `longest`. No run meets `unmet`."""

    remark: str = ""
    longest: int | None = None
    unmet: str | None = None


def _values(run: Run, condition: Formula, steps: int) -> Values | None:
    """Of a run that meets the hypotheses and the condition."""
    answer, found = solvers.ask_z3(Query("", wanted := run.hypotheses & condition), steps)
    values = {name: found.get(name, sort != "Bool" and 0) for name, sort in run.names.items()} | found
    return values if answer == "sat" and wanted.at(values).value else None


def _is_met(system: System, T: int, steps: int) -> bool:
    return _values((WrittenRun if system.gap else Run)(system, T), TRUE, steps) is not None


def _can_be_stretched(system: System, T: int, steps: int) -> bool:
    """Some period leaves all that the hypotheses see as it found it, so it can be repeated any number of times."""
    run, seen = Run(system, T), {*system.step.names, *system.premise.names}
    for _ in system.state:
        seen |= {name for each in seen & system.state.keys() for name in system.afters[each].names}
    changes = any_of(named(n, system.shared[n]) != after for n, after in system.afters.items() if n in seen)
    return _values(run, any_of(~changes.at(period) for period in run.periods), steps) is not None


def _ends_by(system: System, T: int, steps: int) -> bool:
    """Both solvers confirm that no run has more than T periods."""
    passed = named(f"{OWN}.passed")
    state = system.state | {f"{OWN}.passed": Carried(passed * 0, passed + 1)}
    counted = replace(system, state=state, row=None, conclusion=passed + 1 <= T)
    invariant = solvers.find_invariant(counted, steps)[1] if counted.is_linear else None
    return invariant is not None and solvers.objection(induction(counted, invariant), steps) is None


def _listed(horizons: Sequence[int], first_T: int) -> str:
    if len(horizons) > 2 and list(horizons) == list(range(first_T, horizons[-1] + 1)):
        return f"T <= {horizons[-1]}"
    return f"T = {', '.join(map(str, horizons))}"


def _horizons(system: System, horizon: int | str, steps: int) -> Coverage:
    first_T, met = system.first_T, list[int]()
    settling = sum(bool(each.label and each.label.is_time) for each in system.state.values())  # flags such as t >= 9
    if system.premise.value and not system.gap and _can_be_stretched(system, first_T + settling, steps):
        return Coverage()  # nothing is assumed of the end, so each beginning of a run is a run too
    beyond = first_T + settling + EACH_UP_TO
    tried = range(first_T, min(beyond, horizon + 1) if isinstance(horizon, int) else beyond)
    for T in tried:
        if not system.gap and _can_be_stretched(system, T, steps):
            if len(met) == T - first_T:
                return Coverage()
            earlier = f"{_listed(met, first_T)} and " if met else ""
            return Coverage(f"runs that meet them were found only for {earlier}T >= {T}")
        met += [T] * _is_met(system, T, steps)
    if isinstance(horizon, int) and len(met) == len(tried):
        return Coverage()
    longest = max(met, default=first_T)
    for limit in (T for T in LONGER if longest < T) if longest == tried[-1] and not system.gap else ():
        if not _is_met(system, limit, steps):
            longest = next(T for T in range(limit - 1, longest - 1, -1) if _is_met(system, T, steps))
            break
        longest = limit
    if longest < LONGER[-1] and _ends_by(system, longest, steps):
        shown = _listed(met, first_T) if longest in met else f"T <= {longest}"
        return Coverage(f"only {shown} can meet them", longest)
    return Coverage(
        f"of the horizons up to {tried[-1]}, runs meet them for {_listed(met, first_T)}; others were not checked"
    )


def _unmet(system: System, horizons: Sequence[int], steps: int) -> Premise | None:
    pending = list(system.premises)
    for T in horizons:
        if not pending:
            break
        run = Run(system, T)
        wanted = {
            id(each): any_of(map(each.condition.at, run.periods if each.anytime else run.periods[-1:]))
            for each in pending
        }
        while pending and (values := _values(run, any_of(wanted[id(each)] for each in pending), steps)):
            pending = [each for each in pending if not wanted[id(each)].at(values).value]
    return pending[0] if pending else None


def _has_choice(system: System, T: int) -> bool:
    ranges = system.row.ranges if system.row else ()
    return any(AtHorizon(system.setting, []).choices(ranges, {"T": term(T)}))


def coverage(system: System, horizon: int | str, only_T: bool, steps: int) -> Coverage:
    """Of a statement that is true for every T ("all"), up to a horizon, or with `only_T` at that horizon."""
    assumed, first_T = system.bare if system.row and system.bare else system, system.first_T
    found = Coverage() if only_T else _horizons(assumed, horizon, steps)
    horizons = [*range(first_T, first_T + EACH_UP_TO), *(T for T in LONGER if first_T + EACH_UP_TO <= T)]
    if isinstance(horizon, int):
        horizons = [horizon] if only_T else [*(T for T in horizons if horizon > T), horizon]
    horizons = [T for T in horizons if found.longest is None or found.longest >= T]
    where = f"T {'=' if len(horizons) == 1 else '≤'} {horizons[-1]}"
    if system.row and not any(_has_choice(system, T) for T in horizons):
        return replace(found, unmet=f"the ranges of the row are empty ({where}), so it says nothing")
    if premise := _unmet(system, horizons, steps):
        reason = f"no run was found ({where}) that meets the premise {premise.text}, so what depends on it says nothing"
        return replace(found, unmet=reason)
    return found
