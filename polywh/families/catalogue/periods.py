"""Families of rows within one period."""

from collections.abc import Iterator

from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.stages import UNUSED, stages_of
from polywh.model.models import partner
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Linear, variable


class ReachableBounds(Family):
    """The bounds and variable bounds, with the largest amounts that the reachable stock allows."""

    name = "reachable-bound"

    def members(self) -> Iterator[Member]:
        for room, purchase, sale, _, closing in stages_of(self.instance, self.model):
            yield purchase.amount <= room.up * purchase.switch
            yield sale.amount <= room.down * sale.switch
            if self.model.stock_indicators and purchase is not UNUSED and len(closing.coefficients) == 1:
                (stock,) = closing.coefficients
                yield closing <= room.after.high * variable(partner(self.meanings[stock]).name)


class Complementarity(Family):
    """One period under complementarity (Pozo, arXiv 2204.08240; Elgersma and others, arXiv 2411.17484).

    x/Ux + y/Uy ≤ 1, a sale comes from the opening stock, and a purchase fits on top of it. The rates are the
    reachable ones.
    """

    name = "complementarity"

    def applies(self) -> bool:
        return self.model.complementary

    def members(self) -> Iterator[Member]:
        stages = stages_of(self.instance, self.model) if self.applies() else []
        width = len(stages) // self.instance.T
        for t in range(self.instance.T) if stages else ():
            period = stages[t * width : (t + 1) * width]
            before, after, opening = period[0].room.before, period[-1].room.after, period[0].opening
            buying = tuple(stage.purchase.amount / stage.room.up for stage in period if stage.room.up)
            selling = tuple(stage.sale.amount / stage.room.down for stage in period if stage.room.down)
            if buying and selling:
                yield FoldedRow(Linear({}, -1), (buying, selling))
            yield opening - sum(stage.sale.amount for stage in period) >= min(before.low, after.low)
            yield opening + sum(stage.purchase.amount for stage in period) <= max(before.high, after.high)
