"""`recheck` confirms a certificate in plain Python. Nothing in the certificate is trusted, and no engine decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from polywh.certificates.comparisons import check_comparison, check_projection
from polywh.certificates.counterexamples import check_counterexample
from polywh.certificates.findings import Caveat, Checker, Data, InvalidError
from polywh.certificates.flows import check_flow
from polywh.certificates.inequalities import check_face, check_separation
from polywh.certificates.optima import check_optimum
from polywh.certificates.proofs import check_proof
from polywh.certificates.writing import FORMAT, FORMAT_VERSION
from polywh.claims.claim import Claim
from polywh.errors import InputError, TimeLimitError, UndecidedError, located, unknown
from polywh.formats.files import FilePath, parse_json, read_text
from polywh.polyhedra.engines import without_engines

KINDS: dict[str, Checker] = {
    "flow": check_flow,
    "projection": check_projection,
    "comparison": check_comparison,
    "counterexample": check_counterexample,
    "face": check_face,
    "separation": check_separation,
    "optimum": check_optimum,
    "proof": check_proof,
}


@dataclass(frozen=True)
class Recheck:
    """True only if what the certificate asserts is confirmed. `confirmed` says what was, and `unchecked` what not."""

    confirmed: tuple[str, ...]
    unchecked: tuple[str, ...]
    failure: str | None
    undecided: bool = False

    @property
    def verdict(self) -> str:
        return "invalid" if self.failure is not None else "undecided" if self.undecided else "valid"

    @property
    def valid(self) -> bool:
        return self.verdict == "valid"

    @property
    def exit_status(self) -> int:
        return {"valid": 0, "invalid": 1, "undecided": 3}[self.verdict]

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("valid", "verdict", "confirmed", "unchecked", "failure")}

    def __repr__(self) -> str:
        if self.failure is not None:
            return f"The certificate is not valid: {self.failure}."
        lines = [f"  confirmed: {line}" for line in self.confirmed]
        if self.undecided:
            lines += [f"  not checked: {line}" for line in self.unchecked]
            return "\n".join(["Undecided: what the certificate asserts is not confirmed.", *lines])
        return "\n".join([", but ".join(["The certificate is valid", *self.unchecked]) + ".", *lines])


def _outcome(checker: Checker, data: Data, claims: Sequence[Claim]) -> Recheck:
    confirmed: list[str] = []
    caveats: list[str] = []
    try:
        with without_engines():
            for line in checker(data, claims):
                (caveats if isinstance(line, Caveat) else confirmed).append(line)
    except InvalidError as failure:
        return Recheck((), (), str(failure))
    except (InputError, TimeLimitError):
        raise
    except UndecidedError as reason:
        return Recheck(tuple(confirmed), (*caveats, str(reason)), None, undecided=True)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        return Recheck((), (), f"a field is missing or has the wrong shape ({type(error).__name__}: {error})")
    return Recheck(tuple(confirmed), tuple(caveats), None)


def recheck(source: FilePath | Data, claims: Sequence[Claim] = ()) -> Recheck:
    """Confirm a certificate, given as a file or as data. `claims` adds to the installed ones."""
    if not isinstance(source, Mapping):
        with located(source):
            return recheck(parse_json(read_text(source)), claims)
    if source.get("format") != FORMAT:
        raise InputError("not a polywh certificate")
    if source.get("format_version") != FORMAT_VERSION:
        raise InputError(f"format_version: this polywh reads version {FORMAT_VERSION}; a newer one may be needed")
    if not source.get("kind"):
        raise InputError("the field `kind` is missing or empty")
    if (kind := str(source["kind"])) not in KINDS:
        raise unknown("kind of certificate", kind, KINDS)
    return _outcome(KINDS[kind], source, claims)
