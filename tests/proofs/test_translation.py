"""Random rows and models: the chain, the written-out run and the expansion must agree on random data and points."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest

import polywh as pw
from polywh.proofs.expressions import Expressions
from polywh.proofs.obligations import Query
from polywh.proofs.prover import decide
from polywh.proofs.runs import Run, WrittenRun
from polywh.proofs.solvers import ask_z3
from polywh.proofs.terms import term
from polywh.rows.expanding import failure

DECLARED = {"continuous": ["x", "s"], "binary": ["y"], "parameters": ["d"], "constants": ["c", "s0", "b"]}
DECLARED |= {"start": {"s": "s0 + 1", "y": 1}, "free": ["b"]}
SHIFTED = ["{} in 0..T-1", "{} in 2..T+1", "{} in 0..T"]
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]


class Writer:
    """Texts in the whole language. Many have an index outside the periods, and are refused."""

    def __init__(self, rng):
        self.rng = rng

    def period(self, indices):
        anchor = self.rng.choice([*indices[-1:] * 4, *indices * 2, "T", "1", "2"])
        return anchor + self.rng.choice(["", "", "", "", "-1", "-1", "+1", "-2"])

    def span(self, index, indices):
        first, last = self.period(indices), self.period(indices)
        first = self.rng.choice([first, first, "1", f"max({first}, 1)", f"max({first}, {self.period(indices)})"])
        last = self.rng.choice([last, last, "T", f"min({last}, T)", f"min({last}, {self.period(indices)})"])
        return f"{index} in {first}..{last}"

    def term(self, indices, depth, data=False):
        def at():
            one, other = self.period(indices), self.period(indices)
            clamped = [
                f"min({one}, T)",
                f"max({one}, 1)",
                f"min({self.rng.randint(2, 4)}, {other})",
                f"max({one}, {other})",
            ]
            return self.rng.choice([one] * 12 + clamped)

        def inner(data=data):
            return self.term(indices, depth - 1, data)

        def summed():
            index = f"u{len(indices)}"
            return f"sum({self.term([*indices, index], depth - 1, data)} for {self.span(index, indices)})"

        leaves = [lambda: f"d[{at()}]", lambda: "c", lambda: "3/2"]
        leaves += [] if data else [lambda: f"{self.rng.choice('xssy')}[{at()}]"] * 6
        branches = [
            *[summed] * 6,
            lambda: f"({inner()} - {inner()})",
            lambda: f"{self.rng.choice(['min', 'max'])}({inner()}, {inner()})",
            lambda: f"{inner(True)}*{'2' if data else f'y[{at()}]'}",
            lambda: f"{inner(True)}*sum({'1' if data else 'y[v]'} for {self.span('v', indices)})",
            lambda: f"{inner(True)}*{'2' if data else f'max(y[{at()}] - y[{at()}], min(y[{at()}], 1/2))'}",
            lambda: f"({self.period(indices)} - {self.period(indices)})*{self.rng.choice(['c', '2'])}",
            lambda: f"(1/2)^({self.rng.choice([*indices, 'T'])} - {self.rng.choice([*indices, '0'])})*{inner()}",
        ]
        return self.rng.choice(branches if depth and self.rng.random() < 0.8 else leaves)()

    def row(self, depth=2, most=3):
        indices, ranges = [], []
        for index in "klm"[: self.rng.randint(0, most)]:
            plain = f"{index} in {self.rng.choice([*indices, '1'])}..T"
            ranges.append(self.rng.choice([plain, self.span(index, indices), self.rng.choice(SHIFTED).format(index)]))
            indices.append(index)
        sides = [f"{self.term(indices, depth)} - {self.term(indices, depth)} <= b" for _ in "12"]
        return self.rng.choice([*sides * 3, " or ".join(sides)]) + " for " * bool(ranges) + ", ".join(ranges)


def cases(rng, model, row, first_T):
    """Random data and points, each with the b at which the row just holds, and with one at which it just fails."""

    def number():
        return Fraction(rng.randint(0, 12), rng.choice([1, 1, 2]))

    for T in (first_T, first_T + rng.randint(1, 4)):
        instance = model.with_data(T=T, d=[number() for _ in range(T)], c=number(), s0=number(), b=0)
        point = {name: rng.randint(0, 1) if each.is_indicator else number() for name, each in instance.meanings.items()}
        symbols, sides = instance.symbols.at(point), getattr(row.condition, "parts", [row.condition])
        sizes = [min(symbols.number(side.left, at) for side in sides) for at in symbols.choices(row.ranges, {})]
        yield instance.with_data(b=max(sizes, default=-99)), point, True
        if sizes:
            yield instance.with_data(b=max(sizes) - Fraction(1, 1000)), point, False


def can_hold(formula):
    answer = ask_z3(Query("", formula), 10**8)[0] if formula.value is None else formula.value
    return {"sat": True, "unsat": False}.get(answer, answer)


def systems(rng, make, count):
    """Those whose indices stay within the periods."""
    while count:
        try:
            yield make(Writer(rng)).system
            count -= 1
        except pw.InputError as error:
            assert "before period 1" in str(error) or "not linear" in str(error), error


@pytest.mark.parametrize("seed", SEEDS)
def test_the_chain_fails_on_just_the_points_that_break_the_row(seed):
    rng, model, followed = random.Random(seed), pw.PeriodModel(**DECLARED, rows=[]), 0
    for system in systems(rng, lambda writer: pw.statement(writer.row(), model=model), 60 if seed else 15):
        for instance, point, holds in cases(rng, model, system.row, system.first_T):
            values = system.setting.values_of(instance, point)
            assert (failure(system.row, instance.symbols.at(point)) is None) == holds
            assert WrittenRun(system, instance.T).conclusion.at(values).value is holds, system.row.text
            if not system.gap:
                run, followed = Run(system, instance.T, values), followed + 1
                assert (can_hold(run.hypotheses), can_hold(run.failing.condition)) == (True, not holds), system.row.text
    assert followed > 30


@pytest.mark.parametrize("seed", SEEDS)
def test_the_steps_of_a_random_model_allow_just_the_points_of_its_formulation(seed):
    def make(writer):
        return pw.statement("0 <= 1", model=pw.PeriodModel(**DECLARED, rows=[writer.row(most=2)]))

    rng, compared = random.Random(100 + seed), 0
    for system in systems(rng, make, 60 if seed else 15):
        model = system.setting.model
        for instance, point, holds in cases(rng, model, model.rows[0], system.first_T):
            values = system.setting.values_of(instance, point)
            assert WrittenRun(system, instance.T).hypotheses.at(values).value is holds, model
            assert can_hold(Run(system, instance.T, values).hypotheses) == (holds or bool(system.gap)), model
            with suppress(pw.InputError):  # not convex, or an `or` without bounds
                if not (problem := instance.formulation()).auxiliary:
                    assert (problem.violation(point) is None) == holds
                    compared += not system.gap
    assert compared > 10


@pytest.mark.parametrize(
    ("row", "T"),
    [
        ("y[min(6, T)]*x[T] <= sum(1 for u in 6..T)", 1),
        ("y[min(6, T)]*x[1] <= sum(1 for u in 6..T) + sum(1 for u in T..4)", 5),
    ],
)
def test_a_product_is_not_lost_with_a_period_that_short_plans_lack(row, T):
    model = pw.PeriodModel(continuous=["x"], binary=["y"], rows=["x[t] <= 1"])
    proof = decide(pw.statement(row, model=model))
    assert (proof.verdict, proof.counterexample.instance.T) == ("refuted", T)


def test_a_chain_that_misreads_a_row_proves_nothing(monkeypatch):
    monkeypatch.setattr(Expressions, "summed", lambda *_: term(0))
    statement = pw.statement("sum(x[u] for u in 1..T) <= 2", model=pw.PeriodModel(continuous=["x"], rows=["x[t] <= 1"]))
    assert decide(statement).counterexample.instance.T == 3
    assert decide(statement, T=9).verdict == "undecided"


def test_a_chain_that_carries_nothing_is_decided():
    model = pw.PeriodModel(continuous=["x"], rows=["x[t] <= 1"])
    assert decide(pw.statement("x[T] <= 2", model=model)).horizon == "all"
    assert decide(pw.statement("2*x[T] <= 1", model=model)).verdict == "refuted"
