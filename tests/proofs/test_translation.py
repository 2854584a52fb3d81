"""Random rows and models: the chain, the written-out run and the expansion must agree on random data and points."""

import random
from fractions import Fraction

import pytest

import polywh as pw
from polywh.model.period_model import PeriodModel
from polywh.proofs.obligations import Query
from polywh.proofs.runs import Run, WrittenRun
from polywh.proofs.solvers import ask_z3
from polywh.rows.expanding import failure

DECLARED = {"continuous": ["x", "s"], "binary": ["y"], "parameters": ["d"], "constants": ["c", "s0"]}
DECLARED |= {"start": {"s": "s0 + 1", "y": 1}, "given": ["d >= 0", "c >= 0"]}
SLOW = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12)]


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
            return self.rng.choice([self.period(indices)] * 9 + [f"min({self.period(indices)}, T)"])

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
            lambda: f"({self.period(indices)} - {self.period(indices)})*{self.rng.choice(['c', '2'])}",
            lambda: f"(1/2)^({self.rng.choice([*indices, 'T'])} - {self.rng.choice([*indices, '0'])})*{inner()}",
        ]
        return self.rng.choice(branches if depth and self.rng.random() < 0.8 else leaves)()

    def row(self, depth=2, most=3):
        indices, ranges = [], []
        for index in "klm"[: self.rng.randint(0, most)]:
            plain = f"{index} in {self.rng.choice([*indices, '1'])}..T"
            ranges.append(self.rng.choice([plain, self.span(index, indices)]))
            indices.append(index)
        sides = [f"{self.term(indices, depth)} <= {self.term(indices, depth)} + {self.rng.randint(0, 4)}" for _ in "ab"]
        return self.rng.choice([*sides * 3, " or ".join(sides)]) + " for " * bool(ranges) + ", ".join(ranges)


def draw(rng, model, T):
    def number():
        return Fraction(rng.randint(0, 6), rng.choice([1, 1, 2]))

    instance = model.with_data(T=T, d=[number() for _ in range(T)], c=number(), s0=number())
    return instance, {n: rng.randint(0, 1) if v.is_indicator else number() for n, v in instance.meanings.items()}


def can_hold(formula):
    return (
        formula.value
        if formula.value is not None
        else {"sat": True, "unsat": False}[ask_z3(Query("", formula), 10**8)[0]]
    )


def systems(rng, make, count):
    """Those whose indices stay within the periods."""
    while count:
        try:
            yield make(Writer(rng)).system
            count -= 1
        except pw.InputError as error:
            assert any(word in str(error) for word in ("before period 1", "smaller", "not linear")), error


@pytest.mark.parametrize("seed", [0, *SLOW])
def test_the_chain_fails_on_just_the_points_that_break_the_row(seed):
    rng, model, seen = random.Random(seed), PeriodModel(**DECLARED, rows=[]), []
    for system in systems(rng, lambda writer: pw.statement(writer.row(), model=model), 150 if seed else 30):
        for T in range(system.first_T, system.first_T + 4):
            instance, point = draw(rng, model, T)
            fails = failure(system.row, instance.symbols.at(point)) is not None
            values = system.setting.values_of(instance, point)
            assert WrittenRun(system, T).conclusion.at(values).value is not fails, system.row.text
            if not system.gap:
                run = Run(system, T, values)
                assert can_hold(run.hypotheses) and can_hold(run.failing.condition) == fails, (system.row.text, T)
                seen.append(fails)
    assert min(seen.count(True), seen.count(False)) > 15


@pytest.mark.parametrize("seed", [0, *SLOW])
def test_the_steps_of_a_random_model_allow_just_the_points_of_its_formulation(seed):
    def make(writer):
        return pw.statement("0 <= 1", model=PeriodModel(**DECLARED, rows=[writer.row(most=2)]))

    rng, seen = random.Random(seed), []
    for system in systems(rng, make, 150 if seed else 30):
        for T in range(system.first_T, system.first_T + 4):
            instance, point = draw(rng, system.setting.model, T)
            if (values := system.setting.values_of(instance, point)) is None:
                continue
            is_plan = instance.violation(point) is None
            assert WrittenRun(system, T).hypotheses.at(values).value is is_plan, instance
            assert can_hold(Run(system, T, values).hypotheses) == (is_plan or bool(system.gap)), (instance, T)
            try:
                problem = instance.formulation()
            except pw.InputError:  # not convex, or an `or` without bounds
                continue
            if not (system.gap or problem.auxiliary):
                assert (problem.violation(point) is None) == is_plan
                seen.append(is_plan)
    assert min(seen.count(True), seen.count(False)) > 5
