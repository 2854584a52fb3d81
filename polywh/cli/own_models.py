"""What the commands do with a polyhedron, LP or MPS file in place of an instance."""

import re
from argparse import Namespace

from polywh.cli.output import Answer, note
from polywh.errors import InputError, located
from polywh.examining.own_models import examine_polyhedron
from polywh.families.facets import Facet, Facets
from polywh.families.own_models import own_facets
from polywh.formats.exchange import is_polyhedron_file, read_own
from polywh.model.formulations import Formulation
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of


def source(arguments: Namespace, path: str) -> Polyhedron | Formulation:
    if getattr(arguments, "complementary", False) and path == arguments.instance:
        raise InputError(f"--complementary needs an instance, and {path} states its own rows")
    notes: list[str] = []
    found = read_own(path, notes, arguments.integrality == "integer")
    for each in notes:
        note(f"{path}: {each}")
    return found


def hull(arguments: Namespace, given: Polyhedron | Formulation, path: str) -> Polyhedron:
    with located(path):
        return hull_of(given, arguments.integrality == "relaxation")


def polyhedron(arguments: Namespace, path: str | None = None) -> Polyhedron:
    """The polyhedron that a file stands for, by default the command's first file."""
    path = path or arguments.instance
    return hull(arguments, source(arguments, path), path)


def facets(arguments: Namespace) -> Facets:
    given = source(arguments, arguments.instance)
    with located(arguments.instance):
        timeless = [name for name in given.variables if not re.fullmatch(r".\d+(_.*)?", name)]
        if arguments.periods and timeless:
            raise InputError(f"--periods needs names such as x2, a letter and a period, but there is {timeless[0]}")
        return own_facets(given, arguments.instance, arguments.integrality == "relaxation")


def remark(arguments: Namespace, facet: Facet) -> str:
    """A family says whether a model has the row already; a polyhedron has no model."""
    return "" if is_polyhedron_file(arguments.instance) and arguments.integrality != "integer" else facet.family


def inequality(arguments: Namespace) -> Answer:
    if arguments.certificate:
        raise InputError(f"a certificate needs an instance, and {arguments.instance} is none")
    result = examine_polyhedron(polyhedron(arguments), arguments.inequality, arguments.instance)
    return Answer(result.to_json, result.__repr__, 0 if result.valid else 1)
