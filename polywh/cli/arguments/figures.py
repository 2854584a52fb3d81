"""The options of figure."""

from polywh.cli.arguments.common import OR_MODEL, Command, add_model, count, positive
from polywh.cli.arguments.prices import add_prices

FIGURE_KINDS = (
    "flow",
    "split",
    "trajectory",
    "levels",
    "network",
    "projection",
    "growth",
    "plan",
    "region",
    "value",
    "gap",
    "blocks",
)


def add_commands(command: Command) -> None:
    figure = command("figures:figure", "draw a figure", "network my.toml --model IP2 -o network.pdf")
    figure.add_argument("kind", choices=FIGURE_KINDS, metavar="KIND", help=", ".join(FIGURE_KINDS))
    # With nargs="?", argparse would take an INSTANCE that follows an option for missing.
    figure.add_argument("instance", metavar="INSTANCE", help=f"{OR_MODEL}; --symbolic needs none").required = False
    figure.add_argument(
        "-o", "--output", required=True, metavar="FILE", help=".pdf, .svg or .png; .tex or .tikz for TikZ"
    )
    add_model(figure, None, "that of `solve` where the objective is drawn, and for levels; LP0 if --symbolic; else IP1")
    figure.add_argument(
        "--width", type=positive(float), metavar="INCHES", help="default: 3.4, or 4.7 if that is needed"
    )
    figure.add_argument("--note", metavar="TEXT", help="a line of your own below the figure, as plain text")
    own = figure.add_argument_group("options of single kinds")
    own.add_argument("--symbolic", action="store_true", default=None, help="flow, split: symbols in place of numbers")
    own.add_argument(
        "--point", metavar="POINT.json", help="trajectory: this point (default: an optimal or random vertex)"
    )
    own.add_argument("--seed", type=int, metavar="N", help="trajectory: of the random vertex (default: 0)")
    own.add_argument(
        "--variables",
        metavar="NAMES",
        help="projection: two or three, such as x2,w2; region: two parameters, such as s0,Uy2; "
        "plan of a model file: its panels, such as d,x,y",
    )
    own.add_argument("--view", metavar="AZIMUTH,ELEVATION", help="projection to three variables: in degrees")
    own.add_argument("--per-day", type=count, metavar="N", help="plan: the periods in a day; 1 draws one time line")
    own.add_argument("--row", metavar="TEXT", help="region, value, blocks: an inequality, such as 'y2 <= s0*z2'")
    own.add_argument("--up-to", metavar="X,Y", help="region: where the two axes end")
    own.add_argument("--after", metavar="PERIODS", help="value: after these periods, such as 1..3,24 (default: last 6)")
    own.add_argument("--discovery", action="store_true", default=None, help="growth: facets against their families")
    own.add_argument("--max-T", type=count, metavar="N", help="growth --discovery, blocks: as for `discover`")
    own.add_argument(
        "--family",
        action="append",
        metavar="NAME",
        help="gap: as for `cuts`, and may be repeated; blocks: a number from the list of `discover` (default: 1)",
    )
    own.add_argument("--families", action="append", metavar="FILE", help="gap: add your own families from this file")
    add_prices(figure)
