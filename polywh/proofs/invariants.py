"""An invariant as mathematics, from which a paper's induction can be written."""

from dataclasses import dataclass

from polywh.proofs.periods import Carried, Label
from polywh.proofs.settings import DECLARED, OWN
from polywh.proofs.systems import System
from polywh.proofs.terms import Formula, Term, named
from polywh.proofs.trees import tree_of
from polywh.rows import printing
from polywh.rows.tree import Comparison, Name, Number, Tree, added


def _moved(index: str, offset: int) -> Tree:
    return added([Name(index), *[Number(offset)] * bool(offset)])


def _symbol(label: Label, index: str, latex: bool) -> Tree:
    if label.is_time:
        if label.name and label.offset == -1:
            return Comparison(Name(index), ">", Name(label.name))
        return Comparison(Name(index), ">=", _moved(label.name, -label.offset) if label.name else Number(-label.offset))
    if latex:
        return Name(label.name, _moved(index, label.offset))
    return Name(f"{label.name}_({index}{label.offset:+})" if label.offset else f"{label.name}_{index}")


@dataclass(frozen=True, repr=False)
class Invariant:
    """What holds after each period t, and at t = 0."""

    system: System
    formula: Formula

    def _label(self, name: str) -> Label:
        carried = self.system.state.get(name := name.removesuffix(".chosen"))
        return (carried and carried.label) or Label(name.lstrip(OWN + DECLARED))

    def _written(self, value: Term | Formula, latex: bool, within: Label | None = None) -> str:
        """After period t; or else `within` a period, which sees what the one before has left."""

        def name(symbol: str) -> Tree:
            if symbol in self.system.setting.constants:
                return Name(symbol.removeprefix(DECLARED))
            shift = within.offset - (symbol in self.system.state) if within else 0
            return _symbol(self._label(symbol).plus(shift), within.name if within else "t", latex)

        return (printing.latex if latex else printing.written)(tree_of(value, name))

    def clauses(self, latex: bool = False) -> list[str]:
        return [self._written(part, latex) for part in self.formula.parts("and") or [self.formula]]

    def _formula(self, carried: Carried, latex: bool) -> str:
        if carried.copied is not None:
            return f"= {self._written(carried.copied, latex, Label('t', int(carried.is_guess)))}"
        assert carried.summand is not None
        summand, rate = self._written(carried.summand, latex, Label("u")), carried.rate
        if latex:
            weight = rf"({printing.latex(Number(rate))})^{{t-u}} " * (rate != 1)
            return rf"= \sum_{{u {'>' if carried.is_guess else chr(92) + 'le'} t}} {weight}\bigl({summand}\bigr)"
        weighted = summand if rate == 1 else f"({rate})^(t-u)*({summand})"
        return f"= sum over u {'>' if carried.is_guess else '<='} t of {weighted}"

    def _used(self, latex: bool) -> list[tuple[str, Carried]]:
        """The carried names that need a word, and that the invariant or their own formulas use."""
        used, state = set(self.formula.names), self.system.state
        for name, carried in reversed(state.items()):
            for part in (carried.summand, carried.copied) if name in used else ():
                used |= set() if part is None else {each.removesuffix(".chosen") for each in part.names}
        names = [name for name, carried in state.items() if name in used and not carried.label]
        return [(self._written(named(name), latex), state[name]) for name in names]

    def meanings(self, latex: bool = False) -> list[tuple[str, str]]:
        """The names that have no formula, with what each means in plain text."""
        return [(symbol, each.meaning) for symbol, each in self._used(latex) if each.meaning]

    def definitions(self, latex: bool = False) -> list[tuple[str, str]]:
        """Each carried name that the invariant uses, with its formula; in text, also those that have only words."""
        defined = (pair for pair in self._used(latex) if pair[1].summand is not None or pair[1].copied is not None)
        words = [(f"{symbol}:", meaning) for symbol, meaning in self.meanings()] * (not latex)
        return [*((symbol, self._formula(carried, latex)) for symbol, carried in defined), *words]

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
