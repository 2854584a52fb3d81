"""A statement at one horizon, and the replay of a run, which needs no solver."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from polywh.errors import InputError
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import Point
from polywh.proofs.arithmetic import AtHorizon
from polywh.proofs.obligations import Query
from polywh.proofs.rows import OPENING
from polywh.proofs.settings import OWN, Values, indexed
from polywh.proofs.systems import System
from polywh.proofs.terms import Formula, all_of, expression, named, names_in
from polywh.rows.expanding import failure

WRITTEN_OUT = 4
"""Up to this horizon a row is written out, which needs no marks and no guesses. Beyond it the chain is smaller."""


class Run:
    """A chain unrolled over T periods. With a value for every name, both of its formulas fold to true or false."""

    hypotheses: Formula
    conclusion: Formula

    def __init__(self, system: System, T: int, values: Mapping[str, Any] | None = None) -> None:
        known = {name: expression(value) for name, value in (values or {}).items()}
        first = dict.fromkeys(system.setting.constants, "Real") | system.initial
        shared = {name: known.get(name, named(name, sort)) for name, sort in first.items()}
        self.T, self.periods = T, list[dict[str, Any]]()  # what stands for each name of the system
        for t in range(1, T + 1):
            own = {name: named(indexed(name, t), sort) for name, sort in system.own.items()}
            self.periods.append(shared | {name: known.get(indexed(name, t), each) for name, each in own.items()})
        self.names = names_in(value for period in self.periods for value in period.values())
        data = [period[name] for period in self.periods for name in system.setting.data if name in period]
        self.parameters = list(names_in(data))
        self._unroll(system)

    def _unroll(self, system: System) -> None:
        state, parts = {name: start.at(self.periods[0]) for name, start in system.starts.items()}, []
        for t, here in enumerate(self.periods, 1):
            here |= state
            parts.append(system.step.at(here))
            for name, after in system.afters.items() if t < self.T else ():
                state[name] = value = after.at(here)
                if len(value.names) > 1:  # named, so that the formula does not double with each period
                    state[name] = named(indexed(name, t), system.shared[name])
                    parts.append(state[name] == value)
        self.hypotheses = all_of([*parts, system.premise.at(here)])
        self.conclusion = system.conclusion.at(here)

    @property
    def possible(self) -> Query:
        return Query(f"the hypotheses can be met at T = {self.T}", self.hypotheses)

    @property
    def failing(self) -> Query:
        return Query(f"the statement holds at T = {self.T}", self.hypotheses & ~self.conclusion)


class WrittenRun(Run):
    """The texts of a row, of its hypotheses and of the model, each written out for T periods."""

    def _unroll(self, system: System) -> None:
        setting = system.setting
        series = [{name: each.at(period) for name, each in setting.series.items()} for period in self.periods]
        reader = AtHorizon(setting, series)
        if OPENING in system.state:
            for values, stock in zip(series, [reader.start("s"), *(each["s"] for each in series)]):
                values[OPENING] = stock
        parts = [setting.signs.at(period) for period in self.periods]
        parts += [setting.hold(values) for values in series if system.feasible]
        for sentence in (*system.given, *(setting.sentences if system.feasible else ())):
            parts.append(all_of(reader.rows(sentence)))
            reader.learn(parts[-1])
        assert system.row
        self.conclusion = all_of(reader.rows(system.row))
        self.hypotheses = all_of([*parts, reader.starts_are_sound, *(each != 0 for each in reader.divisors)])


def run_of(system: System, T: int) -> Run:
    is_written = system.row and (T <= WRITTEN_OUT or system.gap or not system.is_linear)
    return (WrittenRun if is_written else Run)(system, T)


@dataclass(frozen=True)
class Example:
    """A run with a value for every name: an instance, a plan, and the statement's own choices.

    For a model file the instance is the model with the run's data.
    """

    instance: Any
    point: Point
    values: Values

    @property
    def _table(self) -> dict[str, Any]:
        if not isinstance(self.instance, PeriodModel):
            return self.instance.to_json()
        data = self.instance.data.items()
        return {n: v if n == "T" else list(map(str, v)) if isinstance(v, tuple) else str(v) for n, v in data}

    @property
    def data(self) -> str:
        """The instance on one line."""
        if not isinstance(self.instance, PeriodModel):
            return str(self.instance)
        return ", ".join(f"{name} = {value}".replace("'", "") for name, value in self._table.items())

    def to_json(self) -> dict[str, Any]:
        choices = {n: v if isinstance(v, bool) else str(v) for n, v in self.values.items() if n.startswith(OWN)}
        return {"instance": self._table, "point": self.point.to_json(), "choices": choices}


def example(system: System, run: Run, found: Values) -> Example | None:
    """Names that are not found are 0 or false. None if the data break a model's hypotheses."""
    names = {name: sort for name, sort in run.names.items() if not (system.row and name.startswith(OWN))}
    values: Values = {name: found.get(name, sort != "Bool" and 0) for name, sort in names.items()}
    try:
        instance, point = system.setting.plan(run.T, values)
    except InputError:
        return None
    return Example(instance, Point(point), values)


def replay(system: System, found: Example) -> bool | None:
    """The conclusion on a run, in exact arithmetic; None if the run does not meet the hypotheses.

    Texts are evaluated as `inequality` reads them, so that this shares nothing with their translation.
    """
    setting, instance = system.setting, found.instance
    if system.first_T > instance.T or setting.values_of(instance, found.point.exact) is None:
        return None
    if system.feasible and not setting.is_plan(instance, found.point):
        return None
    symbols: Any = setting.symbols(instance)
    symbols = symbols.at(found.point.exact) if system.given or system.row else symbols
    if any(failure(each, symbols) is not None for each in system.given):
        return None
    if system.row:
        return failure(system.row, symbols) is None
    run = Run(system, instance.T, found.values)
    return run.conclusion.value if run.hypotheses.value else None
