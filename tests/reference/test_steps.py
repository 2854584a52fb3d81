"""The passes over the rows, against the vertices that an engine finds."""

from dataclasses import replace

import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import sample
from polywh.reference.steps import vertex_paths


def points(paths):
    reached = {edge.tail: {()} for edge in paths.layers[0]}
    for layer in paths.layers:
        before, reached = reached, {}
        for tail, step, head in layer:
            reached.setdefault(head, set()).update(values + step[1:] for values in before[tail])
    return pw.PointSet([name for names in paths.names for name in names[1:]], set().union(*reached.values()))


def assert_paths_are_the_vertices(model, instances):
    for instance in instances:
        assert points(vertex_paths(pw.formulation(instance, model))) == pw.reference_vertices(instance, model), instance


@pytest.mark.parametrize("model", MODELS)
def test_the_paths_are_the_vertices_of_the_hull(model):
    assert_paths_are_the_vertices(model, (i for i in seeded("mixed", 14) if small_enough(i, model)))


@pytest.mark.parametrize("generator", ["general", "degenerate", "lower-bounds", "wide"])
def test_levels_are_tied_across_several_periods(generator):
    assert_paths_are_the_vertices("LP0", (pw.generate(generator, index, min_T=4, max_T=4) for index in range(3)))


@pytest.mark.slow
@pytest.mark.parametrize("generator", ["general", "degenerate", "lower-bounds", "mixed", "vendors"])
@pytest.mark.parametrize("model", MODELS)
def test_the_same_on_hundreds_of_instances(model, generator):
    assert_paths_are_the_vertices(model, (i for i in seeded(generator, 150, 3) if small_enough(i, model)))


@pytest.mark.parametrize("model", ["IP2", "IP4", "LP0+complementary"])
def test_relaxed_paths_are_the_vertices_of_the_relaxation_and_fewer_levels_give_some(model):
    for instance in (i for i in seeded("mixed", 12) if small_enough(i, model)):
        problem = pw.formulation(instance, model)
        vertices = problem.relaxation().vertices
        assert points(vertex_paths(problem, relaxed=True)) == vertices, instance
        assert not points(vertex_paths(problem, relaxed=True, most=1)) - vertices, instance


def test_the_paths_are_as_many_as_the_independent_count():
    paths = vertex_paths(pw.formulation(sample("varying", 6)))
    assert len(points(paths)) == 11_710


def test_a_row_that_bounds_no_single_level_or_flow_is_refused():
    problem = pw.formulation(sample("steady", 2))
    ramp = pw.variable("x2") - pw.variable("x1") <= 1
    with pytest.raises(pw.UndecidedError, match="bounds neither"):
        vertex_paths(replace(problem, rows=problem.rows | {"ramp": ramp}))


def test_too_many_steps_are_refused():
    with pw.limited(max_size=2000), pytest.raises(pw.SizeLimitError, match="steps"):
        vertex_paths(pw.formulation(sample("steady", 24), "IP1"))
