"""What a variable means. Rows and points use its name; code that needs more looks the name up."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

Role = Literal["purchase", "sale", "stock", "amount", "indicator"]
"""The first three are the warehouse's. Other continuous variables are amounts, and all 0/1 variables indicators."""


class Variable(NamedTuple):
    """`stem` in `period`. The `tail` follows the period in the name, and tells the warehouse's vendors apart.

    >>> Variable("x", 3, "purchase", "_2").name, Variable("level", 1, "amount").at(4).name
    ('x3_2', 'level4')
    """

    stem: str
    period: int
    role: Role
    tail: str = ""

    @property
    def name(self) -> str:
        return f"{self.stem}{self.period}{self.tail}"

    @property
    def series(self) -> str:
        """What the variables of all periods share, as a row writes it before the index: x, or x_2."""
        is_parted = self.stem.endswith("_") and self.stem[-2].isdigit()  # x2[3] is x2_3
        return (self.stem[:-1] if is_parted else self.stem) + self.tail

    @property
    def is_indicator(self) -> bool:
        return self.role == "indicator"

    @property
    def is_flow(self) -> bool:
        return self.role in ("purchase", "sale")

    def at(self, period: int) -> "Variable":
        return Variable(self.stem, period, self.role, self.tail)


Meanings = Mapping[str, Variable]
"""A model's variables by name, in the model's order."""


def by_name(variables: Iterable[Variable]) -> Meanings:
    return {each.name: each for each in variables}


def by_series(meanings: Meanings) -> dict[str, list[str]]:
    """The names of x, of y and so on, each by period."""
    found: dict[str, list[str]] = {}
    for name, each in meanings.items():
        found.setdefault(each.series, []).append(name)
    return found


def guessed(names: Iterable[str]) -> Meanings:
    """For a file of another program, whose names are all there is to go by: a letter and a period, as in x2."""
    matches = ((name, re.fullmatch(r"(.)(\d+)(_.*)?", name)) for name in names)
    return {name: Variable(match[1], int(match[2]), "amount", match[3] or "") for name, match in matches if match}
