"""Optimal plans for every model: choose a method, and check what it returns."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from polywh.errors import EngineError, InputError, unknown
from polywh.exact import Series
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, families
from polywh.model.period_model import PeriodModel
from polywh.model.plans import Plan, plan_value, plan_violation
from polywh.reference.concave import is_concave
from polywh.reference.values import as_program, optimum
from polywh.runtime.limits import current, limited, require_size
from polywh.solving.gap import Gap, within
from polywh.theory.chain import Chain, first_impossible_period
from polywh.theory.closure import closure
from polywh.theory.levels import stock_levels
from polywh.theory.networks import MAX_ARCS, longest_path, network

MAX_VENDOR_PERIODS = 2_000_000
ESTIMATE_MARGIN = 4  # the estimate of a network counts levels that no vertex takes


def _refuse_a_large_network(instance: Instance, model: Model) -> None:
    """Finding its nodes takes as long as listing its arcs, so a network that is far too large is refused before."""
    chain, advice = Chain(instance, model), "use a shorter horizon or rounder bounds"
    with limited(max_size=current().max_size or ESTIMATE_MARGIN * MAX_ARCS):
        layers = closure(chain, False, advice)[len(chain.links) - 1 :: len(chain.links)]
    arcs = 0
    for t, (before, after) in enumerate(pairwise(layers), 1):
        middle = before[len(before) // 2] if before else 0
        lowest = middle + sum(link.low[t] for link in chain.links if link.sells)
        highest = middle + sum(link.high[t] for link in chain.links if not link.sells)
        arcs += (2 - model.complementary) * len(before) * (bisect_right(after, highest) - bisect_left(after, lowest))
    if arcs > ESTIMATE_MARGIN * (current().max_size or MAX_ARCS):
        require_size(arcs, MAX_ARCS, "the network has about {} arcs", advice)


def _by_network(instance: Instance, model: Model, gap: Gap | None) -> Plan:
    _refuse_a_large_network(instance, model)
    found = longest_path(network(instance, model, stock_levels(instance, model, tight=True)))
    if found is None:
        return Plan(instance, model, None, impossible_period=first_impossible_period(instance, model))
    value, point = found
    periods = range(1, instance.T + 1)
    columns = {(a, b): Series(point[f"{a}{t}{b}"] for t in periods) for a, b in families(instance, model)}
    return Plan(instance, model, value, columns, bound=value if gap else None)


def _by_values(instance: Instance, model: Model, gap: Gap | None) -> Plan:
    if instance.payoff:
        raise InputError("value functions need a linear objective; use the method `network` for a pay-off")
    program = as_program(instance, model)
    found = within(program, gap) if gap and gap.amount and not is_concave(program) else optimum(program)
    if isinstance(found, int):
        return Plan(instance, model, None, impossible_period=found)
    value, traded, *looser = found
    bound = max([value, *looser]) * program.worth if gap else None
    return Plan(instance, model, value * program.worth, program.columns(traded), bound=bound)


METHODS = {"values": _by_values, "network": _by_network, "window": _by_values}


def _fault(plan: Plan, gap: Gap | None) -> str | None:
    if plan.objective is not None:
        return plan_violation(plan) or (None if plan_value(plan) == plan.objective else "the objective")
    if plan.impossible_period is None:
        return "feasibility"
    # With a gap, the reachable stock may fall into too many intervals to follow.
    return (
        None if gap or plan.impossible_period == first_impossible_period(plan.instance, plan.model) else "feasibility"
    )


def solve(
    instance: Instance | PeriodModel, model: str | Model = "LP0", method: str | None = None, *, gap: object = None
) -> Plan:
    """An exactly optimal plan, checked against the constraints.

    The method is `values`, value functions, unless there is a convex pay-off. That needs `network`, the paper's longest
    path. `window` is another name for `values`. With a `gap`, such as 50 or "0.1%", the plan may fall short of its
    exact `bound` by that much. For a model file the plan is exact, and its `status` says whether it is optimal.

    >>> solve(Instance(s0=50, Us=100, price=[10, 12, 8, 9], holding_cost=1))
    LP0 over 4 periods: the optimum is 600
    """
    if isinstance(instance, PeriodModel):
        if method or gap is not None:
            raise InputError(f"a {'method' if method else 'gap'} needs a warehouse instance, and this is a model file")
        from polywh.solving.models import solve_model  # which loads the exact solvers

        return solve_model(instance)
    method = method or ("network" if instance.payoff else "values")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    allowed, vendors = None if gap is None else Gap.read(gap), len(instance.vendors)
    what = "the plan has {} periods" + f" in all for {vendors} vendors" * (vendors > 1)
    require_size(instance.T * vendors, MAX_VENDOR_PERIODS, what, "shorten the horizon")
    plan = METHODS[method](instance, as_model(model), allowed)
    if fault := _fault(plan, allowed):
        raise EngineError(f"the solver's answer failed its own check of {fault}; this is a bug in polywh")
    return plan
