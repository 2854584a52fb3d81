"""The shape of a row with free indices: its terms, and how its ranges tie the indices to each other."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from polywh.exact import Rational
from polywh.rows.parsing import TextError
from polywh.rows.symbols import Symbols
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Product,
    Range,
    Sum,
    Tree,
    free_names,
    walk,
)


class Place(NamedTuple):
    """index + offset. The index "" stands for 0."""

    index: str  # type: ignore[assignment]
    offset: int


class Gap(NamedTuple):
    """later - earlier ≥ least, for two indices."""

    earlier: str
    later: str
    least: int


def excesses(condition: Tree) -> list[Tree]:
    """The expressions that a row holds at or below 0."""
    if isinstance(condition, Logic) and condition.connective == "and":
        return [each for part in condition.parts for each in excesses(part)]
    if not isinstance(condition, Comparison) or condition.relation not in ("<=", ">=", "="):
        raise TextError("a family is made of rows with <=, >= or =, and has no `or` or `not`", condition.column)
    excess = Add((condition.left, Negative(condition.right)))
    sides: dict[str, list[Tree]] = {"<=": [excess], ">=": [Negative(excess)], "=": [excess, Negative(excess)]}
    return sides[condition.relation]


def has_variable(tree: Tree, symbols: Symbols) -> bool:
    return any(isinstance(node, Name) and node.index and node.text in symbols.variables for node in walk(tree))


def terms_of(tree: Tree, symbols: Symbols, indices: Collection[str]) -> Iterator[Tree]:
    """Terms that add up to the tree. Signs and factors move into a sum, and each sum has one range."""
    match tree:
        case Add(terms):
            for term in terms:
                yield from terms_of(term, symbols, indices)
        case Negative(operand):
            for term in terms_of(operand, symbols, indices):
                yield Sum(Negative(term.body), term.ranges) if isinstance(term, Sum) else Negative(term)
        case Sum(body, (first, *others)) if others:
            yield Sum(Sum(body, tuple(others)), (first,))
        case Product(factors):
            main = max(factors, key=lambda f: (has_variable(f, symbols), not free_names(f).isdisjoint(indices)))
            rest = [factor for factor in factors if factor is not main]
            for term in terms_of(main, symbols, indices):
                if isinstance(term, Sum) and term.ranges[0].index not in free_names(Product(tuple(rest))):
                    yield Sum(Product((*rest, term.body)), term.ranges)
                else:
                    yield Product((*rest, term))
        case _:
            yield tree


def _pieces(
    tree: Tree, function: str, symbols: Symbols, indices: Collection[str]
) -> list[Mapping[str, Rational]] | None:
    """Affine expressions in the indices, of which the tree is the min or the max; None if it is no such thing."""
    if free_names(tree).isdisjoint(indices):
        return [{"": symbols.number(tree, {})}]
    match tree:
        case Name(text, None):
            return [{text: 1}]
        case Negative(operand):
            found = _pieces(operand, "min" if function == "max" else "max", symbols, indices)
            return found and [{name: -value for name, value in piece.items()} for piece in found]
        case Call(called, parts) if called == function:
            options = [_pieces(part, function, symbols, indices) or [] for part in parts]
            return [piece for option in options for piece in option] if all(options) else None
        case Add(parts):
            choices = product(*(_pieces(part, function, symbols, indices) or [] for part in parts))
            names = [*indices, ""]
            return [{name: sum(piece.get(name, 0) for piece in chosen) for name in names} for chosen in choices] or None
    return None


def places(tree: Tree, function: str, symbols: Symbols, indices: Collection[str]) -> list[Place] | None:
    """The places of which the tree is the min or the max, as `function` says; None if it has another shape."""
    found = []
    for piece in _pieces(tree, function, symbols, indices) or []:
        used, offset = [name for name in indices if piece.get(name)], piece.get("", 0)
        if [piece[name] for name in used] not in ([], [1]) or offset.denominator != 1:
            return None
        found.append(Place("".join(used), offset.numerator))
    return found or None


def place(tree: Tree, symbols: Symbols, indices: Collection[str]) -> Place | None:
    found = places(tree, "min", symbols, indices)
    return found[0] if found and len(found) == 1 else None


def gaps(ranges: Sequence[Range], symbols: Symbols, outer: Collection[str] = ()) -> list[Gap] | None:
    """What the ranges say, if each of their ends is an index plus a number. `outer` are further indices, such as T."""
    found, known = [], list(outer)
    for each in ranges:
        firsts, lasts = places(each.first, "max", symbols, known), places(each.last, "min", symbols, known)
        if firsts is None or lasts is None:
            return None
        found += [Gap(first.index, each.index, first.offset) for first in firsts]
        found += [Gap(each.index, last.index, -last.offset) for last in lasts]
        known.append(each.index)
    return found


def least_gaps(stated: Sequence[Gap]) -> dict[tuple[str, str], int] | None:
    """For each earlier and later index, the best bound that follows on their difference; None if no choice is left."""
    names = list(dict.fromkeys(name for gap in stated for name in gap[:2]))
    least = {(name, name): 0 for name in names}
    for earlier, later, size in stated:
        least[earlier, later] = max(size, least.get((earlier, later), size))
    for middle, earlier, later in product(names, repeat=3):
        if (earlier, middle) in least and (middle, later) in least:
            size = least[earlier, middle] + least[middle, later]
            least[earlier, later] = max(size, least.get((earlier, later), size))
    return None if any(least[name, name] > 0 for name in names) else least
