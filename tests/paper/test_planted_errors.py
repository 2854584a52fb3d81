"""Users run `verify`, and not these tests. So an error that is planted in the source must turn `verify` red."""

import inspect
import sys
import textwrap
from dataclasses import replace
from pkgutil import resolve_name
from weakref import WeakKeyDictionary

import pytest

import polywh as pw
from polywh.claims import proving
from polywh.model import instance

CLAIMS = {claim.id: claim for claim in pw.installed_claims()}
PLACED, JOINED = "halves.append(_placed(anchors, sums, step))", "anchors |= {step.floor, step.ceiling}"
IN_LEVELS, ASSUMED = "return formulas.stock_in_levels(t)", "t.assume_at_end(t.is_vertex())"

PLANTED = {  # the function, a piece of its source, what takes its place, and the claim that notices
    "anchors join too early": (
        *("polywh.theory.levels:backward_half", PLACED, f"{JOINED}; {PLACED}"),
        "levels-as-printed",
    ),
    "the sums move both ways": (
        *(
            "polywh.theory.levels:_sums",
            "step.extreme_moves | {0}",
            "{s * m for m in step.extreme_moves for s in (1, 0, -1)}",
        ),
        "levels-as-printed",
    ),
    "the holding cost is earned": (
        *(
            "polywh.model.formulations:objective_columns",
            "instance.r,",
            "instance.replace(r=[-r for r in instance.r]).r,",
        ),
        "objective-as-printed",
    ),
    "the fixed costs are swapped": (
        *("polywh.model.formulations:objective_columns", '"cpgh"', '"cphg"'),
        "objective-as-printed",
    ),
    "the pay-off's arguments are swapped": (
        *("polywh.model.formulations:period_payoff", '"sxywzv"', '"sxyzwv"'),
        "objective-as-printed",
    ),
    "IP2 keeps the row that it is printed without": (
        *("polywh.model.formulations:formulation", 'model.problem != "IP2"', "True"),
        "rows-as-printed",
    ),
    "v is counted once": (
        *("polywh.theory.automaton:Automaton.completions", "2 * counts[0, False, False]", "counts[0, False, False]"),
        "vertex-tools",
    ),
    "the tight levels are those after the sale": (
        *("polywh.theory.levels:stock_levels", "if step.ends_period]", "if step.link is chain.links[0]]"),
        "vertex-tools",
    ),
    "the array forgets its denominator": (
        *("polywh.theory.enumeration:vertex_array", "int(value * denominator)", "int(value)"),
        "vertex-tools",
    ),
    "a perturbation ignores the stock's bounds": (
        *("polywh.theory.critical:_perturbation", "min(gaps + [room[k] for k in ends])", "2 * max(room.values())"),
        "perturbations",
    ),
    "only the first period's arcs are covered": (
        *("polywh.theory.networks:covering_paths", "id(arc) not in used", "arc[0][0] == 0"),
        "covering-paths",
    ),
    "any arc between two levels will do": (
        *("polywh.theory.networks:find_path", "values[name] == flow", "True"),
        "formulas-mirror-the-code",
    ),
    "a flow at its bound is sub-extreme": (
        *("paper_checks.formulas:Flow.is_sub_extreme", "self.amount < self.high", "self.amount <= self.high"),
        "theorem-1",
    ),
    "Theorem 2 concludes nothing": (
        *("paper_checks.extreme_points:critical_stock_is_a_level", IN_LEVELS, "return t.s >= 0"),
        "statements-say-the-theorems",
    ),
    "Theorem 2 watches no period": (
        *("paper_checks.formulas:stock_in_levels", 't.choose("watched", bool)', "False"),
        "statements-say-the-theorems",
    ),
    "Theorem 1 assumes that nothing is bought": (
        *("paper_checks.extreme_points:vertex_is_critical", ASSUMED, f"{ASSUMED}; t.assume(t.x == 0)"),
        "statements-say-the-theorems",
    ),
    "the arcs beyond the basic model are any periods": (
        *("paper_checks.paths:is_extreme_way", "balanced & few", "balanced"),
        "formulas-mirror-the-code",
    ),
    "no instance has equal bounds": (
        *("paper_checks.common:equal_bounds", "instance.Us == instance.Ux", "instance.Us != instance.Ux"),
        "equal-bounds-size",
    ),
}


def forget():
    """What was computed under one source must not be found under another."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(("polywh.", "paper_checks."))]
    for value in (value for module in modules for value in vars(module).values()):
        if hasattr(value, "cache_info") and value.__name__ != "_installed":
            value.cache_clear()
    for statement in (statement for claim in CLAIMS.values() for statement in claim.proof):
        vars(statement).pop("system", None)


@pytest.fixture
def plant(monkeypatch):
    def edit(place, old, new):
        function = resolve_name(place)
        function = inspect.unwrap(getattr(function, "fget", function))
        source, made = textwrap.dedent(inspect.getsource(function)), {}
        assert old in source
        exec(source[source.index("def ") :].replace(old, new), dict(function.__globals__), made)
        monkeypatch.setattr(function, "__code__", made[function.__name__].__code__)

    monkeypatch.setattr(proving, "_proofs", WeakKeyDictionary())
    forget()
    yield edit
    monkeypatch.undo()
    forget()


@pytest.mark.parametrize("error", PLANTED)
def test_a_planted_error_turns_verify_red(error, plant):
    *edit, name = PLANTED[error]
    plant(*edit)
    needs_no_instance = name in ("theorem-1", "equal-bounds-size")
    (result,) = results = pw.verify(name, count=2 if needs_no_instance else None)
    assert results.exit_status == (3 if result.verdict == "not-applicable" else 1), result
    assert result.verdict == "refuted" or needs_no_instance


def test_a_named_cost_with_the_wrong_sign(monkeypatch):
    (names,) = (table for table in vars(instance).values() if isinstance(table, dict) and "holding_cost" in table)
    monkeypatch.setitem(names, "holding_cost", {"r": 1})
    assert pw.verify("costs-as-printed")[0].verdict == "refuted"


@pytest.mark.parametrize(("kept", "status"), [(lambda s: [], 1), (lambda s: [replace(s, up_to=2)], 3)])
def test_a_proof_that_the_errata_record_cannot_be_dropped_or_shortened(kept, status):
    claim = CLAIMS["split-stock-bounds"]
    assert pw.verify(replace(claim, proof=tuple(kept(*claim.proof))), count=2).exit_status == status


@pytest.mark.parametrize(("name", "model"), [("theorem-3", "IP1"), ("p2-extended-formulation", "IP2")])
@pytest.mark.parametrize("period", [10, 24])
def test_a_network_that_lacks_one_needed_arc(name, model, period, monkeypatch):
    right = pw.network

    def network(instance, model):
        graph = right(instance, model)
        if period <= instance.T:
            tail, head, data = pw.find_path(graph, *pw.random_vertices(instance, model))[period - 1]
            twins = [key for key, each in graph[tail][head].items() if each["flows"] == data["flows"]]
            graph.remove_edges_from((tail, head, key) for key in twins)
        return graph

    monkeypatch.setattr(pw, "network", network)
    (result,) = results = pw.verify(name, proofs=False)
    assert (results.exit_status, result.verdict) == (1, "refuted")
    assert f"in period {period}" in result.counterexample.violation.why


def test_each_claim_on_polywhs_own_code_notices_an_error():
    own = {name for name, claim in CLAIMS.items() if claim.section in ("definitions", "encodings", "shortcuts")}
    assert own <= {"costs-as-printed", *(name for *_, name in PLANTED.values())}
