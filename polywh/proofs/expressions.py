"""A row's expressions as values that a chain of periods computes.

Each index is an `At`. A tree is read while the chain is in some period, `now`: that of a sum's term, that of a free
index, or the last. Other periods are seen through `Streams`.
"""

from collections.abc import Callable, Sequence
from itertools import count as numbers
from typing import Any

from polywh.proofs.arithmetic import Arithmetic, Indices, ShapeError
from polywh.proofs.factors import exponents, grows_with, has_sum, own_names, products_of
from polywh.proofs.periods import Label, Period
from polywh.proofs.positions import END, LAST, ZERO, Anchors, At, ends, index_at, index_parts, pairs_in_order
from polywh.proofs.streams import Streams
from polywh.proofs.terms import FALSE, TRUE, Formula, Term, all_of, any_of, count, term, total
from polywh.rows.printing import written
from polywh.rows.symbols import power
from polywh.rows.tree import (
    Add,
    Call,
    Name,
    Power,
    Product,
    Range,
    Sum,
    Tree,
    free_names,
    walk,
)

_UNEVEN = "an exponent is not a multiple of the distance between two periods"


class Expressions(Arithmetic):
    def __init__(self, period: Period, first_T: int) -> None:
        super().__init__(period.setting)
        self.period, self.streams, self._running = period, Streams(period), (f"now.{n}" for n in numbers())
        self.anchors = Anchors(first_T)
        period.assumed.append(self.starts_are_sound)
        period.assumed_at_end.append(self.streams.reached(At(ZERO, first_T)))

    def settled(self, value: Term, is_main: bool = False) -> Term:
        return self.streams.settled(value, is_main)

    def _ordered(self, first: At, second: At, now: At) -> Formula:
        """first ≤ second."""
        if self.anchors.are_ordered(first, second) or self.anchors.are_ordered(second.plus(1), first):
            return TRUE if self.anchors.are_ordered(first, second) else FALSE
        if second.anchor == now.anchor:
            return self.streams.reached(self.anchors.staying(first).plus(now.offset - second.offset))
        if first.anchor == now.anchor:
            return ~self._ordered(second.plus(1), first, now)
        there = self.anchors.staying(
            At(min(first.anchor, second.anchor, key=lambda anchor: (anchor == ZERO, anchor == END)))
        )
        return self.streams.held(self._ordered(first, second, there), there, now == LAST, "an order of two periods")

    def _between(self, lows: Sequence[At], at: At, highs: Sequence[At], now: At) -> Formula:
        return all_of(self._ordered(first, second, now) for first, second in pairs_in_order(lows, at, highs))

    def _in_period(self, there: At, read: Callable[[At], Term]) -> Term:
        """Seen from the last period: the sum of one term, which merges with other sums."""
        return self.streams.sum(count(self.streams.is_at(self.anchors.staying(there))) * read(there))

    def of_period(self, name: Name, indices: Indices, now: At) -> Term:
        assert name.index
        if (symbol := self.setting.series[name.text]).names.keys() <= set(self.setting.constants):
            return symbol.at(self.numbers)
        atom, offset = index_parts(index := self.index(name.index, indices))
        if atom is None or atom.operator == "name":
            return self._series(name, ends(index)[0], now)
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
        own, first, beyond = (symbol == 1, start == 1, False) if is_flag else (symbol, start, 0)
        value = self.streams.shifted(own, at.offset - there.offset, first, beyond, Label(name.text))
        if there != now:
            value = self.streams.held(value, self.anchors.staying(there), False, written(name))
        return count(value) if is_flag else value

    def counted(self, index: Term, now: At) -> Term:
        (at,) = ends(index)
        periods_up_to = term(0) if at.anchor == ZERO else self._total([], [At(at.anchor)], term(1), now)
        return periods_up_to + at.offset

    def value(self, tree: Tree, indices: Indices, now: Any = None) -> Term:
        def grows(part: Tree) -> bool:
            return any(self.index(exponent, indices).value is None for exponent in exponents(part))

        if isinstance(tree, Product | Power) and grows(tree):
            return total(self._discounted(each, indices, now) for each in products_of(tree, grows))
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

        counting = next((each for each in tree.factors if has_sum(each) and kinds(each) == {True}), None)
        others = tuple(each for each in tree.factors if each is not counting)
        if (
            counting is None
            or False not in kinds(Product(others))
            or free_names(Product(others)) & self.anchors.running(indices)
        ):
            return None
        terms: list[Tree] = []
        for factors in products_of(counting, has_sum):
            if (found := next((each for each in factors if has_sum(each)), None)) and not isinstance(found, Sum):
                return None
            rest = (*(each for each in factors if each is not found), *others)
            terms.append(Sum(Product((found.body, *rest)), found.ranges) if isinstance(found, Sum) else Product(rest))
        return Add(tuple(terms))

    def _periods(self, tree: Tree, indices: Indices) -> list[At]:
        """Those of the names outside the sums."""
        found = (name.index for name in own_names(tree) if name.index and name.text not in self.setting.scalars)
        return [at for index in found for at in ends(self.index(index, indices), "least", "greatest")]

    def _pivot(self, tree: Tree, indices: Indices) -> At | None:
        """Where a product, or a choice among the names of one period, is best computed. Every run must have that
        period, which period 6 of x[min(6, T)] does not ensure."""
        if not isinstance(tree, Product | Call):
            return None
        periods = [at for at in self._periods(tree, indices) if at.anchor != ZERO or at.offset > 0]
        places = list(dict.fromkeys(at if at.anchor == ZERO else At(at.anchor) for at in periods))
        certain = [at for at in places if at != LAST and self.anchors.are_ordered(at, LAST)]
        if isinstance(tree, Product):
            varying = [each for each in tree.factors if free_names(each) & indices.keys() or any(own_names(each))]
            return certain[0] if certain and len(varying) > 1 else None
        if len(places) != 1 or not certain or (has_sum(tree) and places[0].anchor == ZERO):
            return None
        return places[0]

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
        rate, source = rates[anchors[0]], self.anchors.staying(At(anchors[1])) if anchors[1:] else At(ZERO, 1)
        if anchors[2:] or (anchors[1:] and rate * rates[anchors[1]] != 1):
            raise ShapeError(_UNEVEN)

        def read(then: At) -> Term:
            stream = count(self.streams.is_at(source)) * self.value(rest, indices, source)
            is_past = self.anchors.are_ordered(source, then) or (source.anchor, then.anchor) in self.anchors.sequence
            return self._total([], [then] * is_past, stream, then, rate)

        return scale * (1 if anchors[1:] else rate) * self._seen_from(anchors[0], read, now)

    def _seen_from(self, anchor: str, read: Callable[[At], Term], now: At) -> Term:
        if anchor != now.anchor and now != LAST:
            raise ShapeError("an exponent inside a sum depends on an index outside it")
        return read(now) if anchor == now.anchor else self._in_period(At(anchor), read)

    def _ends(self, over: Range, indices: Indices) -> tuple[list[At], list[At]]:
        return ends(self.index(over.first, indices), "greatest"), ends(self.index(over.last, indices), "least")

    def summed(self, tree: Sum, indices: Indices, now: At) -> Term:
        over, *inner = tree.ranges
        body, (lows, highs) = Sum(tree.body, tuple(inner)) if inner else tree.body, self._ends(over, indices)

        def one(at: At) -> Term:
            if self.anchors.rule_out(pairs_in_order(lows, at, highs)):
                return term(0)
            value = self.value(body, {**indices, over.index: index_at(at)}, now)
            return value if value.value == 0 else count(self._between(lows, at, highs, now)) * value

        if (window := self.anchors.window(lows, highs, [now.anchor] * (now.anchor != ZERO))) is not None:
            return total(map(one, window))
        outer = self.anchors.running(indices)
        products = products_of(body, lambda part: bool(free_names(part) & outer) or grows_with(over.index, part))
        inside = (self._within_periods(each, over, outer, indices, now) for each in products)
        return total([*inside, *map(one, self.anchors.outside(lows, highs))])

    def _within_periods(self, factors: Sequence[Tree], over: Range, outer: set[str], indices: Indices, now: At) -> Term:
        """The terms of a sum that lie in 1..T. A factor that only an outer index changes is taken out of it."""
        here, (lows, highs) = At(next(self._running)), self._ends(over, indices)
        apart = [each for each in factors if free_names(each) & outer and over.index not in free_names(each)]
        if any(isinstance(each, Name) and each.index is None for each in apart):
            raise ShapeError("a sum is multiplied by an index")
        inner = {**indices, over.index: index_at(here)}
        kept = [each for each in factors if each not in apart]
        growing = [each for each in kept if isinstance(each, Power) and grows_with(over.index, each)]
        scale, rates, _ = self._growth(growing, inner)
        rest, rate = Product(tuple(each for each in kept if each not in growing)), power(rates.pop(here.anchor, 1), -1)
        if list(rates.values()) != [rate] * (rate != 1):
            raise ShapeError(_UNEVEN)
        anchor = next(iter(rates), now.anchor)

        def read(then: At) -> Term:
            return self._total(lows, highs, self.value(rest, inner, here), then, rate)

        return scale * self.value(Product(tuple(apart)), indices, now) * self._seen_from(anchor, read, now)

    def _total(self, lows: Sequence[At], highs: Sequence[At], summand: Term, now: At, rate: Any = 1) -> Term:
        """Over the periods between the ends. A term is multiplied by `rate` for each period from its own to now."""
        here, streams = At(next(self._running)), self.streams
        moves = now.anchor != ZERO and not any(
            low.anchor == high.anchor == now.anchor for low in lows for high in highs
        )
        firsts, lasts = ([at.offset for at in side if moves and at.anchor == now.anchor] for side in (lows, highs))
        lows, highs = ([at for at in side if not (moves and at.anchor == now.anchor)] for side in (lows, highs))
        stream = count(self._between(lows, here, highs, here)) * summand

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
