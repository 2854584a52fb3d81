"""Families from the hulls up to one horizon, checked exactly at the vertices of the next."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from polywh.discovery.search.formulas import Reader
from polywh.discovery.search.generic import Data, at_horizon
from polywh.discovery.search.growing import Search, Target, Validity
from polywh.discovery.search.patterns import Pattern
from polywh.discovery.search.samples import Sample
from polywh.discovery.search.words import Words
from polywh.discovery.search.writing import row_of
from polywh.errors import InputError, SizeLimitError
from polywh.model.period_model import PeriodModel
from polywh.rows.linear import Equation
from polywh.rows.printing import written
from polywh.rows.symbols import Symbols
from polywh.rows.tree import Sentence
from polywh.runtime.limits import tracked

MAX_FAMILIES = 12
LATEST_START = 6
_RETRIES = 3


class NoPlanError(InputError):
    """The data leave no plan at the horizons that can be listed."""


class Candidate(NamedTuple):
    """One that is not symbolic has the user's constants as plain numbers."""

    pattern: Pattern
    row: Sentence
    is_symbolic: bool

    @property
    def text(self) -> str:
        return written(self.row)


def _gaps(sample: Sample, found: Sequence[Candidate]) -> tuple[set[int], list[Equation]]:
    texts = [each.text for each in found]
    return sample.left_by(texts), sample.missing_equations(texts)


class Learner:
    """Keeps the hulls, and the counterexamples that have come back. `first` is the shortest horizon with a plan."""

    def __init__(self, model: PeriodModel) -> None:
        self.model, self.data = model, Data(model)
        self.own = cache(lambda T: Sample(at_horizon(model, T)))
        self._words, self._others = cache(self._generic_words), cache(self._other_samples)
        self._counterexamples: list[tuple[Symbols, Any]] = []
        self._banned: set[str] = set()
        self.first = next((T for T in range(1, LATEST_START + 1) if self.has_plans(T) and self.has_plans(T + 1)), 0)
        if not self.first:
            self.own(LATEST_START)  # a slip in a row shows here
            raise NoPlanError(f"with these data no plan is feasible at short horizons, such as T = {LATEST_START}")
        steady = Data(model, steady=True)
        if steady.constants != self.data.constants and self._ties_matter():
            self.data = steady
            self._words.cache_clear()

    def has_plans(self, T: int) -> bool:
        with suppress(InputError):
            return not self.own(T).hull.is_empty
        return False

    def hulls(self, last: int) -> list[Sample]:
        return [self.own(T) for T in range(self.first, last + 1)]

    def _ties_matter(self) -> bool:
        """Whether the hull has more vertices once the parameters vary, as it has where bounds are equal."""
        generic = self._words(self.first + 1, False)
        return generic is None or len(generic.sample.hull.points) > len(self.own(self.first + 1).hull.points)

    def _generic_words(self, T: int, is_symbolic: bool) -> Words | None:
        if not self.data.parameters and not (is_symbolic and any(self.data.constants.values())):
            return Words(self.own(T), Reader({}))
        for model, read in islice(self.data.generic(T, is_symbolic), 5):
            if not (sample := Sample(model)).hull.is_empty:
                return Words(sample, read)
        return None

    def _other_samples(self, T: int) -> list[Sample]:
        samples = []
        for model in islice(self.data.other_parameters(T), 3):
            with suppress(InputError, SizeLimitError):
                samples.append(Sample(model))
        return [each for each in samples if not each.hull.is_empty]

    def refute(self, candidate: Candidate, symbols: Symbols | None = None, point: Any = None) -> None:
        """No later family may fail at this point, which is in floats as those of `Points` are."""
        self._banned.add(candidate.text)
        if symbols:
            self._counterexamples.append((symbols, point))

    def allows(self, candidate: Candidate) -> bool:
        return candidate.text not in self._banned

    def _survives(self, candidate: Candidate, samples: Sequence[Sample]) -> bool:
        """The printed text decides, in exact arithmetic."""
        for sample in samples if self.allows(candidate) else ():
            try:
                number = sample.violator(sample.rows(candidate.text))
            except InputError:  # it names a period that this horizon lacks
                self.refute(candidate)
                break
            if number is not None:
                self.refute(candidate, sample.symbols, sample.floats[[number]])
                break
        return self.allows(candidate)

    def _pass(self, T: int, is_symbolic: bool, kept: list[Candidate], known: list[Pattern]) -> list[Candidate]:
        """Families for the facets that the `kept` ones do not hold."""
        horizons = tracked(range(self.first, T + 1), "facets for generic data")
        lessons = [self._words(each, is_symbolic) for each in horizons]
        targets = []
        for words in filter(None, lessons):
            sample, texts = words.sample, [each.text for each in kept]
            plain = Words(sample, words.read, of_equations=True)
            targets += [Target(plain, *each, sample.T, 1) for each in sample.equation_probes(texts)]
            for number in sorted(sample.left_by(texts)):
                facet = sample.facets[number]
                targets.append(Target(words, facet, sample.probe(number), *words.window(facet)))
        if not targets or len(kept) >= MAX_FAMILIES:
            return []
        samples = [*self.hulls(T + 1), *(each.sample for each in lessons if each), *self._others(T)]
        samples = list(dict.fromkeys(samples))
        for _ in range(_RETRIES):
            validity = Validity([*((each.symbols, each.floats) for each in samples), *self._counterexamples])
            patterns = Search(targets, validity).cover(known, MAX_FAMILIES - len(kept))
            found = [Candidate(each, row_of(each, self.own(T).model), is_symbolic) for each in patterns]
            found = [each for each in found if self._survives(each, samples)]
            if len(known := [each.pattern for each in found]) == len(patterns):
                break
        return found

    def learn(self, T: int, earlier: Sequence[Candidate] = ()) -> list[Candidate]:
        """First with formulas for the constants; then, for what is left, with their values."""
        found: list[Candidate] = []
        samples = self.hulls(T + 1)
        for is_symbolic in (True, False) if any(self.data.constants.values()) else (True,):
            known = [
                each.pattern for each in earlier if each.is_symbolic == is_symbolic and self._survives(each, samples)
            ]
            found += self._pass(T, is_symbolic, found, known)
        for candidate in sorted(found, key=lambda each: (each.is_symbolic, -len(each.text))):
            others = [each for each in found if each != candidate]
            if all(_gaps(each, others) == _gaps(each, found) for each in reversed(samples)):
                found = others
        return found
