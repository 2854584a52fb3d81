"""The one parser of users' text. It makes a tree, which other passes interpret; nothing is ever run as Python."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from polywh.errors import InputError
from polywh.exact import rational
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Range,
    Reciprocal,
    Sentence,
    Sum,
    Tree,
)

MAX_NESTING = 40
"""Of brackets, signs, powers and ranges together."""
KEYWORDS = ("for", "in", "or", "and", "not")
NAME = r"[A-Za-z][A-Za-z0-9_]*"

_RELATIONS = ("<=", ">=", "=", "<", ">", "!=")
_SPELLINGS = {"**": "^", "=<": "<=", "=>": ">=", "==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-"}
_SPELLINGS |= {"–": "-", "·": "*", "×": "*"}
_TOKEN = (
    r"(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<sign>\.\.|\*\*|[<>=!]=|=[<>]|[-+*/^(),<>=\[\]≤≥≠−–·×])|(?P<other>\S)"
)


class TextError(InputError):
    """A fault at a column of a text. `reading` adds the text."""

    def __init__(self, cause: object, column: int = 0) -> None:
        super().__init__(str(cause))
        self.column = column


def quoted(text: str, column: int = 0) -> str:
    """A user's text as the place of an error. A long one is cut to the part around the column."""
    start = max(0, min(column - 40, len(text) - 80))
    return repr("..." * bool(start) + text[start : start + 80] + "..." * (len(text) > start + 80))


