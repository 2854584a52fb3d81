"""The data in a plane of two parameters, and the exact conditions under which a row is valid there."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.errors import InputError, UndecidedError, unknown
from polywh.exact import Rational, Vector, decimal_text, primitive
from polywh.families.catalogue.family import Subject
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.model.reading import warehouse_symbols
from polywh.plots.lettering import equals, polytope_name
from polywh.proofs.indices import numeric_constants
from polywh.proofs.inequalities import prove_row
from polywh.proofs.settings import DECLARED, indexed
from polywh.proofs.terms import TRUE, Formula, all_of, comparisons_in, named
from polywh.rows.parsing import parse_expression, parse_sentence
from polywh.rows.printing import latex_name, written
from polywh.rows.resolving import Vocabulary, resolved, resolved_expression
from polywh.rows.tree import Name, Number, Range, Tree, walk

UPPER, LOWER = ("Us", "Ux", "Uy"), ("Ls", "Lx", "Ly")
AXES = ("across", "upward")
VALID, NOT_VALID, NO_PLAN, NOT_ALLOWED = "valid", "not valid", "no feasible plan", "data not allowed"

Slot = tuple[str, int]
"""A name in the data and a period; that of a constant is 0."""
Unknowns = Sequence[tuple[str, str, Rational | str]]
"""Each of the prover's parameters: as a row names it, as a formula does, and its number or its axis."""


class Plane(ABC):
    """Two parameters vary, and the data give the others. Each is a constant, or a parameter in one period or in all."""

    title: str
    groups: Mapping[str, Sequence[str]] = {}
    """Names that stand for several parameters."""

    def __init__(self, numbers: Mapping[Slot, Rational], T: int, names: Sequence[str], example: str) -> None:
        if len(names) != 2:
            raise InputError(f"a region needs two parameters as its variables, such as {example}")
        self.numbers, self.T, self.names = numbers, T, tuple(names)
        self.axes = [self._read(name) for name in names]
        first, second = map(self._slots, self.axes)
        if set(first) & set(second):
            raise InputError(f"{names[0]} and {names[1]} set the same bound or datum; choose two that are independent")
        self.own_values = [{numbers[slot] for slot in slots} for slots in (first, second)]
        self.table: dict[Slot, Rational | str] = dict(numbers)  # a number, or one of the AXES
        self.table |= dict.fromkeys(first, AXES[0]) | dict.fromkeys(second, AXES[1])

    def _read(self, text: str) -> Name:
        series = list(dict.fromkeys(key for key, t in self.numbers if t))
        known = [*dict.fromkeys(key for key, _ in self.numbers), *self.groups]
        try:
            name = resolved_expression(parse_expression(text), Vocabulary(series, known))
        except InputError:
            name = Tree()
        if not (isinstance(name, Name) and name.text in known and isinstance(name.index, Number | None)):
            raise unknown("parameter", text, [*known, *(f"{key}{self.T}" for key in series)])
        if name.index and name.index.value not in range(1, self.T + 1):
            raise InputError(f"{text} is beyond the instance's horizon, T = {self.T}")
        return name

    def _slots(self, axis: Name) -> list[Slot]:
        keys = self.groups.get(axis.text, [axis.text])
        return [(key, t) for key, t in self.numbers if key in keys and axis.index in (None, Number(t))]

    def data_at(self, point: Vector) -> dict[str, Any]:
        values: dict[Any, Rational] = dict(zip(AXES, point))
        data: dict[str, Any] = {}
        for (key, t), entry in self.table.items():
            value = values.get(entry, entry)
            data[key] = [*data.get(key, []), value] if t else value
        return data

    def fixed(self) -> list[str]:
        """The data that do not vary, as a figure writes them."""
        texts = [f"$T = {self.T}$"]
        for key in dict.fromkeys(key for key, _ in self.table):
            column = {str(t): entry for (name, t), entry in self.table.items() if name == key}
            entries = dict.fromkeys([""], *set(column.values())) if len(set(column.values())) == 1 else column
            if self.is_worth_naming(key):
                texts += [f"${latex_name(key, t)} {equals(v)}$" for t, v in entries.items() if not isinstance(v, str)]
        return texts

    def is_worth_naming(self, key: str) -> bool:
        return True

    def is_whole(self, axis: Name) -> bool:
        return False

    @abstractmethod
    def at(self, point: Vector) -> Subject | None:
        """None if these data are not allowed."""

    @abstractmethod
    def vocabulary(self, point: Vector) -> Vocabulary: ...

    @abstractmethod
    def conditions(self, row: str) -> "Conditions":
        """Both solvers confirm them. UndecidedError says why there are none."""

    def _when(self, row: str, unknowns: Unknowns, **options: Any) -> tuple[Formula, Formula]:
        """Where in the plane a row holds; and the same, but only for data that have a plan."""
        given, first = [], dict[str, str]()  # the first name that each axis sets
        for name, _, entry in unknowns:
            equal_to = first.setdefault(entry, name) if isinstance(entry, str) else entry
            given += [f"{name} = {equal_to}"] * (equal_to != name)
        try:
            proof = prove_row(row, T=self.T, given=given, when=True, **options)
        except InputError as error:
            raise UndecidedError(str(error)) from None
        if proof.condition is None or proof.condition_if_feasible is None:
            raise UndecidedError(proof.reason)
        values = {symbol: named(entry) if isinstance(entry, str) else entry for _, symbol, entry in unknowns}
        return proof.condition.formula.at(values), proof.condition_if_feasible.formula.at(values)

    def _conditions(self, row: str, unknowns: Unknowns, allowed: Formula = TRUE, **options: Any) -> "Conditions":
        """A false row holds where there is no plan."""
        valid, no_plan = self._when(row, unknowns, **options)[1], self._when("1 <= 0", unknowns, **options)[0]
        return Conditions(valid, no_plan, allowed)


