"""The condition on the parameters under which a statement holds at a fixed horizon.

z3 finds a failing run and projects it to the parameters, which gives a polyhedron on which the statement fails
throughout. Finitely many of those cover all failures. Both solvers then confirm the result, which trusts none of this.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.errors import SizeLimitError, UndecidedError
from polywh.exact import rational
from polywh.proofs.obligations import Query
from polywh.proofs.runs import Run
from polywh.proofs.settings import DECLARED, Values
from polywh.proofs.solvers import Z3, ask_z3, objection
from polywh.proofs.terms import Formula, Term, all_of, any_of, comparisons_in, named
from polywh.proofs.trees import tree_of
from polywh.rows import printing
from polywh.rows.resolving import stem_and_tail
from polywh.rows.tree import Name
from polywh.runtime.limits import checkpoint

MAX_PIECES = 300
NONLINEAR = "a product of two unknown amounts, such as a parameter and a flow, is beyond linear arithmetic"

Cube = list[Formula]


def _plain(symbol: str) -> str:
    """A parameter as a row names it: Ux2, or a model file's d3."""
    name, _, period = symbol.removeprefix(DECLARED).partition(".")
    return period.join(stem_and_tail(name)) if period else name


@dataclass(frozen=True, repr=False)
class Condition:
    """A condition on s0 and the bounds, or on a model's data."""

    formula: Formula

    def holds_at(self, values: Mapping[str, object]) -> bool | None:
        """At numbers for the parameters, such as {"s0": 2, "Uy2": 5}; None if it also depends on others."""
        known = [name for name in self.formula.names if _plain(name) in values]
        return self.formula.at({name: rational(values[_plain(name)]) for name in known}).value

    def latex(self) -> str:
        return printing.latex(tree_of(self.formula, lambda name: Name(_plain(name))))

    def __repr__(self) -> str:
        return printing.written(tree_of(self.formula, lambda name: Name(_plain(name))))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class _Search:
    """Questions about one formula, under changing assumptions."""

    def __init__(self, z3: Z3, base: Formula) -> None:
        self.z3, self.solver = z3, z3.solver("")
        self.base, self._written = z3.written(base), dict[str, Any]()
        self.solver.add(self.base)

    def allows(self, conditions: Iterable[Formula]) -> bool:
        checkpoint()
        assumed = []
        for each in conditions:
            if each.smt not in self._written:
                self._written[each.smt] = self.z3.written(each)
            assumed.append(self._written[each.smt])
        if (answer := self.z3.answer(self.solver, *assumed)) == "unknown":
            raise UndecidedError(f"z3 gave up (--max-size raises its {self.z3.steps:,} steps)")
        return answer == "sat"

    def values(self, names: Mapping[str, str]) -> Values:
        return self.z3.values(self.solver.model(), names)

    def excluded_by_fewest(self, cube: Cube) -> Cube:
        """Of conditions that exclude the formula, a part that still does. The longest go first."""
        ordered, length = sorted(cube, key=lambda each: (len(each.names), len(each.smt), each.smt)), 8
        while self.allows(ordered[:length]) and length < len(ordered):
            length *= 2
        core = {each.get_id() for each in self.solver.unsat_core()}
        kept = [each for each in ordered[:length] if self._written[each.smt].get_id() in core]
        for i in reversed(range(len(kept))):
            if not self.allows(kept[:i] + kept[i + 1 :]):
                del kept[i]
        return kept

    def projected(self, names: Mapping[str, str], parameters: Sequence[str]) -> Cube:
        """Inequalities on the parameters, true in the last solution, under which the formula can always be met."""
        hidden = [self.z3.symbol(name, sort) for name, sort in names.items() if name not in parameters]
        values = self.values(names)
        shadow = self.z3.read(self.solver.model().project(hidden, self.base))
        return _true_sides(shadow, values)


def _true_sides(condition: Formula, values: Values) -> Cube:
    """Each comparison of a formula as inequalities, turned the way that the values make true."""
    sides = {}
    for each in {each.smt: each for each in comparisons_in(condition)}.values():
        comparison = each.arguments[0] if each.operator == "not" else each
        difference = comparison.arguments[0]
        for half in [difference <= 0, difference >= 0] if comparison.operator == "=" else [comparison]:
            side = half if half.at(values).value else ~half
            sides[side.smt] = side
    return list(sides.values())


def _require_few(pieces: list[Any]) -> None:
    if len(pieces) > MAX_PIECES:
        raise SizeLimitError(
            f"the condition has over {MAX_PIECES} pieces; use a shorter horizon, steady bounds or --given"
        )


def _shadow(z3: Z3, condition: Formula, domain: Formula, parameters: Sequence[str]) -> Formula:
    """The parameters for which some run meets the condition."""
    search, outside, pieces = _Search(z3, condition), _Search(z3, domain), list[Formula]()
    while search.allows(~piece for piece in pieces):
        cube = search.projected(condition.names, parameters)
        for i in reversed(range(len(cube))):
            if not outside.allows([*cube[:i], ~cube[i], *cube[i + 1 :]]):
                del cube[i]
        pieces.append(all_of(cube))
        _require_few(pieces)
    return any_of(pieces)