@contextmanager
def reading(text: str) -> Iterator[None]:
    """Put the text, and the column where one is known, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        column = error.column if isinstance(error, TextError) else 0
        raise InputError(f"{quoted(text, column)}{f', column {column}' * bool(column)}: {error}") from None


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


@lru_cache(8)
def _pattern(odd_names: frozenset[str]) -> re.Pattern[str]:
    longest_first = "|".join(map(re.escape, sorted(odd_names, key=len, reverse=True)))
    return re.compile(rf"(?P<odd>{longest_first})(?![A-Za-z0-9_])|" * bool(odd_names) + _TOKEN)


def _tokens(text: str, names: Collection[str]) -> Iterator[_Token]:
    odd = frozenset(name for name in names if name in KEYWORDS or not re.fullmatch(NAME, name))
    for match in _pattern(odd).finditer(text):
        kind, word, column = str(match.lastgroup), match[0], match.start() + 1
        if kind == "other":
            raise TextError(f"unexpected {word!r}", column)
        if kind == "sign" or (kind == "name" and word in KEYWORDS):
            yield _Token("sign", _SPELLINGS.get(word, word), column)
        else:
            yield _Token("name" if kind == "odd" else kind, word, column)
    yield _Token("end", "", len(text.rstrip()) + 1)


class _Parser:
    """Recursive descent, with one method for each level of binding, the loosest first."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self.tokens, self.depth = list(_tokens(text, names))[::-1], 0

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def sees(self, *signs: str) -> bool:
        return self.next.kind == "sign" and self.next.text in signs

    def take(self, *signs: str) -> str:
        return self.tokens.pop().text if self.sees(*signs) else ""

    def complaint(self, expected: str = "") -> TextError:
        _, text, column = self.next
        if expected:
            return TextError(f"expected {expected}, " + (f"found {text!r}" if text else "but the text ends"), column)
        ends = not text or self.sees(*_RELATIONS)
        return TextError("the expression ends too early" if ends else f"unexpected {text!r}", column)

    def expect(self, sign: str, purpose: str = "") -> None:
        if not self.take(sign):
            raise self.complaint(f"{sign!r}{purpose}")

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TextError(f"the expression is nested too deeply; the limit is {MAX_NESTING} levels", self.next.column)

    def nested(self, level: Callable[[], Tree]) -> Tree:
        before = self.depth
        self.deeper()
        tree, self.depth = level(), before
        return tree

    def ranges(self) -> tuple[Range, ...]:
        found: list[Range] = []
        while self.take("for") or (found and self.take(",")):
            self.deeper()
            if self.next.kind != "name":
                raise self.complaint("an index, as in `for k in 1..T`")
            _, index, column = self.tokens.pop()
            self.expect("in")
            first = self.sum()
            self.expect("..", " between the ends of a range, as in 1..T")
            found.append(Range(index, first, self.sum(), column=column))
        return tuple(found)

    def condition(self, connective: str = "or") -> Tree:
        parts: list[Tree] = []
        while not parts or self.take(connective):
            parts.append(self.condition("and") if connective == "or" else self.comparison())
        return Logic(connective, tuple(parts), column=parts[0].column) if len(parts) > 1 else parts[0]

    def comparison(self) -> Tree:
        """a <= b <= c is two comparisons."""
        column = self.next.column
        if self.take("not"):
            return Logic("not", (self.nested(self.comparison),), column=column)
        left, links = self.sum(), []
        while relation := self.take(*_RELATIONS):
            links.append(Comparison(left, relation, left := self.sum(), column=column))
        return Logic("and", tuple(links), column=column) if len(links) > 1 else links[0] if links else left

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.sees("+", "-"):
            terms.append(self.product())
        return Add(tuple(terms), column=terms[0].column) if len(terms) > 1 else terms[0]

    def product(self) -> Tree:
        """A sign in front belongs to the whole product. Factors may stand side by side, as in 2x."""
        column, negative = self.next.column, self.take("+", "-") == "-"
        factors = [self.factor()]
        while (sign := self.take("*", "/")) or self.next.kind == "name" or self.sees("("):
            factor = self.factor()
            factors.append(Reciprocal(factor, column=factor.column) if sign == "/" else factor)
        product = Product(tuple(factors), column=factors[0].column) if len(factors) > 1 else factors[0]
        return Negative(product, column=column) if negative else product

    def factor(self) -> Tree:
        column = self.next.column
        if sign := self.take("+", "-"):
            operand = self.nested(self.factor)
            return Negative(operand, column=column) if sign == "-" else operand
        base = self.atom()
        return Power(base, self.nested(self.factor), column=column) if self.take("^") else base

    def atom(self) -> Tree:
        kind, text, column = self.next
        if self.take("("):
            inner = self.nested(self.condition)
            self.expect(")")
            return inner
        if kind not in ("number", "name"):
            raise self.complaint()
        self.tokens.pop()
        if kind == "number":
            try:
                return Number(rational(text), column=column)
            except InputError as error:
                raise TextError(error, column) from None
        if self.take("("):
            return self.nested(lambda: self.call(text, column))
        if not self.take("["):
            return Name(text, column=column)
        index = self.nested(self.sum)
        self.expect("]")
        return Name(text, index, column=column)

    def call(self, function: str, column: int) -> Tree:
        arguments = [self.condition()]
        if self.sees("for") and function != "sum":
            raise TextError(f"only sum takes a range, and not {function}", self.next.column)
        ranges = self.ranges()
        while self.take(","):
            arguments.append(self.condition())
        self.expect(")")
        return Sum(arguments[0], ranges, column=column) if ranges else Call(function, tuple(arguments), column=column)

    def end(self) -> None:
        if self.next.kind != "end":
            raise TextError(f"unexpected {self.next.text!r}", self.next.column)


def parse_expression(text: str) -> Tree:
    """A pay-off, an objective or a start value."""
    with reading(text):
        parser = _Parser(text, ())
        tree = parser.sum()
        parser.end()
    return tree


def parse_sentence(text: str, names: Collection[str] = ()) -> Sentence:
    """A row or a hypothesis. `names` may have some that the language cannot spell, such as flow(1,2).

    >>> parse_sentence("x[k] <= 2 for k in 1..T").ranges
    (Range(index='k', first=Number(value=1), last=Name(text='T', index=None)),)
    """
    with reading(text):
        parser = _Parser(text, names)
        sentence = Sentence(parser.condition(), parser.ranges())
        parser.end()
        if not isinstance(sentence.condition, Comparison | Logic):
            raise InputError("expected exactly one <= or >=")
    return replace(sentence, text=text)
