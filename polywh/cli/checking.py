"""verify, falsify, recheck, sweep and report."""

import itertools
import os
import re
import shlex
import sys
import textwrap
from argparse import Namespace
from contextlib import redirect_stdout

from polywh.certificates.recheck import recheck as recheck_certificate
from polywh.certificates.writing import write_certificate
from polywh.claims import search, verification
from polywh.claims.claim import Claim, select_claims
from polywh.claims.verdicts import Results
from polywh.cli.claims import own_claims
from polywh.cli.inputs import model_of, protect_inputs, values_in
from polywh.cli.output import Answer, columns
from polywh.cli.verdicts import verdicts_text
from polywh.errors import InputError
from polywh.formats.files import ending
from polywh.formats.instances import read_instance, toml_text
from polywh.formats.models import is_model_file
from polywh.reports.findings import tally
from polywh.reports.latex import verdict_table
from polywh.sweeps.sweep import sweep as run_sweep


def _run(arguments: Namespace) -> Results:
    instances = [read_instance(path) for path in arguments.instances] or None
    with redirect_stdout(sys.stderr):  # what a claim prints must not spoil the JSON
        claims = select_claims(arguments.claim, own_claims(arguments))
        options = arguments.seed, arguments.count, arguments.workers, not arguments.no_proofs
        return verification.verify(claims, instances, *options)


def _verdicts_json(results: Results, seed: int) -> dict[str, object]:
    return {"claims": [result.to_json() for result in results], "seed": seed}


def verify(arguments: Namespace) -> Answer:
    if arguments.list:
        listed = [
            [c.section, c.id, c.expected, c.statement] for c in select_claims(arguments.claim, own_claims(arguments))
        ]
        head = ["section", "id", "expected", "statement"]
        return Answer(
            lambda: {"claims": [dict(zip(head, row)) for row in listed]}, lambda: columns([head, *listed], right=False)
        )
    protect_inputs(arguments.certificate, *arguments.instances, *arguments.claims)
    results = _run(arguments)
    if arguments.certificate and (refuted := [result for result in results if result.counterexample]):
        write_certificate(max(refuted, key=lambda result: result.is_surprise), arguments.certificate)
    show = verdict_table if arguments.latex else verdicts_text
    return Answer(lambda: _verdicts_json(results, arguments.seed), lambda: show(results), results.exit_status)


def _unused_name(claim: Claim) -> str:
    stem = re.sub(r"[^\w-]", "_", claim.id) + "-counterexample"
    names = (f"{stem}{f'-{n}' if n > 1 else ''}.json" for n in itertools.count(1))
    return next(name for name in names if not os.path.exists(name))


def falsify(arguments: Namespace) -> Answer:
    protect_inputs(arguments.certificate, *arguments.claims)
    with redirect_stdout(sys.stderr):
        (claim,) = select_claims([arguments.claim], own_claims(arguments))
        result = search.falsify(claim, arguments.seed, arguments.budget, arguments.generator, arguments.max_T)
    lines, path = [f"{claim.id}: {claim.statement}", ""], None
    if found := result.counterexample:
        write_certificate(result, path := arguments.certificate or _unused_name(claim))
        shrunk = f"Shrinking stopped early: {result.reason}." if result.reason else "Shrunk to:"
        lines += [f"Refuted by instance {result.instances} of seed {arguments.seed}. {shrunk}", ""]
        lines += [textwrap.indent(toml_text(found.instance), "    ")]
        lines += [f"Witness: {found.violation.point}"] * (found.violation.point is not None) + [found.violation.why]
        own = [word for file in arguments.claims for word in ("--claims", file)]
        lines += ["", f"To confirm: {shlex.join(['polywh', 'recheck', path, *own])}"]
    else:
        lead = "No counterexample: it" if result.verdict == "holds" else "Result:"
        lines.append(f"{lead} {result.summary}. {result.error or result.reason or ''}".strip())
        tried = ", ".join(f"{count} at T = {T}" for T, count in sorted(result.horizons.items()))
        lines += [textwrap.fill(f"Tried {tried}.", 100)] * bool(tried)
        lines += [f"It went no further: {result.stopped}."] * bool(result.stopped)
    status = {"refuted": 1, "error": 2, "undecided": 3}.get(result.verdict, 0)
    return Answer(
        lambda: result.to_json() | {"seed": arguments.seed, "certificate": path}, lambda: "\n".join(lines), status
    )


def recheck(arguments: Namespace) -> Answer:
    with redirect_stdout(sys.stderr):
        result = recheck_certificate(arguments.certificate, own_claims(arguments))
    return Answer(result.to_json, result.__repr__, result.exit_status)


def sweep(arguments: Namespace) -> Answer:
    if bad := next((axis for axis in arguments.grid if "=" not in axis), None):
        raise InputError(f"--grid {bad}: expected KEY=VALUES, such as T=1..4")
    with redirect_stdout(sys.stderr):
        summary = run_sweep(
            arguments.output,
            arguments.claim or (),
            arguments.statistic,
            claim_files=arguments.claims,
            model=str(model_of(arguments)),
            count=arguments.count,
            generators=arguments.generator,
            seed=arguments.seed,
            max_T=arguments.max_T or 3,
            grid={
                key.strip(): values_in(values) for key, _, values in (axis.partition("=") for axis in arguments.grid)
            },
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            instance_seconds=arguments.instance_time_limit,
        )
    return Answer(summary.to_json, summary.__repr__, summary.exit_status)


def report(arguments: Namespace) -> Answer:
    from polywh.reports.page import write_report

    ending(arguments.output, (".html", ".tex"))
    protect_inputs(arguments.output, *arguments.instances, *arguments.claims)
    if any(map(is_model_file, arguments.instances)):
        from polywh.cli import model_reports

        return model_reports.report(arguments)
    if arguments.max_T:
        raise InputError("--max-T goes with a model file")
    results = _run(arguments)
    options = [f"--claim={name}" for name in arguments.claim or ()] + [f"--claims={path}" for path in arguments.claims]
    options += ["--no-proofs"] * arguments.no_proofs
    options += [f"--count={arguments.count}"] * bool(arguments.count) + [f"--max-size={arguments.max_size}"] * bool(
        arguments.max_size
    )
    command = shlex.join(
        [
            "polywh",
            "report",
            *arguments.instances,
            *options,
            f"--seed={arguments.seed}",
            "-o",
            os.path.basename(arguments.output),
        ]
    )
    write_report(
        arguments.output, results, {path: read_instance(path) for path in arguments.instances}, arguments.seed, command
    )
    data = _verdicts_json(results, arguments.seed) | {"output": arguments.output}
    return Answer(
        lambda: data,
        lambda: f"Wrote {arguments.output}. {tally(results)}",
        results.exit_status,
    )
