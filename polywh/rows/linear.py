"""Linear expressions, inequalities and equations over named variables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self

from polywh.errors import InputError
from polywh.exact import Rational, primitive, ratio, rational, rational_at
from polywh.rows import printing
from polywh.rows.tree import Comparison, Name, Tree, added, scaled


def _nonzero(coefficients: Mapping[str, object]) -> dict[str, Rational]:
    return {name: exact for name, value in coefficients.items() if (exact := rational(value))}


class Linear:
    """An affine expression. Comparing two gives an inequality.

    >>> x, w = variable("x1"), variable("w1")
    >>> print(x / 2 <= 3 * w + 1)
    1/2*x1 <= 3*w1 + 1
    """

    def __init__(self, coefficients: Mapping[str, object] | None = None, constant: object = 0) -> None:
        self.coefficients = _nonzero(coefficients or {})
        self.constant = rational(constant)

    def __add__(self, other: object) -> "Linear":
        term = other if isinstance(other, Linear) else Linear({}, other)
        total = self.coefficients | {n: self.coefficients.get(n, 0) + c for n, c in term.coefficients.items()}
        return Linear(total, self.constant + term.constant)

    def __mul__(self, other: object) -> "Linear":
        if isinstance(other, Linear):
            if self.coefficients and other.coefficients:
                raise InputError("a product of two variables is not linear")
            return self * other.constant if self.coefficients else other * self.constant
        factor = rational(other)
        return Linear({name: value * factor for name, value in self.coefficients.items()}, self.constant * factor)

    def __truediv__(self, other: object) -> "Linear":
        divisor = Linear() + other
        if divisor.coefficients or not divisor.constant:
            raise InputError("division by a variable is not linear" if divisor.coefficients else "division by zero")
        return self * ratio(1, divisor.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(self, operation: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """With a numpy number on the left: numpy would widen a float32, and ask a row for its truth."""
        import numpy as np

        boxed = [each if np.ndim(each) else np.array(Linear() + np.asarray(each)[()], object) for each in inputs]
        return getattr(operation, method)(*boxed, **{"dtype": object} | options)

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: object) -> "Linear":
        return self + -(Linear() + other)

    def __rsub__(self, other: object) -> "Linear":
        return -self + other

    def __le__(self, other: object) -> "Inequality":
        difference = self - other
        return Inequality(difference.coefficients, -difference.constant)

    def __ge__(self, other: object) -> "Inequality":
        return -self <= -(Linear() + other)

    def equals(self, other: object) -> "Equation":
        difference = self - other
        return Equation(difference.coefficients, -difference.constant)

    def __repr__(self) -> str:
        return printing.written(linear_tree(self.coefficients.items(), self.constant))


def variable(name: str, period: int | None = None) -> Linear:
    """The variable `name`, or `name` of one period: `variable("x", 2)` is x2."""
    return Linear({name if period is None else f"{name}{period}": 1})


def linear_tree(terms: Iterable[tuple[str, Rational]], constant: Rational = 0) -> Tree:
    return added([*(scaled(weight, Name(name)) for name, weight in terms), *[scaled(constant)] * bool(constant)])


class Row:
    """Σ coefficients[name]·name compared with `rhs`."""

    __slots__ = ("coefficients", "rhs")
    relation: ClassVar[str]

    def __init__(self, coefficients: Mapping[str, object], rhs: object = 0) -> None:
        self.coefficients = _nonzero(coefficients)
        self.rhs = rational(rhs)

    @classmethod
    def from_vector(cls, variables: Sequence[str], vector: Sequence[Rational]) -> Self:
        """The inverse of `vector`."""
        return cls({name: -value for name, value in zip(variables, vector[1:]) if value}, vector[0])

    def vector(self, variables: Sequence[str]) -> tuple[int, ...]:
        """(b, -a) in coprime integers, for the row a·x ≤ b or a·x = b."""
        return primitive([self.rhs, *[-self.coefficients.get(name, 0) for name in variables]])

    def primitive(self) -> Self:
        """The same row with coprime integers."""
        return self.from_vector(list(self.coefficients), self.vector(list(self.coefficients)))

    def slack(self, point: Mapping[str, Rational]) -> Rational:
        """The right side less the left. At a point of floats, such as a solver's, it is only a float."""
        return self.rhs - sum(
            weight * (value if isinstance(value := point[name], float) else rational_at(point, name))
            for name, weight in self.coefficients.items()
        )

    def holds_at(self, point: Mapping[str, Rational]) -> bool:
        slack = self.rhs - sum(weight * rational_at(point, name) for name, weight in self.coefficients.items())
        return slack == 0 if isinstance(self, Equation) else slack >= 0

    def halves(self) -> list["Inequality"]:
        """The one or two inequalities that say the same."""
        signs = (1, -1) if isinstance(self, Equation) else (1,)
        return [Inequality({n: s * c for n, c in self.coefficients.items()}, s * self.rhs) for s in signs]

    def tree(self) -> Comparison:
        """With each variable on the side where its coefficient is positive."""
        left = [(n, c) for n, c in self.coefficients.items() if c > 0]
        right = [(n, -c) for n, c in self.coefficients.items() if c < 0]
        if right and not left:
            return Comparison(linear_tree(right), self.relation.replace("<", ">"), linear_tree([], -self.rhs))
        return Comparison(linear_tree(left), self.relation, linear_tree(right, self.rhs))

    def __repr__(self) -> str:
        return printing.written(self.tree())

    def latex(self, aligned: bool = False) -> str:
        return printing.latex(self.tree(), aligned)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def to_json(self) -> dict[str, Any]:
        return {"coefficients": {name: str(value) for name, value in self.coefficients.items()}, "rhs": str(self.rhs)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["coefficients"], data["rhs"])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and (self.coefficients, self.rhs) == (other.coefficients, other.rhs)

    def __hash__(self) -> int:
        return hash((frozenset(self.coefficients.items()), self.rhs))

    def __bool__(self) -> bool:
        raise TypeError("a row is neither true nor false: write `0 <= x <= 3` as two rows, or call holds_at(point)")


class Inequality(Row):
    """Σ coefficients[name]·name ≤ rhs."""

    __slots__ = ()
    relation = "<="


class Equation(Row):
    """Σ coefficients[name]·name = rhs."""

    __slots__ = ()
    relation = "="


def checked_rows(rows: Iterable[object]) -> list[Row]:
    """Users' rows, with a hint for the usual slips."""
    checked: list[Row] = []
    for row in rows:
        if not isinstance(row, Row):
            hint = "for an equation write `(x + y).equals(1)`, not `==`" if row is False else "write `x + y <= 1`"
            raise InputError(f"row {len(checked) + 1} is {row!r}, which is no inequality or equation; {hint}")
        checked.append(row)
    return checked


def latex_rows(rows: Sequence[Row], most: int = 30) -> str:
    """Rows as an aligned display for Jupyter."""
    lines = [row.latex(aligned=True) for row in rows[:most]]
    if len(rows) > most:
        lines.append(rf"&\text{{and {len(rows) - most} more}}")
    return r"$$\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$$"
