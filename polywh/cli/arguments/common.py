"""Options that several commands share."""

import argparse
from collections.abc import Callable
from typing import Any

Command = Callable[..., argparse.ArgumentParser]
"""Declares a command from its handler ("module:function"), a summary, an example, and the help on its INSTANCE."""

_MODELS = "LP0/P0, IP1/P1, IP2/P2, IP3/P3, IP4/P4, LP5/P5 or IP5"
INSTANCE = "an instance file, .toml or .json"
OR_MODEL = f"{INSTANCE}; or a model file, or the name of an example such as lot-sizing"
OR_POLYHEDRON = f"{OR_MODEL}; or a polyhedron, .ine, .ext, .ieq or .poi; or .lp or .mps"


class Default(str):
    """An option's value that the user did not type."""


def positive(kind: Callable[[str], Any]) -> Callable[[str], Any]:
    def positive_number(text: str) -> Any:
        try:
            if (value := kind(text)) > 0:
                return value
        except (ValueError, OverflowError):
            pass
        raise argparse.ArgumentTypeError(f"expected a positive number, found {text!r}")

    return positive_number


count = positive(lambda text: int(float(text)) if "e" in text else int(text))


def add_model(parser: argparse.ArgumentParser, default: str | None, shown: str = "%(default)s") -> None:
    parser.add_argument(
        "--model", default=default and Default(default), metavar="M", help=f"{_MODELS} (default: {shown})"
    )
    parser.add_argument("--complementary", action="store_true", help="add x_t*y_t = 0 to the model")


def add_integrality(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_argument_group("polyhedron, LP and MPS files").add_mutually_exclusive_group()
    for name, summary in (("integer", "take every variable as an integer"), ("relaxation", "ignore integrality")):
        choice.add_argument(f"--{name}", dest="integrality", action="store_const", const=name, help=summary)


def add_claims(parser: argparse.ArgumentParser, by_id: bool = True) -> None:
    if by_id:
        parser.add_argument("--claim", action="append", metavar="ID", help="only this claim; may be repeated")
    parser.add_argument(
        "--claims", action="append", default=[], metavar="FILE.py", help="run your own claims from this file"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)")


def add_certificate(parser: argparse.ArgumentParser, more: str = "") -> None:
    parser.add_argument("--certificate", metavar="OUT", help=f"save the evidence as JSON, for `polywh recheck`{more}")
