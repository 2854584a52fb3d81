"""The form of an inequality that a person would write, among those equal modulo the balance equations."""

from collections.abc import Mapping

from polywh.exact import Rational, magnitude, ratio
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

    def shifted(self, row: Inequality, multipliers: list[Rational]) -> Inequality:
        terms, rhs = dict(row.coefficients), row.rhs
        for multiplier, equation in zip(multipliers, self.balances):
            if multiplier:
                rhs += multiplier * equation.rhs
                terms |= {
                    name: terms.get(name, 0) + multiplier * value for name, value in equation.coefficients.items()
                }
        rhs -= sum(value * self.constant[name] for name, value in terms.items() if name in self.constant)
        return Inequality({n: terms[n] for n in self.order if n in terms and n not in self.constant}, rhs).primitive()

    def without_stock(self, row: Inequality) -> Inequality:
        multipliers: list[Rational] = [0]
        for t in range(len(self.balances), 0, -1):
            multipliers.append(multipliers[-1] - row.coefficients.get(f"s{t}", 0))
        return self.shifted(row, multipliers[:0:-1])

    def sparsest(self, row: Inequality) -> Inequality:
        row = self.without_stock(row)
        terms = row.coefficients

        def cost(name: str, full: int) -> int:
            return 0 if name in self.constant or partner(self.order[name]).name in terms else full

        cancels = [
            [(ratio(-terms.get(name, 0), equation.coefficients[name]), cost(name, _FLOW_COST)) for name in names]
            for names, equation in zip(self.flows, self.balances)
        ]
        choices = sorted({0, *(multiplier for period in cancels for multiplier, _ in period)}, key=magnitude)
        best: dict[Rational, tuple[int, list[Rational]]] = {0: (0, [])}  # by μ_{t+1}, which is 0 beyond the horizon
        for t in range(len(cancels), 0, -1):
            price, later = min(best.values(), key=lambda entry: entry[0])
            change = price + max(cost(f"s{t}", _STOCK_COST), 1), later
            stay = {mu: min(best.get(mu, change), change, key=lambda entry: entry[0]) for mu in choices}
            best = {
                mu: (price + sum(each for zero, each in cancels[t - 1] if zero != mu), [mu, *later])
                for mu, (price, later) in stay.items()
            }
        return self.shifted(row, min(best.values(), key=lambda entry: entry[0])[1])
