"""The .ine and .ext files of cddlib and lrs. Variable names travel in a comment."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from polywh.errors import InputError, located
from polywh.exact import Rational, ratio, rational
from polywh.formats.cdd_options import Lines, Options, is_comment, read_options
from polywh.formats.names import declared_variables, name_lines
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, Inequality, Row
from polywh.runtime.limits import tracked

_Matrix = list[tuple[int, list[Rational]]]
"""Rows, each with the line on which it starts."""

_LRS_BANNER = re.compile(r"\*\w*lrs:lrslib")


def parse(text: str, notes: list[str]) -> Polyhedron:
    """A file is an H-representation unless it says otherwise. Decimals are read exactly."""
    before, inside, after = _parts(text)
    rows, width = _matrix(inside)
    options, variables = read_options(before, after, len(rows), width - 1, notes), declared_variables(text, width - 1)
    polyhedron = (_of_rows if options.kind == "H" else _of_generators)(variables, rows, options)
    if options.kept is None:
        return polyhedron
    kept = [variables[column - 1] for column in options.kept]
    notes.append(f"projected on ({', '.join(kept)}), as the file asks")
    return polyhedron.project(kept)


def _parts(text: str) -> tuple[Lines, Lines, Lines]:
    """The lines before `begin`, those of the matrix, and those after `end`."""
    parts: list[list[tuple[int, str]]] = [[]]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if len(parts) == 2 and _LRS_BANNER.match(line):  # after an overflow, lrs starts again with longer numbers
            parts = [[]]
        if not is_comment(line) and (opening := re.match(r"begin(?:$|\s+(?=[\d*]))", line, re.I)):
            if len(parts) > 1:
                raise InputError(f"line {number}: a second `begin`; keep one matrix in a file")
            parts.append([])
            line = line[opening.end() :]
        if len(parts) == 2:
            is_size = not parts[1] and re.match(r"\*{3,}\s+\d", line)  # lrs does not know the number of rows yet
            if is_comment(line) and not is_size:
                continue
            if closing := re.search(r"\bend\b", line, re.I):
                parts[1].append((number, line[: closing.start()]))
                parts.append([])
                line = line[closing.end() :].strip()
        if line:
            parts[-1].append((number, line))
    if len(parts) < 3:
        raise InputError(f"no `{'begin' if len(parts) == 1 else 'end'}` line")
    return parts[0], parts[1], parts[2]


def _matrix(lines: Lines) -> tuple[_Matrix, int]:
    """The rows, which may wrap, and their width."""
    words = ((number, word) for number, line in tracked(lines, "reading") for word in line.split())
    size = " ".join(word for _, word in islice(words, 3))
    if not (announced := re.fullmatch(r"(\d{1,18}|\*+) ([1-9]\d{0,4}) (?:integer|rational|real)", size, re.I | re.A)):
        raise InputError(
            f"line {lines[0][0]}: expected `ROWS COLUMNS integer|rational|real` after `begin`, with 1 to 99,999 columns"
        )
    width, rows, known = int(announced[2]), _Matrix(), dict[str, Rational]()
    for number, word in words:
        if word not in known:
            with located(f"line {number}"):
                known[word] = rational(word)
        if not rows or len(rows[-1][1]) == width:
            rows.append((number, []))
        rows[-1][1].append(known[word])
    found = sum(len(row) for _, row in rows)
    if found % width or (announced[1].isdecimal() and len(rows) != int(announced[1])):
        raise InputError(
            f"line {lines[0][0]}: {announced[1]} rows of {width} numbers are announced, but {found} numbers follow"
        )
    return rows, width


def _of_rows(variables: list[str], rows: _Matrix, options: Options) -> Polyhedron:
    system: list[Row] = [
        (Equation if i in options.linear else Inequality).from_vector(variables, row)
        for i, (_, row) in enumerate(rows, 1)
    ]
    return Polyhedron(variables, system + [Inequality({name: -1}) for name in variables if options.nonnegative])


def _of_generators(variables: list[str], rows: _Matrix, options: Options) -> Polyhedron:
    points, rays, lines = (list[list[Rational]]() for _ in range(3))
    for i, (number, (first, *rest)) in enumerate(rows, 1):
        if first < 0 or (first and i in options.linear):
            raise InputError(f"line {number}: a generator starts with 1 (a point) or 0 (a ray, or a line)")
        if first:
            points.append(rest if first == 1 else [ratio(value, first) for value in rest])
        else:
            (lines if i in options.linear else rays).append(rest)
    origin: list[list[Rational]] = [[0] * len(variables)] * bool(rows)  # a cone's apex is left out
    return Polyhedron.from_points(variables, points or origin, rays, lines)


def frame(kind: str, variables: Sequence[str], count: int, linear: Sequence[int] = ()) -> list[str]:
    """The lines before the first row."""
    linearity = [f"linearity {len(linear)} {' '.join(map(str, linear))}"] * bool(linear)
    return [
        *name_lines(variables),
        f"{kind}-representation",
        *linearity,
        "begin",
        f"{count} {len(variables) + 1} rational",
    ]


def _body(rows: Iterable[Sequence[Rational]]) -> Iterator[str]:
    yield from (" ".join(map(str, row)) for row in rows)
    yield "end"


def ine_lines(polyhedron: Polyhedron) -> Iterator[str]:
    rows = polyhedron.rows or [Inequality({}, 1)]  # the programs refuse a matrix without rows
    yield from frame(
        "H", polyhedron.variables, len(rows), [i for i, row in enumerate(rows, 1) if isinstance(row, Equation)]
    )
    yield from _body(row.vector(polyhedron.variables) for row in rows)


def ext_lines(polyhedron: Polyhedron) -> Iterator[str]:
    rows = [(0, *ray) for ray in (*polyhedron.lines, *polyhedron.rays)] + [
        (1, *point) for point in polyhedron.points.rows
    ]
    yield from frame("V", polyhedron.variables, len(rows), range(1, len(polyhedron.lines) + 1))
    yield from _body(rows)
