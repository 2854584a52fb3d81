"""Cuts for the point of the user's own LP solver."""

from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from math import ceil, floor, isfinite
from typing import Any

import numpy as np

from polywh.cutting.choosing import Policy, chosen_cuts
from polywh.cutting.referee import Referee, is_ours
from polywh.errors import InputError, UndecidedError, unknown
from polywh.exact import Rational, magnitude
from polywh.families.catalogue import QUICK, Chosen, chosen_families
from polywh.families.catalogue.family import Family, Subject, meanings_of
from polywh.families.catalogue.space import Space, space_of
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.rows.linear import Inequality

Names = Mapping[str, str] | Callable[[str], str]
_SMALL_INTEGER = 10**5
_NEGLIGIBLE = Fraction(1, 2**17)
_BITS = 32


def _exponent(value: Rational) -> int:
    """About its logarithm to the base 2."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _as_double(value: Rational, rounding: Callable[[Rational], int]) -> Rational:
    step = Fraction(2) ** (_exponent(value) - _BITS)
    return rounding(value / step) * step


def for_a_solver(row: Inequality, space: Space, binaries: Collection[str], free: Collection[str] = ()) -> Inequality:
    """The row if its coprime integers are small. Else a slightly weaker one, which floats hold exactly.

    Its coefficients lie around 1, and none is negligible beside the others. Lowering the coefficient of a variable
    that is not negative keeps a row valid; those of `free` variables are only scaled.

    >>> for_a_solver(Inequality({"x": 2**70 + 1, "y": 1, "w": -(2**72)}), Space({"x": 1, "y": 1, "w": 1}), ["w"])
    1/2*x <= 2*w
    """
    if max(map(magnitude, row.coefficients.values()), default=0) <= _SMALL_INTEGER and magnitude(row.rhs) < 2**53:
        return row
    least, terms, rhs = _NEGLIGIBLE * space.size(row.coefficients), {}, row.rhs
    for name, value in row.coefficients.items():
        if name in free or magnitude(value) * space.units[name] >= least:
            terms[name] = value
        elif value < 0 and name in binaries:
            rhs -= value
        elif value < 0:
            terms[name] = -least / space.units[name]
    exponents = list(map(_exponent, terms.values())) or [0]
    scale = Fraction(2) ** -((min(exponents) + max(exponents)) // 2)
    terms = {name: v * scale if name in free else _as_double(v * scale, floor) for name, v in terms.items()}
    return Inequality(terms, _as_double(rhs * scale, ceil))


def _own_names(ours: Collection[str], names: Names | None) -> dict[str, str]:
    if callable(names):
        theirs = {name: names(name) for name in ours}
    elif isinstance(names, Mapping | None):
        for name in (names or {}).keys() - set(ours):
            raise InputError(f"names: {unknown('variable', name, ours)} (the keys are polywh's names)")
        theirs = {name: (names or {}).get(name, name) for name in ours}
    else:
        raise InputError('names: expected a dict, or a function such as "{}_north".format')
    first = {own: name for name, own in reversed(theirs.items())}
    for name, own in theirs.items():
        if first[own] != name:
            raise InputError(f"names: {first[own]} and {name} are both called {own!r}")
    return theirs


class Separator:
    """Called with a point, it returns cuts. `variables` are the names that it reads there."""

    def __init__(
        self, instance: Subject, model: Model, families: list[Family], names: Names | None, policy: Policy, trust: bool
    ) -> None:
        meanings, free = meanings_of(instance, model), instance.free if isinstance(instance, PeriodModel) else ()
        self._families, self._policy, self._space = families, policy, space_of(instance, model)
        self._referee = None if trust else Referee()
        self._binaries = {name for name, each in meanings.items() if each.is_indicator}
        self._free = {name for name, each in meanings.items() if each.series in free}
        self._names = _own_names(meanings, names)
        self.variables = tuple(self._names.values())

    def _vector(self, point: Mapping[str, Any]) -> Any:
        if not hasattr(point, "keys"):
            raise InputError(f"a point is a dict from names to numbers, not a {type(point).__name__}")
        vector = np.zeros(len(self._space.names))  # a model's auxiliary variables are last, and no family reads them
        try:
            vector[: len(self.variables)] = [point[name] for name in self.variables]
        except (KeyError, TypeError, ValueError, OverflowError):
            vector[:] = np.nan
        for name in () if np.isfinite(vector).all() else self.variables:
            if name not in point:
                raise InputError(f"the point has no value for {name}; `names` maps polywh's names to yours")
            if not _is_finite(point[name]):
                raise InputError(f"the point's {name} is {point[name]!r}, which is no finite float")
        return vector / self._space.sizes

    def __call__(self, point: Mapping[str, Any]) -> list[Inequality]:
        cuts = []
        for row, family in chosen_cuts(self._families, self._vector(point), self._policy):
            if self._referee and not is_ours(family) and not self._referee.confirm(row, family):
                raise UndecidedError(f"the exact solvers gave up on a cut of {family.name!r}; trust=True skips them")
            cut = for_a_solver(row, self._space, self._binaries, self._free)
            terms = {self._names[name]: value for name, value in cut.coefficients.items()}
            if sum(float(value) * float(point[name]) for name, value in terms.items()) > cut.rhs:
                cuts.append(Inequality(terms, cut.rhs))
        return cuts

    def __repr__(self) -> str:
        names = ", ".join(family.name for family in self._families) or "no family"
        return f"A separator in {len(self.variables):,} variables, for {names}"


def _is_finite(value: Any) -> bool:
    try:
        return isfinite(value)
    except (TypeError, OverflowError):
        return False


def separator(
    instance: Subject,
    model: str | Model = "IP1",
    families: Iterable[Chosen] | None = None,
    *,
    names: Names | None = None,
    max_cuts: int | None = None,
    effort: int = 3,
    trust: bool = False,
) -> Separator:
    """A function from a point in floats to a few valid inequalities that cut it off, the strongest first.

    `names` maps polywh's names to yours, in the point and in the cuts. `effort` is 1, 2 or 3: how far the search for
    staircases widens when it finds few cuts. The cuts of your own families are confirmed, unless you `trust` them.

    >>> from polywh import Instance
    >>> separate = separator(Instance(T=1, s0=1, Us=3), "IP1", names={"y1": "sale", "z1": "sells"})
    >>> separate({"x1": 0.0, "sale": 1.0, "s1": -1e-9, "w1": 0.0, "sells": 1 / 3})
    [sale <= sells]
    """
    model, most = as_model(model), 10 + instance.T // 3 if max_cuts is None else max_cuts
    if effort not in (1, 2, 3):
        raise InputError(f"the effort is 1, 2 or 3, not {effort!r}")
    if not (isinstance(most, int | np.integer) and most > 0):
        raise InputError(f"max_cuts must be a positive whole number, not {most!r}")
    if families is None and not isinstance(instance, PeriodModel):
        families = [kind for kind in QUICK if kind(instance, model).applies()]
    if not (chosen := chosen_families(instance, model, families)):
        raise InputError("a separator needs a family of cuts; a model file has only those that you give as `families`")
    policy = Policy(int(most), enough=min(3, most), efforts=int(effort), least_depth=1e-4, most_alike=0.9)
    return Separator(instance, model, chosen, names, policy, trust)
