"""Rows as the steps of a chain, for every horizon. It serves a model's rows, the hypotheses and the row to be proved.

Each index is an `At`. A tree is read while the chain is in some period, `now`: that of a sum's term, that of a free
index, or the last. Other periods are seen through `Streams`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count as numbers
from typing import Any

from polywh.proofs.arithmetic import Arithmetic, Indices, ShapeError
from polywh.proofs.periods import Label, Period
from polywh.proofs.streams import END, MAX_SHIFT, ZERO, At, Streams
from polywh.proofs.terms import FALSE, TRUE, Formula, Term, all_of, any_of, count, named, term, total
from polywh.rows.parsing import reading
from polywh.rows.printing import written
from polywh.rows.symbols import power
from polywh.rows.tree import (
    Add,
    Call,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Range,
    Sentence,
    Sum,
    Tree,
    children,
    free_names,
    walk,
)

LAST = At(END)
MAX_OUTSIDE = 12
"""Of the values of one index that lie outside 1..T."""
MAX_CASES = 200


def _term(at: At) -> Term:
    return term(at.offset) if at.anchor == ZERO else named(at.anchor) + at.offset


def _parts(index: Term) -> tuple[Any, int]:
    """The one atom of an index, or None, and the whole number that is added to it."""
    offset, varying = index.monomials.get((), 0), {atoms: n for atoms, n in index.monomials.items() if atoms}
    if offset.denominator != 1 or len(varying) > 1 or any(n != 1 or len(atoms) > 1 for atoms, n in varying.items()):
        raise ShapeError("an index is not another index, or T, plus a whole number")
    return next((atoms[0] for atoms in varying), None), int(offset)


def ends(index: Term, *operators: str) -> list[At]:
    """The periods of which an index is the least or the greatest, as far as `operators` allows those."""
    atom, offset = _parts(index)
    if atom is None or atom.operator == "name":
        return [At(atom.smt if atom else ZERO, offset)]
    if atom.operator not in operators:
        raise ShapeError("a range starts at a min, or ends at a max")
    return [at.plus(offset) for each in atom.arguments for at in ends(each, *operators)]


def _order(lows: Sequence[At], at: At, highs: Sequence[At]) -> list[tuple[At, At]]:
    return [*((low, at) for low in lows), *((at, high) for high in highs)]


def _has_sum(tree: Tree) -> bool:
    return any(isinstance(node, Sum) for node in walk(tree))


def _own_names(tree: Tree) -> Iterator[Name]:
    """The names with an index, outside the sums."""
    if isinstance(tree, Name) and tree.index:
        yield tree
    elif not isinstance(tree, Sum):
        for child in children(tree):
            yield from _own_names(child)


def _products(tree: Tree, opens: Callable[[Tree], bool]) -> list[tuple[Tree, ...]]:
    """The tree as a sum of products, multiplied out only where `opens` says so."""
    if not (isinstance(tree, Add | Negative | Product) and opens(tree)):
        return [(tree,)]
    if isinstance(tree, Add):
        return [each for part in tree.terms for each in _products(part, opens)]
    found: list[tuple[Tree, ...]] = [(Number(-1),) if isinstance(tree, Negative) else ()]
    for factor in children(tree):
        found = [first + second for first in found for second in _products(factor, opens)]
        if len(found) > MAX_CASES:
            raise ShapeError("a product has too many terms")
    return found


def _exponents(tree: Tree) -> list[Tree]:
    """Those outside the sums."""
    if isinstance(tree, Power | Sum):
        return [tree.exponent] if isinstance(tree, Power) else []
    return [each for child in children(tree) for each in _exponents(child)]


def _grows_with(index: str, tree: Tree) -> bool:
    return any(index in free_names(each) for each in _exponents(tree))


@dataclass(frozen=True)
class _Case:
    """Some of the choices of a row's free indices: those whose anchors lie in 1..T and keep each pair in order."""

    indices: Indices
    anchors: tuple[str, ...] = ()
    order: tuple[tuple[At, At], ...] = ()


