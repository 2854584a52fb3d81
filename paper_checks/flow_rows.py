"""The extended formulation on a network, for every T.

Rows (i) to (iii) make α a unit flow through layers, so by flow decomposition their vertices are paths. Rows (iv) to
(vii) add the plan's variables one at a time, each between two affine functions of what came before. So each vertex of
the whole is a *corner*: a path, with each variable at one of its two bounds. `bounds_in` checks that the rows have
that shape, and the solvers that no two bounds cross. What is left speaks of one path, which a statement can do.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import polywh as pw
from paper_checks import formulas
from paper_checks.paths import Network, allows_indicators, indicator_ranges
from polywh import Equation, Formula, Inequality, Period, Statement, Term, cases, variable

DECOMPOSITION = ("flow-decomposition", "between-affine-bounds")

Row = Equation | Inequality


def arc_values(t: Period) -> dict[str, Term]:
    """Under the name of each sum over a period's arcs, Σ q(a)·α_a, the value q(a) of the arc that `t` follows."""
    values = {f"sum_{flow}": getattr(t, flow) for tail in formulas.vendors(t) for flow in (f"x{tail}", f"y{tail}")}
    for name, least, greatest in indicator_ranges(t):
        values |= {f"least_{name}": least, f"greatest_{name}": greatest}
    return values


def linking_rows(t: Period) -> list[Row]:
    """Rows (iv) to (vii) of one period. `opening` is the stock variable of the period before."""
    purchases, sales = ([letter + tail for tail in formulas.vendors(t)] for letter in "xy")
    rows: list[Row] = [variable(flow).equals(variable(f"sum_{flow}")) for flow in purchases + sales]
    bought, sold = sum(map(variable, purchases)), sum(map(variable, sales))
    rows.append(
        variable("s").equals(variable("opening") - sold / t.discharge_efficiency + t.charge_efficiency * bought)
    )
    for name, _ in formulas.switches(t):
        ceiling = variable(f"greatest_{name}") if formulas.setting(t).lower_bounds else 1
        rows += [variable(name) >= variable(f"least_{name}"), variable(name) <= ceiling]
    return rows


def bounds_in(rows: Iterable[Row], known: Iterable[str]) -> dict[str, tuple[Inequality, Inequality]]:
    """For each further variable, in order, the one row that bounds it below and the one that bounds it above."""
    order, below, above = list(known), dict[str, Inequality](), dict[str, Inequality]()
    for row in (half for each in rows for half in each.halves()):
        new = [name for name in row.coefficients if name not in order]
        order += new
        name = max(row.coefficients, key=order.index)
        side = above if row.coefficients[name] > 0 else below
        if len(new) > 1 or name in known or side.setdefault(name, row) is not row:
            raise pw.InputError(f"{row} is not the one bound on its side of one variable, so the facts do not apply")
    if unbounded := [name for name in order if name not in known and not (name in below and name in above)]:
        raise pw.InputError(f"{unbounded[0]} lacks a bound, so the facts do not apply")
    return {name: (below[name], above[name]) for name in order if name not in known}


def excess(row: Row, values: Mapping[str, Term]) -> Term:
    return sum(values[name] * factor for name, factor in row.coefficients.items()) - row.rhs  # type: ignore[return-value]


def corner(t: Period) -> tuple[dict[str, Term], Formula]:
    """This period's variables at any corner over the path; and that none has its lower bound above its upper."""
    known = arc_values(t) | {"opening": t.recall("stock", t.s0, "the stock variable, as rows (v) give it")}
    values, uncrossed = dict(known), []
    for name, rows in bounds_in(linking_rows(t), known).items():
        low, high = (excess(row, values | {name: 0 * t.s}) / -Fraction(row.coefficients[name]) for row in rows)
        values[name] = low + (high - low) * cases(t.choose(f"{name}_is_high", bool), 1, 0)
        uncrossed.append(low <= high)
    t.keep("stock", values["s"])
    return {name: value for name, value in values.items() if name not in arc_values(t)}, pw.all_of(uncrossed)


def corner_is_integral(t: Period) -> Formula:
    """Over a path, rows (iv) to (vii) hold each variable between two bounds that do not cross. With each variable at
    one of them, the indicators are 0 or 1."""
    values, uncrossed = corner(t)
    return uncrossed & pw.all_of(values[name].is_one_of(0, 1) for name, _ in formulas.switches(t))


def corner_is_a_plan(t: Period) -> Formula:
    """Over a path, rows (iv) to (vii) hold each variable between two bounds that do not cross. With each variable at
    one of them, each period meets the model's rows."""
    values, uncrossed = corner(t)
    return uncrossed & t.satisfies(t.setting.model, **values)


def path_meets_the_rows(t: Period) -> Formula:
    """Each period of a path, with any indicators that its arc allows, meets rows (iv) to (vii)."""
    sums, rows = arc_values(t), linking_rows(t)
    values = {name: sums[name] if name in sums else getattr(t, name) for row in rows for name in row.coefficients}
    return allows_indicators(t).implies(pw.all_of(excess(half, values) <= 0 for row in rows for half in row.halves()))


def projects_to_the_hull(network: Network, uses: object = ()) -> list[Statement]:
    """Each vertex of the extended formulation lies over a plan, and each vertex of the hull has a point over it."""
    return [
        network.on_paths(corner_is_a_plan, trusts=DECOMPOSITION, uses=uses),
        network.has_vertices("hull-of-vertices"),
        network.vertices_are_paths,
        network.on_paths(path_meets_the_rows),
    ]
