"""Two commodities in one warehouse, the paper's fourth open problem: which of its results survive?

Prints the table of docs/facet-study.md. The model is the example `two-commodities`, and `integer_hull` does the rest.
"""

import random
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement, product
from typing import Any, NamedTuple

import networkx as nx

import polywh as pw
from experiments.tables import print_table

GOODS = "ab"
Values = Mapping[str, Fraction]
Bounds = tuple[int, ...]
"""One for each period."""


class Good(NamedTuple):
    s0: int
    Ux: Bounds
    Uy: Bounds


class Store(NamedTuple):
    """Both goods share the capacity Us. Each period sells and then buys, as in the paper."""

    Us: Bounds
    a: Good
    b: Good

    def good(self, k: str) -> Good:
        return self.a if k == "a" else self.b

    def alone(self, k: str, room: object = None) -> pw.Instance:
        """The paper's instance for one good, in the whole warehouse or in the room given."""
        return pw.Instance(Us=self.Us if room is None else room, **self.good(k)._asdict())

    @property
    def periods(self) -> range:
        return range(1, len(self.Us) + 1)

    @property
    def data(self) -> list[int]:
        return [*self.Us, *(value for good in (self.a, self.b) for value in (good.s0, *good.Ux, *good.Uy))]

    def __str__(self) -> str:
        goods = (f"{k}: s0={good.s0}, Ux={list(good.Ux)}, Uy={list(good.Uy)}" for k, good in zip(GOODS, self[1:]))
        return "; ".join([f"Us={list(self.Us)}", *goods])


@cache
def model(variant: str) -> pw.PeriodModel:
    """The shipped example, in which xa1, ya1 and sa1 are good a's purchase, sale and stock in period 1."""
    shipped = pw.read_model("two-commodities").replace(data={}, maximize="0")
    if variant == "fixed costs":
        return shipped
    return shipped.replace(binary=[], rows=[re.sub(r"\*[wz][ab]\[t\]", "", row.text) for row in shipped.rows])


@cache
def vertices(store: Store, variant: str = "") -> list[Values]:
    data: dict[str, Any] = {"Us": store.Us, "bulk": 2 if variant == "bulky" else 1}
    for k in GOODS:
        data |= dict(zip((f"s{k}0", f"Ux{k}", f"Uy{k}"), store.good(k)))
    return [dict(vertex) for vertex in pw.integer_hull(model(variant).with_data(**data).formulation()).vertices]


def midpoints(store: Store) -> list[Values]:
    """Feasible points that are no vertices."""
    pairs = list(combinations(vertices(store), 2))
    some = random.Random(0).sample(pairs, min(len(pairs), 20))
    return [{name: (first[name] + second[name]) / 2 for name in first} for first, second in some]


def is_critical(store: Store, point: Values, in_the_room_left: bool) -> bool:
    """Whether each good's part of the point is critical in the paper's sense."""
    for k, other in zip(GOODS, reversed(GOODS)):
        room = [store.Us[t - 1] - in_the_room_left * point[f"s{other}{t}"] for t in store.periods]
        part = {f"{letter}{t}": point[f"{letter}{k}{t}"] for letter in "xys" for t in store.periods}
        if not pw.criticality(store.alone(k, room), part):
            return False
    return True


def is_anchored(store: Store, point: Values) -> bool:
    """Whether tight bounds tie every stock, after a sale or after a purchase, to a known number."""
    graph = nx.Graph()
    for k, t in product(GOODS, store.periods):
        x, y, s = (point[f"{letter}{k}{t}"] for letter in "xys")
        before, sold, bought = (k, t - 1, "buy") if t > 1 else "known", (k, t, "sell"), (k, t, "buy")
        ties = {
            (before, sold): y in (0, store.good(k).Uy[t - 1]),
            (sold, "known"): s == x,
            (sold, bought): x in (0, store.good(k).Ux[t - 1]),
            (("a", t, "buy"), ("b", t, "buy")): point[f"sa{t}"] + point[f"sb{t}"] == store.Us[t - 1],
        }
        graph.add_nodes_from(["known", sold, bought])
        graph.add_edges_from(edge for edge, is_tight in ties.items() if is_tight)
    return bool(nx.is_connected(graph))


