"""A warehouse model's rows, period by period. Only the coefficients are read; no result of the paper is used."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter, mul

from polywh.exact import Rational, ratio
from polywh.model.formulations import Formulation
from polywh.model.models import partner
from polywh.reference.paths import Step
from polywh.rows.linear import Equation, Inequality, Row


@dataclass
class PeriodRows:
    """The rows whose last variable is of one period. They may also use the stock `before` it."""

    before: str
    stock: str
    rows: list[Row]
    switches: dict[str, str]  # the indicator of each amount that has one
    complementary: list[tuple[tuple[str, ...], tuple[str, ...]]]

    @cached_property
    def binaries(self) -> list[str]:
        return list(self.switches.values())

    @cached_property
    def balance(self) -> Equation:
        (equation,) = (row for row in self.rows if isinstance(row, Equation))
        return equation

    @cached_property
    def gains(self) -> dict[str, Rational]:
        """What a unit of each flow adds to the stock, sales first."""
        terms = self.balance.coefficients
        gains = {
            n: ratio(-value, terms[self.stock]) for n, value in terms.items() if n not in (self.before, self.stock)
        }
        return dict(sorted(gains.items(), key=lambda entry: entry[1] > 0))

    @property
    def opening(self) -> Rational:
        """The constant of the balance: s0 in the first period, whose rows have no variable for it."""
        return ratio(self.balance.rhs, self.balance.coefficients[self.stock])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The coordinates of a step."""
        return (self.before, *self.gains, self.stock, *self.binaries)

    def violations(self, steps: Collection[Step]) -> Iterator[tuple[Step, Inequality]]:
        """For each row that some of the steps violate, the least of these."""
        for half in (half for row in self.rows for half in row.halves()):
            # Steps that agree on the row's variables are judged once. A column is doubled, so that keys are tuples.
            columns = list(map(self.names.index, half.coefficients))
            key = itemgetter(columns[0], *columns)
            weights = [0, *half.coefficients.values()]
            if wrong := {values for values in set(map(key, steps)) if sum(map(mul, weights, values)) > half.rhs}:
                yield min(step for step in steps if key(step) in wrong), half

    def fractionality(self, step: Step) -> Rational:
        """Positive if a binary lies strictly between 0 and 1."""
        return sum([value * (1 - value) for value in step[len(step) - len(self.binaries) :]])

    def overlap(self, step: Step) -> Rational:
        """Positive if flows that are not negative violate complementarity."""
        values = dict(zip(self.names, step)) if self.complementary else {}
        return sum(
            sum(values[n] for n in first) * sum(values[n] for n in second) for first, second in self.complementary
        )


def by_period(problem: Formulation) -> list[PeriodRows]:
    meanings = problem.meanings
    stocks = sorted((each for each in meanings.values() if each.role == "stock"), key=lambda each: each.period)
    periods = [PeriodRows(stock.at(stock.period - 1).name, stock.name, [], {}, []) for stock in stocks]

    def last(names: Iterable[str]) -> PeriodRows:
        return periods[max(meanings[name].period for name in names) - 1]

    for row in problem.rows.values():
        last(row.coefficients).rows.append(row)
    for name in problem.binaries:
        last([name]).switches[partner(meanings[name]).name] = name
    for pair in problem.complementary:
        last(pair[0]).complementary.append(pair)
    return periods
