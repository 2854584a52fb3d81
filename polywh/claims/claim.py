"""Claims: a function of an instance, its hypothesis, and the instances to try it on."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from pkgutil import resolve_name
from typing import Any, NoReturn, overload

from polywh.claims.evidence import Outcome, truth
from polywh.claims.generators import generator_named
from polywh.errors import InputError, located, unknown
from polywh.formats.files import FilePath, read_text
from polywh.model.instance import Instance
from polywh.model.models import as_model
from polywh.proofs.statements import Statement, described
from polywh.runtime.user_files import is_user_module, run_file

Check = Callable[[Instance], Outcome]


@dataclass(frozen=True)
class Scope:
    """Where `verify` and `falsify` look. Feasibility, which decides what is counted, is that of `model`.

    `sharp` has pairs of a generator and a horizon. They give every third instance of the suite.
    """

    generators: Sequence[str] = ("general", "degenerate")
    max_T: int = 3
    count: int = 50
    model: str = "LP0"
    examples: Sequence[Instance] = ()
    sharp: Sequence[tuple[str, int]] = ()

    def __post_init__(self) -> None:
        names = (self.generators,) if isinstance(self.generators, str) else tuple(self.generators)
        object.__setattr__(self, "generators", names)
        object.__setattr__(self, "examples", tuple(self.examples))
        object.__setattr__(self, "sharp", tuple(map(tuple, self.sharp)))
        as_model(self.model)
        for name in [*names, *(name for name, _ in self.sharp)]:
            generator_named(name)
        if self.max_T < 1 or self.count < 1 or not names:
            raise InputError("a scope needs a generator, and max_T and count of at least 1")


GRADES = ("error", "missing hypothesis", "slip")


@dataclass(frozen=True)
class Erratum:
    """How much a false claim matters, and why it is false. Claims with one cause share one erratum.

    `grade` is "error", "missing hypothesis" or "slip". `repair` is the id of the claim that mends it.
    """

    grade: str
    cause: str
    repair: str

    def __post_init__(self) -> None:
        if self.grade not in GRADES:
            raise unknown("grade", self.grade, GRADES)


@dataclass(frozen=True, repr=False)
class Claim:
    """Made by `@claim`. Calling it runs the check."""

    id: str
    statement: str
    check: Check
    given: Callable[[Instance], object]
    scope: Scope
    section: str
    counterexample: Instance | None
    proof: Sequence[Statement] = ()
    erratum: Erratum | None = None
    proved: int | str | None = None

    @property
    def expected(self) -> str:
        return "holds" if self.counterexample is None else "refuted"

    def applies_to(self, instance: Instance) -> bool:
        return truth(self.given(instance), "`given`")

    def __call__(self, instance: Instance) -> Outcome:
        return self.check(instance)

    def __repr__(self) -> str:
        return f"{self.id}: {self.statement}"

    def __reduce__(self) -> Any:
        """Functions are pickled by name, and `@claim` has taken this one's. So a claim is pickled as the way to find it
        again; one that cannot be found, such as a local function's, keeps all but its code."""
        if recipe := _recipe(self):
            return recipe
        module, name = sys.modules.get(getattr(self.check, "__module__", "")), getattr(self.check, "__name__", "")
        if module and not is_user_module(module.__name__) and getattr(module, name, None) is self:
            return resolve_name, (f"{module.__name__}:{name}",)
        return Claim, tuple(vars(replace(self, check=_lost, given=_lost, proof=())).values())

    def __copy__(self, *_: object) -> "Claim":
        return self

    __deepcopy__ = __copy__


def _lost(instance: Instance) -> NoReturn:
    raise InputError("this claim was pickled without its code; declare it at the top level of a module")


_declared: list[Claim] = []
_loaded: dict[tuple[str, str], list[Claim]] = {}
"""The claims of each file's name and text."""


def _recipe(wanted: Claim) -> tuple[Any, ...] | None:
    if wanted in _installed():
        return _found_again, (wanted.id,)
    return next(((_found_again, (wanted.id, file)) for file, claims in _loaded.items() if wanted in claims), None)


def _found_again(identifier: str, file: tuple[str, str] | None = None) -> Claim:
    return select_claims([identifier], (_loaded.get(file) or load_claims(*file)) if file else ())[0]


