"""Real terms and formulas, which fold as far as their numbers allow. With a number for each name, folding decides them.

A term is a polynomial over atoms: names, minima, maxima, choices and 0/1 values of formulas. Each is identified by
its SMT-LIB text. Both solvers read that text, so neither sees anything that the other has printed.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, reduce
from typing import Any, NoReturn

from polywh.errors import InputError
from polywh.exact import Rational, ratio, rational

Monomial = tuple["Atom", ...]


def _no_truth_value(_: object) -> NoReturn:
    raise TypeError(
        "a formula has no truth value yet: write &, |, ~ and polywh.cases, not and, or, not, if, min or max"
    )


class _Node:
    """An operator and its arguments, which for the operator "name" are the name itself."""

    def __init__(self, operator: str, *arguments: Any) -> None:
        self.operator, self.arguments = operator, arguments

    @cached_property
    def names(self) -> dict[str, str]:
        """Each name that occurs, with its sort."""
        if self.operator == "name":
            return {self.arguments[0]: "Bool" if isinstance(self, Formula) else "Real"}
        return names_in(self.arguments)

    @cached_property
    def is_linear(self) -> bool:
        return self.operator == "name" or (self.operator != "inverse" and all(e.is_linear for e in self.arguments))

    @cached_property
    def smt(self) -> str:
        if self.operator == "name":
            return self.arguments[0]
        texts = [each.smt for each in self.arguments]
        if self.operator in ("<=", "<", "="):
            texts.append("0.0")
        if self.operator == "inverse":
            return f"(/ 1.0 {texts[0]})"
        return f"({self.operator} {' '.join(texts)})" if texts else {"and": "true", "or": "false"}[self.operator]

    def _rebuilt(self, values: Mapping[str, Any]) -> Any:
        if self.operator == "name":
            return values[self.arguments[0]]
        return OPERATORS[self.operator](*(each.at(values) for each in self.arguments))


class Atom(_Node):
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.smt == other.smt

    def __hash__(self) -> int:
        return hash(self.smt)

    def at(self, values: Mapping[str, Any]) -> "Term":
        return term(self._rebuilt(values)) if self.names.keys() & values.keys() else Term({(self,): 1})


class Term:
    """A real number in a statement. It has +, -, *, division by a number, and the comparisons."""

    __bool__ = _no_truth_value

    def __init__(self, monomials: Mapping[Monomial, Rational]) -> None:
        self.monomials = {atoms: factor for atoms, factor in monomials.items() if factor}

    @property
    def value(self) -> Rational | None:
        """The number, if this is one."""
        return None if any(self.monomials) else self.monomials.get((), 0)

    @cached_property
    def names(self) -> dict[str, str]:
        return names_in(atom for atoms in self.monomials for atom in atoms)

    @cached_property
    def is_linear(self) -> bool:
        """A product with a 0/1 value is a choice between two cases, and counts as linear."""
        return all(
            sum(atom.operator != "count" for atom in atoms) <= 1 and all(atom.is_linear for atom in atoms)
            for atoms in self.monomials
        )

    @cached_property
    def smt(self) -> str:
        parts = sorted(_smt_monomial(atoms, factor) for atoms, factor in self.monomials.items())
        return _applied("+", parts) if parts else "0.0"

    def at(self, values: Mapping[str, Any]) -> "Term":
        """With numbers or other terms in place of some names."""
        if not self.names.keys() & values.keys():
            return self
        return total(
            reduce(lambda so_far, a: so_far * a.at(values), atoms, term(n)) for atoms, n in self.monomials.items()
        )

    def __add__(self, other: object) -> "Term":
        return total([self, other])

    def __mul__(self, other: object) -> "Term":
        product: dict[Monomial, Rational] = {}
        for left, a in self.monomials.items():
            for right, b in term(other).monomials.items():
                fresh = [atom for atom in right if not (atom.operator == "count" and atom in left)]
                atoms = tuple(sorted([*left, *fresh], key=lambda atom: atom.smt))
                product[atoms] = product.get(atoms, 0) + a * b
        return Term(product)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: object) -> "Term":
        divisor = term(other).value
        if not divisor:
            raise InputError(
                "division by zero" if divisor == 0 else "only numbers can divide; multiply both sides instead"
            )
        return self * ratio(1, divisor)

    def __neg__(self) -> "Term":
        return Term({atoms: -factor for atoms, factor in self.monomials.items()})

    def __sub__(self, other: object) -> "Term":
        return self + -term(other)

    def __rsub__(self, other: object) -> "Term":
        return -self + other

    def __le__(self, other: object) -> "Formula":
        return compared("<=", self - other)

    def __lt__(self, other: object) -> "Formula":
        return compared("<", self - other)

    def __ge__(self, other: object) -> "Formula":
        return compared("<=", -self + other)

    def __gt__(self, other: object) -> "Formula":
        return compared("<", -self + other)

    def __eq__(self, other: object) -> "Formula":  # type: ignore[override]
        return compared("=", self - other)

    def __ne__(self, other: object) -> "Formula":  # type: ignore[override]
        return ~(self == other)

    def is_one_of(self, *values: object) -> "Formula":
        return _joined("or", (self == value for value in values))

    def __repr__(self) -> str:
        return self.smt


class Formula(_Node):
    """A condition in a statement. It has &, |, ~, == and `implies`. Comparisons are kept as "term against 0"."""

    __bool__ = _no_truth_value
    origin: tuple[Any, ...] = ("plain",)
    """How it was written, before any folding: an operation and its operands. Premises are read off it."""

    def written_as(self, *origin: Any) -> "Formula":
        same = object.__new__(Formula)
        same.__dict__.update(vars(self), origin=origin)
        return same

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "origin"}

    @property
    def value(self) -> bool | None:
        """True or False, if this is one of them."""
        return None if self.arguments else self.operator == "and"

    def at(self, values: Mapping[str, Any]) -> "Formula":
        """With numbers, truth values or other expressions in place of some names."""
        return formula(self._rebuilt(values)) if self.names.keys() & values.keys() else self

    def __and__(self, other: object) -> "Formula":
        return all_of([self, other])

    def __or__(self, other: object) -> "Formula":
        return any_of([self, other])

    def __rand__(self, other: object) -> "Formula":
        return all_of([other, self])

    def __ror__(self, other: object) -> "Formula":
        return any_of([other, self])

    def __invert__(self) -> "Formula":
        return self._negation().written_as("not", self)

    def _negation(self) -> "Formula":
        if self.operator in ("and", "or"):
            return _joined("or" if self.operator == "and" else "and", (each._negation() for each in self.arguments))
        if self.operator in ("<=", "<"):
            return Formula("<" if self.operator == "<=" else "<=", -self.arguments[0])
        return self.arguments[0] if self.operator == "not" else Formula("not", self)

    def __eq__(self, other: object) -> "Formula":  # type: ignore[override]
        return cases(self, formula(other), ~formula(other)).written_as("plain")

    def __ne__(self, other: object) -> "Formula":  # type: ignore[override]
        return ~(self == other)

    def implies(self, other: object) -> "Formula":
        return (~self | other).written_as("implies", self, formula(other))

    def parts(self, operator: str) -> list["Formula"]:
        """What "and" or "or" joins to make this formula."""
        return list(self.arguments) if self.operator == operator else [self]

    def __repr__(self) -> str:
        return self.smt


TRUE, FALSE = Formula("and"), Formula("or")


def term(value: object) -> Term:
    if isinstance(value, Formula):
        raise TypeError("a formula is no number; use polywh.cases(condition, 1, 0)")
    return value if isinstance(value, Term) else Term({(): rational(value)})


def formula(value: object) -> Formula:
    if not isinstance(value, Formula | bool):
        raise TypeError(f"expected a condition, such as t.x <= t.Ux, not {type(value).__name__}")
    return value if isinstance(value, Formula) else TRUE if value else FALSE


def expression(value: object) -> Term | Formula:
    return formula(value) if isinstance(value, Formula | bool) else term(value)


def named(name: str, sort: str = "Real") -> Any:
    return Formula("name", name) if sort == "Bool" else Term({(Atom("name", name),): 1})


def sort_of(value: Term | Formula) -> str:
    return "Bool" if isinstance(value, Formula) else "Real"


def names_in(parts: Iterable[Any]) -> dict[str, str]:
    return {name: sort for part in parts for name, sort in part.names.items()}


def total(terms: Iterable[object]) -> Term:
    monomials: dict[Monomial, Rational] = {}
    for each in terms:
        for atoms, factor in term(each).monomials.items():
            monomials[atoms] = monomials.get(atoms, 0) + factor
    return Term(monomials)


def compared(relation: str, difference: Term) -> Formula:
    """`difference` against 0."""
    if (value := difference.value) is not None:
        return formula(value == 0 if relation == "=" else value < 0 or (value == 0 and relation == "<="))
    atoms, *others = filter(None, difference.monomials)
    if not others and len(atoms) == 1 and atoms[0].operator == "count":
        off = term(difference.monomials.get((), 0))
        on = off + difference.monomials[atoms]
        return cases(atoms[0].arguments[0], compared(relation, on), compared(relation, off)).written_as("plain")
    return Formula(relation, difference)


def _joined(operator: str, conditions: Iterable[object]) -> Formula:
    parts = {part.smt: part for each in conditions for part in formula(each).parts(operator)}
    if (decisive := "false" if operator == "and" else "true") in parts:
        return parts[decisive]
    return next(iter(parts.values())) if len(parts) == 1 else Formula(operator, *parts.values())


def all_of(conditions: Iterable[object]) -> Formula:
    """Like `all`, for the conditions of a statement."""
    parts = list(map(formula, conditions))
    return _joined("and", parts).written_as("and", *parts)


def any_of(conditions: Iterable[object]) -> Formula:
    """Like `any`, for the conditions of a statement."""
    parts = list(map(formula, conditions))
    return _joined("or", parts).written_as("or", *parts)


def count(condition: Formula) -> Term:
    """1 where the condition holds, and 0 elsewhere."""
    return Term({(Atom("count", condition),): 1}) if condition.value is None else term(int(condition.value))


def cases(condition: object, if_so: object, otherwise: object) -> Any:
    """One of two numbers, or one of two conditions, in a statement."""
    test, first, second = formula(condition), expression(if_so), expression(otherwise)
    if isinstance(first, Formula) and first.smt != second.smt:
        return ((test & first) | (~test & second)).written_as("cases", test, first, second)
    if test.value is not None or first.smt == second.smt:
        return first if test.value else second
    first, second = term(first), term(second)
    if first.value is not None and second.value is not None:
        return second + (first - second) * count(test)
    return Term({(Atom("ite", test, first, second),): 1})


def inverse(divisor: Term) -> Term:
    """Whoever divides must assume that the divisor is not 0; there this is 0."""
    value = divisor.value
    return Term({(Atom("inverse", divisor),): 1}) if value is None else term(value and ratio(1, value))


def _extreme(operator: str, first: Term, second: Term) -> Term:
    if (difference := (first - second).value) is not None:
        return first if (difference <= 0) == (operator == "least") else second
    return Term({(Atom(operator, first, second),): 1})


def minimum(*terms: object) -> Term:
    """Like `min`, for the numbers of a statement."""
    return reduce(lambda a, b: _extreme("least", a, b), map(term, terms))


def maximum(*terms: object) -> Term:
    """Like `max`, for the numbers of a statement."""
    return reduce(lambda a, b: _extreme("greatest", a, b), map(term, terms))


OPERATORS: dict[str, Callable[..., Any]] = {
    "and": lambda *parts: _joined("and", parts),
    "or": lambda *parts: _joined("or", parts),
    "not": lambda part: formula(part)._negation(),
    "<=": lambda difference: compared("<=", term(difference)),
    "<": lambda difference: compared("<", term(difference)),
    "=": lambda difference: compared("=", term(difference)),
    "count": lambda condition: count(formula(condition)),
    "ite": cases,
    "inverse": lambda divisor: inverse(term(divisor)),
    "least": minimum,
    "greatest": maximum,
    "+": lambda *parts: total(parts),
    "*": lambda *parts: reduce(Term.__mul__, parts, term(1)),
}
SMT_DEFINITIONS = """(define-fun least ((a Real) (b Real)) Real (ite (<= a b) a b))
(define-fun greatest ((a Real) (b Real)) Real (ite (<= a b) b a))"""


def _applied(operator: str, texts: list[str]) -> str:
    return texts[0] if len(texts) == 1 else f"({operator} {' '.join(texts)})"


def _smt_number(value: Rational) -> str:
    size = (
        f"{abs(value.numerator)}.0" if value.denominator == 1 else f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    )
    return f"(- {size})" if value < 0 else size


def _smt_monomial(atoms: Monomial, factor: Rational) -> str:
    switches = [atom.arguments[0].smt for atom in atoms if atom.operator == "count"]
    amounts = [atom.smt for atom in atoms if atom.operator != "count"]
    product = _applied("*", amounts if factor == 1 and amounts else [_smt_number(factor), *amounts])
    return f"(ite {_applied('and', switches)} {product} 0.0)" if switches else product


def comparisons_in(condition: Formula) -> Iterator[Formula]:
    """The formulas that "and" and "or" join, at any depth."""
    if condition.operator not in ("and", "or"):
        yield condition
        return
    for part in condition.arguments:
        yield from comparisons_in(part)


def to_tree(value: Term | _Node) -> Any:
    """For JSON: nested lists, each an operator and its arguments."""
    if isinstance(value, Term):
        return ["+", *(["*", ["number", str(n)], *map(to_tree, atoms)] for atoms, n in value.monomials.items())]
    return [value.operator, *(value.arguments if value.operator == "name" else map(to_tree, value.arguments))]


def from_tree(tree: Any, names: Mapping[str, str]) -> Any:
    """The inverse of `to_tree`. Only the given names may occur, so no text from a file reaches a solver."""
    operator, *arguments = tree
    if operator == "name":
        return named(arguments[0], names[arguments[0]])
    if operator == "number":
        return term(arguments[0])
    return OPERATORS[operator](*(from_tree(each, names) for each in arguments))
