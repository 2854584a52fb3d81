r"""The text in figures: words with $...$ mathematics that both matplotlib and LaTeX read, and \$ for a dollar.

Widths are estimates for Computer Modern, the wider of the two fonts, and err on the wide side. They ask neither
program, so that a layout is the same on every machine.
"""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal

from polywh.exact import Rational, decimal_text
from polywh.model.models import Model
from polywh.model.period_model import PeriodModel
from polywh.rows import printing
from polywh.rows.tree import Sentence, Tree

SIZE, SMALL = 8, 7  # points: labels, and the notes below a figure
MAX_DIGITS = 12

_MATHEMATICS = re.compile(r"((?<!\\)\$[^$]*\$)")
_SCRIPT = r"[_^](?:\{(?:[^{}]|\{[^{}]*\})*\}|.)"
_MATH_TOKEN = re.compile(rf"(?:{_SCRIPT})+|\\[A-Za-z]+|\\.|\{{,\}}|[^ {{}}]")
_LETTER_EMS = {"il.,:;'![]j": 0.31, " -fI": 0.37, "()rst": 0.43, "cez": 0.48, "mw<>+=#&@~^": 0.88, "MW%": 1.1}
_SYMBOL_EMS = {
    r"\leq \geq \neq \approx = < >": 1.43,
    r"+ - \cdots": 1.32,
    r"\cdot": 0.8,
    r"\, {,} . |": 0.3,
    "( ) ,": 0.46,
}
_SYMBOL_EMS |= {
    r"\min \max": 2.2,
    r"\mathrm \mathit": 0,
    "m": 0.9,
    "w": 0.8,
    "0 1 2 3 4 5 6 7 8 9 / s z y": 0.55,
    "t": 0.4,
}
_EMS = {letter: ems for letters, ems in _LETTER_EMS.items() for letter in letters}
_MATH_EMS = {symbol: ems for symbols, ems in _SYMBOL_EMS.items() for symbol in symbols.split()}
_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_PORTABLE = {r"\\(le|ge|ne)(?![a-z])": r"\\\1q", r"\\big[lr]|\\allowbreak ?": "", r"\\[lr]vert": "|"}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308"  # those that every LaTeX sets on any Latin-1 letter
_SPELLED = {"$": r"\$", "€": "EUR", "£": "GBP", "≤": "<=", "≥": ">=", "–": "-", "—": "-", "−": "-", "’": "'"}
_ESCAPES = {c: "\\" + c for c in "#%&"} | {c: f"${c}$" for c in "<>|"} | {c: rf"$\{c}$" for c in "${}"}
_ESCAPES |= {"_": r"\_", "\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": "{`}", "\u00a0": "~"}


