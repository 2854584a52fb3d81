"""vertices, levels and compare."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from polywh.certificates.writing import write_certificate
from polywh.claims import comparison
from polywh.claims.comparing.by_hull import compare_polyhedra
from polywh.claims.comparing.result import RELAXATION, Comparison
from polywh.cli import own_models
from polywh.cli.inputs import instance_of, model_of, protect_inputs
from polywh.cli.output import Answer, columns
from polywh.errors import InputError
from polywh.exact import Vector
from polywh.formats.exchange import is_own_file, is_polyhedron_file, write_polyhedron
from polywh.formats.models import examples
from polywh.formats.names import numbered_variables
from polywh.formats.results import generators, write_generators, write_points, write_vertices
from polywh.model.models import variable_names
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import integer_hull
from polywh.solving.vertices import vertices as vertices_by
from polywh.theory import enumeration
from polywh.theory.automaton import count_vertices
from polywh.theory.levels import stock_levels


def _listing(
    arguments: Namespace, title: str, variables: Sequence[str], count: int, **parts: Sequence[Vector]
) -> Answer:
    """`parts` are the vertices, and a polyhedron file's rays and lines."""
    shown = {} if arguments.count or arguments.output else parts

    def data() -> dict[str, Any]:
        lists = {name: [list(map(str, row)) for row in rows] for name, rows in shown.items()}
        return {"variables": variables, "count": count, **lists}

    def text() -> str:
        sizes = {name: len(rows) for name, rows in parts.items() if name != "vertices" and rows}
        others = "".join(f", {size} {name[:-1] if size == 1 else name}" for name, size in sizes.items())
        head = f"{title} has {count} {'vertex' if count == 1 else 'vertices'}{others}"
        tables = [f"{name}:\n" * (len(shown) > 1) + columns([variables, *rows]) for name, rows in shown.items() if rows]
        return "\n".join([head + (f"; written to {arguments.output}" if arguments.output else ""), *tables])

    return Answer(data, text)


def _vertices_of_file(arguments: Namespace) -> Answer:
    if arguments.method == "critical" or arguments.random:
        raise InputError("--method critical and --random need an instance, not a polyhedron or a model of your own")
    polyhedron = own_models.polyhedron(arguments)
    polyhedron.engine = arguments.method
    if arguments.output and is_polyhedron_file(arguments.output):
        write_polyhedron(polyhedron, arguments.output)
    elif arguments.output:
        write_generators(polyhedron, arguments.output)
    parts = generators(polyhedron)
    title = "The empty polyhedron" if polyhedron.is_empty else f"The polyhedron, of dimension {polyhedron.dimension},"
    answer = _listing(arguments, title, polyhedron.variables, len(polyhedron.vertices), **parts)
    return answer._replace(data=lambda: answer.data() | {"dimension": polyhedron.dimension})


def vertices(arguments: Namespace) -> Answer:
    protect_inputs(arguments.output, arguments.instance)
    if arguments.output and is_own_file(arguments.output) and not is_polyhedron_file(arguments.output):
        raise InputError(f"{arguments.output}: that format holds a model; write .csv, .json, .ext or .poi")
    if own_models.is_own(arguments.instance):
        return _vertices_of_file(arguments)
    if arguments.output and Path(arguments.output).suffix.lower() in (".ine", ".ieq"):
        raise InputError(f"{arguments.output}: that format holds inequalities; write .ext or .poi, or use `export`")
    instance, model = instance_of(arguments), model_of(arguments)
    names, by_theory = variable_names(instance, model), arguments.method in (None, "critical")
    if arguments.random:
        rows = [
            point.vector(names)
            for point in enumeration.random_vertices(instance, model, arguments.random, arguments.seed)
        ]
        if arguments.output:
            write_points(names, rows, arguments.output)
        return _listing(
            arguments,
            f"This sample of {model.title}",
            names,
            len(rows),
            vertices=rows,
        )
    if by_theory and (arguments.output or arguments.count):
        count = (
            write_vertices(instance, model, arguments.output) if arguments.output else count_vertices(instance, model)
        )
        return _listing(arguments, model.title, names, count)
    points = vertices_by(instance, model, arguments.method or "critical")
    if arguments.output:
        write_points(names, points.rows, arguments.output)
    return _listing(arguments, model.title, names, len(points), vertices=points.rows)


def levels(arguments: Namespace) -> Answer:
    found = [list(map(str, S_t)) for S_t in stock_levels(instance_of(arguments), model_of(arguments), arguments.tight)]
    lines = [f"S_{t} = {{{', '.join(S_t)}}}" for t, S_t in enumerate(found, 1)]
    return Answer(lambda: {"levels": found}, lambda: "\n".join([*lines, f"S = {max(map(len, found))}"]))


def _over(variables: Sequence[str], other: Polyhedron, path: str) -> Polyhedron:
    """A file's polyhedron over these variables: by name, or by position where either side has no names."""
    if set(other.variables) == set(variables):
        return other
    if len(other.variables) != len(variables) or numbered_variables(len(variables)) not in (
        list(other.variables),
        list(variables),
    ):
        raise InputError(
            f"{path}: its variables are ({', '.join(other.variables)}), but ({', '.join(variables)}) are needed"
        )
    return Polyhedron(variables, [type(row).from_vector(variables, row.vector(other.variables)) for row in other.rows])


def _names_a_file(against: str) -> bool:
    return against not in ("extended", "relaxation") and ("." in against or against.replace("_", "-") in examples())


def _compare_file(arguments: Namespace) -> Comparison:
    path, against = arguments.instance, arguments.against
    source = own_models.source(arguments, path)
    others = "`relaxation`, or a model, polyhedron, LP or MPS file"
    if against == "extended":
        raise InputError(f"{path}: the extended formulation needs a warehouse instance; --against must be {others}")
    if against != "relaxation" and not (_names_a_file(against) and own_models.is_own(against)):
        cause = "an instance must be the first file" if Path(against).exists() else "there is no such file"
        raise InputError(f"{against}: {cause}; --against must be {others}")
    if arguments.certificate or arguments.method == "steps":
        flag = "--certificate" if arguments.certificate else "--method steps"
        raise InputError(f"{flag} needs a warehouse instance, and {path} states its own rows")
    if against != "relaxation":
        second = own_models.polyhedron(arguments, against)
        first = own_models.hull(arguments, source, path)
        return compare_polyhedra(first, _over(first.variables, second, against), (path, against))
    if isinstance(source, Polyhedron) or arguments.integrality == "relaxation":
        raise InputError(f"without integrality, {path} is its own relaxation; pass --integer, or name another file")
    first = own_models.hull(arguments, source, path)
    return compare_polyhedra(first, integer_hull(source, relaxation=True), (f"the hull of {path}", RELAXATION))


def _compare_instance(arguments: Namespace) -> Comparison:
    against, model = arguments.against, model_of(arguments)
    if not _names_a_file(against):
        return comparison.compare(instance_of(arguments), model, against, arguments.method)
    instance = instance_of(Namespace(**vars(arguments) | {"integrality": None}))  # that speaks of the other file
    other = _over(variable_names(instance, model), own_models.polyhedron(arguments, against), against)
    return comparison.compare(instance, model, other, arguments.method)


def compare(arguments: Namespace) -> Answer:
    protect_inputs(arguments.certificate, arguments.instance, arguments.against)
    result = (_compare_file if own_models.is_own(arguments.instance) else _compare_instance)(arguments)
    if arguments.certificate:
        write_certificate(result, arguments.certificate)
    return Answer(result.to_json, result.__repr__, 0 if result else 1)
