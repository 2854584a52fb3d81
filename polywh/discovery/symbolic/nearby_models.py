"""A model file near its data. With the binaries fixed, a vertex solves its tight rows, so it is a formula."""

import random
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

from polywh.discovery.symbolic.polynomials import ONE, Neighbour, Polynomial, Ring
from polywh.errors import InputError, UndecidedError
from polywh.exact import Rational
from polywh.examining.own_models import examine_polyhedron
from polywh.model.formulations import Formulation
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.algebra import independent
from polywh.proofs.conditions import Condition
from polywh.proofs.inequalities import prove_row
from polywh.reference.integer_hulls import integer_hull
from polywh.rows.folded import excess, value_at
from polywh.rows.linear import Linear
from polywh.rows.resolving import period_name
from polywh.runtime.limits import checkpoint

DRAWS = 200
"""Of nearby data, until some meet `given`."""


def _same(first: Mapping[str, Linear], second: Mapping[str, Linear] | None) -> bool:
    return second is not None and all(vars(first[label]) == vars(each) for label, each in second.items())


class Data(Ring):
    """A symbol for each non-zero datum, unless it is in an index, or multiplies a continuous variable or a symbol."""

    def __init__(self, model: PeriodModel) -> None:
        self.model, self.unconditional, columns = model, model.replace(given=[]), model.symbols.columns
        self.names = {
            name: [period_name(name, t) for t in range(1, model.T + 1)] for name in columns if name in model.needed
        }
        self.all: dict[str, Rational] = {name: model.data[name] for name in model.needed if name not in columns}
        for name, symbols in self.names.items():
            self.all |= dict(zip(symbols, columns[name]))
        size = lcm(*(value.denominator for value in self.all.values())) * (len(model.meanings) + 1)
        self.step = Fraction(1, 400 * size**2)
        moved: dict[str, Rational] = {}
        for name, value in self.all.items():
            trial = moved | {name: value + self.step}
            if value and (here := self._slopes({}, name)) is not None and _same(here, self._slopes(trial, name)):
                moved = trial
        super().__init__({name: self.all[name] for name in moved})

    def _at(self, model: PeriodModel, values: Mapping[str, Rational]) -> PeriodModel:
        every = {**self.all, **values}
        columns = {name: [every[symbol] for symbol in symbols] for name, symbols in self.names.items()}
        return model.with_data(**{name: every[name] for name in model.constants if name in every}, **columns)

    def _slopes(self, values: Mapping[str, Rational], symbol: str) -> dict[str, Linear] | None:
        """How each row changes with a datum; None if more changes than its constant and its binaries' coefficients."""
        checkpoint()
        shift = self.step / 1_000
        moved = {**values, symbol: values.get(symbol, self.all[symbol]) + shift}
        try:
            before, after = (self._at(self.unconditional, each).formulation() for each in (values, moved))
        except InputError:
            return None
        if before.rows.keys() != after.rows.keys():
            return None
        slopes = {label: (excess(after.rows[label]) - excess(row)) / shift for label, row in before.rows.items()}
        return slopes if all(set(before.binaries).issuperset(each.coefficients) for each in slopes.values()) else None

    def neighbour(self, rng: random.Random) -> Neighbour:
        for _ in range(DRAWS):
            try:
                model = self._at(self.model, values := self.moved(self.step, rng))
                break
            except InputError:
                continue
        else:
            raise InputError("nearby data do not meet `given`, so no formula can be tested; remove its equations")
        problem, hull = model.formulation(), integer_hull(model)
        whole = integer_hull(replace(problem, auxiliary=())) if problem.auxiliary else hull
        slopes = {symbol: self._slopes(values, symbol) or {} for symbol in values}
        vertices = [self._vertex(problem, point.exact, values, slopes) for point in whole.points]
        rays = [dict(zip((ONE, *hull.variables), map(self.number, (0, *ray)))) for ray in (*hull.rays, *hull.lines)]
        examined = partial(examine_polyhedron, hull, "")
        return Neighbour(model, values, [*vertices, *rays], lambda row: examined(row).facet)

    def _vertex(
        self,
        problem: Formulation,
        point: Mapping[str, Rational],
        values: Mapping[str, Rational],
        slopes: Mapping[str, Mapping[str, Linear]],
    ) -> dict[str, Polynomial]:
        from flint import fmpq, fmpq_mat

        def matrix(rows: list[list[Rational]]) -> Any:
            return fmpq_mat([[fmpq(value.numerator, value.denominator) for value in row] for row in rows])

        found = {ONE: self.number(1)} | {name: self.number(value) for name, value in point.items()}
        amounts = [name for name in problem.variables if name not in problem.binaries]
        tight = [label for label, row in problem.rows.items() if not row.slack(point)]
        normals = [[problem.rows[label].coefficients.get(name, 0) for name in amounts] for label in tight]
        basis = independent(normals) if amounts and values else []
        if basis and len(basis) == len(amounts):
            pushes = [[-value_at(each.get(tight[i], Linear()), point) for each in slopes.values()] for i in basis]
            rates = matrix([normals[i] for i in basis]).solve(matrix(pushes)).tolist()
            changes = [self.symbols[symbol] - self.number(value) for symbol, value in values.items()]
            for name, row in zip(amounts, rates):
                found[name] += sum(rate * change for rate, change in zip(row, changes))
        return found

    def region(self, facet: Any) -> Condition | str:
        """Where the formula is proved valid, among the data that meet `given`; or why that is not known."""
        fixed = [f"{name} = {value}" for name, value in self.all.items() if name not in self.values]
        try:
            proof = prove_row(str(facet), self.model, self.model.T, given=fixed, when=True)
        except (InputError, UndecidedError) as error:
            checkpoint()
            return str(error)
        return proof.condition or proof.reason or "a solver gave up"
