"""The commands and their options. This package imports nothing heavy, so that `--help` is instant."""

import argparse
import textwrap
from typing import Any, NoReturn

from polywh import __version__
from polywh.cli.arguments import checking, cuts, discovery, facets, figures, files, geometry, plans, proving
from polywh.cli.arguments.common import count, positive

_USES = {
    "verifying theorems": ("verify", "prove", "falsify", "compare", "sweep", "recheck"),
    "exploring facets": ("discover", "facets", "inequality", "separate", "vertices", "levels"),
    "working with solvers": ("solve", "cuts", "export", "convert"),
    "drawing figures": ("figure", "report"),
}
_AT_A_HORIZON = (
    "vertices",
    "levels",
    "compare",
    "facets",
    "inequality",
    "separate",
    "cuts",
    "solve",
    "export",
    "figure",
)
_CLOSING = """Start with `polywh verify`, or `polywh discover lot-sizing`.
`polywh COMMAND --help` lists a command's options.

exit status:
  0  done, or every claim came out as recorded
  1  something is false: a claim, a row, a certificate; or no plan is feasible
  2  bad input
  3  undecided: a limit was reached, a solver gave up or an engine crashed"""


def _overview(summaries: dict[str, str]) -> str:
    def line(name: str) -> str:
        return textwrap.fill(summaries[name], 79, initial_indent=f"  {name:<12}", subsequent_indent=" " * 14)

    return "\n\n".join("\n".join([f"{use}:", *map(line, names)]) for use, names in _USES.items())


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from polywh.polyhedra.engines import engine_versions
        from polywh.proofs.solvers import solver_versions

        tools = engine_versions() | solver_versions()
        print(f"polywh {__version__}", *(f"{name}: {source}" for name, source in tools.items()), sep="\n")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    top = _Parser("polywh", "polywh COMMAND ...", epilog=_CLOSING, formatter_class=argparse.RawDescriptionHelpFormatter)
    top.add_argument("--version", action=_Version, nargs=0, help="show the versions of polywh and its engines")
    commands = top.add_subparsers(prog="polywh", metavar="COMMAND", required=True, help=argparse.SUPPRESS)
    summaries: dict[str, str] = {}

    def command(handler: str, summary: str, example: str, source: str | None = None) -> argparse.ArgumentParser:
        name = handler.partition(":")[2]
        summaries[name] = summary
        parser = commands.add_parser(
            name,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example: polywh {name} {example}",
        )
        parser.set_defaults(handler=handler)
        if source:
            parser.add_argument("instance", metavar="INSTANCE", help=source)
        if name in _AT_A_HORIZON:
            parser.add_argument(
                "--T", type=count, metavar="N", help="the horizon; the file's lists are cut or repeated"
            )
        group = parser.add_argument_group("output and limits")
        group.add_argument("--json", action="store_true", help="print one JSON object, with exact strings for numbers")
        group.add_argument("--time-limit", type=positive(float), metavar="SECONDS", help="give up after this long")
        group.add_argument("--max-size", type=count, metavar="N", help="replace the size limit that a refusal names")
        return parser

    for module in (checking, proving, geometry, facets, discovery, cuts, plans, files, figures):
        module.add_commands(command)
    purpose = "An exact polyhedral workbench for the warehouse problem, and your own\nmodels over T periods."
    top.description = f"{purpose}\n\n{_overview(summaries)}"
    return top
