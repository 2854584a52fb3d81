"""Instance files, in TOML or JSON."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from polywh.errors import InputError, located
from polywh.formats.files import FilePath, ending, parse_decimal, parse_json, read_text, write_text
from polywh.model.instance import FORMAT_VERSION, Instance

NEEDS_AN_INSTANCE = (
    "this is a model file, and the command rests on the paper's theory, so it needs a warehouse instance"
)


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=parse_decimal)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        culprit = text.split("\n")[int(line[1]) - 1] if line else text.rstrip().rpartition("\n")[2]
        hint = '; put a fraction in quotes, as "5/2"' if re.search(r"(?<![\"'\d])\d+\s*/\s*\d", culprit) else ""
        raise InputError(f"bad TOML: {error}{hint}") from None


def read_table(path: FilePath) -> dict[str, Any]:
    """The keys of a TOML or JSON file."""
    text = read_text(path)
    return parse_json(text) if Path(path).suffix.lower() == ".json" or text.lstrip()[:1] == "{" else _parse_toml(text)


def is_model(keys: dict[str, Any]) -> bool:
    """A model file whose `rows` are misspelt or misplaced is still told from an instance."""
    return not keys.keys().isdisjoint(("rows", "continuous", "binary"))


def read_keys(path: FilePath) -> dict[str, Any]:
    """The keys of an instance file, unchecked."""
    if Path(path).suffix.lower() in (".lp", ".mps", ".ine", ".ext", ".ieq", ".poi"):
        raise InputError(
            "an instance is needed here; this file suits vertices, facets, inequality, compare and convert"
        )
    if is_model(keys := read_table(path)):
        raise InputError(NEEDS_AN_INSTANCE)
    return keys


def read_instance(path: FilePath, **more_keys: Any) -> Instance:
    """Read an instance file. Further keys are added to the file's, or replace those of the same name."""
    with located(path):
        return Instance(**read_keys(path) | more_keys)


def toml_text(instance: Instance) -> str:
    def lines(table: dict[str, Any]) -> list[str]:
        # JSON's strings, integers and lists are TOML's too.
        return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items()]

    keys = instance.compact_keys()
    vendors = [line for table in keys.pop("vendors", ()) for line in ["", "[[vendors]]", *lines(table)]]
    return "\n".join([*lines(keys), *vendors]) + "\n"


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance as .toml or .json."""
    head = {"format_version": FORMAT_VERSION} | ({"name": instance.name} if instance.name else {})
    data = head | instance.to_json()
    if ending(path, (".toml", ".json")) == ".json":
        write_text(path, json.dumps(data, indent=1) + "\n")
    else:
        top = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in head.items())
        write_text(path, top + toml_text(instance))
