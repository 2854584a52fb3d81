"""An LP file as sections of tokens.

The format forbids signs in a name, and keywords as names, but programs write whatever their users chose. So `a-b`
may be a name or a difference, and `gen` a name or a heading. The rest of the file decides, or it is refused.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from polywh.errors import InputError, located
from polywh.formats.mip_reader.numbers import INFINITY, UNSIGNED

_HEADINGS = {
    "maximize": "max(?:imi[sz]e|imum)?",
    "minimize": "min(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to:?|such\s+that:?|s\.?t\.?|lazy\s+constraints|user\s+cuts",
    "bounds": "bounds?",
    "general": r"gen(?:eral)?\s+constr(?:aint)?s?|gencons",
    "integers": "gen(?:erals?)?|int(?:egers?)?",
    "binaries": "bin(?:ary|aries)?",
    "semi": "semi(?:s|-?continuous)?",
    "sos": "sos",
    "objective": "pwlobj",
    "end": "end",
}
_HEADING = re.compile(
    rf"\s*(?:{'|'.join(f'(?P<{key}>{words})' for key, words in _HEADINGS.items())})(?!\S)(?!\s*[<>=:]|\s+free\s*$)",
    re.I,
)
_STARTS_WITH_TERM = re.compile(r"\s*\S+\s+(?:[<>=]|[+-]\s|free\b)")
_SPACED_BY = re.compile(
    r"^\\ (?:LP format - for model browsing|SCIP STATISTICS|File written by HiGHS)|\A\\\* Problem: "
    r"|\A\\\* \S+ \*\\\n(?:Min|Max)imize\n\S+: ",
    re.M,
)
"""How Gurobi, SCIP, HiGHS, GLPK and PuLP begin a file. They put blanks around every name."""

TYPESET = "−–—≤≥×·"
_LETTER = rf"[^\s+\-*/^<>=:()\[\]{TYPESET}]"
_INDEX = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_ARGUMENTS = r"\((?:[^\s()]|\((?:[^\s()]|\([^\s()]*\))*\))*\)"
_WORD = re.compile(rf"(?:(?<=[^\s+\-\[\d]){_INDEX}|(?<=\w\d){_INDEX}|\S)+")
_TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED})|(?P<other>->)|(?P<sign>[+-])|(?P<relation>[<>]=?|=[<>=]?)|(?P<colon>:)"
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|{_INDEX}|{_ARGUMENTS})*)|(?P<symbol>\S)"
)
_VALUE = re.compile(rf"[+-]?{UNSIGNED}|{INFINITY.pattern}", re.I)
_RELATION = re.compile("[<>]=?|=[<>=]?")


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Section(NamedTuple):
    kind: str
    lines: list[tuple[int, list[str]]]  # the number of each, and its words


def _style(line: str) -> tuple[int, bool, bool]:
    """The indentation, and whether the first word is in lower or in upper case."""
    return len(line) - len(line.lstrip()), line.split()[0].islower(), line.split()[0].isupper()


def _is_variable(line: str, before: str, heading: str, section: str) -> bool:
    """Of a line that starts with a keyword that is a variable too. The lines `before` and `heading` show the style."""
    if _style(line)[0] > _style(heading)[0] or _style(line)[1:] != _style(heading)[1:]:
        return True
    if section in ("integers", "binaries") and _style(before)[0] <= _style(line)[0]:
        raise InputError(f"{line.split()[0]} may be a variable or a heading; indent the variables")
    return False


def _sections(text: str) -> list[Section]:
    lines = [(number, line.partition("\\")[0]) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line.strip()]
    mentioned = {word for _, line in lines for word in line.split()[not _STARTS_WITH_TERM.match(line) :]}
    sections, last = list[Section](), ""
    for (_, before), (number, line) in pairwise([(0, ""), *lines]):
        heading = _HEADING.match(line)
        if heading and last and heading[0].strip() in mentioned and number != lines[-1][0]:
            with located(f"line {number}"):
                heading = None if _is_variable(line, before, last, sections[-1].kind) else heading
        if heading:
            sections.append(Section(heading.lastgroup or "", []))
            last, line = line, line[heading.end() :]
        elif not sections:
            raise InputError(f"line {number}: expected Minimize or Maximize, as in CPLEX's LP format")
        if words := _WORD.findall(line) if "[" in line else line.split():
            sections[-1].lines.append((number, words))
    if not sections or sections[-1].kind != "end":
        raise InputError("`End` is not the last line, so the file may be cut short")
    return sections


def _declared(section: Section) -> Iterator[str]:
    """The words that stand where only a name can."""
    for _, words in section.lines:
        if section.kind in ("integers", "binaries"):
            yield from words
        elif section.kind == "bounds" and len(words) > 1:
            names = [word for word in words if not (_VALUE.fullmatch(word) or _RELATION.fullmatch(word))]
            if len(names) == 1 or names[1:] == ["free"]:
                yield from (name for name in names[:1] if not re.search("[<>]=|^[+-]|^[<>=]|[<>=]$", name))


def _pieces(word: str) -> list[tuple[str, str]]:
    return [(match.lastgroup or "", match[0]) for match in _TOKEN.finditer(word)]


class Words:
    """A file's `sections`, and how to read each of its words."""

    def __init__(self, text: str) -> None:
        self.sections = _sections(text)
        self.is_spaced = bool(_SPACED_BY.search(text))
        self.declared = {name for section in self.sections for name in _declared(section)}
        self.odd_names: list[str] = []
        self._read: dict[str, list[tuple[str, str]]] = {}
        self._alone, self._is_tight = set[str](), False
        for word in {word for section in self.sections for _, words in section.lines for word in words}:
            pieces = _pieces(word.lstrip("+-"))
            kinds = [kind for kind, _ in pieces]
            if kinds == ["name"] or (kinds == ["number", "name"] and not self.is_spaced):
                self._alone.update([pieces[-1][1]] if word not in self.declared or len(kinds) == 1 else [])
            self._is_tight |= ("sign", "+") in pieces or ("relation" in kinds and "name" in kinds)

    def _reading(self, word: str) -> list[tuple[str, str]]:
        pieces = _pieces(word)
        if len(pieces) == 2 and INFINITY.fullmatch(word):  # even if a variable is called inf
            return [pieces[0], ("number", word[1:])]
        if len(pieces) == 1 or (len(pieces) == 2 and pieces[0][0] in ("sign", "relation")):
            return pieces
        may_be_parts = all(text in self._alone for kind, text in pieces if kind == "name")
        is_declared = word in self.declared
        could_be_name = word.count("(") == word.count(")") and not re.search(r"[<>]=|::|^[-+\[\]^*/]", word)
        if could_be_name and (is_declared or self.is_spaced):
            if not may_be_parts or (is_declared and self.is_spaced):
                self.odd_names += [word] * (not is_declared)
                return [("name", word)]
        elif may_be_parts or self._is_tight or ("sign", "-") not in pieces[1:]:
            return pieces
        raise InputError(
            f"{word} may be one name or an expression; rename the variable, or put blanks between the parts"
        )

    def tokens(self, section: Section) -> Iterator[Token]:
        for line, words in section.lines:
            if len(words[0]) > 1 and words[0].endswith(":") and not words[0].endswith("::"):
                yield from (Token("name", words[0][:-1], line), Token("colon", ":", line))
                words = words[1:]
            for word in words:
                if word not in self._read:
                    try:
                        self._read[word] = self._reading(word)
                    except InputError as error:
                        raise InputError(f"line {line}: {error}") from None
                yield from (Token(kind, text, line) for kind, text in self._read[word])
