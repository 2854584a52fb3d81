"""Value functions as evidence: stored in a certificate while they are few, and otherwise computed by `recheck`.

Either way they are only proposals. The checker in `dominance` decides what they show.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from polywh.certificates.dominance import Bound, BoundChecker
from polywh.certificates.findings import Data, InvalidError, require
from polywh.errors import EngineError, SizeLimitError, located
from polywh.exact import Rational, fraction
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.reference.passes import blocks
from polywh.reference.pieces import Function
from polywh.reference.stages import Program
from polywh.reference.values import as_program, functions_by_period
from polywh.rows.linear import Inequality
from polywh.runtime.limits import tracked
from polywh.solving.gap import run_showing

MAX_STORED_PIECES = 100_000

Coefficients = Mapping[str, Rational]


def _proposed(program: Program, enough: Bound | None) -> Iterator[list[Function]]:
    return functions_by_period(blocks(program) if enough is None else run_showing(program, *enough))


def stored_functions(
    instance: Instance, model: Model, objective: Coefficients, enough: Bound | None = None
) -> dict[str, Any] | None:
    """For a certificate; None if there are too many pieces. Thinned ones will do if they show `enough`."""
    program, periods, size = as_program(instance, model, objective), [], 0
    try:
        for functions in _proposed(program, enough):
            if (size := size + sum(map(len, functions))) > MAX_STORED_PIECES:
                return None
            periods.append([[" ".join(map(str, piece)) for piece in function] for function in functions])
    except SizeLimitError:
        return None
    return {"unit": str(program.store.unit), "worth": str(program.worth), "periods": periods}


def _piece(text: str) -> tuple[int, int, int, int]:
    first, last, slope, intercept = map(int, text.split())
    return first, last, slope, intercept


def checked_bound(
    instance: Instance, model: Model, objective: Coefficients, stored: Data | None, enough: Bound | None = None
) -> Bound:
    """The bound that the stored functions show, or else those that are computed now."""
    if stored is not None:
        with located("value_functions"):
            checker = BoundChecker(instance, model, objective, fraction(stored["unit"]), fraction(stored["worth"]))
        periods = tracked(stored["periods"], "checking")
        return checker.bound([list(map(_piece, function)) for function in functions] for functions in periods)
    program = as_program(instance, model, objective)
    try:
        return BoundChecker(instance, model, objective, program.store.unit, program.worth).bound(
            _proposed(program, enough)
        )
    except InvalidError as fault:
        raise EngineError(f"the solver failed a check ({fault}); this is a bug in polywh") from None


def confirm_valid(instance: Instance, model: Model, row: Inequality, stored: Data | None = None) -> Fraction | None:
    """A bound on the row's left side that makes it valid; None if the model has no feasible point."""
    highest = checked_bound(instance, model, row.coefficients, stored).value
    failure = f"{row} is not shown valid for {model.title}: by the value functions, its left side may exceed the right"
    require(highest is None or highest <= row.rhs, f"{failure} by {(highest or 0) - row.rhs}")
    return highest
