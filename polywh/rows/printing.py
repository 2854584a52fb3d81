"""The one printer: a tree as text that the parser reads back, or as LaTeX for mathematics mode."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from polywh.exact import latex_number
from polywh.rows.tree import (
    Add,
    Call,
    Comparison,
    Logic,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Range,
    Reciprocal,
    Sentence,
    Sum,
    Tree,
)

_LATEX_SPECIALS = {"\\": r"\backslash{}", "^": r"\hat{}", "~": r"\sim{}"} | {c: "\\" + c for c in "#$%&_{}"}
_LATEX_SPECIALS |= {"-": r"\text{-}", " ": r"\ "}
_LATEX_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_GREEK = re.compile("alpha|beta|gamma|[dD]elta|epsilon|eta|theta|kappa|lambda|mu|nu|pi|rho|sigma|tau|phi|psi|omega")
_PARTS = re.compile(r"([A-Za-z]+(?:_[A-Za-z]+)*)(\d*)(?:_(\d+))?", re.ASCII)
"""How a plain name is set and sorted. That decides its looks alone: what it means is in model/variables.py."""

_LOGIC, _COMPARISON, _ADD, _PRODUCT, _POWER, _ATOM = range(6)


def _word(name: str, style: str = "mathit") -> str:
    return rf"\{style}{{{''.join(_LATEX_SPECIALS.get(c, c) for c in name)}}}"


def latex_name(name: str, index: str = "") -> str:
    r"""A name in mathematics mode, perhaps with an index; `x3_2` is vendor 2's x in period 3.

    >>> latex_name("x12"), latex_name("x3_2"), latex_name("Us1"), latex_name("level", "t-1")
    ('x_{12}', 'x_{3}^{2}', 'U^s_{1}', '\\mathit{level}_{t-1}')
    """
    match = _PARTS.fullmatch(name)
    if not match or (index and match[2]):
        return f"{{{latex_name(name)}}}_{{{index}}}" if index else _word(name)
    stem, period, vendor = match.groups()
    below = f"_{{{index or period}}}" if index or period else ""
    if re.fullmatch("[UL][sxy]", stem):
        return f"{stem[0]}^{f'{{{stem[1]},{vendor}}}' if vendor else stem[1]}{below}"
    symbol = stem if len(stem) == 1 else f"\\{stem}" if _GREEK.fullmatch(stem) else _word(stem)
    return symbol + below + (f"^{{{vendor}}}" if vendor else "")


def reading_order(name: str) -> tuple[int, str, int, str]:
    """The customary letters for flows, stock and indicators in that order, after other names; each by period."""
    stem, period, vendor = match.groups("") if (match := _PARTS.fullmatch(name)) else (name, "", "")
    return "xyswzv".find(stem) if len(stem) == 1 else -1, stem, int(period[:18] or 0), vendor


def _binding(tree: Tree) -> int:
    if isinstance(tree, Number):
        return _ADD if tree.value < 0 else _ATOM if tree.value.denominator == 1 else _PRODUCT
    if isinstance(tree, Logic):
        return _LOGIC if len(tree.parts) > 1 else _COMPARISON
    levels = {Comparison: _COMPARISON, Add: _ADD, Negative: _ADD, Product: _PRODUCT, Reciprocal: _PRODUCT}
    return _POWER if isinstance(tree, Power) else levels.get(type(tree), _ATOM)


@dataclass(frozen=True)
class _Printer:
    latex: bool
    name: Callable[[str], str] | None = None
    tab: str = ""
    blank: str = " "  # around + and -; an index has none

    def within(self, tree: Tree, least: int) -> str:
        """In brackets, unless it binds at least so tightly."""
        return self(tree) if _binding(tree) >= least else f"({self(tree)})"

    def index(self, tree: Tree) -> str:
        return _Printer(self.latex, self.name, blank="")(tree)

    def __call__(self, tree: Tree) -> str:
        match tree:
            case Name(text, index):
                below = "" if index is None else self.index(index)
                if self.name and not below:
                    return self.name(text)
                return latex_name(text, below) if self.latex else f"{text}[{below}]" if below else text
            case Number(value):
                return latex_number(value) if self.latex else str(value)
            case Add(terms):
                return self.within(terms[0], _ADD) + "".join(map(self.further_term, terms[1:]))
            case Negative(operand):
                return "-" + self.within(operand, _PRODUCT)
            case Product(factors):
                return self.latex_product(factors) if self.latex else self.product(factors)
            case Reciprocal():
                return self(Product((Number(1), tree)))
            case Power(base, exponent) if self.latex:
                return f"{{{self.factor(base, _ATOM)}}}^{{{self.index(exponent)}}}"
            case Power(base, exponent):
                return f"{self.within(base, _ATOM)}^{self.within(exponent, _ATOM)}"
            case Call(function, arguments):
                return self.call(function, arguments)
            case Sum(body, ranges) if self.latex:
                signs = (
                    rf"\sum_{{{self(Name(r.index))}={self.index(r.first)}}}^{{{self.index(r.last)}}}" for r in ranges
                )
                return f"{''.join(signs)} {self.within(body, _PRODUCT)}"
            case Sum(body, ranges):
                return f"sum({self(body)} for {self.listed(ranges)})"
            case Range(index, first, last) if self.latex:
                return rf"{self.index(first)} \le {self(Name(index))} \le {self.index(last)}"
            case Range(index, first, last):
                return f"{index} in {self.index(first)}..{self.index(last)}"
            case Comparison(left, relation, right):
                sign = _LATEX_RELATIONS.get(relation, relation) if self.latex else relation
                return f"{self(left)} {self.tab}{sign} {self(right)}"
            case Logic(connective, parts):
                return self.logic(connective, parts)
            case Sentence(condition, ranges):
                joint = f" {self.tab * 2}" + r"\quad " * (not self.tab) if self.latex else " for "
                return self(condition) + (joint + self.listed(ranges) if ranges else "")
        raise TypeError(f"{tree!r} is no part of a row")

    def listed(self, trees: Iterable[Tree]) -> str:
        return ", ".join(map(self, trees))

    def further_term(self, term: Tree) -> str:
        if isinstance(term, Number) and term.value < 0:
            term = Negative(Number(-term.value))
        sign, operand = ("-", term.operand) if isinstance(term, Negative) else ("+", term)
        return f"{self.blank}{sign}{self.blank}{self.within(operand, _PRODUCT)}"

    def product(self, factors: tuple[Tree, ...]) -> str:
        later = (
            f"/{self.within(each.operand, _POWER)}"
            if isinstance(each, Reciprocal)
            else f"*{self.within(each, _PRODUCT)}"
            for each in factors[1:]
        )
        return self.within(factors[0], _PRODUCT) + "".join(later)

    def factor(self, tree: Tree, least: int = _PRODUCT) -> str:
        """In LaTeX a sum has no end of its own."""
        return rf"\bigl({self(tree)}\bigr)" if isinstance(tree, Sum) else self.within(tree, least)

    def latex_product(self, factors: tuple[Tree, ...]) -> str:
        def line(parts: list[Tree]) -> str:
            texts = [self.factor(each) if len(parts) > 1 else self(each) for each in parts] or ["1"]
            return texts[0] + "".join(_gap(before, text) + text for before, text in pairwise(texts))

        top = line([each for each in factors if not isinstance(each, Reciprocal)])
        below = [each.operand for each in factors if isinstance(each, Reciprocal)]
        return rf"\frac{{{top}}}{{{line(below)}}}" if below else top

    def call(self, function: str, arguments: tuple[Tree, ...]) -> str:
        if function == "[]":  # 1 where a condition holds, and 0 elsewhere; only invariants have it
            return f"[{self.listed(arguments)}]"
        if not self.latex:
            return f"{function}({self.listed(arguments)})"
        if function == "abs":
            return rf"\lvert {self.listed(arguments)} \rvert"
        head = f"\\{function}" if function in ("min", "max") else _word(function, "operatorname")
        return f"{head}({self.listed(arguments)})"

    def logic(self, connective: str, parts: tuple[Tree, ...]) -> str:
        if not parts:
            word = "true" if connective == "and" else "false"
            return rf"\text{{{word}}}" if self.latex else word
        texts = [_Printer(self.latex, self.name).within(part, _COMPARISON) for part in parts]
        if connective == "not":
            return (r"\neg " if self.latex else "not ") + texts[0]
        return self.tab + (rf" \text{{ {connective} }}\allowbreak " if self.latex else f" {connective} ").join(texts)


def _gap(before: str, text: str) -> str:
    """Between two factors in LaTeX: a dot before a number, and a thin space beside a word."""
    if re.match(r"\{?(\d|\\frac)", text):
        return r" \cdot "
    return r"\," if "mathit" in before + text and not re.match(r"\d|\\frac", before) else " "


def written(tree: Tree, name: Callable[[str], str] | None = None) -> str:
    """As text. `name` replaces how a name without an index is written.

    >>> from polywh.rows.parsing import parse_sentence
    >>> row = parse_sentence("x[k]<=2 (sum(d[u] for u in k..T))for k in 1..T")
    >>> written(row)
    'x[k] <= 2*sum(d[u] for u in k..T) for k in 1..T'
    """
    return _Printer(False, name)(tree)


def latex(tree: Tree, aligned: bool = False, name: Callable[[str], str] | None = None) -> str:
    """As LaTeX. With `aligned` it is a line of amsmath's environments, with & before the relation and the ranges."""
    return _Printer(True, name, "&" * aligned)(tree)
