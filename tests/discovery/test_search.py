import random

import numpy as np
import pytest

from polywh.discovery.search.generic import Data
from polywh.discovery.search.patterns import Block, Datum, Pattern, Place, Term, letter
from polywh.discovery.search.scoring import Points, Runs, all_runs
from polywh.discovery.search.writing import row_of
from polywh.model.period_model import PeriodModel
from polywh.rows.folded import FoldedRow, excess, value_at
from polywh.rows.printing import written

MODEL = PeriodModel(
    continuous=["x", "s"],
    binary=["w"],
    parameters=["d"],
    constants=["U", "V"],
    given=["V <= U"],
    start={"s": "V"},
    rows=["s[t] = s[t-1] + x[t] - d[t]", "x[t] <= U*w[t]"],
    data={"d": [2, 7, 3, 5, 4], "U": 9, "V": 4},
)


def random_pattern(rng):
    own, k, last = Place("t"), Place("k"), Place("l")
    data = [Datum(), Datum("U"), Datum("U*V"), Datum("d", own, last), Datum("d", k, own), Datum("d", own, own)]
    slots = [("x", own), ("w", own), ("s", own), ("s", own.shifted(-1)), ("", Place())]
    terms = [Term(*rng.choice(slots), rng.choice(data)) for _ in range(4)]

    def some(terms):
        return letter((term, rng.choice((-2, -1, 1))) for term in rng.sample(terms, rng.randint(0, 2)))

    change = [(Term("s", own), 1), (Term("s", own.shifted(-1)), -1)] * (rng.random() < 0.3)
    blocks = [
        Block((), rng.random() < 0.6).joined(letter([*some(terms), *change]) for _ in range(rng.randint(1, 4)))
        for _ in range(rng.randint(1, 3))
    ]
    ends = letter([(Term("x", last), 1), *some([Term("s", k.shifted(-1)), Term("w", k.shifted(-1)), Term()])])
    span = rng.choice((0, 0, 3))
    return Pattern(ends, tuple(blocks), rng.random() < 0.4, not span and rng.random() < 0.2, span).spliced(0, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_printed_row_has_the_patterns_worst_member(seed):
    rng = random.Random(seed)
    for _ in range(40):
        model, pattern = MODEL.with_data(T=rng.randint(1, 5)), random_pattern(rng)
        point = {name: rng.randint(0, 9) for name in model.meanings}
        points = Points([(model.symbols, np.array([[1.0, *point.values()]]))])
        values = Runs(points, all_runs(points)).worst(pattern)
        if not np.isfinite(values).any():
            continue
        rows = [row for _, row in model.expand(written(row_of(pattern, model)))]
        exact = [r.excess_at(point) if isinstance(r, FoldedRow) else value_at(excess(r), point) for r in rows]
        assert max(exact) == values[np.isfinite(values)].max(), written(row_of(pattern, model))


def test_generic_data_show_their_formulas():
    model, read = next(Data(MODEL).generic(5, constants=True))
    d, U, V = (model.data[name] for name in ("d", "U", "V"))
    assert read(d[1] + d[2] - 2 * U + 1000) == {("d", 2): 1, ("d", 3): 1, ("U", 0): -2, ("", 0): 1000}
    assert read(U * (U - V)) == {("U*U", 0): 1, ("U*V", 0): -1}
    assert read(d[0] / d[1]) is None and read(d[0] * d[1]) is None


def test_generic_constants_keep_their_ties_and_zeros():
    tied, _ = next(Data(MODEL.with_data(V=9)).generic(2, constants=True))
    empty, _ = next(Data(MODEL.with_data(V=0)).generic(2, constants=True))
    assert tied.data["U"] == tied.data["V"] != 9 and empty.data["V"] == 0
