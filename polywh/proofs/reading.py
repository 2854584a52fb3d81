"""Statements from a user's rows and hypotheses. The text is parsed and interpreted, and never run."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from polywh.errors import InputError, located, unknown
from polywh.exact import rational
from polywh.model.models import Model, as_model, is_indicator
from polywh.proofs.facts import known_facts
from polywh.proofs.former_parsing import Call, Tree, parse_relation, parse_sides, quoted
from polywh.proofs.rows import OPENING
from polywh.proofs.statements import EVERY_PERIOD, Period, Setting, Statement, described
from polywh.proofs.terms import OPERATORS, Atom, Formula, Term, cases, count, maximum, minimum, named, term, total

MAX_POWER = 4
_SUMS = ("sum", "before")
_RELATIONS = {"<=": Term.__le__, ">=": Term.__ge__, "=": Term.__eq__, "<": Term.__lt__, ">": Term.__gt__}
_FUNCTIONS: dict[str, Callable[..., Term]] = {"+": OPERATORS["+"], "*": OPERATORS["*"], "min": minimum, "max": maximum}


def _leaves(tree: Tree) -> Iterator[str]:
    """Names and functions."""
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, Call):
        yield tree.name
        for argument in tree.arguments:
            yield from _leaves(argument)


def _split(name: str) -> tuple[str, int | None]:
    """Us2 and Us_2 are (Us, 2)."""
    match = re.fullmatch(r"([A-Za-z]+)_?([1-9]\d{0,5})", name)
    return (match[1], int(match[2])) if match else ("s0" if name == "s_0" else name, None)


def periods_named(texts: Sequence[str]) -> list[int]:
    sides = (side for text in texts for side in _sides(text)[::2])
    return sorted({t for side in sides for name in _leaves(side) if (t := _split(name)[1])})


def has_sum(text: str) -> bool:
    return any(name in _SUMS for side in _sides(text)[::2] for name in _leaves(side))


def _sides(text: str) -> tuple[Any, ...]:
    with located(quoted(text)):
        return parse_sides(text)


class _Reader:
    """Interprets trees in a period. A name with an index is carried from its period to the end."""

    def __init__(self, period: Period, last_named: int) -> None:
        self.period, self.last_named = period, last_named
        self.numbers: dict[str, Term] = {}  # constants that a hypothesis fixes; a product with one is linear
        self.sums: dict[Atom, Term] = {}  # a stand-in for each sum up to the last period, and its summand
        if last_named:
            passed = period.recall("periods", 0, f"the number of periods so far, counted up to {last_named}")
            self.number = passed + 1
            period.assume_at_end(period.keep("periods", minimum(self.number, last_named)) >= last_named)

    def _name(self, written: str, in_sum: bool) -> Term:
        name, t = _split(written)
        known = {name: value for name, value in self.period.values.items() if name != OPENING and value.names}
        if name not in known:
            hints = {"U": "U needs equal bounds", "T": "write sum(U) for T*U", "L": "only P4 has lower bounds"}
            hint = hints.get("L" if name in self.period.values else name)
            raise InputError(f"unknown name {written!r}; {hint}") if hint else unknown("name", written, known)
        value = known[name].at(self.numbers)
        if t is None or value.names.keys() <= set(self.period.setting.constants):
            return value
        if in_sum:
            raise InputError(f"{written} stands inside a sum, where names have no index; write it outside")
        now, key = (value == 1 if is_indicator(name) else value), f"{name}{t}"
        earlier = self.period.recall(key, False if is_indicator(name) else 0, f"{key}, once period {t} has passed")
        kept = self.period.keep(key, cases(self.number == t, now, earlier))
        return count(kept) if is_indicator(name) else kept

    def _sum(self, call: Call, in_sum: bool) -> Term:
        if in_sum or len(call.arguments) != 1:
            raise InputError(f"{call.name} takes one argument, with no sum in it")
        summand, stand_in = self.term(call.arguments[0], in_sum=True), named(f"sum.{len(self.sums)}")
        self.sums[next(iter(stand_in.monomials))[0]] = summand
        return stand_in - summand if call.name == "before" else stand_in

    def term(self, tree: Tree, in_sum: bool = False) -> Term:
        if isinstance(tree, Fraction):
            return term(tree)
        if isinstance(tree, str):
            return self._name(tree, in_sum)
        if tree.name in _SUMS:
            return self._sum(tree, in_sum)
        parts = [self.term(argument, in_sum) for argument in tree.arguments]
        if tree.name == "/":
            return term(1) / parts[0]
        if tree.name == "^":
            if parts[1].value not in range(MAX_POWER + 1) or len(parts[0].smt) > 1_000:
                raise InputError(f"an exponent must be a whole number from 0 to {MAX_POWER}, on a short base")
            return _FUNCTIONS["*"](*parts[:1] * int(parts[1].value or 0))
        if tree.name not in _FUNCTIONS:
            raise unknown("function", tree.name, ["min", "max", *_SUMS])
        return _FUNCTIONS[tree.name](*parts)

    def with_sums(self, value: Term) -> Term:
        """Sums that are only added, perhaps times constants, become one: U*sum(w) - sum(x) is the sum of U*w - x."""
        constants, summands, rest = set(self.period.setting.constants), [], []
        for atoms, factor in value.monomials.items():
            sums = [atom for atom in atoms if atom in self.sums]
            weight = Term({tuple(atom for atom in atoms if atom not in self.sums): factor})
            if len(sums) == 1 and weight.names.keys() <= constants:
                summands.append(weight * self.sums[sums[0]])
            else:
                rest.append(Term({atoms: factor}))
        others = total(rest)
        apart = {atom.smt: summand for atom, summand in self.sums.items() if atom.smt in others.names}
        carried = {name: self.period.total(f"A{i}", summand) for i, (name, summand) in enumerate(apart.items(), 1)}
        return others.at(carried) + (self.period.total("A", total(summands)) if summands else 0)

    def assume(self, text: str) -> None:
        """A hypothesis without an index is on every period."""
        if has_sum(text):
            raise InputError(f"{quoted(text)}: a hypothesis cannot have a sum")
        with located(quoted(text)):
            left, relation, right = parse_sides(text)
            condition = _RELATIONS[relation](self.term(left), self.term(right))
            plain = {name for side in (left, right) for name in _leaves(side) if name in self.period.values}
            varying = sorted(n for n in plain if self.period.values[n].names.keys() - self.period.setting.constants)
            if periods_named([text]) and varying:
                raise InputError(f"{varying[0]} may be every period's or the last period's here; give it an index")
        (self.period.assumed_at_end if periods_named([text]) else self.period.assumed).append(condition)
        self.period.given.append(text + EVERY_PERIOD * bool(varying))
        for name in self.period.setting.constants:
            if condition.operator == "=" and list(condition.names) == [name] and condition.is_linear:
                self._fix(name, condition.arguments[0])

    def _fix(self, name: str, difference: Term) -> None:
        """If `difference` is a·name + b, the name is -b/a."""
        b = difference.at({name: 0})
        if (a := difference.monomials.get(next(iter(named(name).monomials)))) and (
            difference - b - a * named(name)
        ).value == 0:
            self.numbers[name] = -b / a


def _row(text: str, given: Sequence[str], period: Period) -> Formula:
    reader = _assumed(given, period, periods_named([text, *given]))
    with located(quoted(text)):
        tree, is_equation = parse_relation(text)
        excess = reader.with_sums(reader.term(tree))
    return excess == 0 if is_equation else excess <= 0


def _assumed(given: Sequence[str], period: Period, named_periods: Sequence[int]) -> _Reader:
    reader = _Reader(period, max(named_periods, default=0))
    for text in given:
        reader.assume(text)
    return reader


def _with_hypotheses(function: Callable[[Period], object], given: Sequence[str], period: Period) -> object:
    _assumed(given, period, periods_named(given))
    period.is_function, period.read = True, set(period.state)
    return function(period)


def statement(
    row: str | Callable[[Period], object] | None = None,
    /,
    *,
    model: str | Model = "LP0",
    bounds: str = "varying",
    lower_bounds: bool | None = None,
    vendors: int = 1,
    given: str | Sequence[str] = (),
    feasible: bool = True,
    up_to: int | None = None,
    uses: Any = (),
    trusts: str | Sequence[str] = (),
    charge_efficiency: object = 1,
    discharge_efficiency: object = 1,
) -> Any:
    """A statement on every plan of `model`: the text of a row, or, as a decorator, a function of a `Period`.

    The function recalls what the period before kept (the start), keeps values for the next (the step), and returns what
    must hold if its period is the last (the end). Its docstring says that in words.

    Lower bounds are 0 unless the model is P4 or `lower_bounds` is set. `given` are hypotheses, as text. Without
    `feasible`, the model's rows are not assumed. With `up_to`, no invariant is sought and T runs to that horizon.
    `uses` names the claims that must be proved too, and `trusts` the textbook facts that the argument takes.
    """
    chosen = as_model(model)
    lower_bounds = chosen.problem == "IP4" if lower_bounds is None else lower_bounds
    setting = Setting(
        chosen, bounds, lower_bounds, vendors, (rational(charge_efficiency), rational(discharge_efficiency))
    )
    hypotheses = (given,) if isinstance(given, str) else tuple(given)
    facts = known_facts(trusts)
    used = tuple(uses) if isinstance(uses, list | tuple) else (uses,)
    options = hypotheses, feasible, up_to, used

    def first_T(*texts: str) -> int:
        return max(periods_named(texts), default=1)

    def declare(function: Callable[[Period], object]) -> Statement:
        text = described(function) or getattr(function, "__name__", "a statement")
        filename = getattr(getattr(function, "__code__", None), "co_filename", "")
        body = partial(_with_hypotheses, function, hypotheses)
        return Statement(body, setting, text, *options, first_T(*hypotheses), filename, facts)

    if isinstance(row, str):
        if vendors > 1:
            raise InputError("a row as text has one vendor; write a function for more")
        return Statement(
            partial(_row, row, hypotheses),
            setting,
            " ".join(row.split()),
            *options,
            first_T(row, *hypotheses),
            trusts=facts,
        )
    return declare if row is None else declare(row)
