"""From facets to patterns: grow a long word greedily while all its members stay valid, and repeat with what is left."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from polywh.discovery.search.patterns import MAX_REPEATS, Block, Letter, Pattern
from polywh.discovery.search.scoring import Points, Runs, all_runs
from polywh.discovery.search.words import Words
from polywh.polyhedra.algebra import IntRow
from polywh.rows.symbols import Symbols
from polywh.runtime.limits import checkpoint, tracked

SHARP, SOME, MANY = 40, 2_000, 150_000
"""How many of the vertices' runs are tried at first, for each move, and for each grown pattern."""
PROBED, SPELLED, MAX_LETTERS = 200, 60, 250
"""A new letter is judged on so many facets, and is one of the commonest in the words of so many."""
MAX_FAILURES = 6
"""Rounds that find no pattern."""
SEEDS, GROWN = 4, 4
"""In each round: the long and short facets whose words are tried, and the words that get more letters."""
_HELD = 0.001
"""A facet's own row is about 1 at its probe."""


class Target(NamedTuple):
    """A facet or half an equation, and a point that it alone cuts off. Runs cover about `first` to `last`."""

    words: Words
    facet: IntRow
    probe: Any
    first: int
    last: int


class Validity:
    """Whether all members hold at some points. Runs that have refuted one pattern are tried first on the next."""

    def __init__(self, groups: Sequence[tuple[Symbols, Any]]) -> None:
        self.points = Points(groups)
        triples = all_runs(self.points)
        # A small group, such as a counterexample, is kept whole.
        sizes = np.bincount(group := self.points.group[triples[:, 0]])
        order = np.argsort(np.random.default_rng(0).random(len(triples)) * sizes[group])
        self.sharp, self.some, self.many = (Runs(self.points, triples[order[:size]]) for size in (SHARP, SOME, MANY))
        self.tolerance = 1e-10 * max(1, *(abs(matrix).max() for _, matrix in groups))
        self.holds = cache(self._holds)

    def _passes(self, pattern: Pattern, runs: Runs) -> bool:
        violated = np.flatnonzero(runs.worst(pattern) > self.tolerance)
        if len(violated) and runs is not self.sharp:
            some = runs.triples[violated[[0, len(violated) // 2, -1]]]
            self.sharp = Runs(self.points, np.concatenate([self.sharp.triples, some]))
        return not len(violated)

    def _holds(self, pattern: Pattern) -> bool:
        checkpoint()
        return self._passes(pattern, self.sharp) and self._passes(pattern, self.some)

    def confirms(self, pattern: Pattern) -> bool:
        """On many more runs. If not, `holds` has learned from it."""
        if not (passes := self._passes(pattern, self.many)):
            self.holds.cache_clear()
        return passes


class Search:
    """Sets of targets are integers, with a bit for each."""

    def __init__(self, targets: Sequence[Target], validity: Validity) -> None:
        self.targets, self.validity = targets, validity
        self.points = Points([(each.words.sample.symbols, each.probe[None]) for each in targets])
        triples = all_runs(self.points)
        first, last = np.array([(each.first, each.last) for each in targets])[triples[:, 0]].T
        self.runs = Runs(self.points, triples[(triples[:, 1] <= first + 1) & (triples[:, 2] >= last)])
        self.longest = int((last - first).max(initial=0)) + 1
        self.held = cache(self._held)
        self._words = cache(lambda number: targets[number].words.of(targets[number].facet))

    def _held(self, pattern: Pattern) -> int:
        return sum(1 << int(number) for number in np.unique(self.runs.point[self.runs.worst(pattern) > _HELD]))

    def _rank(self, pattern: Pattern, wanted: int) -> tuple[float, int]:
        """Larger is better. A limited span counts less if there are longer facets, as it may only suit short ones."""
        weight = 0.6 if 0 < pattern.span < self.longest - 1 else 1
        return weight * (self.held(pattern) & wanted).bit_count(), -pattern.size

    def _additions(self, pattern: Pattern, letters: Sequence[Letter], probes: Runs) -> Iterator[Pattern]:
        """With one more letter, in a block or as a repeated block of its own: the most promising first."""
        is_pinned = not pattern.repeats and (
            pattern.from_start or pattern.to_end
        )  # more letters would only list facets
        sites = [(pattern, j) for j in range(len(pattern.blocks)) if not is_pinned]
        if pattern.repeats < MAX_REPEATS:
            sites += [(pattern.spliced(j, j, Block((), True)), j) for j in range(len(pattern.blocks) + 1)]
        sharp, order = self.validity.sharp, np.argsort(probes.point, kind="stable")
        at_sharp, at_probes = (np.array([runs.table(each) for each in letters]) for runs in (sharp, probes))
        starts = np.unique(probes.point[order], return_index=True)[1]
        base = len(np.unique(probes.point[probes.worst(pattern) > _HELD]))
        found = []
        for number, (host, j) in enumerate(sites):
            alive = np.flatnonzero(~(sharp.worst(host, j, at_sharp) > self.validity.tolerance).any(axis=1))
            if len(alive):
                cut = probes.worst(host, j, at_probes[alive])[:, order] > _HELD
                gains = np.logical_or.reduceat(cut, starts, axis=1).sum(axis=1) - base
                cost = 1 if host is pattern else 2
                found += [
                    (-gain / cost, len(letters[a]), number, a) for gain, a in zip(gains, alive.tolist()) if gain > 0
                ]
        for *_, number, a in sorted(found):
            host, j = sites[number]
            yield host.spliced(j, j + 1, host.blocks[j].joined([letters[a]]))

    def _grown(
        self, pattern: Pattern, wanted: int, letters: Sequence[Letter] = (), probes: Runs | None = None
    ) -> Pattern:
        while True:
            moves = [each for each in pattern.widenings() if self.validity.holds(each)]
            if probes is not None and not any(self._rank(m, wanted) > self._rank(pattern, wanted) for m in moves):
                moves = _first(filter(self.validity.holds, self._additions(pattern, letters, probes)))
            best = max(moves, key=lambda each: self._rank(each, wanted), default=pattern)
            if self._rank(best, wanted) <= self._rank(pattern, wanted):
                return pattern
            pattern = best

    def _tidied(self, pattern: Pattern, wanted: int) -> Pattern:
        """As short as it gets while it holds the same of the wanted facets."""
        needed = self.held(pattern) & wanted
        moves = sorted([*pattern.narrowings(), *pattern.widenings(), *pattern.windows()], key=lambda each: each.size)
        for move in moves:
            if move.size < pattern.size and self.held(move) & needed == needed and self.validity.holds(move):
                return self._tidied(move, wanted)
        return pattern

    def _seeds(self, number: int) -> list[Pattern]:
        """The valid words of a target, each also with its own length as the limit of the span."""
        target = self.targets[number]
        free = list(filter(self.validity.holds, self._words(number)))
        limited = [each._replace(span=len(each.blocks)) for each in free if 1 < len(each.blocks) < target.words.T]
        anchored = target.words.of(target.facet, anchored=True)
        anchored = [each for each in anchored if not (free and each.to_end) and self.validity.holds(each)]
        return [each for each in (*free, *limited, *anchored) if self.held(each) >> number & 1]

    def _round(self, chosen: Sequence[int], wanted: int, known: Iterable[Pattern]) -> list[Pattern]:
        seeds = dict.fromkeys(self._grown(seed, wanted) for number in chosen for seed in self._seeds(number))
        best = sorted(seeds, key=lambda each: self._rank(each, wanted), reverse=True)[:GROWN]
        if not best:
            return []
        numbers = [number for number in range(len(self.targets)) if wanted >> number & 1]
        numbers = random.Random(0).sample(numbers, min(len(numbers), PROBED))
        probes = Runs(self.points, self.runs.triples[np.isin(self.runs.point, numbers)])
        counts = Counter(each for n in numbers[:SPELLED] for word in self._words(n) for each in _letters(word))
        common = [(), *(each for each, _ in counts.most_common(MAX_LETTERS))]
        found = []
        for seed in (*best, *known):
            while self.validity.holds(seed):
                grown = self._tidied(self._grown(seed, wanted, [*common, *_letters(seed)], probes), wanted)
                if grown in found or self.validity.confirms(grown):
                    found.append(grown)
                    break
        return found

    def cover(self, known: Sequence[Pattern], most: int) -> list[Pattern]:
        """Up to `most` patterns that hold as many targets as possible. `known` ones may be kept, grown or dropped."""
        found, everything = list(known), (1 << len(self.targets)) - 1
        untried = longest = list(range(len(self.targets)))
        random.Random(0).shuffle(longest)
        longest.sort(key=lambda number: self.targets[number].first - self.targets[number].last)
        pool: list[Pattern] = []
        failures = 0
        for number in tracked(range(2 * most + MAX_FAILURES), "generalising"):
            wanted = everything & ~self._union(found)
            if not wanted or len(found) >= most or failures >= MAX_FAILURES:
                break
            untried = [n for n in untried if wanted >> n & 1] or [n for n in longest if wanted >> n & 1]
            ends = zip_longest(untried[: len(untried) // 2], reversed(untried[len(untried) // 2 :]))
            order = untried if not number else [each for pair in ends for each in pair if each is not None]
            chosen = list(islice(filter(self._words, order), SEEDS))
            untried = [each for each in untried if each not in chosen]
            pool += self._round(chosen, wanted, () if number else known)
            best = max(pool, key=lambda each: self._rank(each, wanted), default=None)
            if best is None or not self.held(best) & wanted:
                failures += 1
            else:
                found = self._irredundant([*found, best])
        for position, pattern in enumerate(found):
            if pattern not in known:
                shorter = self._tidied(pattern, ~self._union(found[:position] + found[position + 1 :]))
                found[position] = shorter if shorter != pattern and self.validity.confirms(shorter) else pattern
        return found

    def _union(self, patterns: Iterable[Pattern]) -> int:
        union = 0
        for pattern in patterns:
            union |= self.held(pattern)
        return union

    def _irredundant(self, patterns: list[Pattern]) -> list[Pattern]:
        for pattern in sorted(patterns, key=lambda each: (self.held(each).bit_count(), -each.size)):
            others = [each for each in patterns if each != pattern]
            if self.held(pattern) and not self.held(pattern) & ~self._union(others):
                patterns = others
        return patterns


def _letters(pattern: Pattern) -> list[Letter]:
    return [each for block in pattern.blocks for each in block.letters]


def _first(patterns: Iterator[Pattern]) -> list[Pattern]:
    return [] if (found := next(patterns, None)) is None else [found]
