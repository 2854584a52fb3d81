import json
import time

import numpy as np
import pytest

import polywh as pw
from polywh import Instance

CONJECTURE = '''
import polywh as pw
from polywh import variable as v

@pw.claim(given=lambda instance: instance.T >= 2)
def second_sale(instance):
    """The second sale is at most the initial stock."""
    print("looking")
    return pw.valid_for(instance, "IP1", v("y2") <= instance.s0 * v("z2"))

@pw.claim("broken")
def broken(instance):
    return 1 / 0
'''
ONE = Instance(T=1, Us=1)


@pytest.mark.parametrize(
    "check", [lambda i: 1 / 0, lambda i: None, lambda i: [False], lambda i: (x for x in [0]), lambda i: exit(0)]
)
def test_a_claim_that_raises_or_returns_no_answer_is_an_error(check):
    results = pw.verify(pw.claim("odd")(check), ONE)
    assert (results[0].verdict, results.exit_status) == ("error", 2)


@pytest.mark.parametrize("answer", [lambda: (False for _ in "x"), lambda: [False], lambda: "no", lambda: 1, list])
@pytest.mark.parametrize("place", ["result", "given", "for_all", "every"])
def test_only_a_truth_value_is_taken_for_true(place, answer):
    checks = {
        "result": lambda i: answer(),
        "for_all": lambda i: pw.for_all(pw.reference_vertices(i), lambda point: answer(), "It fails."),
        "every": lambda i: pw.every([True, answer()]),
    }
    given = (lambda i: answer()) if place == "given" else (lambda i: True)
    claim = pw.claim("odd", given=given)(checks.get(place, lambda i: True))
    for result in (pw.verify(claim)[0], pw.falsify(claim)):
        assert result.verdict == "error" and "must give True or False" in result.error
        assert ("all(...)" in result.error) == (not isinstance(answer(), str | int))


def test_numpys_truth_values_count_and_its_arrays_do_not():
    assert pw.every([np.all([True])]) is True and not pw.every([np.all([False])])
    for compare in (pw.at_most, pw.same_value):
        with pytest.raises(TypeError, match="all"):
            compare(np.array([1]), "one", np.array([1]), "other")
    with pytest.raises(TypeError, match="two numbers"):
        pw.at_most([1, 9], "the sales", [2, 0], "their bounds")


def test_a_limit_gives_undecided_even_when_other_instances_hold():
    results = pw.verify("theorem-1", [ONE, Instance(T=40, s0=1, Us=3)])
    assert (results[0].verdict, results[0].instances, results.exit_status) == ("undecided", 1, 3)


def test_a_claim_cannot_swallow_the_time_limit():
    def stubborn(instance):
        try:
            time.sleep(30)
        except Exception:
            return True

    with pw.limited(seconds=0.2):
        results = pw.verify(pw.claim(stubborn), ONE)
    assert results[0].verdict == "undecided" and "time limit" in results[0].reason


def test_infeasible_instances_are_counted_apart():
    (result,) = pw.verify("theorem-2", Instance(T=1, s0=5, Us=1, Uy=1))
    assert (result.verdict, result.instances, result.infeasible) == ("not-applicable", 0, 1)


def test_a_false_statement_must_be_refuted_by_its_suite_but_may_hold_on_a_users_instance():
    assert pw.verify(pw.claim("wrongly-recorded", counterexample=ONE)(lambda i: True), count=2).exit_status == 1
    assert pw.verify("lemma-4", Instance(T=3, Us=3)).exit_status == 0


def test_a_users_claim_through_verify_falsify_and_recheck(polywh, folder):
    (folder / "mine.py").write_text(CONJECTURE)
    checked = polywh("verify", "--claims", "mine.py", "--json")
    assert [entry["verdict"] for entry in checked.json["claims"]] == ["refuted", "error"]
    assert checked.status == 2 and "line 13: ZeroDivisionError" in checked.json["claims"][1]["error"]
    found = polywh("falsify", "second-sale", "--claims", "mine.py", "--json")
    assert found.status == 1
    (folder / "found.json").write_text(json.dumps(found.json["counterexample"]["instance"]))
    assert pw.read_instance("found.json") == Instance(Us=[1, 0], Ux=[1, 0], Uy=[0, 1])
    whole = polywh("recheck", found.json["certificate"], "--claims", "mine.py", "--json").json
    partial = polywh("recheck", found.json["certificate"], "--json").json
    assert whole["valid"] and not whole["unchecked"] and partial["verdict"] == "undecided"
    assert (
        polywh("falsify", "second-sale", "--claims", "mine.py", "--json").json["certificate"]
        != found.json["certificate"]
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(:", "line 1: SyntaxError"),
        ("x = 1", "no claim found"),
        ("\nimport nothing_here", "line 2: ModuleNotFoundError"),
    ],
)
def test_a_bad_claims_file(polywh, folder, source, message):
    (folder / "bad.py").write_text(source)
    run = polywh("verify", "--claims", "bad.py")
    assert run.status == 2 and f"bad.py: {message}" in run.err


def test_a_box_is_exhaustive_and_ends():
    box = [pw.generate("box", index, max_T=1) for index in range(82)]
    assert box[-1] is None and len({(i.s0, i.Us, i.Ux, i.Uy) for i in box[:-1]}) == 81
    result = pw.falsify("theorem-1", generators=["box"], max_T=1, budget=100)
    assert result.verdict == "holds" and result.instances + result.infeasible == 81
