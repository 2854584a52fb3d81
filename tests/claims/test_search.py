"""False conjectures that small instances hide."""

import importlib

import pytest

import polywh as pw
from polywh.claims import search
from polywh.claims.generators import RANDOM, interlocking, sharper


def partial_flows(instance, point, letter):
    bounds = getattr(instance, f"U{letter}")
    return [value for t, bound in enumerate(bounds, 1) if 0 < (value := point.exact[f"{letter}{t}"]) < bound]


def at_every_vertex(test):
    return lambda instance: pw.for_all(pw.vertices(instance), lambda point: test(instance, point), "It fails.")


def a_capacity_is_three_rates(instance):
    rates = [rate for rate in instance.Ux + instance.Uy if rate > 20]
    return any(
        U == a + b - c != 0 for U in instance.Us for a in rates for b in rates for c in rates if len({a, b, c, U}) == 4
    )


CONJECTURES = {  # each with the shortest horizon at which it fails
    "four partial purchases": (at_every_vertex(lambda i, p: len(partial_flows(i, p, "x")) <= 4), 5),
    "five partial sales": (at_every_vertex(lambda i, p: len(partial_flows(i, p, "y")) <= 5), 6),
    "no tiny purchase": (at_every_vertex(lambda i, p: not 0 < 100 * p["x1"] < i.Ux[0]), 1),
    "no tiny stock": (at_every_vertex(lambda i, p: not 0 < 10**5 * p["s1"] < i.Us[0]), 1),
    "few levels": (lambda i: max(map(len, pw.stock_levels(i))) <= 100, 3),
    "no coincidence": (lambda i: not a_capacity_is_three_rates(i), 2),
    "short horizons": (lambda i: sum(map(bool, i.Ux)) < 12, 12),
}


@pytest.mark.parametrize("name", CONJECTURES)
@pytest.mark.slow
def test_the_defaults_refute(name, monkeypatch):
    monkeypatch.setattr(search, "shrink", lambda claim, found: ())  # the search is what is tested here
    check, T = CONJECTURES[name]
    result = pw.falsify(pw.claim(name)(check))
    assert result.verdict == "refuted" and result.counterexample.instance.T >= T


COINCIDENCES = {
    "three purchases fill an empty store": lambda i: (
        i.s0 == 0 and len({0, *i.Ux[:3]}) == 4 and i.Us[2] == sum(i.Ux[:3]) and i.Us[1] >= sum(i.Ux[:2])
    ),
    "two purchases fill it, and one sale empties it": lambda i: (
        i.s0 == 0 < i.Ux[0] != i.Ux[1] > 0 and i.Us[1] == i.Ux[0] + i.Ux[1] == i.Uy[2]
    ),
    "it starts full, and two later sales empty it": lambda i: (
        i.s0 == i.Us[0] == i.Uy[1] + i.Uy[2] and 0 < i.Uy[1] != i.Uy[2] > 0
    ),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", COINCIDENCES)
def test_several_coincidences_are_drawn_at_once(name, seed, monkeypatch):
    monkeypatch.setattr(search, "shrink", lambda claim, found: ())
    never = pw.claim("never")(lambda i: i.T < 3 or not COINCIDENCES[name](i))
    assert pw.falsify(never, seed, max_T=3).verdict == "refuted"


def test_a_counterexample_with_extreme_ratios_is_shrunk():
    found = pw.falsify(pw.claim("tiny")(CONJECTURES["no tiny purchase"][0])).counterexample.instance
    assert (found.T, found.Us[0], found.Ux[0]) == (1, 1, 101)


def test_it_says_which_horizons_it_tried(polywh, folder):
    (folder / "own.py").write_text("import polywh as pw\n@pw.claim\ndef cheap(i): return ([True] * 6)[i.T - 1]")
    run = polywh("falsify", "cheap", "--claims", "own.py", "--budget", 180, "--json")
    assert (run.status, run.json["instances"], list(run.json["horizons"])) == (0, 180, list("123456"))
    text = polywh("falsify", "cheap", "--claims", "own.py", "--budget", 180).out
    assert "3 at T = 6" in text and "at T = 7 the claim raised an error" in text
    assert polywh("falsify", "cheap", "--claims", "own.py", "--max-T", 2, "--json").json["max_T"] == 2


def test_sharp_instances_keep_the_structure_of_the_scope():
    claim = pw.claim("equal", scope=pw.Scope("equal"))(lambda i: len({*i.Us, *i.Ux, *i.Uy}) == 1)
    result = pw.falsify(claim)
    assert (result.verdict, result.max_T) == ("holds", 24)


@pytest.mark.parametrize("name", [*sharper(list(RANDOM)), *interlocking(list(RANDOM))])
def test_each_sharp_generator_gives_feasible_instances_at_any_horizon(name):
    for T in (1, 2, 9):
        instances = [pw.generate(name, index, max_T=T, min_T=T) for index in range(40)]
        assert {each.T for each in instances} == {T}
        assert any(search.is_feasible(each, "IP4") for each in instances)


def test_a_slow_instance_ends_the_longer_horizons_but_never_an_import(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(search, "SECONDS_AN_INSTANCE", 0.05)
    (folder / "slow_to_load.py").write_text("import time\ntime.sleep(0.2)\n")

    def check(instance):
        if instance.T > 3:
            importlib.import_module("slow_to_load")
        while instance.T > 4:
            pass
        return True

    result = pw.falsify(pw.claim("slow")(check), budget=90)
    assert (result.verdict, result.instances, result.max_T) == ("holds", 90, 4)
    assert result.stopped.startswith("at T = 5 an instance takes over")
