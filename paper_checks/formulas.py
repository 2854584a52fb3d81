"""The paper's definitions as formulas over one period, for the proofs. Tests tie each to the code that it mirrors."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import polywh as pw
from polywh import Formula, Period, Term, cases

COSTS = {"w": "g", "z": "h", "v": "f"}


class Flow(NamedTuple):
    amount: Term
    low: Term
    high: Term

    @property
    def is_sub_extreme(self) -> Formula:
        return (self.low < self.amount) & (self.amount < self.high)


class Half(NamedTuple):
    """The split period t⁻ or t⁺: what a unit of flow adds to the stock, its flows, the stock after them, and the levels
    at which it is stock-extreme."""

    gain: Fraction
    flows: list[Flow]
    stock: Term
    anchors: Sequence[object]

    @property
    def is_stock_extreme(self) -> Formula:
        return self.stock.is_one_of(*self.anchors)


def setting(t: Period) -> Any:
    """The statement's `model`, number of `vendors`, and whether it has `lower_bounds`."""
    return t.setting


def vendors(t: Period) -> list[str]:
    """What follows the name of each vendor's variables."""
    return [""] if setting(t).vendors == 1 else [f"_{number}" for number in range(1, setting(t).vendors + 1)]


def halves(t: Period, switched: bool = False) -> tuple[Half, Half]:
    """With `switched`, each bound is multiplied by its indicator, as in IP4."""

    def flow(name: str, indicator: str) -> Flow:
        on = getattr(t, indicator) if switched else 1
        return Flow(getattr(t, name), getattr(t, f"L{name}") * on, getattr(t, f"U{name}") * on)

    sales, purchases = ([flow(name + tail, on + tail) for tail in vendors(t)] for name, on in ("yz", "xw"))
    stock = flow("s", "v")
    drawn = -1 / Fraction(t.discharge_efficiency)
    after_sales = Half(drawn, sales, t.opening + drawn * sum(each.amount for each in sales), (0, stock.high))
    return after_sales, Half(Fraction(t.charge_efficiency), purchases, t.s, (stock.low, stock.high))


def critical(t: Period, split: Sequence[Half] | None = None) -> Formula:
    """Each interval that ends at a stock-extreme period has one sub-extreme flow at most, and the last has none."""
    loose = t.recall("loose", False, "the open interval holds a sub-extreme flow")
    fine = t.recall("fine", True, "no interval so far holds two")
    for half in split or halves(t):
        for flow in half.flows:
            fine = fine & ~(loose & flow.is_sub_extreme)
            loose = loose | flow.is_sub_extreme
        loose = loose & ~half.is_stock_extreme
    return t.keep("fine", fine) & ~t.keep("loose", loose)


def stock_in_levels(t: Period, split: Sequence[Half] | None = None) -> Formula:
    """The stock of the watched period, which may be any, lies in its S_t.

    Two candidates show it. `ahead` is the last anchor plus the moves at their bounds since, so it lies in the forward
    half of S_t. `behind` is the watched stock plus such moves; meeting an anchor puts the stock in the backward half.
    """
    ahead = t.recall("ahead", t.s0, "the last anchor, plus the moves at their bounds since")
    behind = t.recall("behind", 0, "the watched stock, plus the moves at their bounds since")
    pending = t.recall("pending", False, "the watched stock is not yet shown to be a level")
    for half in split or halves(t):
        move = half.gain * sum(cases(flow.is_sub_extreme, 0, flow.amount) for flow in half.flows)
        ahead = cases(half.is_stock_extreme, half.stock, ahead + move)
        behind = behind + move
        pending = pending & ~behind.is_one_of(*half.anchors)
    watched = t.choose("watched", bool)
    t.keep("behind", cases(watched, t.s, behind))
    return ~t.keep("pending", cases(watched, t.s != t.keep("ahead", ahead), pending))


def follows_a(t: Period) -> Formula:
    """Equation (a): the period only sells or only buys."""
    return (t.x == pw.maximum(t.s - t.opening, 0)) & (t.y == pw.maximum(t.opening - t.s, 0))


def follows_b(t: Period) -> Formula:
    """Equation (b): the same, with the greatest sell-buy cycle on top."""
    rise = t.s - t.opening
    cycle = cases(rise >= 0, pw.minimum(t.opening, t.Uy, t.Ux - rise), pw.minimum(t.s, t.Ux, t.Uy + rise))
    return (t.x == pw.maximum(rise, 0) + cycle) & (t.y == pw.maximum(-rise, 0) + cycle)


def joins_nodes(t: Period) -> Formula:
    """The condition for an arc, with every level in [0, Us_t] as a node. Those of S_t are among them."""
    return (t.s >= 0) & (t.s <= t.Us) & (t.opening - t.Uy <= t.s) & (t.s <= t.opening + t.Ux)


def is_complementary(t: Period) -> Formula:
    buys, sells = (pw.any_of(getattr(t, flow + tail) != 0 for tail in vendors(t)) for flow in "xy")
    return ~(buys & sells)


def switches(t: Period) -> Iterator[tuple[str, str]]:
    """The names of each indicator of the statement's model, and of the amount that it switches."""
    for tail in vendors(t):
        yield from ((f"w{tail}", f"x{tail}"), (f"z{tail}", f"y{tail}"))
    yield from [("v", "s")] * t.setting.model.stock_indicators


def least_indicators(t: Period) -> dict[str, Term]:
    """Those of Q*(p): each is 1 just where its amount is positive."""
    return {name: cases(getattr(t, amount) > 0, 1, 0) for name, amount in switches(t)}


def gain_on_least(t: Period) -> Term:
    """For any fixed costs that are at most 0: how much more this period pays than with the least indicators."""
    costs = {name: t.choose(COSTS[name]) for name in least_indicators(t)}
    t.assume(*(cost <= 0 for cost in costs.values()))
    return sum(costs[name] * (getattr(t, name) - least) for name, least in least_indicators(t).items())  # type: ignore[return-value]


def extends(t: Period) -> Formula:
    """The plan is in Q(p) for its own (x, y, s): each indicator is 1 where its amount is positive."""
    here = pw.all_of((getattr(t, amount) > 0).implies(getattr(t, name) == 1) for name, amount in switches(t))
    return t.always("extends", here, "each indicator is 1 where its amount is positive")


def in_p0(t: Period) -> Formula:
    return t.always("in_P0", t.satisfies("LP0"), "the plan is one of P0")


def projects_to_p0(t: Period) -> Formula:
    """A period is feasible for P0 if it is for the model; and then it is for the model with all indicators at 1."""
    model, switched_on = t.setting.model, {name: 1 for name, _ in switches(t)}
    return t.satisfies(model).implies(t.satisfies("LP0")) & t.satisfies("LP0").implies(
        t.satisfies(model, **switched_on)
    )
