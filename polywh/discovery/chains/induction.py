"""That a point which meets some rows is a mean of paths, as a claim about one period after another, and its proof."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from polywh.discovery.chains.automaton import Automaton, Lag
from polywh.discovery.chains.plans import past_of
from polywh.discovery.chains.shares import NEXT, Mixing, at_most_largest
from polywh.exact import Rational
from polywh.proofs import solvers
from polywh.proofs.obligations import Query
from polywh.proofs.terms import Formula, Term, all_of, any_of, named, term

Objection = tuple[str, str]
"""An answer, which is "sat" where the claim seems false, and the reason."""


@dataclass(frozen=True)
class Induction:
    """A state meets `start` at first, and `step` ties it to the next one. The claim is that none meets `failure`.

    `settled` is expected to hold once `opening` periods have passed.
    """

    state: list[str]
    start: Formula
    step: Formula
    failure: Formula
    settled: Formula
    opening: int

    def by_invariant(self, invariant: Formula) -> list[Query]:
        """If none of these can hold, the claim is true."""
        return [
            Query("the invariant holds before period 1", self.start & ~invariant),
            Query("a period keeps the invariant", self._run(invariant, 1, ~invariant)),
            Query("the invariant leaves shares for the states", invariant & self.failure),
        ]

    def _run(self, first: Formula, periods: int, last: Formula) -> Formula:
        steps = (_in_period(self.step, t) for t in range(periods))
        return all_of([_in_period(first, 0), *steps, _in_period(last, periods)])

    def by_window(self, periods: int) -> Iterator[Query]:
        """Likewise, if no failure can follow a window of so many periods, wherever that lies."""
        yield Query(f"any {periods} periods leave shares", self._run(self.settled, periods, self.failure))
        yield Query("the first periods settle the rows", self._run(self.start, self.opening, ~self.settled))
        yield Query("a period keeps the rows settled", self._run(self.settled, 1, ~self.settled))
        for t in range(self.opening + periods):
            yield Query(f"the first {t} periods leave shares", self._run(self.start, t, self.failure))

    @property
    def horn_clauses(self) -> str:
        """The queries of `by_invariant`, with the invariant as the unknown."""
        after = [name + NEXT for name in self.state]
        now, then = (f"(invariant {' '.join(names)})" for names in (self.state, after))
        clauses = [(self.start, "true", now), (self.step, now, then), (self.failure, now, "false")]
        lines = [f"(declare-fun invariant ({' '.join(['Real'] * len(self.state))}) Bool)"]
        for condition, premise, conclusion in clauses:
            binders = " ".join(f"({name} Real)" for name in dict.fromkeys([*self.state, *after, *condition.names]))
            lines.append(f"(assert (forall ({binders}) (=> (and {premise} {condition.smt}) {conclusion})))")
        return "\n".join(lines)


def _in_period(condition: Formula, t: int) -> Formula:
    names = {name: f"{name.removesuffix(NEXT)}.at.{t + name.endswith(NEXT)}" for name in condition.names}
    return condition.at({old: named(new) for old, new in names.items()})


def induction(
    rows: Automaton, mixing: Mixing, lags: Sequence[Lag], start: Mapping[str, Rational], patient: bool
) -> Induction:
    """The state has the variables' last values, at least the weight of the heaviest path to each state of the rows, and
    the numbers of the mixing, which reads the `lags`. A `patient` claim also waits for the rows that end at T."""
    past = past_of([*rows.lags, *lags])
    heaviest = {state: f"best.{state}" for state in rows.states if not (rows.is_idle(state) or rows.is_final(state))}

    def best(state: int, when: str = "") -> Term:
        return named(heaviest[state] + when) if state in heaviest else term(0)

    first = [
        *(named(lag.name) == start.get(lag.series, 0) for lag in past),
        *(best(state) >= value for state, value in sorted(rows.starts)),
        *mixing.first,
    ]
    period = all_of(best(tail) + weight.term <= best(head, NEXT) for tail, weight, head in sorted(rows.arcs))
    period &= all_of(best(state, NEXT) <= 0 for state in heaviest if rows.is_settled(state))
    step = [period, *(named(lag.name + NEXT) == named(Lag(lag.series, lag.periods - 1).name) for lag in past)]
    state = [*(lag.name for lag in past), *heaviest.values(), *mixing.state] or ["nothing"]
    in_period, at_end, moves = mixing.in_period, mixing.at_end, all_of(mixing.step)
    if patient:  # after a broken rule, the mixing need not go on
        state.append("broken")
        first.append(named("broken") <= 0)
        step.append(at_most_largest(named("broken" + NEXT), [named("broken"), *in_period]))
        in_period, at_end, moves = [], [named("broken"), *at_end], moves | (named("broken" + NEXT) > 0)
    ended = all_of(best(state) + weight.term <= 0 for state, weight in sorted(rows.ends))
    failure = (period & any_of(each > 0 for each in in_period)) | (ended & any_of(each > 0 for each in at_end))
    waiting = rows.waiting()
    settled = all_of(best(state) >= 0 for state in sorted(waiting))
    return Induction(state, all_of(first), all_of([*step, moves]), failure, settled, max(waiting.values(), default=0))


def objection(claim: Induction, window: int, steps: int) -> Objection | None:
    """None if both solvers confirm the claim: by a window of up to so many periods, or else by an invariant."""
    for periods in range(window + 1):
        if (answer := solvers.ask_z3(next(claim.by_window(periods)), steps)[0]) != "sat":
            if answer == "unsat" and solvers.objection(claim.by_window(periods), 4 * steps) is None:
                return None
            break
    found = "unknown", "z3 found no invariant within the effort"
    names = dict.fromkeys(claim.state, "Real")
    for _, invariant in solvers.candidate_invariants(claim.horn_clauses, names, 3 * steps):
        if invariant is None:
            return "sat", "z3 finds a point that meets the rows and is no mean of the chain's paths"
        if (doubt := solvers.objection(claim.by_invariant(invariant), steps)) is None:
            return None
        found = "unknown", doubt[1]
    return found
