"""PORTA's .ieq and .poi files. Their variables are x1..xn, so other names travel after END."""

import re
from collections.abc import Iterator, Mapping, Sequence

from polywh.errors import InputError, located
from polywh.exact import Rational, rational
from polywh.formats.names import declared_variables, is_ours, name_lines, numbered_variables
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.expanding import parse_row
from polywh.rows.linear import Equation, Row, variable

_BOUNDS = ("LOWER_BOUNDS", "UPPER_BOUNDS")
_ONE_VECTOR = ("VALID", *_BOUNDS, "ELIMINATION_ORDER")
_SECTIONS = ("INEQUALITIES_SECTION", "CONV_SECTION", "CONE_SECTION")
_KEYWORD = re.compile(rf"({'|'.join((*_ONE_VECTOR, *_SECTIONS, 'COMMENT'))})\b")
_DIMENSION = re.compile(r"^[ \t]*DIM\s*=\s*(\d{1,5})[ \t]*$", re.M)

_Lines = list[tuple[int, str]]


def _sections(text: str) -> dict[str, _Lines]:
    """The lines under each keyword, without PORTA's numbering."""
    sections: dict[str, _Lines] = {"COMMENT": []}
    current = "COMMENT"
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line == "END":
            return sections
        if keyword := _KEYWORD.match(line):
            current, line = keyword[0], line[keyword.end() :].strip()
            sections.setdefault(current, [])
        elif _KEYWORD.fullmatch(line.upper()) and current == "COMMENT":
            raise InputError(f"line {number}: PORTA's keywords are in capitals")
        if line and not _DIMENSION.match(line):
            sections[current].append((number, re.sub(r"^\(\s*\d+\s*\)", "", line)))
    raise InputError("no `END` line")


def _vectors(lines: _Lines, width: int) -> list[list[Rational]]:
    vectors = []
    for number, line in lines:
        with located(f"line {number}"):
            vectors.append([rational(word) for word in re.sub(r"\s*/\s*", "/", line).split()])
            if len(vectors[-1]) != width:
                raise InputError(f"expected {width} numbers, found {len(vectors[-1])}")
    return vectors


def _rows(sections: dict[str, _Lines], variables: list[str], with_bounds: bool) -> list[Row]:
    names, rows = dict(zip(numbered_variables(len(variables)), map(variable, variables))), []
    for number, line in sections["INEQUALITIES_SECTION"]:
        with located(f"line {number}"):
            rows.append(parse_row(line, names))
    for keyword, sign in zip(_BOUNDS, (-1, 1)) if with_bounds else ():
        for bounds in _vectors(sections.get(keyword, []), len(variables)):
            rows += [sign * variable(name) <= sign * bound for name, bound in zip(variables, bounds)]
    return rows


def parse(text: str, notes: list[str], integer: bool = False) -> Polyhedron:
    """As in PORTA, LOWER_BOUNDS and UPPER_BOUNDS count only where the `integer` points are wanted."""
    if not (dimension := _DIMENSION.search(text)):
        raise InputError("no line `DIM = n`, with n below 100,000")
    sections, variables = _sections(text), declared_variables(text, int(dimension[1]))
    for number, line in (each for keyword in _ONE_VECTOR for each in sections.get(keyword, ())):
        if re.search(r"[^\d\s/+.-]", line):
            raise InputError(f"line {number}: expected numbers, or a keyword such as INEQUALITIES_SECTION")
    present = [keyword for keyword in _SECTIONS if keyword in sections]
    if not present:
        raise InputError(f"none of {', '.join(_SECTIONS)}")
    if present[0] == "INEQUALITIES_SECTION":
        if present[1:]:
            raise InputError(f"both {present[0]} and {present[1]}; keep one description")
        if not integer and sections.keys() & _BOUNDS:
            notes.append("LOWER_BOUNDS and UPPER_BOUNDS are skipped, as by PORTA's traf; they count with --integer")
        return Polyhedron(variables, _rows(sections, variables, integer))
    points, rays = (_vectors(sections.get(keyword, []), len(variables)) for keyword in _SECTIONS[1:])
    if not (points or rays or is_ours(text)):
        raise InputError("no generators, which may mean the empty set or, as for PORTA, the origin")
    return Polyhedron.from_points(variables, points or [[0] * len(variables)] * bool(rays), rays)


def require_points(count: int) -> None:
    if not count:
        raise InputError("the set is empty, but PORTA reads a .poi file without points as the origin; write .ieq")


def closing_lines(variables: Sequence[str]) -> list[str]:
    return ["", "END", *name_lines(variables)]


def ieq_lines(polyhedron: Polyhedron, inside: Mapping[str, Rational] | None = None) -> Iterator[str]:
    """`traf` needs a VALID point where the origin is none; `inside` saves looking for one."""
    variables = polyhedron.variables
    yield from [f"DIM = {len(variables)}", ""]
    if inside is None and dict.fromkeys(variables, 0) not in polyhedron:
        inside = polyhedron.some_point()
    if inside is not None:
        yield from ["VALID", " ".join(str(inside[name]) for name in variables), ""]
    yield "INEQUALITIES_SECTION"
    for row in sorted(polyhedron.rows, key=lambda row: not isinstance(row, Equation)):
        rhs, *terms = row.vector(variables)
        left = "".join(f"{-value:+}x{j}" for j, value in enumerate(terms, 1) if value) or "0x1"
        yield f"{left} {'==' if isinstance(row, Equation) else '<='} {rhs}"
    yield from closing_lines(variables)


def poi_lines(polyhedron: Polyhedron) -> Iterator[str]:
    require_points(len(polyhedron.points))
    rays = [*polyhedron.rays, *polyhedron.lines, *(tuple(-value for value in line) for line in polyhedron.lines)]
    yield from [f"DIM = {len(polyhedron.variables)}", "", "CONV_SECTION"]
    yield from (" ".join(map(str, point)) for point in polyhedron.points.rows)
    yield from ["", "CONE_SECTION", *(" ".join(map(str, ray)) for ray in rays)] if rays else []
    yield from closing_lines(polyhedron.variables)