class WarehousePlane(Plane):
    groups: Mapping[str, Sequence[str]] = {"U": UPPER}

    def __init__(self, instance: Instance, model: Model, names: Sequence[str]) -> None:
        if len(instance.vendors) > 1:
            raise InputError("a region needs an instance with one vendor")
        self.instance, self.model, self.title = instance, model, polytope_name(model)
        bounds = {(key, t): value for key in UPPER + LOWER for t, value in enumerate(getattr(instance, key), 1)}
        super().__init__({("s0", 0): instance.s0} | bounds, instance.T, names, "s0,Uy2")

    def at(self, point: Vector) -> Instance:
        return self.instance.replace(**self.data_at(point))

    def vocabulary(self, point: Vector) -> Vocabulary:
        return warehouse_symbols(self.at(point), self.model).vocabulary

    def is_worth_naming(self, key: str) -> bool:
        return key not in LOWER or any(self.table[key, t] for t in range(1, self.T + 1))

    def fixed(self) -> list[str]:
        losses = map(decimal_text, (self.instance.charge_efficiency, self.instance.discharge_efficiency))
        return super().fixed() + [f"efficiencies {' and '.join(losses)}"] * self.instance.has_losses

    def _is_same(self, keys: Sequence[str]) -> bool:
        return len({entry for (key, _), entry in self.table.items() if key in keys}) == 1

    def conditions(self, row: str) -> "Conditions":
        """With the kind of bounds that has the fewest parameters."""
        if self.instance.has_losses or self.model.problem in ("LP5", "IP5"):
            raise UndecidedError("a condition needs P0 to P4 without losses, or the warehouse as a model file")
        is_steady = all(self._is_same([key]) for key in UPPER + LOWER)
        bounds = "varying" if not is_steady else "equal" if self._is_same(UPPER) else "steady"

        def name(key: str, t: int) -> str:
            return "U" if bounds == "equal" and key in UPPER else key if is_steady or not t else f"{key}{t}"

        has_lower = self.model.problem == "IP4" or any(map(self.is_worth_naming, LOWER))
        entries = {name(key, t): entry for (key, t), entry in self.table.items() if has_lower or key not in LOWER}
        return self._conditions(row, [(n, n, entry) for n, entry in entries.items()], model=self.model, bounds=bounds)


