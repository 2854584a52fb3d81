"""Delimited text, xlsx sheets and JSON lists as rows of text, each with its line number."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import NamedTuple

from polywh.errors import InputError, PolywhError, unknown
from polywh.formats.files import require_input_size
from polywh.formats.prices.cells import Typed, is_number, starts_as_number, time_unit
from polywh.runtime.limits import tracked

MAX_LINES = 1_100_000
MAX_COLUMNS = 1_000
MAX_UNPACKED_BYTES = 128_000_000
DELIMITERS = {"tab": "\t", ";": ";", "|": "|", ",": ",", "space": " ", "none": "\x1f"}

_ADVICE = "keep the part that you need, with one row for each period"


class Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    lines: list[Line]
    point_is_decimal: bool  # the format itself says that "1.234" is no thousand


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old .xls workbook; save it as .xlsx or .csv")
    return data.startswith(b"PK\x03\x04")


def text_table(text: str, delimiter: str | None, decimal: str | None) -> Table:
    require_input_size(text.count("\n"), MAX_LINES, "the price file has {} lines", _ADVICE)
    if (listed := _json_list(text)) is not None:
        return Table(listed, True)
    if declared := re.match(r'"?sep=(.)"?[;,\t ]*\n', text):
        return Table(_parse(text[declared.end() - 1 :], declared[1]), declared[1] == ",")
    text = _unwrapped(text)
    chosen = DELIMITERS[delimiter] if delimiter else _delimiter(text, decimal)
    return Table(_parse(text, chosen), chosen == ",")


def _json_list(text: str) -> list[Line] | None:
    """None if the text is not JSON."""
    if not re.match(r"\s*(\{|\[\s*[-\d\"{[n])", text):
        return None
    try:
        entries = json.loads(text, parse_float=Typed, parse_int=Typed)
    except (ValueError, RecursionError):
        return None
    if not isinstance(entries, list) or not all(each is None or isinstance(each, Typed) for each in entries):
        raise InputError("of JSON, only a list of numbers is read; save the prices as a table")
    return [Line(position, [each or "null"]) for position, each in enumerate(entries, 1)]


def _sample(text: str) -> list[str]:
    return [line for line in text[:200_000].split("\n")[:1_000] if line.strip()]


def _unwrapped(text: str) -> str:
    """A spreadsheet that took a table for one column saves each row in quotes."""
    quoted = [re.fullmatch(r'"((?:[^"]|"")*)"[;,\t]*', line) for line in _sample(text) if '"' in line]
    rows = [match[1] for match in quoted if match and re.search(r"\d", match[1])]
    if not all(quoted) or all(map(is_number, rows)):
        return text
    return re.sub(r'^"(.*)"[;,\t]*$', lambda match: match[1].replace('""', '"'), text, flags=re.M)


def _delimiter(text: str, decimal: str | None) -> str:
    """The first of tab, semicolon, bar and comma that most lines hold. Commas and blanks may be part of a number."""
    lines = [re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\t;|, ]", "", cell[0]), line) for line in _sample(text)]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    common = [mark for mark in "\t;|," if 2 * sum(mark in line for line in with_digits) >= max(len(with_digits), 1)]
    records = [line.strip() for line in with_digits if starts_as_number(line)]
    if common[:1] not in ([], [","]) or not records:
        return common[0] if common else DELIMITERS["none"]
    above = lines[: [line.strip() for line in lines].index(records[0])]
    heading = above[-1] if above else ""
    fields = [re.split(" +", line) for line in records]
    if common:
        with_commas = [field for line in fields for field in line if "," in field]
        if "," in heading or not all(re.search(r",\d", field) and is_number(field) for field in with_commas):
            return ","
        if not (heading or decimal == ","):
            raise InputError(
                f"{records[0]!r} may be one number or two columns; pass --decimal , (or --delimiter none), or else "
                "--delimiter ,"
            )
    widths = {sum(bool(re.search(r"\d", field)) for field in line) for line in fields}
    if max(widths) < 2 or (all(map(is_number, records)) and len(widths) > 1):
        return DELIMITERS["none"]
    if all(map(is_number, records)) and not (len(heading.split()) == len(fields[0]) and time_unit(heading.split()[0])):
        raise InputError(f"{records[0]!r} may be one number or two columns; pass --delimiter none or --delimiter space")
    return " " if 2 * sum(map(is_number, records)) < len(records) or min(widths) > 1 else DELIMITERS["none"]


def _require_few_columns(count: int) -> None:
    require_input_size(count, MAX_COLUMNS, "a line of the price file has {} columns", _ADVICE)


def _parse(text: str, delimiter: str) -> list[Line]:
    pieces = text.split("\n")
    if delimiter == " ":
        pieces = list(map(str.strip, pieces))
    else:
        _require_few_columns(max(piece.count(delimiter) for piece in pieces) + 1)
    reader = csv.reader((f"{piece}\n" for piece in pieces), delimiter=delimiter, skipinitialspace=True)
    lines, start, seen = [], 1, dict[str, str]()  # equal cells share one string
    try:
        for cells in tracked(reader, "reading prices", len(pieces)):
            if reader.line_num - start > 2 or (reader.line_num > start and start > 10):
                raise InputError(f"line {start}: a quotation mark is not closed on its line")
            _require_few_columns(len(cells))
            cells = cells if pieces[start - 1].strip() else []
            lines.append(Line(start, [seen.get(c) or seen.setdefault(c, " ".join(c.split())) for c in cells]))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start}: {error}") from None
    return lines


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):  # such as 24:00
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(f"{value:.15g}" if isinstance(value, float) else value)  # a spreadsheet shows 15 digits
    return "" if value is None else " ".join(str(value).split())


def _sheet_lines(rows: Iterable[tuple[object, ...]]) -> list[Line]:
    lines = []
    for position, row in enumerate(tracked(rows, "reading prices"), 1):
        width = max((j for j, value in enumerate(row, 1) if value is not None), default=0)
        _require_few_columns(width)
        require_input_size(position, MAX_LINES, "a sheet has at least {} rows", _ADVICE)
        lines.append(Line(position, list(map(_text, row[:width]))))
    widest = max((len(line.cells) for line in lines), default=0)
    return [Line(number, cells + [""] * (widest - len(cells)) if cells else []) for number, cells in lines]


def _sheets(data: bytes) -> dict[str, list[Line]]:
    from openpyxl import load_workbook

    unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
    require_input_size(unpacked, MAX_UNPACKED_BYTES, "the workbook unpacks to {} bytes", _ADVICE)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state too few rows
    return {sheet.title: _sheet_lines(sheet.iter_rows(values_only=True)) for sheet in book.worksheets}


def sheet_table(data: bytes, name: str | None) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data)
    except PolywhError:
        raise
    except Exception as error:  # openpyxl lets many kinds through
        raise InputError(f"not a readable xlsx workbook ({type(error).__name__}: {error})") from None
    if name is not None:
        if name not in sheets:
            raise unknown("sheet", name, sheets)
        return Table(sheets[name], False)
    numeric = [title for title, lines in sheets.items() if sum(any(map(is_number, line.cells)) for line in lines) > 1]
    if len(numeric) > 1:
        raise InputError(f"several sheets hold numbers: {', '.join(map(repr, numeric))}; choose one with --sheet")
    return Table(sheets[numeric[0]] if numeric else next(iter(sheets.values()), []), False)
