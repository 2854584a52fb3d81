"""Maxima of linear forms and of earlier maxima, each kept once: a dynamic programme that is also a linear programme."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from polywh.exact import Rational, magnitude, ratio
from polywh.rows.folded import Values
from polywh.rows.linear import Linear
from polywh.runtime.limits import checkpoint, require_size

Form = dict[str | int, Rational]
"""Weights of variables by name, of maxima by number, and of the number 1 under `ONE`."""
ONE = ""
MAX_TERMS = 5_000_000
_SHORT_ROW = 8


def weighted(*parts: tuple[Rational, Form]) -> Form:
    total: Form = {}
    for weight, form in parts:
        for key, value in form.items():
            total[key] = total.get(key, 0) + weight * value
    return {key: value for key, value in total.items() if value}


def plus(*forms: Form) -> Form:
    return weighted(*((1, form) for form in forms))


def undominated(forms: Iterable[Form]) -> list[Form]:
    """Of forms that differ only by a number, the largest."""
    best: dict[frozenset[Any], Form] = {}
    for form in forms:
        shape = frozenset(item for item in form.items() if item[0] != ONE)
        if shape not in best or form.get(ONE, 0) > best[shape].get(ONE, 0):
            best[shape] = form
    return list(best.values())


class Maxima:
    """Maximum number i is the largest of 0 and `alternatives[i]`, so in a linear programme it is non-negative.

    >>> maxima = Maxima()
    >>> maxima.largest([{}, {"x": 1, "w": -2}]), maxima.largest([{"x": 3}, {"w": 6}]) == {0: 3, "w": 6}
    ({0: 1}, True)
    """

    def __init__(self) -> None:
        self.alternatives: list[list[Form]] = []
        self._known: dict[frozenset[Any], tuple[Form, Rational, Form]] = {}
        self._terms = 0

    def count(self, terms: int) -> None:
        """Note some work, and stop at a limit."""
        before, self._terms = self._terms, self._terms + terms
        if before >> 12 != self._terms >> 12:
            checkpoint()
            require_size(self._terms, MAX_TERMS, "the families take at least {} terms", "shorten the horizon")

    def largest(self, forms: Iterable[Form]) -> Form:
        """Two maxima are the same if they differ by a positive factor and a linear form."""
        forms = undominated(forms)
        if len(forms) == 1:
            return forms[0]
        self.count(sum(map(len, forms)))
        uses = Counter(key for form in forms for key in form)
        common: Form = {key: 0 for key, times in uses.items() if times < len(forms)}
        for key, value in (item for form in forms for item in form.items()):
            common[key] = min(value, common.get(key, value))
        common = plus(common)
        if len(common) * len(forms) > 16 * uses.total():  # many alternatives with little in common
            return self._added(forms)
        rests = [weighted((1, form), (-1, common)) for form in forms]
        scale = min(magnitude(value) for rest in rests for value in rest.values())
        shape = frozenset(frozenset((key, ratio(value, scale)) for key, value in rest.items()) for rest in rests)
        if shape not in self._known:
            self._known[shape] = (new := self._added(forms)), scale, common
            return new
        known, known_scale, known_common = self._known[shape]
        factor = ratio(scale, known_scale)
        return weighted((factor, known), (-factor, known_common), (1, common))

    def _added(self, forms: Sequence[Form]) -> Form:
        shortest = min(forms, key=len)
        self.alternatives.append([weighted((1, form), (-1, shortest)) for form in forms if form is not shortest])
        return {**shortest, len(self.alternatives) - 1: 1}

    def violated(self, forms: Iterable[Form], point: Values) -> list[Linear]:
        """For each form that is positive at the point, the linear expression that it equals there."""
        values: dict[Any, Any] = {**point, ONE: 1}
        chosen: list[Form] = []

        def value(form: Form) -> Any:
            return sum(values[key] * weight for key, weight in form.items())

        for number, alternatives in enumerate(self.alternatives):
            chosen.append(max([{}, *alternatives], key=value))
            values[number] = value(chosen[-1])
        return [_written_out(form, chosen) for form in forms if value(form) > 0]

    def rows(self, forms: Iterable[Form]) -> list[Form]:
        """Forms that some non-negative maxima keep at or below 0, just where the given ones are at or below 0.

        A maximum that stands in one short row gets no variable: that row is repeated for each alternative.
        """
        rows: dict[int, Form] = {}
        uses: list[set[int]] = [set() for _ in self.alternatives]

        def put(position: int, form: Form) -> None:
            for number in _numbers(rows.get(position, {})):
                uses[number].remove(position)
            for number in _numbers(form):
                uses[number].add(position)
            rows[position] = form

        for form in undominated(forms):
            put(len(rows), form)
        for number in reversed(range(len(uses))):
            row = rows[position := min(uses[number])] if len(uses[number]) == 1 else {}
            if row.get(number, 0) > 0 and len(row) <= _SHORT_ROW:
                put(position, plus(row, {number: -row[number]}))
                for alternative in self.alternatives[number]:
                    put(len(rows), weighted((1, rows[position]), (row[number], alternative)))
            for alternative in self.alternatives[number] if uses[number] else ():
                put(len(rows), {**alternative, number: -1})
        return [row for row in undominated(rows.values()) if row.keys() - {ONE} or row.get(ONE, 0) > 0]


def _numbers(form: Form) -> list[int]:
    return [key for key in form if isinstance(key, int)]


def _written_out(form: Form, chosen: Sequence[Form]) -> Linear:
    total, waiting = dict(form), set(_numbers(form))
    while waiting:
        waiting.remove(number := max(waiting))
        if weight := total.pop(number):
            waiting.update(_numbers(chosen[number]))
            for key, value in chosen[number].items():
                total[key] = total.get(key, 0) + weight * value
    constant = total.pop(ONE, 0)
    return Linear({str(name): value for name, value in total.items()}, constant)
