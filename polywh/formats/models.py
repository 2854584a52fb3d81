"""Model files, and the examples that come with polywh."""

import json
import os
from importlib import resources
from pathlib import Path
from typing import Any

from polywh.errors import InputError, located
from polywh.exact import decimal_text, fraction
from polywh.formats.files import FilePath, write_text
from polywh.formats.instances import is_model, read_table
from polywh.model.period_model import PeriodModel


def examples() -> dict[str, Path]:
    """The shipped model files by name."""
    return {path.stem: path for path in sorted(Path(str(resources.files("polywh") / "examples")).glob("*.toml"))}


def _path(path: FilePath) -> FilePath:
    """A name that is no file may be an example's."""
    return path if os.path.isfile(path) else examples().get(os.fspath(path).replace("_", "-"), path)


def is_model_file(path: FilePath) -> bool:
    """Whether this is an example's name, or a TOML or JSON file with rows."""
    if not os.path.isfile(found := _path(path)):
        return not (Path(path).suffix or os.path.exists(path))  # a misspelt example
    if Path(found).suffix.lower() not in (".toml", ".json", ".txt", ""):
        return False
    with located(path):
        return is_model(read_table(found))


def read_period_model(path: FilePath) -> PeriodModel:
    """A model without a name takes the file's."""
    with located(path):
        if not (Path(path).suffix or os.path.exists(_path(path))):
            raise InputError(f"there is no such file or example; the examples are {', '.join(examples())}")
        keys = read_table(_path(path))
        if not is_model(keys):
            raise InputError(
                "a model file has `rows`, and this has none; `export -o FILE.toml` makes one of an instance"
            )
        return PeriodModel(**{"name": Path(path).stem} | keys)


def toml_value(value: Any) -> str:
    """JSON's strings, integers and lists are TOML's too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _datum(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_datum, value))}]"
    text = decimal_text(fraction(value))
    return toml_value(text) if "/" in text or len(text) > 15 else text


def model_text(model: PeriodModel) -> str:
    keys = model.to_json()
    data = [f"{name} = {_datum(value)}" for name, value in keys.pop("data", {}).items()]
    rows = "[\n" + "".join(f"  {toml_value(row)},\n" for row in keys["rows"]) + "]"
    lines = [f"{key} = {rows if key == 'rows' else toml_value(value)}" for key, value in keys.items()]
    return "\n".join([*lines, *["", "[data]"] * bool(data), *data]) + "\n"


def write_period_model(model: PeriodModel, path: FilePath) -> None:
    write_text(path, model_text(model))
