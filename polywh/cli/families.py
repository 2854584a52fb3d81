"""A user's file of families."""

from collections.abc import Sequence
from pathlib import Path

from polywh.errors import InputError, located
from polywh.families.catalogue import CATALOGUE, default_families, unknown_family
from polywh.families.catalogue.family import Family, Subject
from polywh.families.facets import FAMILIES
from polywh.formats.families import read_families
from polywh.formats.files import read_text
from polywh.model.models import Model
from polywh.runtime.user_files import run_file
from polywh.runtime.user_files import running as running


def _families_in(path: str) -> list[type[Family]]:
    """Those of a family file, or the subclasses of Family that a Python file defines and names."""
    if Path(path).suffix.lower() in (".toml", ".json"):
        return read_families(path)
    with located(path):
        source = read_text(path)
    module = run_file(path, source)
    classes = [each for each in vars(module).values() if isinstance(each, type) and each.__module__ == module.__name__]
    found = [each for each in classes if issubclass(each, Family) and "name" in vars(each)]
    if not found:
        raise InputError(f"{path}: no family found; define a subclass of polywh.Family, and give it a `name`")
    for kind in found:
        if not isinstance(kind.name, str) or kind.name in (*CATALOGUE, *FAMILIES, "default"):
            raise InputError(f"{path}: the name of {kind.__name__} must be a text that no family of polywh has")
    return found


def families_in(paths: Sequence[str]) -> list[type[Family]]:
    return [kind for path in paths for kind in _families_in(path)]


def named_families(names: Sequence[str], paths: Sequence[str], instance: Subject, model: Model) -> list[type[Family]]:
    """Those of --family; without a name, the default ones and those of the files."""
    own = families_in(paths)
    known, chosen = [*CATALOGUE.values(), *own], list[type[Family]]()
    for name in names:
        named = default_families(instance, model) if name == "default" else [k for k in known if k.name == name]
        if not named and name != "default":
            raise unknown_family(name, ["default", *(kind.name for kind in known)])
        chosen += named
    return chosen or default_families(instance, model) + own