def literal(text: str) -> str:
    r"""A user's text, to be shown and never interpreted. A character that pdflatex lacks is named by its code.

    >>> print(literal("Günlük's $x$ α"))
    Günlük's \$x\$ [U+03B1]
    """

    def shown(character: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", character))
        is_latin = " " <= base <= "~" and character <= "ÿ" and all(accent in _ACCENTS for accent in accents)
        return _SPELLED.get(character) or (
            character if is_latin or character in "ßçåøÅØ" else f"[U+{ord(character):04X}]"
        )

    return "".join(map(shown, unicodedata.normalize("NFC", " ".join(text.split()))))


def for_latex(text: str) -> str:
    parts = _MATHEMATICS.split(text)
    parts[::2] = ["".join(_ESCAPES.get(c, c) for c in words.replace(r"\$", "$")) for words in parts[::2]]
    return "".join(parts).replace("$$", "${}$")


def portable(latex: str) -> str:
    """polywh's own LaTeX, in the words that matplotlib knows too."""
    for pattern, replacement in _PORTABLE.items():
        latex = re.sub(pattern, replacement, latex)
    return latex


def _slashed(fraction: re.Match[str]) -> str:
    top, below = (
        f"({part})" if re.search(pattern, part) else part
        for part, pattern in zip(fraction.groups(), (" [-+] ", r" |\\,|/|\\frac"))
    )
    is_last = re.match(r"$|[),]| [-+=<>]| \\[lg]e", fraction.string[fraction.end() :])
    return f"{top}/{below}" if is_last else f"({top}/{below})"


def formula(latex: str) -> str:
    r"""A row, a term or a condition of polywh's own LaTeX, one line high.

    >>> print(formula(r"\frac{1}{2} x_{1} \le \frac{a + b}{c}"))
    $(1/2) x_{1} \leq (a + b)/c$
    """
    flat = re.sub(r"(?<=[\d)]) (?=\\mathit)", r"\\,", portable(latex)).replace(r"\sum", r"\Sigma")
    while flat != (flat := re.sub(rf"\\frac{_GROUP}{_GROUP}", _slashed, flat)):
        pass
    return "$" + re.sub(r" *\\text\{( (?:and|or) )\} *", r"$\1$", flat) + "$"


def symbol(name: str, index: str = "") -> str:
    return f"${printing.latex_name(name, index)}$"


def typeset(tree: Tree) -> str:
    r"""A row or a part of one.

    >>> from polywh.rows.parsing import parse_sentence
    >>> print(typeset(parse_sentence("sum(x[t] for t in 1..l) >= 2*s0 for l in 1..T")))
    $\Sigma_{t=1}^{l} x_{t} \geq 2 s_{0}$ for $1 \leq l \leq T$
    """
    if not isinstance(tree, Sentence):
        return formula(printing.latex(tree))
    return typeset(tree.condition) + " for " * bool(tree.ranges) + ", ".join(map(typeset, tree.ranges))


def polytope_name(model: Model | PeriodModel) -> str:
    if isinstance(model, PeriodModel):
        return f"the hull of {literal(model.title)}"
    name = symbol(model.polytope) if model.polytope.startswith("P") else "conv($Q_5$)"
    return model.title.replace(model.polytope, name)


def scientific(value: Decimal, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return rf"{mantissa.rstrip('0').rstrip('.')}\cdot 10^{{{int(exponent)}}}"


def is_short(value: Rational) -> bool:
    return max(abs(value.numerator), value.denominator) < 10**MAX_DIGITS and len(decimal_text(value)) <= MAX_DIGITS


def equals(value: Rational) -> str:
    r"""For mathematics: "= 2.5", or "\approx" and six digits of a number that is too long to print."""
    if is_short(value):
        return f"= {decimal_text(value)}"
    rounded = Decimal(value.numerator) / value.denominator
    return r"\approx " + (scientific(rounded, 6) if "e" in f"{rounded:.6g}" else f"{rounded:.6g}")


def number(value: Rational) -> str:
    return f"${equals(value).removeprefix('= ')}$"


def _math_ems(latex: str, in_script: bool = False) -> float:
    total = 0.0
    for token in _MATH_TOKEN.findall(latex):
        if token[0] in "_^":
            total += 0.07 + 0.87 * max(_math_ems(script[1:], True) for script in re.findall(_SCRIPT, token))
        else:
            ems = _MATH_EMS.get(token, 0.86 if token[-1].isupper() else 0.63)
            total += min(ems, 0.88) if in_script else ems
    return total


def text_width(text: str, size: int = SIZE) -> float:
    """In inches."""
    parts = _MATHEMATICS.split(text)
    letters = "".join(parts[::2]).replace(r"\$", "$")
    ems = sum(_EMS.get(letter, 0.82 if letter.isupper() else 0.57) for letter in letters)
    ems += sum(_math_ems(mathematics[1:-1]) for mathematics in parts[1::2])
    return ems * (size + (SIZE - size) / 2) / 72  # smaller sizes are cut wider


def _terms(latex: str) -> Iterator[str]:
    """Mathematics, cut after each sign and within very long numbers, but never inside braces."""
    term = ""
    for piece in re.split(r"(?<= [-+=<>] )|(?<= \\[lg]eq )|(?<=, )", latex + " "):
        for part in re.findall(r".*?\d{16}(?=\d)|.+", piece):
            term += part
            if term.count("{") == term.count("}"):
                yield term
                term = ""


def _pieces(word: str, width: float, size: int) -> Iterator[str]:
    """A word that is wider than a line, in lines."""
    units: list[tuple[str, str]] = []  # each with the mark that encloses it
    for position, part in enumerate(_MATHEMATICS.split(word)):
        if position % 2:
            units += [(term, "$") for term in _terms(part[1:-1])]
        else:
            units += [(unit, "") for unit in re.findall(r"\\\$|.", part)]
    line = ""
    for unit, mark in units:
        continues = mark and line.endswith("$") and not line.endswith(r"\$")
        longer = line[:-1] + unit + mark if continues else line + mark + unit + mark
        if line and text_width(longer, size) > width:
            yield line
            longer = mark + unit + mark
        line = longer
    yield line


def wrapped(text: str, width: float, size: int = SIZE) -> list[str]:
    """Lines of at most `width` inches."""
    lines: list[str] = []
    for word in re.findall(r"(?:(?<!\\)\$[^$]*\$|[^ ])+", text):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines += [word] if text_width(word, size) <= width else _pieces(word, width, size)
    return lines