def _cover(z3: Z3, target: Formula, domain: Formula) -> Formula:
    """The target, within the domain, as a union of polyhedra none of which can be widened or left out."""
    inside, outside, pieces = _Search(z3, domain & target), _Search(z3, domain & ~target), list[Formula]()
    beyond: Cube = []
    while inside.allows(beyond):
        pieces.append(all_of(outside.excluded_by_fewest(_true_sides(target, inside.values(target.names)))))
        beyond.append(~pieces[-1])
        _require_few(pieces)
    return any_of(~each for each in inside.excluded_by_fewest(beyond))


def _with_equations(condition: Formula, domain: Formula) -> Formula:
    """Of parameters that are not negative, s0 <= 0 reads better as s0 = 0."""
    if condition.operator in ("and", "or"):
        return (all_of if condition.operator == "and" else any_of)(
            _with_equations(each, domain) for each in condition.arguments
        )
    monomials = condition.arguments[0].monomials
    signs = {each.smt for each in domain.parts("and")}
    is_sum = all(
        len(atoms) == 1 and (named(atoms[0].smt) >= 0).smt in signs and n > 0 for atoms, n in monomials.items()
    )
    return condition.arguments[0] == 0 if condition.operator == "<=" and is_sum else condition


def _simplest(z3: Z3, target: Formula, domain: Formula) -> Formula:
    clauses = ~_cover(z3, ~target, domain)
    forms = [clauses, _cover(z3, clauses, domain)]
    return _with_equations(min(forms, key=lambda form: len(list(comparisons_in(form)))), domain)


def _domain(run: Run) -> Formula:
    """The signs of the parameters, and the hypotheses on them."""
    return all_of(part for part in run.hypotheses.parts("and") if part.names.keys() <= set(run.parameters))


def _confirm(queries: list[Query], steps: int) -> None:
    if found := objection(queries, steps):
        raise UndecidedError(found[1])


def confirming_queries(run: Run, condition: Formula) -> list[Query]:
    """If none of these can hold, the statement is true exactly under the condition."""
    failing, domain = run.failing.condition, _domain(run)
    needed = [
        Query("the condition is needed", domain & ~part, failing, run.parameters) for part in condition.parts("and")
    ]
    return [Query("the condition is enough", failing & condition), *needed]


def exact_condition(run: Run, steps: int) -> tuple[Condition, Condition, list[Query]]:
    """When the statement holds; the same in fewer words for feasible instances; and the queries that confirm the first.

    On an infeasible instance every statement holds.
    """
    failing, domain, z3 = run.failing.condition, _domain(run), Z3(steps)
    if not failing.is_linear:
        raise UndecidedError(NONLINEAR)
    holds = ~_shadow(z3, failing, domain, run.parameters)
    exact = _simplest(z3, holds, domain)
    if_feasible = _simplest(z3, exact, domain & _shadow(z3, run.hypotheses, domain, run.parameters))
    queries = confirming_queries(run, exact)
    _confirm([*queries, Query("the two conditions agree", run.hypotheses & (exact != if_feasible))], steps)
    return Condition(exact), Condition(if_feasible), queries


def _walls(failing: Formula, parameters: Sequence[str], values: Values, steps: int) -> Cube:
    """For each piece of the parameters on which the statement fails, an inequality that shuts it out."""
    search, walls = _Search(Z3(steps), failing), list[Formula]()
    while search.allows(walls):
        fences = [~side for side in search.projected(failing.names, parameters) if not side.at(values).value]
        if not fences:
            raise UndecidedError("it fails at the instance itself")
        # Prefer one that leaves room around the instance, and then a short one.
        walls.append(min(fences, key=lambda each: (each.arguments[0].at(values).value == 0, len(each.names), each.smt)))
        _require_few(walls)
    return search.excluded_by_fewest(walls)


def _guessed_walls(failing: Formula, values: Values, guesses: Sequence[Term], steps: int) -> Cube:
    """Nonlinear arithmetic has no projection here, so only the signs of given terms are tried."""
    signs = [side for each in guesses for side in (each <= 0, each >= 0) if side.at(values).value and side.names]
    kept = sorted({each.smt: each for each in signs}.values(), key=lambda each: (len(each.names), each.smt))

    def are_enough(walls: Cube) -> bool:
        return ask_z3(Query("", failing & all_of(walls)), steps)[0] == "unsat"

    if not are_enough(kept):
        raise UndecidedError(NONLINEAR)
    for i in reversed(range(len(kept))):
        if are_enough(kept[:i] + kept[i + 1 :]):
            del kept[i]
    return kept


def region_around(run: Run, values: Values, guesses: Sequence[Term], steps: int) -> Condition:
    """A polyhedron of parameters that has the given ones, and on which both solvers confirm the statement."""
    failing = run.failing.condition
    if failing.is_linear:
        walls = _walls(failing, run.parameters, values, steps)
    else:  # most such guesses fail, so they get little effort
        walls, steps = _guessed_walls(failing, values, guesses, steps // 200), steps // 10
    region = _with_equations(all_of(walls), _domain(run))
    _confirm([Query("the statement holds on the region", failing & region)], steps)
    return Condition(region)
