"""Shrink a counterexample until it can be checked by hand."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import comb, lcm
from typing import Any

from polywh.claims.claim import Claim
from polywh.claims.evidence import Counterexample
from polywh.claims.verdicts import is_feasible, run_trial
from polywh.errors import InputError
from polywh.model.instance import EFFICIENCIES, Instance

MAX_EXHAUSTIVE = 8_000

Place = tuple[int, str, int]
"""Of a number in an instance: the vendor (0 for the top level), the key and the period (-1 for a single number)."""


def _numbers(instance: Instance) -> dict[Place, Fraction]:
    keys = instance.keys()
    return {
        (vendor, key, t): number
        for vendor, table in enumerate([keys, *keys.get("vendors", ())])
        for key, value in table.items()
        if key not in ("T", "vendors", "payoff", "name", *EFFICIENCIES)
        for t, number in (enumerate(value) if isinstance(value, tuple) else [(-1, value)])
    }


def _with(instance: Instance, changes: dict[Place, Any]) -> dict[str, Any]:
    keys = instance.keys()
    tables = [keys, *keys.get("vendors", ())]
    for (vendor, key, t), number in changes.items():
        old = tables[vendor][key]
        tables[vendor][key] = number if t < 0 else [*old[:t], number, *old[t + 1 :]]
    return keys


def _without_period(table: dict[str, Any], t: int) -> dict[str, Any]:
    shorter = {key: value[:t] + value[t + 1 :] if isinstance(value, tuple) else value for key, value in table.items()}
    return shorter | (
        {"vendors": [_without_period(each, t) for each in table["vendors"]]} if "vendors" in table else {}
    )


def _size(instance: Instance) -> tuple[Any, ...]:
    numbers = _numbers(instance).values()
    extras = len({"payoff", *EFFICIENCIES} & set(instance.keys()))
    return instance.T, len(instance.vendors), extras, sum(n.denominator - 1 for n in numbers), sum(map(abs, numbers))


def _smaller(number: Fraction) -> list[int]:
    whole, sign = int(abs(number)), 1 if number > 0 else -1
    return [sign * n for n in dict.fromkeys((0, 1, whole // 2, whole - 2, whole - 1, whole)) if 0 <= n < abs(number)]


def _candidates(instance: Instance) -> Iterator[dict[str, Any]]:
    """Keys of simpler instances, the boldest first."""
    keys, numbers = instance.keys(), _numbers(instance)
    for t in reversed(range(instance.T if instance.T > 1 else 0)):
        shorter = _without_period(keys, t) | {"T": instance.T - 1}
        yield shorter
        if t == 0:
            yield from (shorter | {"s0": level} for level in {0, instance.Us[0], *map(abs, numbers.values())})
    for i in range(len(instance.vendors) if len(instance.vendors) > 1 else 0):
        yield keys | {"vendors": keys["vendors"][:i] + keys["vendors"][i + 1 :]}
    yield from ({k: v for k, v in keys.items() if k != extra} for extra in ("payoff", *EFFICIENCIES) if extra in keys)
    amounts = [place for place in numbers if place[1][0] in "sUL"]
    yield _with(instance, {place: 0 for place in numbers if place not in amounts})
    for factor in (lcm(*(numbers[place].denominator for place in amounts)), Fraction(1, 2), Fraction(1, 3)):
        yield _with(instance, {place: int(numbers[place] * factor) for place in amounts})
    # Numbers move together too, since a hypothesis often ties them: a whole key, equal bounds, any two bounds.
    groups = [[place for place in numbers if place[:2] == column] for column in dict.fromkeys(p[:2] for p in numbers)]
    groups += [[place for place in amounts if numbers[place] == value] for value in sorted(set(numbers.values()))]
    for group in filter(None, [*groups, *([place] for place in numbers)]):
        yield from (
            _with(instance, dict.fromkeys(group, n)) for n in _smaller(max(map(numbers.__getitem__, group), key=abs))
        )
    for group in [amounts, *map(list, combinations(amounts, 2))]:
        yield _with(instance, {place: max(numbers[place] - 1, 0) for place in group})
    total = int(sum(numbers[place] for place in amounts))
    if instance.T == 1 and comb(total - 1 + len(amounts), len(amounts)) <= MAX_EXHAUSTIVE:
        for smaller_total in range(total):
            for chosen in combinations_with_replacement(amounts, smaller_total):
                yield _with(instance, {place: chosen.count(place) for place in amounts})


def shrink(claim: Claim, found: Counterexample) -> Iterator[Counterexample]:
    """Ever smaller feasible counterexamples, until no candidate is one."""
    tried = set()
    while True:
        size = _size(found.instance)
        for keys in _candidates(found.instance):
            with suppress(InputError):
                instance = Instance(**keys)
                if instance in tried or _size(instance) >= size:
                    continue
                tried.add(instance)
                violation = run_trial(claim, instance).violation if is_feasible(instance, claim.scope.model) else None
                if violation is not None:
                    found = Counterexample(instance, violation)
                    yield found
                    break
        else:
            return
