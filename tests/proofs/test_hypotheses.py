"""A result states all that it rests on, and a premise that no run meets proves nothing."""

import json

import pytest

import polywh as pw
from polywh.proofs.facts import FACTS
from polywh.proofs.prover import decide
from polywh.reports.proofs import proofs_latex


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


def decided(function, **options):
    return decide(pw.statement(function, **{"model": "P1"} | options))


def unsold(t, start):
    return t.keep("unsold", t.recall("unsold", start) & (t.z == 0))


WAYS = {
    "implies": lambda t, premise, rest: premise.implies(rest),
    "or": lambda t, premise, rest: ~premise | rest,
    "or, turned": lambda t, premise, rest: rest | ~premise,
    "not and": lambda t, premise, rest: ~(premise & ~rest),
    "any_of": lambda t, premise, rest: pw.any_of([t.x > t.Ux, ~premise, rest]),
    "cases": lambda t, premise, rest: pw.cases(premise, rest, True),
    "amounts": lambda t, premise, rest: pw.cases(premise, pw.cases(rest, 0, t.s + 1), 0) <= 0,
    "beside a truth": lambda t, premise, rest: (t.x <= t.Ux) & premise.implies(rest),
    "always": lambda t, premise, rest: t.always("fine", premise.implies(rest)),
    "recalled": lambda t, premise, rest: [t.always("fine", premise.implies(rest)), t.recall("fine", True)][1],
    "nested": lambda t, premise, rest: (t.x > 0).implies(premise.implies(rest)),
}


@pytest.mark.parametrize("way", [way if way in ("implies", "or") else slow(way) for way in WAYS])
def test_a_premise_that_no_run_meets_is_no_proof(way):
    slip = decided(lambda t: WAYS[way](t, unsold(t, False), t.s > t.s0 + 1), up_to=3)
    assert (slip.verdict, slip.horizon) == ("undecided", None) and "unsold starts as false" in slip.reason


@pytest.mark.parametrize("way", ["implies", *map(slow, ["cases", "always", "recalled", "nested"])])
def test_a_premise_that_a_run_meets_is_fine(way):
    assert decided(lambda t: WAYS[way](t, unsold(t, True), t.s >= t.s0)).horizon == "all"


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        (lambda t: (t.w == 0).implies((t.x > 0).implies(t.s < 0)), "undecided"),
        (lambda t: (t.Ly > 0).implies(t.s < 0), "undecided"),
        (lambda t: t.assume_at_end(t.w == 1) or (t.w == 0).implies(t.s < 0), "undecided"),
        (lambda t: (t.total("n", 1) >= 12).implies(t.x <= t.Ux), "proved"),
        (lambda t: (t.x == 0) | (t.w == 1), "proved"),
    ],
)
@pytest.mark.slow
def test_premises_are_met_together_with_all_that_surrounds_them(function, verdict):
    assert decided(function).verdict == verdict


@pytest.mark.parametrize(
    ("assume", "horizon", "remark"),
    [
        (lambda t, n: t.assume(n <= 1), 1, "only T = 1 can meet them"),
        slow(lambda t, n: t.assume(n <= 11), 11, "only T <= 11 can meet them"),
        slow(lambda t, n: t.assume_at_end(n == 3), 3, "only T = 3 can meet them"),
        slow(lambda t, n: t.assume_at_end(n != 2), "all", "for T = 1, 3, 4, 5, 6, 7, 8; others were not checked"),
        (lambda t, n: t.assume_at_end(~t.recall("new", True)) or t.keep("new", False), "all", "only for T >= 2"),
    ],
)
def test_the_horizons_at_which_the_hypotheses_can_be_met(assume, horizon, remark):
    proof = decided(lambda t: [assume(t, t.total("n", 1)), t.x <= t.Ux][1])
    assert (proof.verdict, proof.horizon) == ("proved", horizon) and remark in proof.hypotheses


def test_assumptions_and_facts_stand_in_every_form_of_a_result():
    @pw.claim("no-sales", proof=pw.statement(lambda t: t.assume(t.y == 0) or t.s >= t.s0, trusts="hull-of-vertices"))
    def claim(instance):
        return True

    results = pw.prove(claim)
    certificate = json.loads(json.dumps(pw.certificate(results)))
    forms = repr(results[0]), results[0].to_json(), proofs_latex(results), certificate, pw.recheck(certificate, [claim])
    assert all("y = 0 in every period" in str(each) and "hull-of-vertices" in str(each) for each in forms)
    certificate["claims"][0]["statements"][0]["trusts"] = []
    assert pw.recheck(certificate, [claim]).verdict == "invalid"


def test_is_vertex_names_its_facts():
    proof = decided(lambda t: t.is_vertex().implies(t.s >= 0), model="P0")
    assert proof.trusts == ["vertex-by-tight-rows", "slices-are-faces"] and FACTS["slices-are-faces"] in repr(proof)
    with pytest.raises(pw.InputError, match="did you mean 'flow-decomposition'"):
        pw.statement("x <= Ux", trusts="flow decomposition")


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        (lambda t: {"U": t.U - 1}, "refuted"),
        (lambda t: {"U": 2 * t.U}, "proved"),
        (lambda t: {"s0": t.s0 + 1}, "refuted"),
        (lambda t: {"s0": t.s0}, "proved"),
    ],
)
def test_no_keyword_of_satisfies_is_ignored(changes, verdict):
    assert decided(lambda t: t.satisfies("P1", **changes(t)), bounds="equal").verdict == verdict


@pytest.mark.parametrize(
    "slip",
    [
        lambda t: (each <= 0 for each in (t.x, t.y)),
        lambda t: [t.x <= 0],
        lambda t: t.assume([t.x < 0]) or True,
        lambda t: t.always("a", iter([])),
        lambda t: pw.all_of([[t.x <= 0]]),
        lambda t: (t.x > 0).implies([False]),
        lambda t: None,
    ],
)
def test_a_generator_or_a_list_is_no_condition(slip):
    with pytest.raises(TypeError, match="expected a condition"):
        decided(slip)


def test_a_given_says_which_periods_it_covers():
    assert pw.prove_row("sum(x) <= sum(y)", given="s = s0").hypotheses.endswith("s = s0 in every period")


def test_steady_bounds_say_that_the_lower_ones_are_steady():
    assert "any steady lower bounds" in pw.prove_row("Lx1*w3 <= x3", "P4", bounds="steady").hypotheses


def test_losses_are_numbers_of_the_statement():
    losses = {"charge_efficiency": "3/4", "discharge_efficiency": "2/3"}
    tight = decide(pw.statement("sum(y) <= 2/3*s0 + 1/2*before(x)", **losses))
    assert tight.horizon == "all" and "charge_efficiency = 3/4, discharge_efficiency = 2/3" in tight.hypotheses
    assert decide(pw.statement("sum(y) <= 2/3*s0 + 0.49*before(x)", **losses)).counterexample.instance.has_losses


def test_a_huge_size_limit_overflows_no_solver(polywh):
    assert polywh("prove", "--row", "y <= Uy*z", "--max-size", "1e21").status == 0
