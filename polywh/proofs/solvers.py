"""z3 and cvc5. Each function here is meant to run in a helper process.

Effort is counted in the solvers' own steps, not in seconds, so a verdict seldom depends on the machine's load.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from importlib import metadata
from itertools import combinations
from typing import Any

from polywh.errors import EngineError
from polywh.exact import magnitude, rational
from polywh.proofs.obligations import Query, horn_clauses, induction
from polywh.proofs.settings import OWN, Values
from polywh.proofs.systems import System
from polywh.proofs.terms import OPERATORS, SMT_DEFINITIONS, Formula, all_of, any_of, cases, formula, named, term

_BACKSTOP_STEPS_PER_MS = 100
"""Parts of nonlinear arithmetic count no steps, so a generous time limit stands behind the count."""
_LARGEST_LIMIT = 2**32 - 1
_KEEP_THE_INVARIANT = dict.fromkeys(("xform.inline_linear", "xform.inline_eager", "xform.slice"), False)
_SEARCHES: list[dict[str, Any]] = [{}, {"spacer.global": True}, {"spacer.iuc.arith": 2, "spacer.random_seed": 1}]
_LONGER_SEARCHES: list[dict[str, Any]] = [
    {"spacer.order_children": 2, "spacer.random_seed": 2},
    {"spacer.global": True},
]


def solver_versions() -> dict[str, str]:
    return {"z3": metadata.version("z3-solver"), "cvc5": metadata.version("cvc5")}


class Z3:
    """One context, so that what ran before has no effect on an answer."""

    def __init__(self, steps: int) -> None:
        import z3

        self.api, self.context, self.steps = z3, z3.Context(), steps

    def solver(self, text: str, logic: str | None = None) -> Any:
        solver = self.api.SolverFor(logic, ctx=self.context) if logic else self.api.Solver(ctx=self.context)
        solver.set(
            rlimit=min(self.steps, _LARGEST_LIMIT), timeout=min(self.steps // _BACKSTOP_STEPS_PER_MS, _LARGEST_LIMIT)
        )
        solver.from_string(text)
        return solver

    def symbol(self, name: str, sort: str = "Real") -> Any:
        return (self.api.Bool if sort == "Bool" else self.api.Real)(name, self.context)

    def written(self, condition: Formula) -> Any:
        symbols = {name: self.symbol(name, sort) for name, sort in condition.names.items()}
        return self.api.parse_smt2_string(
            f"{SMT_DEFINITIONS} (assert {condition.smt})", decls=symbols, ctx=self.context
        )[0]

    def answer(self, solver: Any, *assumptions: Any) -> str:
        try:
            return str(solver.check(*assumptions))
        except self.api.Z3Exception:  # the Horn engine raises when its steps are spent
            return "unknown"

    def values(self, model: Any, names: Mapping[str, str]) -> Values:
        """An irrational value is rounded; the replay decides whether the rounded run will do."""
        found: Values = {}
        for name, sort in names.items():
            value = model.eval(self.symbol(name, sort), model_completion=True)
            value = value.approx(12) if self.api.is_algebraic_value(value) else value
            found[name] = self.api.is_true(value) if sort == "Bool" else rational(value.as_fraction())
        return found

    def read(self, value: Any) -> Any:
        """One of z3's expressions as one of ours."""
        z3 = self.api
        if z3.is_rational_value(value) or z3.is_int_value(value):
            return term(Fraction(value.as_string()))
        if z3.is_true(value) or z3.is_false(value):
            return formula(z3.is_true(value))
        if not z3.is_app(value):
            raise EngineError("z3's answer has a quantifier")
        if z3.is_const(value):
            return named(value.decl().name(), "Bool" if z3.is_bool(value) else "Real")
        if (operator := value.decl().name()) not in _FROM_Z3:
            raise EngineError(f"z3's answer has the operator {operator}")
        return _FROM_Z3[operator](*map(self.read, value.children()))


_FROM_Z3: dict[str, Any] = {name: OPERATORS[name] for name in ("and", "or", "not", "+", "*")} | {
    "if": cases,
    "to_real": term,
    "=>": Formula.implies,
    "-": lambda first, *rest: reduce(lambda a, b: a - b, rest, first) if rest else -first,
    "/": lambda a, b: a / b,
    "=": lambda a, b: a == b,
    "<=": lambda a, b: a <= b,
    "<": lambda a, b: a < b,
    ">=": lambda a, b: a >= b,
    ">": lambda a, b: a > b,
    "distinct": lambda *parts: all_of(a != b for a, b in combinations(parts, 2)),
}


def ask_z3(query: Query, steps: int) -> tuple[str, Values]:
    """sat with values, unsat or unknown."""
    z3 = Z3(steps)
    answer = z3.answer(solver := z3.solver(query.smt))
    return answer, z3.values(solver.model(), query.names) if answer == "sat" else {}


