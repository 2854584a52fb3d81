"""Where a facet's formula is proved valid: a polyhedron of parameters around the instance, at its horizon."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

from polywh.errors import UndecidedError
from polywh.exact import Rational
from polywh.model.models import Model
from polywh.proofs.conditions import Condition, region_around
from polywh.proofs.prover import effort
from polywh.proofs.reading import statement
from polywh.proofs.runs import Run
from polywh.proofs.systems import System
from polywh.proofs.terms import Term, count, named, term, total
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint


def _term(value: Any) -> Term:
    """Of a polynomial of sympy."""
    if value.is_Symbol or value.is_Rational:
        return named(value.name) if value.is_Symbol else term(f"{value.p}/{value.q}")
    if value.is_Add:
        return total(map(_term, value.args))
    return reduce(Term.__mul__, map(_term, [value.base] * int(value.exp) if value.is_Pow else value.args))


@cache
def _all_plans(model: Model, problem: str, vendors: int) -> System:
    return statement(lambda t: True, model=model, lower_bounds=True, vendors=vendors).system


@dataclass(frozen=True)
class Surroundings:
    """The instances that a formula speaks of. `symbols` has the symbol of each period's bound, and `values` the
    instance's number for each symbol; a symbol without one stays 0."""

    model: Model
    T: int
    vendors: int
    has_losses: bool
    symbols: Mapping[str, str]
    values: Mapping[str, Rational]

    def region(self, coefficients: Mapping[str, Any], rhs: Any) -> Condition | str:
        """On which Σ coefficients[name]·name ≤ rhs is proved valid; or why none is known."""
        if self.has_losses:
            return "no region is sought where there are losses"
        bounds = {name: named(symbol) if symbol in self.values else 0 for name, symbol in self.symbols.items()}
        run = Run(_all_plans(self.model, self.model.problem, self.vendors), self.T, bounds)
        variables = {
            name: count(named(name, "Bool")) if run.names[name] == "Bool" else named(name) for name in coefficients
        }
        run.conclusion = total(_term(value) * variables[name] for name, value in coefficients.items()) <= _term(rhs)
        factors = [_term(part) for value in (*coefficients.values(), rhs) for part in value.as_ordered_factors()]
        used = sorted(run.conclusion.names.keys() & self.values.keys())
        orders = [named(a) - named(b) for a in used for b in used if a < b]
        try:
            return isolated(region_around, run, dict(self.values), [*factors, *orders], effort())
        except UndecidedError as error:
            checkpoint()
            return str(error)
