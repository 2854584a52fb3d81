"""The keys of a model file, and the slips that show without any data."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from polywh.errors import InputError, unknown
from polywh.rows.parsing import KEYWORDS, NAME, TextError
from polywh.rows.resolving import (
    FUNCTIONS,
    stem_and_tail,
)
from polywh.rows.tree import Name, Power, Product, Range, Reciprocal, Tree, children, walk

FORMAT_VERSION = 1
DECLARATIONS = ("continuous", "binary", "parameters", "constants")
SENSES = ("minimize", "maximize")
KEYS = ("format_version", "name", *DECLARATIONS, "free", "given", "start", "rows", *SENSES, "data")
_RESERVED = ("t", "T", *KEYWORDS, *FUNCTIONS)
_HINTS = {
    "variables": "declare them as `continuous` or `binary`",
    "integer": "variables are `continuous` or `binary`",
    "constraints": "they are called `rows`",
    "objective": "write `minimize` or `maximize`",
    "T": "it belongs under [data]",
}


def require_names(names: Mapping[str, Sequence[str]]) -> None:
    """`names` has the declarations, and `free`."""
    declared: dict[str, str] = {}
    for key, name in [(kind, each) for kind in DECLARATIONS for each in names[kind]]:
        if not re.fullmatch(NAME, name) or name in _RESERVED:
            cause = "is a word of the row language" if name in _RESERVED else "is no name"
            raise InputError(f"{key}: {name!r} {cause}; choose another, of letters, digits and underscores")
        if name in declared:
            raise InputError(f"{key}: {name} is declared in {declared[name]} already")
        declared[name] = key
    if not (variables := [*names["continuous"], *names["binary"]]):
        raise InputError("the model has no variable; declare some as `continuous` or `binary`")
    for series in variables:
        stem, tail = stem_and_tail(series)
        for name in declared:
            if re.fullmatch(rf"{stem}[1-9]\d*{tail}", name):
                raise InputError(f"{declared[name]}: {name} is also what output calls a period of {series}")
    for name in names["free"]:
        if declared.get(name, "binary") == "binary":
            raise InputError(f"free: {unknown('name', name, [n for n in declared if n not in names['binary']])}")


def require_known(keys: Mapping[str, Any]) -> None:
    if str(keys.get("format_version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(f"format_version: this polywh reads version {FORMAT_VERSION}; a newer one may be needed")
    for key in keys:
        if key not in KEYS:
            raise InputError(f"unknown key {key!r}; {_HINTS[key]}") if key in _HINTS else unknown("key", key, KEYS)
    if "rows" not in keys:
        raise InputError("a model needs `rows`")
    if keys.keys() >= set(SENSES):
        raise InputError("there are both `minimize` and `maximize`; keep one")


def texts_at(keys: Mapping[str, Any], key: str) -> tuple[str, ...]:
    texts = [value] if isinstance(value := keys.get(key, ()), str) else value
    if not (isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts)):
        raise InputError(f"{key}: expected a list of texts in quotes")
    return tuple(" ".join(text.split()) for text in texts)


def table_at(keys: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    if not isinstance(table := keys.get(key, {}), Mapping):
        raise InputError(f"{key}: expected a table, such as {{ s = 0 }}")
    return table


def names_in(*trees: Tree) -> set[str]:
    return {node.text for tree in trees for node in walk(tree) if isinstance(node, Name)}


def _variables_in(tree: Tree, series: Sequence[str]) -> list[Name]:
    return [node for node in walk(tree) if isinstance(node, Name) and node.index and node.text in series]


def require_data(tree: Tree, series: Sequence[str], rule: str) -> None:
    for variable in _variables_in(tree, series):
        raise TextError(f"{rule}, but {variable.text} is a variable", variable.column)


def require_linear(tree: Tree, series: Sequence[str]) -> None:
    """At every horizon and for all data, so that a slip shows when the file is read."""
    for node in walk(tree):
        if isinstance(node, Product):
            varying = [each for each in node.factors if _variables_in(each, series)]
            if len(varying) > 1 and not any(isinstance(each, Reciprocal) for each in varying):
                raise TextError("a product of two variables is not linear", varying[1].column)
        elif isinstance(node, Reciprocal | Power):
            require_data(node, series, "a divisor or a power is not linear unless it is of data")
        elif isinstance(node, Name | Range):
            for part in children(node):
                require_data(part, series, "an index is made of data")
