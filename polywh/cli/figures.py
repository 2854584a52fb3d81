"""figure."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from polywh.cli.arguments.prices import add_prices
from polywh.cli.families import named_families, running
from polywh.cli.inputs import model_of, names_in, protect_inputs, read_point, subject_of, values_in
from polywh.cli.output import Answer, note, wrote
from polywh.errors import InputError
from polywh.families.catalogue.family import Subject
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.plots.figures import require_options, save_figure

_READERS: dict[str, Callable[[Any], Any]] = {"point": read_point, "after": values_in, "family": ",".join}
_READERS |= dict.fromkeys(("variables", "view", "up_to"), names_in)
_OPTIONS = ("width", "note", "symbolic", "seed", "per_day", "row", "families", "discovery", "max_T", *_READERS)
_MODEL_OF_SOLVE = ("trajectory", "levels", "plan", "value", "gap")
_TOLERATE_SEED = ("flow", "split", "levels", "network", "projection", "growth", "plan")  # released scripts may pass it


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _options(arguments: Namespace) -> dict[str, Any]:
    """Those that are given, as the library takes them. The families wait for the instance."""
    given = {name: getattr(arguments, name) for name in _OPTIONS if getattr(arguments, name) is not None}
    if arguments.kind in _TOLERATE_SEED and given.pop("seed", None) is not None:
        note(f"--seed has no effect on the figure `{arguments.kind}`")
    if "family" in given and arguments.kind not in ("gap", "blocks"):
        raise InputError("--family goes with the figure `gap` or `blocks`")
    if arguments.kind == "gap":
        given.pop("family", None)
    require_options(arguments.kind, {name: _flag(name) for name in given})
    return {name: _READERS[name](value) if name in _READERS else value for name, value in given.items()}


def _subject(arguments: Namespace) -> Subject | None:
    if arguments.instance is not None:
        return subject_of(arguments)
    add_prices(parser := ArgumentParser())
    for name, default in (vars(parser.parse_args([])) | {"T": None}).items():
        if getattr(arguments, name) != default:
            raise InputError(f"{_flag(name)} goes with an INSTANCE")
    return None


def _model(arguments: Namespace, instance: Instance | None) -> Model:
    if arguments.kind not in _MODEL_OF_SOLVE or arguments.row or instance is None:
        arguments.model = arguments.model or ("LP0" if arguments.symbolic else "IP1")
    return model_of(arguments, instance)


def figure(arguments: Namespace) -> Answer:
    kind, files = arguments.kind, arguments.families or []
    protect_inputs(arguments.output, arguments.instance, arguments.prices, arguments.point, *files)
    options, instance = _options(arguments), _subject(arguments)
    model = None if isinstance(instance, PeriodModel) else _model(arguments, instance)
    if kind == "gap" and instance is not None:
        options["families"] = named_families(arguments.family or [], files, instance, model or as_model("IP1"))
    with running(files):
        save_figure(kind, instance, arguments.output, model, **options)
    return wrote(arguments.output)
