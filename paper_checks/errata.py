"""The record that `verify` holds the claims to: why each false one is false, and which true ones are not proved."""

from collections.abc import Callable
from typing import Any

import polywh as pw
from polywh import Erratum

SAMPLED = {
    # counts
    *("remark-1-exponential", "remark-1-repaired", "g1-node-count-repaired", "p1-extended-size"),
    *("ip2-level-count-repaired", "p2-extended-size", "equal-bounds-size", "lemma-4-repaired", "corollary-3"),
    *("lattice-bound", "few-distinct-bounds", "ip4-time-independent-size"),
    "convex-optimum-at-vertex",  # a textbook fact itself
    "equal-bounds-flow-covers",  # speaks of every fractional point
    # on polywh's own code
    *("rows-as-printed", "objective-as-printed", "levels-as-printed", "costs-as-printed"),
    *("vertex-tools", "perturbations", "covering-paths"),
    *("statements-say-the-theorems", "formulas-mirror-the-code"),
}


def claim(name: str, **options: Any) -> Callable[..., pw.Claim]:
    """Every other true claim is recorded as proved for every T."""
    return pw.claim(name, proved=None if name in SAMPLED or "counterexample" in options else "all", **options)


STOCK_EXTREME_SALES = Erratum(
    "error",
    "Ls_t binds only after a period's purchase. After its sale the stock may fall to 0, so that is the level at which "
    "a sale is stock-extreme.",
    "lower-bounds-critical-repaired",
)
LEVELS_WITH_LOWER_BOUNDS = Erratum(
    "error",
    "S′_t moves every split period by one of its bounds, from s0 or a stock bound. It misses the levels that are "
    "counted from a later anchor, or from an empty store.",
    "lower-bounds-levels-repaired",
)
INDICATORS_SWITCH_LOWER_BOUNDS = Erratum(
    "error",
    "An indicator at 0 switches a lower bound off, so P4 has plans outside P0′.",
    "p4-extends-p0-repaired",
)
NETWORK_WITH_LOWER_BOUNDS = Erratum(
    "error",
    "The network lacks the levels that are reached with a flow switched off, so its longest path can miss the optimum.",
    "ip4-network-repaired",
)
LATTICE_COEFFICIENTS = Erratum(
    "missing hypothesis",
    "The coefficients r_i must be bounded too: all integral data lie on a lattice with k = 1.",
    "lattice-bound",
)
LEVEL_ZERO = Erratum("slip", "The level 0 is not counted.", "remark-1-repaired")
SOURCE_NODE = Erratum("slip", "The source node is not counted.", "g1-node-count-repaired")
SUMS_FOR_IP2 = Erratum(
    "slip",
    "The bound holds once the sums that sell and buy in one period are left out of S_t, which is not said.",
    "ip2-level-count-repaired",
)
START_ABOVE_EQUAL_BOUNDS = Erratum("slip", "It fails only if s0 exceeds U.", "equal-bounds-levels-repaired")
START_ABOVE_CAPACITY = Erratum("slip", "It fails only if s0 exceeds Us.", "rates-within-capacity-repaired")
SHORT_HORIZONS = Erratum("slip", "The constant is too small for the shortest horizons.", "lemma-4-repaired")
EMPTY_STORE = Erratum("slip", "With v_t = 0 the store may be empty instead.", "equal-stock-bounds-fix-stock-repaired")
