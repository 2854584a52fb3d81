"""MPS files, in free format or in fixed columns."""

import re
from collections.abc import Callable
from contextlib import suppress
from math import inf

from polywh.errors import InputError, located, unknown
from polywh.exact import rational
from polywh.formats.mip_reader.draft import CONSTANTS, UNSUPPORTED, Column, Constraint, Draft
from polywh.formats.mip_reader.numbers import End, require_number
from polywh.runtime.limits import tracked

_REFUSED = {
    **dict.fromkeys(("SOS", "SETS"), "sos"),
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), "quadratic"),
    "INDICATORS": "indicator",
    "GENCONS": "general",
    "PWLOBJ": "objective",
}
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True, "MIN": False, "MINIMIZE": False, "MINIMISE": False}
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_WITH_VALUE, _WITHOUT_VALUE = ("UP", "LO", "FX", "UI", "LI"), ("FR", "MI", "PL", "BV")


def _fixed_fields(line: str) -> list[str]:
    fields = _FIXED_FIELDS.fullmatch(line.ljust(61))
    return [field.strip() for field in fields.groups() if field.strip()] if fields else line.split()


class _Reader:
    """Has a method for the lines of each section."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.section = ""
        self.rows: dict[str, Constraint] = {}
        self.types: dict[str, str] = {}
        self.objective: str | None = None
        self.values: dict[str, dict[str, End]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, str] = {}
        self.in_markers = False
        self.last_column = ""
        self.readers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self.row),
            **dict.fromkeys(self.values, self.side),
            "OBJSENSE": self.sense,
            "OBJNAME": self.objective_name,
            "COLUMNS": self.entries,
            "BOUNDS": self.bound,
        }

    def line(self, line: str, fields: Callable[[str], list[str]]) -> None:
        """A column may be called NAME or RHS, so a heading is told by its place and its length too."""
        first, *rest = line.split()
        key, is_flush = first.upper(), not line[0].isspace()
        if self.section == "ENDATA":
            raise InputError("text after ENDATA, which solvers ignore; move or delete it")
        if key == "NAME" and not self.rows:
            return
        if key in ("OBJSENSE", "OBJNAME") and len(rest) == 1 and (is_flush or not self.rows):
            self.readers[key](rest)
        elif (key in (*self.readers, "ENDATA") and not rest) or (key in _REFUSED and is_flush and len(rest) != 2):
            self.section = key
        elif self.section in _REFUSED:
            raise InputError(UNSUPPORTED[_REFUSED[self.section]])
        elif not self.section or (not rest and not self.section.startswith("OBJ")):
            raise unknown("section of an MPS file", first, self.readers)
        else:
            words = fields(line)
            comments = (i for i, word in enumerate(words) if i > 1 and word[0] == "$" and not self.is_name(word))
            self.readers[self.section](words[: next(comments, None)])

    def is_name(self, word: str) -> bool:
        return word in self.rows or word in self.draft.columns

    def sense(self, words: list[str]) -> None:
        if words[0].upper() not in _SENSES:
            raise unknown("sense", words[0], ("MAX", "MIN"))
        self.draft.maximizes = _SENSES[words[0].upper()]

    def objective_name(self, words: list[str]) -> None:
        self.objective = words[0]

    def row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if kind == "N" and len(words) == 6:  # with Gurobi's priority, weight and tolerances
            raise InputError(UNSUPPORTED["objective"])
        if kind not in ("N", "L", "G", "E") or len(words) != 2:
            raise InputError("expected N, L, G or E, and a row's name without blanks")
        if name in self.rows:
            raise InputError(f"two rows are called {name}")
        self.rows[name], self.types[name] = Constraint(name), kind
        if kind == "N" and self.objective is None:
            self.objective = name

    def pairs(self, words: list[str]) -> list[tuple[str, str]]:
        if not words or len(words) % 2:
            raise InputError("expected a name without blanks, and then pairs of a row and a number")
        if missing := [name for name in words[::2] if name not in self.rows]:
            raise unknown("row", missing[0], self.rows)
        return list(zip(words[::2], map(require_number, words[1::2])))

    def entries(self, words: list[str]) -> None:
        name, *rest = words
        if len(rest) == 2 and rest[0].strip("'\"").upper() == "MARKER" and rest[0] not in self.rows:
            if (marker := rest[1].strip("'\"").upper()) not in ("INTORG", "INTEND"):
                raise InputError(UNSUPPORTED["sos"]) if "SOS" in marker else unknown("marker", marker, ["INTORG"])
            self.in_markers = marker == "INTORG"
            return
        if name != self.last_column and name in self.draft.columns:
            raise InputError(f"{name} comes again after other columns, so two variables may have that name")
        self.last_column, self.draft.column(name).is_integer = name, self.in_markers
        for row, word in self.pairs(rest):
            terms, numbers = self.rows[row].terms, self.draft.numbers
            terms[name] = terms.get(name, 0) + (numbers.as_written if self.types[row] == "N" else numbers.meant)(word)

    def in_set(self, name: str) -> None:
        if (first := self.sets.setdefault(self.section, name)) != name:
            raise InputError(f"{self.section} has the sets {first} and {name}; solvers take the first or all: keep one")

    def side(self, words: list[str]) -> None:
        if len(words) % 2:
            self.in_set(words.pop(0))
        for row, word in self.pairs(words):
            value = (self.draft.numbers.as_written if self.types[row] == "N" else self.draft.numbers.end)(word)
            if self.values[self.section].setdefault(row, value) != value:
                raise InputError(f"{self.section} has two values for {row}")

    def bound(self, words: list[str]) -> None:
        kind, rest = words[0].upper(), words[1:]
        if kind in ("SC", "SI"):
            raise InputError(UNSUPPORTED["semi"])
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            raise unknown("type of bound", words[0], _WITH_VALUE + _WITHOUT_VALUE)
        is_column = [word in self.draft.columns for word in rest]
        if len(rest) == 3 or (len(rest) == 2 and kind in _WITHOUT_VALUE and is_column != [True, False]):
            self.in_set(rest.pop(0))
        if len(rest) > 2 or (kind in _WITH_VALUE and len(rest) < 2):
            raise InputError(f"expected {kind}, a set's name, a variable's name without blanks, and a number")
        if rest[0] not in self.draft.columns and rest[0] not in CONSTANTS:
            raise InputError(f"{rest[0]} has a bound, but is not in COLUMNS")
        column = self.draft.column(rest[0])
        value = self.draft.numbers.end(require_number(rest[1])) if kind in _WITH_VALUE else inf
        lower = value if kind in ("LO", "LI", "FX") else -inf if kind in ("FR", "MI") else None
        column.bound(lower, value if kind in ("UP", "UI", "FX", "FR", "PL") else None)
        column.is_integer |= kind in ("LI", "UI")
        column.is_binary |= kind == "BV"

    def finish(self) -> None:
        if self.section != "ENDATA":
            raise InputError("ENDATA is missing, so the file may be cut short")
        for name, row in self.rows.items():
            kind, side = self.types[name], self.values["RHS"].get(name, 0)
            width = self.values["RANGES"].get(name, 0 if kind == "E" else inf)
            if name == self.objective:
                self.draft.objective, self.draft.offset = row.terms, -rational(side)
            elif kind != "N":
                sign = 1 if kind == "G" or (kind == "E" and width > 0) else -1
                other = sign * inf if abs(width) == inf else side + sign * max(width, -width)
                row.lower, row.upper = (side, other) if sign > 0 else (other, side)
                self.draft.constraints.append(row)
        if unbounded := [name for name, column in self.draft.columns.items() if column == Column(is_integer=True)]:
            raise InputError(
                f"the integer variable {unbounded[0]} has no bounds, so some solvers take it as binary and others do "
                "not; give it BV, UP or PL in BOUNDS"
            )


def _read(text: str, exact: bool, fields: Callable[[str], list[str]]) -> Draft:
    reader = _Reader(Draft(exact))
    reader.draft.maximizes = text.startswith("*SENSE:Maximize")  # PuLP's way to say so
    for number, line in enumerate(tracked(text.split("\n"), "reading the model"), 1):
        if line.strip() and line[0] != "*":
            with located(f"line {number}"):
                reader.line(line, fields)
    reader.finish()
    return reader.draft


def read_mps(text: str, exact: bool) -> Draft:
    """Fixed columns differ from free format only where a name has a blank, and then free format fails."""
    try:
        return _read(text, exact, str.split)
    except InputError:
        with suppress(InputError):
            return _read(text, exact, _fixed_fields)
        raise
