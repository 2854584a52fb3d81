"""Confirms cuts by means that share no reasoning with the families."""

from collections.abc import Iterable
from typing import Literal

from polywh.errors import EngineError
from polywh.families.catalogue import CATALOGUE
from polywh.families.catalogue.family import Family, Member
from polywh.families.confirming import InvalidFamilyError, unconfirmed
from polywh.families.written import WrittenFamily
from polywh.model.period_model import PeriodModel
from polywh.reference.values import maximize
from polywh.rows.linear import Inequality

Ground = Literal["value functions", "whole family", "each cut", "trust"]
"""Why a family's cuts are valid. The first is for a warehouse. For a model file, z3 and cvc5 confirmed the whole
family, by a proof for every T or at these data; or they confirmed each cut; or they gave up."""


def is_ours(family: Family) -> bool:
    return type(family) in CATALOGUE.values()


def _alone(row: Inequality, family: Family) -> Family:
    class OneRow(Family):
        name = family.name

        def members(self) -> Iterable[Member]:
            return [row]

    return OneRow(family.instance)


class Referee:
    """`grounds` has, by family, the weakest on which one of its cuts has passed."""

    def __init__(self) -> None:
        self.grounds: dict[str, Ground] = {}
        self._confirmed: set[Inequality] = set()

    def confirm(self, row: Inequality, family: Family) -> bool:
        """False if the exact solvers gave up, on this cut or on an earlier one of the family. An invalid cut raises."""
        name, grounds = family.name, self.grounds
        if not isinstance(family.instance, PeriodModel):
            grounds[name] = "value functions"
        elif name not in grounds:
            is_whole = isinstance(family, WrittenFamily) and not unconfirmed([family])
            grounds[name] = "whole family" if is_whole else "each cut"
        if row in self._confirmed:
            return True
        if grounds[name] == "each cut" and unconfirmed([_alone(row, family)]):
            grounds[name] = "trust"
        if grounds[name] == "value functions":
            plan = maximize(family.instance, family.model, row.coefficients)
            if plan.objective is not None and plan.objective > row.rhs:
                fault = f"the family {name!r} gave {row}, which fails at the plan {plan.point}"
                raise EngineError(f"{fault}; this is a bug in polywh") if is_ours(family) else InvalidFamilyError(fault)
        if grounds[name] != "trust":
            self._confirmed.add(row)
        return grounds[name] != "trust"
