"""A proof is about its encoding. Each formula is compared with the code that it mirrors, and each can fail."""

from dataclasses import replace

import pytest
from helpers import seeded

import polywh as pw
from paper_checks import common, complementarity, fixed_costs, formulas
from paper_checks.extreme_points import midpoints
from polywh.proofs import rows, settings
from polywh.proofs.prover import decide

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


@pytest.mark.parametrize(
    ("is_arc", "model"), [(fixed_costs.is_arc_of_g1, "IP1"), (complementarity.is_arc_of_g2, "IP2")]
)
def test_the_arcs_are_those_of_the_network(is_arc, model):
    statement, seen = pw.statement(lambda t: t.always("path", is_arc(t)), feasible=False), set()
    for instance, points in plans("general", "LP0"):
        for point in points:
            graph = pw.network(instance, model, [[point[f"s{t}"]] for t in common.periods(instance)])
            seen.add(expected := pw.find_path(graph, point) is not None)
            assert pw.conclusion_at(statement, instance, point) == expected
        paths = list(pw.covering_paths(pw.network(instance, model)))
        assert all(pw.conclusion_at(statement, instance, path) for path in paths[:: len(paths) // 5 + 1])
    assert seen == {True, False}


def test_extends_is_the_set_of_extensions():
    instance, statement = pw.Instance(T=1, s0=1, Us=2), pw.statement(formulas.extends, model="IP3", feasible=False)
    vertices, names = pw.reference_vertices(instance), pw.variable_names(instance, "IP3")
    flags = [(w, z, v) for w in (0, 1) for z in (0, 1) for v in (0, 1)]
    accepted = pw.PointSet(names, [row + each for row in vertices.rows for each in flags])
    assert accepted.where(lambda p: pw.conclusion_at(statement, instance, p)) == common.extensions(
        instance, vertices, "IP3"
    )


def test_the_papers_proofs():
    horizons = {result.claim.id: result.horizon for result in pw.prove(PROVED)}
    assert horizons.pop("equal-bounds-levels-repaired") == 8
    assert set(horizons.values()) == {"all"}
    assert {"theorem-1", "theorem-2", "split-stock-bounds", "equations-a-b", "lower-bounds-critical-repaired"} < set(
        horizons
    )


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


def the_sale_is_not_bounded_by_the_stock(patch):
    right = rows.formulation

    def formulation(instance, model):
        problem = right(instance, model)
        return replace(problem, rows={label: row for label, row in problem.rows.items() if "on_hand" not in label})

    patch(rows, "formulation", formulation)
    patch(settings, "formulation", formulation)
    patch(rows, "_period_rows", rows._period_rows.__wrapped__)


def no_anchor_at_the_capacity(patch):
    right = formulas.stock_in_levels
    patch(formulas, "stock_in_levels", lambda t: right(t, [h._replace(anchors=h.anchors[:1]) for h in RIGHT_HALVES(t)]))


BOTH_WAYS = [full_store_is_not_extreme, every_plan_is_critical]
WRONG_VARIANTS = {  # one for each statement of the claim
    "complementarity-redundant": [no_hypotheses],
    "split-stock-bounds": [the_sale_is_not_bounded_by_the_stock],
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
}


@pytest.mark.parametrize("claim", PROVED, ids=lambda claim: claim.id)
def test_a_wrong_variant_of_each_statement_is_refuted(claim, monkeypatch):
    for statement, variant in zip(claim.proof, WRONG_VARIANTS[claim.id], strict=True):
        with monkeypatch.context() as scope:
            variant(scope.setattr)
            assert decide(replace(statement)).verdict == "refuted", (statement, variant)
