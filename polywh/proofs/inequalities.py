"""`prove_row`: a user's inequality, for all real bounds."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from polywh.errors import InputError, UndecidedError
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.proofs.conditions import Condition, exact_condition
from polywh.proofs.obligations import Query
from polywh.proofs.prover import Proof, decide, effort
from polywh.proofs.reading import statement
from polywh.proofs.runs import WrittenRun
from polywh.proofs.statements import Statement
from polywh.proofs.terms import TRUE
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import HORIZON, has_short_sum
from polywh.rows.tree import Name, free_names, walk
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


def row_horizon(stated: Statement, T: int | None) -> int | None:
    """The one horizon that a row speaks of; None if it speaks of all."""
    first_T, row, typed = stated.system.first_T, stated.system.row, parse_sentence(stated.text)
    if T is not None and first_T > T:
        cause = f"period {first_T} is named" if first_T == stated.first_T else f"an index needs T >= {first_T}"
        raise InputError(f"T is {T}, but {cause}" if first_T > 1 else f"T must be at least 1, not {T}")
    assert row
    names_periods = any(isinstance(node, Name) and node.index not in (None, HORIZON) for node in walk(row))
    is_general = has_short_sum(typed) or not free_names(typed).isdisjoint({"t", "T"})
    return T or (first_T if names_periods and not is_general else None)


def prove_row(
    row: str,
    model: str | Model | PeriodModel = "IP1",
    T: int | None = None,
    bounds: str = "varying",
    given: str | Sequence[str] = (),
    when: bool = False,
    max_T: int | None = None,
) -> RowProof:
    """Prove or refute a row with the parameters as symbols; with `when`, also find the condition for it to be valid.

    A row that names only fixed periods has the last of them as T. Any other row must hold for every T.

    >>> prove_row("sum(y) <= s0 + before(x)").horizon
    'all'
    """
    hypotheses = [given] if isinstance(given, str) else list(given)
    if not isinstance(model, PeriodModel) and as_model(model).problem in ("LP5", "IP5"):
        raise InputError("a row can be proved for P0 to P4; for several vendors, attach a statement to a claim")
    stated = statement(row, model=model, bounds=bounds, given=hypotheses)
    T = row_horizon(stated, T)
    if when and T is None:
        raise InputError("a condition needs one horizon; give --T")
    proof = decide(stated, T, max_T)
    stored = model.to_json() if isinstance(model, PeriodModel) else str(as_model(model))
    options = {"model": stored, "T": T, "bounds": bounds, "given": hypotheses, "when": when}
    result = RowProof(**{each.name: getattr(proof, each.name) for each in fields(Proof)}, options=options)
    if result and T is None and result.horizon not in ("all", result.longest):
        return replace(result, verdict="undecided")
    if not when or T is None or result.verdict == "undecided":
        return result
    if result:
        return replace(result, condition=Condition(TRUE), condition_if_feasible=Condition(TRUE))
    try:
        exact, if_feasible, queries = isolated(exact_condition, WrittenRun(result.system, T), effort())
    except UndecidedError as error:
        checkpoint()
        return replace(result, reason=str(error))
    return replace(result, condition=exact, condition_if_feasible=if_feasible, condition_queries=queries)
