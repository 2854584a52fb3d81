"""prove."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout
from os.path import realpath
from pathlib import Path

from polywh.claims import proving
from polywh.claims.claim import select_claims
from polywh.claims.claim_proofs import ClaimProofs
from polywh.cli.claims import own_claims
from polywh.cli.inputs import protect_inputs
from polywh.cli.output import Answer, columns, note
from polywh.errors import InputError, unknown
from polywh.formats.files import write_text
from polywh.formats.models import examples, read_period_model
from polywh.model.models import MODELS, Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.proofs.facts import known_facts, on_trust
from polywh.proofs.inequalities import RowProof, prove_row
from polywh.proofs.obligations import smt_script
from polywh.reports.proofs import proofs_latex

_ROW_OPTIONS = ("model", "complementary", "T", "bounds", "given", "when")
MAX_DETAILED = 2


def _model(arguments: Namespace) -> Model | PeriodModel:
    """A warehouse's name wins over a file of that name."""
    name = arguments.model or "IP1"
    try:
        return as_model(name, arguments.complementary)
    except InputError:
        if not (Path(name).exists() or Path(name).suffix or name.replace("_", "-") in examples()):
            raise unknown("model", name, [*(each.polytope for each in MODELS[:5]), *examples()]) from None
    for option in ("complementary", "bounds"):
        if getattr(arguments, option):
            raise InputError(f"--{option} belongs to the warehouse, and {name} states its own rows")
    return read_period_model(name)


def _row(arguments: Namespace) -> RowProof:
    if arguments.claim or arguments.claims:
        raise InputError("give either claims or --row, not both")
    if arguments.T and arguments.max_T:
        raise InputError("give either --T, for one horizon, or --max-T, for how far to go if induction fails")
    model, bounds = _model(arguments), arguments.bounds or "varying"
    return prove_row(arguments.row, model, arguments.T, bounds, arguments.given or (), arguments.when, arguments.max_T)


def _claims(arguments: Namespace) -> ClaimProofs:
    if option := next((name for name in _ROW_OPTIONS if getattr(arguments, name)), None):
        raise InputError(f"--{option} goes with --row")
    with redirect_stdout(sys.stderr):  # what a claim prints must not spoil the JSON
        own = own_claims(arguments)
        chosen = select_claims(arguments.claim or None, own) if arguments.claim or own else None
        return proving.prove(chosen, arguments.max_T, arguments.workers)


def _claims_text(results: ClaimProofs) -> str:
    if len(results) <= MAX_DETAILED:
        return "\n\n".join(map(repr, results))
    listed = [each for each in results if each.verdict != "no-proof" or results.all_needed]
    rows = [[e.claim.section, e.claim.id, e.summary, ", ".join(used.claim.id for used in e.uses)] for e in listed]
    parts = [columns([["section", "claim", "verdict", "uses"], *rows], right=False)]
    parts += [repr(each) for each in results if each.is_surprise or each.verdict == "undecided"]
    proved = [each for each in results.with_used() if each.verdict == "proved"]
    closing = on_trust(known_facts(name for each in proved for name in each.trusts))
    closing += ["z3 and cvc5 confirmed each proof. Name a claim for all its hypotheses, and its invariants."] * bool(
        proved
    )
    if unlisted := len(results) - len(listed):
        closing.append(f"{unlisted} more claims have no proof; `polywh verify` checks them on instances.")
    return "\n\n".join([*parts, "\n".join(closing)]).strip()


def _certify(result: RowProof | ClaimProofs, path: str) -> None:
    from polywh.certificates.writing import write_certificate

    if any(each.verdict in ("proved", "refuted") for each in ([result] if isinstance(result, RowProof) else result)):
        write_certificate(result, path)
    else:
        note(f"{path} is not written, because nothing is proved or refuted")


def prove(arguments: Namespace) -> Answer:
    protect_inputs(arguments.smt, arguments.model, *arguments.claims)
    protect_inputs(arguments.certificate, arguments.model, *arguments.claims)
    if arguments.smt and arguments.certificate and realpath(arguments.smt) == realpath(arguments.certificate):
        raise InputError(f"{arguments.smt}: --smt and --certificate need two files")
    result = _claims(arguments) if arguments.row is None else _row(arguments)
    if arguments.smt:
        write_text(arguments.smt, smt_script(result.queries()))
    if arguments.certificate:
        _certify(result, arguments.certificate)

    def text() -> str:
        if arguments.latex:
            return proofs_latex([result] if isinstance(result, RowProof) else result)
        return repr(result) if isinstance(result, RowProof) else _claims_text(result)

    data = result.to_json() if isinstance(result, RowProof) else {"claims": [each.to_json() for each in result]}
    return Answer(lambda: data, text, result.exit_status)
