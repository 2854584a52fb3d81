from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polywh as pw
from polywh.rows.expanding import parse_row

NAMES = {name: pw.variable(name) for name in ("x1", "y1", "w1")} | {"U": 4}


@given(
    st.lists(st.fractions(-5, 5, max_denominator=4), min_size=4, max_size=4),
    st.sampled_from([pw.Inequality, pw.Equation]),
)
def test_a_printed_row_reads_back(numbers, kind):
    row = kind(dict(zip(NAMES, numbers[:3])), numbers[3])
    assert set(parse_row(str(row), NAMES).halves()) == set(row.halves())
    assert kind.from_json(row.to_json()) == row


@pytest.mark.parametrize(
    "text",
    ["x1 + y1/2 <= 3 + 4w1", "4*w1 + 3 ≥ x_1 + 0.5 y1", "x1 - U*w1 =< -(y1 − 6)/2", "x1 + 1/2 y1 <= min(3, U) + U w1"],
)
def test_ways_to_type_one_inequality(text):
    assert parse_row(text, NAMES) == pw.Inequality({"x1": 1, "y1": Fraction(1, 2), "w1": -4}, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x1*y1 <= 1", "not linear"),
        ("x1/0 <= 1", "division by zero"),
        ("0 <= x1 <= 1", "exactly one"),
        ("x1 < 1", "exactly one"),
        ("x2 <= 1", "did you mean 'x1'"),
        ("x1 + <= 1", "ends too early"),
        ("__import__('os') <= 1", "unexpected '_'"),
        ("(" * 5000 + "x1 <= 1", "nested too deeply"),
        ("1e999999999 <= x1", "not a number"),
    ],
)
def test_bad_text_names_its_cause(text, cause):
    with pytest.raises(pw.InputError, match=cause):
        parse_row(text, NAMES)


def test_slips_in_python_do_not_pass_silently():
    x = pw.variable("x", 1)
    with pytest.raises(TypeError, match="two rows"):
        0 <= x <= 3  # noqa: B015
    with pytest.raises(pw.InputError, match="looks rounded"):
        x * (1 / 3)


def test_latex_escapes_odd_names():
    assert (pw.variable("a&b") <= Fraction(1, 2)).latex() == r"\mathit{a\&b} \le \frac{1}{2}"
