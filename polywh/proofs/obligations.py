"""What the solvers are asked, and the replay of a run that needs no solver."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.exact import Rational
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import meanings, variable_names
from polywh.polyhedra.points import Point
from polywh.proofs.rows import instance_with, is_parameter
from polywh.proofs.statements import OWN, System
from polywh.proofs.terms import SMT_DEFINITIONS, Formula, all_of, expression, named, names_in

Values = dict[str, Rational | bool]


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


def _starts(system: System) -> dict[str, Any]:
    return {name: each.start for name, each in system.state.items()}


def _signs(system: System) -> Formula:
    """What a period says of the constants alone, and so holds from the start."""
    return all_of(part for part in system.step.parts("and") if part.names.keys() <= set(system.setting.constants))


def induction(system: System, invariant: Formula) -> list[Query]:
    """If none of the three can hold, the statement is true for every T ≥ 1."""
    period = invariant & system.step
    return [
        Query("start: the invariant holds before period 1", _signs(system) & ~invariant.at(_starts(system))),
        Query("step: a period keeps the invariant", period & ~invariant.at(system.afters)),
        Query("end: a last period gives the conclusion", period & system.premise & ~system.conclusion),
    ]


def horn_clauses(system: System) -> str:
    """The same three, with the invariant as the unknown."""

    def invariant(values: Mapping[str, Any]) -> str:
        return f"(invariant {' '.join(values[name].smt if name in values else name for name in system.shared)})"

    failure = system.step & system.premise & ~system.conclusion
    clauses = [
        (_signs(system).smt, invariant(_starts(system))),
        (f"(and {invariant({})} {system.step.smt})", invariant(system.afters)),
        (f"(and {invariant({})} {failure.smt})", "false"),
    ]
    lines = [SMT_DEFINITIONS, f"(declare-fun invariant ({' '.join(system.shared.values())}) Bool)"]
    binders = _binders(system.shared | system.own)
    return "\n".join(lines + [f"(assert (forall ({binders}) (=> {body} {head})))" for body, head in clauses])


def indexed(name: str, t: int) -> str:
    """A period's name in a run: x3, Ux3_2, or a statement's own with the period behind it."""
    if name.startswith(OWN):
        return f"{name}.{t}"
    key, mark, vendor = name.partition("_")
    return f"{key}{t}{mark}{vendor}"


class Run:
    """A statement unrolled over T periods. With a value for every name, both of its formulas fold to true or false."""

    def __init__(self, system: System, T: int, values: Mapping[str, Any] | None = None) -> None:
        known = {name: expression(value) for name, value in (values or {}).items()}
        constants = {name: known.get(name, named(name)) for name in system.setting.constants}
        state, parts = {name: start.at(constants) for name, start in _starts(system).items()}, []
        self.T, self.names = T, names_in(constants.values())
        self.periods: list[dict[str, Any]] = []  # what stands for each name of the system
        for t in range(1, T + 1):
            own = {
                name: known.get(indexed(name, t), named(indexed(name, t), sort)) for name, sort in system.own.items()
            }
            self.names |= names_in(own.values())
            self.periods.append(here := constants | state | own)
            parts.append(system.step.at(here))
            for name, after in system.afters.items() if t < T else ():
                state[name] = value = after.at(here)
                if len(value.names) > 1:  # named, so that the formula does not double with each period
                    state[name] = named(indexed(name, t), system.shared[name])
                    parts.append(state[name] == value)
        self.hypotheses = all_of([*parts, system.premise.at(here)])
        self.conclusion = system.conclusion.at(here)

    @property
    def parameters(self) -> list[str]:
        return list(filter(is_parameter, self.names))

    @property
    def possible(self) -> Query:
        return Query(f"the hypotheses can be met at T = {self.T}", self.hypotheses)

    @property
    def failing(self) -> Query:
        return Query(f"the statement holds at T = {self.T}", self.hypotheses & ~self.conclusion)


@dataclass(frozen=True)
class Example:
    """A run with a value for every name: an instance, a plan, and the statement's own choices."""

    instance: Instance
    point: Point
    values: Values

    def to_json(self) -> dict[str, Any]:
        choices = {n: v if isinstance(v, bool) else str(v) for n, v in self.values.items() if n.startswith(OWN)}
        return {"instance": self.instance.to_json(), "point": self.point.to_json(), "choices": choices}


def example(system: System, T: int, found: Values) -> Example:
    """Names that are not found are 0 or false."""
    setting = system.setting
    values: Values = {name: found.get(name, sort != "Bool" and 0) for name, sort in Run(system, T).names.items()}

    def column(symbol: Any) -> list[Any]:
        return [
            symbol.at({n: values.get(indexed(n, t), values.get(n)) for n in symbol.names}).value
            for t in range(1, T + 1)
        ]

    columns = {name: column(each) for name, each in setting.parameters.items()}
    instance = instance_with(values["s0"], columns, setting.vendors, setting.losses)
    return Example(
        instance, Point({name: values[name] + 0 for name in variable_names(instance, setting.model)}), values
    )


def values_of(system: System, instance: Instance, point: Mapping[str, Rational]) -> Values | None:
    """The inverse of `example`, without the choices; None if the instance is outside the statement's setting."""
    losses = instance.charge_efficiency, instance.discharge_efficiency
    if len(instance.vendors) != system.setting.vendors or losses != system.setting.losses:
        return None
    values: Values = {"s0": instance.s0}
    for key, symbol in system.setting.parameters.items():
        bound, _, vendor = key.partition("_")
        owner = instance if bound[1] == "s" else instance.vendors[int(vendor or 1) - 1]
        for t, number in enumerate(getattr(owner, bound), 1):
            names = [name if name in system.shared else indexed(name, t) for name in symbol.names]
            if (values.setdefault(names[0], number) if names else 0) != number:
                return None
    flags = {name for name, each in meanings(instance, system.setting.model).items() if each.is_indicator}
    if any(point[name] not in (0, 1) for name in flags):
        return None
    return values | {name: value == 1 if name in flags else value for name, value in point.items()}


def replay(system: System, found: Example) -> bool | None:
    """The conclusion on a run, in exact arithmetic; None if the run does not meet the hypotheses."""
    run = Run(system, found.instance.T, found.values)
    is_plan = not system.feasible or formulation(found.instance, system.setting.model).violation(found.point) is None
    return run.conclusion.value if is_plan and run.hypotheses.value else None
