"""A pattern as a row with free indices: a set of letters is a max, and a repeated block a sum between two indices."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, count

from polywh.discovery.search.patterns import Datum, Letter, Pattern, Place, Term, letter
from polywh.exact import Rational
from polywh.model.period_model import PeriodModel
from polywh.rows.tree import Call, Comparison, Name, Negative, Number, Range, Sentence, Sum, Tree, added, scaled, walk

Sides = tuple[list[Tree], list[Tree]]
"""Terms to be added, and terms to be subtracted."""
Weight = Mapping[Datum, Rational]
_T, _OWN = Name("T"), Place("t")


def _difference(sides: Sides) -> Tree:
    return added([*sides[0], *map(Negative, sides[1])])


def _minus(one: Letter, other: Letter) -> Letter:
    return letter([*one, *((term, -weight) for term, weight in other)])


def _shared(letters: Sequence[Letter]) -> Letter:
    return letter(set.intersection(*map(set, letters)))


def _moved(terms: Letter, places: Mapping[str, Place]) -> Letter:
    """With other places for some anchors."""

    def move(place: Place) -> Place:
        return places[place.anchor].shifted(place.offset) if place.anchor in places else place

    return letter(
        (Term(series, move(at), Datum(d.name, move(d.first), move(d.last))), c) for (series, at, d), c in terms
    )


def _factors(letters: Sequence[Letter]) -> list[list[Letter]]:
    """Smaller sets, one choice from each of which adds up to a letter: max(0, a, b, a + b) is max(0, a) + max(0, b)."""

    def key(term: Term) -> Term:
        return Term(term.series) if term.series else term

    keys = sorted({key(term) for each in letters for term, _ in each})
    for chosen in chain.from_iterable(combinations(keys, size) for size in range(1, min(len(keys) // 2, 4) + 1)):
        part = [tuple((term, c) for term, c in each if key(term) in chosen) for each in letters]
        halves = sorted(set(part)), sorted(set(map(_minus, letters, part)))
        if len(halves[0]) * len(halves[1]) == len(letters):
            return [*_factors(halves[0]), *_factors(halves[1])]
    return [list(letters)]


def _telescoped(terms: Letter, first: Place, last: Place) -> tuple[Letter, Letter]:
    """A sum over first..last without its changes v[t] - v[t-1], and what those add up to."""
    pairs = [
        (term, c)
        for term, c in terms
        if term.at == _OWN and not term.datum.is_parameter and (term._replace(at=_OWN.shifted(-1)), -c) in terms
    ]

    def changes(new: Place, old: Place) -> Letter:
        return _minus(_moved(tuple(pairs), {"t": new}), _moved(tuple(pairs), {"t": old}))

    return _minus(terms, changes(_OWN, _OWN.shifted(-1))), changes(last, first.shifted(-1))


def _margins(pattern: Pattern, model: PeriodModel) -> tuple[int, int]:
    """How many periods the terms need before a run, and after it."""
    singles = [not block.repeats for block in pattern.blocks]
    inner, before, after = max(sum(singles), 1) - 1, 0, 0
    for j, letters in enumerate([*(block.letters for block in pattern.blocks), [pattern.ends]]):
        earlier = {"k": 0, "t": sum(singles[:j]), "l": inner}
        later = {"k": inner, "t": sum(singles[j + 1 :]), "l": 0}
        for term, _ in chain(*letters):
            for place in (term.datum.first, *[term.at] * (term.series not in model.start)):
                before = max(before, -place.offset - earlier[place.anchor] if place.anchor in earlier else 0)
            for place in (term.datum.last, term.at):
                after = max(after, place.offset - later[place.anchor] if place.anchor in later else 0)
    return before, after


class _Writer:
    """Here a place's anchor is the name of an index, or a key of `formulas`."""

    def __init__(self, model: PeriodModel) -> None:
        self.model, self.symbols = model, model.symbols
        self.taken = {*model.series, *model.parameters, *model.constants}
        self.inner, self.formulas = self.fresh("uvr").anchor, dict[str, Tree]()
        self.ranges: list[Range] = []
        self.any_period = _OWN  # at which a steady parameter is named

    def fresh(self, preferred: str) -> Place:
        names = chain(preferred, "ijmnpqabcefgh", ("i" * n for n in count(2)))
        self.taken.add(name := next(each for each in names if each not in self.taken))
        return Place(name)

    def index(self, place: Place) -> Tree:
        if not place.anchor:
            return Number(place.offset)
        return added(
            [self.formulas.get(place.anchor, Name(place.anchor)), *[scaled(place.offset)] * bool(place.offset)]
        )

    def free(self, index: Place, first: Place | Tree, last: Place | Tree) -> Place:
        self.ranges.append(Range(index.anchor, *(self.index(e) if isinstance(e, Place) else e for e in (first, last))))
        return index

    def datum(self, datum: Datum) -> list[Tree]:
        if not datum.is_parameter:
            return [Name(n, self.index(self.any_period) if n in self.model.parameters else None) for n in datum.factors]
        first, last = self.index(datum.first), self.index(datum.last)
        if first == last:
            return [Name(datum.name, first)]
        return [Sum(Name(datum.name, Name(self.inner)), (Range(self.inner, first, last),))]

    def times(self, weight: Weight, factors: list[Tree]) -> Tree:
        """The product, with the factors that all data share in front."""
        if len(weight) == 1:
            return next(scaled(c, *self.datum(datum), *factors) for datum, c in weight.items())
        for name in next(iter(weight)).factors:
            if all(name in datum.factors and not datum.is_parameter for datum in weight):
                rest = {datum.without(name): c for datum, c in weight.items()}
                return scaled(1, *self.datum(Datum(name)), self.times(rest, factors))
        parts = sorted(weight.items(), key=lambda part: (part[1] < 0, not part[0].name))
        return scaled(1, added(scaled(c, *self.datum(datum)) for datum, c in parts), *factors)

    def sign(self, weight: Weight) -> int:
        """For typical values of the data."""
        return 1 if sum(c * datum.typical(self.symbols) for datum, c in weight.items()) >= 0 else -1

    def linear(self, terms: Letter) -> Sides:
        weights: dict[tuple[str, Place], dict[Datum, Rational]] = {}
        for term, weight in terms:
            weights.setdefault((term.series, term.at), {})[term.datum] = weight
        constant = weights.pop(("", Place()), {})
        sides: Sides = ([], [])
        for series, at in sorted(weights, key=lambda key: (self.model.series.index(key[0]), key[1])):
            data, factor = weights[series, at], Name(series, self.index(at))
            sign = self.sign(data)
            cancels = data != {Datum(): 1} and all(c * constant.get(datum, 0) <= -c * c for datum, c in data.items())
            if series in self.model.binary and sign > 0 and cancels:
                constant = {datum: c + data.get(datum, 0) for datum, c in constant.items() if c + data.get(datum, 0)}
                sides[1].append(self.times(data, [added([Number(1), Negative(factor)])]))
            else:
                sides[sign < 0].append(self.times({datum: sign * c for datum, c in data.items()}, [factor]))
        if constant:
            sign = self.sign(constant)
            sides[sign < 0].append(self.times({datum: sign * c for datum, c in constant.items()}, []))
        return sides

    def choices(self, letters: Sequence[Letter]) -> Sides:
        """A max or a min for each independent choice."""
        sides: Sides = ([], [])
        for choice in _factors(letters) if len(letters) > 1 else ():
            options = [self.linear(each) for each in sorted(choice, key=lambda each: (not each, len(each)))]
            if any(plus for plus, _ in options):
                sides[0].append(Call("max", tuple(map(_difference, options))))
            else:
                sides[1].append(Call("min", tuple(added(minus) for _, minus in options)))
        return sides

    def run(self, pattern: Pattern) -> tuple[Place, Place]:
        """The first and the last period of the run."""
        before, after = _margins(pattern, self.model)
        least, span = max(len(pattern.blocks) - pattern.repeats, 1), pattern.span
        one, latest = Place("", 1), Place("T", -after)
        if pattern.repeats and not pattern.from_start:
            k = self.free(self.fresh("k"), one.shifted(before), latest.shifted(1 - least))
            limit = Call("min", (self.index(k.shifted(span - 1)), self.index(latest))) if span else latest
            return k, latest if pattern.to_end else self.free(self.fresh("l"), k.shifted(least - 1), limit)
        is_pinned = pattern.from_start and not span and not pattern.repeats
        is_whole = pattern.repeats and span and (before or not pattern.clips)
        earliest = (span if is_whole else least) + before
        if earliest == 1 and pattern.to_end and not (after or is_pinned):
            last = latest
        else:
            lowest = Call("max", (Number(earliest), _T)) if pattern.to_end else Number(earliest)
            highest = Call("min", (Number(least), self.index(latest))) if is_pinned else self.index(latest)
            last = self.free(self.fresh("l") if pattern.repeats else _OWN, lowest, highest)
        if is_whole or not pattern.repeats:
            return last.shifted(1 - (span if pattern.repeats else least)), last
        self.formulas["window start"] = Call("max", (Number(1), self.index(last.shifted(1 - span))))
        return Place("window start") if span else one, last

    def stretches(self, pattern: Pattern, first: Place, last: Place) -> Iterator[tuple[Place, Place]]:
        """The first and the last period of each block. Each repeated one but the last ends at a free index."""
        for j, block in enumerate(pattern.blocks):
            later = [each.repeats for each in pattern.blocks[j + 1 :]]
            end = last.shifted(-later.count(False)) if block.repeats else first
            if block.repeats and any(later):
                end = self.free(self.fresh("ji" if pattern.repeats == 2 else "ij"), first.shifted(-1), end)
            yield first, end
            first = end.shifted(1)

    def summed(self, sides: Sides, first: Place, last: Place) -> Sides:
        over = (Range("t", self.index(first), self.index(last)),)
        plus, minus = ([Sum(added(side), over)] if side else [] for side in sides)
        return [*plus], [*minus]

    def sentence(self, pattern: Pattern) -> Sentence:
        first, last = self.run(pattern)
        self.any_period, ends = last, {"k": first, "l": last}
        everywhere = _shared([e for block in pattern.blocks for e in block.letters]) if pattern.repeats else ()
        everywhere = everywhere if len(pattern.blocks) > 1 else ()
        inside, outside = _telescoped(_moved(everywhere, ends), first, last)
        parts, single = [self.summed(self.linear(inside), first, last)], [*outside, *_moved(pattern.ends, ends)]
        for block, stretch in zip(pattern.blocks, self.stretches(pattern, first, last)):
            places = ends if block.repeats else ends | {"t": stretch[0]}
            letters = [_moved(_minus(each, everywhere), places) for each in block.letters]
            shared = _shared(letters)
            choices = self.choices([_minus(each, shared) for each in letters])
            if block.repeats:
                inside, shared = _telescoped(shared, *stretch)
                plus, minus = self.linear(inside)
                choices = self.summed((plus + choices[0], minus + choices[1]), *stretch)
            parts.append(choices)
            single += shared
        parts.append(self.linear(letter(single)))
        left, right = (added(term for part in parts for term in part[side]) for side in (0, 1))
        if any(isinstance(node, Name) and node.text in self.model.series for node in walk(left)):
            return Sentence(Comparison(left, "<=", right), tuple(self.ranges))
        return Sentence(Comparison(right, ">=", left), tuple(self.ranges))


def row_of(pattern: Pattern, model: PeriodModel) -> Sentence:
    """The model's data only decide on which side a term stands."""
    return _Writer(model).sentence(pattern)
