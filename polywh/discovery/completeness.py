"""Prove that a model's rows and some families leave no point outside its hull, at any horizon.

The model's plans include the paths of a finite chain. Whether a point is a mean of those paths is a recursion over the
periods, and so is whether it meets the rows. Induction over both shows that the second implies the first.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from polywh.discovery.chains.automaton import Automaton, OutOfReachError, Weight, union
from polywh.discovery.chains.induction import Objection, induction, objection
from polywh.discovery.chains.marks import automaton_of, choices_of
from polywh.discovery.chains.plans import Chain, chain_of
from polywh.discovery.chains.shares import Mixing, all_shares, lingering_shares
from polywh.errors import EngineError, InputError, SizeLimitError
from polywh.exact import Rational
from polywh.model.period_model import PeriodModel
from polywh.proofs import solvers
from polywh.proofs.facts import known_facts
from polywh.rows.parsing import parse_sentence
from polywh.rows.resolving import resolved
from polywh.rows.tree import Logic, Name, Sentence, walk
from polywh.runtime.isolation import isolated

STEPS = 8_000_000
"""z3's effort on one query or search, at an `effort` of 1."""
TRUSTS = known_facts("flow-decomposition")


@dataclass(frozen=True, repr=False)
class Completeness:
    """If `proved`, each point that meets the rows and the families is a mean of plans, for every T and these data."""

    proved: bool
    reason: str = ""
    hypotheses: tuple[str, ...] = ()
    trusts: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if not self.proved:
            return f"Completeness for every T is undecided: {self.reason}."
        data = f" with {', '.join(self.hypotheses)}" * bool(self.hypotheses)
        return f"No facet is missing for any T{data}: proved by {' and '.join(self.solvers)}."


def _steady_data(model: PeriodModel, families: Sequence[Sentence]) -> tuple[str, ...]:
    trees = (*model.rows, *model.start.values(), *families)
    used = {node.text for tree in trees for node in walk(tree) if isinstance(node, Name)}
    found = []
    for name in filter(used.__contains__, (*model.constants, *model.parameters)):
        if name not in model.data:
            raise OutOfReachError(f"{name} has no value")
        first, *others = set(value) if isinstance(value := model.data[name], tuple) else [value]
        if others:
            raise OutOfReachError(f"{name} is not the same in every period")
        found.append(f"{name} = {first}" + " in every period" * (name in model.parameters))
    return tuple(found)


@contextmanager
def _following(row: Sentence) -> Iterator[None]:
    try:
        yield
    except (OutOfReachError, SizeLimitError) as error:
        raise OutOfReachError(f"no finite automaton was found for {row.text!r}, since {error}") from None


def _has_choice(row: Sentence) -> bool:
    return any(isinstance(node, Logic) and node.connective == "or" for node in walk(row))


def _failed_mixing(
    chain: Chain, rows: Automaton, mixing: Mixing, start: Mapping[str, Rational], steps: int
) -> Objection | None:
    window = 2 + max((lag.periods for lag in (*rows.lags, *chain.past)), default=0)
    for patient in (False, True):
        found = isolated(objection, induction(rows, mixing, chain.past, start, patient), window, steps)
        if found is None or found[0] != "sat":
            break
    return found or isolated(solvers.objection, [query for hull in mixing.hulls for query in hull.queries()], steps)


def _obstacle(model: PeriodModel, families: Sequence[Sentence], steps: int) -> str | None:
    """What stands in the way of a proof. A family without an automaton is left out, since the others may do."""
    symbols, automata, left_out = model.symbols, list[Automaton](), []
    choices: list[list[list[Weight]]] = []
    for row in model.rows:
        with _following(row):
            if _has_choice(row):
                choices += choices_of(row, symbols)
            else:
                automata.append(automaton_of(row, symbols))
    chain = chain_of(model, union(automata), choices)
    for row in families:
        try:
            with _following(row):
                automata.append(automaton_of(row, symbols))
        except OutOfReachError as error:
            left_out.append(str(error))
    rows = union(automata)
    for method in (lingering_shares, all_shares):
        try:
            found = _failed_mixing(chain, rows, method(chain), symbols.start, steps)
        except OutOfReachError as error:
            found = "unknown", str(error)
        if found is None:
            return None
    return left_out[0] if left_out else found and found[1]


def prove_complete(model: PeriodModel, rows: Sequence[str], effort: float = 1) -> Completeness:
    """Whether the model's linear rows, its variables' bounds and the families `rows` lie within its hull, for every T.

    With valid families they then describe it. The proof is for the model's own data, which must be the same in every
    period. A model or a family that is beyond the method or the `effort` leaves it undecided.

    >>> switch = PeriodModel(binary=["on"], start={"on": 0}, rows=["2*on[t] + 2*on[t-1] <= 3"])
    >>> prove_complete(switch, ["on[t] + on[t-1] <= 1"]), prove_complete(switch, []).proved
    (No facet is missing for any T: proved by z3 and cvc5., False)
    """
    bounds = [f"{name}[t] >= 0" for name in model.series if name not in model.free]
    bounds += [f"{name}[t] <= 1" for name in model.binary]
    families = [resolved(parse_sentence(text), model.vocabulary) for text in (*rows, *bounds)]
    try:
        hypotheses = _steady_data(model, families)
        keys = {key: value for key, value in model.to_json().items() if key not in ("given", "minimize", "maximize")}
        reason = _obstacle(PeriodModel(**keys).with_data(T=1), families, max(int(STEPS * effort), 1_000))
    except (OutOfReachError, SizeLimitError, EngineError, InputError) as error:
        reason = str(error)
    return Completeness(False, reason) if reason else Completeness(True, "", hypotheses, TRUSTS, ("z3", "cvc5"))
