"""Certificates that rest on value functions, and forgeries at a horizon where no vertices can be listed."""

import copy
import json
import random
from fractions import Fraction

import pytest
from helpers import MODELS, seeded, small_enough

import polywh as pw
from experiments.samples import hourly_prices, sample
from polywh.certificates import bounds
from polywh.certificates.findings import InvalidError
from polywh.model.models import as_model
from polywh.reference import pieces

LONG = sample("steady", 30)
PRICED = LONG.replace(price=hourly_prices(30), buy_fixed_cost=20, charge_efficiency=0.9)
IDLE = {name: 2 * (name[0] == "s") for name in pw.variable_names(LONG, "IP1")}
OUTSIDE = IDLE | {"y1": 2, "z1": "2/5"} | {f"s{t}": 0 for t in range(1, 31)}
NEW_FIELDS = ("value_functions", "maximum", "maximizer", "facet", "dimension")


@pw.claim
def never_buys(instance):
    best = pw.maximize(instance, "IP1", {"x30": 1})
    return pw.Violation("It buys.", best.point, pw.variable("x30") <= 0, "IP1")


@pytest.fixture(scope="module")
def made():
    results = {
        "facet": pw.examine(LONG, "y2 <= x1 + s0*z2"),
        "violated": pw.examine(LONG, "y30 <= 4*z30"),
        "cut": pw.separate(LONG, OUTSIDE),
        "inside": pw.separate(LONG, IDLE | {"w9": "1/3"}),
        "optimum": pw.solve(PRICED, "IP2"),
        "infeasible": pw.solve(LONG.replace(Ls=[0] * 19 + [7] + [0] * 10, Ux=[1] * 4 + [0] * 26)),
        "counterexample": pw.verify(never_buys, LONG)[0],
    }
    found = {name: json.loads(json.dumps(pw.certificate(result))) for name, result in results.items()}
    head = {key: found["cut"][key] for key in ("format", "format_version", "instance", "model")}
    witness = {key: found["cut"][key] for key in ("point", "inequality")}
    found["difference"] = head | {"kind": "comparison", "against": "relaxation", "witness": witness}
    found["projection"] = head | {"kind": "projection", "vertices": [], "rows": []}
    return found


def stripped(certificate):
    """As the first release wrote it: `recheck` has to compute the functions."""
    return {key: value for key, value in certificate.items() if key not in NEW_FIELDS}


@pytest.mark.parametrize(
    "name", ["facet", "violated", "cut", "inside", "optimum", "infeasible", "counterexample", "difference"]
)
def test_an_honest_certificate_is_confirmed_whole(made, name):
    for certificate in (made[name], stripped(made[name])):
        result = pw.recheck(certificate, [never_buys])
        assert (result.exit_status, result.unchecked) == (0, ())


def lower_point(certificate):
    certificate["points"].pop()
    certificate.update(face_dimension=certificate["face_dimension"] - 1, facet=False)


def idle_plan(certificate):
    certificate.update(dict.fromkeys("xywz", ["0"] * 30), s=["2"] * 30, objective="0")


def unpriced(certificate):
    """A true certificate of the idle plan's optimality, but for other prices."""
    idle_plan(certificate)
    certificate["value_functions"] = pw.certificate(pw.solve(PRICED.replace(price=0), "IP2"))["value_functions"]


