"""What the solvers are asked in a proof of completeness."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from polywh.discovery.chains.automaton import Automaton, Lag, Weight
from polywh.discovery.chains.plans import past_of
from polywh.discovery.chains.shares import Hull, Rule, Shares
from polywh.exact import Rational
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.proofs.obligations import Query
from polywh.proofs.terms import Formula, Term, all_of, any_of, named, term, total

NEXT = ".next"


@dataclass(frozen=True)
class Induction:
    """A state meets `start` at first, and `step` ties it to the next one. The claim is that none meets `failure`."""

    state: list[str]
    start: Formula
    step: Formula
    failure: Formula

    def queries(self, invariant: Formula) -> list[Query]:
        after = invariant.at({name: named(name + NEXT) for name in self.state})
        return [
            Query("the invariant holds before period 1", self.start & ~invariant),
            Query("a period keeps the invariant", invariant & self.step & ~after),
            Query("the invariant leaves shares for the states", invariant & self.failure),
        ]

    @property
    def horn_clauses(self) -> str:
        """The same three, with the invariant as the unknown."""
        after = [name + NEXT for name in self.state]
        now, then = (f"(invariant {' '.join(names)})" for names in (self.state, after))
        clauses = [(self.start, "true", now), (self.step, now, then), (self.failure, now, "false")]
        lines = [f"(declare-fun invariant ({' '.join(['Real'] * len(self.state))}) Bool)"]
        for condition, premise, conclusion in clauses:
            binders = " ".join(f"({name} Real)" for name in dict.fromkeys([*self.state, *after, *condition.names]))
            lines.append(f"(assert (forall ({binders}) (=> (and {premise} {condition.smt}) {conclusion})))")
        return "\n".join(lines)


def _name(lag: Lag) -> str:
    """Whatever the user calls a variable, the solvers can read this."""
    return f"v{lag.series.encode().hex()}.{lag.periods}"


def _value(weight: Weight) -> Term:
    return total([weight.constant, *(named(_name(lag)) * value for lag, value in weight.terms)])


def _sum(names: Sequence[str], weights: Iterable[Rational]) -> Term:
    return total(named(name) * weight for name, weight in zip(names, weights))


def _left(rule: Rule) -> Term:
    return _value(rule.weight) + _sum([f"floor.{i}" for i in range(len(rule.floors))], rule.floors)


def _at_most_largest(name: str, options: Sequence[Term]) -> Formula:
    assert options, "a period that cannot be taken would prove anything"
    return any_of(named(name) <= option for option in options)


def induction(rows: Automaton, shares: Shares, start: Mapping[str, Rational], patient: bool) -> Induction:
    """That a point which meets the rows meets the rules.

    The state has the variables' last values, a number at least as large as the heaviest path to each state of the rows,
    and a number at most as large as each floor. A `patient` proof lets a broken rule wait for the rows that end at T.
    """
    rules, floors = shares.step.rules, [f"floor.{i}" for i in range(len(shares.directions))]
    past = past_of([*rows.lags, *shares.step.lags])
    heaviest = {state: f"best.{state}" for state in rows.states if not (rows.is_idle(state) or rows.is_final(state))}

    def best(state: int, when: str = "") -> Term:
        return named(heaviest[state] + when) if state in heaviest else term(0)

    def lefts(rules: Iterable[Rule], direction: IntRow) -> list[Term]:
        return [_left(rule) for rule in rules if rule.direction == direction]

    first = [
        *(named(_name(lag)) == start.get(lag.series, 0) for lag in past),
        *(best(state) >= value for state, value in sorted(rows.starts)),
        *(named(floor) <= value for floor, value in zip(floors, shares.start)),
    ]
    period = [
        *(best(tail) + _value(weight) <= best(head, NEXT) for tail, weight, head in sorted(rows.arcs)),
        *(best(state, NEXT) <= 0 for state in heaviest if rows.is_settled(state)),
    ]
    step = [
        *(named(_name(lag) + NEXT) == named(_name(Lag(lag.series, lag.periods - 1))) for lag in past),
        *(_at_most_largest(floor + NEXT, lefts(rules, d)) for floor, d in zip(floors, shares.directions)),
    ]
    state = [*map(_name, past), *heaviest.values(), *floors] or ["nothing"]
    nowhere = (0,) * len(rules[0].direction)
    in_period, at_end = lefts(rules, nowhere), lefts(shares.end.rules, ())
    if patient:
        state.append("broken")
        first.append(named("broken") <= 0)
        step.append(_at_most_largest("broken" + NEXT, [named("broken"), *in_period]))
        in_period, at_end = [], [named("broken"), *at_end]
    ended = all_of(best(state) + _value(weight) <= 0 for state, weight in sorted(rows.ends))
    failure = (all_of(period) & any_of(left > 0 for left in in_period)) | (ended & any_of(left > 0 for left in at_end))
    return Induction(state, all_of(first), all_of([*period, *step]), failure)


def hull_queries(hull: Hull) -> Iterator[Query]:
    """If none can hold, whatever meets the rules is a mean of the points, with lower floors.

    The generators of the cone over the hull are taken away one at a time. So each query has a single quantifier, and
    nothing rests on the engine that found the rows.
    """
    floors, width = len(hull.rules[0].floors), len(hull.points[0])
    names = ["total", *(f"floor.{i}" for i in range(floors)), *map(_name, hull.lags)]
    shares = [f"share.{i}" for i in range(width + 1 - len(names))]
    names += shares
    generators = [tuple(-int(j == i + 1) for j in range(width + 1)) for i in range(floors)]
    generators += sorted({(1, *point) for point in hull.points})
    known = (named("total") == 1) & all_of(_left(rule) <= _sum(shares, rule.direction) for rule in hull.rules)
    while generators:
        last, amount = generators.pop(), named("amount")
        rows = Polyhedron.from_points(names, [[0] * len(names)], generators).rows
        halves = (half.coefficients for row in rows for half in row.halves())
        rest = all_of(_sum(list(half), half.values()) <= 0 for half in halves)
        taken = rest.at({name: named(name) - amount * value for name, value in zip(names, last)})
        yield Query("the rules of a period describe the chain's arcs", known, (amount >= 0) & taken, names)
        known = rest
