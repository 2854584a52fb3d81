"""The member of a row with min and max that decides whether the row is valid."""

from collections import defaultdict
from fractions import Fraction

from polywh.exact import Rational
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings
from polywh.reference.values import maximize
from polywh.rows.folded import FoldedRow, Values
from polywh.rows.linear import Linear
from polywh.runtime.limits import require_size, tracked
from polywh.solving.solver import solve

MAX_TRIED = 4_096
FEW = 64
_KEYS = {"x": "c", "y": "p", "s": "r", "w": "g", "z": "h", "v": "f"}

Maximum = tuple[Linear, ...]


def deciding_member(instance: Instance, model: Model, row: FoldedRow) -> tuple[Rational, Linear]:
    """The row's largest excess on the polytope, and the left side of a member that has it.

    A maximum within one period is a convex pay-off, which one longest path handles. The choices in the others are
    tried one by one, by value functions if no pay-off is left.
    """
    within: dict[int, list[Maximum]] = defaultdict(list)
    across: list[Maximum] = []
    variables = meanings(instance, model)
    for maximum in row.maxima:
        periods = {variables[name].period for term in maximum for name in term.coefficients}
        is_payoff = len(periods) == 1 and len(instance.vendors) == 1 and row.count > FEW
        (within[min(periods)] if is_payoff else across).append(maximum)
    tried = FoldedRow(row.linear, tuple(across))
    require_size(tried.count, MAX_TRIED, "{} choices of terms must be tried", "keep each min and max within one period")
    sides = tracked(tried.sides(), "members", tried.count)
    return max((_best(instance, model, side, within) for side in sides), key=lambda found: found[0])


def _best(instance: Instance, model: Model, side: Linear, within: dict[int, list[Maximum]]) -> tuple[Rational, Linear]:
    row = FoldedRow(side, tuple(maximum for maxima in within.values() for maximum in maxima))
    plan = solve(_paying(instance, side, within), model) if within else maximize(instance, model, side.coefficients)
    if plan.objective is None:
        return 0, next(row.sides())
    return plan.objective + side.constant, row.tightest(plan.point)


def _paying(instance: Instance, side: Linear, within: dict[int, list[Maximum]]) -> Instance:
    """The instance whose objective is the row's left side, without its constant."""

    def payoff(t: int, *values: Fraction) -> Rational:
        point: Values = {f"{letter}{t}": value for letter, value in zip("sxywzv", values)}
        return FoldedRow(Linear(), tuple(within.get(t, ()))).excess_at(point)

    periods = range(1, instance.T + 1)
    columns = {key: [side.coefficients.get(f"{letter}{t}", 0) for t in periods] for letter, key in _KEYS.items()}
    return instance.replace(payoff=payoff, **columns)
