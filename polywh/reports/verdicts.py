"""The report's sections on claims, in HTML: verdicts, errata and proofs."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import escape

from polywh.claims.claim_proofs import ClaimProof, ClaimProofs
from polywh.claims.verdicts import Result, Results
from polywh.errors import InputError, UndecidedError
from polywh.formats.instances import toml_text
from polywh.plots.figures import figure_bytes
from polywh.proofs.facts import FACTS
from polywh.reports.findings import GRADE_TITLES, by_fact, by_grade, by_section, findings, repair_of, tally
from polywh.reports.markup import table

_PROVED = """For all real bounds; without losses, unless efficiencies are named. z3 and cvc5 each confirmed every step
but the facts that are taken on trust. Those, the hypotheses and the invariants are further down."""
_SAMPLED = "In exact arithmetic. That shows nothing about other instances."
_INVARIANTS = """Each invariant holds at the start and after every period t, and with a last period's rows it gives the
statement. Where it is <code>true</code>, one period's rows are enough."""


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
        yield table(("claim", "section", "verdict", "statement"), map(row, results), "verdicts")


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
    used += f" It takes on trust: {', '.join(result.trusts)}." * bool(result.trusts)
    yield f'<article class="proof"><h4>{escape(result.claim.id)}</h4><p>{escape(f"It is {result.summary}.{used}")}</p>'
    for proof in result.proofs:
        yield f"<p><em>{escape(proof.text)}</em> Hypotheses: {escape(proof.hypotheses)}.</p>"
        shown = proof.invariant or f"No invariant: each horizon up to T = {proof.horizon} is proved on its own."
        yield f"<pre>{escape(str(shown))}</pre>"
    yield "</article>"


def verdict_sections(results: Results) -> Iterator[str]:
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
    if facts := [[name, FACTS[name], ", ".join(ids)] for name, ids in by_fact(results).items()]:
        yield from ["<h2>Taken on trust</h2>", table(("fact", "statement", "claims"), facts)]
    if proofs := ClaimProofs(result.proof for result in ordered if result.proof and result.proved).with_used():
        yield f"<h2>Proofs</h2><p>{_INVARIANTS}</p>"
        yield from (line for proof in proofs for line in _proof(proof))