def declared_beside(wanted: Claim) -> list[Claim]:
    """The claims of the same module or file, or all the installed ones."""
    namespace = getattr(wanted.check, "__globals__", None)
    if wanted in _installed():
        return installed_claims()
    return [each for each in _declared if getattr(each.check, "__globals__", False) is namespace]


def is_portable(wanted: Claim) -> bool:
    """Whether a fresh process can find the claim without importing the user's script."""
    return _recipe(wanted) is not None


@overload
def claim(name: Check, /) -> Claim: ...
@overload
def claim(
    name: str | None = None,
    /,
    *,
    given: Callable[[Instance], object] = ...,
    scope: Scope = ...,
    section: str = "",
    counterexample: Instance | None = None,
    proof: Statement | Sequence[Statement] = (),
    erratum: Erratum | None = None,
    proved: int | str | None = None,
) -> Callable[[Check], Claim]: ...
def claim(
    name: Any = None,
    /,
    *,
    given: Callable[[Instance], object] = lambda instance: True,
    scope: Scope = Scope(),
    section: str = "",
    counterexample: Instance | None = None,
    proof: Statement | Sequence[Statement] = (),
    erratum: Erratum | None = None,
    proved: int | str | None = None,
) -> Any:
    """Declare a claim. The function returns True, or False or a `Violation`; its docstring is the statement.

    `given` is the hypothesis. A `counterexample` records the claim as false: `verify` then expects a refutation,
    which `erratum` grades. `proof` is the same claim as one `statement` or several, for `prove`. `verify` expects
    it to succeed, and to reach as far as `proved` records: "all", or a horizon.
    """
    if proved not in (None, "all") and (type(proved) is not int or proved < 1):
        raise InputError(f'proved must be "all" or a horizon, not {proved!r}')
    if proved and counterexample is not None:
        raise InputError("a claim with a counterexample cannot be recorded as proved")
    statements = tuple(dict.fromkeys(proof)) if isinstance(proof, list | tuple) else (proof,)
    if not all(isinstance(each, Statement) for each in statements):
        raise InputError('a proof is made by polywh.statement, as in proof=polywh.statement("y <= Uy*z", model="P1")')

    def declare(check: Check) -> Claim:
        identifier = name if isinstance(name, str) else check.__name__.replace("_", "-")
        record = counterexample, statements, erratum, proved
        _declared.append(Claim(identifier, described(check), check, given, scope, section, *record))
        return _declared[-1]

    return declare(name) if callable(name) else declare


def load_claims(path: FilePath, source: str | None = None) -> list[Claim]:
    """Run a Python file, or `source` under its name, and return the claims that it declares."""
    with located(path):
        source, before = read_text(path) if source is None else source, len(_declared)
    module = run_file(path, source)
    with located(path):
        found = [each for each in _declared[before:] if each.check.__module__ == module.__name__]
        if not found:
            raise InputError("no claim found; decorate a function with @polywh.claim")
        _loaded[str(path), source] = _distinct(found)
        return list(found)


@cache
def _installed() -> tuple[Claim, ...]:
    packages = sorted({point.value: point for point in metadata.entry_points(group="polywh.claims")}.items())
    return tuple(_distinct([each for _, point in packages for each in point.load().CLAIMS]))


def installed_claims() -> list[Claim]:
    """The `CLAIMS` of every package with a `polywh.claims` entry point: the paper's statements."""
    return list(_installed())


def _distinct(claims: list[Claim]) -> list[Claim]:
    ids = [each.id for each in claims]
    if repeated := next((name for name in ids if ids.count(name) > 1), None):
        raise InputError(f"two claims have the id {repeated!r}")
    return claims


def select_claims(wanted: Iterable[Claim | str] | None = None, own: Sequence[Claim] = ()) -> list[Claim]:
    """Claims by id, from `own` first. With no ids: all of `own`, or else all the installed ones."""
    own = _distinct(list(own))
    if wanted is None:
        return own or installed_claims()
    chosen = []
    for each in wanted:
        if isinstance(each, str):
            known = {candidate.id: candidate for candidate in [*installed_claims(), *own]}
            if each not in known:
                raise unknown("claim", each, known)
            each = known[each]
        if each not in chosen:
            chosen.append(each)
    return chosen
