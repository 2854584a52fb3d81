"""Generic data: near the user's, and with so many random digits that a coefficient shows its formula."""

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from polywh.discovery.search.formulas import Reader
from polywh.errors import InputError
from polywh.exact import Rational, magnitude, ratio
from polywh.model.period_model import PeriodModel
from polywh.rows.tree import Name, Power, Product, Range, Tree, children, walk

_TRIES = 30


def _names(tree: Tree) -> set[str]:
    return {node.text for node in walk(tree) if isinstance(node, Name)}


def _shaping(model: PeriodModel, rows: Iterable[Tree]) -> set[str]:
    """The names in an index or a power, and the factors of continuous variables."""
    found: set[str] = set()
    for node in (node for row in rows for node in walk(row)):
        if isinstance(node, Range | Name | Power):
            found.update(*map(_names, children(node)))
        elif isinstance(node, Product) and _names(node) & set(model.continuous):
            found.update(*(_names(each) for each in node.factors if not _names(each) & set(model.series)))
    return found


def at_horizon(model: PeriodModel, T: int) -> PeriodModel:
    """With the user's data: lists are repeated, or, where `given` forbids that, continued with their last value."""
    with suppress(InputError):
        return model.with_data(T=T)
    lists = {name: value for name, value in model.data.items() if isinstance(value, tuple)}
    return model.with_data(T=T, **{name: (value + value[-1:] * T)[:T] for name, value in lists.items()})


def stand_ins(model: PeriodModel) -> Iterator[dict[str, Any]]:
    """Values for the data that the rows use and the model lacks. At first, constants are larger than parameters."""
    missing, T = [name for name in model.needed if name not in model.data], model.data.get("T", 4)
    for name in sorted(_shaping(model, model.rows).intersection(missing)):
        raise InputError(f"data: {name} shapes the rows, so it needs a value; give it one under [data]")
    for attempt in range(100 * _TRIES if missing else 1):
        rng = random.Random(attempt)
        sizes = (range(2, 10), range(10, 60)) if attempt < 50 * _TRIES else (range(10), range(10))
        data = {n: rng.choices(sizes[0], k=T) if n in model.parameters else rng.choice(sizes[1]) for n in missing}
        with suppress(InputError):
            model.with_data(T=T, **data)
            yield data


def _near(value: Rational, rng: random.Random, width: float, unit: int) -> Rational:
    return ratio(int(value * Fraction(1 + rng.uniform(-width, width)) * unit) + rng.randrange(unit >> 30 or 1), unit)


class Data:
    """The data that the rows use. Those that shape the rows are `fixed`, and the others are symbols.

    With `steady`, a parameter that has one value in all periods counts among the `constants`.
    """

    def __init__(self, model: PeriodModel, steady: bool = False) -> None:
        self.model, shaping = model, _shaping(model, model.rows)
        symbols = at_horizon(model, model.data.get("T", 1)).symbols
        columns = {name: set(column) for name, column in symbols.columns.items()}
        single = {**symbols.constants, **{name: min(values) for name, values in columns.items() if len(values) == 1}}
        self.fixed = {name: single[name] for name in model.needed if name in shaping and name in single}
        free = [name for name in model.needed if name not in shaping]
        self.constants = {n: single[n] for n in free if n in single and (steady or n not in columns)}
        self.parameters = [name for name in free if name not in self.constants]

    def shapes(self, row: Tree) -> bool:
        """Whether a row is linear only once the constants have values."""
        return not _shaping(self.model, [row]).isdisjoint(self.constants)

    def term(self, name: str) -> str:
        return f"{name}[t]" if name in self.model.parameters else name

    def pinned(self, values: dict[str, Rational]) -> list[str]:
        return [f"{self.term(name)} = {value}" for name, value in values.items()]

    def _shaken(self, model: PeriodModel, rng: random.Random, width: float, unit: int) -> dict[str, list[Rational]]:
        """Each parameter's values, changed by up to `width` times their size. A 0 is first raised to the mean."""
        columns = {}
        for name in self.parameters:
            column = model.symbols.columns[name]
            usual = ratio(sum(map(magnitude, column)), len(column)) or 1
            columns[name] = [_near(value or usual, rng, width, unit) for value in column]
        return columns

    def generic(self, T: int, constants: bool) -> Iterator[tuple[PeriodModel, Reader]]:
        """Models with random parameters, and with `constants` random constants too, and the readers of their numbers.

        Constants move very little, and stay 0 or equal if they are, so the hull keeps the shape that the user's has.
        """
        model, values = at_horizon(self.model, T), sorted(set(self.constants.values()) - {0}) * constants
        unit = 2 ** (48 + 12 * len(values) + 8 * T * len(self.parameters))
        for attempt in range(_TRIES):
            rng, width = random.Random(attempt), 0.8**attempt
            moved = {value: _near(value, rng, width / 500, unit) for value in values}
            data: dict[str, Any] = {name: moved[value] for name, value in self.constants.items() if value in moved}
            symbols = {(next(name for name in data if data[name] == value), 0): value for value in data.values()}
            for name, column in self._shaken(model, rng, width / 10, unit).items():
                data[name] = column
                symbols |= {(name, t): value for t, value in enumerate(column, 1)}
            with suppress(InputError):
                yield model.with_data(**data), Reader(symbols)

    def other_parameters(self, T: int) -> Iterator[PeriodModel]:
        """Models on which a row that only suits the user's parameters is likely to fail."""
        model = at_horizon(self.model, T)
        for attempt in range(_TRIES if self.parameters else 0):
            with suppress(InputError):
                yield model.with_data(**self._shaken(model, random.Random(_TRIES + attempt), 0.95**attempt, 4))

    def other_constants(self, T: int) -> Iterator[PeriodModel]:
        """Models whose constants are any that `given` allows: half of them unrelated to the user's, and half near."""
        model, rng = at_horizon(self.model, T), random.Random(0)
        top = max(map(magnitude, self.constants.values()), default=0) or 1
        for attempt in range(20 * _TRIES):
            data = {name: ratio(top * rng.randrange(19), 12) for name in self.constants}
            with suppress(InputError):
                yield model.with_data(**{n: v for n, v in data.items() if attempt % 2 or rng.random() < 0.4})