def has_own_levels(store: Store, point: Values) -> bool:
    levels = {k: pw.stock_levels(store.alone(k)) for k in GOODS}
    return all(point[f"s{k}{t}"] in levels[k][t - 1] for k, t in product(GOODS, store.periods))


@lru_cache(maxsize=2)
def signed_sums(terms: tuple[int, ...]) -> set[int]:
    return {sum(choice) for choice in product(*({0, term, -term} for term in terms))}


@cache
def is_joint_level(store: Store, stock: Fraction) -> bool:
    """Whether this is a sum of the store's data, each taken at most once and with either sign."""
    first, second = (signed_sums(tuple(store.data[start::2])) for start in (0, 1))
    return stock.denominator == 1 and any(stock.numerator - part in second for part in first)


def has_joint_levels(store: Store, point: Values) -> bool:
    return all(is_joint_level(store, value) for value in (point[f"s{k}{t}"] for k in GOODS for t in store.periods))


def is_integral(_: Store, point: Values) -> bool:
    return all(value.denominator == 1 for value in point.values())


class Statement(NamedTuple):
    """`holds` at each of the `points` of every store of at most `longest` periods."""

    text: str
    holds: Callable[[Store, Values], bool]
    points: Callable[[Store], list[Values]] = vertices
    longest: int = 3


STATEMENTS = [
    Statement("Theorem 1: a vertex is critical for each good alone", lambda s, p: is_critical(s, p, False)),
    Statement(
        "a vertex is critical for each good in the room that the other leaves", lambda s, p: is_critical(s, p, True)
    ),
    Statement("only vertices are critical in that sense", lambda s, p: not is_critical(s, p, True), midpoints),
    Statement("a vertex is anchored", is_anchored),
    Statement("only vertices are anchored", lambda s, p: not is_anchored(s, p), midpoints),
    Statement("Theorem 2: at a vertex, each stock is in its good's own S_t", has_own_levels),
    Statement("at a vertex, each stock is a sum with signs of the data of both goods", has_joint_levels),
    Statement("integral data give integral vertices", is_integral),
    Statement("the same with fixed costs", is_integral, lambda s: vertices(s, "fixed costs"), 1),
    Statement("the same if a unit of b takes twice the room", is_integral, lambda s: vertices(s, "bulky")),
]


def stores(T: int, largest: int, drawn: int) -> Iterator[Store]:
    """All with steady data up to `largest`, by rising sum; then some with large data that vary with time."""
    goods = [Good(s0, (Ux,) * T, (Uy,) * T) for s0, Ux, Uy in product(range(largest + 1), repeat=3)]
    pairs = list(combinations_with_replacement(goods, 2))
    small = [Store((Us,) * T, a, b) for Us in range(1, largest + 1) for a, b in pairs if a.s0 + b.s0 <= Us]
    yield from sorted(small, key=lambda store: sum(store.data))
    rng, unit = random.Random(T), 10**12  # so large that sums do not coincide by chance

    def bounds(least: int) -> Bounds:
        return tuple(least + rng.randrange(unit) for _ in range(T))

    for _ in range(drawn):
        yield Store(bounds(unit), *(Good(rng.randrange(unit // 2), bounds(0), bounds(0)) for _ in GOODS))


def outcome(statement: Statement, sizes: Mapping[int, tuple[int, int]]) -> str:
    """The first counterexample, by T and then by the sum of the data. `sizes` has the arguments of `stores`, by T."""
    tried = [store for T, size in sizes.items() if statement.longest >= T for store in stores(T, *size)]
    for store in tried:
        if wrong := [point for point in statement.points(store) if not statement.holds(store, point)]:
            simplest = min(wrong, key=lambda point: sum(map(bool, point.values())))
            return f"fails for {store}, at " + ", ".join(f"{name}={value}" for name, value in simplest.items() if value)
    return f"holds on {len(tried):,} instances"


def main() -> None:
    sizes = {1: (2, 50), 2: (2, 30), 3: (1, 2)}
    print_table(["statement", "outcome"], ([each.text, outcome(each, sizes)] for each in STATEMENTS))


if __name__ == "__main__":
    main()