class Translation(Arithmetic):
    def __init__(self, period: Period, first_T: int) -> None:
        super().__init__(period.setting)
        self.period, self.streams, self._running = period, Streams(period), (f"now.{n}" for n in numbers())
        self.limits = {ZERO: (0, -first_T), END: (first_T, 0)}
        """Of each anchor that stays put: its least value, and its greatest less T. All others lie in 1..T."""
        self.sequence: set[tuple[str, str]] = set()  # marks of which the first is not later than the second
        period.assumed.append(self.starts_are_sound)
        period.assumed_at_end.append(self.streams.reached(At(ZERO, first_T)))

    def settled(self, value: Term, is_main: bool = False) -> Term:
        return self.streams.settled(value, is_main)

    def _least(self, at: At) -> int:
        return self.limits.get(at.anchor, (1, 0))[0] + at.offset

    def _most(self, at: At) -> int:
        return self.limits.get(at.anchor, (1, 0))[1] + at.offset

    def _is_surely_ordered(self, first: At, second: At) -> bool:
        if first.anchor == second.anchor:
            return first.offset <= second.offset
        from_zero = first.anchor == ZERO and first.offset <= self._least(second)
        return from_zero or (second.anchor == END and self._most(first) <= second.offset)

    def _is_surely_broken(self, order: Sequence[tuple[At, At]]) -> bool:
        return any(self._is_surely_ordered(second.plus(1), first) for first, second in order)

    def _staying(self, at: At) -> At:
        if at.anchor not in self.limits:
            raise ShapeError("a term of a sum depends on an index that runs outside the sum")
        return at

    def _ordered(self, first: At, second: At, now: At) -> Formula:
        """first ≤ second."""
        if self._is_surely_ordered(first, second) or self._is_surely_ordered(second.plus(1), first):
            return TRUE if self._is_surely_ordered(first, second) else FALSE
        if second.anchor == now.anchor:
            return self.streams.reached(self._staying(first).plus(now.offset - second.offset))
        if first.anchor == now.anchor:
            return ~self._ordered(second.plus(1), first, now)
        there = self._staying(At(min(first.anchor, second.anchor, key=lambda anchor: (anchor == ZERO, anchor == END))))
        return self.streams.held(self._ordered(first, second, there), there, now == LAST, "an order of two periods")

    def _between(self, lows: Sequence[At], at: At, highs: Sequence[At], now: At) -> Formula:
        return all_of(self._ordered(first, second, now) for first, second in _order(lows, at, highs))

    def _in_period(self, there: At, read: Callable[[At], Term]) -> Term:
        """Seen from the last period: the sum of one term, which merges with other sums."""
        return self.streams.sum(count(self.streams.is_at(self._staying(there))) * read(there))

    def of_period(self, name: Name, indices: Indices, now: At) -> Term:
        assert name.index
        if (symbol := self.setting.series[name.text]).names.keys() <= set(self.setting.constants):
            return symbol.at(self.numbers)
        atom, offset = _parts(index := self.index(name.index, indices))
        if atom is None or atom.operator == "name":
            return self._series(name, *ends(index), now)
        first, second = (ends(each + offset)[0] for each in atom.arguments)
        is_first = self._ordered(*((first, second) if atom.operator == "least" else (second, first)), now)
        return count(is_first) * self._series(name, first, now) + count(~is_first) * self._series(name, second, now)

    def _series(self, name: Name, at: At, now: At) -> Term:
        symbol, start = self.setting.series[name.text], self.start(name.text)
        if at.anchor == ZERO and at.offset <= 0:
            return start
        there, is_flag = at if at.anchor == ZERO else At(at.anchor), "Bool" in symbol.names.values()
        if there != now and now == LAST:
            return self._in_period(there, lambda then: self._series(name, at, then))
        values = (symbol == 1, start == 1, False) if is_flag else (symbol, start, 0)
        value = self.streams.shifted(values[0], at.offset - there.offset, *values[1:], Label(name.text))
        if there != now:
            value = self.streams.held(value, self._staying(there), False, written(name))
        return count(value) if is_flag else value

    def counted(self, index: Term, now: At) -> Term:
        (at,) = ends(index)
        return (
            term(at.offset)
            if at.anchor == ZERO
            else self._total([], [At(at.anchor)], lambda _: term(1), now) + at.offset
        )

    def value(self, tree: Tree, indices: Indices, now: Any = None) -> Term:
        def grows(part: Tree) -> bool:
            return any(self.index(exponent, indices).value is None for exponent in _exponents(part))

        if isinstance(tree, Product | Power) and grows(tree):
            return total(self._discounted(each, indices, now) for each in _products(tree, grows))
        if isinstance(tree, Product) and (inside := self._into_sum(tree, indices)):
            return self.value(inside, indices, now)
        if now == LAST and (there := self._pivot(tree, indices)):
            return self._in_period(there, lambda then: self.value(tree, indices, then))
        return super().value(tree, indices, now)

    def _into_sum(self, tree: Product, indices: Indices) -> Tree | None:
        """An amount times a sum of indicators is not linear, but the sum of that amount times each indicator is."""

        def is_indicator(name: Name) -> bool:
            return "Bool" in self.setting.series[name.text].names.values()

        def kinds(part: Tree) -> set[bool]:
            return {is_indicator(node) for node in walk(part) if isinstance(node, Name) and node.index}

        counting = next((each for each in tree.factors if _has_sum(each) and kinds(each) == {True}), None)
        others = tuple(each for each in tree.factors if each is not counting)
        if (
            counting is None
            or False not in kinds(Product(others))
            or free_names(Product(others)) & self._outer(indices)
        ):
            return None
        terms: list[Tree] = []
        for factors in _products(counting, _has_sum):
            if (found := next((each for each in factors if _has_sum(each)), None)) and not isinstance(found, Sum):
                return None
            rest = (*(each for each in factors if each is not found), *others)
            terms.append(Sum(Product((found.body, *rest)), found.ranges) if isinstance(found, Sum) else Product(rest))
        return Add(tuple(terms))

    def _outer(self, indices: Indices) -> set[str]:
        """Those that change with the chain's period."""
        return {name for name, each in indices.items() if each.names.keys() - self.limits.keys()}

    def _periods(self, tree: Tree, indices: Indices) -> list[At]:
        """Those of the names outside the sums."""
        series = (name for name in _own_names(tree) if name.text not in self.setting.scalars and name.index)
        return [at for name in series for at in ends(self.index(name.index, indices), "least", "greatest")]  # type: ignore[arg-type]

    def _pivot(self, tree: Tree, indices: Indices) -> At | None:
        """Where a product, or a choice among the names of one period, is best computed."""
        if not isinstance(tree, Product | Call):
            return None
        periods = [at for at in self._periods(tree, indices) if at.anchor != ZERO or at.offset > 0]
        places = list(dict.fromkeys(at if at.anchor == ZERO else At(at.anchor) for at in periods))
        if isinstance(tree, Product):
            varying = [each for each in tree.factors if free_names(each) & indices.keys() or any(_own_names(each))]
            return next((at for at in places if at != LAST), None) if len(varying) > 1 else None
        return (
            places[0]
            if len(places) == 1 and places[0] != LAST and not (_has_sum(tree) and places[0].anchor == ZERO)
            else None
        )

    def _growth(self, factors: Sequence[Tree], indices: Indices) -> tuple[Term, dict[str, Any], Product]:
        """A product as a number, times a rate to the power of each anchor, times the other factors."""
        scale, rates, others = term(1), dict[str, Any](), list[Tree]()
        for factor in factors:
            if not isinstance(factor, Power) or (exponent := self.index(factor.exponent, indices)).value is not None:
                others.append(factor)
                continue
            if not (base := self.index(factor.base, indices).value):
                raise ShapeError("an index stands in the exponent of 0, or of an index")
            for atoms, times in exponent.monomials.items():
                if len(atoms) > 1 or times.denominator != 1 or any(atom.operator != "name" for atom in atoms):
                    raise ShapeError("an exponent is not a sum of indices")
                rates |= {atom.smt: rates.get(atom.smt, 1) * power(base, times) for atom in atoms}
                scale *= 1 if atoms else power(base, times)
        return scale, {anchor: rate for anchor, rate in rates.items() if rate != 1}, Product(tuple(others))

    def _discounted(self, factors: Sequence[Tree], indices: Indices, now: At) -> Term:
        """c^(l-k)*s[k] is the sum of one term in period k, which shrinks until period l; c^l is one in period 1."""
        scale, rates, rest = self._growth(factors, indices)
        if not rates:
            return scale * super().value(rest, indices, now)
        used = {at.anchor for at in self._periods(rest, indices)}
        anchors = sorted(rates, key=lambda anchor: (anchor != now.anchor, anchor in used, rates[anchor] > 1))
        rate, source = rates[anchors[0]], self._staying(At(anchors[1])) if anchors[1:] else At(ZERO, 1)
        if anchors[2:] or (anchors[1:] and rate * rates[anchors[1]] != 1):
            raise ShapeError("an exponent is not a multiple of the distance between two periods")

        def read(then: At) -> Term:
            stream = count(self.streams.is_at(source)) * self.value(rest, indices, source)
            is_past = self._is_surely_ordered(source, then) or (source.anchor, then.anchor) in self.sequence
            return self._total([], [then] * is_past, lambda _: stream, then, rate)

        return scale * (1 if anchors[1:] else rate) * self._seen_from(anchors[0], read, now)

    def _seen_from(self, anchor: str, read: Callable[[At], Term], now: At) -> Term:
        if anchor != now.anchor and now != LAST:
            raise ShapeError("an exponent inside a sum depends on an index outside it")
        return read(now) if anchor == now.anchor else self._in_period(At(anchor), read)

    def _ends(self, over: Range, indices: Indices) -> tuple[list[At], list[At]]:
        return ends(self.index(over.first, indices), "greatest"), ends(self.index(over.last, indices), "least")

    def _window(self, lows: Sequence[At], highs: Sequence[At], anchors: Sequence[str]) -> list[At] | None:
        """The few periods that lie between two ends with the same anchor, if there are such ends."""
        pairs = [(low, high) for low in lows for high in highs if low.anchor == high.anchor and low.anchor in anchors]
        spans = [(high.offset - low.offset + 1, low) for low, high in pairs if high.offset - low.offset <= MAX_SHIFT]
        return [min(spans)[1].plus(step) for step in range(min(spans)[0])] if spans else None

    def _outside(self, lows: Sequence[At], highs: Sequence[At]) -> list[At]:
        """The values before period 1 and beyond T that a range may have."""
        least, most = max(map(self._least, lows)), min(map(self._most, highs))
        if max(-least, most) > MAX_OUTSIDE:
            raise ShapeError("a range reaches far outside the periods")
        return [*(At(ZERO, t) for t in range(least, 1)), *(At(END, t) for t in range(1, most + 1))]

    def summed(self, tree: Sum, indices: Indices, now: At) -> Term:
        over, *inner = tree.ranges
        body, (lows, highs) = Sum(tree.body, tuple(inner)) if inner else tree.body, self._ends(over, indices)

        def one(at: At) -> Term:
            if self._is_surely_broken(_order(lows, at, highs)):
                return term(0)
            value = self.value(body, {**indices, over.index: _term(at)}, now)
            return value if value.value == 0 else count(self._between(lows, at, highs, now)) * value

        if (window := self._window(lows, highs, [now.anchor] * (now.anchor != ZERO))) is not None:
            return total(map(one, window))
        outer = self._outer(indices)
        products = _products(body, lambda part: bool(free_names(part) & outer) or _grows_with(over.index, part))
        inside = (self._within_periods(each, over, outer, indices, now) for each in products)
        return total([*inside, *map(one, self._outside(lows, highs))])

    def _within_periods(self, factors: Sequence[Tree], over: Range, outer: set[str], indices: Indices, now: At) -> Term:
        """The terms of a sum that lie in 1..T. A factor that only an outer index changes is taken out of it."""
        here, (lows, highs) = At(next(self._running)), self._ends(over, indices)
        apart = [each for each in factors if free_names(each) & outer and over.index not in free_names(each)]
        if any(isinstance(each, Name) and each.index is None for each in apart):
            raise ShapeError("a sum is multiplied by an index")
        inner = {**indices, over.index: _term(here)}
        kept = [each for each in factors if each not in apart]
        growing = [each for each in kept if isinstance(each, Power) and _grows_with(over.index, each)]
        scale, rates, _ = self._growth(growing, inner)
        rest, rate = Product(tuple(each for each in kept if each not in growing)), 1
        anchor = now.anchor
        if rates:
            rate = power(rates.pop(here.anchor, 1), -1)
            if list(rates.values()) != [rate]:
                raise ShapeError("an exponent is not a multiple of the distance between two periods")
            (anchor,) = rates

        def read(then: At) -> Term:
            return self._total(lows, highs, lambda _: self.value(rest, inner, here), then, rate, here)

        return scale * self.value(Product(tuple(apart)), indices, now) * self._seen_from(anchor, read, now)

    def _total(
        self,
        lows: Sequence[At],
        highs: Sequence[At],
        summand: Callable[[At], Term],
        now: At,
        rate: Any = 1,
        here: At | None = None,
    ) -> Term:
        """Over the periods between the ends. A term is multiplied by `rate` for each period from its own to now."""
        here, streams = here or At(next(self._running)), self.streams
        moves = now.anchor != ZERO and not any(
            low.anchor == high.anchor == now.anchor for low in lows for high in highs
        )
        firsts, lasts = ([at.offset for at in side if moves and at.anchor == now.anchor] for side in (lows, highs))
        lows, highs = ([at for at in side if not (moves and at.anchor == now.anchor)] for side in (lows, highs))
        stream = count(self._between(lows, here, highs, here)) * summand(here)

        def near(first: int, last: int) -> Term:
            """The terms from one distance from now to another; less those in between, if the two are crossed."""
            steps, sign = (range(first, last + 1), 1) if first <= last else (range(last + 1, first), -1)
            shifts = ((streams.shifted(self.settled(stream), n, 0, 0) if n else stream, n) for n in steps)
            return sign * total(power(rate, -n) * each for each, n in shifts)

        if lasts:
            return streams.sum(stream, False, rate) + near(1, min(lasts) if now != LAST else min(*lasts, 0))
        done = any_of(streams.reached(high) for high in highs if high.anchor != END)
        later = term(0) if now == LAST else streams.sum(stream, True, rate, done)
        return later + (near(max(firsts), 0) if firsts else streams.sum(stream, False, rate))

    def _cases(self, ranges: Sequence[Range], case: _Case, marked: bool) -> Iterator[_Case]:
        """With `marked`, an index that may lie anywhere is a mark. Else one such index is the chain's period."""
        if not ranges:
            yield case
            return
        over, (lows, highs) = ranges[0], self._ends(ranges[0], case.indices)
        window = self._window(lows, highs, () if marked else (*case.anchors, END))
        for at in [None, *self._outside(lows, highs)] if window is None else window:
            if at is None and case.anchors and not marked:
                raise ShapeError("two of its free indices may lie any distance apart")
            there = at or At(self._mark(over, lows, highs) if marked else next(self._running))
            order = [] if at is None and marked else _order(lows, there, highs)
            if not self._is_surely_broken(order):
                indices, anchors = (
                    {**case.indices, over.index: _term(there)},
                    (*case.anchors, *[there.anchor] * (at is None)),
                )
                yield from self._cases(ranges[1:], _Case(indices, anchors, (*case.order, *order)), marked)

    def _mark(self, over: Range, lows: Sequence[At], highs: Sequence[At]) -> str:
        """A run may set it only within its range. One that never sets it makes no claim."""
        mark = At(self.streams.mark(over.index))
        self.limits[mark.anchor] = 1, 0
        self.period.assumed.append(self.streams.is_at(mark).implies(self._between(lows, mark, highs, mark)))
        self.limits[mark.anchor] = max(1, *map(self._least, lows)), min(0, *map(self._most, highs))
        self.sequence |= {(low.anchor, mark.anchor) for low in lows if low.offset >= 0}
        return mark.anchor

    def _at_its_latest(self, case: _Case, tree: Tree) -> _Case:
        """The same choices, with the chain in the latest period that the row names, so that nothing is guessed."""
        (anchor,) = case.anchors
        names = (name for name in _own_names(tree) if name.index and name.text not in self.setting.scalars)
        plain = [found for name in names if len(found := self._periods(name, case.indices)) == 1]
        lead = max((at.offset for (at,) in plain if at.anchor == anchor), default=0)
        if lead <= 0:
            return case

        def moved(at: At) -> At:
            return at.plus(-lead) if at.anchor == anchor else at

        indices = {name: each.at({anchor: named(anchor) - lead}) for name, each in case.indices.items()}
        order = [(At(ZERO, 1), At(anchor)), *case.order]
        return replace(case, indices=indices, order=tuple((moved(first), moved(second)) for first, second in order))

    def _read(self, sentence: Sentence, marked: bool, is_main: bool = False) -> tuple[Formula, Formula]:
        """What must hold in every period, and what in the last."""
        always, at_end = list[Formula](), list[Formula]()
        for case in self._cases(sentence.ranges, _Case({"T": named(END)}), marked):
            if len(always) + len(at_end) > MAX_CASES:
                raise ShapeError("its ranges fall into too many cases")
            runs = bool(case.anchors) and not marked
            case = self._at_its_latest(case, sentence.condition) if runs else case
            now = At(case.anchors[0]) if runs else LAST
            within = [self._ordered(first, second, now) for first, second in case.order]
            within += [self.streams.reached(At(anchor)) for anchor in case.anchors if marked]
            if all_of(within).value is not False:
                holds = all_of(within).implies(self.condition(sentence.condition, case.indices, now, is_main))
                (always if runs else at_end).append(holds)
        return all_of(always), all_of(at_end)

    def assume(self, sentence: Sentence) -> None:
        with reading(sentence.text), self.streams.attempt():
            always, at_end = self._read(sentence, marked=False)
        is_steady = at_end.names.keys() <= set(self.setting.constants)
        self.period.assumed += [always, at_end if is_steady else TRUE]
        self.period.assumed_at_end.append(TRUE if is_steady else at_end)
        self.learn(always & at_end)

    def conclusion(self, sentence: Sentence, marked: bool) -> Formula:
        """True in the last period of all runs over a plan, just if the plan meets the row."""
        with reading(sentence.text), self.streams.attempt():
            always, at_end = self._read(sentence, marked, is_main=True)
        return self.streams.so_far(always) & at_end
