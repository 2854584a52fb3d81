"""Verdicts, counts and facets as LaTeX."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, Protocol

from polywh.claims.verdicts import Results
from polywh.proofs.facts import FACTS
from polywh.reports.escaping import as_text
from polywh.reports.findings import by_fact

_LEFT_WIDTH, _RIGHT_WIDTH = 22, 40  # together they fit the article class's 345 pt
_ROWS_IN_A_DISPLAY = 200  # amsmath holds a whole display in memory
_LINES_IN_A_TABLE = 36
_VERDICT_WIDTH = 20  # characters on a line


class Alignable(Protocol):
    def latex(self, aligned: bool = ...) -> str: ...


def _summands(side: str) -> Iterator[str]:
    """Split before each sign that is outside all brackets."""
    depth, start = 0, 0
    for position, character in enumerate(side):
        depth += (character in "({") - (character in ")}")
        if not depth and position and side.startswith((" + ", " - "), position):
            yield side[start:position]
            start = position
    yield side[start:]


def _width(mathematics: str) -> float:
    """Roughly, in digits."""
    glyphs = re.sub(r"\\(?!min)[a-z]+|[\\{}_^ ]", "", mathematics)
    return len(glyphs) + 1.5 * sum(map(glyphs.count, "+-")) + 0.5 * glyphs.count("w")


def _wrapped(side: str, most: float) -> list[str]:
    lines = [""]
    for summand in _summands(side):
        if lines[-1] and _width(lines[-1] + summand) > most:
            lines.append("{}")  # so that the sign is spaced as a binary one
        lines[-1] += summand
    return lines


def _lines(row: Alignable) -> str:
    """One row, with no page break inside it."""
    latex = re.sub(r"[^ -~]+", lambda letters: rf"\textit{{{as_text(letters[0])}}}", row.latex(aligned=True))
    left, right = re.split(r"(?<!\\)&", latex, maxsplit=1)  # a name may hold an escaped &
    *above, last = _wrapped(left.rstrip(), _LEFT_WIDTH)
    first, *below = _wrapped(right, _RIGHT_WIDTH)
    lines = [*(f"{line} &" for line in above), f"{last} &{first}", *(rf"&\quad {line}" for line in below)]
    return " \\\\*\n".join(f"  {line}" for line in lines)


def aligned(rows: Iterable[tuple[Alignable, str]]) -> str:
    """Rows under their remarks, in amsmath displays that break across pages. Long rows run over several lines."""
    parts = [r"\begingroup\allowdisplaybreaks"]
    for remark, group in groupby(rows, key=lambda entry: entry[1]):
        parts += [rf"\par\noindent\emph{{{as_text(remark)}}}"] * bool(remark)
        for some in _batches([_lines(row) for row, _ in group], _ROWS_IN_A_DISPLAY):
            parts += [r"\begin{align*}", " \\\\\n".join(some), r"\end{align*}"]
    return "\n".join([*parts, r"\endgroup"])


def _batches(lines: list[str], size: int) -> list[list[str]]:
    return [lines[first : first + size] for first in range(0, len(lines) or 1, size)]


def tabular(
    columns: str, head: Sequence[str], rows: Iterable[Sequence[Any]], height: Callable[[Any], int] = lambda row: 1
) -> str:
    """A table that needs no package. A long one comes in parts, each with the head, between which a page can end.

    `height` estimates the lines that a row takes.
    """

    def line(row: Sequence[Any]) -> str:
        return " & ".join(as_text(str(cell)) for cell in row) + r" \\"

    bodies, used = [list[str]()], 0
    for row in rows:
        if used and used + height(row) > _LINES_IN_A_TABLE:
            bodies, used = [*bodies, []], 0
        bodies[-1].append(line(row))
        used += height(row)
    parts = (
        [rf"\begin{{tabular}}{{{columns}}}", r"\hline", line(head), r"\hline", *some, r"\hline", r"\end{tabular}"]
        for some in bodies
    )
    return "\n\\par\\medskip\n".join(map("\n".join, parts))


def verdict_table(results: Results) -> str:
    rows = ([r.claim.id, r.claim.section, r.headline, r.instances, r.infeasible] for r in results)
    head = ["claim", "section", "verdict", "instances", "infeasible"]
    table = tabular("@{}llp{76pt}rr@{}", head, rows, lambda row: 1 + len(row[2]) // _VERDICT_WIDTH)
    notes = [f"Taken on trust for {', '.join(ids)}: {FACTS[name]}" for name, ids in by_fact(results).items()]
    notes += [
        f"Hypotheses of {r.claim.id}: {'; or '.join(r.proof.hypotheses)}." for r in results if r.proof and r.proved
    ]
    lines = [table, *(rf"\par\smallskip{{\raggedright {as_text(note)}\par}}" for note in notes)]
    return "\n".join([r"{\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\parindent}{0pt}", *lines, r"\par}"])
