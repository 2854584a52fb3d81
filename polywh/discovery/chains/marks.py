"""A row with free indices as an automaton, the same at every horizon. The data must be the same in every period.

Each member is a path, on which each index is a mark that is set once, and whose weight is the member's excess. A state
says how long ago each mark was set, as far as that matters. The mark "" is set in period 0, and "T" in period T + 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

from polywh.discovery.chains.automaton import ZERO, Automaton, Lag, OutOfReachError, Weight, union
from polywh.families.indices import Gap, Place, excesses, gaps, least_gaps, place, places, terms_of
from polywh.rows.expanding import AnyRow, Either, expand
from polywh.rows.folded import FoldedRow, excess
from polywh.rows.printing import written
from polywh.rows.symbols import Symbols
from polywh.rows.tree import Comparison, Name, Number, Range, Sentence, Sum, Tree, children
from polywh.runtime.limits import checkpoint

FIRST, LAST = "", "T"
MAX_REACH = 12
"""The most periods between two things that a row ties together."""
MAX_CASES = 2_000

Positions = Mapping[str, Place]
"""Where each index lies, by its mark."""
Ages = tuple[int, ...]
UNSET = -1


def _moved(at: Place, positions: Positions) -> Place:
    return Place(positions[at.index].index, positions[at.index].offset + at.offset)


def _between_marks(stated: Sequence[Gap], positions: Positions) -> list[Gap]:
    ends = ((positions[gap.earlier], positions[gap.later], gap.least) for gap in stated)
    return [Gap(earlier.index, later.index, least + earlier.offset - later.offset) for earlier, later, least in ends]


def _cases(stated: Sequence[Gap], positions: Positions) -> Iterator[Positions]:
    """An index that stays near another needs no mark of its own: each distance is a case."""
    if (least := least_gaps(_between_marks(stated, positions))) is None:
        return
    for mark, other in combinations(dict.fromkeys(at.index for at in positions.values()), 2):
        if other != LAST and (mark, other) in least and (other, mark) in least:
            _require(-least[other, mark] - least[mark, other] <= MAX_REACH, f"the range of {other} is too wide")
            for distance in range(least[mark, other], 1 - least[other, mark]):
                near = {name: Place(mark, distance + at.offset) for name, at in positions.items() if at.index == other}
                yield from _cases(stated, {**positions, **near})
            return
    yield positions


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise OutOfReachError(otherwise)


def _references(tree: Tree, positions: Positions, symbols: Symbols) -> list[tuple[str, Place]]:
    """The variables and parameters that a tree reads. Its value must depend on the indices in no other way."""
    indices = [name for name in positions if name]
    match tree:
        case Name(text, None):
            _require(text not in indices, f"it uses the index {text} as a number")
            return []
        case Name(text, index) if index:
            at = place(index, symbols, indices)
            _require(at, f"the period of {written(tree)} is not an index plus a number")
            return [(text, _moved(at, positions))] if at else []
        case Sum(body, (over, *inner)):
            ends = [_moved(at, positions) for end in (over.first, over.last) if (at := place(end, symbols, indices))]
            is_short = len(ends) == 2 and ends[0].index == ends[1].index and ends[1].offset - ends[0].offset < MAX_REACH
            _require(is_short, f"{written(tree)} has no fixed length, and stands inside another term")
            within = (Place(ends[0].index, offset) for offset in range(ends[0].offset, ends[1].offset + 1))
            rest = Sum(body, tuple(inner)) if inner else body
            return [each for at in within for each in _references(rest, {**positions, over.index: at}, symbols)]
    return [each for child in children(tree) for each in _references(child, positions, symbols)]


def _mark_of(references: Sequence[tuple[str, Place]], otherwise: str) -> str:
    marks = {at.index for _, at in references} or {otherwise}
    _require(len(marks) == 1, "one of its terms ties together periods that may be far apart")
    return marks.pop()


def _read(condition: Tree, positions: Positions, mark: str, age: int, symbols: Symbols) -> list[AnyRow | Either]:
    """A condition on the periods near a mark, read `age` periods after that. Its variables are named by `_lag`."""
    offsets = [at.offset for _, at in _references(condition, positions, symbols)]
    _require(all(age - offset <= MAX_REACH for offset in offsets), "it looks too far back")
    now = age if mark == FIRST else MAX_REACH + 1
    window = replace(
        symbols,
        T=now,
        columns={name: list(column[:1]) * now for name, column in symbols.columns.items()},
        variables={series: [f"{series} {ago}" for ago in reversed(range(now))] for series in symbols.variables},
    )
    pinned = ((name, Number(now - age + at.offset)) for name, at in positions.items() if name)
    return [row for _, row in expand(Sentence(condition, tuple(Range(i, at, at) for i, at in pinned)), window)]


def _lag(name: str) -> Lag:
    series, periods = name.split()
    return Lag(series, int(periods))


def _weights(row: AnyRow | Either) -> list[Weight]:
    """The row holds if none of these is positive."""
    assert not isinstance(row, Either)
    _require(not isinstance(row, FoldedRow) or row.count <= MAX_CASES, "it has too many alternatives in a period")
    sides = row.sides() if isinstance(row, FoldedRow) else map(excess, row.halves())
    return [Weight.of(((_lag(name), c) for name, c in side.coefficients.items()), side.constant) for side in sides]


class _Summand(NamedTuple):
    """The largest of `weights` counts in each period from all of `firsts` to all of `lasts`."""

    weights: list[Weight]
    firsts: list[Place]
    lasts: list[Place]


class _Case:
    """The members in which the indices lie at given distances from their marks."""

    def __init__(self, tree: Tree, stated: Sequence[Gap], positions: Positions, symbols: Symbols) -> None:
        self.symbols, self.indices = symbols, [name for name in positions if name]
        terms = list(terms_of(tree, symbols, self.indices))
        sums = [term for term in terms if isinstance(term, Sum) and self._is_long(term, positions)]
        others = [term for term in terms if term not in sums]
        self.positions = self._shifted(positions, stated, sums, others)
        self.marks = list(dict.fromkeys(at.index for at in self.positions.values()))
        self.gaps = [gap for gap in _between_marks(stated, self.positions) if gap.earlier != gap.later]
        self.least = least_gaps(self.gaps) or {}
        self.summands = [*map(self._once, others), *(each for term in sums for each in self._summand(term))]
        self.caps = dict.fromkeys(self.marks, 0)
        for mark, age in [
            *((gap.earlier, gap.least - 1) for gap in self.gaps),
            *((gap.later, -gap.least) for gap in self.gaps),
            *((at.index, at.offset - 1) for each in self.summands for at in each.firsts),
            *(at for each in self.summands for at in each.lasts),
        ]:
            self.caps[mark] = max(self.caps[mark], age)

    def _shifted(self, positions: Positions, stated: Sequence[Gap], sums: list[Sum], others: list[Tree]) -> Positions:
        """Each mark is set when its own terms can be read, or sooner if a sum must know of it, and never after T."""
        read = [at for term in others for _, at in _references(term, positions, self.symbols)]
        latest = list({at.index: at for at in sorted(read)}.values())
        for firsts, lasts in (self._limits(term, positions) for term in sums):
            latest += [*firsts, *(Place(mark, offset + 1) for mark, offset in lasts)]
        least = least_gaps(_between_marks(stated, positions)) or {}
        latest += [Place(mark, size - 1) for (mark, later), size in least.items() if later == LAST]
        shifts = dict(sorted(latest, reverse=True)) | {FIRST: 0, LAST: 0}
        return {name: Place(mark, offset - shifts[mark]) for name, (mark, offset) in positions.items()}

    def _limits(self, term: Sum, positions: Positions) -> tuple[list[Place], list[Place]]:
        (over,) = term.ranges
        firsts, lasts = (
            [_moved(at, positions) for at in places(end, function, self.symbols, self.indices) or ()]
            for end, function in ((over.first, "max"), (over.last, "min"))
        )
        _require(firsts and lasts, f"an end of {written(over)} is not an index plus a number")
        return firsts, lasts

    def _is_long(self, term: Sum, positions: Positions) -> bool:
        ends = [place(end, self.symbols, self.indices) for end in (term.ranges[0].first, term.ranges[0].last)]
        return None in ends or len({_moved(end, positions).index for end in ends if end}) > 1

    def _weights(self, tree: Tree, positions: Positions, mark: str, age: int) -> list[Weight]:
        return _weights(_read(Comparison(tree, "<=", Number(0)), positions, mark, age, self.symbols)[0])

    def _once(self, term: Tree) -> _Summand:
        references = _references(term, self.positions, self.symbols)
        _require_within(references, self.least, self.symbols)
        mark = _mark_of(references, self.marks[-1])
        when = Place(mark, max([0, *(at.offset for _, at in references)]))
        return _Summand(self._weights(term, self.positions, *when), [when], [when])

    def _summand(self, term: Sum) -> Iterator[_Summand]:
        """Each period's term is read once it is known whether the period belongs to the sum."""
        (over,), symbols = term.ranges, self.symbols
        firsts, lasts = self._limits(term, self.positions)
        positions = {**self.positions, over.index: Place(over.index, 0)}
        references = _references(term.body, positions, symbols)
        _require(_mark_of(references, over.index) == over.index, f"the terms of {written(term)} read a distant period")
        within = [*(Gap(i, over.index, n) for i, n in firsts), *(Gap(over.index, i, -n) for i, n in lasts)]
        if least := least_gaps([*self.gaps, *within]):
            _require_within(references, least, symbols)
            offsets = [at.offset for _, at in references]
            delay = max([*offsets, *(-at.offset for at in firsts), *(-at.offset - 1 for at in lasts)])
            firsts, lasts = ([Place(mark, offset + delay) for mark, offset in ends] for ends in (firsts, lasts))
            yield _Summand(self._weights(term.body, positions, over.index, delay), firsts, lasts)

    def _steps(self, before: Ages, forced: str | None = None) -> Iterator[tuple[Weight, Ages]]:
        """One period, in which any of the free marks may be set. Ages beyond a mark's cap are all alike."""
        checkpoint()
        options = [
            [age + 1] if age != UNSET else [0] if mark == forced else [UNSET] + [0] * (mark not in (FIRST, LAST))
            for mark, age in zip(self.marks, before)
        ]
        for chosen in product(*options):
            ages = dict(zip(self.marks, chosen))
            if all(_may_hold(ages[gap.earlier], ages[gap.later], gap.least) for gap in self.gaps):
                weights = {ZERO}
                for each in self.summands:
                    if all(ages[i] >= n for i, n in each.firsts) and all(ages[i] <= n for i, n in each.lasts):
                        weights = {weight + more for weight in weights for more in each.weights}
                        _require(len(weights) <= MAX_CASES, "it has too many alternatives in a period")
                after = tuple(min(age, self.caps[mark]) for mark, age in ages.items())
                yield from ((weight, after) for weight in sorted(weights))

    def _starts(self) -> set[tuple[Ages, Weight]]:
        """Marks may be set before period 1, where the variables have their start values."""
        paths = {((UNSET,) * len(self.marks), ZERO)}
        for t in range(min(self.least[FIRST, mark] for mark in self.marks), 1):
            steps = ((weight, step) for ages, weight in paths for step in self._steps(ages, FIRST if t == 0 else None))
            paths = {(after, weight + more) for weight, (more, after) in steps}
        return paths

    def _ends(self, ages: Ages) -> set[Weight]:
        """Terms may still be due after period T."""
        paths = {(ages, ZERO)}
        for late in range(1 + max(self.caps.values())):
            steps = ((weight, step) for ages, weight in paths for step in self._steps(ages, None if late else LAST))
            paths = {(after, weight + more.earlier(late)) for weight, (more, after) in steps}
        return {weight for ages, weight in paths if UNSET not in ages}

    def automaton(self) -> Automaton:
        _require(max(map(abs, [*self.caps.values(), *self.least.values()])) <= 2 * MAX_REACH, "it reaches too far")
        starts = sorted(self._starts())
        states = list(dict.fromkeys(ages for ages, _ in starts))
        arcs = set()
        for number, ages in enumerate(states):
            for weight, after in self._steps(ages):
                states += [after] * (after not in states)
                arcs.add((number, weight, states.index(after)))
            _require(len(states) <= MAX_CASES, "it has too many indices")
        at_start = {lag: self.symbols.start.get(lag.series, 0) for _, weight in starts for lag, _ in weight.terms}
        return Automaton(
            frozenset((states.index(ages), weight.at(at_start)) for ages, weight in starts),
            frozenset(arcs),
            frozenset((number, weight) for number, ages in enumerate(states) for weight in self._ends(ages)),
        ).reduced()


