"""What the solvers are asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.proofs.systems import System
from polywh.proofs.terms import SMT_DEFINITIONS, Formula, all_of


def _binders(names: Mapping[str, str]) -> str:
    return " ".join(f"({name} {sort})" for name, sort in names.items())


@dataclass(frozen=True)
class Query:
    """Whether `condition` can hold, with `denied` holding for no values of the names that only it has."""

    title: str
    condition: Formula
    denied: Formula | None = None
    free: Sequence[str] = ()  # real names of `denied` that are not quantified

    @property
    def names(self) -> dict[str, str]:
        return dict.fromkeys(self.free, "Real") | self.condition.names

    @property
    def smt(self) -> str:
        parts = [self.condition] if self.denied is None else [self.condition, self.denied]
        logic = "QF_" * (self.denied is None) + ("LRA" if all(part.is_linear for part in parts) else "NRA")
        lines = [f"(set-logic {logic})", SMT_DEFINITIONS]
        lines += [f"(declare-fun {name} () {sort})" for name, sort in self.names.items()]
        lines += [f"(assert {part.smt})" for part in self.condition.parts("and")]
        if self.denied is not None:
            bound = {name: sort for name, sort in self.denied.names.items() if name not in self.names}
            lines.append(
                f"(assert (not {f'(exists ({_binders(bound)}) {self.denied.smt})' if bound else self.denied.smt}))"
            )
        return "\n".join(lines)


def smt_script(queries: Iterable[tuple[Query, str]]) -> str:
    """Queries, each with the answer that is expected, for any solver that reads SMT-LIB 2."""
    scripts = [
        f"; {' '.join(query.title.split())}\n(set-info :status {answer})\n{query.smt}\n(check-sat)\n"
        for query, answer in queries
    ]
    return "; written by polywh, format 1\n" + "(reset)\n\n".join(scripts)


def _signs(system: System) -> Formula:
    """What a period says of the constants alone, and so holds from the start."""
    return all_of(part for part in system.step.parts("and") if part.names.keys() <= set(system.setting.constants))


def induction(system: System, invariant: Formula) -> list[Query]:
    """If none of the three can hold, the statement is true for every T ≥ 1."""
    period = invariant & system.step
    return [
        Query("start: the invariant holds before period 1", _signs(system) & ~invariant.at(system.starts)),
        Query("step: a period keeps the invariant", period & ~invariant.at(system.afters)),
        Query("end: a last period gives the conclusion", period & system.premise & ~system.conclusion),
    ]


def horn_clauses(system: System) -> str:
    """The same three, with the invariant as the unknown."""

    def invariant(values: Mapping[str, Any]) -> str:
        arguments = " ".join(values[name].smt if name in values else name for name in system.shared)
        return f"(invariant {arguments})" if arguments else "invariant"

    failure = system.step & system.premise & ~system.conclusion
    clauses = [
        (_signs(system).smt, invariant(system.starts)),
        (f"(and {invariant({})} {system.step.smt})", invariant(system.afters)),
        (f"(and {invariant({})} {failure.smt})", "false"),
    ]
    lines = [SMT_DEFINITIONS, f"(declare-fun invariant ({' '.join(system.shared.values())}) Bool)"]
    binders = _binders(system.shared | system.initial | system.own)
    return "\n".join(lines + [f"(assert (forall ({binders}) (=> {body} {head})))" for body, head in clauses])
