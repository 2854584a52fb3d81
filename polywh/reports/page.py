"""One self-contained HTML page, or its tables in LaTeX. The page has no scripts and loads nothing."""

import platform
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path

from polywh import __version__
from polywh.claims.claim_proofs import ClaimProof, ClaimProofs
from polywh.claims.verdicts import Result, Results
from polywh.errors import InputError, UndecidedError
from polywh.exact import size_text
from polywh.families.finding import Facets, find_facets
from polywh.formats.files import FilePath, write_text
from polywh.formats.instances import toml_text
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.plots.figures import figure_bytes
from polywh.polyhedra.engines import engine_versions
from polywh.proofs.solvers import solver_versions
from polywh.reports.findings import GRADE_TITLES, by_grade, by_section, findings, repair_of, tally
from polywh.reports.latex import tabular, verdict_table
from polywh.theory.automaton import count_vertices

MAX_HULL_POINTS = 250
_SAMPLES = {
    "equal bounds": Instance(T=3, s0=1, Us=3),
    "time-independent bounds": Instance(T=3, s0=2, Us=7, Ux=3, Uy=5),
}
_STYLE = """
body { font: 16px/1.45 Georgia, serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
body { color: #111; background: #fff }
table { border-collapse: collapse; margin: 1rem 0 } th { text-align: left; border-bottom: 1px solid #111 }
td, th { padding: .2rem .6rem; vertical-align: top } tr:nth-child(even) { background: #f4f4f4 }
.verdicts td:first-child, .verdicts td:nth-child(3) { width: 23% } tr { break-inside: avoid }
@media print { body { font-size: 10pt } }
pre { background: #f4f4f4; padding: .6rem; white-space: pre-wrap }
article { border-left: 4px solid #d55e00; padding-left: 1rem; margin: 1.5rem 0; break-inside: avoid }
article.proof { border-color: #0072b2 } h4 { margin-bottom: 0 }
.beside { display: flex; flex-wrap: wrap; gap: 1.5rem; align-items: center } img { max-width: 100% }
"""
_PROVED = "For all real bounds, without losses. z3 and cvc5 each confirmed every step; the invariants are further down."
_SAMPLED = "In exact arithmetic. That shows nothing about other instances."
_INVARIANTS = """Each invariant holds at the start and after every period t, and with a last period's rows it gives the
statement. Where it is <code>true</code>, one period's rows are enough."""
_COUNT_HEAD = ("instance", "polytope", "vertices", "facets", "unexplained")

Polytope = tuple[str, str, int | None, Facets | None]


def _polytopes(instances: Mapping[str, Instance]) -> Iterator[Polytope]:
    for name, instance in instances.items():
        for model in ("P0", "P1", "P2"):
            count = facets = None
            with suppress(UndecidedError):
                count = count_vertices(instance, model)
                facets = (
                    find_facets(instance, model) if len(Skeleton(instance, model).points) <= MAX_HULL_POINTS else None
                )
            yield name, model, count, facets


def _counts(polytopes: Iterable[Polytope]) -> Iterator[list[str]]:
    for name, model, count, facets in polytopes:
        sizes = [count, *((None, None) if facets is None else (len(facets), len(facets.where(["unexplained"]))))]
        yield [name, model, *("not computed" if size is None else size_text(size) for size in sizes)]


