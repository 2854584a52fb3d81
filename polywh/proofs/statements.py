"""A statement about every plan of a model: the text of a row, or a function that says what one period does."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from polywh.errors import InputError
from polywh.proofs.arithmetic import ShapeError
from polywh.proofs.facts import known_facts
from polywh.proofs.indices import first_horizon
from polywh.proofs.periods import Period
from polywh.proofs.premises import Premise, premises_of
from polywh.proofs.settings import AnySetting, with_periods
from polywh.proofs.systems import System
from polywh.proofs.terms import FALSE, TRUE, Formula, all_of, formula
from polywh.proofs.translation import Translation
from polywh.rows.parsing import parse_sentence, quoted
from polywh.rows.resolving import resolved
from polywh.rows.tree import Name, Reciprocal, Sentence, Sum, walk


def read_row(text: str, setting: AnySetting) -> Sentence:
    return resolved(parse_sentence(text), setting.vocabulary)


def read_hypothesis(text: str, setting: AnySetting) -> Sentence:
    """A name without an index is that of every period; beside an index or a sum it might also be the last's."""
    parsed = parse_sentence(text)
    found = resolved(parsed, setting.vocabulary, Name("t"))
    others = (node for node in walk(found.condition) if isinstance(node, Name) and node.index not in (None, Name("t")))
    has_two_readings = any(isinstance(node, Sum) for node in walk(found)) or any(
        node.text not in setting.scalars for node in others
    )
    return resolved(parsed, setting.vocabulary, None) if has_two_readings else found


@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    """Made by `statement`. Without a `function`, the `text` is a row."""

    function: Callable[[Period], object] | None
    setting: AnySetting
    text: str
    given: Sequence[str] = ()
    feasible: bool = True
    up_to: int | None = None
    uses: Sequence[Any] = ()
    first_T: int = 1  # the last period that is named; `system` knows whether other indices need more
    filename: str = ""  # of the user's function
    trusts: Sequence[str] = ()

    @cached_property
    def system(self) -> System:
        setting, row = self.setting, None if self.function else read_row(self.text, self.setting)
        given = [read_hypothesis(text, setting) for text in self.given]
        assumed = [*given, *(setting.sentences if self.feasible else ())]
        first_T = first_horizon(setting, [*assumed, *filter(None, [row])], self.first_T)
        period = Period(setting, self.feasible)
        period.assumed += [setting.signs, setting.hold(period.values) if self.feasible else TRUE]
        translation, gaps = Translation(period, first_T), []
        for sentence in assumed:
            try:
                translation.assume(sentence)
            except ShapeError as error:
                gaps.append(_gap(sentence, error))
        facts, assumptions = known_facts(self.trusts), list(map(with_periods, given))
        assumptions += ["no divisor is 0"] * any(_divides(each, setting) for each in filter(None, [*assumed, row]))
        blank = System(setting, {}, TRUE, TRUE, TRUE, self.feasible, TRUE, first_T, given, row, min(gaps, default=None))
        bare = _filled(replace(blank, assumptions=assumptions, trusts=facts), period, TRUE)
        if row:
            return _with_row(bare, translation, row)
        if bare.gap:
            raise ShapeError(f"{bare.gap}; only the text of a row can be proved horizon by horizon")
        return _with_function(bare, period, formula(self.function and self.function(period)))

    @property
    def _long_enough(self) -> list[str]:
        return [f"T >= {self.system.first_T}"] * (self.system.first_T > 1)

    def hypotheses_at(self, T: int | None) -> str:
        """At one horizon, or with None at all of them."""
        conditions = [*self.system.assumptions, *(() if T else self._long_enough)]
        return ", ".join(filter(None, [self.setting.model.title, str(self.setting), *conditions]))

    @property
    def hypotheses(self) -> str:
        return self.hypotheses_at(None)

    @property
    def restrictions(self) -> list[str]:
        """The options that narrow the instances beyond what a reader takes for granted."""
        return [*self.setting.restrictions, *self.system.assumptions[: len(self.given)], *self._long_enough]

    def __repr__(self) -> str:
        return f"{self.text} [{self.hypotheses}]"


def _divides(sentence: Sentence, setting: AnySetting) -> bool:
    """By something that is no number."""
    symbols = {name for name, value in (setting.series | setting.scalars).items() if value.names}
    divisors = (node for node in walk(sentence) if isinstance(node, Reciprocal))
    return any(isinstance(node, Name) and node.text in symbols for each in divisors for node in walk(each))


def _gap(sentence: Sentence, error: ShapeError) -> str:
    return f"induction cannot follow {quoted(sentence.text)}, as {error}"


def _filled(system: System, period: Period, conclusion: Formula) -> System:
    step, premise, suggestion = map(all_of, (period.assumed, period.assumed_at_end, period.suggested))
    state = dict(period.state)
    return replace(system, state=state, step=step, premise=premise, conclusion=conclusion, suggestion=suggestion)


def _with_row(bare: System, translation: Translation, row: Sentence) -> System:
    """Marks serve any ranges, but an invariant is simpler without them."""
    for marked in (False, True):
        try:
            conclusion = translation.conclusion(row, marked)
        except ShapeError as error:
            gap = _gap(row, error)
        else:
            return _filled(replace(bare, bare=bare), translation.period, conclusion)
    return replace(bare, bare=bare, conclusion=FALSE, gap=gap)


def _with_function(bare: System, period: Period, conclusion: Formula) -> System:
    afters = {name: each.after for name, each in period.state.items() if name not in bare.state}
    for name in (name for name, after in afters.items() if after is None):
        raise InputError(f"{name[1:]!r} is recalled, but never kept")
    assumptions = [
        period.in_words(each) + periods * bool(each.names.keys() - set(bare.setting.constants))
        for each, periods in period.noted
        if each.value is not True
    ]
    return replace(
        _filled(bare, period, conclusion),
        bare=bare,
        narrowing=list(map(period.in_words, period.narrowing)),
        assumptions=[*bare.assumptions, *assumptions],
        premises=[Premise(each, period.in_words(each), anytime) for each, anytime in premises_of(conclusion, afters)],
        trusts=known_facts([*bare.trusts, *period.trusts]),
    )


def described(function: Callable[..., object]) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
