"""Terms and formulas as a person would write them: as trees of the row language, for its printer."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from polywh.exact import Rational, primitive
from polywh.proofs.terms import Atom, Formula, Monomial, Term
from polywh.rows.printing import written
from polywh.rows.tree import Call, Comparison, Logic, Name, Negative, Reciprocal, Tree, added, scaled

_FUNCTIONS = {"least": "min", "greatest": "max", "ite": "cases"}
_OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "=": "!="}


def _place(part: Tree) -> tuple[Any, ...]:
    """Added parts first, then by name and period, and a plain number last."""
    negative, name = isinstance(part, Negative), re.search(r"([A-Za-z]+)\W*(\d*)", written(part))
    return (negative, 0, name[1][0].isupper(), name[1], int(name[2] or 0)) if name else (negative, 1)


@dataclass(frozen=True)
class _Writer:
    name: Callable[[str], Tree]

    def __call__(self, value: Term | Formula) -> Tree:
        return self.formula(value) if isinstance(value, Formula) else self.term(value)

    def atom(self, atom: Atom) -> Tree:
        if atom.operator == "name":
            return self.name(atom.arguments[0])
        arguments = tuple(map(self, atom.arguments))
        if atom.operator == "count":
            return arguments[0] if isinstance(arguments[0], Name) else Call("[]", arguments)
        return Reciprocal(*arguments) if atom.operator == "inverse" else Call(_FUNCTIONS[atom.operator], arguments)

    def term(self, value: Term) -> Tree:
        """What an indicator multiplies is kept together, as in (U - s0)*w."""
        groups: dict[Monomial, dict[Monomial, Rational]] = {}
        for atoms, factor in value.monomials.items():
            switches = tuple(atom for atom in atoms if atom.operator == "count")
            groups.setdefault(switches or atoms, {})[tuple(a for a in atoms if switches and a not in switches)] = factor
        parts = []
        for common, members in groups.items():
            if len(members) > 1:
                parts.append(scaled(1, self.term(Term(members)), *map(self.atom, common)))
            else:
                ((atoms, factor),) = members.items()
                parts.append(scaled(factor, *map(self.atom, (*atoms, *common))))
        return added(sorted(parts, key=_place))

    def comparison(self, relation: str, difference: Term) -> Tree:
        whole = dict(zip(difference.monomials, primitive(list(difference.monomials.values()))))
        left, right = (Term({atoms: sign * n for atoms, n in whole.items() if sign * n > 0}) for sign in (1, -1))
        if left.value is not None:
            left, right, relation = right, left, relation.replace("<", ">")
        return Comparison(self.term(left), relation, self.term(right))

    def formula(self, value: Formula) -> Tree:
        if value.operator == "name":
            return self.name(value.arguments[0])
        if value.operator not in ("and", "or", "not"):
            return self.comparison(value.operator, value.arguments[0])
        parts = tuple(map(self.formula, value.arguments))
        if value.operator == "not" and isinstance(only := parts[0], Comparison):
            return Comparison(only.left, _OPPOSITES[only.relation], only.right)
        match parts:
            case (Comparison(left, ">=", right), second) if value.operator == "and" and second == Comparison(
                left, "<=", right
            ):
                return Comparison(left, "=", right)
        return Logic(value.operator, parts)


def tree_of(value: Term | Formula, name: Callable[[str], Tree] = Name) -> Tree:
    """`name` gives the tree that stands for each name."""
    return _Writer(name)(value)
