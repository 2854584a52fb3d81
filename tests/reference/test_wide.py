import random
from fractions import Fraction
from itertools import product

import numba
import pytest
from helpers import MODELS, seeded

from experiments.samples import battery, hourly_prices
from polywh.reference import passes, tables
from polywh.reference.values import as_program, functions_by_period
from polywh.reference.wide import WideArray


def arithmetic(given, found):
    a, b = given
    found[0], found[1], found[2], found[3], found[4] = a + b, a - 1, -a, min(a, b), max(0, b)
    found[5], found[6] = a // b if b else 0, (a >> 64) * (b >> 63)
    found[7] = (a < b) + 2 * (a <= b) + 4 * (a == b) + 8 * (a != 1) + 16 * (a >= b) + 32 * (a > 0)


def test_the_arithmetic_is_pythons():
    rng, compiled = random.Random(0), numba.njit(arithmetic)
    sizes = [0, 1, 7, 2**63 - 1, 2**63, 2**64, 2**126 - 1, *(rng.getrandbits(bits) for bits in range(20, 126, 15))]
    for pair in product([*sizes, *(-size for size in sizes)], repeat=2):
        expected, found = [0] * 8, WideArray.blank((8,))
        arithmetic(pair, expected)
        compiled(WideArray.of(pair), found)
        assert found.integers() == expected


def computed(program, monkeypatch, compiled):
    monkeypatch.setattr(passes, "compile_after", 0 if compiled else 10**18)
    monkeypatch.setattr(passes, "SMALLEST_COMPILED", 0)
    blocks = list(passes.blocks(program))
    done = passes.Pass(iter(blocks))
    answer = list(functions_by_period(blocks)), done.bound, done.bound is None or done.traded()
    return answer, {block.numbers for block in blocks}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_128_bits_give_the_same_functions_and_plans(model, monkeypatch):
    used = set()
    for instance in seeded("mixed", 30, 6):
        program = as_program(instance.replace(charge_efficiency=0.948713, discharge_efficiency=0.971257), model)
        answer, numbers = computed(program, monkeypatch, compiled=True)
        assert answer == computed(program, monkeypatch, compiled=False)[0]
        used |= numbers
    assert tables.INT128 in used


def test_each_width_is_left_before_it_overflows(monkeypatch):
    """One odd cent keeps the factor from cancelling."""
    small, used = battery(hourly_prices(60)).replace(holding_cost=1), set()
    for bits in [*range(28, 50, 2), *range(92, 114, 2)]:
        scaled = {key: [value * 2**bits for value in getattr(small, key)] for key in "pcghr"}
        scaled["p"][0] += Fraction(1, 100)
        program = as_program(small.replace(**scaled), "IP2")
        answer, numbers = computed(program, monkeypatch, compiled=True)
        assert answer == computed(program, monkeypatch, compiled=False)[0]
        used |= numbers
    assert used == {tables.INT64, tables.INT128, tables.PYTHON}
