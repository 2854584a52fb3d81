"""The time of each record, from all the columns that tell it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date as Day
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from polywh.errors import InputError
from polywh.formats.prices import cells
from polywh.formats.prices.layout import Layout
from polywh.formats.prices.tables import Line
from polywh.formats.prices.timestamps import READINGS, Date, clock, date, month_number
from polywh.runtime.limits import tracked

KEEP_ORDER = "pass --keep-order to take the rows as they stand"
_CALENDAR = ("year", "month", "week", "day")
_COMPLETE = [{"year"}, {"year", "quarter"}, {"year", "month"}, {"year", "month", "quarter"}]
_ORIGIN = {"year": 2000, "month": 1, "day": 1}
NO_TIME, HOUR, DAY = timedelta(), timedelta(hours=1), timedelta(days=1)


class Time(NamedTuple):
    """Larger units come first, so times compare as tuples. What a file lacks is the same in all its rows."""

    day: Day
    calendar: tuple[Fraction, ...]
    since: timedelta
    finer: tuple[Fraction | timedelta, ...]
    elapsed: timedelta  # from some origin, as far as the columns tell


def clocks_may_change(day: Day) -> bool:
    """In either hemisphere."""
    return day.month in (3, 4, 9, 10, 11) and day.weekday() == 6


def _unreadable(line: Line, j: int, what: str) -> InputError:
    return InputError(f"line {line.number}: cannot read {line.cell(j)!r} as {what}; mend the line, or {KEEP_ORDER}")


def column_dates(layout: Layout, j: int, reading: str | None) -> tuple[list[list[datetime]], frozenset[str]]:
    """A column's moments under each reading that suits all of them, and the units that they state."""
    found, readings = list[Date](), [reading] if reading else list(READINGS)
    for line in tracked(layout.records, "reading dates"):
        each = date(line.cell(j))
        readings = [way for way in readings if each and way in each.moments]
        if not (each and readings) or (found and each.units != found[0].units):
            raise _unreadable(line, j, "a date like those before it" if found else "a date")
        found.append(each)
    ways = dict.fromkeys(tuple(each.moments[way] for each in found) for way in readings)
    return list(map(list, ways)), found[0].units | ({"year"} if reading else set())


def _clocks(layout: Layout, j: int) -> list[timedelta]:
    found = []
    for line in layout.records:
        if (since := clock(line.cell(j))) is None:
            raise _unreadable(line, j, "a time of day")
        found.append(since)
    return found


def _counts(layout: Layout, j: int) -> list[Fraction]:
    """Whole numbers, or a spreadsheet's serial dates; 01.02 is a date without its year."""
    found = []
    for line in layout.records:
        text = line.cell(j)
        value = cells.number(text, "," if "," in text else ".") if j in layout.kinds else month_number(text)
        if value is None or (
            value.denominator > 1
            and not _are_serial([Fraction(value)])
            and layout.names[j].lower() not in ("t", "hour")
        ):
            raise _unreadable(line, j, f"a {layout.units[j]}")
        found.append(Fraction(value))
    return found


def _are_serial(counts: Sequence[Fraction]) -> bool:
    """Whether these are a spreadsheet's day numbers, or months such as 202401."""
    return any(low < min(counts) and max(counts) < high for low, high in ((20_000, 80_000), (190_000, 210_000)))


def date_columns(layout: Layout) -> list[int]:
    """The columns of dates that vary, best first: that is the leftmost, unless another adds the time to it."""
    columns = [j for j in layout.times if layout.kinds.get(j) == "date"]
    columns = [j for j in columns if len(set(layout.column(j))) > 1] or columns
    first = layout.records[0]
    longer = [j for j in columns if first.cell(j).startswith(first.cell(columns[0]))]
    return sorted(columns, key=lambda j: -len(first.cell(j)) * (j in longer))


def _counted_time(counts: dict[str, Fraction]) -> timedelta:
    """What a record's counts add to its date and its time of day."""
    with suppress(ValueError, OverflowError):
        minutes = HOUR / 60 * int(counts.get("minute", 0))
        if "serial" in counts:
            return minutes + HOUR / 60 * round(counts["serial"] * 24 * 60)
        if "month" in counts and "week" not in counts:
            year, month, day = (int(counts.get(unit, default)) for unit, default in _ORIGIN.items())
            return minutes + (Day(year, month, day) - Day.min)
        return minutes + DAY * int(counts.get("day", 0))
    return NO_TIME


def record_times(layout: Layout, reading: str | None) -> tuple[list[list[Time]], bool]:
    """The records' times under each reading of the dates, and whether those times are complete."""
    size, dated = len(layout.records), date_columns(layout)
    ways, stated = column_dates(layout, dated[0], reading) if dated else ([[datetime.min] * size], frozenset())
    clocks = [_clocks(layout, j) for j in layout.times if layout.kinds.get(j) == "clock"][:1]
    counted = [j for j in layout.times if layout.kinds.get(j, "number") == "number"]
    counted = [j for j in counted if not ("day" in stated and layout.units[j] in _CALENDAR)]
    counted.sort(key=lambda j: list(cells.TIME_UNITS).index(layout.units[j]))
    counts = {j: _counts(layout, j) for j in counted}
    serial = [j for j in counted if not dated and _are_serial(counts[j])]
    calendar = [counts[j] for j in (*serial, *counted) if j in serial or layout.units[j] in _CALENDAR]
    finer: list[Sequence[Fraction | timedelta]] = [
        *clocks,
        *(counts[j] for j in counted if layout.units[j] not in _CALENDAR),
    ]
    own = [moment - moment.replace(hour=0, minute=0, second=0) for moment in ways[0]]
    of_a_day = [counts[j] for j in counted if layout.units[j] == "hour" and all(0 <= h <= 25 for h in counts[j])]
    hours = [[int(60 * hour) * HOUR / 60 for hour in column] for column in of_a_day]
    since = next((column for column in (own, *clocks, *hours) if any(column)), own)
    rest = [(tuple(c[i] for c in calendar), since[i], tuple(c[i] for c in finer)) for i in range(size)]
    units = {*stated, *(layout.units[j] for j in counted), *["hour"] * bool(clocks)}
    has_days = units >= {"year", "month", "day"} and "week" not in units
    is_running = [layout.names[j].lower() for j in layout.times] == ["t"] and all(a > b for a, b in pairwise(rest))
    is_complete = has_days or units in _COMPLETE or bool(serial) or is_running
    more = {layout.units[j]: counts[j] for j in counted if layout.units[j] in (*_CALENDAR, "minute")}
    if serial and counts[serial[0]][0] < 10**5:
        more["serial"] = counts[serial[0]]
    added = [since[i] + _counted_time({unit: more[unit][i] for unit in more}) for i in range(size)] if more else since
    return [
        [Time(moment.date(), *parts, moment.date() - Day.min + plus) for moment, parts, plus in zip(way, rest, added)]
        for way in ways
    ], is_complete
