"""Automata whose weights are linear in the last few periods. A point meets one if no path has a positive weight."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import networkx as nx

from polywh.errors import UndecidedError
from polywh.exact import Rational
from polywh.proofs.terms import Term, named, total

State = TypeVar("State", bound=Hashable)


class OutOfReachError(UndecidedError):
    """The method does not apply to this model or row."""


class Lag(NamedTuple):
    """A variable, so many periods ago."""

    series: str
    periods: int

    @property
    def name(self) -> str:
        """Whatever the user calls a variable, the solvers can read this."""
        return f"v{self.series.encode().hex()}.{self.periods}"


@dataclass(frozen=True, order=True)
class Weight:
    terms: tuple[tuple[Lag, Rational], ...] = ()
    constant: Rational = 0

    @classmethod
    def of(cls, terms: Iterable[tuple[Lag, Rational]], constant: Rational) -> "Weight":
        total: dict[Lag, Rational] = {}
        for lag, value in terms:
            total[lag] = total.get(lag, 0) + value
        return cls(tuple(sorted(item for item in total.items() if item[1])), constant)

    def __add__(self, other: "Weight") -> "Weight":
        return Weight.of(self.terms + other.terms, self.constant + other.constant)

    def earlier(self, periods: int) -> "Weight":
        """The same weight, as it reads so many periods earlier."""
        return Weight(tuple((Lag(series, ago - periods), value) for (series, ago), value in self.terms), self.constant)

    def at(self, values: Mapping[Lag, Rational]) -> Rational:
        return sum((values[lag] * value for lag, value in self.terms), self.constant)

    @property
    def term(self) -> Term:
        return total([self.constant, *(named(lag.name) * value for lag, value in self.terms)])


ZERO = Weight()


@dataclass(frozen=True)
class Automaton:
    """A path takes one of `starts`, an arc in each period, and one of `ends`, which is read in period T + 1."""

    starts: frozenset[tuple[int, Rational]]
    arcs: frozenset[tuple[int, Weight, int]]
    ends: frozenset[tuple[int, Weight]]

    @property
    def states(self) -> list[int]:
        outer = {state for state, _ in self.starts} | {state for state, _ in self.ends}
        return sorted(outer | {state for tail, _, head in self.arcs for state in (tail, head)})

    @property
    def lags(self) -> set[Lag]:
        weights = [*(weight for _, weight, _ in self.arcs), *(weight for _, weight in self.ends)]
        return {lag for weight in weights for lag, _ in weight.terms}

    def renamed(self, new: Mapping[int, int]) -> "Automaton":
        """Without the states that get no new name."""
        return Automaton(
            frozenset((new[state], value) for state, value in self.starts if state in new),
            frozenset((new[tail], weight, new[head]) for tail, weight, head in self.arcs if {tail, head} <= new.keys()),
            frozenset((new[state], weight) for state, weight in self.ends if state in new),
        )

    def _past(self, state: int) -> list[tuple[Hashable, int | None]]:
        starts: list[tuple[Hashable, int | None]] = [(value, None) for each, value in self.starts if each == state]
        return starts + [(weight, tail) for tail, weight, head in self.arcs if head == state]

    def _future(self, state: int) -> list[tuple[Hashable, int | None]]:
        ends: list[tuple[Hashable, int | None]] = [(weight, None) for each, weight in self.ends if each == state]
        return ends + [(weight, head) for tail, weight, head in self.arcs if tail == state]

    def reduced(self) -> "Automaton":
        """Without states that lie on no path, and with one for those that have the same future or the same past."""
        steps = [(tail, head) for tail, _, head in self.arcs]
        used = on_paths([state for state, _ in self.starts], steps, [state for state, _ in self.ends])
        found, size = self.renamed({state: state for state in used}), None
        while size != (size := len(found.states)):
            found = found.renamed(alike(found.states, found._future))
            found = found.renamed(alike(found.states, found._past))
        return found

    def is_settled(self, state: int) -> bool:
        """Whether a path can stay here to the end at no weight, so that it must not be positive on arrival."""
        return (state, ZERO) in self.ends and (state, ZERO, state) in self.arcs

    def is_final(self, state: int) -> bool:
        """Whether a path can do nothing else."""
        return set(self._future(state)) == {(ZERO, None), (ZERO, state)}

    def is_idle(self, state: int) -> bool:
        """Whether every path to here has waited here from the start, at no weight."""
        return set(self._past(state)) == {(0, None), (ZERO, state)}

    def waiting(self) -> dict[int, int]:
        """The states in which a path can wait without having any weight, each with the periods until one gets there."""
        graph = nx.DiGraph((tail, head) for tail, weight, head in self.arcs if weight == ZERO)
        graph.add_edges_from([("start", "start"), *(("start", state) for state, value in self.starts if not value)])
        distances = nx.single_source_shortest_path_length(graph, "start")
        return {state: n - 1 for state, n in distances.items() if n and graph.has_edge(state, state)}

    def after(self, best: Mapping[int, Rational], values: Mapping[Lag, Rational]) -> dict[int, Rational]:
        """The heaviest path to each state, one period later."""
        return dict(sorted((head, best[tail] + weight.at(values)) for tail, weight, head in self.arcs if tail in best))

    def excesses(self, best: Mapping[int, Rational], values: Mapping[Lag, Rational]) -> list[Rational]:
        return [best[state] + weight.at(values) for state, weight in self.ends if state in best]


def union(automata: Iterable[Automaton]) -> Automaton:
    found = Automaton(frozenset(), frozenset(), frozenset())
    for each in automata:
        more = each.renamed({state: number for number, state in enumerate(each.states, len(found.states))})
        found = Automaton(found.starts | more.starts, found.arcs | more.arcs, found.ends | more.ends)
    return found.reduced()


def on_paths(starts: Iterable[State], steps: Iterable[tuple[State, State]], ends: Iterable[State]) -> set[State]:
    graph = nx.DiGraph([*steps, *(("start", state) for state in starts), *((state, "end") for state in ends)])
    graph.add_nodes_from(["start", "end"])
    return nx.descendants(graph, "start") & nx.ancestors(graph, "end")


def alike(
    states: Iterable[State], links: Callable[[State], Iterable[tuple[Hashable, State | None]]]
) -> dict[State, int]:
    """Numbers for the fewest classes in which each state has links with the same labels to the same classes."""
    linked = {state: list(links(state)) for state in states}
    classes = dict.fromkeys(linked, 0)
    while True:
        numbers: dict[Hashable, int] = {}
        finer = {}
        for state, own in linked.items():
            seen = frozenset((label, None if other is None else classes[other]) for label, other in own)
            finer[state] = numbers.setdefault((classes[state], seen), len(numbers))
        if finer == classes:
            return classes
        classes = finer
