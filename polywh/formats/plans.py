"""A plan as a CSV file."""

from polywh.exact import Series, decimal_text
from polywh.formats.files import FilePath, write_text
from polywh.model.plans import Plan, approximate

SPREADSHEET_DIGITS = 15


def _cells(column: Series) -> tuple[list[str], list[str]]:
    """Exact, and as decimals. A plan has few distinct values, so each is spelt once."""
    numerators = column.integers[0]
    distinct = dict(zip(numerators, column))
    exact = {key: decimal_text(value) for key, value in distinct.items()}
    rounded = {key: approximate(value, SPREADSHEET_DIGITS) for key, value in distinct.items() if "/" in exact[key]}
    return [exact[key] for key in numerators], [rounded.get(key) or exact[key] for key in numerators]


def write_plan(plan: Plan, path: FilePath) -> None:
    """One line for each period. Numbers are exact: decimals where they end, and fractions otherwise.

    A spreadsheet takes a fraction for text or for a date. So if there is one, the flows and the stock follow once more
    as `x_decimal` and so on, rounded to 15 digits.
    """
    cells = {name: _cells(plan[name]) for name in plan.names}
    table = {"t": list(map(str, range(1, plan.instance.T + 1)))} | {name: exact for name, (exact, _) in cells.items()}
    if any(exact != decimals for exact, decimals in cells.values()):
        table |= {f"{name}_decimal": cells[name][1] for name in plan.amounts if f"{name}_decimal" not in table}
    write_text(path, "\n".join([",".join(table), *map(",".join, zip(*table.values()))]) + "\n")
