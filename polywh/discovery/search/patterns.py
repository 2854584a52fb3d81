"""A family of rows as a pattern: a sequence of blocks of letters along a run of periods k..l.

A letter is one period's part of a row. A block is a set of letters, and fills one period or any number of them. Each
way to fill a run with letters is a member: the row "ends + the letters ≤ 0".
"""

from collections.abc import Iterable, Iterator
from math import prod
from typing import NamedTuple

from polywh.exact import Rational
from polywh.rows.symbols import Symbols

MAX_REPEATS = 3
"""Each repeated block costs the printed row a free index."""


class Place(NamedTuple):
    """A period: `offset` after the letter's own period "t", the run's first "k" or last "l", "T", or else after 0."""

    anchor: str = ""
    offset: int = 0

    def shifted(self, by: int) -> "Place":
        return Place(self.anchor, self.offset + by)


class Datum(NamedTuple):
    """A parameter summed over first..last, or a product of constants: "U", "U*s0", or "" for the number 1."""

    name: str = ""
    first: Place = Place()
    last: Place = Place()

    @property
    def is_parameter(self) -> bool:
        return self.first != Place()

    @property
    def factors(self) -> list[str]:
        return self.name.split("*") if self.name else []

    def without(self, factor: str) -> "Datum":
        (rest := self.factors).remove(factor)
        return Datum("*".join(rest))

    def typical(self, symbols: Symbols) -> Rational:
        """Its value, with a parameter's first for any sum of it."""
        return prod(symbols.columns[n][0] if n in symbols.columns else symbols.constants[n] for n in self.factors)


class Term(NamedTuple):
    """datum·series[at], or the datum alone."""

    series: str = ""
    at: Place = Place()
    datum: Datum = Datum()


Letter = tuple[tuple[Term, Rational], ...]
"""Terms with their weights, sorted."""


def letter(terms: Iterable[tuple[Term, Rational]]) -> Letter:
    weights: dict[Term, Rational] = {}
    for term, weight in terms:
        weights[term] = weights.get(term, 0) + weight
    return tuple(sorted((term, weight) for term, weight in weights.items() if weight))


class Block(NamedTuple):
    letters: tuple[Letter, ...]
    repeats: bool = False

    def joined(self, letters: Iterable[Letter]) -> "Block":
        return Block(tuple(sorted({*self.letters, *letters})), self.repeats)


class Pattern(NamedTuple):
    """A run has at most `span` periods, if that is not 0. With `from_start` it begins as early as it can."""

    ends: Letter
    blocks: tuple[Block, ...]
    from_start: bool = False
    to_end: bool = False
    span: int = 0

    @property
    def repeats(self) -> int:
        return sum(block.repeats for block in self.blocks)

    @property
    def size(self) -> int:
        """About the length of its text."""
        letters = [self.ends, *(each for block in self.blocks for each in block.letters)]
        indices = self.repeats + (not self.from_start) + 2 * self.to_end + 2 * bool(self.span)
        return sum(len(each) + 1 for each in letters) + len(set(letters[1:])) + len(self.blocks) + 2 * indices

    @property
    def clips(self) -> bool:
        """Whether a window of `span` periods is cut short at period 1. It is not if a term counts from its start."""
        letters = [self.ends, *(each for block in self.blocks for each in block.letters)]
        return all("k" not in (at.anchor, d.first.anchor, d.last.anchor) for each in letters for (_, at, d), _ in each)

    def spliced(self, first: int, stop: int, *blocks: Block) -> "Pattern":
        """With other blocks in place of some. Without a repeated one, a sliding window is just any run."""
        new = self._replace(blocks=(*self.blocks[:first], *blocks, *self.blocks[stop:]))
        return new._replace(from_start=False) if new.span and not new.repeats else new

    def widenings(self) -> Iterator["Pattern"]:
        """Patterns with more members and the same letters."""
        for first, block in enumerate(self.blocks):
            for stop in range(first + 1, len(self.blocks) + 1):
                block = Block(block.joined(self.blocks[stop - 1].letters).letters, True)
                merged = self.spliced(first, stop, block)
                if merged != self and merged.repeats <= MAX_REPEATS:
                    yield merged
        if self.from_start:
            yield self._replace(from_start=False)
        if self.to_end:
            yield self._replace(to_end=False)
        if self.span:
            yield self._replace(span=0)
            yield self._replace(span=self.span + 1)

    def windows(self) -> Iterator["Pattern"]:
        """With sums over a sliding window in place of single periods."""
        if not (self.repeats or self.from_start or self.to_end):
            limited = self._replace(from_start=True, span=len(self.blocks))
            yield from (each for each in limited.widenings() if each.repeats == 1 and each.from_start)

    def narrowings(self) -> Iterator["Pattern"]:
        """Patterns with a block, a letter or a free index less."""
        for position, block in enumerate(self.blocks):
            if len(self.blocks) > 1:
                yield self.spliced(position, position + 1)
            for gone in block.letters if len(block.letters) > 1 else ():
                rest = tuple(each for each in block.letters if each != gone)
                yield self.spliced(position, position + 1, Block(rest, block.repeats))
        if self.repeats and not self.from_start:
            yield self._replace(from_start=True)
