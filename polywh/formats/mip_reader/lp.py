"""The grammar of CPLEX's LP format, with the rows of two sides that JuMP writes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from math import inf

from polywh.errors import InputError, located
from polywh.exact import Rational
from polywh.formats.mip_reader.draft import UNSUPPORTED, Column, Constraint, Draft
from polywh.formats.mip_reader.lp_words import TYPESET, Section, Token, Words
from polywh.formats.mip_reader.numbers import INFINITY, End, some
from polywh.runtime.limits import checkpoint

_END = Token("end", "", 0)
_BRACKETS = "the LP format has no brackets; multiply them out"
_CAUSES = {
    "(": _BRACKETS,
    ")": _BRACKETS,
    "/": "the LP format has no division; multiply the row, or write a decimal coefficient",
    "*": "the LP format has no products; write a coefficient as in 3 x",
    **dict.fromkeys(TYPESET, "the LP format has no typeset signs; write -, <= and >="),
    "[": UNSUPPORTED["quadratic"],
    "^": UNSUPPORTED["quadratic"],
    "->": UNSUPPORTED["indicator"],
}


def _ends(relation: str, value: End) -> tuple[End | None, End | None]:
    """The lower and the upper end that `... relation value` states."""
    return None if "<" in relation else value, None if ">" in relation else value


def _mirrored(relation: str) -> str:
    return relation.translate(str.maketrans("<>", "><"))


class _Parser:
    """Reads one section. `next` is the token to be taken, and `after` the one behind it."""

    def __init__(self, draft: Draft, tokens: Iterator[Token]) -> None:
        self.draft, self.tokens, self.line = draft, tokens, 0
        self.next, self.after = next(tokens, _END), next(tokens, _END)

    def take(self) -> str:
        taken, self.next, self.after = self.next, self.after, next(self.tokens, _END)
        self.line = taken.line
        return taken.text

    def error(self, cause: str) -> InputError:
        """A symbol that the format lacks is the likelier cause."""
        is_sos = self.next.kind == "colon" and self.after.kind == "colon"
        return InputError(UNSUPPORTED["sos"] if is_sos else _CAUSES.get(self.next.text, cause))

    def expect(self, kind: str, what: str) -> str:
        if self.next.kind != kind:
            raise self.error(f"expected {what}, found {repr(self.next.text) if self.next.text else 'no more'}")
        return self.take()

    @property
    def at_label(self) -> bool:
        return self.after.kind == "colon" and self.next.kind in ("name", "number")

    def label(self) -> str | None:
        if not self.at_label:
            return None
        label, _ = self.take(), self.take()
        return label

    def sign(self) -> int:
        sign = 1
        while self.next.kind == "sign":
            sign *= -1 if self.take() == "-" else 1
        return sign

    def value(self) -> End:
        sign = self.sign()
        is_infinite = INFINITY.fullmatch(self.next.text)
        word = self.take() if is_infinite else self.expect("number", "a number, as all variables stand on the left")
        return sign * self.draft.numbers.end(word)

    def expression(self, number: Callable[[str], Rational]) -> tuple[dict[str, Rational], list[Rational]]:
        """The terms, and the constants."""
        terms, constants = dict[str, Rational](), list[Rational]()
        while self.next.kind == "sign" or not (terms or constants or self.next.kind in ("relation", "end")):
            weight, has_number = self.sign(), self.next.kind == "number"
            size = number(self.take()) if has_number else 1
            value = size if weight > 0 else -size
            if has_number and (self.next.kind != "name" or self.at_label):
                constants.append(value)
            else:
                self.draft.column(name := self.expect("name", "a variable"))
                terms[name] = terms[name] + value if name in terms else value
        return terms, constants

    def objective(self) -> None:
        self.label()
        self.draft.objective, constants = self.expression(self.draft.numbers.as_written)
        self.draft.offset = sum(constants)
        self.expect("end", "+, - or Subject To")

    def is_value(self, token: Token) -> bool:
        return token.kind == "number" or (token.text not in self.draft.columns and bool(INFINITY.fullmatch(token.text)))

    def left_end(self) -> tuple[str, End] | None:
        """Of `3 <= ...`: the relation as it reads from the right, and the number."""
        if self.next.kind == "sign" and self.is_value(self.after):  # to see the token behind the number
            sign = self.take()
            self.next = Token("number", sign + self.next.text, self.line)
        if self.is_value(self.next) and self.after.kind == "relation":
            value = self.draft.numbers.end(self.take())
            return _mirrored(self.take()), value
        return None

    def sides(self, left: tuple[str, End] | None) -> tuple[End | None, End | None]:
        """The ends, once what stands between them is read."""
        if left and self.next.kind != "relation":
            return _ends(*left)
        relation = self.expect("relation", "+, -, <=, >= or =; a name has no blanks")
        ends = _ends(relation, self.value())
        if not left:
            return ends
        if {"<", ">"} - {*left[0], *relation}:
            raise InputError("with two sides, both must be <= or both >=")
        return (left[1], ends[1]) if "<" in relation else (ends[0], left[1])

    def row(self) -> None:
        label = self.label() or f"row{len(self.draft.constraints) + 1}"
        left = self.left_end()
        terms, constants = self.expression(self.draft.numbers.meant)
        if terms and any(constants) and self.next.text not in _CAUSES:
            raise InputError("a constant beside the variables, which solvers read differently; move it to the right")
        lower, upper = self.sides(left)
        lower, upper = -inf if lower is None else lower, inf if upper is None else upper
        self.draft.constraints.append(Constraint(label, lower - sum(constants), upper - sum(constants), terms))
        if self.next.line == self.line and not self.at_label:
            raise self.error(f"{self.next.text!r} follows the right-hand side, which must be one number")

    def bound(self) -> None:
        left = self.left_end()
        column = self.draft.column(self.expect("name", "a bound such as 0 <= x <= 1"))
        if not left and self.next.text.lower() == "free":
            self.take()
            column.bound(lower=-inf)  # CBC, Gurobi and SCIP keep an upper bound
        else:
            column.bound(*self.sides(left))

    def listed(self) -> Column:
        return self.draft.column(self.expect("name", "a variable"))

    def integer(self) -> None:
        self.listed().is_integer = True

    def binary(self) -> None:
        self.listed().is_binary = True

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error).startswith("line "):
                raise
            raise InputError(f"line {self.line or self.next.line}: {error}") from None


_STATEMENTS = {
    "maximize": _Parser.objective,
    "minimize": _Parser.objective,
    "rows": _Parser.row,
    "bounds": _Parser.bound,
    "integers": _Parser.integer,
    "binaries": _Parser.binary,
}


def _read_section(draft: Draft, words: Words, section: Section) -> None:
    first, line = section.lines[0]
    with located(f"line {first}"):
        if section.kind == "end":
            raise InputError("text after `End`, which solvers ignore; move or delete it")
        if section.kind in UNSUPPORTED or line == ["multi-objectives"]:
            raise InputError(UNSUPPORTED.get(section.kind, UNSUPPORTED["objective"]))
    parser = _Parser(draft, words.tokens(section))
    with parser.locating():
        while parser.next is not _END:
            checkpoint()
            parser.line = parser.next.line
            _STATEMENTS[section.kind](parser)


def _outline(name: str) -> tuple[str, ...]:
    """Names with another first letter or other numbers are no misspellings of each other."""
    return name[0].lower(), *re.findall(r"\d+", name)


def _require_no_slip(draft: Draft, idle: list[str]) -> None:
    """A name in no row most likely was meant for a heading, or for a variable that is used but not declared."""
    undeclared = defaultdict[tuple[str, ...], dict[str, str]](dict)
    for name in (*(name for name, column in draft.columns.items() if column == Column()), "Binaries", "Generals"):
        undeclared[_outline(name)][name.lower()] = name
    for name in idle:
        if (first := re.split("[,;]", name)[0]) != name and (not first or first in draft.columns):
            raise InputError(f"{name} is in no row; blanks part the names in a list, not commas or semicolons")
        alike = undeclared[_outline(name)]
        if near := get_close_matches(name.lower(), alike, n=1, cutoff=0.7):
            advice = "If not, put it in the objective, times 0"
            raise InputError(f"{name} is in no row; did you mean {alike[near[0]]}? {advice}")


def read_lp(text: str, exact: bool) -> Draft:
    draft, words = Draft(exact), Words(text)
    draft.maximizes = words.sections[0].kind == "maximize"
    if sum(section.kind in ("maximize", "minimize") for section in words.sections) > 1:
        raise InputError(UNSUPPORTED["objective"])
    for section in words.sections:
        if section.lines:
            _read_section(draft, words, section)
    used = {name for constraint in draft.constraints for name in constraint.terms}
    if idle := [name for name in draft.columns if name not in used and name not in draft.objective]:
        if not words.is_spaced:  # programs do not misspell
            _require_no_slip(draft, idle)
        draft.remarks.append(f"{some(idle)} {'is' if len(idle) == 1 else 'are'} in no row")
    if words.odd_names:
        draft.remarks.append(f"took {some(words.odd_names)} for names, as the file's writer puts blanks around them")
    return draft
