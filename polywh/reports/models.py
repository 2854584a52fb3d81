"""The report on a model file: the model as mathematics, and what `discover` finds. As HTML, or as LaTeX."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import escape

from polywh.discovery.results import Discovery
from polywh.errors import InputError, SizeLimitError
from polywh.exact import decimal_text
from polywh.formats.files import FilePath, ending, write_text
from polywh.model.period_model import PeriodModel
from polywh.plots.figures import drawing_of, formula_svg, rendered
from polywh.plots.layout import Drawing
from polywh.proofs.facts import FACTS
from polywh.reports import markup
from polywh.reports.escaping import as_text
from polywh.reports.latex import tabular
from polywh.rows import printing

MAX_VALUES = 24
"""Of one parameter, in the list of data."""
_COUNT_HEAD = ("T", "facets", "in the model", "in a family", "unexplained")
_STYLE = """<style>.numbers td, .numbers th { text-align: right }
.mathematics tr { background: none } .mathematics td { vertical-align: baseline }</style>"""
_VERDICTS = (
    "A proof is for every T and all data that meet its hypotheses, and z3 and cvc5 each confirmed it. A family that is "
    "only sampled is valid at the vertices that were listed, which shows nothing about other horizons or data."
)


def _image(svg: bytes, text: str, style: str) -> str:
    return f'<img alt="{escape(text)}" style="{style}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'


class _Html:
    def heading(self, text: str, level: int) -> str:
        return f"<h{level + 1}>{escape(text)}</h{level + 1}>"

    def paragraph(self, text: str) -> str:
        return f"<p>{escape(text)}</p>"

    def code(self, text: str) -> str:
        return f"<pre>{escape(text)}</pre>"

    def _formula(self, latex: str) -> str:
        svg, depth = formula_svg(latex)
        return _image(svg, latex, f"vertical-align: {-depth:.1f}pt")

    def mathematics(self, latex: str) -> str:
        """Each cell of an alignment is an image, since no script may set it."""
        lines = latex.removeprefix("\\begin{aligned}\n").removesuffix("\n\\end{aligned}").split(" \\\\\n")
        rows = ([cell.strip().removesuffix(r"\quad").strip() for cell in line.split("&")] for line in lines)
        cells = ("".join(f"<td>{cell and self._formula(cell)}</td>" for cell in row) for row in rows)
        return f'<table class="mathematics">{"".join(f"<tr>{each}</tr>" for each in cells)}</table>'

    def table(self, head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        return markup.table(head, rows, "numbers")

    def figure(self, drawing: Drawing, text: str) -> str:
        return f"<figure>{_image(rendered(drawing, 'svg'), text, f'width: {1.5 * drawing.width:g}in')}</figure>"


class _Latex:
    def heading(self, text: str, level: int) -> str:
        return rf"\{'sub' * level}section*{{{as_text(text)}}}"

    def paragraph(self, text: str) -> str:
        return rf"\noindent {as_text(text)}\par\smallskip"

    def code(self, text: str) -> str:
        return rf"{{\noindent\raggedright\small\ttfamily {as_text(text)}\par}}\smallskip"

    def mathematics(self, latex: str) -> str:
        """It shrinks if the line is too narrow."""
        return rf"\[\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{$\displaystyle {latex}$}}\]"

    def table(self, head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        return f"\\begin{{center}}\n{tabular('r' * len(head), head, rows)}\n\\end{{center}}"

    def figure(self, drawing: Drawing, text: str) -> str:
        return f"\\begin{{center}}\n{rendered(drawing, 'tex').decode()}\\end{{center}}"


def _data(model: PeriodModel) -> str:
    def written(value: object) -> str:
        column = value if isinstance(value, tuple) else (value,)
        return ", ".join([*map(decimal_text, column[:MAX_VALUES]), *["..."] * (len(column) > MAX_VALUES)])

    return "Data: " + "; ".join(f"{name} = {written(value)}" for name, value in model.data.items()) + "."


def _family(page: _Html | _Latex, model: PeriodModel, found: Discovery, number: int) -> Iterator[str]:
    family = found.families[number - 1]
    ranges = r",\ ".join(map(printing.latex, family.row.ranges))
    lines = [printing.latex(family.row.condition), *[rf"\text{{for }} {ranges}"] * bool(ranges)]
    shown = "\\begin{aligned}\n" + " \\\\\n".join(f"& {line}" for line in lines) + "\n\\end{aligned}"
    yield from (page.heading(f"Family {number}", 2), page.mathematics(shown), page.code(family.text))
    yield page.paragraph(f"It is {family.status}. At T = {found.tested_at} it holds {family.facets:,} of the facets.")
    yield page.paragraph(f"Hypotheses: {family.hypotheses or 'none'}.")
    with suppress(InputError, SizeLimitError):  # too long to draw, or the data do not reach the figure's horizon
        drawing = drawing_of("blocks", model, discovery=found, family=number)
        yield page.figure(drawing, f"Family {number}, as its blocks along the periods")


def _parts(page: _Html | _Latex, model: PeriodModel, found: Discovery) -> Iterator[str]:
    yield from (page.heading("The model", 1), page.mathematics(model.latex()), page.paragraph(_data(model)))
    yield page.heading("Facets", 1)
    yield page.paragraph(
        "The counts are exact for these data, with lists cut or repeated to each horizon. "
        f"Families were learned from T ≤ {found.learned_to}, and tested at T = {found.tested_at}."
    )
    yield page.table(_COUNT_HEAD, [[f"{count:,}" for count in each] for each in found.counts])
    for line in filter(None, [*found.outcome(), *[f"Stopped early: {found.stopped}."] * bool(found.stopped)]):
        yield page.code(line.strip()) if line.startswith(" ") else page.paragraph(line)
    trusted = [f"Taken on trust, as {name}: {FACTS[name]}" for name in found.trusts]
    yield from map(page.paragraph, trusted or ["No textbook result is taken on trust."])
    yield page.figure(drawing_of("growth", model, discovery=found), "Facets and families against the horizon")
    yield from (page.heading("Families", 1), page.paragraph(_VERDICTS if found.families else "None was found."))
    for number in range(1, len(found.families) + 1):
        yield from _family(page, model, found, number)


def write_model_report(path: FilePath, model: PeriodModel, found: Discovery, command: str = "polywh report") -> None:
    """Write .html, or .tex to be included in a document that has amsmath and tikz. `found` is the model's discovery."""
    title = f"polywh report: {model.title}"
    if ending(path, (".html", ".tex")) == ".tex":
        head = [r"% polywh report, format 1. Needs \usepackage{amsmath,tikz}.", _Latex().heading(title, 0)]
        write_text(path, "\n\n".join([*head, *_parts(_Latex(), model, found)]) + "\n")
    else:
        body = [_STYLE, *_parts(_Html(), model, found), *markup.reproduction(command, {})]
        write_text(path, markup.page(title, body) + "\n")
