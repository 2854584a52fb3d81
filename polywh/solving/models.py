"""An optimal plan of a model file.

HiGHS guesses the binaries and the tight rows, from which the plan is computed exactly. It is optimal if exact
multipliers of the relaxation give its value. Otherwise z3 looks for a better plan, whose binaries are the next guess,
until z3 and cvc5 both find that there is none.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from polywh.errors import EngineError, InputError, UndecidedError
from polywh.exact import Rational, Series, primitive, ratio
from polywh.model.formulations import Formulation
from polywh.model.model_plans import ModelPlan
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.proofs.obligations import Query
from polywh.proofs.prover import effort
from polywh.proofs.solvers import ask_cvc5, ask_z3
from polywh.proofs.terms import Formula, Term, all_of, count, named, total
from polywh.rows.folded import combine, excess, value_at
from polywh.rows.linear import Equation, Linear, Row
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint, current
from polywh.solving.floats import Guess, guess

MAX_CONFIRMED = 2_000
"""With more variables than this, the exact solvers are not asked, unless --max-size is."""
FULL_EFFORT = 100
"""Beyond so many variables the solvers get fewer steps, since each takes longer and success grows unlikely."""
MAX_EXACT_SIMPLEX = 200

Values = dict[str, Rational]


def _solution(rows: Iterable[Row], known: Mapping[str, Rational], names: Iterable[str]) -> Values:
    """A point on the rows' hyperplanes, by sparse elimination from the shortest row. What they leave open is 0."""
    solved: dict[str, Linear] = {name: Linear({}, value) for name, value in known.items()}
    for row in sorted(rows, key=lambda row: len(row.coefficients)):
        checkpoint()
        rest = excess(row)
        while met := {name: weight for name, weight in rest.coefficients.items() if name in solved}:
            rest = combine([(1, rest - Linear(met)), *((weight, solved[name]) for name, weight in met.items())])
        for name, weight in list(rest.coefficients.items())[:1]:
            solved[name] = (rest - Linear({name: weight})) / -weight
    values: Values = dict.fromkeys(names, 0)
    for name in reversed(solved):
        values[name] = value_at(solved[name], values)
    return values


class _Search:
    def __init__(self, problem: Formulation) -> None:
        self.problem, self.gain = problem, Linear(problem.objective, problem.offset)
        self.best: Values | None = None
        binaries = set(problem.binaries)
        self.terms = {
            name: count(named(f"v.{j}", "Bool")) if name in binaries else named(f"v.{j}")
            for j, name in enumerate(problem.variables)
        }

    def offer(self, point: Values) -> bool:
        """Keep a point if it is feasible, and better than the best so far."""
        is_better = self.best is None or value_at(self.gain, point) > value_at(self.gain, self.best)
        if is_better := is_better and self.problem.violation(point) is None:
            self.best = point
        return is_better

    def follow(self, found: Guess | None) -> bool:
        if found is None:
            return False
        return self.offer(_solution(map(self.problem.rows.__getitem__, found.tight), found.setting, self.terms))

    def by_simplex(self, setting: Mapping[str, int]) -> bool:
        """The best plan with these binaries, without any float."""
        names = self.problem.variables
        if len(names) > max(MAX_EXACT_SIMPLEX, current().max_size or 0):
            return False
        rows = [*self.problem.rows.values(), *(Equation({name: 1}, value) for name, value in setting.items())]
        weights = primitive([self.problem.objective.get(name, 0) for name in names])
        if (most := Polyhedron(names, rows).system.maximum(weights)) is None:
            raise InputError("the objective is unbounded; a row that bounds a variable may be missing")
        point = Polyhedron(names, [*rows, Equation(dict(zip(names, weights)), most)]).system.point
        return point is not None and self.offer({name: ratio(value, point[0]) for name, value in zip(names, point[1:])})

    def meets_the_relaxation(self) -> bool:
        """Whether the objective is a non-negative combination of rows that are tight at the best plan."""
        rows = self.problem.rows
        if self.best is None or (found := isolated(guess, replace(self.problem, binaries=(), meanings={}))) is None:
            return False
        columns: dict[str, dict[str, Rational]] = {name: {} for name in self.terms}
        for label in (label for label in found.tight if not rows[label].slack(self.best)):
            for name, weight in rows[label].coefficients.items():
                columns[name][label] = weight
        conditions = [Equation(terms, self.problem.objective.get(name, 0)) for name, terms in columns.items()]
        weights = _solution(conditions, {}, found.tight)
        signs = (weight >= 0 or isinstance(rows[label], Equation) for label, weight in weights.items())
        return all(signs) and all(each.holds_at(weights) for each in conditions)

    def _term(self, terms: Mapping[str, Rational]) -> Term:
        return total(weight * self.terms[name] for name, weight in terms.items())

    def _holds(self, row: Row) -> Formula:
        left = self._term(row.coefficients)
        return left == row.rhs if isinstance(row, Equation) else left <= row.rhs

    def confirm(self) -> bool:
        """Improve the plan until the solvers find no better one; False if they give up."""
        feasible = all_of(map(self._holds, self.problem.rows.values()))
        steps = max(effort() * FULL_EFFORT // max(FULL_EFFORT, len(self.terms)), current().max_size or 0)
        while True:
            gain = self._term(self.gain.coefficients) + self.gain.constant
            query = Query("", feasible & (self.best is None or gain > value_at(self.gain, self.best)))
            answer, values = isolated(ask_z3, query, steps)
            if answer != "sat":
                return answer == "unsat" and isolated(ask_cvc5, query, steps) == "unsat"
            chosen = {name: self.terms[name].at(values).value for name in self.problem.binaries}
            setting = {name: int(value or 0) for name, value in chosen.items()}
            if not (self.follow(isolated(guess, self.problem, setting)) or self.by_simplex(setting)):
                return False


def solve_model(model: PeriodModel) -> ModelPlan:
    goal, problem = model.goal, model.formulation(mixed_integer=True)
    search, first = _Search(problem), isolated(guess, replace(problem, meanings={}))
    search.follow(first)
    is_small = len(problem.variables) <= max(MAX_CONFIRMED, current().max_size or 0)
    confirmed = search.meets_the_relaxation() or (is_small and search.confirm())
    plan = ModelPlan(model, Model(model.title, model.title), None)
    if (best := search.best) is None:
        if confirmed:
            return plan
        raise UndecidedError("HiGHS gave no exact plan, and the exact solvers did not settle whether there is one")
    if fault := model.violation(best):
        raise EngineError(f"the plan failed its own check of {fault}; this is a bug in polywh")
    columns = {
        (series, ""): Series(Fraction(best[n]) for n in names) for series, names in model.symbols.variables.items()
    }
    bound = None if confirmed or first is None else -first.bound if problem.minimize else first.bound
    return replace(
        plan, objective=Fraction(value_at(goal, best)), columns=columns, confirmed=confirmed, float_bound=bound
    )
