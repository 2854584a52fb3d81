"""Family files: rows with free indices, as text in TOML."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from polywh.errors import InputError, located, unknown
from polywh.families.catalogue import CATALOGUE
from polywh.families.catalogue.family import Family
from polywh.families.facets import FAMILIES
from polywh.families.written import FamilyText, family_of
from polywh.formats.files import FilePath, ending, write_text
from polywh.formats.instances import read_table
from polywh.formats.models import toml_value

FORMAT_VERSION = 1
_KEYS = ("format_version", "given", "rows", "families")
_FAMILY_KEYS = ("name", "text", "given", "verdict")
_HINTS = {
    "row": "a file has a list `rows`, and each of its [[families]] a `text`",
    "rows": "put `rows` above the first [[families]], each of which has one `text`",
    "hypotheses": "they are called `given`",
    **dict.fromkeys(("continuous", "binary", "data"), "this looks like a model file, and a family file is needed here"),
}


def _require_known(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in sorted(table.keys() - known, key=lambda key: (key not in _HINTS, key)):
        raise InputError(f"unknown key {key!r}; {_HINTS[key]}") if key in _HINTS else unknown("key", key, known)


def _texts(table: Mapping[str, Any], key: str, many: bool = True) -> tuple[str, ...]:
    value = table.get(key, [] if many else "")
    texts = value if many and isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{key}: expected {'a list of texts' if many else 'a text'} in quotes")
    return tuple(" ".join(text.split()) for text in texts)


def _family(table: Mapping[str, Any]) -> FamilyText:
    _require_known(table, _FAMILY_KEYS)
    text, name, verdict = (_texts(table, key, many=False)[0] for key in ("text", "name", "verdict"))
    if not text:
        raise InputError('it needs a row, such as text = "x[t] <= 3*y[t]"')
    if name in (*CATALOGUE, *FAMILIES, "default"):
        raise InputError(f"a family of polywh has the name {name!r}; choose another")
    return FamilyText(text, name, _texts(table, "given"), verdict)


def _families(keys: Mapping[str, Any]) -> list[FamilyText]:
    if str(keys.get("format_version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(f"format_version: this polywh reads version {FORMAT_VERSION}; a newer one may be needed")
    _require_known(keys, _KEYS)
    if "rows" not in keys and "families" not in keys:
        raise InputError('a family file needs `rows`, such as rows = ["x[t] <= 3*y[t]"], or [[families]]')
    tables = keys.get("families", [])
    if not (isinstance(tables, list) and all(isinstance(table, Mapping) for table in tables)):
        raise InputError("families: expected tables under [[families]]; a list of texts is called `rows`")
    found, given = [], _texts(keys, "given")
    for number, table in enumerate([*({"text": text} for text in _texts(keys, "rows")), *tables], 1):
        with located(f"family {number}"):
            found.append(_family(table))
    return [replace(each, given=given + each.given) for each in found]


def read_families(path: FilePath) -> list[type[Family]]:
    """A family file's families, for `families=`. One without a name is called after the file, with its number."""
    found: dict[str, type[Family]] = {}
    with located(path):
        families = _families(read_table(path))
    for number, each in enumerate(families, 1):
        name, place = each.name or f"{Path(path).stem}-{number}", f"{path}: family {number}"
        if name in found:
            raise InputError(f"{place}: an earlier family has the name {name!r} too")
        found[name] = family_of(replace(each, name=name), place)
    return list(found.values())


def write_families(families: Iterable[FamilyText], path: FilePath) -> None:
    ending(path, (".toml",))
    tables = [{key: asdict(each)[key] for key in _FAMILY_KEYS} for each in families]
    lines = [f"format_version = {FORMAT_VERSION}", *["rows = []"] * (not tables)]
    for table in tables:
        lines += ["", "[[families]]", *(f"{key} = {toml_value(value)}" for key, value in table.items() if value)]
    write_text(path, "\n".join(lines) + "\n")
