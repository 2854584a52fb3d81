"""What the names of a row stand for on a warehouse."""

from collections.abc import Sequence

from polywh.exact import Rational
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings, suffixes
from polywh.model.variables import by_series
from polywh.rows.symbols import Symbols


def bound_columns(instance: Instance) -> dict[str, Sequence[Rational]]:
    """Each bound by its name in a row: Us, Lx, or Ux_2 for a vendor."""
    columns: dict[str, Sequence[Rational]] = {"Us": instance.Us, "Ls": instance.Ls}
    for tail, vendor in zip(suffixes(instance), instance.vendors):
        columns |= {key + tail: getattr(vendor, key) for key in ("Ux", "Uy", "Lx", "Ly")}
    return columns


def warehouse_symbols(instance: Instance, model: str | Model) -> Symbols:
    """The model's variables, s0 and the bounds. A steady bound needs no index, and equal bounds are also U.

    >>> from polywh.rows.expanding import read_row
    >>> read_row("sum(x - min(x, (U - s0)*w)) <= y1", warehouse_symbols(Instance(T=2, s0=1, Us=3), "IP1"))
    x1 + x2 <= min(x1, 2*w1) + min(x2, 2*w2) + y1
    """
    columns = bound_columns(instance)
    constants = {"s0": instance.s0} | {key: column[0] for key, column in columns.items() if len(set(column)) == 1}
    if len({value for key, column in columns.items() if key.startswith("U") for value in column}) == 1:
        constants["U"] = instance.Us[0]
    if instance.has_losses:
        constants |= {key: getattr(instance, key) for key in ("charge_efficiency", "discharge_efficiency")}
    return Symbols(instance.T, constants, columns, by_series(meanings(instance, model)), {"s": instance.s0})
