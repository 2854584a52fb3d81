"""Every claim that is recorded to hold goes red under some wrong theory."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

import polywh as pw
from paper_checks import common, complementarity, extreme_points, facets, integrality, introduction
from polywh.claims import comparison
from polywh.theory import critical, levels, networks
from polywh.theory.extended import arc_name

CLAIMS = {claim.id: claim for claim in pw.installed_claims()}
RIGHT = {name: getattr(pw, name) for name in pw.__all__}
WRONG_THEORIES = []


def breaks(*ids):
    def register(theory):
        WRONG_THEORIES.extend(pytest.param(theory, name, id=f"{theory.__name__}-{name}") for name in ids)
        return theory

    return register


@breaks(
    "theorem-2",
    "g1-covers-critical-points",
    "g2-covers-critical-points",
    "theorem-3",
    "p2-extended-formulation",
    "vendors-levels",
    "lower-bounds-levels-repaired",
    "losses-levels",
    "losses-extended-formulations",
)
def no_backward_half(patch, claim):
    patch(levels, "backward_half", lambda chain: [set()] * chain.T)


@breaks(
    "g1-covers-critical-points",
    "theorem-3",
    "algorithm-1",
    "ip3-longest-path",
    "convex-longest-path",
    "vendors-longest-path",
    "ip4-network-repaired",
    "extensions-combine",
)
def no_b_arcs(patch, claim):
    def network(*arguments):
        graph = RIGHT["network"](*arguments)
        graph.remove_edges_from([arc[:3] for arc in graph.edges(keys=True, data="kind") if arc[3] == "b"])
        return graph

    patch(pw, "network", network)
    return replace(claim, scope=replace(claim.scope, examples=[pw.Instance(T=1, s0=1, Us=3, p=5, c=1)]))


@breaks("g2-paths-feasible", "algorithm-2", "p2-extended-formulation", "convex-complementary", "p2-extended-size")
def b_arcs_stay_in_g2(patch, claim):
    def network(instance, model, levels=None):
        graph = RIGHT["network"](instance, "IP1" if model == "IP2" else "IP3", levels)
        graph.graph["model"] = networks.as_model(model)
        return graph

    patch(pw, "network", network)


@breaks("theorem-1", "lower-bounds-critical-repaired", "losses-critical")
def two_sub_extreme_periods_allowed(patch, claim):
    patch(critical, "SUB_EXTREME_PER_INTERVAL", 2)


@breaks(
    "theorem-1",
    "corollary-1",
    "corollary-2",
    "corollary-4",
    "ip3-complementary",
    "p4-extends-p0-repaired",
    "vendors-critical",
)
def no_sub_extreme_period_allowed(patch, claim):
    def critical_points(instance, model="LP0"):
        return RIGHT["critical_points"](instance, model).where(
            lambda p: not pw.criticality(instance, p, model).sub_extreme
        )

    patch(pw, "critical_points", critical_points)


@breaks("theorem-3", "p2-extended-formulation")
def rows_vi_dropped(patch, claim):
    def formulation_on(graph):
        rows = RIGHT["formulation_on"](graph)
        return replace(rows, rows={label: row for label, row in rows.rows.items() if not label.startswith("vi_")})

    patch(comparison, "formulation_on", formulation_on)
    return replace(claim, scope=pw.Scope("general", max_T=1))


@breaks("lemma-2")
def rows_vi_as_in_the_relaxation(patch, claim):
    def formulation_on(graph):
        rows, own = RIGHT["formulation_on"](graph), pw.formulation(graph.graph["instance"], "IP1").rows
        return replace(rows, rows={label: row for label, row in rows.rows.items() if not label.startswith("vi_")} | own)

    patch(pw, "formulation_on", formulation_on)


@breaks("equations-a-b", "g1-paths-feasible")
def cycles_ignore_the_stock_on_hand(patch, claim):
    def cycles(instance, t, before, after):
        y = min(instance.Uy[t - 1], instance.Ux[t - 1] - after + before)
        return RIGHT["sell_buy_cycles"](instance, t, before, after) | {"b": (y + after - before, y)}

    patch(pw, "sell_buy_cycles", cycles)
    patch(networks, "sell_buy_cycles", cycles)


@breaks("lemma-1", "lemma-3", "lemma-5", "vendors-extensions")
def only_the_best_extension_is_a_vertex(patch, claim):
    patch(common, "product", lambda *choices: [tuple(choice[0] for choice in choices)])


@breaks(
    "remark-1-exponential",
    "remark-1-repaired",
    "equal-bounds-levels-repaired",
    "equal-bounds-size",
    "lemma-4-repaired",
    "lattice-bound",
    "few-distinct-bounds",
    "ip4-time-independent-size",
)
def levels_on_a_fine_grid(patch, claim):
    patch(pw, "stock_levels", lambda instance: [[U * Fraction(k, 997) for k in range(998)] for U in instance.Us])


@breaks("g1-node-count-repaired", "p1-extended-size", "corollary-3")
def nodes_on_a_fine_grid(patch, claim):
    patch(
        pw,
        "network",
        lambda i, model: RIGHT["network"](i, model, [[U * Fraction(k, 40) for k in range(41)] for U in i.Us]),
    )
    return replace(claim, scope=pw.Scope("time-independent", examples=[pw.Instance(T=2, Us=3)]))


@breaks("ip2-level-count-repaired")
def complementarity_forgotten(patch, claim):
    patch(complementarity, "is_complementary", lambda point: True)


@breaks("complementarity-as-w-plus-z", "best-extension", "ip1-to-ip2-reduction", "lower-bounds-complementarity")
def no_hypothesis(patch, claim):
    return replace(
        claim,
        given=lambda i: len(i.vendors) == 1 and not i.has_losses and (claim.section == "6.2" or i.is_basic),
        scope=pw.Scope("mixed", 2, 60),
    )


@breaks("complementarity-redundant", "rates-within-capacity-repaired")
def the_data_are_changed_wrongly(patch, claim):
    right = pw.Instance.replace
    patch(pw.Instance, "replace", lambda self, **keys: right(self, Ux=1) if "Ux" in keys else self)


@breaks("lot-sizing-reduction")
def any_price_will_do(patch, claim):
    patch(introduction, "large_price", lambda instance, span: 1)


@breaks(
    "split-stock-bounds", "equal-stock-bounds-fix-stock-repaired", "flow-covers-valid", "equal-bounds-flow-covers-valid"
)
def a_row_of_the_model_is_missing(patch, claim):
    def reference_vertices(instance, model):
        problem = pw.formulation(instance, model)
        rows = {label: row for label, row in problem.rows.items() if not label.startswith(("on_hand", "lower_s"))}
        return pw.feasible_set_vertices(replace(problem, rows=rows))

    patch("polywh.claims.evidence.reference_vertices", reference_vertices)


@breaks("lower-bounds-two-cycles")
def midpoints_count_as_vertices(patch, claim):
    def midpoints(instance):
        vertices = RIGHT["reference_vertices"](instance)
        return pw.PointSet.of(vertices.variables, extreme_points.midpoints(vertices))

    patch(pw, "reference_vertices", midpoints)


@breaks("convex-optimum-at-vertex")
def a_concave_payoff(patch, claim):
    concave = pw.Instance(T=1, Us=2, payoff=lambda t, s, *_: -((s - 1) ** 2))
    return replace(claim, scope=replace(claim.scope, examples=[concave]))


@breaks("equal-bounds-flow-covers")
def only_the_covers_on_purchases(patch, claim):
    right = facets.flow_covers
    patch(
        facets,
        "flow_covers",
        lambda instance: [
            row for row in right(instance) if all(row.coefficients.get(f"y{t}", 0) <= 0 for t in (1, 2, 3))
        ],
    )


@breaks(
    "theorem-2",
    "g1-covers-critical-points",
    "g2-covers-critical-points",
    "theorem-3",
    "p2-extended-formulation",
    "vendors-levels",
    "lower-bounds-levels-repaired",
)
def the_first_capacity_is_no_anchor_from_period_3(patch, claim):
    right = levels.forward_half

    def forward_half(chain):
        anchors, halves = {0, chain.start}, right(chain)
        for step, sums in zip(chain.steps, levels._sums(chain.steps, 1)):
            anchors |= {step.floor, step.ceiling if step.period > 1 else 0} if step.ends_period else set()
            if step.ends_period and step.period >= 3:
                halves[step.period - 1] = levels._placed(anchors, sums, step)
        return halves

    patch(levels, "forward_half", forward_half)


@breaks("theorem-1")
def distant_sub_extreme_periods_allowed(patch, claim):
    def criticality(instance, point):
        found, place = RIGHT["criticality"](instance, point), pw.split_periods(instance).index
        loose = [[place(k) for k in interval if k in found.sub_extreme] for interval in found.intervals]
        are_far = all(b - a >= 7 for steps in loose for a, b in pairwise(steps))
        return bool(found) or (are_far and not set(found.last_interval) & set(found.sub_extreme))

    patch(pw, "criticality", criticality)


@breaks("corollary-3", "few-distinct-bounds", "ip4-time-independent-size")
def every_multiple_of_the_divisor_is_a_level(patch, claim):
    def stock_levels(instance):
        chain = levels.Chain(instance, "IP4")
        return [range(min(ceiling, 10**7) + 1) for ceiling in chain.ceiling]

    patch(pw, "stock_levels", stock_levels)


@breaks("theorem-3", "p2-extended-formulation")
def rows_vi_count_only_flows_of_at_least_1(patch, claim):
    def formulation_on(graph):
        rows, flows = RIGHT["formulation_on"](graph), {arc_name(arc): arc[2]["flows"] for arc in graph.edges(data=True)}

        def wrong(label, row):
            flow = {"w": "x", "z": "y"}[label[3]] + label[4:]
            return pw.Inequality(
                {n: a for n, a in row.coefficients.items() if n not in flows or flows[n][flow] >= 1}, row.rhs
            )

        return replace(rows, rows=rows.rows | {k: wrong(k, row) for k, row in rows.rows.items() if k.startswith("vi_")})

    patch(comparison, "formulation_on", formulation_on)


@breaks("extensions-combine")
def complementarity_is_lost_in_ip4(patch, claim):
    def network(instance, model, levels=None):
        graph = RIGHT["network"](instance, "IP4", levels)
        graph.graph["model"] = networks.as_model(model)
        return graph

    patch(pw, "network", network)


@breaks("extensions-combine")
def arcs_ignore_the_convex_payoff(patch, claim):
    patch(networks, "period_payoff", lambda instance, t, values: 0)


@pytest.mark.parametrize(("theory", "name"), WRONG_THEORIES)
def test_a_wrong_theory_is_refuted(theory, name, monkeypatch):
    claim = theory(monkeypatch.setattr, CLAIMS[name]) or CLAIMS[name]
    results = pw.verify(claim, proofs=False)
    assert results[0].verdict == "refuted", results
    assert results.exit_status == 1


def test_no_claim_lacks_a_wrong_theory():
    """Those on polywh's own code have planted errors instead."""
    true = [c for c in CLAIMS.values() if c.expected == "holds"]
    needed = {c.id for c in true if c.section not in ("definitions", "encodings", "shortcuts")}
    assert {case.values[1] for case in WRONG_THEORIES} == needed


def test_layers_alone_catch_fractional_vertices_and_refuse_rows_that_couple_them():
    rows = pw.formulation_on(graph := pw.network(pw.Instance(T=2, s0=1, Us=3)))
    weak = replace(rows, rows=rows.rows | {"vi_w2": pw.variable("x2") <= 3 * pw.variable("w2")})
    integers = integrality.integer_variables(graph, rows)
    assert [bool(integrality.is_integral(p, integers)) for p in integrality.layers(graph, weak)] == [True, False]
    coupled = replace(rows, rows=rows.rows | {"both": pw.variable("x1") + pw.variable("x2") <= 4})
    with pytest.raises(pw.UndecidedError, match="layers"):
        list(integrality.layers(graph, coupled))
