"""The options of verify, report, falsify, recheck and sweep."""

from polywh.cli.arguments.common import (
    INSTANCE,
    Command,
    add_certificate,
    add_claims,
    add_model,
    add_seed,
    count,
    positive,
)

_GENERATORS = (
    "general, equal, time-independent, lattice, degenerate, small, wide, lower-bounds, time-independent-lower-bounds, "
    "vendors, losses, convex, mixed, mixed-convex; the sharp fast, sparse, extreme, roomy, coincident, no-ties, "
    "interlocking, sharp-equal, sharp-vendors and so on; or the exhaustive box and box-lower-bounds; may be repeated "
    "(default: the claim's own)"
)


def add_commands(command: Command) -> None:
    verify = command(
        "checking:verify",
        "check the paper's claims, or your own, on a suite or on your instances",
        "my.toml --claim theorem-1",
    )
    report = command(
        "checking:report",
        "write verdicts, counterexamples and facets, or a model file's families, as one HTML page",
        "lot-sizing -o report.html",
    )
    report.add_argument("-o", "--output", required=True, metavar="FILE", help=".html for the page, or .tex for LaTeX")
    report.add_argument("--max-T", type=count, metavar="N", help="for a model file: as for `discover`")
    for parser in (verify, report):
        summary = f"{INSTANCE} (default: each claim's suite)" + "; or one model file" * (parser is report)
        parser.add_argument("instances", nargs="*", metavar="INSTANCE", help=summary)
        add_claims(parser)
        add_seed(parser)
        parser.add_argument(
            "--count", type=count, metavar="N", help="feasible instances for each claim, in place of its own number"
        )
        parser.add_argument("--workers", type=count, metavar="N", help="processes (default: one for each core)")
        parser.add_argument("--no-proofs", action="store_true", help="check instances only")
    verify.add_argument("--latex", action="store_true", help="print the verdicts as a LaTeX table")
    verify.add_argument("--list", action="store_true", help="list the claims and check nothing")
    add_certificate(verify, "; it is that of the first refuted claim")

    falsify = command("checking:falsify", "search for a counterexample to a claim, and shrink it", "lemma-4 --seed 3")
    falsify.add_argument("claim", metavar="CLAIM", help="a claim's id; `polywh verify --list` shows them")
    falsify.add_argument(
        "--budget", type=count, metavar="N", help="instances to try (default: 8 or 16 times the claim's suite)"
    )
    add_certificate(falsify, " (default: CLAIM-counterexample.json, numbered if that exists)")

    recheck = command(
        "checking:recheck", "confirm a certificate with a short checker that trusts nothing in it", "certificate.json"
    )
    recheck.add_argument("certificate", metavar="CERTIFICATE")
    add_claims(recheck, by_id=False)

    sweep = command(
        "checking:sweep",
        "run claims or statistics over many instances; the same command resumes",
        "--claim theorem-1 --count 10000 -o results.jsonl",
    )
    sweep.add_argument("-o", "--output", required=True, metavar="FILE", help="one JSON record a line")
    sweep.add_argument(
        "--statistic",
        action="append",
        default=[],
        metavar="NAME",
        help="levels, tight_levels, vertices, facets or optimum",
    )
    add_model(sweep, "LP0")
    sweep.add_argument("--count", type=count, default=1000, metavar="N", help="seeded instances (default: 1000)")
    sweep.add_argument(
        "--grid", action="append", default=[], metavar="KEY=VALUES", help="a grid instead, such as T=1..4 or Us=3,5/2"
    )
    sweep.add_argument("--workers", type=count, metavar="N", help="local processes (default: one for each core)")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask scheduler instead")
    sweep.add_argument(
        "--instance-time-limit", type=positive(float), default=60, metavar="SECONDS", help="(default: 60)"
    )
    for parser in (falsify, sweep):
        add_claims(parser, by_id=parser is sweep)
        add_seed(parser)
        parser.add_argument("--generator", action="append", metavar="NAME", help=_GENERATORS)
        parser.add_argument(
            "--max-T", "--max-t", dest="max_T", type=count, metavar="T", help="the longest horizon drawn"
        )
