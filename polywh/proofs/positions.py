"""Periods as an anchor plus a number, and what is known of their order without any run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from polywh.proofs.arithmetic import Indices, ShapeError
from polywh.proofs.terms import Term, named, term

ZERO, END = "0", "T"
MAX_SHIFT = 48
MAX_OUTSIDE = 12
"""Of the values of one index that lie outside 1..T."""


class At(NamedTuple):
    """A period: `offset` after an anchor, which is ZERO, END, a mark, or the period that the chain is in."""

    anchor: str
    offset: int = 0

    def plus(self, periods: int) -> "At":
        return At(self.anchor, self.offset + periods)


LAST = At(END)


def index_at(at: At) -> Term:
    return term(at.offset) if at.anchor == ZERO else named(at.anchor) + at.offset


def index_parts(index: Term) -> tuple[Any, int]:
    """The one atom of an index, or None, and the whole number that is added to it."""
    offset, varying = index.monomials.get((), 0), {atoms: n for atoms, n in index.monomials.items() if atoms}
    if offset.denominator != 1 or len(varying) > 1 or any(n != 1 or len(atoms) > 1 for atoms, n in varying.items()):
        raise ShapeError("an index is not another index, or T, plus a whole number")
    return next((atoms[0] for atoms in varying), None), int(offset)


def ends(index: Term, *operators: str) -> list[At]:
    """The periods of which an index is the least or the greatest, as far as `operators` allows those."""
    atom, offset = index_parts(index)
    if atom is None or atom.operator == "name":
        return [At(atom.smt if atom else ZERO, offset)]
    if atom.operator not in operators:
        raise ShapeError("a range starts at a min, or ends at a max")
    return [at.plus(offset) for each in atom.arguments for at in ends(each, *operators)]


def pairs_in_order(lows: Sequence[At], at: At, highs: Sequence[At]) -> list[tuple[At, At]]:
    return [*((low, at) for low in lows), *((at, high) for high in highs)]


class Anchors:
    """ZERO, END and the marks stay put during a run. Any other anchor is the chain's period, and so lies in 1..T."""

    def __init__(self, first_T: int) -> None:
        self.limits = {ZERO: (0, -first_T), END: (first_T, 0)}  # each one's least value, and its greatest less T
        self.sequence: set[tuple[str, str]] = set()  # marks of which the first is not later than the second

    def place(self, mark: str, lows: Sequence[At] = (), highs: Sequence[At] = ()) -> None:
        """Note that a mark lies in 1..T, and between these ends."""
        self.limits[mark] = max([1, *map(self._least, lows)]), min([0, *map(self._most, highs)])
        self.sequence |= {(low.anchor, mark) for low in lows if low.offset >= 0}

    def _least(self, at: At) -> int:
        return self.limits.get(at.anchor, (1, 0))[0] + at.offset

    def _most(self, at: At) -> int:
        return self.limits.get(at.anchor, (1, 0))[1] + at.offset

    def are_ordered(self, first: At, second: At) -> bool:
        """first ≤ second in every run."""
        if first.anchor == second.anchor:
            return first.offset <= second.offset
        from_zero = first.anchor == ZERO and first.offset <= self._least(second)
        return from_zero or (second.anchor == END and self._most(first) <= second.offset)

    def rule_out(self, order: Sequence[tuple[At, At]]) -> bool:
        return any(self.are_ordered(second.plus(1), first) for first, second in order)

    def staying(self, at: At) -> At:
        if at.anchor not in self.limits:
            raise ShapeError("a term of a sum depends on an index that runs outside the sum")
        return at

    def running(self, indices: Indices) -> set[str]:
        """Those that change with the chain's period."""
        return {name for name, each in indices.items() if each.names.keys() - self.limits.keys()}

    def window(self, lows: Sequence[At], highs: Sequence[At], anchors: Sequence[str]) -> list[At] | None:
        """The few periods that lie between two ends with the same anchor, if there are such ends."""
        pairs = [(low, high) for low in lows for high in highs if low.anchor == high.anchor and low.anchor in anchors]
        spans = [(high.offset - low.offset + 1, low) for low, high in pairs if high.offset - low.offset <= MAX_SHIFT]
        return [min(spans)[1].plus(step) for step in range(min(spans)[0])] if spans else None

    def shift_inside(self, lows: Sequence[At], highs: Sequence[At]) -> int:
        """What moves a range such as 0..T-1 into 1..T; 0 if nothing does."""
        least, most = max(map(self._least, lows)), min(map(self._most, highs))
        return min(max(1 - least, 0), -most) if 1 - least <= -most else 0

    def outside(self, lows: Sequence[At], highs: Sequence[At]) -> list[At]:
        """The values before period 1 and beyond T that a range may have."""
        least, most = max(map(self._least, lows)), min(map(self._most, highs))
        if max(-least, most) > MAX_OUTSIDE:
            raise ShapeError("a range reaches far outside the periods")
        return [*(At(ZERO, t) for t in range(least, 1)), *(At(END, t) for t in range(1, most + 1))]
