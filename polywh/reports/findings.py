"""What a run of `verify` found, arranged for a reader: by section, by strength of evidence, and by grade of error."""

import re
from collections.abc import Iterator, Sequence

from polywh.claims.claim import GRADES, Erratum
from polywh.claims.verdicts import Result, Results
from polywh.proofs.facts import FACTS
from polywh.proofs.prover import reach

GRADE_TITLES = {"error": "Errors", "missing hypothesis": "Missing hypotheses", "slip": "Slips and edge cases"}
MAX_NAMED = 4


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def by_section(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Under headings. Numbered sections come first, in the order of their numbers."""

    def number(section: str) -> list[float]:
        return [int(part) for part in section.split(".")] if re.fullmatch(r"\d+(\.\d+)*", section) else [float("inf")]

    groups: dict[str, list[Result]] = {}
    for result in sorted(results, key=lambda each: number(each.claim.section)):
        section = result.claim.section
        groups.setdefault(f"Section {section}" if section[:1].isdigit() else section.capitalize(), []).append(result)
    return groups


def by_grade(results: Sequence[Result]) -> dict[str, dict[Erratum, list[Result]]]:
    """The refuted claims that have an erratum, the gravest first."""
    groups: dict[str, dict[Erratum, list[Result]]] = {grade: {} for grade in GRADES}
    for result in results:
        if result.verdict == "refuted" and (erratum := result.claim.erratum):
            groups[erratum.grade].setdefault(erratum, []).append(result)
    return {grade: group for grade, group in groups.items() if group}


def repair_of(erratum: Erratum, results: Sequence[Result]) -> str:
    """The repair's id, with its standing if this run has it."""
    return next((f"{r.claim.id}, {r.standing}" for r in results if r.claim.id == erratum.repair), erratum.repair)


def by_fact(results: Sequence[Result]) -> dict[str, list[str]]:
    """Each fact that is taken on trust, with the ids of the proved claims that rest on it."""
    proofs = [result.proof for result in results if result.proof and result.proved]
    groups = {name: [proof.claim.id for proof in proofs if name in proof.trusts] for name in FACTS}
    return {name: ids for name, ids in groups.items() if ids}


def _listed(results: Sequence[Result]) -> str:
    """How many; with all their ids if they are few, and else with those of the theorems."""
    ids, count = [result.claim.id for result in results], counted(len(results), "claim")
    if len(ids) <= MAX_NAMED:
        return f"{count} ({', '.join(ids)})"
    theorems = [name for name in ids if name.startswith("theorem")][:MAX_NAMED]
    return count + f", among them {', '.join(theorems)}" * bool(theorems)


def _proved(results: Results) -> Iterator[str]:
    for horizon in sorted({result.proved for result in results} - {None}, key=str, reverse=True):
        group = [result for result in results if result.proved == horizon]
        narrow = sum(bool(result.proof and result.proof.restrictions) for result in group)
        which = f"{narrow} of them under" if len(group) > 1 else "under"
        caveat = f"; {which} the hypotheses marked in the table" * bool(narrow)
        yield f"Proved {reach(horizon)} and all real bounds, by z3 and cvc5: {_listed(group)}{caveat}."


def _false(results: Results) -> Iterator[str]:
    refuted, kinds = [r for r in results if r.verdict == "refuted" and not r.is_surprise], []
    for grade, group in by_grade(refuted).items():
        members = [result for some in group.values() for result in some]
        sections = list(dict.fromkeys(filter(None, (result.claim.section for result in members))))
        where = f" in section {sections[0]}" if len(sections) == 1 else ""
        shared = f" ({counted(len(members), 'claim')})" * (len(members) > len(group))
        kinds.append(counted(len(group), grade, GRADE_TITLES[grade].lower()) + where + shared)
    if refuted:
        yield f"False, as recorded: {counted(len(refuted), 'claim')}." + f" By cause: {'; '.join(kinds)}." * bool(kinds)


def findings(results: Results) -> list[str]:
    """A few sentences that say all that a referee needs, and no more than was checked."""
    lines = list(_proved(results))
    if facts := by_fact(results):
        lines.append(f"Taken on trust from textbooks: {', '.join(facts)}.")
    lines += ["A proof covers losses only where it names efficiencies. `polywh prove CLAIM` shows it."] * bool(lines)
    if sampled := [r for r in results if r.verdict == "holds" and not r.proved and not r.caveat]:
        lines.append(f"Not proved, but true on each instance tried: {_listed(sampled)}.")
    lines += _false(results)
    others = {
        "Recorded as false, though true on these instances": [r for r in results if r.caveat and not r.is_surprise],
        "Undecided": [r for r in results if r.is_open and not r.is_unexpected],
        "NOT AS RECORDED": [r for r in results if r.is_unexpected],
        "Not checked, because their code failed": [r for r in results if r.verdict == "error"],
    }
    return lines + [f"{title}: {_listed(some)}." for title, some in others.items() if some]


def tally(results: Results) -> str:
    kinds = [result.verdict for result in results]
    counts = ", ".join(f"{kinds.count(kind)} {'hold' if kind == 'holds' else kind}" for kind in dict.fromkeys(kinds))
    return f"Claims: {counts}." + " Each came out as recorded." * (not results.exit_status)
