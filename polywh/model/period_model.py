"""A user's own model: the rows of a period in the row language, with the data apart."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import Any

from polywh.errors import InputError, located, unknown
from polywh.exact import Rational, fraction, rational, rational_at
from polywh.model.declarations import (
    DECLARATIONS,
    FORMAT_VERSION,
    KEYS,
    SENSES,
    names_in,
    require_data,
    require_known,
    require_linear,
    require_names,
    table_at,
    texts_at,
)
from polywh.model.display import Display
from polywh.model.encoding import encoded
from polywh.model.formulations import Formulation
from polywh.model.instance import EFFICIENCIES, is_list
from polywh.model.variables import Meanings, Variable, by_name, by_series
from polywh.rows import printing
from polywh.rows.expanding import Expanded, expand, expand_expression, failure, read_rows
from polywh.rows.linear import Linear
from polywh.rows.parsing import parse_expression, parse_sentence, reading
from polywh.rows.resolving import (
    HORIZON,
    Vocabulary,
    has_short_sum,
    resolved,
    resolved_expression,
    stem_and_tail,
)
from polywh.rows.symbols import Symbols, where
from polywh.rows.tree import Name, Sentence, Tree
from polywh.runtime.limits import require_size

MAX_VARIABLES = 1_000_000


class _NeedsAnInstance(InputError, AttributeError):
    """What the warehouse's own code meets when it is handed a model."""


