from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polywh as pw
from experiments import two_commodities
from polywh import Equation, Formulation, Inequality, Polyhedron

NAMES = ("on", "lots", "make", "keep")
on, lots, make, keep = map(pw.variable, NAMES)

rows = st.builds(
    lambda kind, a, b: kind(dict(zip(NAMES, a)), b),
    st.sampled_from([Inequality] * 9 + [Equation]),
    st.tuples(st.sampled_from([-3, -1, 0, 0, 2]), *[st.integers(-2, 2)] * 3),
    st.fractions(-1, 5, max_denominator=2),
)


def by_brute_force(system, ranges, zeros=((),)):
    """The hull of the union of all slices, with no pruning and no shortcut."""
    parts = [
        Polyhedron(NAMES, [*system, *(Equation({n: 1}, v) for n, v in [*zip(ranges, values), *group])], "plain")
        for values in product(*ranges.values())
        for group in zeros
    ]
    points, rays, lines = ([g for part in parts for g in pick(part)] for pick in PICKS)
    return Polyhedron.from_points(NAMES, points, rays, lines, "plain")


PICKS = lambda p: p.points.rows, lambda p: p.rays, lambda p: p.lines


def description(p):
    return str(p), p.points.rows, p.rays, p.lines


@given(st.lists(rows, max_size=5), st.sampled_from([1, 3]))
def test_mixed_hulls_with_rays_and_lines(system, most):
    system = [*system, 2 * lots >= -1, lots + on <= most]
    hull = pw.integer_hull(Formulation(NAMES, system, binaries=["on"], integers=["lots"]))
    assert description(hull) == description(by_brute_force(system, {"on": range(2), "lots": range(4)}))


@given(st.lists(rows, max_size=4))
def test_integer_points_of_a_polyhedron(system):
    system = [*system, on >= 0, lots >= -1, make >= 0, keep >= 0, on + lots + make + keep <= 2]
    polyhedron = Polyhedron(NAMES, system)
    inside = [point for point in product(range(-1, 4), repeat=4) if point in polyhedron]
    assert description(pw.integer_hull(polyhedron)) == description(Polyhedron.from_points(NAMES, inside))


@given(st.lists(rows, max_size=3), st.sampled_from(["keep", "on"]))
def test_complementarity_of_any_variables(system, partner):
    system = [*system, make >= -1, make <= 2, keep >= -2, keep <= 1]
    model = Formulation(NAMES, system, ["on"], [(["make"], [partner])])
    expected = by_brute_force(system, {"on": range(2)}, [[("make", 0)], [(partner, 0)]])
    assert description(pw.integer_hull(model)) == description(expected)


def test_feasible_set_vertices_in_own_names():
    model = Formulation(("on", "make"), {"sign": make >= 0, "cap": make <= 7 * on}, binaries="on")
    assert pw.feasible_set_vertices(model).rows == ((0, 0), (0, 1), (7, 1))
    assert len(pw.integer_hull(model, relaxation=True).facets) == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Formulation(NAMES, [], binaries=["On"]), "binaries: unknown variable 'On'; did you mean 'on'"),
        (lambda: Formulation(["on"], [make <= on]), "rows: unknown variable 'make'"),
        (lambda: pw.feasible_set_vertices(Formulation(NAMES, [make >= on], ["on"])), "unbounded.*integer_hull"),
        (lambda: pw.integer_hull(Formulation(NAMES, [lots >= 0], integers=["lots"])), "lots has no upper bound"),
        (lambda: pw.integer_hull(Formulation(NAMES, [], (), [(["on"], ["make"])])), "may not be closed"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(pw.InputError, match=message):
        call()


def test_the_search_skips_what_the_rows_forbid():
    """Of 2²⁵ settings, 120 are assignments."""
    names = [[f"a{i}{j}" for j in range(5)] for i in range(5)]
    once = [sum(map(pw.variable, line)).equals(1) for line in (*names, *zip(*names))]
    flat = [name for line in names for name in line]
    assert len(pw.integer_hull(Formulation(flat, once, flat)).vertices) == 120


def test_two_commodities():
    sizes = {1: (1, 3)}
    found = [two_commodities.outcome(statement, sizes).split()[0] for statement in two_commodities.STATEMENTS]
    assert found == ["fails", "holds", "fails", "holds", "holds", "fails", "holds", "holds", "holds", "fails"]


def test_too_many_binaries_are_refused_before_any_search():
    names = [f"on{j}" for j in range(1200)]
    with pytest.raises(pw.SizeLimitError, match="1,200 integer variables"):
        pw.integer_hull(pw.Formulation(names, [pw.Inequality(dict.fromkeys(names, 1), 600)], names))
