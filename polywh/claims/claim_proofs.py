"""What became of a claim's proof, and all that it rests on."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.claims.claim import Claim
from polywh.claims.evidence import Counterexample
from polywh.claims.notebooks import html_table
from polywh.proofs.facts import known_facts, on_trust
from polywh.proofs.prover import Horizon, Proof, reach


@dataclass(frozen=True, repr=False)
class ClaimProof:
    """proved, refuted, undecided or no-proof. A proof covers `horizon`, "all" or every T up to a number, under the
    hypotheses of its statements; `restrictions` are those that narrow the instances."""

    claim: Claim
    verdict: str
    horizon: Horizon = None
    proofs: Sequence[Proof] = ()
    uses: Sequence["ClaimProof"] = ()
    restrictions: Sequence[str] = ()
    counterexample: Counterexample | None = None
    reason: str | None = None
    error: str | None = None

    @property
    def is_surprise(self) -> bool:
        return self.verdict == "refuted" and self.claim.expected == "holds"

    @property
    def is_broken(self) -> bool:
        """The claim is recorded as true and proved, but a statement that it needs is refuted, or it has none."""
        if self.verdict == "no-proof":
            return bool(self.claim.proved)
        fails = any(proof.counterexample for each in self.with_used() for proof in each.proofs)
        return fails and self.claim.expected == "holds"

    @property
    def falls_short(self) -> bool:
        """It is not proved, or not as far as the claim records."""
        if self.verdict != "proved":
            return True
        recorded = self.claim.proved or 1
        return isinstance(self.horizon, int) and not (isinstance(recorded, int) and recorded <= self.horizon)

    @property
    def shortfall(self) -> str | None:
        if self.claim.proved and self.falls_short and not self.reason:
            return f"It is recorded as proved {reach(self.claim.proved)}."
        return self.reason

    @property
    def trusts(self) -> list[str]:
        """The names of the facts that its statements, and those of the claims that it uses, take on trust."""
        return list(known_facts(name for each in self.with_used() for proof in each.proofs for name in proof.trusts))

    @property
    def hypotheses(self) -> list[str]:
        """Those of each of its statements."""
        return list(dict.fromkeys(proof.hypotheses for proof in self.proofs))

    @property
    def summary(self) -> str:
        if self.verdict == "proved":
            return f"proved {reach(self.horizon)}" + f" ({', '.join(self.restrictions)})" * bool(self.restrictions)
        if self.verdict == "refuted":
            return "refuted" + (", NOT AS RECORDED" if self.is_surprise else ", as recorded")
        if self.verdict == "no-proof":
            return "no proof is attached"
        return self.verdict + ", as a statement that it needs is refuted" * self.is_broken

    def with_used(self) -> list["ClaimProof"]:
        """This result, after all that it rests on."""
        return [*ClaimProofs(self.uses).with_used(), self]

    def queries(self) -> list[Any]:
        return [query for proof in self.proofs for query in proof.queries()]

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.claim.id,
            "verdict": self.verdict,
            "horizon": self.horizon,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "expected": self.claim.expected,
            "uses": [each.claim.id for each in self.uses],
            "trusts": self.trusts,
            "hypotheses": self.hypotheses,
            "restrictions": list(self.restrictions),
            "statements": [proof.to_json() for proof in self.proofs],
            "reason": self.reason,
            "error": self.error,
        }

    def __repr__(self) -> str:
        details = [self.claim.statement, self.error or self.shortfall, str(self.counterexample or "")]
        details += [f"It uses {', '.join(each.claim.id for each in self.uses)}."] * bool(self.uses)
        if self.verdict != "refuted":
            facts = on_trust(self.trusts)  # stated once, for all its statements and all that it uses
            accounts = [proof.account().splitlines() for proof in self.proofs]
            details += [*facts, *(line for lines in accounts for line in lines if line not in facts)]
        return f"{self.claim.id}: {self.summary}\n" + textwrap.indent("\n".join(filter(None, details)), "  ")


class ClaimProofs(list[ClaimProof]):
    def __init__(self, proofs: Iterable[ClaimProof] = (), all_needed: bool = True) -> None:
        super().__init__(proofs)
        self.all_needed = all_needed

    @property
    def exit_status(self) -> int:
        """2 for an error in a statement, 1 for an unexpected verdict, 3 if a claim that was asked for stays open."""
        asked = [each for each in self if self.all_needed or each.verdict != "no-proof" or each.claim.proved]
        is_open = any(each.falls_short and each.verdict != "refuted" for each in asked)
        return 2 if any(e.error for e in self) else 1 if any(e.is_surprise for e in self) else 3 if is_open else 0

    def with_used(self) -> list[ClaimProof]:
        return list({each.claim: each for result in self for each in result.with_used()}.values())

    def queries(self) -> list[Any]:
        return [query for each in self.with_used() for query in each.queries()]

    def __repr__(self) -> str:
        return "\n".join(f"{each.claim.id}: {each.summary}" for each in self)

    def _repr_html_(self) -> str:
        return html_table((each.claim.id, each.summary, each.claim.statement) for each in self)
