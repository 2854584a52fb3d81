"""A user's file of families."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from polywh.claims.claim import describe_exception
from polywh.errors import InputError, UndecidedError, located
from polywh.families.catalogue import CATALOGUE, default_families, unknown_family
from polywh.families.catalogue.family import Family
from polywh.families.facets import FAMILIES
from polywh.formats.files import read_text
from polywh.model.instance import Instance
from polywh.model.models import Model

_MODULE = "__polywh_families__"


@contextmanager
def running(paths: Sequence[str]) -> Iterator[None]:
    """Report an exception that passed through a user's file with its place there."""
    try:
        yield
    except UndecidedError:
        raise
    except (Exception, SystemExit) as error:
        visited = {frame.filename for frame in traceback.extract_tb(error.__traceback__)}
        visited.add(error.filename or "" if isinstance(error, SyntaxError) else "")
        for path in visited.intersection(paths):
            raise InputError(f"{path}: {describe_exception(error, path)}") from None
        raise


def _families_in(path: str) -> list[type[Family]]:
    """The subclasses of Family that the file defines and names."""
    namespace: dict[str, Any] = {"__name__": _MODULE, "__file__": path}
    with located(path):
        source = read_text(path)
    with running([path]):
        exec(compile(source, path, "exec"), namespace)
    classes = [each for each in namespace.values() if isinstance(each, type) and each.__module__ == _MODULE]
    found = [each for each in classes if issubclass(each, Family) and "name" in vars(each)]
    if not found:
        raise InputError(f"{path}: no family found; define a subclass of polywh.Family, and give it a `name`")
    for kind in found:
        if not isinstance(kind.name, str) or kind.name in (*CATALOGUE, *FAMILIES, "default"):
            raise InputError(f"{path}: the name of {kind.__name__} must be a text that no family of polywh has")
    return found


def families_in(paths: Sequence[str]) -> list[type[Family]]:
    return [kind for path in paths for kind in _families_in(path)]


def named_families(names: Sequence[str], paths: Sequence[str], instance: Instance, model: Model) -> list[type[Family]]:
    """Those of --family; without a name, the default ones and those of the files."""
    own = families_in(paths)
    known, chosen = [*CATALOGUE.values(), *own], list[type[Family]]()
    for name in names:
        named = default_families(instance, model) if name == "default" else [k for k in known if k.name == name]
        if not named:
            raise unknown_family(name, ["default", *(kind.name for kind in known)])
        chosen += named
    return chosen or default_families(instance, model) + own
