"""Comparisons by steps, on right and on changed networks. Listing the hull is the cross-check."""

import random
from dataclasses import replace

import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from polywh.claims.comparing.result import PROJECTION
from polywh.proofs.facts import FACTS

LONG = sample("varying", 12)


def add_arc(graph, t, before, after, x, y):
    graph.add_edge((t - 1, before), (t, after), kind="c", flows={f"x{t}": x, f"y{t}": y}, indicators={}, weight=0)


def assert_certified(result):
    assert pw.recheck(pw.certificate(result)).valid


@pytest.mark.parametrize("model", MODELS)
def test_the_projection_is_the_hull_with_vendors_lower_bounds_and_losses(model):
    vendors = [{"Ux": 2, "Lx": 2, "Uy": 1}, {"Ux": 0, "Uy": [2, 1, 2] * 2, "Ly": 0}]
    instance = pw.Instance(s0=1, Us=[3, 2, 4] * 2, Ls=[0, 1, 0] * 2, vendors=vendors, charge_efficiency="1/2")
    result = pw.compare(instance, model)
    assert result.equal and result.method == "steps"
    assert "flow-decomposition" in result.trusts and set(result.trusts) <= set(FACTS)
    assert_certified(result)


def test_a_missing_arc_gives_a_vertex_that_the_projection_lacks():
    graph = pw.network(LONG, "IP2")
    graph.remove_edge((9, 0), (10, 6))
    result = pw.compare_projection(graph)
    point, cut = result.witness.point, result.witness.inequality
    assert result.point_of == "P2" and (point["s9"], point["s10"]) == (0, 6) and "in period 10" in result.reason
    assert pw.criticality(LONG, point, "IP2") and pw.formulation(LONG, "IP2").violation(point) is None
    assert not cut.holds_at(point) and isinstance(result.outcome(), pw.Violation)
    assert_certified(result)


def test_an_arc_that_has_a_twin_or_that_no_vertex_takes_is_not_missed():
    graph = pw.network(sample("steady", 6), "IP1")
    graph.remove_edge((3, 0), (4, 3))  # with an empty store, arcs a and b are the same
    graph.remove_edges_from(list(graph.in_edges((1, 6), keys=True)) + list(graph.out_edges((1, 6), keys=True)))
    assert pw.compare_projection(graph).equal


@pytest.mark.parametrize(("before", "after", "x", "y"), [(0, 5, 5, 0), (0, 1, 2, 1), (0, 1, 2, 0)])
def test_an_infeasible_arc_gives_a_point_outside_the_hull(before, after, x, y):
    """It buys too much; it sells what is not there; its flows are not the step between its nodes."""
    graph = pw.network(LONG, "IP1")
    add_arc(graph, 9, before, after, x, y)
    result = pw.compare_projection(graph)
    point, cut = result.witness.point, result.witness.inequality
    assert result.point_of == PROJECTION and (point["x9"], point["y9"]) == (x, y) and not cut.holds_at(point)
    assert pw.maximize(LONG, "IP1", cut.coefficients).objective <= cut.rhs
    assert_certified(result)


def test_an_infeasible_arc_on_no_path_changes_nothing():
    graph = pw.network(LONG, "IP1")
    add_arc(graph, 9, 0, 99, 99, 0)
    add_arc(graph, 5, 77, 0, 0, 77)
    assert pw.compare_projection(graph).equal


def selling_and_buying(T, x, y):
    graph = pw.network(pw.Instance(T=T, s0=2, Us=4, Ux=2, Uy=2), "IP2")
    add_arc(graph, 1, 2, 2, x, y)
    return graph


def test_a_path_that_sells_and_buys_is_a_witness_only_if_it_is_outside_the_hull():
    outside = pw.compare_projection(selling_and_buying(8, 2, 2))
    assert outside.point_of == PROJECTION and outside.method == "steps"
    assert_certified(outside)
    mean_of_plans = pw.compare_projection(selling_and_buying(1, 1, 1))
    assert mean_of_plans.equal and mean_of_plans.method == "certificate"
    with pytest.raises(pw.InputError, match="changed rows"):
        pw.certificate(mean_of_plans)
    with pytest.raises(pw.UndecidedError, match="paths that were tried"):
        pw.compare_projection(selling_and_buying(1, 1, 1), method="steps")


def changed(graph, rng):
    """Without some arcs, or with a new one between any two nodes."""
    arcs = list(graph.edges(keys=True, data=True))
    for tail, head, key, data in rng.sample(arcs, min(len(arcs), rng.randint(1, 2))):
        if rng.random() < 0.6:
            graph.remove_edge(tail, head, key)
        else:
            flows = {name: value + rng.choice((0, 1)) for name, value in data["flows"].items()}
            graph.add_edge(tail, head, **data | {"kind": "c", "flows": flows})
    return graph


def assert_the_methods_agree(model, instances):
    rng, verdicts = random.Random(model), set()
    for instance in (each for each in instances if small_enough(each, model)):
        graph = changed(pw.network(instance, model), rng)
        try:
            ours, listed = (pw.compare_projection(graph, method=method) for method in ("steps", "certificate"))
        except pw.UndecidedError:
            continue
        assert ours.equal == listed.equal, instance
        assert_certified(ours)
        verdicts.add(ours.point_of)
        if not ours.equal:
            assert (ours.witness.point in pw.reference_hull(instance, model)) == (ours.point_of == ours.first)
    assert len(verdicts) == 3


