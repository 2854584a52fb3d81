"""From arguments to the library's objects."""

import os
import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import Any

from polywh.cli.output import note
from polywh.errors import InputError, located
from polywh.exact import Rational, fraction
from polywh.formats.files import parse_json, read_text, require_input_size
from polywh.formats.instances import NEEDS_AN_INSTANCE, read_keys
from polywh.formats.models import is_model_file, read_period_model
from polywh.model.instance import MAX_PERIODS, Instance
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import Point

MAX_RANGE = 1_000_000
_PRICE_OPTIONS = ("column", "skip_missing", "decimal", "dates", "keep_order", "sheet", "delimiter", "encoding")


def _conditions(texts: list[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not (equals and column) or conditions.setdefault(column, value) != value:
            raise InputError(f"--where {text}: expected COLUMN=VALUE, with one value for a column")
    return conditions


def _prices(arguments: Namespace, replaced: bool) -> Sequence[Rational] | None:
    """Those of the price file, if one is named."""
    if not getattr(arguments, "prices", None):
        for option in (*_PRICE_OPTIONS, "where", "periods"):
            if hasattr(arguments, "prices") and getattr(arguments, option):
                raise InputError(f"--{option.replace('_', '-')} goes with --prices")
        return None
    from polywh.formats.prices.reader import read_prices

    options = {name: getattr(arguments, name) for name in _PRICE_OPTIONS}
    prices = read_prices(arguments.prices, where=_conditions(arguments.where or []), **options)
    counts = {flag: count for flag in ("periods", "T") if (count := getattr(arguments, flag, None))}
    if len(set(counts.values())) > 1:
        raise InputError(f"--periods is {counts['periods']}, but --T is {counts['T']}; keep one")
    for flag, count in counts.items():
        if count > len(prices.values):
            raise InputError(f"{arguments.prices}: --{flag} is {count}, but there are {len(prices.values)} prices")
    note("; ".join([f"{arguments.prices}: {prices.notes[0]}", *prices.notes[1:], *["they replace `price`"] * replaced]))
    return prices.values[: max(counts.values(), default=None)]


def _at_horizon(arguments: Namespace, keys: Mapping[str, Any]) -> dict[str, Any]:
    """An instance's keys, or a model's data, with each list cut or repeated to --T."""
    if not (T := getattr(arguments, "T", None)):
        return dict(keys)
    require_input_size(T, MAX_PERIODS, "--T is {}", "shorten the horizon")
    repeated: dict[str, None] = {}

    def fitted(key: str, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not value:
            return value
        if all(isinstance(table, Mapping) for table in value):
            return [{name: fitted(name, each) for name, each in table.items()} for table in value]
        repeated.update(dict.fromkeys([key] * (len(value) < T)))
        return list(islice(cycle(value), T))

    found = {key: fitted(key, value) for key, value in keys.items()} | {"T": T}
    if repeated:
        note(f"{arguments.instance}: the values of {', '.join(repeated)} are repeated to T = {T}")
    return found


def instance_of(arguments: Namespace) -> Instance:
    """The instance file, at the horizon of --T and with the prices of a price file if those are given."""
    if option := getattr(arguments, "integrality", None):
        raise InputError(f"--{option} goes with a polyhedron, LP or MPS file; `export` writes one for an instance")
    if is_model_file(arguments.instance):
        raise InputError(f"{arguments.instance}: {NEEDS_AN_INSTANCE}")
    with located(arguments.instance):
        keys = read_keys(arguments.instance)
    values = _prices(arguments, "price" in keys)
    with located(arguments.instance):
        keys = _at_horizon(arguments, keys if values is None else keys | {"price": values})
        if values is not None and keys.get("T", len(values)) != len(values):
            raise InputError(
                f"T is {keys['T']}, but {arguments.prices} gives {len(values)} prices; drop T, or pass --periods"
            )
        return Instance(**keys)


def period_model_of(arguments: Namespace) -> PeriodModel:
    """The same for a model file. Its rows are expanded here, so that a slip in them is reported with the file."""
    if getattr(arguments, "complementary", False) or type(getattr(arguments, "model", None)) is str:
        flag = "--complementary" if arguments.complementary else "--model"
        raise InputError(f"{flag} needs an instance, and {arguments.instance} states its own rows")
    model = read_period_model(arguments.instance)
    if getattr(arguments, "prices", None) and "price" not in model.parameters:
        raise InputError(f"{arguments.instance}: --prices sets the parameter `price`, and the model has none")
    values = _prices(arguments, "price" in model.data)
    with located(arguments.instance):
        if values is not None or getattr(arguments, "T", None):
            data = model.data if values is None else model.data | {"T": len(values), "price": values}
            model = model.replace(data=_at_horizon(arguments, data))
        model.formulation()
    return model


def subject_of(arguments: Namespace) -> Instance | PeriodModel:
    return period_model_of(arguments) if is_model_file(arguments.instance) else instance_of(arguments)


def model_of(arguments: Namespace, instance: Instance | None = None) -> Model:
    """The model that is named, or else the simplest one that has all the instance's fixed costs."""
    name = arguments.model
    if name is None and instance is not None:
        trades = any(not column.is_zero for vendor in instance.vendors for column in (vendor.g, vendor.h))
        name = "IP3" if not instance.f.is_zero else "IP1" if trades else "LP0"
    return as_model(name, arguments.complementary)


def read_point(path: str) -> Point:
    with located(path):
        values: dict[str, object] = {}
        for name, value in parse_json(read_text(path)).items():
            with located(name):
                values[name.strip()] = fraction(value)
        return Point(values)


def names_in(text: str | None) -> list[str]:
    """Names between commas or blanks; a comma in brackets, as in x(1,2), is part of its name."""
    return re.findall(r"(?:\([^()\s]*\)|\[[^]\s]*\]|[^\s,])+", text or "")


def values_in(text: str) -> list[str]:
    """`1..3,5/2` is 1, 2, 3 and 5/2."""
    values: list[str] = []
    for part in names_in(text):
        span = re.fullmatch(r"(\d{1,9})(?:\.\.|-)(\d{1,9})", part)
        if span and not 0 <= int(span[2]) - int(span[1]) < MAX_RANGE:
            raise InputError(f"the range {part} is empty or too long")
        values += map(str, range(int(span[1]), int(span[2]) + 1)) if span else [part]
    if not values:
        raise InputError(f"expected values such as 1..3 or 1,2; found {text!r}")
    return values


def protect_inputs(output: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, an output that would replace an input or cannot be written."""
    if output is None:
        return
    if os.path.isdir(output) or not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(
            f"{output}: cannot write the file ({'it is a folder' if os.path.isdir(output) else 'no such folder'})"
        )
    if any(
        path and os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output) for path in inputs
    ):
        raise InputError(f"{output}: this is also an input; choose another name for the output")
