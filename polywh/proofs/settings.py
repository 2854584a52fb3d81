"""What a statement speaks of: the plans of a warehouse, or those of a model file, for all data.

A setting gives each name of a row its term, and turns the values of a run into data and a plan, and back.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from polywh.errors import InputError, unknown
from polywh.exact import Rational
from polywh.model.formulations import formulation
from polywh.model.instance import EFFICIENCIES, Instance
from polywh.model.models import Model, meanings
from polywh.model.period_model import PeriodModel
from polywh.model.reading import warehouse_symbols
from polywh.model.variables import Meanings
from polywh.proofs.rows import Losses, PeriodRows, bound_names, instance_with, period_rows
from polywh.proofs.terms import Formula, Term, all_of, count, named, names_in, term
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import Vocabulary
from polywh.rows.symbols import Symbols
from polywh.rows.tree import Name, Sentence, Tree

BOUNDS = ("varying", "steady", "equal")
EVERY_PERIOD = " in every period"
OWN = "$"
"""In front of each name that a statement chooses, so that it meets neither the model's names nor SMT-LIB's."""
DECLARED = "%"
"""In front of each name of a model file, for the same reason."""

Values = dict[str, Rational | bool]


def indexed(name: str, t: int) -> str:
    """A period's name in a run: x3, Ux3_2, or any other with the period behind it."""
    if name.startswith((OWN, DECLARED)):
        return f"{name}.{t}"
    key, mark, vendor = name.partition("_")
    return f"{key}{t}{mark}{vendor}"


class AnySetting(ABC):
    model: Any
    prefix = ""
    sentences: Sequence[Sentence] = ()
    """The model's own rows and hypotheses, as far as they are text."""

    @property
    @abstractmethod
    def variables(self) -> dict[str, str]:
        """The symbols of a period's variables, with their sorts."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Term]:
        """The data of a period by name: a symbol of that period, a constant or a number."""

    @property
    @abstractmethod
    def scalars(self) -> dict[str, Term]:
        """The data that all periods share, by name."""

    @property
    @abstractmethod
    def start(self) -> Mapping[str, Tree]:
        """The variables' values before period 1."""

    @property
    @abstractmethod
    def signs(self) -> Formula:
        """Of the data."""

    @abstractmethod
    def hold(self, values: Mapping[str, Term]) -> Formula:
        """What a period's variables meet beside the `sentences`."""

    @abstractmethod
    def instance(self, T: int, scalars: Mapping[str, Any], columns: Mapping[str, Any]) -> Any: ...

    @abstractmethod
    def meanings(self, instance: Any) -> Meanings: ...

    @abstractmethod
    def symbols(self, instance: Any) -> Symbols | None:
        """An instance's numbers; None if it is of another kind."""

    @abstractmethod
    def is_plan(self, instance: Any, point: Mapping[str, Rational]) -> bool: ...

    @property
    @abstractmethod
    def restrictions(self) -> list[str]:
        """What narrows the instances beyond what a reader takes for granted."""

    @cached_property
    def constants(self) -> list[str]:
        """The symbols that all periods share."""
        return list(names_in(self.scalars.values()))

    @cached_property
    def data(self) -> list[str]:
        """The symbols of all data."""
        return list(names_in([*self.scalars.values(), *self.parameters.values()]))

    @cached_property
    def series(self) -> dict[str, Term]:
        """A period's variables and data by name."""
        symbols = {name.removeprefix(self.prefix): named(name, sort) for name, sort in self.variables.items()}
        return {name: count(v) if isinstance(v, Formula) else v for name, v in symbols.items()} | self.parameters

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.series, self.scalars)

    def plan(self, T: int, values: Values) -> tuple[Any, dict[str, Rational]]:
        """The instance and the point of a run. What has no value is 0."""

        def number(value: Term, t: int) -> Any:
            own = {name: name if name in self.constants else indexed(name, t) for name in value.names}
            return value.at({n: values.get(each, value.names[n] != "Bool" and 0) for n, each in own.items()}).value

        columns = {name: [number(each, t) for t in range(1, T + 1)] for name, each in self.parameters.items()}
        instance = self.instance(T, {name: number(each, 1) for name, each in self.scalars.items()}, columns)
        found = self.meanings(instance).items()
        return instance, {name: values.get(indexed(self.prefix + v.series, v.period), 0) + 0 for name, v in found}

    def values_of(self, instance: Any, point: Mapping[str, Rational]) -> Values | None:
        """The inverse of `plan`; None if the instance is outside the setting, or an indicator is not 0 or 1."""
        if (symbols := self.symbols(instance)) is None:
            return None
        values: Values = {}
        given = [(each, 1, symbols.constants.get(name)) for name, each in self.scalars.items()]
        for name, each in self.parameters.items():
            given += [(each, t, number) for t, number in enumerate(symbols.columns.get(name, [None]), 1)]
        for symbol, t, number in given:
            names = [name if name in self.constants else indexed(name, t) for name in symbol.names]
            if number is None or (values.setdefault(names[0], number) if names else symbol.value) != number:
                return None
        for name, variable in self.meanings(instance).items():
            if variable.is_indicator and point[name] not in (0, 1):
                return None
            value = point[name] == 1 if variable.is_indicator else point[name]
            values[indexed(self.prefix + variable.series, variable.period)] = value
        return values