class PeriodModel:
    """An immutable model, built from the keys of a model file. It prints as mathematics.

    `rows`, `given`, `start` and `objective` are resolved trees. `data` may lack values until they are needed.

    >>> tank = PeriodModel(continuous=["x", "s"], start={"s": 0}, rows=["s[t] = s[t-1] + x[t]", "s[T] <= 3"])
    >>> list(tank.with_data(T=2).formulation().rows.values())[:3]
    [s1 = x1, s2 = s1 + x2, s2 <= 3]
    """

    name: str
    continuous: tuple[str, ...]
    binary: tuple[str, ...]
    parameters: tuple[str, ...]
    constants: tuple[str, ...]
    free: tuple[str, ...]
    given: tuple[Sentence, ...]
    start: dict[str, Tree]
    rows: tuple[Sentence, ...]
    sense: str | None
    objective: Tree | None
    data: dict[str, Any]
    _keys: dict[str, Any]
    _formulations: dict[bool, Formulation]

    def __init__(self, /, **keys: Any) -> None:
        require_known(keys)
        own = self.__dict__
        own.update({key: texts_at(keys, key) for key in (*DECLARATIONS, "free")}, name=str(keys.get("name", "")))
        require_names(own)
        own["start"] = {name: self._start(name, value) for name, value in table_at(keys, "start").items()}
        own["rows"] = tuple(self._row(number, text) for number, text in enumerate(texts_at(keys, "rows"), 1))
        own["given"] = tuple(self.hypothesis(text) for text in texts_at(keys, "given"))
        own["sense"] = next((sense for sense in SENSES if sense in keys), None)
        own["objective"] = self._objective(keys[self.sense]) if self.sense else None
        with located("data"):
            own["data"] = self._data(table_at(keys, "data"))
        own.update(_keys=keys, _formulations={})
        self._check_data()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model does not change; use model.with_data(...) or model.replace(...)")

    def __getattr__(self, name: str) -> Any:
        if name in ("s0", "Us", "Ls", "vendors", "payoff", "has_losses", "has_lower_bounds", *EFFICIENCIES):
            raise _NeedsAnInstance("this needs a warehouse instance, and a model file states its own rows")
        raise AttributeError(f"a PeriodModel has no attribute {name!r}")

    @property
    def series(self) -> tuple[str, ...]:
        """The variables' names without a period."""
        return (*self.continuous, *self.binary)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary((*self.series, *self.parameters), self.constants)

    def _start(self, name: str, value: object) -> Tree:
        with located("start"):
            if name not in self.series:
                raise unknown("variable", name, self.series)
            with located(name):
                text = value if isinstance(value, str) else str(fraction(value))
                tree = parse_expression(text)
                with reading(text):
                    return resolved_expression(tree, Vocabulary(scalars=self.constants))

    def _row(self, number: int, text: str) -> Sentence:
        with located(f"row {number}"):
            row = parse_sentence(text)
            row = resolved(row, self.vocabulary, HORIZON if has_short_sum(row) else None)
            with reading(text):
                require_linear(row, self.series)
        return row

    def hypothesis(self, text: str) -> Sentence:
        """A condition on the data. A parameter without an index is that of every period."""
        with located("given"):
            condition = resolved(parse_sentence(text), self.vocabulary, Name("t"))
            with reading(text):
                require_data(condition, self.series, "a hypothesis speaks of the data")
        return condition

    def _objective(self, text: object) -> Tree:
        with located(self.sense):
            if not isinstance(text, str):
                raise InputError('expected an expression in quotes, such as "sum(x[t] for t in 1..T)"')
            tree = parse_expression(text)
            with reading(text):
                tree = resolved_expression(tree, self.vocabulary)
                require_linear(tree, self.series)
        return tree

    @cached_property
    def needed(self) -> list[str]:
        """The parameters and constants that more than the objective uses."""
        used = names_in(*self.rows, *self.given, *self.start.values())
        return [name for name in (*self.parameters, *self.constants) if name in used]

    def _data(self, table: Mapping[str, Any]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for name, value in table.items():
            if name not in ("T", *self.parameters, *self.constants):
                if name in KEYS:
                    raise InputError(f"`{name}` must stand above [data]")
                raise unknown("name", name, ["T", *self.parameters, *self.constants])
            if not is_list(value):
                data[name] = self._value(name, value, name)
            elif name not in self.parameters or not len(value):
                raise InputError(f"{name}: " + ("only `parameters` take a list" if len(value) else "the list is empty"))
            else:
                data[name] = tuple(self._value(name, each, f"{name}, period {t}") for t, each in enumerate(value, 1))
        if "T" in data and (data["T"] < 1 or data["T"].denominator != 1):
            raise InputError(f"T must be a whole number of at least 1, not {data['T']}")
        for name, column in [(name, value) for name, value in data.items() if isinstance(value, tuple)]:
            if data.setdefault("T", len(column)) != len(column):
                raise InputError(f"T is {data['T']}, but {name} has {len(column)} entries; give one for each period")
        return data

    def _value(self, name: str, value: object, place: str) -> Rational:
        with located(place):
            number = rational(fraction(value))
            if number < 0 and name in self.needed and name not in self.free:
                raise InputError(f"must not be negative, found {number}; list it in `free` to allow that")
        return number

    def _check_data(self) -> None:
        """As far as the data are there."""
        for condition in self.given if "T" in self.data else ():
            if all(name in self.data for name in names_in(condition) & set(self.needed)):
                with located("given"):
                    at = failure(condition, self._known)
                    if at is not None:
                        raise InputError(f"the data break {condition.text!r}" + f" at {where(at)}" * bool(at))

    @property
    def T(self) -> int:
        if "T" not in self.data:
            raise InputError("the number of periods is unknown; set T under [data], or pass --T")
        return self.data["T"]

    @cached_property
    def meanings(self) -> Meanings:
        """The variables by name, in the order of their declaration and then by period."""
        size = self.T * len(self.series)
        require_size(size * (size > MAX_VARIABLES), MAX_VARIABLES, "the model has {} variables", "shorten the horizon")
        parts = {series: stem_and_tail(series) for series in self.series}
        found = by_name(
            Variable(stem, t, "indicator" if series in self.binary else "amount", tail)
            for series, (stem, tail) in parts.items()
            for t in range(1, self.T + 1)
        )
        if len(found) < size:
            raise InputError("two variables would have the same name in output; end their names with letters")
        return found

    @cached_property
    def _known(self) -> Symbols:
        variables = by_series(self.meanings)
        values = {name: self.data[name] for name in self.parameters if name in self.data}
        columns = {name: value if isinstance(value, tuple) else (value,) * self.T for name, value in values.items()}
        return Symbols(self.T, {n: self.data[n] for n in self.constants if n in self.data}, columns, variables)

    def _require(self, names: Sequence[str]) -> None:
        if missing := [name for name in names if name not in self.data]:
            raise InputError(f"data: {missing[0]} has no value; give it one under [data]")

    @cached_property
    def symbols(self) -> Symbols:
        """What each name stands for, with these data."""
        known, start = self._known, {}
        self._require(self.needed)
        for name, tree in self.start.items():
            with located(f"start: {name}"):
                start[name] = known.number(tree, {})
                if name in self.binary and start[name] not in (0, 1):
                    raise InputError(f"a binary variable starts at 0 or 1, not at {start[name]}")
        return Symbols(self.T, known.constants, known.columns, known.variables, start)

    def expand(self, text: str) -> list[Expanded]:
        """A further row in the model's names, at each choice of its free indices."""
        return read_rows(text, self.symbols)

    @cached_property
    def _expanded(self) -> list[list[Expanded]]:
        symbols, found = self.symbols, []
        for number, row in enumerate(self.rows, 1):
            with located(f"row {number}"):
                found.append(expand(row, symbols))
        return found

    @cached_property
    def goal(self) -> Linear:
        """The objective as it is written, with these data; 0 if there is none."""
        if self.objective is None:
            return Linear()
        self._require(self._priced)
        with located(self.sense), reading(self._keys[str(self.sense)]):
            return expand_expression(self.objective, self.symbols)

    @property
    def _priced(self) -> list[str]:
        used = names_in(self.objective) if self.objective else ()
        return [name for name in (*self.parameters, *self.constants) if name in used]

    def formulation(self, mixed_integer: bool = False) -> Formulation:
        """The linear rows at these data. With `mixed_integer`, binaries also stand for complementarity.

        The objective is left out while its data are missing.
        """
        if mixed_integer not in self._formulations:
            labelled = {f"row{number}": rows for number, rows in enumerate(self._expanded, 1)}
            goal = self.goal if all(name in self.data for name in self._priced) else Linear()
            found = encoded(self.meanings, self.free, labelled, goal, self.sense == "minimize", mixed_integer)
            self._formulations.update(dict.fromkeys([mixed_integer, *[True] * (not found.complementary)], found))
        return self._formulations[mixed_integer]

    def violation(self, point: Mapping[str, Rational]) -> str | None:
        """What a plan violates, or None. The rows are evaluated as they are written, and not expanded."""
        for name, each in self.meanings.items():
            value = rational_at(point, name)
            if value not in (0, 1) if each.is_indicator else value < 0 and each.series not in self.free:
                return f"{name} in {{0, 1}}" if each.is_indicator else f"{name} >= 0"
        values = self.symbols.at(point)
        for row in self.rows:
            if (at := failure(row, values)) is not None:
                return row.text + f" at {where(at)}" * bool(at)
        return None

    def with_data(self, /, **values: Any) -> "PeriodModel":
        """A copy with other data. For another T, the lists that stay are cut, or repeated to that length."""
        with located("data"):
            T = self._data(values).get("T", self.data.get("T", 0))
        require_size(T * (T > MAX_VARIABLES), MAX_VARIABLES, "the model has {} periods", "shorten the horizon")
        kept = {n: tuple(islice(cycle(v), T)) if isinstance(v, tuple) else v for n, v in self.data.items() if n != "T"}
        return self.replace(data=({"T": T} if T else {}) | kept | values)

    def replace(self, /, **keys: Any) -> "PeriodModel":
        """A copy with other values for some keys, such as `rows`."""
        dropped = SENSES if keys.keys() & set(SENSES) else ()
        return PeriodModel(**{key: value for key, value in self.to_json().items() if key not in dropped} | keys)

    def to_json(self) -> dict[str, Any]:
        """The keys of a model file, with whole numbers or exact strings."""
        keys = {"format_version": FORMAT_VERSION, "name": self.name}
        keys |= {key: list(getattr(self, key)) for key in (*DECLARATIONS, "free")}
        keys["given"] = [each.text for each in self.given]
        starts = {name: printing.written(tree) for name, tree in self.start.items()}
        keys["start"] = {name: int(text) if text.isdecimal() else text for name, text in starts.items()}
        keys["rows"] = [each.text for each in self.rows]
        keys |= {self.sense: self._keys[self.sense]} if self.sense else {}
        keys["data"] = {name: _exact(self.data[name]) for name in sorted(self.data, key=lambda name: name != "T")}
        return {key: value for key, value in keys.items() if value or key == "rows"}

    @cached_property
    def _identity(self) -> str:
        return json.dumps(self.to_json() | {"name": ""}, sort_keys=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PeriodModel) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def title(self) -> str:
        return self.name or "the model"

    @property
    def _display(self) -> Display:
        nonnegative = [name for name in self.continuous if name not in self.free]
        return Display(self.sense, self.objective, self.rows, nonnegative, self.binary, self.start, self.given)

    def __repr__(self) -> str:
        return f"{self.name}\n" * bool(self.name) + self._display.text()

    def latex(self) -> str:
        """An `aligned` environment of amsmath, for use in mathematics mode."""
        return self._display.latex()

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"


def _exact(value: Any) -> Any:
    return list(map(_exact, value)) if isinstance(value, tuple) else value if isinstance(value, int) else str(value)