@pytest.mark.parametrize("model", ["IP1", "IP2"])
def test_steps_and_the_listed_hull_agree_on_changed_networks(model):
    assert_the_methods_agree(model, seeded("mixed", 25, max_T=1) + seeded("degenerate", 10))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_the_same_on_hundreds_of_networks(model):
    assert_the_methods_agree(model, seeded("mixed", 100) + seeded("degenerate", 100))


def without(prefix):
    return lambda rows: {label: row for label, row in rows.items() if not label.startswith(prefix)}


x2, w2 = pw.variable("x2"), pw.variable("w2")
ARC = "a2(0;3,0)"
WRONG_ROWS = {
    "no equation sends": lambda rows: {label: row for label, row in rows.items() if label != "ii"},
    "leaves no node": without("i(1;0)"),
    "may be negative": without(f"iii_{ARC}"),
    "x2 has no equation": without("iv_x2"),
    "balance": without("v_2"),
    "w2 has no lower bound": without("vi_w2"),
    "w2 has no upper bound": without("vii_w2"),
    "joins": lambda rows: rows | {"vi_w2": x2 <= 3 * w2},
    "too many": lambda rows: rows | {"more": w2 >= 1},
    "no place": lambda rows: rows | {"more": pw.variable(ARC) <= 0},
    "second equation": lambda rows: rows | {"more": pw.variable(ARC).equals(1)},
    "one node to one other": lambda rows: rows | {"more": pw.variable(ARC).equals(0)},
    "period 2 alone": lambda rows: rows | {"vii_w2": w2 <= 0},
    "period 2 alone,": lambda rows: rows | {"vii_w3": pw.variable("w3") <= 1 - pw.variable(ARC)},
}


@pytest.mark.parametrize("fault", WRONG_ROWS)
def test_rows_that_are_no_unit_flow_are_never_called_equal(fault):
    graph = pw.network(sample("equal", 3))
    rows = pw.formulation_on(graph)
    with pytest.raises(pw.UndecidedError, match=fault):
        pw.compare_projection(graph, replace(rows, rows=WRONG_ROWS[fault](rows.rows)), "steps")


def test_a_cycle_beside_the_paths_is_noticed():
    graph = pw.network(sample("equal", 1))
    rows, there, back = pw.formulation_on(graph), pw.variable("there"), pw.variable("back")
    cycle = {"a": there.equals(back), "b": back.equals(there), "c": there >= 0, "d": back >= 0}
    with pytest.raises(pw.UndecidedError, match="cycle"):
        pw.compare_projection(graph, pw.Formulation((*rows.variables, "there", "back"), rows.rows | cycle), "steps")


def test_steps_that_do_not_join_to_a_path_are_not_taken_for_one():
    graph = pw.network(pw.Instance(T=2, s0=1, Us=1), "LP0")
    for tail, head, key, data in list(graph.edges(keys=True, data=True)):
        if head == (1, 1) and data["kind"] == "b":  # to a second node with stock 1, which has one way on
            graph.remove_edge(tail, head, key)
            graph.add_edge(tail, (1, 9), **data)
    add_arc(graph, 2, 9, 1, 0, 0)
    with pytest.raises(pw.UndecidedError, match="same stock"):
        pw.compare_projection(graph, method="steps")
    assert pw.compare_projection(graph).point_of == "P0"


def test_the_rows_are_checked_and_not_the_network():
    graph = pw.network(LONG)
    rows = pw.formulation_on(graph)
    result = pw.compare_projection(graph, replace(rows, rows=rows.rows | {"vi_w10": pw.variable("w10") >= 0}))
    assert result.witness.point["x10"] > 0 == result.witness.point["w10"]
    with pytest.raises(pw.SizeLimitError, match=r"no lower bound.*Listing the hull"):
        pw.compare_projection(graph, replace(rows, rows=without("vi_w10")(rows.rows)))


def test_the_lists_of_the_hull_come_on_demand():
    result = pw.compare(sample("equal", 1))
    assert (result.method, len(result.preimages), len(result.multipliers)) == ("steps", 9, 9)


@pytest.mark.parametrize("model", ["IP1", "IP2", "IP4"])
def test_the_relaxation_has_a_fractional_point_and_a_valid_cut_whatever_the_bounds(model):
    instance = pw.generate("wide", 0, min_T=30, max_T=30)
    result = pw.compare(instance, model, "relaxation")
    point, cut, problem = result.witness.point, result.witness.inequality, pw.formulation(instance, model)
    assert point in problem.relaxation() and any(0 < point[name] < 1 for name in problem.binaries)
    assert not cut.holds_at(point)
    assert_certified(result)


def test_a_relaxation_can_be_the_hull_at_a_long_horizon():
    result = pw.compare(pw.Instance(T=20, s0=30, Us=60, Ux=1, Uy=1), "IP1", "relaxation")
    assert result.equal
    assert_certified(result)


@pytest.mark.parametrize("model", MODELS)
def test_steps_and_the_listed_hull_agree_on_the_relaxation(model):
    for instance in (i for i in seeded("degenerate", 5) + seeded("mixed", 5) if small_enough(i, model)):
        ours, listed = (pw.compare(instance, model, "relaxation", method) for method in ("steps", "certificate"))
        assert ours.equal == listed.equal, instance
        assert_certified(ours)


def test_an_arc_without_its_data_is_bad_input():
    graph = pw.network(sample("equal", 1))
    graph.add_edge((0, 1), (1, 3), kind="c", weight=0)
    with pytest.raises(pw.InputError, match="has no `flows`"):
        pw.compare_projection(graph)
