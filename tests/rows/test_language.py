"""The parser, the printer and the expansion, against each other and against Python's own reading of a text."""

import random
import re
from fractions import Fraction

import pytest
from helpers import compiles, needs

import polywh as pw
from polywh.model.reading import warehouse_symbols
from polywh.rows import printing
from polywh.rows.expanding import failure, read_row, read_rows
from polywh.rows.folded import FoldedRow
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved
from polywh.rows.symbols import Symbols

STORE = pw.Instance(s0=3, Us=[7, 9, 6, 8], Ux=[4, 3, 5, 2], Uy=2)
SYMBOLS = warehouse_symbols(STORE, "P1")
RUNS = "sum(y[u] for u in k..l) <= s[k-1] + sum(x[u] for u in k..l-{}) for k in 1..T, l in k..T"


def random_data(rng, indices, depth):
    i = rng.choice(indices)
    leaves = [f"Us[{i}]", f"Ux[{i}]", "s0", "Uy", i, "T", str(rng.randint(1, 5))]
    if not depth:
        return rng.choice(leaves)
    a, b, fresh = random_data(rng, indices, depth - 1), random_data(rng, indices, depth - 1), f"i{len(indices)}"
    ahead = f"sum({random_data(rng, [*indices, fresh], 0)} for {fresh} in {i}..T)"
    return rng.choice([f"({a} - {b})", f"{a}*{b}", f"{a}/3", f"min({a}, {b})", f"(-{a})", f"({a})^2", ahead])


def random_convex(rng, indices, depth):
    i, fresh = rng.choice(indices), f"j{len(indices)}"
    linear = f"{random_data(rng, indices, 1)}*{rng.choice([f'x[{i}]', f's[{i}-1]', f'w[{i}]', 's[T]', 'y[2]'])}"
    if not depth:
        return linear
    a, b = random_convex(rng, indices, depth - 1), random_convex(rng, indices, depth - 1)
    run = f"sum({random_convex(rng, [*indices, fresh], depth - 1)} for {fresh} in {i}+1..min({i}+2, T))"
    return rng.choice([f"{a} + {b}", f"max({a}, {b})", f"{a} - min({linear}, 2)", f"abs({linear})", run])


def by_python(text, point, **indices):
    columns = {name: dict(enumerate(getattr(STORE, name), 1)) for name in ("Us", "Ux")}
    columns |= {name: {0: STORE.s0} | {t: point[f"{name}{t}"] for t in range(1, 5)} for name in "xysw"}
    code = (
        re.sub(r"in (\S+?)\.\.(min\(.*?\)|T)", r"in range(\1, \2 + 1)", text).replace("^", "**").replace("/3", "/three")
    )
    return eval(code, columns | indices | {"s0": STORE.s0, "Uy": 2, "T": 4, "three": Fraction(3)})


