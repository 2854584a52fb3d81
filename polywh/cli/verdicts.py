"""The verdicts of `verify`, for a terminal."""

import shutil
import textwrap
from collections.abc import Iterator

from polywh.claims.claim_proofs import ClaimProofs
from polywh.claims.verdicts import Result, Results
from polywh.cli.output import columns
from polywh.proofs.facts import FACTS
from polywh.reports.findings import GRADE_TITLES, by_fact, by_grade, by_section, findings, repair_of, tally


def _wrapped(text: str, depth: int, hanging: int = 0) -> str:
    width, indent = max(shutil.get_terminal_size((120, 0)).columns, 60), " " * depth
    wrapper = textwrap.TextWrapper(width, indent, indent + " " * hanging, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.splitlines()))


def _details(result: Result) -> str:
    head = f"  {result.claim.id}" + f" (section {result.claim.section})" * bool(result.claim.section)
    parts = [head + f": {result.standing}" * (result.verdict != "refuted"), _wrapped(result.claim.statement, 4)]
    return "\n".join(filter(None, [*parts, _wrapped(result.detail, 6)]))


def _row(result: Result) -> list[str]:
    grade = f" ({result.claim.erratum.grade})" if result.claim.erratum and result.verdict == "refuted" else ""
    tried = [f"T ≤ {result.max_T}"] + [f"{result.infeasible} more infeasible"] * bool(result.infeasible)
    return [f"  {result.claim.id}", result.standing + grade + f" ({'; '.join(tried)})" * (result.verdict == "holds")]


def _sections(results: Results) -> str:
    groups = by_section(results)
    rows = iter(columns([_row(result) for group in groups.values() for result in group], right=False).splitlines())
    return "\n".join(
        line for title, group in groups.items() for line in [*filter(None, [title]), *(next(rows) for _ in group)]
    )


def _grounds(results: Results) -> Iterator[str]:
    """All that the proofs rest on, those of the claims that they use included."""
    proofs = ClaimProofs(result.proof for result in results if result.proof and result.proved).with_used()
    groups: dict[tuple[str, ...], list[str]] = {}
    for proof in proofs:
        groups.setdefault(tuple(proof.hypotheses), []).append(proof.claim.id)
    lines = ["Hypotheses of the proofs' statements:"]
    for hypotheses, ids in groups.items():
        lines += [_wrapped(", ".join(ids), 2), *(_wrapped(each, 4, hanging=2) for each in hypotheses)]
    yield from ["\n".join(lines)] * bool(groups)
    lines = ["Taken on trust:"]
    for name, ids in by_fact(results).items():
        lines += [_wrapped(f"{name}: {FACTS[name]}", 2, hanging=4), _wrapped(f"For {', '.join(ids)}.", 4)]
    yield from ["\n".join(lines)] * (len(lines) > 1)


def _errata(results: Results) -> Iterator[str]:
    for grade, group in by_grade(results).items():
        lines = [f"Refuted, as recorded. {GRADE_TITLES[grade]}:"]
        for erratum, members in group.items():
            lines += [*map(_details, members), _wrapped(f"{erratum.cause}\nRepair: {repair_of(erratum, results)}.", 4)]
        yield "\n".join(lines)


def _heading(result: Result) -> str | None:
    """Under which a claim is shown in full, unless it has an erratum."""
    if result.is_unexpected:
        return "NOT AS RECORDED"
    if result.verdict == "refuted":
        return None if result.claim.erratum else "Refuted, as recorded"
    if result.verdict == "error":
        return "Errors in claims"
    return None if not result.is_open else "Proof undecided" if result.verdict == "holds" else "Undecided"


def verdicts_text(results: Results) -> str:
    parts = [_sections(results), *_grounds(results), *_errata(results)]
    for title in ("Refuted, as recorded", "Proof undecided", "Undecided", "Errors in claims", "NOT AS RECORDED"):
        if group := [result for result in results if _heading(result) == title]:
            parts.append("\n".join([f"{title}:", *map(_details, group)]))
    return "\n\n".join([*parts, _wrapped("\n".join([*findings(results), tally(results)]), 0, hanging=2)])
