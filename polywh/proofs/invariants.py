"""An invariant as mathematics, from which a paper's induction can be written."""

import re
from dataclasses import dataclass

from polywh.proofs.printing import Printer
from polywh.proofs.rows import OPENING
from polywh.proofs.statements import OWN, System
from polywh.proofs.terms import Formula
from polywh.rows.printing import latex_name


@dataclass(frozen=True, repr=False)
class Invariant:
    """What holds after each period t, and at t = 0."""

    system: System
    formula: Formula

    def _printer(self, index: str, latex: bool) -> Printer:
        def name(written: str) -> str:
            if written in self.system.setting.constants:
                return latex_name(written) if latex else written
            own = written.removeprefix(OWN).removesuffix(".chosen")
            own, at = ("s", "u-1" if index == "u" else index) if written == OPENING else (own, index)
            if not latex:
                return f"{own}_{at}" if len(at) == 1 else f"{own}_({at})"
            if re.fullmatch(r"[UL][sxy]|[A-Za-z]", own):
                return f"{latex_name(own)}_{{{at}}}"
            return rf"\mathit{{{own.replace('_', chr(92) + '_')}}}_{{{at}}}"

        return Printer(name, latex)

    def clauses(self, latex: bool = False) -> list[str]:
        return [self._printer("t", latex).formula(part) for part in self.formula.parts("and") or [self.formula]]

    def definitions(self, latex: bool = False) -> list[tuple[str, str]]:
        """Each carried name that the invariant uses, with its sum or else with what it means."""
        found = []
        for name, carried in self.system.state.items():
            symbol = self._printer("t", latex).name(name)
            if name in self.formula.names and carried.summand is not None:
                summand = self._printer("u", latex).term(carried.summand)
                found.append(
                    (
                        symbol,
                        rf"= \sum_{{u \le t}} \bigl({summand}\bigr)" if latex else f"= sum over u <= t of {summand}",
                    )
                )
            elif name in self.formula.names and carried.meaning and not latex:
                found.append((symbol + ":", carried.meaning))
        return found

    def __repr__(self) -> str:
        legend = [f"  {symbol} {meaning}" for symbol, meaning in self.definitions()]
        return "\n".join([*self.clauses(), *["where"] * bool(legend), *legend])

    def latex(self) -> str:
        """An `aligned` environment of amsmath, for use in mathematics mode."""
        lines = [f"& {symbol} {meaning}" for symbol, meaning in self.definitions(latex=True)]
        lines += [f"& {clause}" for clause in self.clauses(latex=True)]
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def display(self) -> str:
        """The same for a document, where a long clause must break across lines and the list across pages."""
        lines = [f"${symbol} {meaning}$" for symbol, meaning in self.definitions(latex=True)]
        lines += [f"${clause}$" for clause in self.clauses(latex=True)]
        return "\n".join([r"\begin{itemize}\raggedright", *(rf"\item {line}" for line in lines), r"\end{itemize}"])

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"
