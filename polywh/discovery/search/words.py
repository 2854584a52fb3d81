"""A facet as words: patterns with one letter for each period.

A facet has many words. Equations let a state such as the stock stand at either end of the run, a variable can be
written in its changes, a binary as 1 - w, and d[3] is d[t] as well as d[l].
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

from polywh.discovery.search.formulas import ONE, Formula, Reader
from polywh.discovery.search.patterns import Block, Datum, Letter, Pattern, Place, Term, letter
from polywh.discovery.search.samples import Sample
from polywh.exact import Rational, ratio
from polywh.polyhedra.algebra import IntRow, Span
from polywh.rows.linear import Equation, Inequality

MAX_OFFSET = 2
Slot = tuple[str, int]
"""A series and a period; ("", 0) stands for the number 1."""
Form = dict[Slot, Rational]
"""The row Σ weight·slot ≤ 0."""
_STYLES = tuple(product("tk", "lTt"))
"""From where to count the first and the last period of a sum of data."""


class Words:
    """The words of a sample's facets, or with `of_equations` those of the halves of its equations."""

    def __init__(self, sample: Sample, read: Reader, of_equations: bool = False) -> None:
        stated = [row.vector(sample.variables) for row in sample.stated if isinstance(row, Equation)]
        self.equations = stated if of_equations else sample.equations
        self.sample, self.read, self.T = sample, read, sample.T
        self.slots = [ONE, *((series, t) for series in sample.symbols.variables for t in range(1, self.T + 1))]
        self.states = sample.lagged(Equation)
        self.lagged = sample.lagged()
        self._span = cache(self._equations)

    def _equations(self, first: int, last: int, keep: str) -> tuple[list[int], Span]:
        """With the columns in such an order that what is least wanted in the window first..last is eliminated."""

        def unwanted(j: int) -> tuple[int, int, bool]:
            series, t = self.slots[j]
            is_state = series in self.states
            if not series or not first <= t <= last:
                return (0, 0, False) if not series else (6, t, is_state) if t > last else (5, -t, not is_state)
            if not is_state:
                return 4 if t == first else 1, t, False
            return 2 if t == (first if keep == "head" else last) else 3, t if first < t < last else 0, False

        order = sorted(range(len(self.slots)), key=unwanted)
        return order, Span([row[j] for j in order] for row in self.equations)

    def _form(self, facet: IntRow, first: int, last: int, keep: str = "head") -> Form:
        order, span = self._span(first, last, keep)
        form = {self.slots[j]: -value for j, value in zip(order, span.reduce([facet[j] for j in order])) if value}
        sizes = {slot: abs(value) for slot, value in form.items() if slot != ONE}
        continuous = [size for (series, _), size in sizes.items() if series not in self.sample.binary]
        unit = min(continuous or sizes.values())
        odd = next((each for each in (ratio(size, unit) for size in continuous) if not self.read.is_plain(each)), None)
        scale = ratio((self.read.denominator(odd) if odd else 1) or 1, unit)
        return {slot: value * scale for slot, value in form.items()}

    def window(self, facet: IntRow) -> tuple[int, int]:
        """The periods of the form that ends earliest, and among those begins latest."""
        last = max(t for _, t in self._form(facet, 0, 0))
        return min(t for _, t in self._form(facet, last + 1, last) if t), last

    def shortest(self, facet: IntRow) -> Inequality:
        """The facet as a row with few terms."""
        first, last = self.window(facet)
        form = min((self._form(facet, start, last, keep) for start in (first, 0) for keep in ("tail", "head")), key=len)
        names = self.sample.symbols.variables
        terms = {names[series][t - 1]: form[series, t] for series, t in self.slots[1:] if (series, t) in form}
        return Inequality(terms, -form.get(ONE, 0)).primitive()

    def of(self, facet: IntRow, anchored: bool = False) -> list[Pattern]:
        """`anchored` words are stretched to period 1 or to T, for a facet that leans on a condition there."""
        first, last = self.window(facet)
        found: list[Pattern] = []
        for from_start, to_end in ((True, False), (False, True), (True, True)) if anchored else ((False, False),):
            for keep in ("tail", "head"):
                form = self._form(facet, 0 if from_start else first, last, keep)
                begins = 1 if from_start else min(t for _, t in form if t)
                for word in self._spellings(form, begins, self.T if to_end else last, from_start):
                    found.append(word._replace(from_start=from_start, to_end=to_end))
        return list(dict.fromkeys(found))

    def _spellings(self, form: Form, first: int, last: int, from_start: bool) -> Iterator[Pattern]:
        if any(self.read(value) is None for value in form.values()):
            return
        used = {series for series, _ in form}
        has_head = first < last and not from_start and all(s in self.lagged for s, t in form if t == first)
        changing = (self.lagged - self.states) & used
        for k in (first + 1, first) if has_head else (first,):
            layouts = [_in_place(form, k, last, self.states), _in_place(form, k, last, self.lagged)]
            if changing:
                layouts += [_in_changes(layouts[0], k, last, changing, keep) for keep in ("tail", "head")]
            layouts = [each for layout in layouts for each in (layout, self._complemented(layout))]
            for number, layout in enumerate(layouts):
                if layout not in layouts[:number]:
                    yield from self._read(layout, k, last)

    def _complemented(self, layout: Mapping[int, Form]) -> dict[int, Form]:
        """With c·w as c·(w - 1), for a binary w and c > 0."""
        parts = {t: dict(part) for t, part in layout.items()}
        for t, part in layout.items():
            share = sum(c for (series, _), c in part.items() if t and series in self.sample.binary and c > 0)
            _add(parts[t], ONE, -share)
            _add(parts[0], ONE, share)
        return parts

    def _read(self, layout: Mapping[int, Form], first: int, last: int) -> Iterator[Pattern]:
        parts: dict[int, list[tuple[Slot, Formula]]] = {t: [] for t in layout}
        for t, part in layout.items():
            for slot, value in part.items():
                if (formula := self.read(value)) is None:
                    return
                if not t and slot == ONE:  # a period's data belong to its letter
                    for key in (key for key in formula if first <= key[1] <= last):
                        parts[key[1]].append((ONE, {key: formula[key]}))
                    formula = {key: weight for key, weight in formula.items() if not first <= key[1] <= last}
                parts[t].append((slot, formula))
        has_parameters = any(key[1] for part in parts.values() for _, formula in part for key in formula)
        for style in _STYLES if has_parameters else _STYLES[:1]:
            ends, *letters = (self._letter(parts[t], t, first, last, style) for t in (0, *range(first, last + 1)))
            yield Pattern(ends, tuple(Block((each,)) for each in letters))

    def _letter(
        self, part: list[tuple[Slot, Formula]], t: int, first: int, last: int, style: tuple[str, str]
    ) -> Letter:
        anchors = ({"t": t} if t else {}) | {"l": last, "k": first, "T": self.T, "": 0}

        def place(period: int, preferred: str) -> Place:
            if preferred not in anchors or abs(period - anchors[preferred]) > MAX_OFFSET:
                preferred = min(anchors, key=lambda anchor: abs(period - anchors[anchor] - (not anchor)))
            offset = period - anchors[preferred]
            return Place(preferred, offset) if abs(offset) <= MAX_OFFSET else Place("", period)

        terms = []
        for (series, period), formula in part:
            at = (
                Place()
                if not series
                else Place("t", period - t)
                if t
                else place(period, "k" if period < first else "l")
            )
            for name, begins, ends, weight in _intervals(formula):
                lower, upper = ("t", "t") if not series and begins == ends == t else style
                datum = Datum(name, place(begins, lower if t else "k"), place(ends, upper)) if begins else Datum(name)
                terms.append((Term(series, at, datum), weight))
        return letter(terms)


