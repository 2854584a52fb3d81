"""The syntax tree of the row language. Every reader of text is a pass over it, and every printer builds one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from polywh.exact import Rational

Node = TypeVar("Node", bound="Tree")


@dataclass(frozen=True)
class Tree:
    """`column` is where the node starts in its text, counted from 1; it is 0 for a node that was built."""

    column: int = field(default=0, compare=False, kw_only=True, repr=False)


@dataclass(frozen=True)
class Number(Tree):
    value: Rational


@dataclass(frozen=True)
class Name(Tree):
    """`U`, or with an index `x[t-1]`."""

    text: str
    index: Tree | None = None


@dataclass(frozen=True)
class Add(Tree):
    """a - b is Add((a, Negative(b)))."""

    terms: tuple[Tree, ...]


@dataclass(frozen=True)
class Negative(Tree):
    operand: Tree


@dataclass(frozen=True)
class Product(Tree):
    """a/b is Product((a, Reciprocal(b)))."""

    factors: tuple[Tree, ...]


@dataclass(frozen=True)
class Reciprocal(Tree):
    operand: Tree


@dataclass(frozen=True)
class Power(Tree):
    base: Tree
    exponent: Tree


@dataclass(frozen=True)
class Call(Tree):
    """min, max and abs; and the short sums sum(E) and before(E), which `resolved` writes out."""

    function: str
    arguments: tuple[Tree, ...]


@dataclass(frozen=True)
class Range(Tree):
    """`index in first..last`, with both ends. It may be empty."""

    index: str
    first: Tree
    last: Tree


@dataclass(frozen=True)
class Sum(Tree):
    """Each range may use the indices of those before it."""

    body: Tree
    ranges: tuple[Range, ...]


@dataclass(frozen=True)
class Comparison(Tree):
    """The relation is one of <=, >=, =, <, > and !=."""

    left: Tree
    relation: str
    right: Tree


@dataclass(frozen=True)
class Logic(Tree):
    """Conditions joined by "and" or "or", or one under "not". With no parts, "and" is true and "or" is false."""

    connective: str
    parts: tuple[Tree, ...]


@dataclass(frozen=True)
class Sentence(Tree):
    """A row or a hypothesis: a condition for each choice of the free indices. `text` is what the user typed."""

    condition: Tree
    ranges: tuple[Range, ...] = ()
    text: str = field(default="", compare=False)


def children(tree: Tree) -> Iterator[Tree]:
    for value in vars(tree).values():
        if isinstance(value, Tree):
            yield value
        elif isinstance(value, tuple):
            yield from value


def walk(tree: Tree) -> Iterator[Tree]:
    """The node and all below it."""
    yield tree
    for child in children(tree):
        yield from walk(child)


def rebuilt(tree: Node, change: Callable[[Any], Tree]) -> Node:
    """The same node, with `change` applied to each child."""
    parts: dict[str, Any] = {}
    for each in fields(tree):
        if isinstance(value := getattr(tree, each.name), Tree):
            parts[each.name] = change(value)
        elif isinstance(value, tuple):
            parts[each.name] = tuple(map(change, value))
    return replace(tree, **parts)


def free_names(tree: Tree) -> set[str]:
    """The names without an index that no range inside the tree binds: constants, T, and outer indices."""
    if isinstance(tree, Name) and tree.index is None:
        return {tree.text}
    if not isinstance(tree, Sum | Sentence):
        return set().union(*map(free_names, children(tree)))
    found = free_names(tree.body if isinstance(tree, Sum) else tree.condition)
    for each in reversed(tree.ranges):
        found = found - {each.index} | free_names(each)
    return found


def added(terms: Iterable[Tree]) -> Tree:
    """A flat sum, which is 0 if there are no terms."""
    flat = tuple(part for term in terms for part in (term.terms if isinstance(term, Add) else [term]))
    return Add(flat) if len(flat) > 1 else flat[0] if flat else Number(0)


def scaled(weight: Rational, *factors: Tree) -> Tree:
    """weight·factors as a person writes it: with the sign in front, and without a 1."""
    size = -weight if weight < 0 else weight
    parts = factors if size == 1 and factors else (Number(size), *factors)
    product = Product(parts) if len(parts) > 1 else parts[0]
    return Negative(product) if weight < 0 else product
