"""What a family of inequalities is."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import hypot
from typing import Any, ClassVar

from polywh.errors import InputError, located
from polywh.families.catalogue.candidates import Candidates, Listing
from polywh.families.catalogue.space import Space, space_of
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, meanings
from polywh.model.period_model import PeriodModel
from polywh.model.reading import warehouse_symbols
from polywh.model.variables import Meanings
from polywh.polyhedra.points import positions
from polywh.rows.expanding import read_rows, without_choice
from polywh.rows.folded import FoldedRow, Values, at_most_zero, excess
from polywh.rows.linear import Inequality
from polywh.rows.symbols import Symbols
from polywh.runtime.limits import tracked

Member = str | Inequality | FoldedRow
Subject = Instance | PeriodModel


def meanings_of(instance: Subject, model: Model) -> Meanings:
    return instance.meanings if isinstance(instance, PeriodModel) else meanings(instance, model)


def distance(row: Inequality, point: Values) -> float:
    """How far the point lies beyond the row's hyperplane."""
    left = sum(point[name] * value for name, value in row.coefficients.items())
    return float(left - row.rhs) / (hypot(*row.coefficients.values()) or 1)


class Family:
    """A family of inequalities, for a warehouse or a model file. A subclass sets `name` and defines `members`.

    One with too many members to list also defines `violated`.

    >>> class FirstSale(Family):
    ...     name = "first-sale"
    ...
    ...     def members(self):
    ...         yield "y1 <= s0*z1"
    >>> FirstSale(Instance(T=1, s0=2, Us=5)).most_violated({"y1": 2, "z1": 0.4})
    y1 <= 2*z1
    """

    name: ClassVar[str] = "family"
    last_resort: ClassVar[bool] = False
    """A costly family is asked only in rounds in which those before it find nothing."""
    efforts: ClassVar[int] = 1
    """How many searches `candidates` has, from the quickest to the most thorough."""

    def __init__(self, instance: Subject, model: str | Model = "IP1") -> None:
        """`model` says which of the paper's problems a warehouse is. A model file needs none."""
        self.instance: Any = instance
        self.model = as_model(model)

    def applies(self) -> bool:
        """Whether the family can have members for this instance and model."""
        return True

    def members(self) -> Iterable[Member]:
        """Inequalities, or rows as text, in which free indices, min and max make one row stand for many."""
        raise InputError(f"the family {self.name!r} does not list its members")

    def violated(self, point: Values) -> Iterable[Member]:
        """Members that the point may violate: the most violated one, and any others that are worth adding."""
        return self._listed

    def most_violated(self, point: Values) -> Inequality | None:
        """The member that `violated` finds furthest from the point; None if it finds none that is violated."""
        return max(self.cutting(point), key=lambda row: distance(row, point), default=None)

    def cutting(self, point: Values) -> Iterator[Inequality]:
        """What `violated` finds, as linear rows that the point does violate."""
        for row in self._folded(self.violated(point)):
            if row.excess_at(point) > 0:
                yield at_most_zero(row.tightest(point))

    def candidates(self, vector: Any, effort: int = 0) -> Candidates | None:
        """What `violated` finds at a point of `space`, in floats."""
        if type(self).violated is Family.violated:
            return self._listing.violated(vector)
        return Listing(list(self._folded(self.violated(self.space.point(vector)))), self.space).violated(vector)

    def rows(self) -> Iterator[FoldedRow]:
        return self._folded(self.members())

    @cached_property
    def _listed(self) -> list[FoldedRow]:
        return list(tracked(self.rows(), "members"))

    @cached_property
    def _listing(self) -> Listing:
        return Listing(self._listed, self.space)

    @cached_property
    def space(self) -> Space:
        return space_of(self.instance, self.model)

    @cached_property
    def symbols(self) -> Symbols:
        """What the names in a row's text stand for."""
        is_own = isinstance(self.instance, PeriodModel)
        return self.instance.symbols if is_own else warehouse_symbols(self.instance, self.model)

    @cached_property
    def meanings(self) -> Meanings:
        return meanings_of(self.instance, self.model)

    def _folded(self, members: Iterable[Member]) -> Iterator[FoldedRow]:
        for member in members:
            with located(f"the family {self.name!r}"):
                rows = without_choice(read_rows(member, self.symbols)) if isinstance(member, str) else [member]
                folded = list(map(self._as_folded, rows))
            yield from folded

    def _as_folded(self, row: object) -> FoldedRow:
        if isinstance(row, FoldedRow):
            return row
        if not isinstance(row, Inequality):
            raise InputError(f"{row!r} is no inequality; for an equation, give <= and >= one at a time")
        if not self.meanings.keys() >= row.coefficients.keys():
            positions(tuple(self.meanings), row.coefficients)
        return FoldedRow(excess(row))

    def __repr__(self) -> str:
        title = self.instance.title if isinstance(self.instance, PeriodModel) else self.model.title
        return f"The family {self.name!r} for {title} over {self.instance.T} periods"
