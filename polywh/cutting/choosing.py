"""From the families' candidates at a point, a few strong, sparse and unlike cuts. Only those are built exactly."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from polywh.families.catalogue.candidates import Candidates, Sparse
from polywh.families.catalogue.family import Family
from polywh.rows.linear import Inequality
from polywh.runtime.jit import compiled
from polywh.runtime.limits import checkpoint


class Policy(NamedTuple):
    """Lengths and angles are those of the families' space."""

    most: int  # cuts in a round
    enough: int  # with so many, no costlier search is run
    efforts: int  # the number of searches that a family may run
    least_depth: float  # from the point to a cut's hyperplane
    most_alike: float  # the cosine between two cuts
    sparsity: float = 0.25  # a cut counts for its depth over its number of terms to this power


def _unit_rows(starts: Any, terms: Any, weights: Any, firsts: Any, columns: Any, values: Any, width: int) -> Any:
    """Weighted sums of sparse terms, each divided by its length: the three parts of a `Sparse`, and the lengths."""
    size = 0
    for term in terms:
        size += firsts[term + 1] - firsts[term]
    ends, names, entries = np.zeros(len(starts), np.int64), np.empty(size, np.int64), np.empty(size)
    dense, lengths, count = np.zeros(width), np.zeros(len(starts) - 1), 0
    for i in range(len(lengths)):
        top, largest = count, 0.0
        for at in range(starts[i], starts[i + 1]):
            for j in range(firsts[terms[at]], firsts[terms[at] + 1] if weights[at] else 0):
                dense[columns[j]] += weights[at] * values[j]
                names[top], top, largest = columns[j], top + 1, max(largest, abs(weights[at] * values[j]))
        for j in range(count, top):
            value, dense[names[j]] = dense[names[j]], 0.0
            if abs(value) > 1e-12 * largest:
                names[count], entries[count], count = names[j], value, count + 1
                lengths[i] += value * value
        ends[i + 1], lengths[i] = count, np.sqrt(lengths[i])
        for j in range(ends[i], count):
            entries[j] /= lengths[i]
    return ends, names[:count], entries[:count], lengths


def _unlike(starts: Any, columns: Any, values: Any, order: Any, width: int, most: int, most_alike: float) -> Any:
    """Take rows in order, and pass over those at a small angle to one that is taken."""
    taken, count, dense = np.empty(len(order), np.int64), 0, np.zeros(width)
    for i in order:
        for j in range(starts[i], starts[i + 1]):
            dense[columns[j]] = values[j]
        for other in taken[:count]:
            cosine = 0.0
            for j in range(starts[other], starts[other + 1]):
                cosine += dense[columns[j]] * values[j]
            if cosine > most_alike:
                break
        else:
            taken[count], count = i, count + 1
        for j in range(starts[i], starts[i + 1]):
            dense[columns[j]] = 0.0
        if count == most:
            break
    return taken[:count]


class _Pool:
    def __init__(self, width: int, policy: Policy) -> None:
        self.width, self.policy = width, policy
        self.rows = Sparse(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0))
        self.depths, self.sources = np.empty(0), list[tuple[Family, Candidates, int]]()
        self.taken: list[int] = []

    def add(self, family: Family, found: Candidates) -> None:
        starts, columns, values, lengths = compiled(_unit_rows)(*found.weights, *found.terms.matrix, self.width)
        more = starts[1:] + self.rows.starts[-1], columns, values
        self.rows = Sparse(*map(np.concatenate, zip(self.rows, more)))
        self.depths = np.append(self.depths, found.excess / np.where(lengths > 0, lengths, np.inf))
        self.sources += [(family, found, i) for i in range(len(lengths))]
        scores = self.depths / np.diff(self.rows.starts).clip(1) ** self.policy.sparsity
        order = np.argsort(
            -scores.clip(0, 1e30).astype(np.float32), kind="stable"
        )  # of equal rows, the earlier family's
        order = order[self.depths[order] > self.policy.least_depth]
        self.taken = compiled(_unlike)(*self.rows, order, self.width, self.policy.most, self.policy.most_alike).tolist()


def _searches(families: Sequence[Family], efforts: int) -> Iterator[tuple[Family, int]]:
    for effort in range(efforts):
        yield from ((family, effort) for family in families if effort < family.efforts and not family.last_resort)
    yield from ((family, 0) for family in families if family.last_resort)


def chosen_cuts(families: Sequence[Family], vector: Any, policy: Policy) -> list[tuple[Inequality, Family]]:
    """The best first. The quick searches run first, each family's in turn, until there are enough cuts."""
    pool = _Pool(len(vector), policy)
    for family, effort in _searches(families, policy.efforts):
        checkpoint()
        if len(pool.taken) >= (1 if family.last_resort else policy.enough if effort else policy.most):
            continue
        if (found := family.candidates(vector, effort)) and len(found.excess):
            pool.add(family, found)
    return [(found.exact(i), family) for family, found, i in map(pool.sources.__getitem__, pool.taken)]
