"""All members of some families as a few rows in further variables."""

from collections.abc import Iterable
from dataclasses import replace

from polywh.families.catalogue.family import Family
from polywh.families.maxima import ONE, Form, Maxima, plus
from polywh.families.written import WrittenFamily
from polywh.model.formulations import Formulation
from polywh.rows.linear import Inequality, Linear


def _form(expression: Linear) -> Form:
    return plus({**expression.coefficients, ONE: expression.constant})  # type: ignore[dict-item]


def worst_of(family: Family, maxima: Maxima) -> list[Form]:
    """Forms that are all at most 0 just where the family holds. One that is no text must list its members."""
    if isinstance(family, WrittenFamily):
        return family.worst(maxima)
    return [
        plus(_form(row.linear), *(maxima.largest(map(_form, each)) for each in row.maxima)) for row in family.rows()
    ]


def with_families(problem: Formulation, families: Iterable[Family]) -> Formulation:
    """With the rows family_1, family_2, … in the auxiliary variables best1, best2, … They project to the families."""
    maxima = Maxima()
    if not (forms := maxima.rows([form for family in families for form in worst_of(family, maxima)])):
        return problem
    stem = "best"
    while any(name.startswith(stem) for name in problem.variables):
        stem += "_"
    numbers = sorted({key for form in forms for key in form if isinstance(key, int)})
    names = {number: f"{stem}{position}" for position, number in enumerate(numbers, 1)}
    order = {name: position for position, name in enumerate([*problem.variables, *numbers])}
    stated = {half.primitive() for row in problem.rows.values() for half in row.halves()}
    rows = dict(problem.rows)
    for form in forms:
        keys = sorted(form.keys() - {ONE}, key=order.__getitem__)
        row = Inequality({names[key] if isinstance(key, int) else key: form[key] for key in keys}, -form.get(ONE, 0))
        if row.primitive() not in stated:
            stated.add(row.primitive())
            rows[f"family_{len(rows) - len(problem.rows) + 1}"] = row
    rows |= {f"lower_{name}": Inequality({name: -1}) for name in names.values()}
    added = tuple(names.values())
    return replace(problem, variables=problem.variables + added, rows=rows, auxiliary=problem.auxiliary + added)
