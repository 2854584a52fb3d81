"""The form of an inequality that a person would write, among those equal modulo the balance equations."""

from collections.abc import Mapping
from operator import itemgetter

from polywh.exact import Rational, magnitude, primitive, ratio
from polywh.model.formulations import balance
from polywh.model.instance import Instance
from polywh.model.models import meanings, partner, suffixes
from polywh.rows.linear import Inequality

_FLOW_COST, _STOCK_COST = 100, 101  # on a tie, flows win


class Rewriter:
    """Adds μ_t times each balance equation so that the fewest terms remain, by dynamic programming over t.

    A variable whose own indicator is in the row costs nothing, so `x1 <= 4*w1 + y1` is not turned into a row in s1.
    Variables in `constant` are replaced by their values.
    """

    def __init__(self, instance: Instance, constant: Mapping[str, Rational] | None = None) -> None:
        self.balances = [balance(instance, t) for t in range(1, instance.T + 1)]
        self.flows = [[f"{k}{t}{tail}" for k in "xy" for tail in suffixes(instance)] for t in range(1, instance.T + 1)]
        self.order = meanings(instance, "IP4")
        self.constant = constant or {}
        self._partners = {name: partner(each).name for name, each in self.order.items()}
        self._removed = {*self.constant, *(name for name, each in self.order.items() if each.role == "stock")}

    def shifted(self, row: Inequality, multipliers: list[Rational]) -> Inequality:
        terms, rhs = dict(row.coefficients), row.rhs
        for multiplier, equation in zip(multipliers, self.balances):
            if multiplier:
                rhs += multiplier * equation.rhs
                for name, value in equation.coefficients.items():
                    terms[name] = terms.get(name, 0) + multiplier * value
        rhs -= sum(terms.get(name, 0) * value for name, value in self.constant.items())
        names = [name for name in self.order if terms.get(name) and name not in self.constant]
        rhs, *whole = primitive([rhs, *map(terms.__getitem__, names)])
        return Inequality(dict(zip(names, whole)), rhs)

    def without_stock(self, row: Inequality) -> Inequality:
        multipliers: list[Rational] = [0]
        for t in range(len(self.balances), 0, -1):
            multipliers.append(multipliers[-1] - row.coefficients.get(f"s{t}", 0))
        return self.shifted(row, multipliers[:0:-1])

    def sparsest(self, row: Inequality) -> Inequality:
        row = row if self._removed.isdisjoint(row.coefficients) else self.without_stock(row)
        terms, partners = row.coefficients, self._partners
        savings: list[dict[Rational, int]] = []  # by period: what each μ_t saves by the flows that it cancels
        for names, equation in zip(self.flows, self.balances):
            savings.append(saving := dict[Rational, int]())
            for name in names:
                if partners[name] not in terms and name not in self.constant:
                    mu = ratio(-terms.get(name, 0), equation.coefficients[name])
                    saving[mu] = saving.get(mu, 0) + _FLOW_COST
        choices = sorted({0}.union(*savings), key=magnitude)
        best: dict[Rational, tuple[int, list[Rational]]] = {0: (0, [])}  # by μ_{t+1}, which is 0 beyond the horizon
        for t in range(len(savings) if len(choices) > 1 else 0, 0, -1):
            price, later = min(best.values(), key=itemgetter(0))
            stock, saving = f"s{t}", savings[t - 1]
            change = price + (1 if stock in self.constant or partners[stock] in terms else _STOCK_COST), later
            for mu in choices:
                price, later = stay if (stay := best.get(mu, change))[0] <= change[0] else change
                best[mu] = price - saving.get(mu, 0), [mu, *later]
        return self.shifted(row, min(best.values(), key=itemgetter(0))[1])
