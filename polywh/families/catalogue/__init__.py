"""The families that polywh knows, by name."""

from collections.abc import Iterable
from os import PathLike

from polywh.errors import InputError, unknown
from polywh.families.catalogue.family import Family, Subject
from polywh.families.catalogue.hulls import Exact, Windows
from polywh.families.catalogue.periods import Complementarity, ReachableBounds
from polywh.families.catalogue.staircases import Ramps, Roundings, Staircases
from polywh.families.catalogue.submodular import CapacityCuts, FlowCovers, PathCovers
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel

FORMULAS = (ReachableBounds, Complementarity, CapacityCuts, FlowCovers, PathCovers, Roundings, Ramps, Staircases)
QUICK = (ReachableBounds, Complementarity, Roundings, Ramps, Staircases)
"""What a separator runs unless told. Beside staircases, the covers take as long again and close little more."""
CATALOGUE: dict[str, type[Family]] = {kind.name: kind for kind in (*FORMULAS, Windows, Exact)}
MIXTURE = "mixture"
"""Facets are named so by `fitting`. With real weights, the members can be neither listed nor searched."""

Chosen = str | type[Family]


def default_families(instance: Subject, model: Model) -> list[type[Family]]:
    """The formulas that apply: the published ones, and then those on staircases. A model file has none."""
    return [] if isinstance(instance, PeriodModel) else [kind for kind in FORMULAS if kind(instance, model).applies()]


def chosen_families(instance: Subject, model: Model, wanted: Iterable[Chosen] | None = None) -> list[Family]:
    """A family is given by its name or its class, and "default" stands for the formulas that apply."""
    asked = ["default"] if wanted is None else [wanted] if isinstance(wanted, str | type | PathLike) else wanted
    groups = (default_families(instance, model) if each == "default" else [_kind(each)] for each in asked)
    kinds = list(dict.fromkeys(kind for group in groups for kind in group))
    names = [kind.name for kind in kinds]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two families have the name {repeated!r}")
    for kind in kinds if isinstance(instance, PeriodModel) else ():
        if kind in CATALOGUE.values():
            raise InputError(f"the family {kind.name!r} needs a warehouse; give a model file its own with --families")
    return [kind(instance, model) for kind in kinds]


def _kind(wanted: Chosen) -> type[Family]:
    if isinstance(wanted, type) and issubclass(wanted, Family):
        return wanted
    if isinstance(wanted, PathLike) or str(wanted).endswith(".toml"):
        raise InputError("for a family file, pass families=polywh.read_families(path)")
    if not isinstance(wanted, str):
        raise InputError(f"a family is a name or a subclass of polywh.Family, not {wanted!r}")
    if wanted not in CATALOGUE:
        raise unknown_family(wanted, ["default", *CATALOGUE])
    return CATALOGUE[wanted]


def unknown_family(name: str, known: Iterable[str]) -> InputError:
    if name == MIXTURE:
        return InputError("polywh recognises a mixture among facets, but cannot list or separate them; try `exact`")
    return unknown("family", name, known)
