"""What `discover` found."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from polywh.proofs.facts import on_trust
from polywh.rows import printing
from polywh.rows.linear import Row
from polywh.rows.parsing import parse_sentence
from polywh.rows.tree import Sentence

LEADS = 5


class HorizonCount(NamedTuple):
    """The facets at one horizon: each is `stated` by the model, `explained` by a family, or `unexplained`."""

    T: int
    facets: int
    stated: int
    explained: int
    unexplained: int


def _counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


@dataclass(frozen=True, repr=False)
class FoundFamily:
    """A row with free indices. Its verdict is "proved", for every T, or "sampled": valid at the vertices listed.

    `given` are its conditions beyond the model's. `facets` is how many it holds at the tested horizon.
    """

    row: Sentence
    verdict: Literal["proved", "sampled"]
    horizon: int | str | None
    hypotheses: str
    given: tuple[str, ...]
    facets: int
    reason: str = ""

    @property
    def text(self) -> str:
        return printing.written(self.row)

    def latex(self, aligned: bool = False) -> str:
        return printing.latex(self.row, aligned)

    @property
    def status(self) -> str:
        if self.verdict == "proved":
            return "proved for every T" + (f" if {' and '.join(self.given)}" if self.given else " and all data")
        return f"only sampled, not proved for every T ({self.reason})"

    def __repr__(self) -> str:
        return f"{self.text}\n  {self.status}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def to_json(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "latex": self.latex(),
            "verdict": self.verdict,
            "horizon": self.horizon,
            "hypotheses": self.hypotheses,
            "given": list(self.given),
            "reason": self.reason or None,
            "facets": self.facets,
        }


@dataclass(frozen=True, repr=False)
class Discovery:
    """Families of a model's facets. All counts are for the user's data, with lists repeated to each horizon.

    `leads` are the shortest unexplained facets, and `equations` those of the hull that the rows do not imply.
    `completeness` says what came of the proof for every T, and `stopped` which limit ended the work early.
    `steady` are an instance's bounds that every family takes to be the same in all periods, and `chosen` the values
    that stood in for missing data.
    """

    title: str
    families: tuple[FoundFamily, ...]
    learned_to: int
    counts: tuple[HorizonCount, ...]
    leads: tuple[Row, ...]
    equations: tuple[Row, ...]
    complete: int | str | None
    completeness: str = ""
    trusts: tuple[str, ...] = ()
    stopped: str = ""
    steady: tuple[str, ...] = ()
    chosen: tuple[str, ...] = ()

    @property
    def tested_at(self) -> int:
        return self.counts[-1].T

    @property
    def facets(self) -> int:
        return self.counts[-1].facets

    @property
    def unexplained(self) -> int:
        return self.counts[-1].unexplained

    def latex(self) -> str:
        """An `aligned` environment of amsmath, for use in mathematics mode. Conditions stand beside their rows."""

        def line(family: FoundFamily) -> str:
            given = r",\ ".join(printing.latex(parse_sentence(each)) for each in family.given)
            remark = r" \quad \text{(not proved)}" * (family.verdict != "proved")
            return family.latex(aligned=True) + (rf" \quad \text{{if }} {given}" if given else "") + remark

        return "\\begin{aligned}\n" + " \\\\\n".join(map(line, self.families)) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str | None:
        return f"$${self.latex()}$$" if self.families else None

    def _table(self) -> list[str]:
        heads = ("T", "facets", "in the model", "in a family", "unexplained")
        lines = [heads, *([f"{value:,}" for value in each] for each in self.counts)]
        return ["  ".join(cell.rjust(max(len(head), 2)) for cell, head in zip(line, heads)) for line in lines]

    def outcome(self) -> list[str]:
        """Whether the description is complete, in lines of text."""
        if self.complete == "all":
            return [self.completeness]
        if self.complete:
            first = f"{self.counts[0].T} ≤ " * (self.counts[0].T > 1)
            checked = f"The model and the families describe the hull for {first}T ≤ {self.complete}, with these data."
            return [checked, *[self.completeness] * bool(self.completeness)]
        lines = ["The description is not complete."]
        if self.leads:
            lines += ["The shortest unexplained facets:", *(f"  {row}" for row in self.leads[:LEADS])]
        if self.equations:
            lines += ["Equations of the hull that the rows do not imply:", *(f"  {row}" for row in self.equations)]
        return lines

    def __repr__(self) -> str:
        found = _counted(len(self.families), "family", "families")
        lines = [f"{self.title}: {found}, learned from T ≤ {self.learned_to} and tested at T = {self.tested_at}", ""]
        lines[1:1] = [f"Each of these is the same in every period: {', '.join(self.steady)}."] * bool(self.steady)
        lines[1:1] = [f"Counts are for data that were chosen: {', '.join(self.chosen)}."] * bool(self.chosen)
        for number, family in enumerate(self.families, 1):
            held = f"holds {_counted(family.facets, 'facet')} at T = {self.tested_at}"
            lines += [f"{number}. {family.text}", f"{' ' * len(str(number))}  {family.status}; {held}"]
        lines += [""] * bool(self.families) + [
            *self._table(),
            "",
            *self.outcome(),
            *on_trust(self.trusts),
        ]
        return "\n".join(lines + [f"Stopped early: {self.stopped}."] * bool(self.stopped))

    def to_json(self) -> dict[str, Any]:
        return {
            "families": [each.to_json() for each in self.families],
            "learned_to": self.learned_to,
            "tested_at": self.tested_at,
            "facets": self.facets,
            "unexplained": self.unexplained,
            "complete": self.complete,
            "completeness": self.completeness or None,
            "horizons": [each._asdict() for each in self.counts],
            "leads": list(map(str, self.leads)),
            "equations": list(map(str, self.equations)),
            "trusts": list(self.trusts),
            "stopped": self.stopped or None,
            "steady": list(self.steady),
            "chosen": list(self.chosen),
        }
