"""The number that a writer meant by its digits. Writers compute in floats, and print 8 to 17 digits of the result."""

import re
from decimal import Context, Decimal
from fractions import Fraction
from math import inf

from polywh.errors import InputError
from polywh.exact import Rational, decimal_text, fraction, rational

End = Rational | float
"""A bound or a right-hand side. The only floats are the two infinities."""

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.I)
_INFINITE_FROM = 10**20
_ROUNDED_FROM, _NOISY_FROM, _FLOAT_DIGITS = 8, 15, 17
_SURE, _LIKELY = Fraction(1, 10**5), Fraction(1, 100)
"""How rarely arbitrary digits lie so near so simple a fraction."""


def _digits(decimal: Decimal) -> int:
    return len("".join(map(str, decimal.as_tuple().digits)).rstrip("0"))


def _as_printed(word: str) -> Decimal:
    """0.10000000000000001 is how `%.17g` prints the float 0.1."""
    decimal = Decimal(word)
    if decimal != decimal.to_integral_value() and decimal == Decimal(f"{float(decimal):.{_digits(decimal)}g}"):
        return Decimal(repr(float(decimal)))
    return decimal


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator between two positive ones, by continued fractions."""
    whole = low // 1
    if whole == low or whole + 1 <= high:
        return Fraction(whole + (whole < low))
    return whole + 1 / _simplest(1 / (high - whole), 1 / (low - whole))


def _nearby_fraction(decimal: Decimal) -> tuple[Fraction, Fraction]:
    """The simplest fraction that these positive digits may stand for, and about the chance that this is an accident.

    >>> [str(_nearby_fraction(Decimal(word))[0]) for word in ("0.666666666667", "0.30000000000000004")]
    ['2/3', '3/10']
    """
    digits, size = _digits(decimal), Fraction(decimal)
    error = Fraction(10) ** (decimal.adjusted() + 1 - digits) / 2
    if _NOISY_FROM <= digits <= _FLOAT_DIGITS:  # the last digits are the errors of a few operations on floats
        for reliable, most in ((14, 10), (10, 5)):  # a difference, such as a range's width, has lost more
            if _digits(shorter := Context(prec=reliable).plus(decimal)) <= most:
                return Fraction(shorter), Fraction(0)
        error += size / 2**51
    scale = 10 ** max(-decimal.adjusted(), 0)
    found = _simplest((size - error) * scale, (size + error) * scale)
    return found / scale, found.denominator**2 * 2 * error * scale


class Rounding(str):
    """A note on numbers that may be rounded."""


class Numbers:
    """Reads a file's numbers, and keeps track of those in doubt. In polywh's own files all are `exact`."""

    def __init__(self, exact: bool) -> None:
        self._exact = exact
        self._read: dict[str, Rational] = {}
        self._changed: list[str] = []
        self._doubtful: list[str] = []

    def as_written(self, word: str) -> Rational:
        written = fraction(word)  # which checks its exponent
        return rational(written if self._exact else _as_printed(word))

    def meant(self, word: str) -> Rational:
        if (size := word.lstrip("+-")) not in self._read:
            self._read[size] = self._meant(size)
        return -self._read[size] if word[0] == "-" else self._read[size]

    def _meant(self, word: str) -> Rational:
        written, decimal = self.as_written(word), _as_printed(word)
        if self._exact or written.denominator == 1 or not 4 <= (digits := _digits(decimal)) <= 2 * _FLOAT_DIGITS:
            return written
        nearby, chance = _nearby_fraction(decimal)
        if nearby == written and chance <= _LIKELY:
            return written
        if digits >= _ROUNDED_FROM and chance <= _SURE:
            self._changed.append(f"{word} as {decimal_text(nearby)}")
            return rational(nearby)
        if chance <= _LIKELY:
            self._doubtful.append(f"{word} ({decimal_text(nearby)} may be meant)")
        elif _ROUNDED_FROM < digits <= _FLOAT_DIGITS:
            self._doubtful.append(word)
        return written

    def end(self, word: str) -> End:
        """As in solvers, a bound from 10²⁰ is infinite."""
        if INFINITY.fullmatch(word) or (not self._exact and abs(fraction(word)) >= _INFINITE_FROM):
            return -inf if word[0] == "-" else inf
        return self.meant(word)

    def notes(self) -> list[str]:
        lists = {
            "read the rounded {}; to keep a number's digits, scale its row to integers": self._changed,
            "took {} digit for digit; if the writer rounded, scale the row until its numbers are exact": self._doubtful,
        }
        return [Rounding(note.format(some(entries))) for note, entries in lists.items() if entries]


def some(entries: list[str]) -> str:
    return ", ".join(entries[:3]) + f" and {len(entries) - 3:,} more" * (len(entries) > 3)


def require_number(word: str) -> str:
    """A field of an MPS file, which may have Fortran's exponent."""
    if not (INFINITY.fullmatch(word) or re.fullmatch(f"[+-]?{UNSIGNED}", plain := re.sub("[dD]", "e", word))):
        raise InputError(f"expected a number, found {word!r}")
    return word if INFINITY.fullmatch(word) else plain