class ModelPlane(Plane):
    """Of the data that the model's rows or the row in question use."""

    def __init__(self, model: PeriodModel, row: str, names: Sequence[str]) -> None:
        self.model, self.title, symbols = model, polytope_name(model), model.symbols
        self.trees = [*model.rows, resolved(parse_sentence(row), model.vocabulary)]
        used = {*model.needed, *(node.text for node in walk(self.trees[-1]) if isinstance(node, Name))}
        numbers = {(key, 0): value for key, value in symbols.constants.items()}
        numbers |= {(key, t): value for key, column in symbols.columns.items() for t, value in enumerate(column, 1)}
        numbers = {(key, t): value for (key, t), value in numbers.items() if key in used}
        choices = [f"{key}{t or ''}" for key, t in numbers]
        if len(choices) < 2:
            raise InputError(f"a region needs two parameters, and the rows of {model.title} have fewer")
        super().__init__(numbers, model.T, names, ",".join(choices[:2]))

    def at(self, point: Vector) -> PeriodModel | None:
        try:
            (model := self.model.with_data(**self.data_at(point))).formulation()
        except InputError:
            return None
        return model

    def vocabulary(self, point: Vector) -> Vocabulary:
        return self.model.vocabulary

    def is_whole(self, axis: Name) -> bool:
        """Whether it stands in an index."""
        nodes = [node for tree in self.trees for node in walk(tree)]
        indices = [*(n for n in nodes if isinstance(n, Range)), *(n.index for n in nodes if isinstance(n, Name))]
        return any(isinstance(n, Name) and n.text == axis.text for each in indices if each for n in walk(each))

    def conditions(self, row: str) -> "Conditions":
        numbers = numeric_constants(self.model, [], [self.trees[-1]])
        for axis in (each.text for each in self.axes if each.text in numbers):
            raise UndecidedError(f"the prover needs a number for {axis}")
        unknowns: Unknowns = [
            (f"{key}[{t}]", indexed(DECLARED + key, t), entry) if t else (key, DECLARED + key, entry)
            for (key, t), entry in self.table.items()
        ]
        bare = self.model.replace(rows=[], given=[], start={})
        allowed = all_of(self._when(written(each), unknowns, model=bare)[0] for each in self.model.given)
        return self._conditions(row, unknowns, allowed, model=self.model)


@dataclass(frozen=True)
class Conditions:
    """Formulas in the `AXES`. `no_plan` speaks only of data that are `allowed`, and `valid` of those with a plan."""

    valid: Formula
    no_plan: Formula
    allowed: Formula

    def status(self, point: Vector) -> str:
        values = dict(zip(AXES, point))
        if not self.allowed.at(values).value:
            return NOT_ALLOWED
        return NO_PLAN if self.no_plan.at(values).value else VALID if self.valid.at(values).value else NOT_VALID

    def lines(self) -> Iterator[Vector]:
        """(c, a, b) for each c + a·x + b·y whose sign the conditions ask for."""
        for each in (part for whole in (self.valid, self.no_plan, self.allowed) for part in comparisons_in(whole)):
            difference = (each.arguments[0] if each.operator == "not" else each).arguments[0]
            atoms = [atom for monomial in difference.monomials for atom in monomial]
            if not difference.is_linear or any(a.operator != "name" or a.smt not in AXES for a in atoms):
                raise UndecidedError("the condition is not made of straight lines in this plane")
            c, right, up = (difference.at(dict(zip(AXES, point))).value for point in ((0, 0), (1, 0), (0, 1)))
            yield primitive([c, right - c, up - c])
