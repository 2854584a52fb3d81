"""Whether families cut off a plan of their model, at its data and horizon."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from polywh.errors import InputError, UndecidedError
from polywh.families.catalogue.family import Family
from polywh.families.maxima import ONE, Maxima
from polywh.families.whole import worst_of
from polywh.families.written import WrittenFamily
from polywh.model.formulations import Formulation, formulation
from polywh.model.period_model import PeriodModel
from polywh.model.warehouse_rows import as_period_model
from polywh.polyhedra.points import Point
from polywh.proofs.inequalities import prove_row
from polywh.proofs.obligations import Query
from polywh.proofs.prover import effort
from polywh.proofs.solvers import ask_cvc5, ask_z3
from polywh.proofs.terms import Formula, Term, all_of, any_of, count, maximum, named, term, total
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint, current, tracked

MAX_TERMS = 50_000
"""With more, the solvers are not asked about one horizon, unless --max-size is."""


class InvalidFamilyError(InputError):
    """A family has a member that cuts off a plan."""


def _verdict(family: Family) -> str:
    """For every horizon and all data, under hypotheses that the family's own data are known to meet."""
    if isinstance(family, WrittenFamily):
        with suppress(InputError, UndecidedError):
            model = family.instance
            model = model if isinstance(model, PeriodModel) else as_period_model(model, family.model)
            given = [*(each.text for each in model.given), *family.written.given]
            proof = prove_row(family.written.text, model.replace(given=given), max_T=3)
            if proof.verdict == "refuted" or proof.horizon == "all":
                return proof.verdict
    checkpoint()
    return "undecided"


def _violation(problem: Formulation, family: Family) -> tuple[Query, dict[str, Term]] | None:
    """That a plan violates the family, and what stands for each variable; None if that is too long."""
    forms, binaries = worst_of(family, maxima := Maxima()), set(problem.binaries)
    rows = [half for row in problem.rows.values() for half in row.halves()]
    size = sum(len(form) for each in (forms, *maxima.alternatives) for form in each)
    if size + sum(len(row.coefficients) for row in rows) > max(MAX_TERMS, current().max_size or 0):
        return None
    variables = {
        name: count(named(f"v.{j}", "Bool")) if name in binaries else named(f"v.{j}")
        for j, name in enumerate(problem.variables)
    }
    terms: dict[Any, Term] = {**variables, ONE: term(1)} | {i: named(f"m.{i}") for i in range(len(maxima.alternatives))}

    def value(form: Mapping[Any, Any]) -> Term:
        return total(terms[key] * weight for key, weight in form.items())

    def is_idle(group: Iterable[str]) -> Formula:
        return all_of(terms[name] == 0 for name in group)

    conditions = [
        *(value(row.coefficients) <= row.rhs for row in rows),
        *(any_of(map(is_idle, pair)) for pair in problem.complementary),
        *(terms[i] == maximum(0, *map(value, each)) for i, each in enumerate(maxima.alternatives)),
        any_of(value(form) > 0 for form in forms),
    ]
    return Query("", all_of(conditions)), variables


def _holds(family: Family) -> bool:
    """By both solvers; False if they give up."""
    subject = family.instance
    problem = subject.formulation() if isinstance(subject, PeriodModel) else formulation(subject, family.model)
    if (asked := _violation(problem, family)) is None:
        return False
    query, variables = asked
    answer, values = isolated(ask_z3, query, effort())
    if answer != "sat":
        return answer == "unsat" and isolated(ask_cvc5, query, effort()) == "unsat"
    point = {name: each.at(values).value or 0 for name, each in variables.items()}
    if problem.violation(point) is None and (member := family.most_violated(point)) is not None:
        shown = Point({name: point[name] for name in family.meanings if name in member.coefficients})
        where = f", which has {shown}" * bool(member.coefficients)
        raise InvalidFamilyError(f"the family {family.name!r} is not valid: its member {member} cuts off a plan{where}")
    return False


def unconfirmed(families: Iterable[Family]) -> list[str]:
    """A warning for each family that z3 and cvc5 do not confirm. One that cuts off a plan is an error."""
    warnings = []
    for family in tracked(list(families), "checking families"):
        if (verdict := _verdict(family)) != "proved" and not _holds(family):
            known = "it is not valid for all data and horizons, and " * (verdict == "refuted")
            warnings.append(
                f"the family {family.name!r} may cut off plans: {known}the solvers did not settle this case"
            )
    return warnings
