"""The options of vertices, levels and compare."""

from polywh.cli.arguments.common import (
    INSTANCE,
    OR_POLYHEDRON,
    Command,
    add_certificate,
    add_integrality,
    add_model,
    add_seed,
    count,
)


def add_commands(command: Command) -> None:
    vertices = command(
        "geometry:vertices",
        "list, count or sample the vertices of a model's polytope",
        "my.toml --model P1 --count",
        OR_POLYHEDRON,
    )
    add_model(vertices, "LP0")
    vertices.add_argument(
        "--method",
        choices=["critical", "cdd", "normaliz"],
        help="by the theory (default), or from the rows by an engine",
    )
    choice = vertices.add_mutually_exclusive_group()
    choice.add_argument("--count", action="store_true", help="only count them")
    choice.add_argument("--random", type=count, metavar="N", help="draw N of them uniformly")
    vertices.add_argument("-o", "--output", metavar="FILE", help="write them as .csv, .tsv, .json, .ext or .poi")
    add_seed(vertices)
    add_integrality(vertices)

    levels = command("geometry:levels", "show the sets S_t of stock levels", "my.toml --tight", INSTANCE)
    levels.add_argument("--tight", action="store_true", help="only the levels that vertices really take")
    add_model(levels, "IP4", "IP4; the model matters with lower bounds, and complementarity with --tight")

    compare = command(
        "geometry:compare",
        "compare a model's polytope with its extended formulation, or another",
        "my.toml --model P2 --against relaxation",
        OR_POLYHEDRON,
    )
    add_model(compare, "IP1")
    compare.add_argument(
        "--against",
        default="extended",
        metavar="WHAT",
        help="extended (default), relaxation, or a model, polyhedron, LP or MPS file",
    )
    compare.add_argument(
        "--method",
        choices=["auto", "steps", "certificate", "elimination"],
        default="auto",
        help="steps works at any horizon; certificate lists the hull, and elimination also projects with cddlib",
    )
    add_certificate(compare)
    add_integrality(compare)
