"""Check a tree's names, and write out what its short forms mean, so that every later pass reads them alike.

Afterwards each name with periods has an index, each index has a range, and the only calls are min and max.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count

from polywh.errors import unknown
from polywh.rows.parsing import TextError, reading
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Number,
    Range,
    Sentence,
    Sum,
    Tree,
    free_names,
    rebuilt,
    walk,
)

FUNCTIONS = ("min", "max", "abs", "sum", "before")
HORIZON = Name("T")
EVERY_PERIOD = Range("t", Number(1), HORIZON)
_SHORT_SUMS = {"sum": HORIZON, "before": Add((HORIZON, Negative(Number(1))))}


@dataclass(frozen=True)
class Vocabulary:
    """`series` have a value in each period, and `scalars` have one value. A steady bound is both."""

    series: Collection[str] = ()
    scalars: Collection[str] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.series or name in self.scalars


def stem_and_tail(series: str) -> tuple[str, str]:
    """What stands before and after the period in a name: x[3] is x3, x_2[3] is x3_2, and x2[3] is x2_3."""
    match = re.fullmatch(r"(.*\D)(_\d+)", series)
    return (match[1], match[2]) if match else (series + "_" * series[-1].isdigit(), "")


def period_name(series: str, t: object) -> str:
    return str(t).join(stem_and_tail(series))


def _with_period(name: Name, vocabulary: Vocabulary) -> Name:
    """y2 and y_2 are y[2]."""
    readings = []
    for series in vocabulary.series:
        stem, tail = stem_and_tail(series)
        if match := re.fullmatch(rf"{re.escape(stem)}_?(0|[1-9]\d{{0,8}}){tail}", name.text):
            readings.append(Name(series, Number(int(match[1])), column=name.column))
    if len(readings) > 1:
        first, second = sorted(each.text for each in readings)[:2]
        raise TextError(f"{name.text} may be a period of {first} or of {second}; use brackets", name.column)
    if not readings:
        period = re.search(r"\d+$", name.text)
        named = [period_name(each, period[0]) for each in vocabulary.series] if period else vocabulary.series
        raise TextError(unknown("name", name.text, [*named, *vocabulary.scalars]), name.column)
    return readings[0]


def has_short_sum(tree: Tree) -> bool:
    return any(isinstance(node, Call) and node.function in _SHORT_SUMS for node in walk(tree))


class _Resolver:
    def __init__(self, whole: Tree, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        taken = {node.text for node in walk(whole) if isinstance(node, Name)}
        taken |= {node.index for node in walk(whole) if isinstance(node, Range)}
        self.fresh = (name for name in (f"u{'_' * n}" for n in count()) if name not in taken and name not in vocabulary)

    def ranges(
        self, ranges: tuple[Range, ...], bound: frozenset[str], period: Tree | None
    ) -> tuple[tuple[Range, ...], frozenset[str]]:
        done = []
        for each in ranges:
            if each.index in (*bound, HORIZON.text) or each.index in self.vocabulary.scalars:
                raise TextError(f"the index {each.index} is in use already; give it another name", each.column)
            first, last = (self.index(end, bound, period) for end in (each.first, each.last))
            done.append(replace(each, first=first, last=last))
            bound |= {each.index}
        return tuple(done), bound

    def index(self, tree: Tree, bound: frozenset[str], period: Tree | None) -> Tree:
        found = self.number(tree, bound, period)
        if any(isinstance(node, Sum) for node in walk(found)):
            raise TextError("an index cannot have a sum", tree.column)
        return found

    def condition(self, tree: Tree, bound: frozenset[str], period: Tree | None) -> Tree:
        if not isinstance(tree, Comparison | Logic):
            raise TextError("expected a comparison here, such as x <= 1", tree.column)
        part = self.condition if isinstance(tree, Logic) else self.number
        return rebuilt(tree, lambda child: part(child, bound, period))

    def number(self, tree: Tree, bound: frozenset[str], period: Tree | None) -> Tree:
        """`period` is that of a name without an index; None where such a name has two readings."""
        if isinstance(tree, Comparison | Logic):
            raise TextError("expected a number here, but this is a comparison", tree.column)
        if isinstance(tree, Name):
            return self.name(tree, bound, period)
        if isinstance(tree, Sum):
            ranges, inner = self.ranges(tree.ranges, bound, period)
            return replace(tree, body=self.number(tree.body, inner, None), ranges=ranges)
        if isinstance(tree, Call) and tree.function not in ("min", "max"):
            return self.call(tree, bound, period)
        return rebuilt(tree, lambda child: self.number(child, bound, period))

    def call(self, tree: Call, bound: frozenset[str], period: Tree | None) -> Tree:
        function, (argument, *more) = tree.function, tree.arguments
        if function in self.vocabulary:
            advice = f"{function}[...] for an index" if function in self.vocabulary.series else f"{function}*(...)"
            raise TextError(f"{function} is no function; write {advice}", tree.column)
        if function not in FUNCTIONS:
            raise TextError(unknown("function", function, FUNCTIONS), tree.column)
        if more:
            raise TextError(f"{function} takes one argument", tree.column)
        if function == "abs":
            inner = self.number(argument, bound, period)
            return Call("max", (inner, Negative(inner)), column=tree.column)
        if EVERY_PERIOD.index in free_names(argument):
            raise TextError(f"this {function} has no range for t; write sum(... for u in 1..T)", tree.column)
        over = Range(next(self.fresh), Number(1), _SHORT_SUMS[function])
        return Sum(self.number(argument, bound, Name(over.index)), (over,), column=tree.column)

    def name(self, tree: Name, bound: frozenset[str], period: Tree | None) -> Name:
        text, series, scalars = tree.text, self.vocabulary.series, self.vocabulary.scalars
        if tree.index is not None:
            if text not in series:
                cause = f"{text} has one value, so it takes no index"
                raise TextError(cause if text in scalars else unknown("name", text, series or scalars), tree.column)
            return replace(tree, index=self.index(tree.index, bound, period))
        if text in bound or text in scalars or (text == HORIZON.text and series):
            return tree
        if text in series:
            if period is None:
                raise TextError(
                    f"{text} needs an index: {text}[t] for each period, {text}[T] for the last", tree.column
                )
            return replace(tree, index=period)
        if (joined := text.replace("_", "", 1)) in scalars:
            return replace(tree, text=joined)
        if len(text) == 1 and text in "ijklmntu" and series:
            raise TextError(f"unknown name {text!r}; an index needs a range, such as `for {text} in 1..T`", tree.column)
        return _with_period(tree, self.vocabulary)


def resolved(sentence: Sentence, vocabulary: Vocabulary, unindexed: Tree | None = HORIZON) -> Sentence:
    """A `t` without a range runs over 1..T.

    Within sum(E) or before(E), a name without an index is that period's. Elsewhere it is that of the period
    `unindexed`, which may be the index t. It is refused where that is None, and beside free indices.

    >>> from polywh.rows.parsing import parse_sentence
    >>> from polywh.rows.printing import written
    >>> written(resolved(parse_sentence("sum(y) <= y2 + s"), Vocabulary(series=["y", "s"])))
    'sum(y[u] for u in 1..T) <= y[2] + s[T]'
    """
    resolver, t = _Resolver(sentence, vocabulary), EVERY_PERIOD.index
    has_t = t in free_names(sentence) and t not in vocabulary and bool(vocabulary.series)
    period = None if has_t or sentence.ranges else unindexed
    with reading(sentence.text):
        ranges, bound = resolver.ranges((EVERY_PERIOD,) * has_t + sentence.ranges, frozenset(), period)
        condition = resolver.condition(sentence.condition, bound, period)
    if period == Name(t) and t in free_names(condition):
        ranges = (EVERY_PERIOD,)
    return replace(sentence, condition=condition, ranges=ranges)


def resolved_expression(tree: Tree, vocabulary: Vocabulary) -> Tree:
    """An objective or a start value, which has no free index."""
    return _Resolver(tree, vocabulary).number(tree, frozenset(), None)
