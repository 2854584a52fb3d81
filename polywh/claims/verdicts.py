"""One claim on one instance, and the tally of many such trials."""

from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from polywh.claims.claim import Claim
from polywh.claims.claim_proofs import ClaimProof
from polywh.claims.evidence import Counterexample, Violation, truth
from polywh.claims.notebooks import html_table, markdown_text
from polywh.errors import TimeLimitError, UndecidedError
from polywh.model.instance import Instance
from polywh.runtime.limits import checkpoint
from polywh.runtime.user_files import describe_exception
from polywh.theory.chain import first_impossible_period


@dataclass(frozen=True)
class Trial:
    """One claim on one instance: holds, infeasible (and holds), refuted, not-applicable, undecided or error."""

    status: str
    violation: Violation | None = None
    message: str | None = None


@lru_cache(maxsize=16)
def is_feasible(instance: Instance, model: str) -> bool:
    return first_impossible_period(instance, model) is None


def run_trial(claim: Claim, instance: Instance) -> Trial:
    """Only a time limit and Ctrl-C get out of here."""
    try:
        if not claim.applies_to(instance):
            return Trial("not-applicable")
        outcome: Any = claim.check(instance)
        checkpoint()  # a claim that swallowed the time limit has not been checked
        if isinstance(outcome, Violation):
            return Trial("refuted", outcome)
        if not truth(outcome, "a claim"):
            return Trial("refuted", Violation("The claim's function returned False."))
        return Trial("holds" if is_feasible(instance, claim.scope.model) else "infeasible")
    except TimeLimitError:
        raise
    except UndecidedError as error:
        return Trial("undecided", message=str(error))
    except MemoryError:
        return Trial("undecided", message="out of memory")
    except (Exception, SystemExit) as error:
        filename = getattr(getattr(claim.check, "__code__", None), "co_filename", "")
        return Trial("error", message=f"{filename}: {describe_exception(error, filename)}, on {instance!r}")


@dataclass
class Result:
    """The tally for one claim. `instances` counts the feasible ones, and the one that refuted it."""

    claim: Claim
    expected: str | None = "holds"
    instances: int = 0
    infeasible: int = 0
    undecided: int = 0
    max_T: int = 0
    counterexample: Counterexample | None = None
    reason: str | None = None
    error: str | None = None
    finished: bool = False
    proof: ClaimProof | None = None
    horizons: dict[int, int] = field(default_factory=dict)  # how many of `instances` have each T
    stopped: str | None = None  # why a search went to no longer horizons
    on_suite: bool = False  # then some instance must meet the hypothesis

    def add(self, instance: Instance, trial: Trial) -> None:
        if trial.status in ("holds", "refuted"):
            self.instances, self.max_T = self.instances + 1, max(self.max_T, instance.T)
            self.horizons[instance.T] = self.horizons.get(instance.T, 0) + 1
        self.infeasible += trial.status == "infeasible"
        if trial.violation is not None:
            self.counterexample = Counterexample(instance, trial.violation)
        elif trial.status == "undecided":
            self.undecided, self.reason = self.undecided + 1, trial.message
        elif trial.status == "error":
            self.error = trial.message

    @property
    def is_settled(self) -> bool:
        return self.counterexample is not None or self.error is not None

    @property
    def verdict(self) -> str:
        """holds, refuted, not-applicable or undecided; "error" when the claim's own code raised."""
        if self.is_settled:
            return "error" if self.error else "refuted"
        return "undecided" if self.undecided or not self.finished else "holds" if self.instances else "not-applicable"

    @property
    def is_surprise(self) -> bool:
        return self.verdict in ("holds", "refuted") and self.expected not in (None, self.verdict)

    @property
    def is_unexpected(self) -> bool:
        """On the instances, or in general."""
        return self.is_surprise or bool(self.proof and (self.proof.is_surprise or self.proof.is_broken))

    @property
    def is_open(self) -> bool:
        """An instance reached a limit, the claim's own suite had none for it, or its proof stops short."""
        is_unchecked = self.verdict == "undecided" or (self.verdict == "not-applicable" and self.on_suite)
        return is_unchecked or bool(self.proof and self.proof.falls_short)

    @property
    def detail(self) -> str:
        """The error, the counterexample, or why the claim or its proof is undecided."""
        of_proof = self.proof and (self.proof.counterexample or self.proof.shortfall)
        return str(self.error or self.counterexample or self.reason or of_proof or "")

    @property
    def caveat(self) -> str:
        """Shown with the verdict, so that no table makes a statement with a known counterexample look true."""
        return " (recorded as false)" * (self.verdict == "holds" and self.claim.expected == "refuted")

    @property
    def proved(self) -> int | str | None:
        """ "all", or the T up to which the claim is proved; None if it is not."""
        return self.proof.horizon if self.proof and self.proof.verdict == "proved" and not self.is_settled else None

    @property
    def summary(self) -> str:
        """What the instances show."""
        if self.verdict == "holds":
            return f"holds on {self.instances:,} instance{'s' * (self.instances != 1)}{self.caveat}"
        if self.verdict == "not-applicable":
            return "not applicable" + " (infeasible)" * bool(self.infeasible)
        return self.verdict

    @property
    def headline(self) -> str:
        """For a table that counts the instances in a column of their own."""
        return self.proof.summary if self.proof and self.proved else self.verdict + self.caveat

    @property
    def standing(self) -> str:
        """What the proof and the instances show."""
        if self.proof is None or self.is_settled:
            return self.summary
        if self.proved:
            return f"{self.proof.summary}; {self.summary}"
        if self.proof.verdict == "refuted":
            return f"{self.summary}; refuted in general"
        return f"{'its proof fails' if self.proof.is_broken else 'proof undecided'}; {self.summary}"

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.claim.id,
            "verdict": self.verdict,
            "instances": self.instances,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "infeasible": self.infeasible,
            "undecided": self.undecided,
            "max_T": self.max_T,
            "expected": self.claim.expected,
            "section": self.claim.section,
            "statement": self.claim.statement,
            "reason": self.reason,
            "error": self.error,
            "horizons": {str(T): count for T, count in sorted(self.horizons.items())},
            "erratum": self.claim.erratum and asdict(self.claim.erratum),
            "stopped": self.stopped,
            "proved": self.proved,
            "trusts": self.proof.trusts if self.proof else [],
            "proof": self.proof and self.proof.to_json(),
        }

    def __repr__(self) -> str:
        return f"{self.claim.id}: {self.standing}\n{self.detail}".rstrip()

    def _repr_markdown_(self) -> str:
        detail = self.counterexample._repr_markdown_() if self.counterexample else markdown_text(self.detail)
        return f"**{markdown_text(self.claim.id)}**: {markdown_text(self.standing)}\n\n{detail}"


class Results(list[Result]):
    @property
    def exit_status(self) -> int:
        """2 for an error in a claim, 1 for an unexpected verdict, 3 if something is undecided, else 0."""
        verdicts = {result.verdict for result in self}
        surprise = any(result.is_unexpected for result in self)
        return 2 if "error" in verdicts else 1 if surprise else 3 if any(each.is_open for each in self) else 0

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))

    def _repr_html_(self) -> str:
        return html_table((result.claim.id, result.standing, result.claim.statement) for result in self)
