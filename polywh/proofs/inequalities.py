"""`prove_row`: a user's inequality, for all real bounds."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from polywh.errors import InputError, UndecidedError
from polywh.model.models import Model, as_model
from polywh.proofs.conditions import Condition, exact_condition
from polywh.proofs.obligations import Query, Run
from polywh.proofs.prover import Proof, decide, effort
from polywh.proofs.reading import has_sum, periods_named, statement
from polywh.proofs.terms import TRUE
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint


@dataclass(frozen=True, repr=False)
class RowProof(Proof):
    """True if the row is proved. If every T was asked for, an undecided row's `horizon` is how far it is proved.

    `condition` says exactly for which parameters it is valid; `condition_if_feasible` may leave out the instances that
    have no plan.
    """

    options: dict[str, Any] = field(default_factory=dict)
    condition: Condition | None = None
    condition_if_feasible: Condition | None = None
    condition_queries: Sequence[Query] = ()

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    @property
    def exit_status(self) -> int:
        no_answer = self.verdict == "undecided" or (self.options.get("when") and self.condition is None)
        return 3 if no_answer else 0 if self else 1

    def queries(self) -> list[tuple[Query, str]]:
        return super().queries() + [(query, "unsat") for query in self.condition_queries]

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {
            "condition": self.condition and str(self.condition),
            "condition_if_feasible": self.condition_if_feasible and str(self.condition_if_feasible),
        }

    def _conditions(self) -> list[str]:
        if self.condition is None:
            return [f"The condition is undecided: {self.reason}."] * bool(
                self.options.get("when") and self.counterexample
            )
        if self:
            return ["It needs no further condition."]
        lines = [f"At T = {self.options['T']} it is valid exactly when", f"  {self.condition}"]
        shorter = ["Among feasible instances, that is when", f"  {self.condition_if_feasible}"]
        return lines + shorter * (str(self.condition) != str(self.condition_if_feasible))

    def __repr__(self) -> str:
        return self.account(*self._conditions())

    def _repr_markdown_(self) -> str:
        plain = textwrap.indent(repr(replace(self, invariant=None)), "    ")
        return plain + (
            f"\n\nInvariant, at the start and after each period:\n\n{self.invariant._repr_latex_()}"
            if self.invariant
            else ""
        )


def row_horizon(text: str, given: Sequence[str], T: int | None) -> int | None:
    """The one horizon that a row speaks of; None if it speaks of all."""
    last_named = max(periods_named([text, *given]), default=0)
    if T is not None and max(last_named, 1) > T:
        raise InputError(
            f"T is {T}, but period {last_named} is named" if last_named else f"T must be at least 1, not {T}"
        )
    return T or (last_named if periods_named([text]) and not has_sum(text) else None)


def prove_row(
    row: str,
    model: str | Model = "IP1",
    T: int | None = None,
    bounds: str = "varying",
    given: str | Sequence[str] = (),
    when: bool = False,
    max_T: int | None = None,
) -> RowProof:
    """Prove or refute a row with the parameters as symbols; with `when`, also find the condition for it to be valid.

    T is the last period named. A row with a sum, or without any period, must hold for every T.

    >>> prove_row("sum(y) <= s0 + before(x)").horizon
    'all'
    """
    hypotheses = [given] if isinstance(given, str) else list(given)
    if as_model(model).problem in ("LP5", "IP5"):
        raise InputError("a row can be proved for P0 to P4; for several vendors, attach a statement to a claim")
    stated = statement(row, model=model, bounds=bounds, given=hypotheses)
    T = row_horizon(row, hypotheses, T)
    if when and T is None:
        raise InputError("a condition needs one horizon; give --T")
    proof = decide(stated, T, max_T)
    options = {"model": str(as_model(model)), "T": T, "bounds": bounds, "given": hypotheses, "when": when}
    result = RowProof(**{each.name: getattr(proof, each.name) for each in fields(Proof)}, options=options)
    if result and T is None and result.horizon not in ("all", result.longest):
        return replace(result, verdict="undecided")
    if not when or T is None or result.verdict == "undecided":
        return result
    if result:
        return replace(result, condition=Condition(TRUE), condition_if_feasible=Condition(TRUE))
    try:
        exact, if_feasible, queries = isolated(exact_condition, Run(result.system, T), effort())
    except UndecidedError as error:
        checkpoint()
        return replace(result, reason=str(error))
    return replace(result, condition=exact, condition_if_feasible=if_feasible, condition_queries=queries)
