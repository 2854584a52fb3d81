"""The options of facets, inequality and separate."""

from polywh.cli.arguments.common import OR_POLYHEDRON, Command, add_certificate, add_integrality, add_model
from polywh.cli.arguments.cuts import add_families


def add_commands(command: Command) -> None:
    facets = command(
        "facets:facets",
        "find the facets and sort them into families",
        "my.toml --model P1 --family flow-cover --symbolic",
        OR_POLYHEDRON,
    )
    add_model(facets, "IP1")
    facets.add_argument("--all", action="store_true", help="list every facet; so does any filter")
    facets.add_argument("--family", action="append", metavar="NAME", help="only this family; may be repeated")
    facets.add_argument("--variables", metavar="NAMES", help="only facets that use all of these, such as x2,w")
    facets.add_argument("--periods", metavar="RANGE", help="only facets within these periods, such as 1..2 or 1,3")
    facets.add_argument(
        "--symbolic", action="store_true", help="coefficients as formulas in the data, tested on nearby instances"
    )
    facets.add_argument("--folded", action="store_true", help="merge the facets into rows with min and max")
    facets.add_argument("--latex", action="store_true", help="print the list as LaTeX")
    add_families(facets)

    inequality = command(
        "facets:inequality",
        "say whether an inequality is valid, and whether it is a facet",
        'my.toml "x1 <= (Us1 - s0)*w1 + y1"',
        OR_POLYHEDRON,
    )
    inequality.add_argument(
        "inequality",
        metavar="INEQUALITY",
        help="in the variables and the data, such as x2, s[t-1] or Us2; with min, max, sums and free indices",
    )
    separate = command(
        "facets:separate",
        "cut a point off, or write it as a combination of vertices",
        "my.toml point.json",
        OR_POLYHEDRON,
    )
    separate.add_argument("point", metavar="POINT.json", help='a value for each variable: {"x1": "1/2", ...}')
    for parser in (facets, inequality, separate):
        add_integrality(parser)
    for parser in (inequality, separate):
        add_model(parser, "IP1")
        add_certificate(parser)
