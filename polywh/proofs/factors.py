"""Trees taken apart into sums of products, so that a factor can leave a sum or enter one."""

from collections.abc import Callable, Iterator

from polywh.proofs.arithmetic import ShapeError
from polywh.rows.tree import (
    Add,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Sum,
    Tree,
    children,
    free_names,
    walk,
)

MAX_PRODUCTS = 200


def has_sum(tree: Tree) -> bool:
    return any(isinstance(node, Sum) for node in walk(tree))


def own_names(tree: Tree) -> Iterator[Name]:
    """The names with an index, outside the sums."""
    if isinstance(tree, Name) and tree.index:
        yield tree
    elif not isinstance(tree, Sum):
        for child in children(tree):
            yield from own_names(child)


def products_of(tree: Tree, opens: Callable[[Tree], bool]) -> list[tuple[Tree, ...]]:
    """The tree as a sum of products, multiplied out only where `opens` says so."""
    if not (isinstance(tree, Add | Negative | Product) and opens(tree)):
        return [(tree,)]
    if isinstance(tree, Add):
        return [each for part in tree.terms for each in products_of(part, opens)]
    found: list[tuple[Tree, ...]] = [(Number(-1),) if isinstance(tree, Negative) else ()]
    for factor in children(tree):
        found = [first + second for first in found for second in products_of(factor, opens)]
        if len(found) > MAX_PRODUCTS:
            raise ShapeError("a product has too many terms")
    return found


def exponents(tree: Tree) -> list[Tree]:
    """Those outside the sums."""
    if isinstance(tree, Power | Sum):
        return [tree.exponent] if isinstance(tree, Power) else []
    return [each for child in children(tree) for each in exponents(child)]


def grows_with(index: str, tree: Tree) -> bool:
    return any(index in free_names(each) for each in exponents(tree))
