"""Families that are written as one row with free indices."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from polywh.errors import InputError, located
from polywh.families.catalogue.family import Family, Member, Subject
from polywh.families.maxima import Form, Maxima
from polywh.families.recursion import worst_members
from polywh.model.models import Model
from polywh.rows.expanding import failure
from polywh.rows.folded import FoldedRow, Values
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import EVERY_PERIOD, resolved
from polywh.rows.symbols import where
from polywh.rows.tree import Name


@dataclass(frozen=True)
class FamilyText:
    """A row, and the hypotheses on the data under which it is meant. Nothing rests on the `verdict`."""

    text: str
    name: str = ""
    given: tuple[str, ...] = ()
    verdict: str = ""


class WrittenFamily(Family):
    """It finds its worst members without listing any. Data that break its hypotheses are refused."""

    written: ClassVar[FamilyText]
    place: ClassVar[str]
    """Where an error says that the family stands."""

    def __init__(self, instance: Subject, model: str | Model = "IP1") -> None:
        super().__init__(instance, model)
        vocabulary = self.symbols.vocabulary
        with located(self.place):
            for text in self.written.given:
                at = failure(resolved(parse_sentence(text), vocabulary, Name(EVERY_PERIOD.index)), self.symbols)
                if at is not None:
                    raise InputError(f"the data break its hypothesis {text!r}" + f" at {where(at)}" * bool(at))
            self._row = resolved(parse_sentence(self.written.text), vocabulary)

    def members(self) -> Iterable[Member]:
        return [self.written.text]

    def worst(self, maxima: Maxima, apart: bool = False) -> list[Form]:
        with located(self.place):
            return worst_members(self._row, self.symbols, maxima, apart)

    @cached_property
    def _recursion(self) -> tuple[Maxima, list[Form]]:
        return (maxima := Maxima()), self.worst(maxima, apart=True)

    def violated(self, point: Values) -> Iterable[Member]:
        maxima, forms = self._recursion
        return map(FoldedRow, maxima.violated(forms, point))


def family_of(written: FamilyText, place: str = "") -> type[Family]:
    """A family without a name is called by its text.

    >>> from polywh import Instance
    >>> sales = family_of(FamilyText("sum(y[u] for u in 1..t) <= s0 + sum(x[u] for u in 1..t-1)"))
    >>> sales(Instance(T=2, s0=1, Us=3), "LP0").most_violated(dict(x1=0, x2=2, y1=1, y2=2, s1=0, s2=0))
    y1 + y2 <= x1 + 1
    """
    name = written.name or written.text
    with located(place := place or f"the family {name!r}"):
        parse_sentence(written.text)
    return type(
        "Written", (WrittenFamily,), {"name": name, "sentence": written.text, "written": written, "place": place}
    )
