"""Confirms cuts by means that share no reasoning with the families."""

from functools import cached_property
from typing import Any, Literal

from polywh.errors import EngineError, InputError, UndecidedError
from polywh.families.catalogue import CATALOGUE
from polywh.families.catalogue.family import Family, Subject
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import Point
from polywh.reference.values import maximize
from polywh.rows.linear import Equation, Inequality, Row
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint

Ground = Literal["value functions", "proof", "exact check", "trust"]
"""Why a family's cuts are valid. The first is for a warehouse, and the others for a model file: `prove_row` proved
the family's row for every T; z3 and cvc5 found no plan that violates a cut; or they gave up."""


class InvalidCutError(InputError):
    """A user's family gave a row that cuts off a plan."""


def is_ours(family: Family) -> bool:
    return type(family) in CATALOGUE.values()


class _Plans:
    """A model file's plans, as a formula."""

    def __init__(self, model: PeriodModel) -> None:
        from polywh.proofs.terms import all_of, count, named

        problem, self.names = model.formulation(mixed_integer=True), list(model.meanings)
        binaries = set(problem.binaries)
        self.terms = {
            name: count(named(f"v.{j}", "Bool")) if name in binaries else named(f"v.{j}")
            for j, name in enumerate(problem.variables)
        }
        self.feasible = all_of(map(self._holds, problem.rows.values()))

    def _holds(self, row: Row) -> Any:
        from polywh.proofs.terms import total

        left = total(weight * self.terms[name] for name, weight in row.coefficients.items())
        return left == row.rhs if isinstance(row, Equation) else left <= row.rhs

    def against(self, row: Inequality) -> Point | Ground:
        """A plan that violates the row, or the ground for saying that there is none."""
        from polywh.proofs.obligations import Query
        from polywh.proofs.prover import effort
        from polywh.proofs.solvers import ask_cvc5, ask_z3

        query = Query("", self.feasible & ~self._holds(row))
        answer, values = isolated(ask_z3, query, effort())
        if answer == "sat":
            return Point({name: self.terms[name].at(values).value or 0 for name in self.names})
        return "exact check" if answer == "unsat" and isolated(ask_cvc5, query, effort()) == "unsat" else "trust"


class Referee:
    def __init__(self, instance: Subject, model: Model) -> None:
        self.instance, self.model = instance, model
        self.grounds: dict[str, Ground] = {}
        self._confirmed: set[Inequality] = set()

    @cached_property
    def _plans(self) -> _Plans:
        assert isinstance(self.instance, PeriodModel)
        return _Plans(self.instance)

    def _is_proved(self, sentence: str) -> bool:
        """A row that fails for other data, or that `prove` cannot read, may still be valid for these."""
        from polywh.proofs.inequalities import prove_row

        try:
            proof = prove_row(sentence, self.instance, max_T=1)
        except (InputError, UndecidedError):
            checkpoint()
            return False
        return proof.verdict == "proved" and proof.horizon == "all"

    def ground(self, family: Family) -> Ground:
        """The weakest on which a cut of the family has passed so far."""
        if family.name not in self.grounds:
            if not isinstance(self.instance, PeriodModel):
                self.grounds[family.name] = "value functions"
            else:
                is_proved = family.sentence is not None and self._is_proved(family.sentence)
                self.grounds[family.name] = "proof" if is_proved else "exact check"
        return self.grounds[family.name]

    def confirm(self, row: Inequality, family: Family) -> bool:
        """False if the exact solvers gave up, on this cut or on an earlier one of the family. An invalid cut raises."""
        if (ground := self.ground(family)) == "proof" or row in self._confirmed:
            return True
        found: Point | Ground = ground
        if not isinstance(self.instance, PeriodModel):
            plan = maximize(self.instance, self.model, row.coefficients)
            found = ground if plan.objective is None or plan.objective <= row.rhs else plan.point
        elif ground != "trust":
            found = self._plans.against(row)
        if not isinstance(found, str):
            fault = f"the family {family.name!r} gave {row}, which fails at the plan {found}"
            raise EngineError(f"{fault}; this is a bug in polywh") if is_ours(family) else InvalidCutError(fault)
        self.grounds[family.name] = found
        if found != "trust":
            self._confirmed.add(row)
        return found != "trust"
