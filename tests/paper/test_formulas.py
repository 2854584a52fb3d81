"""A proof is about its encoding. Each formula is compared with the code that it mirrors, and each can fail."""

import re
from dataclasses import replace
from itertools import product

import pytest
from helpers import seeded

import polywh as pw
from paper_checks import common, definitions, encodings, flow_rows, formulas, introduction, paths
from paper_checks.extreme_points import midpoints
from polywh.proofs import rows, settings
from polywh.proofs.prover import decide
from polywh.theory.extended import arc_name

CLAIMS = {claim.id: claim for claim in pw.installed_claims()}
PROVED = [claim for claim in CLAIMS.values() if claim.proof]


def plans(generator, model, count=12, max_T=3):
    """Some vertices of seeded instances, and some plans that are none."""
    for instance in seeded(generator, count, max_T):
        vertices, problem = pw.reference_vertices(instance, model), pw.formulation(instance, model)
        points = [*list(vertices)[:: len(vertices) // 4 + 1], *midpoints(vertices, 6)]
        yield instance, [point for point in points if problem.violation(point.exact) is None]


def stated(function, instance, model="LP0", **options):
    return pw.statement(function, model=model, lower_bounds=True, vendors=len(instance.vendors), **options)


@pytest.mark.parametrize(
    ("generator", "model", "max_T"),
    [
        ("general", "LP0", 4),
        ("degenerate", "LP0", 4),
        ("lower-bounds", "LP0", 3),
        ("lower-bounds", "IP4", 2),
        ("vendors", "LP5", 2),
    ],
)
def test_critical_is_criticality(generator, model, max_T):
    seen = set()
    for instance, points in plans(generator, model, max_T=max_T):
        statement = stated(lambda t: formulas.critical(t, formulas.halves(t, model == "IP4")), instance, model)
        for point in points:
            seen.add(expected := bool(pw.criticality(instance, point, model)))
            assert pw.conclusion_at(statement, instance, point) == expected
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("generator", "max_T"), [("no-ties", 3), ("roomy", 3), ("sharp-lower-bounds", 3), ("sharp-vendors", 2)]
)
def test_a_stock_that_the_formula_accepts_is_in_stock_levels(generator, max_T):
    seen = set()
    for instance, points in plans(generator, "LP0", 8, max_T):
        statement, levels = stated(formulas.stock_in_levels, instance), pw.stock_levels(instance, "LP0")
        for point, t in ((point, t) for point in points for t in common.periods(instance)):
            seen.add(
                accepted := pw.conclusion_at(
                    statement, instance, point, watched=[u == t for u in common.periods(instance)]
                )
            )
            assert not accepted or point[f"s{t}"] in levels[t - 1]
    assert seen == {True, False}


@pytest.mark.parametrize(("is_arc", "model"), [(paths.is_arc_of_g1, "IP1"), (paths.is_arc_of_g2, "IP2")])
def test_the_arcs_are_those_of_the_network(is_arc, model):
    statement, seen = pw.statement(lambda t: t.always("path", is_arc(t)), feasible=False), set()
    for instance, points in plans("general", "LP0"):
        for point in points:
            graph = pw.network(instance, model, [[point[f"s{t}"]] for t in common.periods(instance)])
            seen.add(expected := pw.find_path(graph, point) is not None)
            assert pw.conclusion_at(statement, instance, point) == expected
        covering = list(pw.covering_paths(pw.network(instance, model)))
        assert all(pw.conclusion_at(statement, instance, path) for path in covering[:: len(covering) // 5 + 1])
    assert seen == {True, False}


def test_extends_is_the_set_of_extensions():
    instance, statement = pw.Instance(T=1, s0=1, Us=2), pw.statement(formulas.extends, model="IP3", feasible=False)
    vertices, names = pw.reference_vertices(instance), pw.variable_names(instance, "IP3")
    flags = [(w, z, v) for w in (0, 1) for z in (0, 1) for v in (0, 1)]
    accepted = pw.PointSet(names, [row + each for row in vertices.rows for each in flags])
    assert accepted.where(lambda p: pw.conclusion_at(statement, instance, p)) == common.extensions(
        instance, vertices, "IP3"
    )


@pytest.mark.parametrize(
    ("generator", "model"),
    [("general", "IP1"), ("general", "IP2"), ("losses", "IP1"), ("vendors", "IP5"), ("mixed", "IP4")],
)
def test_the_rows_of_the_proofs_are_those_of_the_extended_formulation(generator, model):
    graphs = [pw.network(instance, model) for instance in seeded(generator, 8)]
    for graph in [graph for graph in graphs if 0 < graph.number_of_edges() < 100][:3]:
        instance = graph.graph["instance"]
        t = pw.Period(pw.statement(len, **encodings.setting_of(instance, model)).setting)
        t.setting = replace(t.setting, lower_bounds=model == "IP4")
        t.values |= t.setting.parameters
        rows = pw.formulation_on(graph).rows
        for u in common.periods(instance):
            arcs = {arc_name(arc): arc for arc in graph.edges(data=True) if arc[1][0] == u}
            sums = {name: {} for name in flow_rows.arc_values(t)}
            for arc, (_, (_, level), data) in arcs.items():
                on_arc = {"s": level, "Ls": instance.Ls[u - 1]}
                for (tail, vendor), flow in product(definitions.traders(instance), "xy"):
                    on_arc[flow + tail] = data["flows"][f"{flow}{u}{tail}"]
                    on_arc[f"L{flow}{tail}"] = getattr(vendor, f"L{flow}")[u - 1]
                for name, value in flow_rows.arc_values(t).items():
                    sums[name][arc] = value.at(on_arc).value
            names = {name: sum(q * pw.variable(arc) for arc, q in terms.items()) for name, terms in sums.items()}
            names |= {
                v.series: pw.variable(n) for n, v in pw.formulation(instance, model).meanings.items() if v.period == u
            }
            names["opening"], one = pw.variable("s", u - 1) if u > 1 else instance.s0, sum(map(pw.variable, arcs))

            def in_arcs(row, names=names, one=one):
                """A period's arcs sum to 1, which takes the place of each constant."""
                left = sum(names.get(name, pw.variable(name)) * a for name, a in row.coefficients.items()) <= row.rhs
                return sum(pw.variable(name) * a for name, a in left.coefficients.items()) <= left.rhs * one

            own = [row for label, row in rows.items() if re.fullmatch(rf"(iv|v|vi|vii)_[a-z]?{u}(_\d)?", label)]
            stated, built = (
                {in_arcs(half) for row in some for half in row.halves()} for some in (flow_rows.linking_rows(t), own)
            )
            assert stated == built
    assert stated


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("w >= a", "w lacks a bound"),
        ("w >= a; w <= 1; w <= 2*a", "not the one bound"),
        ("w + z <= 1", "not the one bound"),
        ("w >= a; w <= 1; z >= 0; z <= 1; w + z <= 1", "not the one bound"),
        ("w >= 0; w <= 1; a <= 1", "not the one bound"),
    ],
)
def test_rows_of_another_shape_get_no_flow_decomposition(rows, fault):
    names = {name: pw.variable(name) for name in "awz"}
    with pytest.raises(pw.InputError, match=fault):
        flow_rows.bounds_in([eval(row.strip(), names) for row in rows.split(";")], ["a"])


@pytest.mark.slow
def test_the_papers_proofs():
    results = {result.claim.id: result for result in pw.prove(PROVED)}
    assert {result.horizon for result in results.values()} == {"all"}
    assert all("flow-decomposition" in results[n].trusts for n in ("lemma-2", "theorem-3", "p2-extended-formulation"))
    assert results["theorem-2"].trusts == results["theorem-1"].trusts != []
    assert "charge_efficiency = 9/10" in results["losses-levels"].summary


RIGHT_HALVES, RIGHT_SATISFIES = formulas.halves, pw.Period.satisfies


def full_store_is_not_extreme(patch):
    patch(formulas.Half, "is_stock_extreme", property(lambda half: half.stock == half.anchors[0]))


def every_plan_is_critical(patch):
    patch(formulas, "critical", lambda t, split=None: t.s >= 0)


def no_hypotheses(patch):
    patch(pw.Period, "assume", lambda t, *conditions: None)
    patch(pw.Period, "assume_at_end", lambda t, *conditions: None)


def any_period_is_complementary(patch):
    patch(formulas, "is_complementary", lambda t: t.x >= 0)


def no_equation_b(patch):
    patch(formulas, "follows_b", formulas.follows_a)


def no_equation_a(patch):
    patch(formulas, "follows_a", formulas.follows_b)


def any_levels_are_joined(patch):
    patch(formulas, "joins_nodes", lambda t: (t.s >= 0) & (t.s <= t.Us))


def any_indicators_extend(patch):
    patch(formulas, "extends", lambda t: True)


def indicators_off(patch):
    patch(pw.Period, "satisfies", lambda t, model, **values: RIGHT_SATISFIES(t, model, **dict.fromkeys(values, 0)))


def the_printed_cap(patch):
    patch(pw, "maximum", lambda capacity, start: capacity)


def the_printed_anchors(patch):
    def halves(t, switched=False):
        sale, purchase = RIGHT_HALVES(t, switched)
        return sale._replace(anchors=purchase.anchors), purchase

    patch(formulas, "halves", halves)


def without_rows(kind):
    def variant(patch):
        right = rows.formulation

        def formulation(instance, model):
            problem = right(instance, model)
            return replace(problem, rows={label: row for label, row in problem.rows.items() if kind not in label})

        patch(rows, "formulation", formulation)
        patch(settings, "formulation", formulation)
        patch(rows, "_period_rows", rows._period_rows.__wrapped__)

    return variant


def no_anchor_at_the_capacity(patch):
    right = formulas.stock_in_levels

    def stock_in_levels(t, split=None):
        return right(t, [half._replace(anchors=half.anchors[:1]) for half in split or RIGHT_HALVES(t)])

    patch(formulas, "stock_in_levels", stock_in_levels)


def with_indicator_ranges(change):
    def variant(patch):
        right = paths.indicator_ranges
        patch(paths, "indicator_ranges", lambda t: [(name, *change(low, high)) for name, low, high in right(t)])

    return variant


def with_rows_vi(change):
    def variant(patch):
        right = flow_rows.arc_values
        patch(
            flow_rows,
            "arc_values",
            lambda t: {n: change(q) if n.startswith("least") else q for n, q in right(t).items()},
        )

    return variant


def losses_forgotten(patch):
    def halves(t, switched=False):
        sale, purchase = RIGHT_HALVES(t, switched)
        return sale._replace(stock=t.opening - t.y), purchase

    patch(formulas, "halves", halves)


def half_of_each_minimum(patch):
    right = pw.minimum
    patch(pw, "minimum", lambda *terms: right(*terms) / 2)


def the_purchase_comes_first(patch):
    right = introduction.is_split
    patch(introduction, "is_split", lambda t, between, idle: right(t, t.opening + t.x, idle))


def only_the_selling_period(patch):
    patch(introduction, "is_split", lambda t, between, idle: t.satisfies("IP2", s=between, x=idle["x"]))


any_indicators_on_an_arc = with_indicator_ranges(lambda low, high: (0 * low, high))
no_idle_indicators = with_indicator_ranges(lambda low, high: (low, low))
rows_vi_dropped, rows_vi_halved = with_rows_vi(lambda q: 0 * q), with_rows_vi(lambda q: q / 2)
rows_vi_always_1 = with_rows_vi(lambda q: 0 * q + 1)
no_upper_bounds = without_rows("upper_y")
LONGEST_PATH = [any_indicators_on_an_arc, no_upper_bounds, no_anchor_at_the_capacity]
PROJECTION = [rows_vi_dropped, no_upper_bounds, no_idle_indicators, rows_vi_always_1]
BOTH_WAYS = [full_store_is_not_extreme, every_plan_is_critical]
WRONG_VARIANTS = {  # one for each statement of the claim
    "complementarity-redundant": [no_hypotheses],
    "split-stock-bounds": [without_rows("on_hand")],
    "theorem-1": BOTH_WAYS,
    "theorem-2": [no_anchor_at_the_capacity],
    "equations-a-b": [no_equation_b],
    "best-extension": [no_hypotheses],
    "lemma-1": [any_indicators_extend],
    "corollary-1": [full_store_is_not_extreme, indicators_off],
    "g1-paths-feasible": [any_levels_are_joined],
    "g1-covers-critical-points": [no_equation_b],
    "lemma-3": [any_indicators_extend],
    "corollary-2": [every_plan_is_critical],
    "g2-paths-feasible": [any_levels_are_joined],
    "g2-covers-critical-points": [no_equation_a],
    "equal-bounds-levels-repaired": [no_hypotheses],
    "rates-within-capacity-repaired": [the_printed_cap],
    "lemma-5": [any_indicators_extend],
    "corollary-4": [every_plan_is_critical, indicators_off],
    "lower-bounds-critical-repaired": [the_printed_anchors, the_printed_anchors],
    "lower-bounds-levels-repaired": [no_anchor_at_the_capacity],
    "lower-bounds-two-cycles": [no_hypotheses],
    "p4-extends-p0-repaired": [the_printed_anchors],
    "equal-stock-bounds-fix-stock-repaired": [no_hypotheses, no_hypotheses],
    "lower-bounds-complementarity": [any_period_is_complementary],
    "vendors-critical": BOTH_WAYS,
    "vendors-levels": [no_anchor_at_the_capacity],
    "vendors-extensions": [any_indicators_extend],
    "complementarity-as-w-plus-z": [no_hypotheses, no_hypotheses],
    "lot-sizing-reduction": [no_upper_bounds],
    "ip1-to-ip2-reduction": [the_purchase_comes_first, only_the_selling_period],
    "algorithm-1": [any_levels_are_joined, no_upper_bounds, no_equation_b],
    "lemma-2": [rows_vi_halved],
    "theorem-3": [rows_vi_dropped, no_upper_bounds, no_anchor_at_the_capacity, rows_vi_always_1],
    "algorithm-2": LONGEST_PATH,
    "p2-extended-formulation": PROJECTION,
    "ip3-longest-path": [no_hypotheses, *LONGEST_PATH],
    "ip3-complementary": [every_plan_is_critical, no_hypotheses, *LONGEST_PATH],
    "ip4-network-repaired": 2 * LONGEST_PATH,
    "convex-longest-path": LONGEST_PATH,
    "convex-complementary": LONGEST_PATH,
    "extensions-combine": 2 * [*LONGEST_PATH, rows_vi_dropped, no_upper_bounds, rows_vi_always_1],
    "vendors-longest-path": LONGEST_PATH,
    "losses-critical": [losses_forgotten, every_plan_is_critical],
    "losses-levels": [no_anchor_at_the_capacity],
    "losses-extended-formulations": 2 * PROJECTION,
    "flow-covers-valid": 2 * [half_of_each_minimum],
    "equal-bounds-flow-covers-valid": [half_of_each_minimum],
}


def case(claim):
    """The extensions repeat the statements of sections 3 and 4 in larger settings."""
    repeats = claim.section.startswith(("6", "vendors", "losses")) and len(claim.proof) > 2
    return pytest.param(claim, id=claim.id, marks=[pytest.mark.slow] * repeats)


@pytest.mark.parametrize("claim", list(map(case, PROVED)))
def test_a_wrong_variant_of_each_statement_is_refuted(claim, monkeypatch):
    for statement, variant in zip(claim.proof, WRONG_VARIANTS[claim.id], strict=True):
        with monkeypatch.context() as scope:
            variant(scope.setattr)
            assert decide(replace(statement)).verdict == "refuted", (statement, variant)
