"""Some plans of a model, for every horizon, as the paths of a finite chain.

What a period may do is guessed from the vertices at short horizons, and a state is all that the model's rows remember.
Each arc is checked against the rows, so each path is a plan. Nothing says that the paths hold every vertex: a proof
that a polyhedron with all the plans in it consists of means of paths shows that too.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from polywh.discovery.chains.automaton import Automaton, Lag, OutOfReachError, Weight, alike, on_paths
from polywh.exact import Rational, Vector
from polywh.model.period_model import PeriodModel
from polywh.reference.integer_hulls import integer_hull
from polywh.runtime.limits import checkpoint

MAX_STATES = 200
MAX_LETTERS = 256
MAX_AMOUNTS = 40
MAX_VARIABLES, MAX_VERTICES = 25, 1_500
"""Of a horizon whose vertices are listed; of one after which the next is tried."""

_State = tuple[Vector, tuple[tuple[int, Rational], ...]]


@dataclass(frozen=True)
class Chain:
    """Paths start at state 0. `memories` has each state's values of `past`, and an arc has those of `present`."""

    past: list[Lag]
    present: list[Lag]
    memories: list[Vector]
    arcs: list[tuple[int, Vector, int]]
    ends: list[int]


def past_of(lags: Iterable[Lag]) -> list[Lag]:
    """What must be carried from period to period, so that these can be read."""
    return sorted({Lag(series, ago) for series, periods in lags for ago in range(1, periods + 1)})


def _letters(model: PeriodModel) -> set[Vector]:
    """The values of one period at the vertices, once a longer horizon brings no new ones or would take too long."""
    if not model.continuous and 2 ** len(model.binary) <= MAX_LETTERS:
        return set(product((0, 1), repeat=len(model.binary)))
    found: set[Vector] = set()
    for T in range(1, MAX_VARIABLES // len(model.series) + 1):
        short = model.with_data(T=T)
        hull = integer_hull(short.formulation())
        if not hull.is_bounded:
            raise OutOfReachError("the model is unbounded")
        periods = zip(*(short.symbols.variables[series] for series in model.series))
        letters = {letter for names in periods for letter in hull.points.project(names).rows}
        if found and letters <= found:
            return found
        found |= letters
        amounts = {letter[: len(model.continuous)] for letter in found}
        if len(found) > MAX_LETTERS or len(amounts) > MAX_AMOUNTS:
            break
        if len(hull.points) > MAX_VERTICES:
            return found
    raise OutOfReachError("the vertices take new values at each horizon that was tried, so no finite chain was found")


def chain_of(model: PeriodModel, rows: Automaton, choices: Sequence[list[list[Weight]]]) -> Chain:
    """`rows` and `choices` are the model's own, without and with `or`."""
    chosen = (lag for choice in choices for weights in choice for weight in weights for lag, _ in weight.terms)
    past, present = past_of([*rows.lags, *chosen]), [Lag(series, 0) for series in model.series]
    settled, letters = set(filter(rows.is_settled, rows.states)), sorted(_letters(model))

    def state(memory: Iterable[Rational], best: Mapping[int, Rational]) -> _State | None:
        if any(best[each] > 0 for each in settled & best.keys()):
            return None
        return tuple(memory), tuple(item for item in sorted(best.items()) if not rows.is_final(item[0]))

    first = state((model.symbols.start.get(lag.series, 0) for lag in past), dict(sorted(rows.starts)))
    states, arcs, ends = [first] if first else [], [], set()
    for tail, (memory, best) in enumerate(states):
        checkpoint()
        if all(excess <= 0 for excess in rows.excesses(dict(best), dict(zip(past, memory)))):
            ends.add(tail)
        for letter in letters:
            values = dict(zip([*past, *present], [*memory, *letter]))
            head = state((values[Lag(name, ago - 1)] for name, ago in past), rows.after(dict(best), values))
            if head and all(any(all(w.at(values) <= 0 for w in weights) for weights in each) for each in choices):
                states += [head] * (head not in states)
                arcs.append((tail, letter, states.index(head)))
        if len(states) > MAX_STATES:
            raise OutOfReachError(f"the model's chain has more than {MAX_STATES} states")
    used = on_paths([0], [(tail, head) for tail, _, head in arcs], ends)
    if not (arcs := [arc for arc in arcs if arc[0] in used and arc[2] in used]):
        raise OutOfReachError("no plan was found")
    new = alike(sorted(used), lambda i: [((states[i][0], i in ends), None), *(arc[1:] for arc in arcs if arc[0] == i)])
    memories = {number: states[old][0] for old, number in new.items()}
    merged = sorted({(new[tail], letter, new[head]) for tail, letter, head in arcs})
    return Chain(past, present, list(memories.values()), merged, sorted({new[end] for end in ends & used}))
