"""Each row is one period, whatever its length. So the user is told where the rows' times are unevenly spaced."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby, pairwise

from polywh.formats.prices.tables import Line
from polywh.formats.prices.times import DAY, HOUR, NO_TIME, Time, clocks_may_change

_MONTH = timedelta(days=30.4375)
_UNITS = {"month": _MONTH, "day": DAY, "hour": HOUR, "minute": HOUR / 60, "second": HOUR / 3600}


def _text(step: timedelta) -> str:
    name, count = next((name, step // unit) for name, unit in _UNITS.items() if not step % unit)
    return f"{count} {name}{'s' * (count != 1)}"


def _step(earlier: Time, later: Time) -> timedelta:
    """All months are equally long, and so are all days."""
    step = later.elapsed - earlier.elapsed
    if step >= 28 * DAY:
        return round(step / _MONTH) * _MONTH
    return round(step / DAY) * DAY if step % DAY in (HOUR, DAY - HOUR) and step >= DAY - HOUR else step


def _uneven_steps(lines: Sequence[Line], times: Sequence[Time]) -> list[str]:
    """A step that comes twice running is the new rule, and so is a shorter one. Any other is a gap."""
    steps = [(step, i) for i, pair in enumerate(pairwise(times)) if (step := _step(*pair)) > NO_TIME]
    runs = [(step, [i for _, i in run]) for step, run in groupby(steps, key=lambda each: each[0])]
    rule = next((step for step, run in runs if len(run) > 1), min((step for step, _ in runs), default=DAY))
    changes, gaps = [], []
    for step, (i, *more) in runs:
        if step < rule or (more and step != rule):
            changes.append(f"the time step changes from {_text(rule)} to {_text(step)} at line {lines[i].number}")
            rule = step
        elif step != rule and not (step == rule + HOUR and clocks_may_change(times[i].day)):
            gaps.append(f"the time step is {_text(rule)}, but {_text(step)} before line {lines[i + 1].number}")
    return [
        found[0] + f" and elsewhere ({len(found):,} in all)" * (len(found) > 1) for found in (changes, gaps) if found
    ]


def _uneven_parts(lines: Sequence[Line], times: Sequence[Time]) -> list[str]:
    """Where rows count the parts of a day or an hour. The first and the last of those may be incomplete."""
    groups = [list(group) for _, group in groupby(range(len(times)), key=lambda i: times[i].elapsed)]
    sizes = [len({times[i].finer for i in group}) for group in groups]
    starts_late = len(groups) > 1 and times[0].finer[-1:] > times[groups[1][0]].finer[-1:]
    for k in range(1 + starts_late, len(groups)):
        if sizes[k] >= 2 * sizes[k - 1] or (2 * sizes[k] <= sizes[k - 1] and k + 1 < len(groups)):
            place = f"at line {lines[groups[k][0]].number}"
            return [f"the time step changes {place}: a day or an hour has {sizes[k]} rows, after {sizes[k - 1]}"]
    return []


def step_notes(lines: Sequence[Line], times: Sequence[Time]) -> list[str]:
    """Of records in time order."""
    found = [*_uneven_parts(lines, times), *_uneven_steps(lines, times)]
    return [f"{', and '.join(found)}; each row counts as one period all the same"] if found else []
