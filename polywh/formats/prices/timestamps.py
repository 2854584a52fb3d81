"""Dates and times of day as price files write them."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

READINGS = ("dmy", "mdy", "ymd")
"""The ways to read 01/02/03."""

_MONTHS = [
    names.split()
    for names in (
        "january januar janner janvier enero gennaio januari janeiro",
        "february februar fevrier febrero febbraio februari fevereiro",
        "march marz mrz mars marzo maart mrt marts marco",
        "april avril abril aprile",
        "may mai mayo maggio mei maj maio",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august aout agosto augustus augusti",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember decembre diciembre dicembre dezembro desember",
    )
]
_NAME = r"(?P<name>[^\W\d]{3,10})\.?"
_DATES = [
    re.compile(rf"(?:[^\W\d]+\.?,? )??{pattern}(?![\d/]|[.,]\d)")
    for pattern in (
        r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark)(?P<d>\d\d?)",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[年년] ?(?P<m>\d\d?)[月월] ?(?P<d>\d\d?)[日일]",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<y>\d{4})(?:[-/]|-?M)(?P<m>\d\d?)(?![-.]\d)",
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})",
        r"(?P<y>\d{4})[- ]?Q(?P<q>[1-4])",
        r"Q(?P<q>[1-4])[- ](?P<y>\d{4})",
        rf"(?P<d>\d\d?)(?:\.|er)?(?:[- ]| de ){_NAME}(?:[- ,]+| de )(?P<y>\d{{4}}|\d\d(?![:.]\d))",
        rf"{_NAME} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
        rf"{_NAME}[- ](?P<y>\d{{4}}|\d\d$)",
        rf"(?P<y>\d{{4}})[- ]{_NAME}(?:[- ](?P<d>\d\d?))?",
    )
]
_CLOCK = re.compile(
    r"[ T,]*(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)(?::(?P<s>\d\d)(?:\.\d+)?)?|(?= ?[ap]\.?m\b)) ?(?P<half>[ap]\.?m)?"
    r"(?:(?P<sign>[+-])(?P<oh>\d\d)(?::?(?P<om>\d\d))?(?!\d| ?[ap]m))?",
    re.I,
)
_HOURS = re.compile(r" ?(?:(?P<h>\d\d?)h? ?[-–] ?(?P<until>\d\d?)h?|(?:HE?|hour) ?(?P<named>\d\d?))", re.I)


class Date(NamedTuple):
    moments: dict[str, datetime]  # under each of the READINGS that gives one; in UTC if the cell has an offset
    units: frozenset[str]  # which of year, month and day the cell surely states


@cache
def month_number(name: str) -> int | None:
    """Of a month's name or the start of one, in English and eight other languages of Western Europe."""
    plain = unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode().rstrip(".")
    found = [number for number, names in enumerate(_MONTHS, 1) if any(each.startswith(plain) for each in names)]
    return found[0] if len(found) == 1 and len(plain) >= 3 else None


@lru_cache(maxsize=2**12)
def clock(text: str, after_a_date: bool = False) -> timedelta | None:
    """The time of day with which a cell starts.

    >>> [str(clock(text)) for text in ("1:30 PM", "01:00-02:00", "23 - 00", "1.30")]
    ['13:30:00', '1:00:00', '23:00:00', 'None']
    """
    if hours := _HOURS.fullmatch(f"H{text}" if after_a_date and text.strip().isdecimal() else text):
        hour = int(hours["h"] or hours["named"])
        return timedelta(hours=hour) if hours["named"] or (int(hours["until"]) - hour) % 24 == 1 else None
    if not (match := _CLOCK.match(text)) or not (after_a_date or match["half"] or re.match(r"\d+[:h]", text)):
        return None
    hour = int(match["h"]) % 12 + 12 * (match["half"][0] in "pP") if match["half"] else int(match["h"])
    since = timedelta(hours=hour, minutes=int(match["m"] or 0), seconds=int(match["s"] or 0))
    ends_a_range = match["sign"] == "-" and not (match["s"] or text[0] == "T")  # as in 01:00-02:00
    if match["sign"] and after_a_date and not ends_a_range and not text[match.end() :].startswith(":"):
        since -= int(f"{match['sign']}1") * timedelta(hours=int(match["oh"]), minutes=int(match["om"] or 0))
    return since


def _year_month_day(parts: dict[str, str], reading: str) -> tuple[int, int, int]:
    if "a" in parts:
        if reading == "ymd" and len(parts["y"]) > 2:
            raise ValueError
        parts = dict(zip(reading, (parts["a"], parts["b"], parts["y"])))
    month = month_number(parts["name"]) if "name" in parts else 3 * int(parts["q"]) if "q" in parts else int(parts["m"])
    century = 0 if len(parts["y"]) > 2 else 2000 if int(parts["y"]) < 69 else 1900
    return century + int(parts["y"]), month or 0, int(parts.get("d") or 1)


@lru_cache(maxsize=2**12)
def date(text: str) -> Date | None:
    """The date and time with which a cell starts, or those of a Unix time in seconds or milliseconds."""
    if re.fullmatch(r"1\d{9}(?:000)?", text):
        moment = datetime(1970, 1, 1) + timedelta(seconds=int(text[:10]))
        return Date(dict.fromkeys(READINGS, moment), frozenset(("year", "month", "day")))
    for match in filter(None, (pattern.match(text) for pattern in _DATES)):
        parts, since, moments = match.groupdict(), clock(text[match.end() :], True) or timedelta(), {}
        for reading in READINGS if "a" in parts else READINGS[:1]:
            with suppress(ValueError, OverflowError):
                moments[reading] = datetime(*_year_month_day(parts, reading)) + since
        if moments:
            has_day = bool(parts.get("d") or "a" in parts)
            has_year = has_day or len(parts["y"]) > 2  # the 24 of Jan-24 may be a day
            units = frozenset(["month", *["day"] * has_day, *["year"] * has_year])
            return Date(moments if "a" in parts else dict.fromkeys(READINGS, moments[READINGS[0]]), units)
    return None