def _add(form: Form, slot: Slot, weight: Rational) -> None:
    if total := form.pop(slot, 0) + weight:
        form[slot] = total


def _in_place(form: Form, first: int, last: int, states: set[str]) -> dict[int, Form]:
    """The terms of each period of the run, and under 0 those of its ends: the constant, and the states there."""
    parts: dict[int, Form] = {t: {} for t in (0, *range(first, last + 1))}
    for (series, t), weight in form.items():
        parts[0 if t < first or (t == last and series in states) else t][series, t] = weight
    return parts


def _in_changes(layout: Mapping[int, Form], first: int, last: int, changing: set[str], keep: str) -> dict[int, Form]:
    """With v[t] - v[t-1] in the letters, and v itself only at one end."""
    parts = {t: {slot: c for slot, c in part.items() if slot[0] not in changing} for t, part in layout.items()}
    for (series, period), weight in (item for part in layout.values() for item in part.items()):
        if series in changing:
            _add(parts[0], (series, first - 1 if keep == "head" else last), weight)
            sign, periods = (1, range(first, period + 1)) if keep == "head" else (-1, range(period + 1, last + 1))
            for t in periods:
                _add(parts[t], (series, t), sign * weight)
                _add(parts[t], (series, t - 1), -sign * weight)
    return parts


def _intervals(formula: Formula) -> Iterator[tuple[str, int, int, Rational]]:
    """Its terms, with a parameter's equal weights in consecutive periods as one sum."""
    for (name, t), weight in formula.items():
        if not t or formula.get((name, t - 1)) != weight:
            last = t
            while t and formula.get((name, last + 1)) == weight:
                last += 1
            yield name, t, last, weight
