"""What the commands do with a model file, or a polyhedron, LP or MPS file, in place of an instance."""

from argparse import Namespace

from polywh.cli.families import families_in, running
from polywh.cli.inputs import period_model_of
from polywh.cli.output import note
from polywh.errors import InputError, located
from polywh.families.facets import Facet, Facets
from polywh.families.own_models import Own, own_facets
from polywh.formats import exchange
from polywh.formats.exchange import is_polyhedron_file, read_own
from polywh.formats.models import is_model_file, read_period_model
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of


def is_own(path: str) -> bool:
    """Whether the file states its own rows."""
    return exchange.is_own_file(path) or is_model_file(path)


def source(arguments: Namespace, path: str) -> Own:
    is_first = path == arguments.instance
    if is_model_file(path):
        if arguments.integrality == "integer":
            raise InputError(f"--integer goes with a polyhedron, LP or MPS file, and {path} is a model file")
        horizon = {"T": arguments.T} if getattr(arguments, "T", None) else {}
        return period_model_of(arguments) if is_first else read_period_model(path).with_data(**horizon)
    for flag in ("complementary", "T") if is_first else ():
        if getattr(arguments, flag, None):
            raise InputError(f"--{flag} needs an instance, and {path} states its own rows")
    notes: list[str] = []
    found = read_own(path, notes, arguments.integrality == "integer")
    for each in notes:
        note(f"{path}: {each}")
    return found


def hull(arguments: Namespace, given: Own, path: str) -> Polyhedron:
    with located(path):
        return hull_of(given, arguments.integrality == "relaxation")


def polyhedron(arguments: Namespace, path: str | None = None) -> Polyhedron:
    """The polyhedron that a file stands for, by default the command's first file."""
    path = path or arguments.instance
    return hull(arguments, source(arguments, path), path)


def solid(arguments: Namespace) -> Own:
    """The first file as `examine` and `separate` take it. A model file stays one, since rows may use its names."""
    given = source(arguments, arguments.instance)
    if not isinstance(given, PeriodModel):
        return hull(arguments, given, arguments.instance)
    if arguments.integrality:
        raise InputError("--relaxation does not go with a model file here; `export --relaxation` writes its rows")
    return given


def facets(arguments: Namespace) -> Facets:
    given = source(arguments, arguments.instance)
    if not isinstance(given, PeriodModel) and (arguments.folded or arguments.families):
        raise InputError(f"--{'folded' if arguments.folded else 'families'} needs an instance or a model file")
    kinds = families_in(arguments.families)
    with running(arguments.families), located(arguments.instance):
        found = own_facets(given, arguments.instance, arguments.integrality == "relaxation", kinds)
        timeless = [name for name in found.variables if name not in found.meanings]
        if arguments.periods and timeless:
            raise InputError(f"--periods needs names such as x2, a letter and a period, but there is {timeless[0]}")
    return found


def remark(arguments: Namespace, facet: Facet) -> str:
    """A family says whether a model has the row already; a polyhedron has no model."""
    return "" if is_polyhedron_file(arguments.instance) and arguments.integrality != "integer" else facet.family
