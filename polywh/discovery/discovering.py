"""`discover`: choose horizons, learn families, test them on the next horizon, and prove them."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count, islice

import numpy as np

from polywh.discovery.completeness import prove_complete
from polywh.discovery.results import Discovery, FoundFamily, HorizonCount
from polywh.discovery.search.conditions import Attempt, Prover
from polywh.discovery.search.formulas import Reader
from polywh.discovery.search.generic import at_horizon, stand_ins
from polywh.discovery.search.learning import MAX_FAMILIES, Candidate, Learner, NoPlanError
from polywh.discovery.search.words import Words
from polywh.errors import InputError, SizeLimitError, TimeLimitError
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.model.reading import bound_columns
from polywh.model.warehouse_rows import as_period_model
from polywh.rows.linear import Equation, Row
from polywh.runtime.limits import checkpoint, current, limited, tracked

FIRST_LESSON, LAST_LESSON, LAST_TEST = (600, 100), (4_000, 350), (8_000, 4_000)
"""The vertices and facets of the largest hull that is learned from at first, learned from at all, and tested on."""
LONGEST = 16
"""The longest horizon that is chosen."""
SMALL = 300
"""The vertices of a hull that is listed for many other constants."""
MAX_LEADS = 20
_RETRIES, _DRAWS = 3, 20


class _Session:
    def __init__(self, learner: Learner, max_T: int | None) -> None:
        self.learner, self.model, self.own, self.max_T = learner, learner.model, learner.own, max_T
        self.attempts: dict[str, Attempt] = {}
        self.stopped = ""

    @contextmanager
    def _part_of_the_time(self, share: float) -> Iterator[None]:
        """Under a time limit, a step that runs too long is left, so that what was found is not lost."""
        limit, seconds = current().seconds, (current().deadline - time.monotonic()) * share
        try:
            with limited(seconds=seconds if 0 < seconds < float("inf") else None):
                yield
        except TimeLimitError:
            checkpoint()
            self.stopped = f"the time limit of {limit:g} s left too little time"

    def _expected(self, T: int) -> tuple[float, float]:
        """The vertices and facets at T, if they grow as in the two horizons before."""
        before, last = (self.own(max(each, self.learner.first)) for each in (T - 2, T - 1))
        sizes = [(len(each.hull.points), len(each.facets) or 1) for each in (before, last)]
        vertices, facets = (new * (new / old if before is not last else new) for old, new in zip(*sizes))
        return vertices, facets

    def _is_within(self, T: int, budget: tuple[int, int]) -> bool:
        return all(size <= most for size, most in zip(self._expected(T), budget))

    def _lists(self, T: int) -> bool:
        """Whether the hull at T can be had, and has a point."""
        try:
            return all(
                self.learner.has_plans(T) and self.own(T).facets is not None for _ in tracked([T], f"facets at T = {T}")
            )
        except SizeLimitError as error:
            self.stopped = str(error) if self.max_T else self.stopped
            return False

    def _can_test(self, T: int) -> bool:
        if self.max_T:
            return T in range(self.max_T + 1) and self._lists(T)
        is_cheap = T in range(LONGEST + 1) and self._is_within(T - 1, LAST_LESSON) and self._is_within(T, LAST_TEST)
        return is_cheap and self._lists(T)

    def _first_horizon(self) -> int:
        """The longest at which hulls are still small: long words show a family best."""
        first = self.learner.first
        if self.max_T and self.max_T <= first:
            raise InputError(f"discover learns from one horizon and tests on the next, so it needs T = {first + 1}")
        for T in count(first):
            is_long_enough = max(self.own(T).reach + 4, 6) <= T
            is_next_small = first == T or self._is_within(T + 1, FIRST_LESSON)
            if is_long_enough or not (is_next_small and self._can_test(T + 2)):
                break
        return T

    def _left(self, T: int, found: Sequence[Candidate]) -> set[int]:
        return self.own(T).left_by(each.text for each in found)

    def _is_promising(self, T: int, found: Sequence[Candidate]) -> bool:
        """A longer horizon is of little use if the search has failed on the facets that it saw."""
        return len(found) < MAX_FAMILIES and 10 * len(self._left(T, found)) <= len(self.own(T).unstated)

    def _worthwhile(self, T: int, found: list[Candidate]) -> list[Candidate]:
        """Without the long families that hardly reduce a large remainder."""
        for candidate in reversed(found):
            others, left = [each for each in found if each != candidate], len(self._left(T, found))
            gain = len(self._left(T, others)) - left
            if 20 * gain < left and 10 * gain < candidate.pattern.size:
                found = others
        return found

    def _learn_on(self, T: int, found: list[Candidate]) -> tuple[int, list[Candidate]]:
        """While the test leaves facets over."""
        with self._part_of_the_time(0.5), suppress(SizeLimitError):
            while self._left(T + 1, found) and (self.max_T or self._is_promising(T, found)) and self._can_test(T + 2):
                T, found = T + 1, self.learner.learn(T + 1, found)
        return T, found

    def _prove(self, prover: Prover, found: Sequence[Candidate]) -> list[Candidate]:
        """Those that are not refuted. The counterexamples of the others go to the learner."""
        standing = []
        for candidate in tracked(found, "proving"):
            if candidate.text not in self.attempts:
                self.attempts[candidate.text] = prover.prove(
                    candidate.text, candidate.is_symbolic and not self.learner.data.shapes(candidate.row)
                )
            if example := self.attempts[candidate.text].proof.counterexample:
                point = [1, *map(float, example.point.vector(example.instance.meanings))]
                self.learner.refute(candidate, example.instance.symbols, np.array([point]))
            else:
                standing.append(candidate)
        return standing

    def _family(self, candidate: Candidate, T: int) -> FoundFamily:
        data, held = self.learner.data, len(self.own(T).held_by(candidate.text))
        pinned = tuple(data.pinned(data.fixed | data.constants))
        if candidate.text not in self.attempts:
            return FoundFamily(candidate.row, "sampled", None, ", ".join(pinned), pinned, held, self.stopped)
        proof, given = self.attempts[candidate.text]
        if proof and proof.horizon == "all":
            given = (*data.pinned(data.fixed), *given)
            return FoundFamily(candidate.row, "proved", "all", proof.hypotheses, given, held)
        return FoundFamily(candidate.row, "sampled", proof.horizon, proof.hypotheses, pinned, held, proof.reason or "")

    def _result(self, T: int, found: Sequence[Candidate]) -> Discovery:
        counts, leads, equations = [], list[Row](), list[Equation]()
        for sample in self.learner.hulls(T + 1):
            left, size, unstated = self._left(sample.T, found), len(sample.facets), len(sample.unstated)
            counts.append(HorizonCount(sample.T, size, size - unstated, unstated - len(left), len(left)))
            words = Words(sample, Reader({}))
            leads = [words.shortest(sample.facets[number]) for number in sorted(left)] or leads
            equations = sample.missing_equations(each.text for each in found) or equations
        leads.sort(key=lambda row: (len(row.coefficients), len(str(row))))
        families = sorted((self._family(each, T + 1) for each in found), key=lambda each: (-each.facets, each.text))
        complete = None if leads or equations else T + 1
        return Discovery(
            self.model.title, tuple(families), T, tuple(counts), tuple(leads[:MAX_LEADS]), tuple(equations), complete
        )

    def run(self) -> Discovery:
        T = self._first_horizon()
        small = [each.T for each in self.learner.hulls(T + 1) if len(each.hull.points) < SMALL]
        prover = Prover(self.learner.data, max(small, default=self.learner.first))
        T, found = self._learn_on(T, self.learner.learn(T))
        with self._part_of_the_time(0.8):
            for retries_left in reversed(range(_RETRIES)):
                found = self._worthwhile(T + 1, found)
                standing = self._prove(prover, found)
                if len(standing) == len(found) or not retries_left:
                    break
                found = self.learner.learn(T, standing)
        result = self._result(T, [each for each in found if self.learner.allows(each)])
        if result.complete and all(each.verdict == "proved" for each in result.families):
            with self._part_of_the_time(0.9):
                for model in tracked([at_horizon(self.model, T)], "proving completeness"):
                    proof = prove_complete(model, [each.text for each in result.families])
                complete = "all" if proof.proved else result.complete
                result = replace(result, complete=complete, completeness=str(proof), trusts=tuple(proof.trusts))
        return replace(result, stopped=self.stopped)


def _learner(model: PeriodModel) -> tuple[Learner, tuple[str, ...]]:
    """And the values that were chosen for data that the model lacks."""
    failure = InputError("no values that meet `given` were found for the missing data; give some under [data]")
    for data in islice(stand_ins(model), _DRAWS):
        try:
            return Learner(model.with_data(**data)), tuple(f"{name} = {value}" for name, value in data.items())
        except NoPlanError as error:
            failure = failure if data else error
    raise failure


def discover(source: PeriodModel | Instance, model: str | Model = "IP1", max_T: int | None = None) -> Discovery:
    """Find families of facets, as rows with free indices, and prove them for every T.

    `model` goes with an instance. Hulls are listed at horizons that are cheap, or else up to `max_T`.

    >>> switch = PeriodModel(binary=["on"], start={"on": 0}, rows=["2*on[t] + 2*on[t-1] <= 3"])
    >>> discover(switch, max_T=4).families[0].text
    'on[t-1] + on[t] <= 1 for t in 1..T'
    """
    if max_T is not None and max_T < 1:
        raise InputError(f"max_T must be positive, not {max_T}")
    written = as_period_model(source, model) if isinstance(source, Instance) else source
    bounds = bound_columns(source) if isinstance(source, Instance) else {}
    learner, chosen = _learner(written)
    result = _Session(learner, max_T).run()
    return replace(result, steady=tuple(name for name in bounds if name in written.constants), chosen=chosen)
