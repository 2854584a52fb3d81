import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from polywh.theory.chain import Chain
from polywh.theory.networks import period_moves


def assert_networks_are_right(model, instances):
    for instance in instances:
        graph, problem = pw.network(instance, model), pw.formulation(instance, model)
        assert all(pw.find_path(graph, vertex) for vertex in pw.reference_vertices(instance, model)), instance
        comparison = pw.compare_projection(graph)
        assert comparison.equal and comparison.method == "steps", instance
        if best := pw.longest_path(graph):
            assert problem.violation(best[1]) is None


@pytest.mark.parametrize("model", MODELS)
def test_paths_cover_the_vertices_and_the_formulation_projects_to_the_hull(model):
    assert_networks_are_right(model, (i for i in seeded("mixed", 60) if small_enough(i, model)))


@pytest.mark.slow
@pytest.mark.parametrize("generator", ["general", "lower-bounds", "mixed"])
@pytest.mark.parametrize("model", MODELS)
def test_the_same_on_hundreds_of_instances(model, generator):
    assert_networks_are_right(model, (i for i in seeded(generator, 200) if small_enough(i, model)))


@pytest.mark.slow
@pytest.mark.parametrize(("model", "generator"), [("LP5", "vendors"), ("IP5", "vendors"), ("IP3", "convex")])
def test_the_same_with_vendors_and_payoffs(model, generator):
    with pw.limited(max_size=10**6):
        assert_networks_are_right(model, seeded(generator, 200))


def test_the_general_arcs_are_equations_a_and_b_in_the_basic_case():
    for instance in seeded("general", 20):
        chain = Chain(instance, "IP1")
        for (_, before), (t, after) in pw.network(instance).edges():
            moves = period_moves(chain.steps[2 * t - 2 : 2 * t], before / chain.unit, after / chain.unit)
            general = {(x * chain.unit, -y * chain.unit) for y, x in moves}
            assert general == set(pw.sell_buy_cycles(instance, t, before, after).values())


def test_g2_is_g1_without_its_b_arcs():
    g1, g2 = (pw.network(sample("varying", 3), model) for model in ("IP1", "IP2"))
    assert list(g2.edges(data=True)) == [arc for arc in g1.edges(data=True) if arc[2]["kind"] == "a"]
    assert g1.number_of_edges() == 2 * g2.number_of_edges()


@pytest.mark.parametrize(("T", "model"), [(1, "IP1"), (2, "IP2")])
def test_elimination_by_cddlib(T, model):
    assert pw.compare(sample("equal", T), model, method="elimination").equal


def test_the_longest_path_starts_at_the_source_even_after_a_loss():
    instance = pw.Instance(Us=1, Ls=[1, 0], price=[5, 2])
    assert pw.longest_path(pw.network(instance, "LP0"))[0] == -3
