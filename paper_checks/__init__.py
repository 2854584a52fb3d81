"""The statements of Bansal and Günlük's paper as claims, written against polywh's public API alone."""

from paper_checks import (
    complementarity,
    convex_payoffs,
    definitions,
    encodings,
    extreme_points,
    facets,
    fixed_costs,
    introduction,
    losses,
    lower_bounds,
    shortcuts,
    special_cases,
    storage_costs,
    vendors,
)
from polywh import Claim

_SECTIONS = (
    introduction,
    extreme_points,
    fixed_costs,
    complementarity,
    special_cases,
    storage_costs,
    lower_bounds,
    convex_payoffs,
    vendors,
    losses,
    facets,
    definitions,
    encodings,
    shortcuts,
)

CLAIMS = [each for module in _SECTIONS for each in vars(module).values() if isinstance(each, Claim)]
