"""Proofs as LaTeX, from which a paper's induction can be written. It needs amsmath."""

from collections.abc import Iterable, Iterator

from polywh.claims.claim_proofs import ClaimProof
from polywh.proofs.facts import FACTS
from polywh.proofs.inequalities import RowProof
from polywh.proofs.prover import Proof
from polywh.reports.escaping import as_text


def _statement(proof: Proof) -> Iterator[str]:
    quoted = rf"\texttt{{{as_text(proof.text)}}}" if isinstance(proof, RowProof) else f"``{as_text(proof.text)}''"
    yield f"{quoted} {as_text(proof.outcome)} Hypotheses: {as_text(proof.hypotheses)}."
    if proof.invariant:
        yield f"The following holds at $t = 0$, and each period keeps it.\n{proof.invariant.display()}"
        yield from (f"${symbol}$: {as_text(meaning)}." for symbol, meaning in proof.invariant.meanings(latex=True))
    if isinstance(proof, RowProof) and proof.condition and not proof:
        yield f"At $T = {proof.options['T']}$ it is valid exactly when ${proof.condition.latex()}$."


def _paragraphs(result: RowProof | ClaimProof) -> Iterator[str]:
    if isinstance(result, RowProof):
        yield "\n".join(_statement(result))
    elif result.verdict != "no-proof":
        used = f" It uses {', '.join(each.claim.id for each in result.uses)}." * bool(result.uses)
        yield rf"\paragraph{{{as_text(result.claim.id)}}} " + as_text(
            f"{result.claim.statement} It is {result.summary}.{used}"
        )
        yield from ("\n".join(_statement(proof)) for proof in result.proofs if result.verdict == "proved")
        yield from (as_text(f"Taken on trust ({name}): {FACTS[name]}") for name in result.trusts)


def proofs_latex(results: Iterable[RowProof | ClaimProof]) -> str:
    return "\n\n".join(paragraph for result in results for paragraph in _paragraphs(result))
