"""Points over named variables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, overload

from polywh.errors import InputError, unknown
from polywh.exact import Rational, Vector, latex_number, rational, rational_at
from polywh.rows.printing import latex_name


class Point(Mapping[str, Fraction]):
    """An immutable map from variables to fractions. `exact` holds the same values with integers as `int`."""

    __slots__ = ("exact",)

    def __init__(self, values: Mapping[str, object] | Iterable[tuple[str, object]]) -> None:
        items = values.items() if hasattr(values, "items") else values  # a pandas series is no Mapping
        self.exact: dict[str, Rational] = {name: rational(value) for name, value in items}

    def __getitem__(self, name: str) -> Fraction:
        return Fraction(self.exact[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.exact)

    def __len__(self) -> int:
        return len(self.exact)

    def __hash__(self) -> int:
        return hash(frozenset(self.exact.items()))

    def __repr__(self) -> str:
        shown = self.exact if len(self) <= 24 else {name: value for name, value in self.exact.items() if value}
        parts = [f"{name}={value}" for name, value in shown.items()]
        return f"({', '.join(parts if len(shown) == len(self) else [*parts, 'all others 0'])})"

    def _repr_latex_(self) -> str:
        return "$" + r",\ ".join(f"{latex_name(n)} = {latex_number(v)}" for n, v in self.exact.items()) + "$"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return PointSet(self, [self.vector(self)]).__array__(dtype)[0]

    def vector(self, variables: Iterable[str]) -> Vector:
        return tuple([self.exact[name] for name in variables])

    def to_json(self) -> dict[str, str]:
        return {name: str(value) for name, value in self.exact.items()}


class PointSet:
    """Distinct points in lexicographic order. Iterating gives `Point`s; `rows` has the bare coordinates."""

    def __init__(self, variables: Iterable[str], rows: Iterable[Vector] = ()) -> None:
        self.variables = tuple(variables)
        listed = list(map(tuple, rows))
        if not set(map(type, chain.from_iterable(listed))) <= {int, Fraction}:
            listed = [tuple(map(rational, row)) for row in listed]
        if set(map(len, listed)) - {len(self.variables)}:
            raise InputError(f"each point needs {len(self.variables)} coordinates")
        self.rows = tuple(sorted(set(listed)))

    @classmethod
    def of(cls, variables: Iterable[str], points: Iterable[Mapping[str, object]]) -> "PointSet":
        names = tuple(variables)
        return cls(names, ((p if isinstance(p, Point) else Point(p)).vector(names) for p in points))

    @cached_property
    def _members(self) -> frozenset[Vector]:
        return frozenset(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, position: int) -> Point: ...
    @overload
    def __getitem__(self, position: slice) -> "PointSet": ...
    def __getitem__(self, position: int | slice) -> "Point | PointSet":
        if isinstance(position, slice):
            return PointSet(self.variables, self.rows[position])
        return Point(zip(self.variables, self.rows[position]))

    def __iter__(self) -> Iterator[Point]:
        return (Point(zip(self.variables, row)) for row in self.rows)

    def __contains__(self, point: Mapping[str, object] | Sequence[object]) -> bool:
        """Whether the point, restricted to these variables, is one of these."""
        by_name = named(point, self.variables)
        return tuple([rational_at(by_name, name) for name in self.variables]) in self._members

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PointSet) or set(self.variables) != set(other.variables):
            return False
        return self.rows == other.project(self.variables).rows

    def __hash__(self) -> int:
        return hash((frozenset(self.variables), len(self)))

    def __sub__(self, other: "PointSet") -> "PointSet":
        """The points whose restriction to the variables of `other` is not in `other`."""
        columns = positions(self.variables, other.variables)
        return PointSet(self.variables, (r for r in self.rows if tuple([r[j] for j in columns]) not in other._members))

    def project(self, variables: Sequence[str]) -> "PointSet":
        columns = positions(self.variables, variables)
        return PointSet(variables, (tuple([row[j] for j in columns]) for row in self.rows))

    def where(self, keep: Callable[[Point], object]) -> "PointSet":
        return PointSet(self.variables, (row for row, point in zip(self.rows, self) if keep(point)))

    def to_numpy(self, exact: bool = False) -> Any:
        """A row for each point and a column for each variable: the nearest floats, or else the exact numbers."""
        import numpy as np

        return np.array(self.rows, object if exact else float).reshape(len(self), len(self.variables))

    def to_pandas(self, exact: bool = False) -> Any:
        """`to_numpy` as a data frame."""
        import pandas as pd  # type: ignore[import-untyped, unused-ignore]

        return pd.DataFrame(self.to_numpy(exact), columns=list(self.variables))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """`numpy.array(points)` is exact unless it asks for another type."""
        return self.to_numpy(exact=True).astype(dtype or object)

    def __repr__(self) -> str:
        return f"{len(self)} points in ({', '.join(self.variables)})"

    def _repr_latex_(self) -> str:
        lines = [" & ".join(map(latex_number, row)) for row in self.rows[:20]] + [r"\vdots"] * (len(self) > 20)
        head = " & ".join(map(latex_name, self.variables))
        body = r" \\ ".join(lines)
        return rf"$$\begin{{array}}{{{'r' * len(self.variables)}}}{head} \\ \hline {body}\end{{array}}$$"


def named(point: Any, variables: Sequence[str]) -> Any:
    """A user's point by name: it is so already, or it lists one coordinate for each variable."""
    if hasattr(point, "keys"):
        return point
    if not hasattr(point, "__len__") or len(point) != len(variables):
        raise InputError(f"a point maps names to numbers, or lists {len(variables)} coordinates")
    return dict(zip(variables, point))


def positions(variables: Sequence[str], wanted: Iterable[str]) -> list[int]:
    """Where each wanted variable stands; an input error for one that does not exist."""
    index = {name: j for j, name in enumerate(variables)}
    try:
        return [index[name] for name in wanted]
    except KeyError as missing:
        raise unknown("variable", missing.args[0], variables) from None
