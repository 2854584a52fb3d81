"""The order in time of a table's records. Only a time that is complete from its year down may move a row."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from polywh.errors import InputError
from polywh.formats.prices import cells
from polywh.formats.prices.layout import Layout
from polywh.formats.prices.steps import step_notes
from polywh.formats.prices.tables import Line
from polywh.formats.prices.times import (
    DAY,
    HOUR,
    KEEP_ORDER,
    NO_TIME,
    Time,
    clocks_may_change,
    column_dates,
    date_columns,
    record_times,
)


def _is_clock_change(earlier: Time, later: Time) -> bool:
    """Whether a step that does not go forwards is the hour that comes twice in autumn, in either hemisphere."""
    is_the_day = earlier.day == later.day and clocks_may_change(later.day) and later.day.month != 9
    return is_the_day and HOUR <= later.since < 4 * HOUR and NO_TIME <= earlier.since - later.since < HOUR


def _rises(times: Sequence[Time]) -> bool:
    back = [(earlier, later) for earlier, later in pairwise(times) if later <= earlier]
    return all(_is_clock_change(*step) for step in back) and len({later.day for _, later in back}) == len(back)


def _runs_round_the_clock(times: Sequence[Time]) -> bool:
    """Whether times of day go forwards in equal steps, through midnight."""
    steps = {(later.since - earlier.since) % DAY for earlier, later in pairwise(times)}
    return len({time[:2] for time in times}) == len(steps) == 1 and NO_TIME < steps.pop() < DAY / 2


def _passes_midnight(times: Sequence[Time]) -> bool:
    """Whether the dates are in order, but one goes on past midnight, as a gas day or "hour ending 00:00" does."""
    first, last = min(time.since for time in times), max(time.since for time in times)
    wraps = any(a[:2] == b[:2] and (a.since, b.since) == (last, first) for a, b in pairwise(times))
    return wraps and last - first > DAY / 2 and all(a[:2] <= b[:2] for a, b in pairwise(times))


def _other_columns(layout: Layout, price: int) -> list[int]:
    """Those that vary, and are neither the prices nor known to tell the time."""
    return [j for j in range(layout.width) if j != price and j not in layout.times and len({*layout.column(j)}) > 1]


def _require_one_series(layout: Layout, price: int, times: Sequence[Time]) -> None:
    """Where times repeat, name the column whose few values tell the rows apart."""
    distinct, others = len(set(times)), _other_columns(layout, price)
    for j in sorted(others, key=layout.kinds.__contains__):
        column, name = layout.column(j), layout.names[j]
        values = list(dict.fromkeys(column))
        is_label = j not in layout.kinds or 2 * len(values) <= len(column)
        if is_label and not cells.names_a_price(name) and len(set(zip(times, column))) > distinct:
            shown = ", ".join(map(repr, values[:4])) + ", ..." * (len(values) > 4)
            choice = f"{name if layout.header.cell(j) else j + 1}={values[0]}"
            as_time = f"; if it counts time, {KEEP_ORDER}" * (
                j in layout.units or all(map(cells.starts_as_number, values))
            )
            raise InputError(
                f"rows with the same time differ in the column {name!r} ({shown}); choose one series, as with "
                f"--where {choice if ' ' not in choice else repr(choice)}{as_time}"
            )


def _require_no_hidden_time(layout: Layout, price: int) -> None:
    """Where the times do not fix the order, another column might: one of text, or whole numbers that fall."""
    others = _other_columns(layout, price)
    for j in (j for j in others if j not in layout.kinds):
        line = next(line for line in layout.records if line.cell(j))
        raise InputError(
            f"line {line.number}: cannot read {line.cell(j)!r} in the column {layout.names[j]!r} as a time; write "
            f"2024-12-31, choose one series with --where COLUMN=VALUE, or {KEEP_ORDER}"
        )
    named = (cells.names_a_price, cells.names_an_amount)
    whole = [j for j in others if j < price and not any(says(layout.names[j]) for says in named)]
    whole = [j for j in whole if all(cell.isdecimal() for cell in layout.column(j))]
    keys = [[cells.number(line.cell(j), ".") or 0 for j in whole] for line in layout.records]
    if whole and all(later < earlier for earlier, later in pairwise(keys)):
        raise InputError(
            f"the column {layout.names[whole[0]]!r} falls, so the newest row may come first; reverse the rows, or "
            f"{KEEP_ORDER}"
        )


def _sorted(layout: Layout, ways: Sequence[Sequence[Time]]) -> list[int]:
    orders = {tuple(sorted(range(len(times)), key=times.__getitem__)) for times in ways}
    if len(orders) > 1:
        raise InputError("the order depends on how the dates are read; pass --dates dmy, --dates mdy or --dates ymd")
    times = ways[0]
    if repeated := [time for time, count in Counter(times).items() if count > 1]:
        twice = min(repeated, key=lambda time: _is_clock_change(time, time))
        first, second, *_ = (line.number for line, time in zip(layout.records, times) if time == twice)
        raise InputError(
            f"lines {first} and {second} have the same time; keep one row for each period, or {KEEP_ORDER}"
        )
    if any(_passes_midnight(each) or _passes_midnight(each[::-1]) for each in ways):
        raise InputError(
            f"the hours after midnight may belong to their date or to the next; mend them, or {KEEP_ORDER}"
        )
    return list(orders.pop())


def _require_agreement(layout: Layout, order: Sequence[int], reading: str | None) -> None:
    chosen, *others = date_columns(layout) or [0]
    for j in others:
        ways = column_dates(layout, j, reading)[0]
        if not any(all(way[a].date() <= way[b].date() for a, b in pairwise(order)) for way in ways):
            names = f"{layout.names[chosen]!r} and {layout.names[j]!r}"
            raise InputError(f"the columns {names} give different orders; delete one, or {KEEP_ORDER}")


def _order(
    layout: Layout, price: int, ways: Sequence[Sequence[Time]], is_complete: bool, reading: str | None
) -> tuple[list[int], str]:
    """The records' positions, oldest first, and a note unless their times show that they stand so."""
    as_they_stand = list(range(len(layout.records)))
    rising = any(map(_rises, ways))
    falling = any(_rises(times[::-1]) and not _rises(times) for times in ways)
    if rising and not falling:
        return as_they_stand, ""
    if not (rising or falling):
        _require_one_series(layout, price, ways[0])
    if not is_complete:
        _require_no_hidden_time(layout, price)
        if _runs_round_the_clock(ways[0]):
            return as_they_stand, "the times have no date and run through midnight, so the rows keep the file's order"
        line = next((line for line, (a, b) in zip(layout.records[1:], pairwise(ways[0])) if b <= a), layout.records[0])
        raise InputError(
            f"line {line.number}: the time does not go forwards, and without its day and year it cannot be sorted; "
            f"write full dates such as 2024-12-31, or {KEEP_ORDER}"
        )
    if falling and not rising:
        order, note = as_they_stand[::-1], "the newest row comes first, so the rows were put in time order"
    else:
        order, note = _sorted(layout, ways), "the rows were not in time order, and were sorted"
    _require_agreement(layout, order, reading)
    return order, note


def in_time_order(layout: Layout, price: int, reading: str | None) -> tuple[list[Line], list[str]]:
    """The records, oldest first, and notes on their order and their steps."""
    if not layout.times:
        _require_no_hidden_time(layout, price)
        return layout.records, ["no column tells the time, so the rows are taken in the file's order"]
    ways, is_complete = record_times(layout, reading)
    order, note = _order(layout, price, ways, is_complete, reading)
    records, ordered = [layout.records[i] for i in order], [[times[i] for i in order] for times in ways]
    on_steps = min((step_notes(records, times) for times in ordered if _rises(times)), key=len, default=[])
    return records, [note] * bool(note) + on_steps