@dataclass(frozen=True)
class Setting(AnySetting):
    """A warehouse. Bounds are any non-negative reals, and losses are numbers."""

    model: Model
    bounds: str = "varying"
    lower_bounds: bool = False
    vendors: int = 1
    losses: Losses = (1, 1)

    def __post_init__(self) -> None:
        if self.bounds not in BOUNDS:
            raise unknown("kind of bounds", self.bounds, BOUNDS)
        if self.vendors < 1:
            raise InputError(f"vendors must be at least 1, not {self.vendors}")
        for name, value in zip(EFFICIENCIES, self.losses):
            if not 0 < value <= 1:
                raise InputError(f"{name} must be above 0 and at most 1, not {value}")

    def rows(self, model: Model | None = None) -> PeriodRows:
        return period_rows(model or self.model, self.vendors, self.losses)

    @cached_property
    def variables(self) -> dict[str, str]:
        return {name: "Bool" if name in self.rows().indicators else "Real" for name in self.rows().variables}

    @cached_property
    def parameters(self) -> dict[str, Term]:
        def symbol(name: str) -> Term:
            if name[0] == "L" and not self.lower_bounds:
                return term(0)
            return named("U" if self.bounds == "equal" and name[0] == "U" else name)

        return {name: symbol(name) for name in bound_names(self.vendors)}

    @cached_property
    def scalars(self) -> dict[str, Term]:
        equal = {"U": named("U")} if self.bounds == "equal" else {}
        return {"s0": named("s0")} | equal | (self.parameters if self.bounds != "varying" else {})

    @property
    def start(self) -> Mapping[str, Tree]:
        return {"s": Name("s0")}

    @property
    def signs(self) -> Formula:
        return all_of(named(name) >= 0 for name in self.data)

    def hold(self, values: Mapping[str, Term]) -> Formula:
        return self.rows().hold(values)

    def instance(self, T: int, scalars: Mapping[str, Any], columns: Mapping[str, Any]) -> Instance:
        return instance_with(scalars["s0"], columns, self.vendors, self.losses)

    def meanings(self, instance: Instance) -> Meanings:
        return meanings(instance, self.model)

    def symbols(self, instance: Instance) -> Symbols | None:
        losses = instance.charge_efficiency, instance.discharge_efficiency
        fits = len(instance.vendors) == self.vendors and losses == self.losses
        return warehouse_symbols(instance, self.model) if fits else None

    def is_plan(self, instance: Instance, point: Mapping[str, Rational]) -> bool:
        return formulation(instance, self.model).violation(point) is None

    @property
    def _efficiencies(self) -> list[str]:
        return [f"{name} = {value}" for name, value in zip(EFFICIENCIES, self.losses) if value != 1]

    @property
    def restrictions(self) -> list[str]:
        bounds = [f"{self.bounds} bounds"] * (self.bounds != "varying")
        return bounds + [f"{self.vendors} vendors"] * (self.vendors > 1) + self._efficiencies

    def __str__(self) -> str:
        vendors = "one vendor" if self.vendors == 1 else f"{self.vendors} vendors"
        lower = "no" if not self.lower_bounds else "any" if self.bounds == "varying" else "any steady"
        losses = self._efficiencies or ["no losses"]
        return ", ".join([f"{self.bounds} bounds", vendors, f"{lower} lower bounds", *losses])


