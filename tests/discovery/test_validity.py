import random

import pytest
import sympy

import polywh as pw


@pytest.mark.parametrize("model", ["P1", "P2"])
def test_each_formula_is_valid_wherever_that_is_said_to_be_proved(model):
    own = {"s0": 31, "Us1": 71, "Us2": 97, "Ux1": 43, "Ux2": 29, "Uy1": 23, "Uy2": 53}
    rng, seen = random.Random(0), set()

    def instance(values):
        return pw.Instance(s0=values["s0"], **{k: [values[f"{k}1"], values[f"{k}2"]] for k in ("Us", "Ux", "Uy")})

    others = [{name: rng.randint(0, 9) for name in own} for _ in range(12)]
    formulas = pw.symbolic_facets(pw.find_facets(instance(own), model))[10::2]
    for formula in (each for each in formulas if each.valid_where):
        assert formula.valid_where.holds_at(own)
        for values in others:
            numbers = {name: int(sympy.S(each).subs(values)) for name, each in formula.coefficients.items()}
            valid = bool(pw.valid_for(instance(values), model, pw.Inequality(numbers, int(formula.rhs.subs(values)))))
            seen.add((formula.valid_where.holds_at(values), valid))
    assert (True, False) not in seen and {(True, True), (False, False)} <= seen


def test_the_command_says_where(polywh, folder):
    (folder / "one.toml").write_text("T = 1\ns0 = 3\nUs = 7\nUx = 5\nUy = 2\n")
    assert "proved valid if s0 < Us1" in polywh("facets", "one.toml", "--model", "P2", "--symbolic").out
    (folder / "lossy.toml").write_text("T = 1\ns0 = 3\nUs = 7\ncharge_efficiency = 0.5\n")
    facets = polywh("facets", "lossy.toml", "--symbolic", "--json").json["facets"]
    assert {facet["symbolic"]["valid_where"] for facet in facets} == {None}
