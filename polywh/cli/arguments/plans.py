"""The options of solve."""

from polywh.cli.arguments.common import OR_MODEL, Command, add_certificate, add_model
from polywh.cli.arguments.prices import add_prices


def add_commands(command: Command) -> None:
    solve = command(
        "plans:solve",
        "find an exactly optimal plan",
        "battery.toml --model IP2 --prices 2022.csv -o plan.csv",
        OR_MODEL,
    )
    add_model(solve, None, "the first of LP0, IP1 and IP3 that has all the instance's fixed costs")
    solve.add_argument(
        "--method",
        choices=["values", "network", "window"],
        help="value functions (default; `window` is the same), or the paper's longest path (default with a pay-off)",
    )
    solve.add_argument(
        "--gap", metavar="G", help="accept a plan within G of an exact bound: an amount, or a share such as 0.1%%"
    )
    solve.add_argument("-o", "--output", metavar="FILE", help="write the plan as CSV")
    add_certificate(solve)
    add_prices(solve)
