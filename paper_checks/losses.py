"""Losses in charging and discharging, which the paper does not have. Its theorems carry over.

A proof needs the efficiencies as numbers. `with_losses` gives the claims for others than those below.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import polywh as pw
from paper_checks.common import projects_to_hull, stock_within
from paper_checks.errata import claim
from paper_checks.extreme_points import both_directions, critical_stock_is_a_level, vertices_are_the_critical_points
from paper_checks.flow_rows import projects_to_the_hull
from paper_checks.paths import repaired_network
from polywh import Claim, Instance, Outcome, Scope, statement

EFFICIENCIES = {"charge_efficiency": Fraction(9, 10), "discharge_efficiency": Fraction(4, 5)}
ON_LOSSES = Scope("losses", max_T=2, count=30, sharp=[("losses", 2), ("losses", 3)])


def only_losses(instance: Instance) -> bool:
    return instance.has_losses and len(instance.vendors) == 1 and not instance.has_lower_bounds


def with_losses(**efficiencies: Any) -> list[Claim]:
    """Theorems 1 to 3, proved for this `charge_efficiency` and `discharge_efficiency`, and sampled for several."""

    def lossy(name: str, proof: list[pw.Statement]) -> Callable[..., Claim]:
        return claim(name, section="losses", given=only_losses, scope=ON_LOSSES, proof=proof)

    @lossy("losses-critical", both_directions(**efficiencies))
    def critical(instance: Instance) -> Outcome:
        """With losses, the vertices of P0 are exactly its critical points."""
        return vertices_are_the_critical_points(instance)

    @lossy("losses-levels", [statement(critical_stock_is_a_level, uses=critical, **efficiencies)])
    def levels(instance: Instance) -> Outcome:
        """With losses, s_t lies in S_t at every vertex of P0, where a flow moves the stock by what reaches it."""
        return stock_within(pw.reference_vertices(instance), pw.stock_levels(instance), "S")

    networks = [repaired_network(model, **efficiencies) for model in ("IP1", "IP2")]

    @lossy("losses-extended-formulations", [each for network in networks for each in projects_to_the_hull(network)])
    def formulations(instance: Instance) -> Outcome:
        """With losses, P1′ projects to P1, and P2′ to P2."""
        return pw.every(projects_to_hull(instance, model) for model in ("IP1", "IP2"))

    return [critical, levels, formulations]


CRITICAL, LEVELS, FORMULATIONS = with_losses(**EFFICIENCIES)
