"""A model as a page of a paper shows it, in text and in LaTeX."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from polywh.rows.printing import latex, written
from polywh.rows.tree import Comparison, Name, Number, Sentence, Tree


class Display(NamedTuple):
    sense: str | None
    objective: Tree | None
    rows: Sequence[Sentence]
    nonnegative: Sequence[str]
    binary: Sequence[str]
    start: Mapping[str, Tree]
    given: Sequence[Sentence]

    def _domains(self, write: Callable[[Tree], str], signs: Sequence[str]) -> list[str]:
        listed = (
            ", ".join(write(Name(name, Name("t"))) for name in group) for group in (self.nonnegative, self.binary)
        )
        return [f"{names} {sign}" for names, sign in zip(listed, signs) if names]

    def _starts(self, write: Callable[[Tree], str], comma: str) -> list[str]:
        values = [write(Comparison(Name(name, Number(0)), "=", tree)) for name, tree in self.start.items()]
        return [comma.join(values)] * bool(values)

    def text(self) -> str:
        parts = {
            self.sense or "": [written(self.objective)] if self.objective else [],
            "subject to": [*map(written, self.rows), *self._domains(written, (">= 0", "in {0, 1}"))],
            "start": self._starts(written, ", "),
            "given": list(map(written, self.given)),
        }
        return "\n".join(f"{label:<12}{line}" for label, line in _labelled(parts))

    def latex(self) -> str:
        def line(sentence: Sentence) -> str:
            return latex(sentence.condition) + " && " * bool(sentence.ranges) + r",\ ".join(map(latex, sentence.ranges))

        domains = self._domains(latex, (r"\ge 0", r"\in \{0, 1\}"))
        parts = {
            r"\min" if self.sense == "minimize" else r"\max": [latex(self.objective)] if self.objective else [],
            r"\text{s.t.}": [*map(line, self.rows), *(rf"{each} && 1 \le t \le T" for each in domains)],
            r"\text{with}": [*self._starts(latex, r",\ "), *map(line, self.given)],
        }
        body = " \\\\\n".join(rf"{label} \quad & {text}" for label, text in _labelled(parts))
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


def _labelled(parts: Mapping[str, Sequence[str]]) -> list[tuple[str, str]]:
    """Each part's label stands before its first line."""
    return [("" if position else label, line) for label, lines in parts.items() for position, line in enumerate(lines)]