@pytest.mark.parametrize("seed", range(4))
def test_the_expansion_and_the_evaluation_agree_with_python(seed):
    rng = random.Random(seed)
    for _ in range(15):
        left, right = random_convex(rng, ["k", "l"], 2), random_data(rng, ["k", "l"], 2)
        text = f"{left} <= {right} for k in 1..T, l in k..T"
        point = {name: Fraction(rng.randint(0, 9), 2) for name in pw.variable_names(STORE, "P1")}
        rows, broken = read_rows(printing.written(parse_sentence(text)), SYMBOLS), []
        assert len(rows) == 10
        for indices, row in rows:
            expected = by_python(f"{left} - ({right})", point, **indices)
            assert (row.excess_at(point) if isinstance(row, FoldedRow) else -row.slack(point)) == expected, text
            broken += [indices] * (expected > 0)
        sentence = resolved(parse_sentence(text), SYMBOLS.vocabulary)
        assert failure(sentence, SYMBOLS.at(point)) == next(iter(broken), None)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("y2 <= x_1 + s_0*z2", "y[2] <= x[1] + s[0]*z[2]"),
        ("sum(y) <= s0 + before(x) - s", "sum(y[u] for u in 1..T) <= s0 + sum(x[u] for u in 1..T-1) - s[T]"),
        ("x1 <= 2^3", "x1 <= 8"),
        ("x1 <= 2**-1 + Uy", "x1 <= 5/2"),
        ("sum(x[a] for a in 1..2 for b in a..2) ≤ 1", "2x1 + x2 <= 1"),
    ],
)
def test_two_spellings_of_one_row(short, long):
    assert read_row(short, SYMBOLS) == read_row(long, SYMBOLS)


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("x[t] <= Uxx[t]", 9, "did you mean 'Ux'"),
        ("x[t+1] <= 1", 1, r"x\[t\+1\] is x\[5\] at t = 4, beyond T = 4"),
        ("y[t] <= x[t-1]", 9, "before period 1"),
        ("x[t] <= Us", 9, "needs an index"),
        ("x[k] <= 1", 3, "needs a range"),
        ("x[t/2] <= 1", 3, "whole number"),
        ("x[w1] <= 1", 3, "only data"),
        ("x1 <= y1*w1", 10, "product of two variables"),
        ("min(x1, y1) <= 2", 1, "choice between rows"),
        ("sum(x[t]) <= 1", 1, "no range for t"),
        ("x(1) <= 1", 1, "no function"),
        ("x[k] <= 1 for k in 1:T", 21, "unexpected ':'"),
        ("x[k] <= 1 for k in 1..T, k in 1..T", 26, "in use"),
        ("(x1 <= 1) + 1 <= 2", 2, "expected a number"),
        ("x1 <= 9^9^9", 7, "exponent"),
    ],
)
def test_an_error_points_at_its_place(text, column, cause):
    with pytest.raises(pw.InputError, match=f"{re.escape(repr(text))}, column {column}: .*{cause}"):
        read_rows(text, SYMBOLS)


@pytest.mark.parametrize(
    "text",
    [
        "x1 <= sum(u for u in 1..10^12)",
        "x1 <= k for k in 1..10^15",
        "x1 <= a for a in 1..999, b in a..999, c in b..999, d in 1..999",
    ],
)
def test_a_huge_expansion_is_refused_before_it_starts(text):
    with pw.limited(seconds=20), pytest.raises(pw.SizeLimitError, match="expands to"):
        read_rows(text, SYMBOLS)


def test_sums_of_data_ahead_take_linear_work():
    class Counted(tuple):
        reads = 0

        def __getitem__(self, position):
            Counted.reads += 1
            return super().__getitem__(position)

    symbols = Symbols(200, columns={"d": Counted(range(200))}, variables={"x": [f"x{t}" for t in range(1, 201)]})
    rows = read_rows("x[t] <= sum(d[u] for u in t..T)", symbols)
    assert [each.row.rhs for each in rows] == [sum(range(t, 200)) for t in range(200)] and Counted.reads == 200


def test_a_row_with_free_indices_is_examined_member_by_member():
    valid, wrong = (pw.examine(STORE, RUNS.format(lag)) for lag in (1, 2))
    assert valid.valid and valid.members == 10
    assert not wrong.valid and not wrong.inequality.holds_at(wrong.witness)
    assert pw.formulation(STORE, "P1").violation(wrong.witness) is None
    with pytest.raises(pw.InputError, match="stands for no row"):
        pw.examine(STORE, "x[k] <= 0 for k in 5..T")


def test_what_facets_prints_is_read_back():
    store = pw.Instance(s0=3, Us=[7], Ux=[5], Uy=[2])
    facets = pw.find_facets(store)
    printed = [*(fold.row for fold in facets.folded()), *pw.symbolic_facets(facets.where(["flow-cover"]))[:2]]
    assert all(pw.examine(store, str(row)).facet for row in printed)


@needs("pdflatex")
def test_the_latex_compiles(tmp_path):
    rng = random.Random(0)
    texts = [f"{random_convex(rng, ['k'], 2)} <= {random_data(rng, ['k'], 2)} for k in 1..T" for _ in range(12)]
    texts += ["x2[t] + Ux_2[t]*eta/a_b = 0 or not 2*3 != big_M_2^(t-1)"]
    body = [f"${printing.latex(parse_sentence(text))}$" for text in texts]
    assert compiles(tmp_path, "\n\n".join([*body, *(f"${pw.read_model(n).latex()}$" for n in ("battery", "ramping"))]))
