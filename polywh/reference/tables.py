"""The three kinds of numbers that the inner loops run on: Python's own, and compiled ones of 64 and of 128 bits."""

from collections.abc import Callable
from functools import cache
from itertools import chain
from typing import Any

from polywh.exact import INT64_SAFE
from polywh.reference import pieces
from polywh.reference.pieces import Function, Table
from polywh.reference.stages import Column, Program, is_constant
from polywh.runtime.jit import compiled, is_compiling

Kernels = tuple[Callable[..., Any], Callable[..., Any]]


@cache
def _compiled_kernels() -> Kernels:
    from numba.extending import register_jitable

    for helper in pieces.HELPERS:
        register_jitable(helper)
    return compiled(pieces.advance), compiled(pieces.trace)


class Numbers:
    """Python's integers, in lists of tuples."""

    block_pieces = 100_000  # Ctrl-C is seen between blocks
    max_work = 100_000_000  # pieces still to come: a few minutes

    def kernels(self) -> Kernels:
        return pieces.advance, pieces.trace

    def indices(self, values: list[Any]) -> Table:
        return values

    def zeros(self, size: int) -> Table:
        return [0] * size

    def integers(self, column: Table) -> Column:
        return column

    def by_period(self, rows: list[tuple[Column, ...]], first: int, last: int) -> Table:
        """The rows of each of some periods in turn."""
        return list(chain.from_iterable(zip(*(zip(*(column[first:last] for column in row)) for row in rows))))

    def room(self, start: Function, size: int) -> Table:
        """For so many pieces, with a function in front."""
        return start + [(0, 0, 0, 0)] * (size - len(start))

    def function(self, rows: Table) -> Function:
        return rows


class _Int64(Numbers):
    block_pieces = 1_000_000
    max_work = 4_000_000_000
    limit = INT64_SAFE

    def kernels(self) -> Kernels:
        return _compiled_kernels()

    def _blank(self, *shape: int) -> Table:
        import numpy as np

        return np.empty(shape, np.int64)

    def indices(self, values: list[Any]) -> Table:
        import numpy as np

        return np.array(values, np.int64)

    def _column(self, values: Column) -> Table:
        return self.indices(values)

    def zeros(self, size: int) -> Table:
        return self._column([0]).repeat(size)

    def integers(self, column: Table) -> Column:
        return column.tolist()

    def by_period(self, rows: list[tuple[Column, ...]], first: int, last: int) -> Table:
        table = self._blank(last - first, len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            for j, column in enumerate(row):
                part = column[first:last]
                table[:, i, j] = self._column(part[:1] if is_constant(part) else part)
        return table.reshape(-1, len(rows[0]))

    def room(self, start: Function, size: int) -> Table:
        table = self._blank(size, 4)
        table[: len(start)] = self._column(list(chain.from_iterable(start))).reshape(-1, 4)
        return table

    def function(self, rows: Table) -> Function:
        entries = iter(self.integers(rows.ravel()))
        return list(zip(entries, entries, entries, entries))


class _Int128(_Int64):
    block_pieces = 500_000
    max_work = 2_000_000_000
    limit = INT64_SAFE << 64

    def _blank(self, *shape: int) -> Table:
        from polywh.reference.wide import WideArray

        return WideArray.blank(shape)

    def _column(self, values: Column) -> Table:
        from polywh.reference.wide import WideArray

        return WideArray.of(values)

    def integers(self, column: Table) -> Column:
        return column.integers()


PYTHON, INT64, INT128 = Numbers(), _Int64(), _Int128()
SHORTEST_BLOCK = 16  # periods; below that, wider numbers cost less than more blocks


class OverflowGuard:
    """Bounds every number that the inner loops form, from the objective and the function that a block starts with."""

    def __init__(self, program: Program) -> None:
        def largest(column: Column) -> int:
            return abs(column[0]) if is_constant(column) else max(max(column), -min(column))

        store, self.rent = program.store, largest(program.rent)
        reaches = [max(largest(trade.low), largest(trade.high)) + 1 for trade in store.trades]
        rates, bonuses = list(map(largest, program.rates)), [*program.bonuses, program.open_bonus]
        self.level, self.rate = max(store.top, largest(store.floor)) + max(reaches) + 1, max(rates)
        earned = sum(rate * reach for rate, reach in zip(rates, reaches)) + sum(map(largest, bonuses))
        self.per_period = earned + 3 * self.rent * self.level + 1

    def narrowest(self, start: Function, periods: int) -> tuple[Numbers, int]:
        """The fastest numbers that are safe, and for how many of the periods.

        An intercept, and a difference of two lines, must stay below the limit. Levels are passed in 64 bits.
        """
        steepest = max(self.rate, max(abs(piece[2]) for piece in start)) + 1
        taken = max(abs(piece[3]) for piece in start) + 4 * steepest * self.level
        for numbers in (INT64, INT128) if self.level < INT64_SAFE and is_compiling() else ():
            if (safe := (numbers.limit // 2 - taken) // self.per_period) >= min(periods, SHORTEST_BLOCK):
                return numbers, min(periods, safe)
        return PYTHON, periods