def _may_hold(earlier: int, later: int, least: int) -> bool:
    """Whether two marks of these ages can be `least` apart. That is decided for good when the second is set."""
    if later == UNSET or min(earlier, later) > 0:
        return True
    return earlier - later >= least


def _require_within(
    references: Sequence[tuple[str, Place]], least: Mapping[tuple[str, str], int], symbols: Symbols
) -> None:
    for series, (mark, offset) in references:
        _require(least.get((mark, LAST), offset) > offset, f"it may read {series} beyond T")
        is_known = series in symbols.start or least.get((FIRST, mark), -offset) + offset > 0
        _require(is_known, f"it may read {series} before period 1")


def _ranges(row: Sentence, symbols: Symbols) -> tuple[list[Gap], Iterator[Positions]]:
    stated = gaps(row.ranges, symbols, [LAST])
    _require(stated is not None, "an end of a range is not an index plus a number")
    stated = [Gap(FIRST, LAST, 1), *(stated or ())]
    own = {each.index: Place(each.index, 0) for each in row.ranges}
    return stated, _cases(stated, {FIRST: Place(FIRST, 0), LAST: Place(LAST, -1), **own})


def automaton_of(row: Sentence, symbols: Symbols) -> Automaton:
    """For a resolved row without `or`. Of `symbols`, the horizon is not used."""
    stated, cases = _ranges(row, symbols)
    return union(_Case(tree, stated, at, symbols).automaton() for at in cases for tree in excesses(row.condition))


def choices_of(row: Sentence, symbols: Symbols) -> Iterator[list[list[Weight]]]:
    """For a row with `or`: it holds if in each period each of these has a list in which no weight is positive."""
    stated, cases = _ranges(row, symbols)
    for positions in cases:
        references = _references(row.condition, positions, symbols)
        least = least_gaps(_between_marks(stated, positions)) or {}
        _require_within(references, least, symbols)
        mark, age = _mark_of(references, FIRST), max([at.offset for _, at in references], default=0)
        _require(mark not in (FIRST, LAST) and least[FIRST, mark] + age > 0, "its `or` is not that of each period")
        for each in _read(row.condition, positions, mark, age, symbols):
            alternatives = each.alternatives if isinstance(each, Either) else ((each,),)
            yield [[weight for part in alternative for weight in _weights(part)] for alternative in alternatives]
