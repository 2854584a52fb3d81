"""Expanded rows as a `Formulation`: max becomes linear rows, and `or` complementarity or binaries."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from polywh.errors import InputError
from polywh.exact import Rational, ratio
from polywh.model.formulations import Formulation
from polywh.model.variables import Meanings
from polywh.rows.expanding import AnyRow, Either, Expanded
from polywh.rows.folded import FoldedRow, total
from polywh.rows.linear import Inequality, Linear, Row, variable

MAX_MEMBERS = 512
"""A row with max that stands for more linear rows gets an auxiliary variable for each max."""

Limits = dict[tuple[str, bool], Rational]
"""(name, True): b says that name ≤ b, and (name, False): b that -name ≤ b."""


def implied_limits(rows: Iterable[Row]) -> Limits:
    """Finite bounds that follow from one row at a time. They need not be the best."""
    halves = [half for row in rows for half in row.halves()]
    limits: Limits = {}
    for row in halves:
        for name, weight in row.coefficients.items() if len(row.coefficients) == 1 else ():
            bound = ratio(row.rhs, max(weight, -weight))
            limits[name, weight > 0] = min(bound, limits.get((name, weight > 0), bound))
    known = 0
    while known < (known := len(limits)):
        for row in (*halves, *reversed(halves)):
            for name, weight in row.coefficients.items():
                if (name, weight > 0) not in limits:
                    others = {other: -value for other, value in row.coefficients.items() if other != name}
                    if (most := largest(others, limits)) is not None:
                        limits[name, weight > 0] = ratio(row.rhs + most, max(weight, -weight))
    return limits


def largest(terms: Mapping[str, Rational], limits: Limits) -> Rational | None:
    """A bound on a sum of terms; None if the limits give none."""
    if not all((name, weight > 0) in limits for name, weight in terms.items()):
        return None
    return sum(max(weight, -weight) * limits[name, weight > 0] for name, weight in terms.items())


def _truth(row: AnyRow) -> bool | None:
    """Of a row without variables."""
    return None if isinstance(row, FoldedRow) or row.coefficients else row.holds_at({})


class _Encoder:
    def __init__(self, nonnegative: Collection[str]) -> None:
        self.nonnegative = nonnegative
        self.rows: dict[str, Row] = {}
        self.pairs: list[tuple[tuple[str, ...], tuple[str, ...]]] = []
        self.maxima: list[str] = []
        self.modes: list[str] = []

    def add(self, label: str, rows: Sequence[Row]) -> None:
        for row in rows:
            if not _truth(row):
                self.rows[label if label not in self.rows else f"{label}_r{len(self.rows)}"] = row

    def linear(self, row: AnyRow, label: str) -> list[Row]:
        if not isinstance(row, FoldedRow):
            return [row]
        if row.count <= MAX_MEMBERS:
            return list(dict.fromkeys(side <= 0 for side in row.sides()))
        names = [f"max{len(self.maxima) + number}" for number, _ in enumerate(row.maxima, 1)]
        self.maxima += names
        self.add(label, [each <= variable(name) for name, some in zip(names, row.maxima) for each in some])
        return [total([row.linear, *map(variable, names)]) <= 0]

    def zeroed(self, rows: Sequence[AnyRow]) -> tuple[str, ...]:
        """The variables of rows that say only that these are 0; else none."""
        names: list[str] = []
        for row in rows:
            if isinstance(row, FoldedRow) or row.rhs or not all(name in self.nonnegative for name in row.coefficients):
                return ()
            if not any(min(half.coefficients.values()) > 0 for half in row.halves()):
                return ()
            names += row.coefficients
        return tuple(names)

    def switched(self, label: str, alternatives: Sequence[Sequence[AnyRow]], limits: Limits) -> None:
        """Each alternative's rows hold where its switch is 1, and else are loosened as far as the limits need."""
        switches: list[Linear] = []
        for _ in alternatives[1:]:
            self.modes.append(f"or{len(self.modes) + 1}")
            switches.append(variable(self.modes[-1]))
            self.add(f"box_{self.modes[-1]}", [switches[-1] >= 0, switches[-1] <= 1])
        self.add(label, [total(switches) <= 1] * (len(switches) > 1))
        for switch, rows in zip([1 - total(switches), *switches], alternatives):
            for row in _halves(rows):
                if (most := largest(row.coefficients, limits)) is None:
                    loose = next(name for name, weight in row.coefficients.items() if (name, weight > 0) not in limits)
                    raise InputError(f"`or` needs bounded variables, but no row bounds {loose}; add one")
                if most > row.rhs:
                    self.add(label, [Linear(row.coefficients) <= row.rhs + (most - row.rhs) * (1 - switch)])


def _halves(rows: Sequence[AnyRow]) -> Iterator[Inequality]:
    for row in rows:
        if isinstance(row, FoldedRow) and row.count > MAX_MEMBERS:
            raise InputError(f"beside `or`, a row with min or max may stand for at most {MAX_MEMBERS} linear rows")
        yield from row.members() if isinstance(row, FoldedRow) else row.halves()


def _open_alternatives(row: AnyRow | Either) -> list[list[AnyRow]]:
    """Those that the data do not rule out, without the rows that the data settle."""
    alternatives = row.alternatives if isinstance(row, Either) else ((row,),)
    left = [[each for each in rows if not _truth(each)] for rows in alternatives if False not in map(_truth, rows)]
    return [[]] if [] in left else left or [[Inequality({}, -1)]]


def encoded(
    meanings: Meanings,
    free: Collection[str],
    rows: Mapping[str, Sequence[Expanded]],
    objective: Linear,
    minimize: bool,
    mixed_integer: bool,
) -> Formulation:
    """`free` are the series that may be negative. With `mixed_integer`, every `or` takes binaries."""
    encoder = _Encoder({name for name, each in meanings.items() if each.series not in free})
    choices = []
    for stem, expanded in rows.items():
        for indices, row in expanded:
            label = "_".join([stem, *(str(value).replace("-", "m") for value in indices.values())])
            first, *others = alternatives = _open_alternatives(row)
            groups = [encoder.zeroed(each) for each in alternatives] if len(others) == 1 else [()]
            if not others:
                encoder.add(label, [part for each in first for part in encoder.linear(each, label)])
            elif all(groups) and not mixed_integer:
                encoder.pairs.append((groups[0], groups[1]))
            else:
                choices.append((label, alternatives))
    for name, each in meanings.items():
        encoder.add(f"lower_{name}", [Inequality({name: -1})] * (name in encoder.nonnegative))
        encoder.add(f"upper_{name}", [Inequality({name: 1}, 1)] * each.is_indicator)
    limits = implied_limits(encoder.rows.values()) if choices else {}
    for label, alternatives in choices:
        encoder.switched(label, alternatives, limits)
    auxiliary, gain = (*encoder.maxima, *encoder.modes), -objective if minimize else objective
    return Formulation(
        (*meanings, *auxiliary),
        encoder.rows,
        (*(name for name, each in meanings.items() if each.is_indicator), *encoder.modes),
        tuple(encoder.pairs),
        gain.coefficients,
        auxiliary=auxiliary,
        meanings=meanings,
        minimize=minimize,
        offset=gain.constant,
    )
