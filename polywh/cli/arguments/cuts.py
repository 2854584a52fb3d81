"""The options of cuts."""

import argparse

from polywh.cli.arguments.common import OR_MODEL, Command, add_model
from polywh.cli.arguments.prices import add_prices


def add_families(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--families", action="append", default=[], metavar="FILE", help="add your own families from this .toml or .py"
    )


def add_commands(command: Command) -> None:
    cuts = command(
        "cuts:cuts",
        "strengthen the LP relaxation, and measure the gap that each family closes",
        "my.toml --model IP2 -o strong.lp",
        OR_MODEL,
    )
    add_model(cuts, None, "the simplest that has the instance's fixed costs")
    cuts.add_argument(
        "--family",
        action="append",
        default=[],
        metavar="NAME",
        help="such as ramp, window, exact, or default for all the formulas; may be repeated, in the order of use",
    )
    add_families(cuts)
    cuts.add_argument("--together", action="store_true", help="skip the run of each family alone")
    cuts.add_argument("--all", action="store_true", help="list every cut")
    cuts.add_argument("-o", "--output", metavar="FILE", help="write the model with the cuts, as .lp or .mps")
    add_prices(cuts)
