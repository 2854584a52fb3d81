"""A model while its file is read: what LP and MPS files have in common."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

from polywh.errors import InputError, located
from polywh.exact import Rational, rational
from polywh.formats.files import require_input_size
from polywh.formats.mip_reader.numbers import End, Numbers, some
from polywh.model.formulations import Formulation
from polywh.polyhedra.polyhedron import MAX_VARIABLES
from polywh.rows.linear import Equation, Inequality, Row

UNSUPPORTED = {
    "semi": "semi-continuous variables are not supported; use a binary",
    "sos": "SOS constraints are not supported; use binaries",
    "indicator": "indicator constraints are not supported; use a row with a big M",
    "general": "general constraints, such as MAX or ABS, are not supported; state them as rows",
    "quadratic": "quadratic terms are not supported; those of the objective can go, as the hull does not depend on it",
    "objective": "only one linear objective is supported; the hull does not depend on it",
}
CONSTANTS = {"ONE_VAR_CONSTANT": 1, "__dummy": 0}
"""The variables by which Pyomo and PuLP write a constant."""


@dataclass
class Column:
    """A bound is None until the file states it."""

    lower: End | None = None
    upper: End | None = None
    is_integer: bool = False
    is_binary: bool = False

    def bound(self, lower: End | None = None, upper: End | None = None) -> None:
        for sign, old, new in ((-1, self.lower, lower), (1, self.upper, upper)):
            if old is not None and new is not None and sign * new > sign * old:
                raise InputError(f"the bound {new} follows the tighter {old}; solvers differ on which wins: keep one")
        self.lower = self.lower if lower is None else lower
        self.upper = self.upper if upper is None else upper

    def ends(self) -> tuple[End, End]:
        lower, upper = 0 if self.lower is None else self.lower, inf if self.upper is None else self.upper
        if self.lower is None and upper < 0:
            raise InputError("under a negative upper bound, solvers differ on the lower one; state a lower bound")
        if self.is_binary and (-inf < lower < 0 or 1 < upper < inf):
            raise InputError("it is binary, but its bounds go beyond 0 and 1; solvers differ on which wins")
        return (max(lower, 0), min(upper, 1)) if self.is_binary else (lower, upper)


@dataclass
class Constraint:
    label: str
    lower: End = -inf
    upper: End = inf
    terms: dict[str, Rational] = field(default_factory=dict)

    def rows(self) -> Iterator[tuple[str, Row]]:
        if self.lower == inf or self.upper == -inf:
            raise InputError(f"{self.label} is infinite on the wrong side")
        if not any(self.terms.values()) and self.lower <= 0 <= self.upper:
            return
        if self.lower == self.upper:
            yield self.label, Equation(self.terms, self.lower)
            return
        if self.lower != -inf:
            yield self.label, Inequality({name: -value for name, value in self.terms.items()}, -self.lower)
        if self.upper != inf:
            yield self.label, Inequality(self.terms, self.upper)

    def absorb(self, name: str, lower: End, upper: End) -> None:
        """Leave out a variable with these bounds, which is fixed or is in no other row."""
        if weight := self.terms.pop(name, 0):
            least, most = sorted((weight * lower, weight * upper))
            self.lower, self.upper = self.lower - most, self.upper - least


class Draft:
    def __init__(self, exact: bool) -> None:
        self.numbers = Numbers(exact)
        self.columns: dict[str, Column] = {}
        self.constraints: list[Constraint] = []
        self.objective: dict[str, Rational] = {}
        self.offset: Rational = 0
        self.maximizes = False
        self.remarks: list[str] = []

    def column(self, name: str) -> Column:
        if name not in self.columns:
            self.columns[name] = Column()
            require_input_size(
                len(self.columns), MAX_VARIABLES, "the model has at least {} variables", "use a smaller one"
            )
        return self.columns[name]

    def notes(self) -> list[str]:
        return [*self.numbers.notes(), *self.remarks]

    def _writers_own(self, name: str, column: Column) -> tuple[End, End] | None:
        """The bounds of a variable that only stands for a constant, or for the slack of a row with two sides."""
        if (
            column.is_integer
            or column.is_binary
            or not re.fullmatch(rf"{'|'.join(CONSTANTS)}|Constant\d*|Rg.+|~r_\d+", name)
        ):
            return None
        rows, ends = [each for each in self.constraints if name in each.terms], column.ends()
        if name in CONSTANTS:  # Pyomo's MPS files fix it by a row
            fixed = (CONSTANTS[name], CONSTANTS[name])
            is_fixed = ends == fixed or any(row.terms == {name: 1} and (row.lower, row.upper) == fixed for row in rows)
            return fixed if is_fixed else None
        if name.startswith("Constant"):  # Gurobi
            return ends if ends == (1, 1) and not rows else None
        is_slack = len(rows) == 1 and rows[0].lower == rows[0].upper and not self.objective.get(name)
        is_slack = is_slack and -inf < ends[0] <= ends[1] < inf
        return ends if is_slack and (name[0] == "~" or name == f"Rg{rows[0].label}") else None  # GLPK; Gurobi

    def _drop_writers_own(self) -> None:
        found = {name: ends for name, column in self.columns.items() if (ends := self._writers_own(name, column))}
        for name, ends in found.items():
            del self.columns[name]
            self.offset += rational(ends[0]) * self.objective.pop(name, 0)
            for constraint in self.constraints:
                constraint.absorb(name, *ends)
        if found:
            self.remarks.append(f"left out {some(list(found))}, by which the writer states a constant or a range")

    def formulation(self, auxiliary: list[str]) -> Formulation:
        """The constraints, and then the bounds, as rows. A label that comes again gets a number."""
        self._drop_writers_own()
        if not self.columns:
            raise InputError("the model has no variables")
        constraints, is_binary = list(self.constraints), dict[str, bool]()
        for name, column in self.columns.items():
            with located(f"variable {name}"):
                lower, upper = column.ends()
            constraints.append(Constraint(f"lower_{name}", lower, inf, {name: 1}))
            constraints.append(Constraint(f"upper_{name}", -inf, upper, {name: 1}))
            if column.is_integer or column.is_binary:
                is_binary[name] = (lower, upper) == (0, 1)
        rows, repeats = dict[str, Row](), Counter[str]()
        for label, row in (each for constraint in constraints for each in constraint.rows()):
            unique = label
            while unique in rows:
                repeats[label] += 1
                unique = f"{label}_{repeats[label] + 1}"
            rows[unique] = row
        if auxiliary := [name for name in auxiliary if name in self.columns]:
            self.remarks.append(f"the hull leaves out {', '.join(auxiliary)}, which a comment calls auxiliary")
        sign = 1 if self.maximizes else -1
        return Formulation(
            tuple(self.columns),
            rows,
            tuple(name for name, binary in is_binary.items() if binary),
            objective={name: sign * value for name, value in self.objective.items() if value},
            integers=tuple(name for name, binary in is_binary.items() if not binary),
            auxiliary=tuple(auxiliary),
            minimize=not self.maximizes,
            offset=sign * self.offset,
        )