@dataclass(frozen=True)
class ModelSetting(AnySetting):
    """A model file, with any data that meet its `given`. `numbers` has the constants that must be numbers."""

    model: PeriodModel
    numbers: Mapping[str, Rational] = field(default_factory=dict)
    prefix = DECLARED

    @property
    def sentences(self) -> Sequence[Sentence]:  # type: ignore[override]
        return (*self.model.given, *self.model.rows)

    @cached_property
    def variables(self) -> dict[str, str]:
        return {DECLARED + name: "Bool" if name in self.model.binary else "Real" for name in self.model.series}

    @cached_property
    def parameters(self) -> dict[str, Term]:
        return {name: named(DECLARED + name) for name in self.model.parameters}

    @cached_property
    def scalars(self) -> dict[str, Term]:
        return {n: term(self.numbers[n]) if n in self.numbers else named(DECLARED + n) for n in self.model.constants}

    @property
    def start(self) -> Mapping[str, Tree]:
        return self.model.start

    @property
    def signs(self) -> Formula:
        data = self.scalars | self.parameters
        return all_of(data[name] >= 0 for name in self.model.needed if name not in self.model.free)

    def hold(self, values: Mapping[str, Term]) -> Formula:
        return all_of(values[name] >= 0 for name in self.model.continuous if name not in self.model.free)

    def instance(self, T: int, scalars: Mapping[str, Any], columns: Mapping[str, Any]) -> PeriodModel:
        return self.model.replace(data={"T": T, **columns, **scalars})

    def meanings(self, instance: PeriodModel) -> Meanings:
        return instance.meanings

    def symbols(self, instance: PeriodModel) -> Symbols | None:
        return instance.symbols if instance.replace(data={}) == self.model.replace(data={}) else None

    def is_plan(self, instance: PeriodModel, point: Mapping[str, Rational]) -> bool:
        """The rows as they are written, and also their formulation, where that needs no further variables."""
        try:
            problem = instance.formulation()
        except InputError:  # an `or` of amounts that these data leave unbounded
            problem = None
        in_formulation = problem is None or bool(problem.auxiliary) or problem.violation(point) is None
        return in_formulation and instance.violation(point) is None

    @property
    def restrictions(self) -> list[str]:
        """A number that is not the data's comes from a hypothesis, which is listed anyway."""
        return [f"{name} = {n} as in [data]" for name, n in self.numbers.items() if self.model.data.get(name) == n]

    def __str__(self) -> str:
        others = [name for name in self.model.needed if name not in self.numbers]
        free = [name for name in others if name in self.model.free]
        signed = [name for name in others if name not in free]
        kinds = [f"any {_listed(names)}{sign}" for names, sign in ((signed, " >= 0"), (free, "")) if names]
        return ", ".join([*kinds, *self.restrictions, *map(with_periods, self.model.given)])


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def with_periods(hypothesis: Sentence) -> str:
    """Its text, which says so where it covers every period without a range."""
    return hypothesis.text + EVERY_PERIOD * (len(hypothesis.ranges) > len(parse_sentence(hypothesis.text).ranges))
