"""Proofs that families leave no facet out, and each step of them against plain enumeration."""

import random

import pytest
from known_hulls import KNOWN, LOTS, MACHINE

from polywh.discovery import completeness
from polywh.discovery.chains import plans, shares
from polywh.discovery.chains.automaton import Lag, OutOfReachError
from polywh.discovery.chains.marks import automaton_of
from polywh.discovery.completeness import prove_complete
from polywh.model.period_model import PeriodModel
from polywh.reference.integer_hulls import integer_hull
from polywh.rows.folded import FoldedRow
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved

SLOW = pytest.mark.slow
SHORT_RUNS = MACHINE.with_data(up=2, down=2)


def is_complete_at(model, rows, T):
    strong = model.replace(rows=[*(row.text for row in model.rows), *rows]).with_data(T=T).formulation()
    return strong.relaxation() <= integer_hull(model.with_data(T=T).formulation())


@pytest.mark.parametrize("name", ["up-down", *(pytest.param(name, marks=SLOW) for name in ("P1", "P2", "starts"))])
def test_known_hulls_are_proved_and_not_without_a_family(name):
    model, rows = KNOWN[name]
    assert prove_complete(model, rows).proved
    for dropped in rows:
        assert "z3 finds a point" in prove_complete(model, [row for row in rows if row != dropped]).reason


def test_a_proof_names_its_data_and_what_it_trusts():
    proof = prove_complete(SHORT_RUNS, [])
    assert (proof.proved, proof.hypotheses, proof.solvers) == (True, ("up = 2", "down = 2"), ("z3", "cvc5"))
    assert proof.trusts == ("flow-decomposition",)


@SLOW
def test_a_family_that_stops_early_or_starts_late_is_not_enough():
    model = PeriodModel(binary=["on"], start={"on": 0}, rows=["2*on[t] + 2*on[t-1] <= 3"])
    for periods, is_enough in (("2..T", True), ("3..T", False), ("1..T-1", False), ("1..min(9, T)", False)):
        assert prove_complete(model, [f"on[t] + on[t-1] <= 1 for t in {periods}"]).proved == is_enough


@SLOW
def test_rows_that_end_at_the_horizon_count():
    model = PeriodModel(binary=["on"], rows=["2*on[t] <= 2*on[t+1] + 1 for t in 1..T-1", "on[T] = 0"])
    assert prove_complete(model, ["sum(on) <= 0"]).proved
    assert not prove_complete(model, ["sum(on[u] for u in 2..T) <= 0"]).proved


def test_too_few_states_prove_nothing(monkeypatch):
    """The stock of these plans is never 0, though that of some vertices is."""
    letters = plans._letters
    monkeypatch.setattr(plans, "_letters", lambda model: {each for each in letters(model) if each[2]})
    assert "z3 finds a point" in prove_complete(*KNOWN["P1"]).reason


def test_facets_of_a_period_that_an_engine_loses_are_noticed(monkeypatch):
    class Forgetful(shares.Hull):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.rules = [rule for rule in self.rules if any(rule.floors) or rule.weight.constant >= 0]

    monkeypatch.setattr(shares, "Hull", Forgetful)
    assert "denies that the rules of a period describe" in prove_complete(SHORT_RUNS, []).reason


@SLOW
@pytest.mark.parametrize("method", ["lingering_shares", "all_shares"])
def test_each_way_to_share_tells_complete_rows_from_others(monkeypatch, method):
    for name in ("lingering_shares", "all_shares"):
        monkeypatch.setattr(completeness, name, getattr(shares, method))
    assert prove_complete(SHORT_RUNS, []).proved
    assert "z3 finds a point" in prove_complete(MACHINE, []).reason


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (LOTS, "d is not the same in every period"),
        (LOTS.with_data(d=2), "no finite automaton was found for 'make[t] <= sum"),
        (PeriodModel(continuous=["x"], rows=["x[t] >= 1"]), "unbounded"),
        (PeriodModel(binary=["on"], rows=["on[t] >= 2"]), "no plan"),
        (PeriodModel(continuous=["x"], start={"x": 1}, rows=["2*x[t] = x[t-1]"]), "no finite chain"),
    ],
)
def test_a_model_beyond_the_method_is_undecided(model, reason):
    proof = prove_complete(model, [])
    assert not proof.proved and reason in proof.reason


def random_row(rng):
    indices, ranges = [], []
    for index in "ijk"[: rng.randint(0, 3)]:
        first = rng.choice(["0", "1", "2", "max(1, T-1)", *indices, *(f"{i}+2" for i in indices)])
        ranges.append(f"{index} in {first}..{rng.choice(['T', 'T', 'T-1', *(f'min(T, {i}+1)' for i in indices)])}")
        indices.append(index)

    def term():
        a, b = (rng.choice([*indices * 2, "1", "T"]) for _ in range(2))
        body = rng.choice(["x[u] - 2", "max(y[u], x[u-1] - 3)", "-min(x[u-2], d[1]*y[u-1])", "max(0, y[u-1])", "1"])
        first, last = rng.choice([a, f"{a}+1", f"{a}+2", f"max(1, {a}-2)"]), b + rng.choice(["", "-1", "-2"])
        return rng.choice([f"sum({body} for u in {first}..{last})"] * 2 + [f"y[{a}-1]", f"-3*x[{b}]"])

    return f"{' + '.join(term() for _ in range(rng.randint(1, 3)))} <= 1" + f" for {', '.join(ranges)}" * bool(ranges)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 300), marks=SLOW)])
def test_the_heaviest_path_of_an_automaton_is_the_worst_member(seeds):
    model = PeriodModel(continuous=["x", "y"], parameters=["d"], start={"x": 2, "y": 5}, rows=[], data={"d": 3, "T": 1})
    checked = 0
    for rng in map(random.Random, seeds):
        text = random_row(rng)
        try:
            rows = automaton_of(resolved(parse_sentence(text), model.vocabulary), model.symbols)
        except OutOfReachError:
            continue
        checked += 1
        for T in (1, 2, 3, 6):
            point = {name: rng.randint(-9, 9) for name in model.with_data(T=T).meanings}

            def values(t, point=point, lags=rows.lags):
                return {Lag(name, ago): point.get(f"{name}{t - ago}", model.symbols.start[name]) for name, ago in lags}

            best = dict(sorted(rows.starts))
            for t in range(1, T + 1):
                best = rows.after(best, values(t))
            members = [row for _, row in model.with_data(T=T).expand(text)]
            worst = [row.excess_at(point) if isinstance(row, FoldedRow) else -row.slack(point) for row in members]
            assert max(rows.excesses(best, values(T + 1)), default=None) == max(worst, default=None), text
    assert checked > len(seeds) / 2


@SLOW
def test_what_is_proved_of_random_models_holds_at_short_horizons():
    verdicts = []
    for rng in map(random.Random, range(30)):
        weights = [[rng.randint(-2, 2) for _ in range(3)] for _ in range(rng.randint(1, 2))]
        rows = [f"{a}*b[t] + {b}*b[t-1] + {c}*b[t-2] <= {rng.randint(0, 2)}" for a, b, c in weights]
        model = PeriodModel(binary=["b"], start={"b": 0}, rows=rows)
        proof = prove_complete(model, [], effort=0.3)
        verdicts.append(proof.proved)
        if proof.proved:
            assert all(is_complete_at(model, [], T) for T in range(1, 7)), rows
    assert 5 < sum(verdicts) < 25
