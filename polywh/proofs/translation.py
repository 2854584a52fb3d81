"""Rows as the steps of a chain, for every horizon. It serves a model's rows, the hypotheses and the row to be proved.

A row with one free index is checked in every period. With more, each is a mark, and the row is checked at the end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from polywh.proofs.arithmetic import Indices, ShapeError
from polywh.proofs.expressions import Expressions
from polywh.proofs.factors import own_names
from polywh.proofs.periods import Label
from polywh.proofs.positions import END, LAST, ZERO, At, index_at, pairs_in_order
from polywh.proofs.terms import TRUE, Formula, all_of, named
from polywh.rows.parsing import reading
from polywh.rows.tree import (
    Range,
    Sentence,
    Tree,
)

MAX_CASES = 200


@dataclass(frozen=True)
class _Case:
    """Some of the choices of a row's free indices: those whose anchors lie in 1..T and keep each pair in order."""

    indices: Indices
    anchors: tuple[str, ...] = ()
    order: tuple[tuple[At, At], ...] = ()


class Translation(Expressions):
    def _cases(self, ranges: Sequence[Range], case: _Case, marked: bool) -> Iterator[_Case]:
        """With `marked`, an index that may lie anywhere is a mark. Else one such index is the chain's period."""
        if not ranges:
            yield case
            return
        over, (lows, highs) = ranges[0], self._ends(ranges[0], case.indices)
        window = self.anchors.window(lows, highs, () if marked else (*case.anchors, END))
        shift = self.anchors.shift_inside(lows, highs) if window is None else 0
        lows, highs = ([at.plus(shift) for at in side] for side in (lows, highs))
        for at in [None, *self.anchors.outside(lows, highs)] if window is None else window:
            if at is None and case.anchors and not marked:
                raise ShapeError("two of its free indices may lie any distance apart")
            label = Label(over.index, -shift, is_time=True)
            there = at or At(self._mark(label, lows, highs) if marked else next(self._running))
            order = [] if at is None and marked else pairs_in_order(lows, there, highs)
            if not self.anchors.rule_out(order):
                indices = {**case.indices, over.index: index_at(there.plus(-shift))}
                anchors = case.anchors if at else (*case.anchors, there.anchor)
                yield from self._cases(ranges[1:], _Case(indices, anchors, (*case.order, *order)), marked)

    def _mark(self, label: Label, lows: Sequence[At], highs: Sequence[At]) -> str:
        """A run may set it only within its range. One that never sets it makes no claim."""
        mark = At(self.streams.mark(label))
        self.anchors.place(mark.anchor)
        self.period.assumed.append(self.streams.is_at(mark).implies(self._between(lows, mark, highs, mark)))
        self.anchors.place(mark.anchor, lows, highs)  # only now, or the line above would take its range for granted
        return mark.anchor

    def _at_its_latest(self, case: _Case, tree: Tree) -> _Case:
        """The same choices, with the chain in the latest period that the row names, so that nothing is guessed."""
        (anchor,) = case.anchors
        plain = [found for name in own_names(tree) if len(found := self._periods(name, case.indices)) == 1]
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
