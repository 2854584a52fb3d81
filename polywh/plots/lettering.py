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
from polywh.rows.printing import latex_name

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
_SYMBOL_EMS |= {r"\min \max": 2.2, r"\mathrm": 0, "w": 0.8, "0 1 2 3 4 5 6 7 8 9 / s z y": 0.55, "t": 0.4}
_EMS = {letter: ems for letters, ems in _LETTER_EMS.items() for letter in letters}
_MATH_EMS = {symbol: ems for symbols, ems in _SYMBOL_EMS.items() for symbol in symbols.split()}
_TYPESET = {sign: f" {sign} " for sign in "+-<>="} | {
    "−": " - ",
    "!=": r" \neq ",
    ",": ", ",
    "min": r"\min ",
    "max": r"\max ",
}
_TYPESET |= dict.fromkeys(("<=", "=<", "≤"), r" \leq ") | dict.fromkeys((">=", "=>", "≥"), r" \geq ")
_TYPESET |= dict.fromkeys("*·×", r"\,") | {name: rf"\mathrm{{{name}}}" for name in ("sum", "before")}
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


def formula(latex: str) -> str:
    r"""A row or a term of polywh's own LaTeX, one line high.

    >>> print(formula(r"\frac{1}{2} x_{1} \le 3"))
    $(1/2) x_{1} \leq 3$
    """
    flat = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"(\1/\2)", latex)
    flat = re.sub(r"\((\d+/\d+)\)(?=$| [-+=<>]| \\[lg]e)", r"\1", flat)
    return "$" + re.sub(r"\\(le|ge|ne)\b", r"\\\1q", flat) + "$"


def symbol(name: str) -> str:
    return f"${latex_name(name)}$"


def typeset(row: str) -> str:
    r"""A row as a user wrote it, token by token. Whatever is no name, number or sign is left out.

    >>> print(typeset("2*y2 >= min(x1, s0*z2)"))
    $2\,y_{2} \geq \min (x_{1}, s_{0}\,z_{2})$
    """

    def shown(token: str) -> str:
        if token in _TYPESET or not token[0].isalpha():
            return _TYPESET.get(token, token)
        return latex_name(re.sub(r"(?<=[A-Za-z])_", "", token, count=1))

    tokens = re.findall(r"[A-Za-z]\w*|[\d.]+(?:[eE][-+]?\d+)?|[<>!]=|=[<>]|[-+*/(),<>=≤≥−·×]", row, re.ASCII)
    latex = re.sub(r"\\,(?=[\d.]| [-+])", r"\\cdot ", "".join(map(shown, tokens)))
    return f"${latex.strip()}$"


def polytope_name(model: Model) -> str:
    name = symbol(model.polytope) if model.polytope[0] == "P" else "conv($Q_5$)"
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


def _pieces(word: str, width: float, size: int) -> Iterator[str]:
    """A word that is wider than a line, in lines. Mathematics breaks after a sign, or within a very long number."""
    units: list[tuple[str, str]] = []  # each with the mark that encloses it
    for position, part in enumerate(_MATHEMATICS.split(word)):
        if position % 2:
            signs = r"(?<= [-+=<>]) |(?<= \\[lg]eq) |(?<=,) "
            terms = (re.findall(r".*?\d{16}(?=\d)|.+", term + " ") for term in re.split(signs, part[1:-1]))
            units += [(unit, "$") for term in terms for unit in term]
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
