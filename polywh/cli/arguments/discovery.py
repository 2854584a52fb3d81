"""The options of discover."""

from polywh.cli.arguments.common import OR_MODEL, Command, add_model, count


def add_commands(command: Command) -> None:
    discover = command(
        "discovery:discover",
        "find families of facets, and prove them for every T",
        "lot-sizing -o found.toml",
        OR_MODEL,
    )
    add_model(discover, "IP1")
    discover.add_argument(
        "--max-T",
        type=count,
        metavar="N",
        help="the longest horizon whose facets may be listed (default: by their cost)",
    )
    discover.add_argument("--latex", action="store_true", help="print the families as LaTeX")
    discover.add_argument("-o", "--output", metavar="FOUND.toml", help="write the families, for --families")
