"""Values that change from period to period, and what the chain must carry to look at other periods.

The past is kept. The future is guessed, and each period checks the guess of the one before; the last checks its own.
Every plan has right guesses, and a run with a wrong one is no run. So nothing here restricts the plans.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count as numbers
from typing import Any

from polywh.proofs.arithmetic import ShapeError
from polywh.proofs.periods import Carried, Label, Period
from polywh.proofs.positions import END, MAX_SHIFT, ZERO, At
from polywh.proofs.rows import OPENING
from polywh.proofs.settings import OWN
from polywh.proofs.terms import (
    FALSE,
    TRUE,
    Formula,
    Monomial,
    Term,
    all_of,
    cases,
    expression,
    minimum,
    named,
    sort_of,
    term,
    total,
)


@dataclass(frozen=True)
class _Sum:
    """Over the periods so far, or over the later ones. A term shrinks by `rate` in each period after its own.

    Once `done` holds, all later terms are 0."""

    summand: Term
    is_later: bool
    rate: Any
    done: Formula


class Streams:
    def __init__(self, period: Period) -> None:
        self.period = period
        self.known: dict[tuple[Any, ...], Any] = {}
        self.sums: dict[str, _Sum] = {}  # stand-ins, until it is known which sums are only added
        if stock := period.state.get(OPENING):
            self.known["before", named("s").smt, stock.start.smt] = named(OPENING)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """What a row of another shape has added so far is taken back."""
        period = self.period
        parts: list[Any] = [self.known, period.state, period.assumed, period.assumed_at_end, period.suggested]
        saved = [each.copy() for each in parts]
        try:
            yield
        except ShapeError:
            for part, old in zip(parts, saved):
                part.clear()
                (part.update if isinstance(part, dict) else part.extend)(old)
            raise

    def _once(self, key: tuple[Any, ...], make: Callable[[], Any]) -> Any:
        if key not in self.known:
            self.known[key] = make()
        return self.known[key]

    def _fresh(self, letter: str, plain: bool = False) -> str:
        names = (f"{letter}{number or ''}" for number in numbers(0 if plain else 1))
        taken = self.period.setting.vocabulary
        return next(OWN + name for name in names if OWN + name not in self.period.state and name not in taken)

    def _guess(self, letter: str, sort: str, **notes: Any) -> tuple[Any, Any]:
        """The guess of the period before, which is free in period 1, and that of this period."""
        name = self._fresh(letter)
        guess = named(f"{name}.chosen", sort)
        self.period.state[name] = Carried(named(f"{name}.start", sort), guess, is_guess=True, **notes)
        return named(name, sort), guess

    def before(self, value: Any, start: object, label: Label | None) -> Any:
        """The value in the period before."""

        def make() -> Any:
            name = self._fresh("P")
            self.period.state[name] = Carried(expression(start), value, label=label, copied=value)
            return named(name, sort_of(value))

        return self._once(("before", value.smt, expression(start).smt), make)

    def next(self, value: Any, beyond: object, label: Label | None) -> Any:
        """The value in the next period."""

        def make() -> Any:
            old, guess = self._guess("N", sort_of(value), label=label and label.plus(1), copied=value)
            self.period.assumed.append(old == value)
            self.period.assumed_at_end.append(guess == beyond)
            return guess

        return self._once(("next", value.smt, expression(beyond).smt), make)

    def shifted(self, value: Any, periods: int, start: object, beyond: object, label: Label | None = None) -> Any:
        """The value so many periods from now. It is `start` before period 1, and `beyond` after the last."""
        if abs(periods) > MAX_SHIFT:
            raise ShapeError(f"it looks more than {MAX_SHIFT} periods away")
        for done in range(0, periods, 1 if periods > 0 else -1):
            shown = label and label.plus(done)
            value = self.next(value, beyond, shown) if periods > 0 else self.before(value, start, shown)
        return value

    def so_far(self, condition: Formula) -> Formula:
        """The condition has held in all periods up to this one. That it always has is worth trying as an invariant."""
        if condition.value is True:
            return condition
        name = self._fresh("holds", plain=True)
        self.period.state[name] = Carried(TRUE, kept := named(name, "Bool") & condition, "the row holds up to t")
        self.period.suggested.append(named(name, "Bool"))
        return kept

    def mark(self, label: Label) -> str:
        """An anchor that a run may set in any one period, or never."""
        name = self._fresh("M")
        was_set, is_set = named(name, "Bool"), named(f"{name}.chosen", "Bool")
        self.period.state[name] = Carried(FALSE, is_set, label=label)
        self.period.assumed.append(was_set.implies(is_set))
        self.known["before", is_set.smt, FALSE.smt] = was_set
        return name

    def reached(self, at: At) -> Formula:
        """This period is `at`, or a later one."""
        if at.anchor == ZERO and at.offset > MAX_SHIFT:  # a flag for each period would be too many
            return self._once(("count", at.offset), lambda: self._counted(at.offset))
        if at.anchor == ZERO:
            return self.shifted(TRUE, min(1 - at.offset, 0), False, True, Label("", -1, is_time=True))
        if at.anchor == END:
            return self.shifted(FALSE, max(1 - at.offset, 0), False, True, Label("T", -1, is_time=True))
        mark = self.period.state[at.anchor]
        return self.shifted(mark.after, -at.offset, False, True, mark.label)

    def _counted(self, most: int) -> Formula:
        name = self._fresh("n")
        self.period.state[name] = Carried(term(0), minimum(named(name) + 1, most), f"the least of t and {most}")
        return named(name) + 1 >= most

    def is_at(self, at: At) -> Formula:
        return self.reached(at) & ~self.reached(at.plus(1))

    def held(self, value: Any, at: At, is_over: bool, meaning: str) -> Any:
        """The value in the period `at`. Unless that period is over, it is guessed from the start, and checked there."""

        def make() -> Any:
            is_at, name, sort = self.is_at(at), self._fresh("C"), sort_of(value)
            old = named(name, sort)
            if is_over:
                kept = cases(is_at, value, old)
                self.period.state[name] = Carried(FALSE if sort == "Bool" else term(0), kept, f"{meaning}, once known")
                return kept
            self.period.state[name] = Carried(named(f"{name}.start", sort), old, meaning)
            self.period.assumed.append(is_at.implies(old == value))
            return old

        return self._once(("held", value.smt, at, is_over), make)

    def sum(self, summand: Term, is_later: bool = False, rate: Any = 1, done: Formula = FALSE) -> Term:
        """A stand-in for the sum over the periods so far, or over the later ones. `settled` replaces it."""
        name = f"sum.{len(self.sums)}"
        self.sums[name] = _Sum(summand, is_later, rate, done)
        return named(name)

    def settled(self, value: Term, is_main: bool = False) -> Term:
        """Sums that are only added, perhaps times constants, become one: U*sum(w) - sum(x) is the sum of U*w - x."""
        if value.names.keys().isdisjoint(self.sums):
            return value
        constants, rest = set(self.period.setting.constants), []
        groups: dict[tuple[Monomial, bool, Any], list[tuple[Term, _Sum]]] = {}
        for atoms, factor in value.monomials.items():
            first = next((i for i, atom in enumerate(atoms) if atom.smt in self.sums), None)
            if first is None:
                rest.append(Term({atoms: factor}))
                continue
            found, others = self.sums[atoms[first].smt], atoms[:first] + atoms[first + 1 :]
            weight = Term({tuple(atom for atom in others if atom.names.keys() <= constants): factor})
            beside = tuple(atom for atom in others if not atom.names.keys() <= constants)
            groups.setdefault((beside, found.is_later, found.rate), []).append((weight, found))
        for (beside, is_later, rate), members in groups.items():
            summand = self.settled(total(weight * each.summand for weight, each in members))
            merged = _Sum(summand, is_later, rate, all_of(each.done for _, each in members))
            rest.append(self.settled(Term({beside: 1})) * self._carried(merged, is_main and not beside))
        return total(rest)

    def _carried(self, found: _Sum, is_main: bool) -> Term:
        summand, is_later, rate = found.summand, found.is_later, found.rate
        if summand.value == 0:
            return summand
        if ("sum", (-summand).smt, is_later, rate) in self.known or (is_later and self._is_positive(-summand)):
            return -self._carried(_Sum(-summand, is_later, rate, found.done), is_main)

        def so_far() -> Term:
            name = self._fresh("A", plain=is_main)
            self.period.state[name] = Carried(term(0), kept := rate * named(name) + summand, summand=summand, rate=rate)
            return kept

        def later() -> Term:
            old, guess = self._guess("B", "Real", summand=summand, rate=rate)
            self.period.assumed += [rate * old == summand + guess, found.done.implies(guess == 0)]
            self.period.assumed += [guess >= 0] * (rate > 0 and self._is_positive(summand))
            self.period.assumed_at_end.append(guess == 0)
            return guess

        return self._once(("sum", summand.smt, is_later, rate), later if is_later else so_far)

    def _is_positive(self, value: Term) -> bool:
        """At a glance, it is never below 0. Saying so spares the search for an invariant the runs that cannot end."""
        signs = {each.smt for each in self.period.setting.signs.parts("and")}
        return all(
            factor > 0 and all(atom.operator == "count" or (Term({(atom,): 1}) >= 0).smt in signs for atom in atoms)
            for atoms, factor in value.monomials.items()
        )
