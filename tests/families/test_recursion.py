"""The recursion over a row's indices, against the row's expansion."""

import random
from fractions import Fraction

import pytest

from polywh.errors import InputError
from polywh.families.whole import with_families
from polywh.families.written import FamilyText, family_of
from polywh.model.formulations import Formulation
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.folded import FoldedRow, excess, value_at
from polywh.rows.linear import Equation

MODEL = PeriodModel(
    continuous=["x", "y"],
    parameters=["d"],
    constants=["c"],
    free=["y"],
    start={"x": 2, "y": -1},
    rows=[],
    data={"c": 2},
)
BLOCKS = (
    "sum(max(x[u] - y[u], 0) for u in i..j) + sum(max(y[u], x[u-1]) - 2 for u in j+1..k) "
    "<= sum(min(x[u], 3*y[u]) for u in k+1..l) + x[i-1] + y[l] for i in 1..T, j in i..T, k in j..T, l in k..T"
)
LOOKING_AHEAD = (
    "sum(max(x[u] - sum(d[v] for v in u..l)*y[u], 0) for u in k..j) + sum(x[u] for u in j+1..l) <= y[k] + x[l] "
    "for k in 1..T, j in k..T, l in j..T"
)
ROWS = [
    BLOCKS,
    LOOKING_AHEAD,
    "x[t] <= min(y[t-1], 3, d[t])",
    "x[t] - y[t] = x[t-1]",
    "0 <= y[t] <= d[t]",
    "sum(abs(x - y)) <= 9",
    "x[t] + sum(y) <= 4",
    "c*(sum(x[u] for u in i+1..j) - (j - i)*d[l]) <= y[l] for l in 1..T, i in 0..l-1, j in i+1..l",
    "sum(x[u] for u in max(1, l-3)..l) <= 2*y[k] for k in 1..T-1, l in k+1..min(k+2, T)",
    "sum(x[u] - y[u] for u in k+2..l-1) <= y[k] for k in 1..T, l in 1..T",
    "sum(x[u+1] - 3 for u in k..l) <= y[l+1] for k in 1..T, l in k..T-1",
    "sum(sum(max(x[u], y[v]) for v in u..l) for u in k..l)/2 <= 7 for l in 1..T, k in 1..l",
    "sum(x[u] - y[v] for u in k..l, v in 1..k) <= 1 for k in 1..T, l in k..T",
    "max(sum(max(x[u] - 2, y[u]) for u in 1..k), x[k]) <= 3 + y[2*k] for k in 1..T, l in 2*k..min(2*k, T)",
    "x[t] <= y[T] for t in 3..min(3, T)",
    "sum(x[u] - y[u] for u in k..T) <= min(x[k] + 1, x[k]) for k in 1..T",
]


def random_row(rng):
    indices, ranges = [], []
    for index in "ijkl"[: rng.randint(1, 4)]:
        first = rng.choice(["1", "2", *indices, *(f"{i}+1" for i in indices), *(f"max(1, {i}-2)" for i in indices)])
        last = rng.choice(["T", "T", "T-1", *indices, *(f"min(T, {i}+1)" for i in indices)])
        ranges.append(f"{index} in {first}..{last}")
        indices.append(index)

    def term():
        a, b, c = (rng.choice([*indices, "1", "T"]) for _ in range(3))
        body = rng.choice(["x[u] - 2", "max(y[u], x[u-1] - 3)", "-min(x[u], d[u]*y[u])", f"max(0, y[u] - d[{c}])"])
        first, last = a + rng.choice(["", "+1", "+2"]), b + rng.choice(["", "-1", "-2"])
        return rng.choice([f"sum({body} for u in {first}..{last})"] * 2 + [f"y[{a}-1]", f"-d[{a}]*x[{b}]"])

    return f"{' + '.join(term() for _ in range(rng.randint(1, 4)))} <= 1 for {', '.join(ranges)}"


def random_rows(quick, slow):
    rows = {seed: random_row(random.Random(seed)) for seed in (*quick, *slow)}
    return [pytest.param(text, id=str(seed), marks=[pytest.mark.slow] * (seed in slow)) for seed, text in rows.items()]


def model_at(T):
    return MODEL.with_data(d=[1 + 3 * t % 5 for t in range(T)])


def expanded(model, text):
    rows = [row for _, row in model.expand(text)]
    return [row for row in rows if isinstance(row, FoldedRow)] + [
        FoldedRow(excess(half)) for row in rows if not isinstance(row, FoldedRow) for half in row.halves()
    ]


def whole(model, *texts):
    return with_families(Formulation(tuple(model.meanings), {}), [family_of(FamilyText(t))(model) for t in texts])


def random_point(model, rng):
    return {name: Fraction(rng.randint(-6, 9), 2) for name in model.meanings}


@pytest.mark.parametrize("text", ROWS + random_rows(range(5), range(5, 120)))
def test_the_worst_member_is_that_of_the_expansion(text):
    rng = random.Random(text)
    for T in (1, 2, 4):
        model = model_at(T)
        rows, family = expanded(model, text), family_of(FamilyText(text))(model)
        for _ in range(2):
            point, other = random_point(model, rng), random_point(model, rng)
            found = [member.linear for member in family.violated(point)]
            worst = max([0, *(row.excess_at(point) for row in rows)])
            assert max([0, *(value_at(each, point) for each in found)]) == worst
            assert all(value_at(each, other) <= max(row.excess_at(other) for row in rows) for each in found)


@pytest.mark.parametrize("text", ROWS[2:8] + random_rows(range(2), range(2, 40)))
def test_the_auxiliary_variables_project_to_the_members(text):
    """Along a line through a random point, the rows leave the same segment as the members."""
    model, rng = model_at(4), random.Random(text)
    problem, members = whole(model, text), [member for row in expanded(model, text) for member in row.members()]
    for _ in range(2):
        first, second = random_point(model, rng), random_point(model, rng)
        line = [Equation({name: 1, "step": first[name] - second[name]}, first[name]) for name in first]

        def ends(names, rows, line=line):
            system = Polyhedron(["step", *names], [*rows, *line]).system
            return system.point and [system.maximum([sign] + [0] * len(names)) for sign in (1, -1)]

        assert ends(problem.variables, problem.rows.values()) == ends(model.meanings, set(members))


def size(T, *texts):
    problem = whole(model_at(T), *texts)
    return len(problem.auxiliary), sum(len(row.coefficients) for row in problem.rows.values())


@pytest.mark.slow
def test_blocks_take_linear_space_and_a_look_ahead_quadratic():
    for text, growth in ((BLOCKS, 2.3), (LOOKING_AHEAD, 4.6)):
        assert all(long <= growth * short for short, long in zip(size(10, text), size(20, text)))


def test_a_maximum_gets_one_variable_however_it_is_written():
    rows = "sum(max(x[u] - 2*y[u], 0) for u in 1..T) <= 5", "sum(min(3*x[u], 6*y[u]) for u in 1..T) >= y[1]"
    assert size(12, *rows)[0] == size(12, rows[0])[0] == 12
    assert size(12, "x[t] <= min(y[t], 3)")[0] == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("min(x[t], y[t]) <= 1", "choice between rows"),
        ("x[t] <= 0 or y[t] <= 0", "no `or`"),
        ("x[t] < 1", "<=, >= or ="),
        ("x[t]*y[t] <= 1", "not linear"),
        ("sum(x[u+1] for u in k..l) <= 1 for k in 1..T, l in k..T", "beyond T = 3"),
    ],
)
def test_what_is_no_family_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        whole(model_at(3), text)
