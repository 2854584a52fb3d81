"""The options of export and convert."""

from polywh.cli.arguments.common import OR_MODEL, OR_POLYHEDRON, Command, add_integrality, add_model
from polywh.cli.arguments.cuts import add_families
from polywh.cli.arguments.prices import add_prices


def add_commands(command: Command) -> None:
    export = command(
        "files:export",
        "write a model or its extended formulation for another program",
        "my.toml --model IP2 -o model.lp",
        OR_MODEL,
    )
    add_model(export, "IP1")
    export.add_argument("--extended", action="store_true", help="the extended formulation, rows (i)-(vii)")
    export.add_argument("--relaxation", action="store_true", help="without integrality and complementarity")
    export.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help=".lp or .mps for the problem; .ine, .ext, .ieq or .poi for its polytope; .toml for a model file",
    )
    add_families(export)
    add_prices(export)

    convert = command(
        "files:convert",
        "write a polyhedron or a model's integer hull as a polyhedron file, or convert an instance file",
        "cube.ine square.poi --project x1,x2",
    )
    convert.add_argument("instance", metavar="IN", help=OR_POLYHEDRON)
    convert.add_argument("output", metavar="OUT")
    convert.add_argument("--project", metavar="NAMES", help="keep only these variables, such as x1,x2")
    add_integrality(convert)