FORGERIES = [
    ("facet", lambda c: c["inequality"]["coefficients"].update(x30="1"), "tight|valid|misses"),
    (
        "facet",
        lambda c: c.update(inequality={"coefficients": {}, "rhs": "-1"}, points=[], face_dimension=-1),
        "valid|misses",
    ),
    ("facet", lambda c: c.update(points=[], face_dimension=-1, facet=False), "never tight"),
    ("facet", lambda c: c["instance"].update(s0="3"), "valid|misses"),
    ("facet", lower_point, "higher dimension"),
    ("violated", lambda c: c.update(valid=True, points=[], face_dimension=-1), "not shown valid"),
    (
        "cut",
        lambda c: c.update(inequality={"coefficients": {}, "rhs": "-1"}, points=[], face_dimension=-1),
        "valid|misses",
    ),
    ("cut", lambda c: c["inequality"].update(rhs="-1/1000000"), "not shown valid"),
    ("cut", lambda c: c["inequality"]["coefficients"].update(q1="1"), "lacks"),
    ("inside", lambda c: c["point"].update(w9="1/2"), "not the point"),
    ("optimum", idle_plan, "a plan may earn"),
    ("optimum", unpriced, "a plan may earn|misses"),
    ("optimum", lambda c: c.update(objective="99999"), "the plan earns"),
    ("optimum", lambda c: c["s"].pop(), "each period"),
    ("optimum", lambda c: c.update(w=["0"] * 30), "violates"),
    ("optimum", lambda c: c.update(status="feasible", bound="1"), "a plan may earn"),
    ("optimum", lambda c: c.update(status="infeasible", objective=None, impossible_period=30), "go on|misses"),
    ("infeasible", lambda c: c.update(impossible_period=19), "go on"),
    ("infeasible", lambda c: c["instance"].update(s0="3"), "go on|misses"),
    ("counterexample", lambda c: c["point"].update(w30="0"), "violates"),
    ("counterexample", lambda c: c["inequality"].update(rhs="-1"), "another witness"),
    ("difference", lambda c: c["witness"]["inequality"].update(rhs="-1"), "not shown valid"),
    ("difference", lambda c: c["witness"]["point"].update(s30="1"), "neither"),
    (
        "difference",
        lambda c: c.update(witness=None, against=[{"coefficients": {"x30": 1}, "rhs": 2, "equation": False}]),
        "valid",
    ),
    ("projection", lambda c: None, "no preimage"),
    ("projection", lambda c: c["vertices"].append({"point": IDLE, "arcs": []}), "no preimage"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_a_forgery_is_rejected_for_its_fault(made, name, forge, reason):
    forged = copy.deepcopy(made[name])
    forge(forged)
    for certificate in (forged, stripped(forged)):
        result = pw.recheck(certificate, [never_buys])
        assert result.exit_status == 1 and any(word in result.failure for word in reason.split("|"))


@pytest.mark.parametrize(
    "forge",
    [
        lambda c: c.update(maximum="2"),
        lambda c: c.update(maximum=None),
        lambda c: c.update(maximum="0", maximizer=IDLE),
        lambda c: c["value_functions"].update(unit="2"),
        lambda c: c["value_functions"].update(worth="-1"),
        lambda c: c["value_functions"]["periods"].pop(),
        lambda c: c["value_functions"]["periods"][9][-1].clear(),
        lambda c: c["value_functions"]["periods"][9][-1].insert(0, "0 0.5 0 0"),
    ],
)
def test_a_forged_best_right_side_is_rejected(made, forge):
    forged = copy.deepcopy(made["violated"])
    forge(forged)
    assert pw.recheck(forged).exit_status == 1


def test_an_equality_that_is_too_large_to_check_is_undecided(made):
    result = pw.recheck(made["difference"] | {"witness": None, "against": []})
    assert result.exit_status == 3 and not result and "vertices" in result.unchecked[0]


@pytest.mark.parametrize("model", MODELS)
def test_the_checker_accepts_the_true_functions_and_none_that_is_lower(model):
    rng, model, lowered = random.Random(0), as_model(model), 0
    for instance in seeded("mixed", 40, 5):
        weights = {name: Fraction(rng.randint(-4, 4), 2) for name in pw.variable_names(instance, model)}
        stored = bounds.stored_functions(instance, model, weights)
        found = bounds.checked_bound(instance, model, weights, stored).value
        assert found == pw.maximize(instance, model, weights).objective
        if small_enough(instance, model):
            sums = [sum(weights[name] * p[name] for name in p) for p in pw.reference_vertices(instance, model)]
            assert found == max(sums, default=None)
        for function in (functions[-1] for functions in stored["periods"] if functions[-1]):
            i = rng.randrange(len(function))
            honest, (a, b, slope, c) = function[i], map(int, function[i].split())
            for piece in [
                (a, b, slope, c - 1),
                (a + 1, b, slope, c),
                (a, b - 1, slope, c),
                (a, b, slope - 1, c + b - 1),
            ]:
                function[i], lowered = " ".join(map(str, piece)), lowered + 1
                with pytest.raises(InvalidError, match="misses"):
                    bounds.checked_bound(instance, model, weights, stored)
            function[i] = honest
    assert lowered > 100


def test_a_wrong_solver_confirms_nothing(made, monkeypatch):
    honest = pieces.moved
    monkeypatch.setattr(pieces, "moved", lambda *given: honest(*given[:-1], given[-1] - 1))
    monkeypatch.setattr("polywh.reference.passes.compile_after", 10**18)
    result = pw.recheck(stripped(made["optimum"]))
    assert result.exit_status == 3 and "bug" in result.unchecked[0]


def test_functions_that_are_too_many_to_store_are_computed_again(monkeypatch):
    monkeypatch.setattr(bounds, "MAX_STORED_PIECES", 10)
    certificate = pw.certificate(pw.solve(PRICED, "IP2"))
    assert certificate["value_functions"] is None and pw.recheck(certificate)


def test_the_optimum_of_a_long_convex_payoff_is_undecided():
    result = pw.recheck(pw.certificate(pw.solve(LONG.replace(payoff="(x - y)^2"))))
    assert result.exit_status == 3 and "feasible" in result.confirmed[0] and "no plan is better" in result.unchecked[0]
