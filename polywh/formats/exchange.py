"""Polyhedra and models to and from other programs' files. The format follows the file's ending."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from polywh.errors import InputError, located
from polywh.exact import Rational
from polywh.families.catalogue import Chosen, chosen_families
from polywh.families.catalogue.family import Family
from polywh.families.confirming import unconfirmed
from polywh.families.finding import readable_rows
from polywh.families.whole import with_families
from polywh.formats import cdd, mip, porta
from polywh.formats.files import FilePath, ending, read_text, require_input_size, unpacked, writing
from polywh.formats.mip_reader import parse_model
from polywh.formats.mip_reader.numbers import Rounding
from polywh.formats.models import read_period_model, write_period_model
from polywh.formats.results import write_vertices
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.model.period_model import PeriodModel
from polywh.model.warehouse_rows import as_period_model
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of, integer_points_of
from polywh.runtime.limits import require_size
from polywh.solving.solver import solve
from polywh.theory.extended import arc_name, formulation_on
from polywh.theory.networks import find_path, network

POLYHEDRON_ENDINGS = (".ine", ".ext", ".ieq", ".poi")
MAX_DENSE_ENTRIES = 50_000_000
MAX_EXPORTED_PERIODS = 200_000


def is_polyhedron_file(path: FilePath) -> bool:
    return unpacked(path).suffix.lower() in POLYHEDRON_ENDINGS


def is_own_file(path: FilePath) -> bool:
    """Whether the file holds a polyhedron or a model, and so no instance."""
    return unpacked(path).suffix.lower() in (*POLYHEDRON_ENDINGS, *mip.ENDINGS)


def read_own(path: FilePath, notes: list[str], integer: bool = False) -> Polyhedron | Formulation:
    """A polyhedron file or a model. `integer` asks for its integer points; `notes` gains what a user should know."""
    kind = ending(unpacked(path), (*POLYHEDRON_ENDINGS, *mip.ENDINGS))
    with located(path):
        text = read_text(path)
        if kind in mip.ENDINGS:
            problem = parse_model(text, kind, notes)
            return replace(problem, integers=problem.variables) if integer else problem
        polyhedron = cdd.parse(text, notes) if kind in (".ine", ".ext") else porta.parse(text, notes, integer)
        return integer_points_of(polyhedron) if integer else polyhedron


def _read_and_warn(path: FilePath) -> Polyhedron | Formulation:
    """Python has no standard error for notes, so those on a number that may be rounded become warnings."""
    source = read_own(path, notes := list[str]())
    for note in notes:
        if isinstance(note, Rounding):
            warnings.warn(f"{path}: {note}", stacklevel=3)
    return source


def read_polyhedron(path: FilePath) -> Polyhedron:
    """Read .ine or .ext (cddlib, lrs), or .ieq or .poi (PORTA). Variables are x1..xn unless the file names them.

    An .lp or .mps file gives the convex hull of its integer points.
    """
    source = _read_and_warn(path)
    with located(path):
        return hull_of(source)


def read_model(path: FilePath) -> Any:
    """A model file, or an example by its name, as a `PeriodModel`; or an .lp or .mps file as a `Formulation`.

    In the latter, bounds become rows. An objective that is minimised is negated, and `minimize` says so.
    """
    if Path(path).suffix.lower() in ("", ".toml", ".json"):
        return read_period_model(path)
    ending(unpacked(path), mip.ENDINGS)
    return _read_and_warn(path)


def _write_lines(path: FilePath, lines: Iterable[str]) -> None:
    with writing(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def write_polyhedron(
    polyhedron: Polyhedron | Formulation, path: FilePath, inside: Mapping[str, Rational] | None = None
) -> None:
    """Write rows (.ine, .ieq) or generators (.ext, .poi), computing them if need be. `inside` is a known point.

    Of a formulation, the integer hull is written.
    """
    kind, polyhedron = ending(path, POLYHEDRON_ENDINGS), hull_of(polyhedron)
    writers = {".ine": cdd.ine_lines, ".ext": cdd.ext_lines, ".poi": porta.poi_lines}
    _write_lines(path, writers[kind](polyhedron) if kind in writers else porta.ieq_lines(polyhedron, inside))


def write_model(problem: Formulation, path: FilePath) -> list[str]:
    """Write a model without complementarity as .lp or .mps; return what its comments warn of."""
    kind = ending(path, mip.ENDINGS)
    _write_lines(path, (mip.lp_lines if kind == ".lp" else mip.mps_lines)(problem))
    return mip.cautions(problem, kind)


def _write_strong(problem: Formulation, path: FilePath, families: Sequence[Family]) -> list[str]:
    strong, doubts = with_families(problem, families), unconfirmed(families)
    return doubts + write_model(strong, path)


def _export_model(
    model: PeriodModel, path: FilePath, kind: str, relaxation: bool, families: Sequence[Family]
) -> list[str]:
    if kind == ".toml":
        write_period_model(model, path)
        return []
    if kind in POLYHEDRON_ENDINGS:
        write_polyhedron(hull_of(model, relaxation), path)
        return []
    _ = model.goal  # which refuses missing data, where `formulation` would leave the objective out
    problem = model.formulation(mixed_integer=not relaxation)
    return _write_strong(replace(problem, binaries=(), complementary=()) if relaxation else problem, path, families)


def export(
    instance: Instance | PeriodModel,
    model: Any = None,
    path: Any = None,
    extended: bool = False,
    relaxation: bool = False,
    families: Iterable[Chosen] = (),
) -> list[str]:
    """Write a model or its extended formulation: as a problem (.lp, .mps), or its polytope (.ine, .ext, .ieq, .poi).

    A .toml file is a model file, to be edited. A `PeriodModel` needs no `model`: `export(own, "own.lp")`.
    All members of the `families` are added, in auxiliary variables. One that cuts off a plan is refused.

    With `relaxation`, integrality and complementarity are dropped. The result lists what to know before a solver
    reads the file: that MPS minimises minus the profit, and which numbers are rounded or out of its range.
    """
    if path is None and isinstance(instance, PeriodModel):
        path = model
    if path is None:
        raise InputError('export needs a model and a path, as in export(instance, "IP1", "out.lp")')
    kind = ending(path, (*mip.ENDINGS, *POLYHEDRON_ENDINGS, ".toml"))
    if extended and (kind == ".toml" or isinstance(instance, PeriodModel)):
        raise InputError("the extended formulation is the paper's network, which no model file has")
    if relaxation and kind == ".toml":
        raise InputError("a model file keeps its binaries; write the relaxation as .lp")
    chosen = chosen_families(instance, as_model("IP1" if isinstance(instance, PeriodModel) else model), families)
    if chosen and (extended or kind not in mip.ENDINGS):
        raise InputError("families are added to the model itself, as .lp or .mps")
    if isinstance(instance, PeriodModel) or kind == ".toml":
        own = instance if isinstance(instance, PeriodModel) else as_period_model(instance, model)
        return _export_model(own, path, kind, relaxation, chosen)
    model = as_model(model)
    periods = instance.T * len(instance.vendors)
    require_input_size(periods, MAX_EXPORTED_PERIODS, "the model has {} periods, counted for each vendor", "shorten it")
    graph = network(instance, model) if extended else None
    problem = formulation(instance, model) if graph is None else formulation_on(graph)
    if relaxation:
        problem = type(problem)(problem.variables, problem.rows, objective=problem.objective)
    if kind in mip.ENDINGS:
        if instance.payoff and not extended:
            raise InputError("a convex pay-off has no linear objective; export the model with --extended")
        return _write_strong(mip.linearised(problem, instance), path, chosen)
    if kind in (".ext", ".poi") and not (extended or relaxation):
        write_vertices(instance, model, path)
    else:
        size = len(problem.rows) * len(problem.variables)
        require_size(size, MAX_DENSE_ENTRIES, "the file would hold {} numbers", "write .lp or .mps")
        plan = solve(instance.replace(payoff=None), model)
        known = plan.point.exact
        if graph is not None and known:
            known |= dict.fromkeys(map(arc_name, find_path(graph, known) or ()), 1)
        polytope = mip.with_plain_names(problem)[0].relaxation()
        if problem.binaries or problem.complementary:
            names = problem.variables
            polytope = Polyhedron(names, readable_rows(instance, model)) if known else Polyhedron.from_points(names, [])
        inside = {new: known.get(old, 0) for new, old in zip(polytope.variables, problem.variables)}
        write_polyhedron(polytope, path, inside if known else None)
    return []