def _table(head: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return "\n".join([f'<table class="{kind}">', line("th", head), *(line("td", row) for row in rows), "</table>"])


def _picture(result: Result) -> str:
    """The witness's trajectory, or else the instance's stock levels."""
    assert result.counterexample
    instance, point = result.counterexample.instance, result.counterexample.violation.point
    choices = [("trajectory", model, {"point": point}) for model in ("IP1", "IP4") if point is not None]
    for kind, model, options in [*choices, ("levels", "IP4", {})]:
        with suppress(InputError, UndecidedError):
            data = b64encode(figure_bytes(kind, instance, "svg", model, **options)).decode()
            caption = "The stock of the witness" if kind == "trajectory" else "The stock levels of the instance"
            image = f'<img alt="{caption}" src="data:image/svg+xml;base64,{data}">'
            return f"<figure>{image}<figcaption>{caption}.</figcaption></figure>"
    return ""


def _counterexample(result: Result) -> str:
    assert result.counterexample
    found, claim = result.counterexample.violation, result.claim
    witness = f"<p>Witness: <code>{escape(str(found.point))}</code></p>" * (found.point is not None)
    section = f", section {escape(claim.section)}" * bool(claim.section)
    return (
        f"<h4>{escape(claim.id)}{section}</h4>"
        f"<p><em>{escape(claim.statement)}</em></p><p>{escape(found.why)}</p>{witness}"
        f'<div class="beside"><pre>{escape(toml_text(result.counterexample.instance))}</pre>{_picture(result)}</div>'
    )


def _claims(title: str, results: Sequence[Result], note: str = "") -> Iterator[str]:
    def row(result: Result) -> list[str]:
        remark = "" if result.counterexample else result.detail
        verdict = result.standing + f" (T ≤ {result.max_T})" * (result.verdict == "holds")
        return [result.claim.id, result.claim.section, verdict, f"{result.claim.statement} {remark}".strip()]

    if results:
        yield f"<h2>{title}</h2>" + f"<p>{note}</p>" * bool(note)
        yield _table(("claim", "section", "verdict", "statement"), map(row, results), "verdicts")


def _errata(refuted: Sequence[Result], results: Results) -> Iterator[str]:
    yield "<h2>Errata</h2>" * bool(refuted)
    for grade, group in by_grade(refuted).items():
        yield f"<h3>{GRADE_TITLES[grade]}</h3>"
        for erratum, members in group.items():
            cause = f"<p><strong>{escape(erratum.cause)}</strong> Repair: {escape(repair_of(erratum, results))}.</p>"
            yield f"<article>{cause}{''.join(map(_counterexample, members))}</article>"
    yield from (f"<article>{_counterexample(result)}</article>" for result in refuted if not result.claim.erratum)


def _proof(result: ClaimProof) -> Iterator[str]:
    used = f" It uses {', '.join(each.claim.id for each in result.uses)}." * bool(result.uses)
    yield f'<article class="proof"><h4>{escape(result.claim.id)}</h4><p>{escape(f"It is {result.summary}.{used}")}</p>'
    for proof in result.proofs:
        yield f"<p><em>{escape(proof.text)}</em> Hypotheses: {escape(proof.hypotheses)}.</p>"
        shown = proof.invariant or f"No invariant: each horizon up to T = {proof.horizon} is proved on its own."
        yield f"<pre>{escape(str(shown))}</pre>"
    yield "</article>"


def _verdicts(results: Results) -> Iterator[str]:
    """What needs attention, what is proved, what only holds on instances, and what is false."""
    ordered = [result for group in by_section(results).values() for result in group]
    troubled = [r for r in ordered if r.verdict == "error" or r.is_open or r.is_unexpected]
    expected = [result for result in ordered if result not in troubled]
    yield f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in findings(results))}</ul><p>{escape(tally(results))}</p>"
    yield from _claims("Undecided, or not as recorded", troubled)
    yield from (f"<article>{_counterexample(result)}</article>" for result in troubled if result.counterexample)
    yield from _claims("Proved", [result for result in expected if result.proved], _PROVED)
    yield from _claims(
        "Checked on instances only", [r for r in expected if not r.proved and not r.is_settled], _SAMPLED
    )
    yield from _errata([result for result in expected if result.counterexample], results)
    if proofs := ClaimProofs(result.proof for result in ordered if result.proof and result.proved).with_used():
        yield f"<h2>Proofs</h2><p>{_INVARIANTS}</p>"
        yield from (line for proof in proofs for line in _proof(proof))


def _facets(instances: Mapping[str, Instance], polytopes: list[Polytope]) -> Iterator[str]:
    yield from ["<h2>Vertices and facets</h2>", _table(_COUNT_HEAD, _counts(polytopes))]
    for name, instance in instances.items():
        yield f"<h3>{escape(name)}</h3><pre>{escape(toml_text(instance))}</pre>"
        groups = [(model, facets.by_family()) for own, model, _, facets in polytopes if own == name and facets]
        families = [
            [model, family, len(some), some[0].inequality] for model, group in groups for family, some in group.items()
        ]
        yield _table(("polytope", "family", "facets", "example"), families) if families else ""


def _page(
    results: Results, instances: Mapping[str, Instance], polytopes: list[Polytope], seed: int, command: str
) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
    yield '<meta name="generator" content="polywh report, format 1">'
    yield '<meta name="viewport" content="width=device-width">'
    yield f"<title>polywh report</title><style>{_STYLE}</style></head><body><h1>polywh report</h1>"
    yield from _verdicts(results)
    yield from _facets(instances, polytopes)
    tools = {"polywh": __version__, "Python": platform.python_version(), **engine_versions(), **solver_versions()}
    yield f"<h2>To reproduce</h2><pre>{escape(command)}</pre>"
    yield _table(("item", "value"), (tools | {"seed": seed}).items())
    yield "</body></html>"


def _readable(text: str) -> str:
    """A file's name may have bytes that are not UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")


def write_report(
    path: FilePath,
    results: Results,
    instances: Mapping[str, Instance] | None = None,
    seed: int = 0,
    command: str = "polywh report",
) -> None:
    """Write .html, or the verdict and count tables as .tex. Without instances, two samples show the facet families."""
    instances = {_readable(str(name)): instance for name, instance in (instances or _SAMPLES).items()}
    polytopes = list(_polytopes(instances))
    if Path(path).suffix.lower() == ".tex":
        write_text(path, f"{verdict_table(results)}\n\n{tabular('llrrr', _COUNT_HEAD, _counts(polytopes))}\n")
    else:
        write_text(path, _readable("\n".join(_page(results, instances, polytopes, seed, command))) + "\n")
