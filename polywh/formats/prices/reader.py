"""Price files as people download them."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from polywh.errors import InputError, located, unknown
from polywh.formats.files import FilePath, decoded, legacy_encoding, read_bytes
from polywh.formats.prices.cells import is_missing, number
from polywh.formats.prices.layout import Layout, lines_text
from polywh.formats.prices.order import in_time_order
from polywh.formats.prices.tables import DELIMITERS, Line, Table, is_workbook, sheet_table, text_table
from polywh.formats.prices.timestamps import READINGS


@dataclass(frozen=True)
class Prices:
    """Oldest first. `notes` says what was read, skipped and reordered."""

    values: list[Fraction]
    notes: list[str]


def _values(table: Table, lines: list[Line], column: int, decimal: str | None) -> list[Fraction]:
    """One decimal mark must serve the whole column."""
    ways = [[number(line.cell(column), mark) for line in lines] for mark in decimal or ".,"]
    readable = [[value for value in way if value is not None] for way in ways if None not in way]
    if not readable:
        bad = lines[min(ways, key=lambda way: way.count(None)).index(None)]
        raise InputError(f"line {bad.number}: {bad.cell(column)!r} is not a number like the others in its column")
    if len(readable) > 1 and readable[0] != readable[1]:
        bad = next(line for line, a, b in zip(lines, *readable) if a != b)
        if not table.point_is_decimal or any("," in line.cell(column) for line in lines):
            raise InputError(
                f"line {bad.number}: the mark in {bad.cell(column)!r} may be a decimal mark or a thousands separator; "
                "pass --decimal . or --decimal ,"
            )
    return readable[0]


def _missing(layout: Layout, price: int, skip: bool) -> list[Line]:
    missing = [line for line in layout.records if is_missing(line.cell(price))]
    if len(missing) == len(layout.records):
        raise InputError(f"{layout.names[price]!r} holds no prices")
    if missing and not skip:
        raise InputError(f"{lines_text(missing)}: no price; fill in, or pass --skip-missing to leave such periods out")
    return missing


def read_prices(
    path: FilePath,
    column: str | None = None,
    skip_missing: bool = False,
    *,
    decimal: str | None = None,
    dates: str | None = None,
    keep_order: bool = False,
    sheet: str | None = None,
    where: Mapping[str, object] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Prices:
    """Read one column of a delimited text file or an xlsx workbook. The options are those of `polywh solve`."""
    options = {"decimal mark": (decimal, ".,"), "dates": (dates, READINGS), "delimiter": (delimiter, DELIMITERS)}
    for option, (value, choices) in options.items():
        if value is not None and value not in list(choices):
            raise unknown(option, value, choices)
    column, where = None if column is None else str(column), where or {}
    with located(path):
        data, names = read_bytes(path), [column or "", *map(str, (*where, *where.values()))]
        guess = None if is_workbook(data) or encoding else legacy_encoding(data, names)
    doubts = [f"read as {guess}, since it is not UTF-8 and there is no --encoding"] if guess else []
    with located(": ".join([str(path), *doubts])):
        if is_workbook(data):
            table = sheet_table(data, sheet)
        else:
            table = text_table(decoded(data, encoding or guess), delimiter, decimal)
        layout = Layout(table.lines)
        layout.select(where)
        price = layout.price_column(column)
        layout.require_periods(price)
        missing = _missing(layout, price, skip_missing)
        lines = [line for line in layout.records if not is_missing(line.cell(price))]
        values = dict(zip((line.number for line in lines), _values(table, lines, price, decimal)))
        # A row without a price still shows whether times repeat, unless it has no time either.
        layout.records = [line for line in layout.records if line.number in values or layout.has_time(line)]
        as_they_stand = layout.records, ["the rows are taken in the file's order"]
        records, remarks = as_they_stand if keep_order else in_time_order(layout, price, dates)
    notes = [f"{len(lines):,} prices from {layout.names[price]!r}, lines {lines[0].number} to {lines[-1].number}"]
    notes += [f"skipped {lines_text(missing)}: no price"] if missing else []
    notes += [*layout.notes, *remarks, *doubts]
    return Prices([values[line.number] for line in records if line.number in values], notes)
