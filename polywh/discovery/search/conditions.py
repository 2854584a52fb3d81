"""Prove a family for all data, or else under a short condition that the user's constants meet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, islice, product
from typing import NamedTuple

from polywh.discovery.search.generic import Data
from polywh.discovery.search.patterns import Datum
from polywh.discovery.search.samples import Sample
from polywh.errors import InputError, SizeLimitError
from polywh.exact import Rational
from polywh.model.period_model import PeriodModel
from polywh.proofs.inequalities import RowProof, prove_row
from polywh.rows.linear import Inequality
from polywh.rows.printing import written
from polywh.runtime.limits import tracked

UNROLLED = 6
"""How far a counterexample is sought where induction fails."""
SAMPLES = 40
MAX_CONDITIONS = 3
Values = Mapping[str, Rational]


class Attempt(NamedTuple):
    """A proof, and what it assumes beyond the model's own hypotheses."""

    proof: RowProof
    given: tuple[str, ...]


def _comparisons(own: Values) -> Iterator[Inequality]:
    """Rows in the constants that hold for the user's, the shortest first."""
    sizes = sorted((sum(w), w) for n in range(1, min(len(own), 4) + 1) for w in product((1, 2, 3), repeat=n))
    for _, weights in (each for each in sizes if each[0] <= 6 and each[1].count(1) >= max(len(each[1]) - 1, 1)):
        for names, signs in product(combinations(own, len(weights)), product((1, -1), repeat=len(weights))):
            row = Inequality({name: sign * weight for name, sign, weight in zip(names, signs, weights)})
            if row.holds_at(own):
                yield row


class Prover:
    """`T` is a horizon at which hulls are cheap."""

    def __init__(self, data: Data, T: int) -> None:
        self.data, self.T = data, T

    @cached_property
    def _samples(self) -> list[Sample]:
        samples = []
        for model in tracked(islice(self.data.other_constants(self.T), SAMPLES), "trying other constants", SAMPLES):
            with suppress(InputError, SizeLimitError):
                samples.append(Sample(model))
        return [each for each in samples if not each.hull.is_empty]

    def _values(self, model: PeriodModel) -> Values:
        return {name: Datum(name).typical(model.symbols) for name in self.data.constants}

    def _separating(self, good: Sequence[Values], bad: Sequence[Values]) -> list[str] | None:
        """Few conditions that no bad values meet, and most good ones do."""
        candidates, chosen = list(_comparisons(self.data.constants)), list[Inequality]()

        def failing(values: Sequence[Values], row: Inequality) -> int:
            return sum(not row.holds_at(each) for each in values)

        while bad and len(chosen) < MAX_CONDITIONS:
            useful = [row for row in candidates if failing(bad, row)]
            if not useful:
                return None
            chosen.append(max(useful, key=lambda row: failing(bad, row) - 2 * failing(good, row)))
            good, bad = ([each for each in values if chosen[-1].holds_at(each)] for values in (good, bad))
        return None if bad else [written(row.tree(), self.data.term) for row in chosen]

    def _attempt(self, text: str, given: Sequence[str]) -> Attempt:
        return Attempt(prove_row(text, self.data.model, given=given, max_T=UNROLLED), tuple(given))

    def prove(self, text: str, is_symbolic: bool) -> Attempt:
        """If the result is refuted, the counterexample has the user's constants."""
        data, pinned = self.data, self.data.pinned(self.data.constants)
        if not pinned:
            return self._attempt(text, ())
        if is_symbolic and (general := self._attempt(text, ())).proof:
            return general
        special = self._attempt(text, pinned)
        if not (is_symbolic and special.proof and general.proof.counterexample):
            return special
        steady = [f"{n}[t] = {n}[t-1] for t in 2..T" for n in data.constants if n in data.model.parameters]
        good, bad = list[Values](), list[Values]()
        for sample in self._samples:
            (good if sample.violator(sample.rows(text)) is None else bad).append(self._values(sample.model))
        for _ in range(3):
            if (conditions := self._separating(good, bad)) is None:
                break
            attempt = self._attempt(text, steady + conditions) if steady + conditions else general
            if attempt.proof:
                return attempt
            if not attempt.proof.counterexample:
                break
            bad.append(self._values(attempt.proof.counterexample.instance))
        return special
