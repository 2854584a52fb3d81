"""The worst member of a pattern at many points at once: a longest path, in floats, since it only guides the search."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from polywh.discovery.search.patterns import Block, Datum, Letter, Pattern, Place, Term
from polywh.rows.symbols import Symbols

MARGIN = 4
"""Periods kept before 1 and after T. What has no value there is NaN, and a run that meets one has no members."""


class Points:
    """Points of several horizons and data. A matrix's columns are 1 (or 0, for a ray) and then the variables."""

    def __init__(self, groups: Sequence[tuple[Symbols, Any]]) -> None:
        sizes = [len(matrix) for _, matrix in groups]
        self.T = np.repeat([symbols.T for symbols, _ in groups], sizes)
        self.group = np.repeat(np.arange(len(groups)), sizes)
        self.one = np.concatenate([matrix[:, 0] for _, matrix in groups])
        first, width = groups[0][0], max(symbols.T for symbols, _ in groups) + 2 * MARGIN + 1
        shared = [name for name in first.columns if all(name in symbols.columns for symbols, _ in groups)]
        self.constant = cache(lambda datum: np.array([float(datum.typical(symbols)) for symbols, _ in groups]))
        self.totals = {name: np.full((len(groups), width), np.nan) for name in shared}
        self.series = {name: np.full((len(self.T), width), np.nan) for name in first.variables}
        for number, (symbols, matrix) in enumerate(groups):
            T, rows = symbols.T, self.group == number
            for name, totals in self.totals.items():
                totals[number, MARGIN : MARGIN + T + 1] = np.cumsum([0.0, *map(float, symbols.columns[name])])
            for j, (name, values) in enumerate(self.series.items()):
                values[rows, MARGIN + 1 : MARGIN + T + 1] = matrix[:, 1 + j * T : 1 + (j + 1) * T]
                values[rows, : MARGIN + 1] = matrix[:, :1] * float(symbols.start.get(name, np.nan))


class Runs:
    """Triples (point, k, l), the longest run first. A table has an entry for each period of each run."""

    def __init__(self, points: Points, triples: Any) -> None:
        self.points, self.triples = points, triples[np.argsort(triples[:, 1] - triples[:, 2], kind="stable")]
        self.point, self.first, self.last = self.triples.T
        self.length, self.T = self.last - self.first + 1, points.T[self.point]
        self.counts = [int((self.length > j).sum()) for j in range(self.length.max(initial=1) + 1)]
        run = np.concatenate([np.arange(count) for count in self.counts])
        own = self.first[run] + np.repeat(np.arange(len(self.counts)), self.counts)
        self._places = {"": 0 * run, "t": own, "k": self.first[run], "l": self.last[run], "T": self.T[run]}
        self._point = self.point[run]
        self._tables: dict[Datum | Term | Letter, Any] = {}

    def __len__(self) -> int:
        return len(self.point)

    def _column(self, place: Place) -> Any:
        return self._places[place.anchor] + (place.offset + MARGIN)

    def _datum(self, datum: Datum) -> Any:
        group = self.points.group[self._point]
        if not datum.is_parameter:
            return self.points.constant(datum)[group]
        totals, before, last = self.points.totals[datum.name], self._column(datum.first) - 1, self._column(datum.last)
        return np.where(before < last, totals[group, last] - totals[group, before], 0)

    def _term(self, term: Term) -> Any:
        if term not in self._tables:
            points, rows = self.points, self._point
            values = points.series[term.series][rows, self._column(term.at)] if term.series else points.one[rows]
            if term.datum not in self._tables:
                self._tables[term.datum] = self._datum(term.datum)
            self._tables[term] = values * self._tables[term.datum]
        return self._tables[term]

    def table(self, letter: Letter) -> Any:
        if letter not in self._tables:
            if len(self._tables) * len(self._point) > 2e7:
                self._tables.clear()
            parts = (float(weight) * self._term(term) for term, weight in letter)
            self._tables[letter] = sum(parts, np.zeros(len(self._point)))
        return self._tables[letter]

    def _best(self, block: Block) -> Any:
        best = None
        for each in block.letters:
            best = _larger(best, self.table(each))
        return best

    def worst(self, pattern: Pattern, site: int = -1, extra: Any = None) -> Any:
        """For each run, the largest left side of a member; NaN or -inf if it has none.

        With `extra`, a stack of letters' tables, it has a row for each of them as one more letter of block `site`.
        """
        tables = [_larger(self._best(b), extra if j == site else None) for j, b in enumerate(pattern.blocks)]
        result = np.full((len(self),) if extra is None else (len(extra), len(self)), -np.inf)
        stars = [j for j, block in enumerate(pattern.blocks) if block.repeats]
        ready: list[Any] = [np.zeros(len(self)), *[None] * len(tables)]  # the best with all earlier blocks done
        for j in stars:
            ready[j + 1] = ready[j]
        start = 0
        for count, longer in zip(self.counts[: pattern.span or None], self.counts[1:]):
            before, ready = ready, [None] * len(ready)
            for j, block in enumerate(pattern.blocks):
                if before[j] is not None:
                    target, step = j + (not block.repeats), tables[j][..., start : start + count]
                    ready[target] = _larger(ready[target], before[j][..., :count] + step)
            for j in stars:
                ready[j + 1] = _larger(ready[j + 1], ready[j])
            if ready[-1] is not None:
                result[..., longer:count] = ready[-1][..., longer:]
            start += count
        if pattern.from_start:
            is_earliest = (self.first == 1) & (not pattern.span or pattern.clips) | (self.length == pattern.span)
            result[..., ~is_earliest] = -np.inf
        if pattern.to_end:
            result[..., self.last < self.T] = -np.inf
        return result + self.table(pattern.ends)[: len(self)]


def _larger(one: Any, other: Any) -> Any:
    return other if one is None else one if other is None else np.maximum(one, other)


def all_runs(points: Points) -> Any:
    """The triples of every run at every point."""
    longest = int(points.T.max())
    pairs = np.array([(first, last) for last in range(1, longest + 1) for first in range(1, last + 1)])
    point, pair = np.nonzero(pairs[:, 1] <= points.T[:, None])
    return np.column_stack([point, pairs[pair]])
