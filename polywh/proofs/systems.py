"""A statement as plain formulas over the constants, the state before a period, and that period's own names."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from polywh.proofs.periods import Carried
from polywh.proofs.premises import Premise
from polywh.proofs.settings import AnySetting
from polywh.proofs.terms import Formula, names_in, sort_of
from polywh.rows.tree import Sentence


@dataclass(frozen=True)
class System:
    """If the statement is the text of a `row`, it can also be written out at any one horizon, whatever its shape.

    Where the chain could not follow a text, `gap` says why. It then assumes less than the statement, or concludes
    FALSE. So its invariants still prove the statement, but its runs show nothing.
    """

    setting: AnySetting
    state: dict[str, Carried]
    step: Formula  # what holds in every period
    premise: Formula  # what holds in the last
    conclusion: Formula
    feasible: bool  # whether `step` has the model's rows
    suggestion: Formula
    first_T: int = 1
    given: Sequence[Sentence] = ()
    row: Sentence | None = None
    gap: str | None = None
    bare: "System | None" = None  # the same without what the row or the function adds
    narrowing: Sequence[str] = ()  # the function's own hypotheses on the bounds
    assumptions: Sequence[str] = ()  # all hypotheses beyond the setting, each with the periods that it covers
    premises: Sequence[Premise] = ()
    trusts: Sequence[str] = ()

    @cached_property
    def starts(self) -> dict[str, Any]:
        return {name: each.start for name, each in self.state.items()}

    @cached_property
    def afters(self) -> dict[str, Any]:
        return {name: each.after for name, each in self.state.items()}

    @cached_property
    def _expressions(self) -> list[Any]:
        return [self.step, self.premise, self.conclusion, *self.afters.values()]

    @cached_property
    def shared(self) -> dict[str, str]:
        """The names that an invariant may use, with their sorts."""
        return dict.fromkeys(self.setting.constants, "Real") | {name: sort_of(v) for name, v in self.starts.items()}

    @cached_property
    def initial(self) -> dict[str, str]:
        """The names that have any value before period 1, with their sorts."""
        return {name: sort for name, sort in names_in(self.starts.values()).items() if name not in self.shared}

    @cached_property
    def own(self) -> dict[str, str]:
        """The names that each period has anew, with their sorts."""
        used = names_in([*self._expressions, *(each.condition for each in self.premises)])
        names = self.setting.variables | dict.fromkeys(self.setting.data, "Real") | used
        return {name: sort for name, sort in names.items() if name not in self.shared}

    @cached_property
    def is_linear(self) -> bool:
        return all(each.is_linear for each in [*self._expressions, *self.starts.values()])
