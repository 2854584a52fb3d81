"""Arithmetic typed by users. The text is parsed into a tree and interpreted; it is never run as Python."""

import re
from dataclasses import dataclass
from fractions import Fraction

from polywh.errors import InputError
from polywh.exact import fraction

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[A-Za-z]\w*)|(\*\*|[-+*/^(),]))", re.ASCII
)
_TYPOGRAPHY = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "·": "*", "×": "*", "\u00a0": " "})


@dataclass(frozen=True)
class Call:
    """An operator or a function, applied. Sums and products take any number of arguments."""

    name: str
    arguments: tuple["Tree", ...]


Tree = Fraction | str | Call


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = []
        position, text = 0, text.translate(_TYPOGRAPHY).rstrip()
        while position < len(text):
            match = _TOKEN.match(text, position)
            if not match:
                raise InputError(f"unexpected {text[position:].lstrip()[0]!r}")
            self.tokens.append(match.group().strip().replace("**", "^"))
            position = match.end()
        self.tokens.append("")
        self.tokens.reverse()

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def complaint(self) -> InputError:
        return InputError(f"unexpected {self.tokens[-1]!r}" if self.tokens[-1] else "the expression ends too early")

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product())
        return Call("+", tuple(terms))

    def product(self) -> Tree:
        factors = [self.factor()]
        while (sign := self.take("*", "/")) or self.tokens[-1][:1].isalpha() or self.tokens[-1] == "(":
            factors.append(Call("/", (self.factor(),)) if sign == "/" else self.factor())
        return Call("*", tuple(factors))

    def factor(self) -> Tree:
        if sign := self.take("+", "-"):
            return Call("*", (Fraction(f"{sign}1"), self.factor()))
        base = self.atom()
        return Call("^", (base, self.factor())) if self.take("^") else base

    def atom(self) -> Tree:
        token = self.tokens[-1]
        if token[:1].isdigit() or token[:1] == ".":
            return fraction(self.tokens.pop())
        name = self.tokens.pop() if token[:1].isalpha() else ""
        if not self.take("("):
            if not name:
                raise self.complaint()
            return name
        arguments = [self.sum()]
        while name and self.take(","):
            arguments.append(self.sum())
        if not self.take(")"):
            raise self.complaint()
        return Call(name or "+", tuple(arguments))


def parse_tree(text: str) -> Tree:
    parser = _Parser(text)
    try:
        tree = parser.sum()
    except RecursionError:
        raise InputError("the expression is nested too deeply") from None
    if parser.tokens != [""]:
        raise parser.complaint()
    return tree


def quoted(text: str) -> str:
    """A user's text as the place of an error."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def parse_sides(text: str) -> tuple[Tree, str, Tree]:
    """The two sides of a comparison, and between them one of <=, >=, =, < and >."""
    parts = re.split(r"(<=|>=|=<|=>|==|=|<|>)", text.translate(_TYPOGRAPHY))
    if len(parts) != 3:
        raise InputError("expected exactly one <= or >=")
    return parse_tree(parts[0]), {"=<": "<=", "=>": ">=", "==": "="}.get(parts[1], parts[1]), parse_tree(parts[2])


def parse_relation(text: str) -> tuple[Tree, bool]:
    """A row as an expression that is at most 0, and whether it must equal 0."""
    left, relation, right = parse_sides(text)
    if relation in ("<", ">"):
        raise InputError("expected exactly one <= or >=")
    sign = Fraction(-1 if relation == ">=" else 1)
    return Call("+", (Call("*", (sign, left)), Call("*", (-sign, right)))), relation == "="