def ask_cvc5(query: Query, steps: int) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(min(steps // 10, _LARGEST_LIMIT)))  # a step takes about as long as ten of z3's
    solver.setOption("tlimit-per", str(min(steps // _BACKSTOP_STEPS_PER_MS, _LARGEST_LIMIT)))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query.smt, "query")
    while not (command := parser.nextCommand()).isNull():
        if (reply := command.invoke(solver, parser.getSymbolManager())).strip():
            raise EngineError(f"cvc5 could not read a query: {reply.strip()}")
    result = solver.checkSat()
    return "unsat" if result.isUnsat() else "sat" if result.isSat() else "unknown"


def objection(queries: Iterable[Query], steps: int) -> tuple[str, str] | None:
    """None if both solvers find that none of the queries can hold; else an answer, and who gave it to which."""
    for query in queries:
        for name in ("z3", "cvc5"):
            answer = ask_z3(query, steps)[0] if name == "z3" else ask_cvc5(query, steps)
            if answer != "unsat":
                return answer, f"{name} {'denies' if answer == 'sat' else 'did not confirm'} that {query.title}"
    return None


def candidate_invariants(
    clauses: str, names: Mapping[str, str], steps: int, longer: bool = False
) -> Iterator[tuple[Z3, Formula | None]]:
    """What several searches find for the `invariant` of some Horn clauses; None where z3 says that there is none."""
    attempts = [(options, steps // len(_SEARCHES)) for options in _SEARCHES]
    for options, allowed in attempts + [(options, 3 * steps) for options in _LONGER_SEARCHES if longer]:
        z3 = Z3(allowed)
        solver = z3.solver(clauses, "HORN")
        for option, value in (_KEEP_THE_INVARIANT | options).items():
            solver.set(f"fp.{option}", value)
        if (answer := z3.answer(solver)) == "unsat":
            yield z3, None
        elif answer == "sat":
            symbols = [z3.symbol(name, sort) for name, sort in names.items()]
            unknown = z3.api.Function("invariant", *(each.sort() for each in symbols), z3.api.BoolSort(z3.context))
            with suppress(EngineError):
                yield z3, z3.read(solver.model().eval(unknown(*symbols)))


def find_invariant(system: System, steps: int) -> tuple[str, Formula | None]:
    """safe with an invariant, unsafe or unknown. z3's Horn engine does give wrong ones, so this decides nothing."""
    longer = bool(system.row)  # a row has no suggestion to try
    for z3, invariant in candidate_invariants(horn_clauses(system), system.shared, steps, longer):
        if invariant is None:
            return "unsafe", None
        if (short := _shortened(z3, system, invariant)) is not None:
            return "safe", short
    return "unknown", None


def _shortened(z3: Z3, system: System, invariant: Formula) -> Formula | None:
    """Without the clauses that the proof can spare, trying the longest first; None if it is no proof."""
    clauses = sorted(invariant.parts("and"), key=lambda clause: (-len(clause.smt), clause.smt))
    switches = [named(f"uses.{i}", "Bool") for i in range(len(clauses))]
    switched = all_of(switch.implies(clause) for switch, clause in zip(switches, clauses))
    solver = z3.solver(Query("", any_of(query.condition for query in induction(system, switched))).smt)
    used = [z3.written(switch) for switch in switches]
    if z3.answer(solver, *used) == "sat":
        return None
    for i, switch in enumerate(used):
        used[i] = z3.api.Not(switch)
        if z3.answer(solver, *used) != "unsat":
            used[i] = switch
    return all_of(clause for clause, switch in zip(clauses[::-1], used[::-1]) if not z3.api.is_not(switch))


def small_solution(query: Query, parameters: Sequence[str], steps: int) -> Values | None:
    """A solution in whole numbers whose parameters have the least sum found; None if none is found."""
    z3 = Z3(steps)
    amounts = [name for name, sort in query.names.items() if sort == "Real" and not name.startswith(OWN)]
    whole = {name: z3.api.Int(f"{name}.whole", z3.context) for name in amounts}
    solver = z3.solver("")
    solver.add(z3.written(query.condition), *(z3.symbol(name) == number for name, number in whole.items()))
    parameters = [name for name in parameters if name in whole]
    size, best, too_small = z3.api.Sum([z3.api.Abs(whole[name]) for name in parameters]), None, -1
    enough: int | None = None
    while enough is None or too_small + 1 < enough:
        limit = None if enough is None else min((too_small + enough) // 2, 2 * too_small + 8)
        if z3.answer(solver, *([] if limit is None else [size <= limit])) == "sat":
            best = z3.values(solver.model(), query.names)
            enough = int(sum(magnitude(best[name]) for name in parameters))
        elif limit is None:
            return None
        else:
            too_small = limit
    return best
