"""Writing LP and MPS files for other solvers. Rows are exact and well scaled; no user text is written."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from math import gcd, lcm

from polywh.exact import Rational, magnitude
from polywh.formats.names import FORMAT_NOTE
from polywh.model.formulations import Formulation
from polywh.model.instance import Instance
from polywh.rows.linear import Equation, Inequality, Row

ENDINGS = (".lp", ".mps")
ROUNDED_ROWS = "rounded to 17 digits are numbers in the rows"
_LONGEST, _DOUBLE = Context(prec=20), Context(prec=17)
"""A number is written exactly if it has at most 20 digits, and with 17 otherwise."""
_WIDEST_ROW = 10**6
_CONSTANT = "Constant"


def linearised(problem: Formulation, instance: Instance) -> Formulation:
    """Complementarity by a binary m_t that is 1 where period t may buy and 0 where it may sell.

    Unlike w + z ≤ 1, this keeps the feasible set, so it is right for fixed costs of either sign.
    """
    rows, modes = dict(problem.rows), []
    for t, (sales, purchases) in enumerate(problem.complementary, 1):
        modes.append(f"m{t}")
        for y, x, vendor in zip(sales, purchases, instance.vendors):
            rows[f"mode_{x}"] = Inequality({x: 1, f"m{t}": -vendor.Ux[t - 1]})
            rows[f"mode_{y}"] = Inequality({y: 1, f"m{t}": vendor.Uy[t - 1]}, vendor.Uy[t - 1])
    binaries = (*problem.binaries, *modes)
    variables, auxiliary = (*problem.variables, *modes), (*problem.auxiliary, *modes)
    return replace(problem, variables=variables, rows=rows, binaries=binaries, complementary=(), auxiliary=auxiliary)


def with_plain_names(problem: Formulation) -> tuple[Formulation, list[str]]:
    """Arcs become alpha1, alpha2, ... and labels become words; the comments say which arc is which."""
    arcs = [name for name in problem.variables if not name.isidentifier()]
    plain = {name: f"alpha{number}" for number, name in enumerate(arcs, 1)}

    def renamed(terms: Mapping[str, Rational]) -> dict[str, Rational]:
        return {plain.get(name, name): value for name, value in terms.items()}

    rows = {
        label if label.isidentifier() else f"{re.split('[_(]', label)[0]}_{number}": type(row)(
            renamed(row.coefficients), row.rhs
        )
        for number, (label, row) in enumerate(problem.rows.items(), 1)
    }
    variables = tuple(plain.get(name, name) for name in problem.variables)
    comments = [f"{new} is the arc {old}" for old, new in plain.items()]
    return replace(problem, variables=variables, rows=rows, objective=renamed(problem.objective)), comments


def _decimal(value: Rational) -> Decimal:
    """The value itself if it is a short decimal, and else the value rounded."""
    exact = _LONGEST.divide(value.numerator, value.denominator)
    return exact.normalize(_LONGEST) if exact == value else _DOUBLE.divide(value.numerator, value.denominator)


def _number(value: Rational) -> str:
    if value.denominator == 1 and magnitude(value) < 10**15:
        return str(value)
    decimal = _decimal(value)
    return format(decimal, "f" if -3 < decimal.adjusted() < 15 else "e")


def _is_rounded(value: Rational) -> bool:
    return _decimal(value) != value


def _numbers(row: Row) -> list[Rational]:
    return [*row.coefficients.values(), row.rhs]


def well_scaled(row: Row) -> Row:
    """A multiple of the row in short decimals, if there is one, with coefficients as near 1 as the row's own.

    Solvers compare with fixed tolerances, so coprime integers of size 10⁸ lead them to wrong optima.

    >>> well_scaled(Inequality({"y": 1 / Fraction("0.92195"), "s": -1}))
    2*y <= 18439/10000*s
    """
    factor: Rational = lcm(*(value.denominator for value in _numbers(row)))
    while (tens := gcd(factor.numerator, 10)) > 1:
        factor //= tens
    while factor >= 10:
        factor = Fraction(factor, 10)
    sizes = [magnitude(value) for value in row.coefficients.values()] or [1]
    smallest, largest = min(sizes), max(sizes)
    while smallest * factor >= 10:
        factor = Fraction(factor, 10)
    while largest * factor < 1:
        factor *= 10
    if factor == 1:
        return row
    return type(row)({name: value * factor for name, value in row.coefficients.items()}, row.rhs * factor)


def _prepared(problem: Formulation) -> tuple[Formulation, list[str]]:
    """The problem as it is written, and the comments on its arcs.

    Solvers differ on a constant in the objective, so a variable that is fixed at 1 carries it, as in Gurobi's files.
    """
    problem, arcs = with_plain_names(problem)
    problem = replace(problem, rows={label: well_scaled(row) for label, row in problem.rows.items()})
    if problem.offset:
        objective = problem.objective | {_CONSTANT: problem.offset}
        problem = replace(problem, variables=(*problem.variables, _CONSTANT), objective=objective)
    return problem, arcs


def _free(problem: Formulation) -> list[str]:
    """The variables that no bound keeps from being negative, which both formats would by default."""
    bounds = [half for row in problem.rows.values() if len(row.coefficients) == 1 for half in row.halves()]
    signed = {name for row in bounds for name, weight in row.coefficients.items() if weight < 0 and row.rhs <= 0}
    signed |= {*problem.binaries, *[_CONSTANT] * bool(problem.offset)}
    return [name for name in problem.variables if name not in signed]


def _findings(problem: Formulation) -> dict[str, list[str]]:
    """What a solver will not read as it is meant, each with the rows or variables concerned."""
    rounded, long, extreme, wide = (list[str]() for _ in range(4))
    for label, row in problem.rows.items():
        decimals = [(value, _decimal(value)) for value in _numbers(row) if value not in (0, 1, -1)]
        if any(value != decimal for value, decimal in decimals):
            rounded.append(label)
        elif any(len(decimal.as_tuple().digits) > 15 for _, decimal in decimals):
            long.append(label)
        sizes = [magnitude(value) for value in row.coefficients.values()] or [1]
        if any(not -9 < decimal.adjusted() < 15 for _, decimal in decimals):
            extreme.append(label)
        elif max(sizes) >= _WIDEST_ROW * min(sizes):
            wide.append(label)
    objective = [name for name, value in problem.objective.items() if _is_rounded(value)]
    findings = {
        ROUNDED_ROWS: rounded,
        "rounded to 17 digits are the objective coefficients of": objective,
        "exact here, but rounded by a solver's floats, are numbers in the rows": long,
        "a solver may take for 0 or for infinity numbers in the rows": extreme,
        "a solver's tolerances may decide the answer, since coefficients differ a millionfold in the rows": wide,
    }
    return {finding: names for finding, names in findings.items() if names}


_NEGATED = "MPS minimises, so the objective is minus the profit: negate the optimum that a solver reports"


def cautions(problem: Formulation, kind: str) -> list[str]:
    """What the comments of a file with this ending warn of, in short."""
    findings = _findings(_prepared(problem)[0]).items()
    short = [f"{finding} {names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)}" for finding, names in findings]
    return [_NEGATED] * (kind == ".mps" and not problem.minimize) + short


def _comments(problem: Formulation, arcs: list[str]) -> Iterator[str]:
    yield FORMAT_NOTE
    for heading, names in ({"auxiliary": list(problem.auxiliary)} | _findings(problem)).items():
        yield from (f"{heading}: {' '.join(names[i : i + 6])}" for i in range(0, len(names), 6))
    yield from arcs


def lp_lines(problem: Formulation) -> Iterator[str]:
    """The objective names each variable, to fix their order."""
    problem, arcs = _prepared(problem)

    def wrapped(label: str, terms: Mapping[str, Rational], end: str = "") -> list[str]:
        parts = [
            f"{'-' if v < 0 else '+'}~{_number(magnitude(v))}~{n}"
            for n, v in (terms or {problem.variables[0]: 0}).items()
        ]
        text = f" {label}: {' '.join(parts)}{end}"
        lines = (
            textwrap.wrap(text, 200, subsequent_indent="   ", break_long_words=False, break_on_hyphens=False)
            if len(text) > 200
            else [text]
        )
        return [line.replace("~", " ") for line in lines]

    yield from (f"\\ {comment}" for comment in _comments(problem, arcs))
    sense, label, sign = ("Minimize", "cost", -1) if problem.minimize else ("Maximize", "profit", 1)
    objective = {name: sign * problem.objective.get(name, 0) for name in problem.variables}
    yield from [sense, *wrapped(label, objective), "Subject To"]
    for label, row in problem.rows.items():
        yield from wrapped(label, row.coefficients, f" {row.relation}~{_number(row.rhs)}")
    bounds = [f"{name} free" for name in _free(problem)] + [f"{_CONSTANT} = 1"] * bool(problem.offset)
    for heading, entries in (("Bounds", bounds), ("General", problem.integers), ("Binary", problem.binaries)):
        yield from [heading] * bool(entries) + [f" {entry}" for entry in entries]
    yield "End"


def mps_lines(problem: Formulation) -> Iterator[str]:
    """Free MPS. It minimises the cost, or minus the profit, because CBC ignores OBJSENSE and GLPK refuses it."""
    problem, arcs = _prepared(problem)
    goal = "cost" if problem.minimize else "minus_profit"
    columns = {name: [f"{goal} {_number(-problem.objective.get(name, 0))}"] for name in problem.variables}
    yield from (f"* {comment}" for comment in (*_comments(problem, arcs), *[_NEGATED] * (not problem.minimize)))
    yield from ["NAME polywh FREE", "ROWS", f" N {goal}"]
    for label, row in problem.rows.items():
        yield f" {'E' if isinstance(row, Equation) else 'L'} {label}"
        for name, value in row.coefficients.items():
            columns[name].append(f"{label} {_number(value)}")
    whole = [f"    {name} {entry}" for name in (*problem.binaries, *problem.integers) for entry in columns.pop(name)]
    yield from ["COLUMNS", *(f"    {name} {entry}" for name, entries in columns.items() for entry in entries)]
    if whole:
        yield from ["    M1 'MARKER' 'INTORG'", *whole, "    M2 'MARKER' 'INTEND'"]
    yield from ["RHS", *(f"    RHS {label} {_number(row.rhs)}" for label, row in problem.rows.items() if row.rhs)]
    bounds = dict.fromkeys(problem.integers, "PL BOUND {}") | dict.fromkeys(_free(problem), "FR BOUND {}")
    bounds |= dict.fromkeys(problem.binaries, "UP BOUND {} 1")
    bounds |= {_CONSTANT: "FX BOUND {} 1"} if problem.offset else {}
    yield from ["BOUNDS", *(f" {line.format(name)}" for name, line in bounds.items()), "ENDATA"]
