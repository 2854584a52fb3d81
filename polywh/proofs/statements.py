"""A statement about every plan of a model, written once as what one period does."""

import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from polywh.errors import InputError, unknown
from polywh.model.instance import EFFICIENCIES
from polywh.model.models import Model, as_model
from polywh.proofs.facts import OF_VERTICES, known_facts
from polywh.proofs.premises import Premise, premises_of
from polywh.proofs.printing import Printer
from polywh.proofs.rows import OPENING, Losses, PeriodRows, bound_names, is_parameter, period_rows
from polywh.proofs.terms import (
    TRUE,
    Formula,
    Term,
    all_of,
    any_of,
    cases,
    count,
    expression,
    formula,
    named,
    names_in,
    sort_of,
    term,
)

BOUNDS = ("varying", "steady", "equal")
EVERY_PERIOD = " in every period"
OWN = "$"
"""In front of each name that a statement chooses, so that it meets neither the model's names nor SMT-LIB's."""


@dataclass(frozen=True)
class Setting:
    """The instances and plans that a statement speaks of. Bounds are any non-negative reals; losses are numbers."""

    model: Model
    bounds: str = "varying"
    lower_bounds: bool = False
    vendors: int = 1
    losses: Losses = (1, 1)

    def __post_init__(self) -> None:
        if self.bounds not in BOUNDS:
            raise unknown("kind of bounds", self.bounds, BOUNDS)
        if self.vendors < 1:
            raise InputError(f"vendors must be at least 1, not {self.vendors}")
        for name, value in zip(EFFICIENCIES, self.losses):
            if not 0 < value <= 1:
                raise InputError(f"{name} must be above 0 and at most 1, not {value}")

    def rows(self, model: Model | None = None) -> PeriodRows:
        return period_rows(model or self.model, self.vendors, self.losses)

    @cached_property
    def variables(self) -> dict[str, str]:
        """Those of a period, with their sorts."""
        return {name: "Bool" if name in self.rows().indicators else "Real" for name in self.rows().variables}

    @property
    def efficiencies(self) -> list[str]:
        return [f"{name} = {value}" for name, value in zip(EFFICIENCIES, self.losses) if value != 1]

    @cached_property
    def parameters(self) -> dict[str, Term]:
        """Each bound of a period, as the name that stands for it, or 0."""

        def symbol(name: str) -> Term:
            if name[0] == "L" and not self.lower_bounds:
                return term(0)
            return named("U" if self.bounds == "equal" and name[0] == "U" else name)

        return {name: symbol(name) for name in bound_names(self.vendors)}

    @cached_property
    def constants(self) -> list[str]:
        """The parameters that all periods share."""
        return ["s0", *(names_in(self.parameters.values()) if self.bounds != "varying" else ())]

    def __str__(self) -> str:
        vendors = "one vendor" if self.vendors == 1 else f"{self.vendors} vendors"
        lower = "no" if not self.lower_bounds else "any" if self.bounds == "varying" else "any steady"
        return ", ".join(
            [f"{self.bounds} bounds", vendors, f"{lower} lower bounds", *(self.efficiencies or ["no losses"])]
        )


@dataclass
class Carried:
    """What a period hands to the next: its value before period 1, and after a period."""

    start: Term | Formula
    after: Term | Formula | None = None
    meaning: str = ""
    summand: Term | None = None  # if it is a sum over the periods


class Period:
    """Any one period of a plan, as a statement's function sees it.

    It has the model's variables `x`, `y`, `s`, `w`, `z` and `v`, the stock `opening` before the period, the bounds
    `Us`, `Ux`, `Uy`, `Ls`, `Lx` and `Ly`, and `s0`; with equal bounds also `U`. Vendor 2 has `x_2`, `Ux_2` and so on.
    `charge_efficiency` and `discharge_efficiency` are numbers.
    """

    def __init__(self, setting: Setting, feasible: bool = True) -> None:
        self.setting, self._feasible = setting, feasible
        self.charge_efficiency, self.discharge_efficiency = setting.losses
        self.values = {
            n: count(named(n, sort)) if sort == "Bool" else named(n) for n, sort in setting.variables.items()
        }
        self.values |= setting.parameters | {name: named(name) for name in (OPENING, *setting.constants)}
        self.state = {OPENING: Carried(named("s0"), named("s"))}
        self.assumed: list[Formula] = []
        self.assumed_at_end: list[Formula] = []
        self.noted: list[tuple[Formula, str]] = []  # the function's own hypotheses, and the periods that they cover
        self.trusts: list[str] = []
        self.given: list[str] = []
        self.read: set[str] = set()
        self.is_function = False
        self.suggested = [named(OPENING) >= 0]

    def __getattr__(self, name: str) -> Term:
        if name.startswith("_") or "values" not in vars(self):
            raise AttributeError(name)
        if name not in self.values:
            raise unknown("name", name, self.values)
        return self.values[name]

    @property
    def narrowing(self) -> list[Formula]:
        """What is assumed of the bounds alone narrows the instances, and is shown with every verdict."""
        parts = all_of(each for each, _ in self.noted).parts("and")
        return [each for each in parts if each.names and all(map(is_parameter, each.names))]

    def _noted(self, conditions: Sequence[object], periods: str) -> Sequence[Formula]:
        self.noted += [(formula(each), periods) for each in conditions]
        return all_of(conditions).parts("and")

    def assume(self, *conditions: object) -> None:
        """A hypothesis on every period."""
        self.assumed += self._noted(conditions, EVERY_PERIOD)

    def assume_at_end(self, *conditions: object) -> None:
        """A hypothesis on the last period, and so on whatever is carried to it."""
        self.assumed_at_end += self._noted(conditions, " in the last period")

    def suggest(self, *conditions: object) -> None:
        """An invariant, on `opening` and the recalled values, to try where z3 finds none. It is not assumed."""
        for condition in map(formula, conditions):
            if loose := condition.names.keys() - {*self.state, *self.setting.constants}:
                raise InputError(f"an invariant speaks of the time before the period, so it cannot use {min(loose)}")
            self.suggested.append(condition)

    def choose(self, name: str, kind: type = float) -> Any:
        """Any real number, or with `bool` any truth value, anew in each period. The statement must hold for all."""
        if kind not in (float, bool):
            raise InputError(f"{name!r} can be chosen as a float, which is any real number, or as a bool")
        return named(f"{_own(name)}.chosen", "Bool" if kind is bool else "Real")

    def recall(self, name: str, start: object, meaning: str = "") -> Any:
        """What the period before kept under this name; in period 1, `start`."""
        first = expression(start)
        if loose := first.names.keys() - self.setting.constants:
            raise InputError(f"the start of {name!r} may use {', '.join(self.setting.constants)}, but not {min(loose)}")
        if self.state.setdefault(_own(name), Carried(first, meaning=meaning)).start.smt != first.smt:
            raise InputError(f"{name!r} is recalled with two different starts")
        return named(_own(name), sort_of(first))

    def keep(self, name: str, value: object) -> Any:
        """Hand a value to the next period, and return it."""
        carried, kept = self.state.get(_own(name)), expression(value)
        if carried is None or sort_of(carried.start) != sort_of(kept):
            raise InputError(
                f"recall {name!r} before you keep it, with a start of the same kind: a number or a condition"
            )
        if carried.after is not None and carried.after.smt != kept.smt:
            raise InputError(f"{name!r} is kept with two different values; give each its own name")
        carried.after = kept
        return kept.written_as("kept", kept, _own(name)) if isinstance(kept, Formula) else kept

    def total(self, name: str, summand: object) -> Term:
        """The sum over this period and all before it."""
        so_far = self.keep(name, self.recall(name, 0) + summand)
        self.state[_own(name)].summand = term(summand)
        return so_far

    def always(self, name: str, condition: object, meaning: str = "") -> Formula:
        """The condition holds in this period and in all before it."""
        return self.keep(name, self.recall(name, True, meaning) & condition)

    def satisfies(self, model: str | Model, **changes: object) -> Formula:
        """This period meets the constraints of a model, if need be with other values for some variables or bounds."""
        rows, changed = self.setting.rows(as_model(model)), {name: term(value) for name, value in changes.items()}
        known = [*rows.variables, OPENING, *self.setting.parameters, *self.setting.constants]
        for name in changes.keys() - known:
            raise unknown(f"name of {model}", name, known)
        values = self.values | {name: value.at(changed) for name, value in self.setting.parameters.items()} | changed
        if "s0" in changed:
            values[OPENING] = cases(self.recall("is_period_1", True, "t is 0"), changed["s0"], values[OPENING])
            self.keep("is_period_1", False)
        if missing := [name for name in rows.variables if name not in values]:
            raise InputError(f"{model} needs a value for {missing[0]}, such as {missing[0]}=1")
        return rows.hold(values)

    def is_vertex(self, model: str | Model | None = None) -> Formula:
        """The plan up to this period is a vertex of the statement's polytope, or of another model's.

        It is one if no direction keeps all its tight rows tight. Only the stock links a period to the next, so it is
        enough to carry whether some direction moves the stock, and whether one has come to rest. Indicators are fixed,
        because a 0/1 slice is a face of the hull; and complementarity picks faces of a slice.
        """
        other = self.setting.model if model is None else as_model(model)
        tag = "" if str(other) == str(self.setting.model) else "_" + re.sub(r"\W", "_", str(other))
        feasible = TRUE
        if tag or not self._feasible:
            feasible = self.always(f"feasible{tag}", self.satisfies(other), f"the plan is one of {other}")
        rows = self.setting.rows(other)
        self.trusts += OF_VERTICES
        is_slack = [each.at(self.values) < 0 for each in rows.excesses]
        moving = self.recall(f"moving{tag}", False, f"a direction within the tight rows of {other} moves the stock")
        rigid = self.recall(f"rigid{tag}", True, "no such direction leaves the stock as it is")
        possible: dict[bool, list[Formula]] = {False: [], True: []}
        for direction in rows.directions:
            enters = moving if direction.moves_opening else TRUE
            possible[direction.moves_stock].append(enters & all_of(is_slack[i] for i in direction.rows))
        moving = self.keep(f"moving{tag}", any_of(possible[True]))
        is_one = feasible & self.keep(f"rigid{tag}", rigid & ~any_of(possible[False])) & ~moving
        return is_one.written_as("said", f"the plan so far is a vertex of {other.title}")

    def in_words(self, condition: Formula) -> str:
        """A condition as its writer sees it, with what each carried name stands for."""
        shown = _outline(condition)
        legend, pending = dict[str, str](), list(shown.names)
        for name in (each.removesuffix(_KEPT) for each in pending):
            if name.startswith(OWN) and name in self.state and name not in legend:
                carried, label = self.state[name], name.removeprefix(OWN)
                after = _outline(carried.after) if isinstance(carried.after, Formula) else carried.after
                rule = f"{label} starts as {_shown(carried.start)} and becomes {_shown(after)}"
                legend[name] = f"{label}: {carried.meaning}" if carried.meaning else rule
                pending += [] if carried.meaning or after is None else after.names
        return _shown(shown) + f" ({'; '.join(legend.values())})" * bool(legend)


_KEPT = ".kept"


def _outline(condition: Formula) -> Formula:
    """With a name in place of each part that was kept, or that has words of its own."""
    how, *parts = condition.origin
    if how in ("kept", "said"):
        return named(parts[1] + _KEPT if how == "kept" else parts[0], "Bool")
    rebuild: Any = {"and": lambda *p: all_of(p), "or": lambda *p: any_of(p), "not": Formula.__invert__}
    rebuild |= {"implies": Formula.implies, "cases": cases}
    outline = rebuild[how](*map(_outline, parts)) if how in rebuild else condition
    return condition if outline.value is not None else outline


def _shown(value: Any) -> str:
    def name(written: str) -> str:
        own, _, mark = written.removeprefix(OWN).partition(".")
        return "s[t-1]" if written == OPENING else f"{own}[t-1]" if written.startswith(OWN) and not mark else own

    return Printer(name).formula(value) if isinstance(value, Formula) else Printer(name).term(value)


def _own(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z]\w*", str(name), re.ASCII):
        raise InputError(f"{name!r} is no name; use letters, digits and underscores")
    return OWN + name


@dataclass(frozen=True)
class System:
    """A statement as plain formulas over the constants, the state before a period, and that period's own names."""

    setting: Setting
    state: dict[str, Carried]
    step: Formula  # what holds in every period
    premise: Formula  # what holds in the last
    conclusion: Formula
    feasible: bool  # whether `step` has the model's rows
    suggestion: Formula
    narrowing: Sequence[str]  # the function's own hypotheses on the bounds
    assumptions: Sequence[str]  # all hypotheses beyond the setting, each with the periods that it covers
    premises: Sequence[Premise]
    trusts: Sequence[str]

    @cached_property
    def afters(self) -> dict[str, Any]:
        return {name: each.after for name, each in self.state.items()}

    @cached_property
    def _expressions(self) -> list[Any]:
        return [self.step, self.premise, self.conclusion, *(each.after for each in self.state.values())]

    @cached_property
    def shared(self) -> dict[str, str]:
        """The names that an invariant may use, with their sorts."""
        state = {name: sort_of(each.start) for name, each in self.state.items()}
        return dict.fromkeys(self.setting.constants, "Real") | state

    @cached_property
    def own(self) -> dict[str, str]:
        """The names that each period has anew, with their sorts."""
        names = self.setting.variables | names_in([*self._expressions, *(each.condition for each in self.premises)])
        return {name: sort for name, sort in names.items() if name not in self.shared}

    @property
    def is_linear(self) -> bool:
        return all(each.is_linear for each in [*self._expressions, *(each.start for each in self.state.values())])


@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    """Made by `statement`."""

    function: Callable[[Period], object]
    setting: Setting
    text: str
    given: Sequence[str] = ()
    feasible: bool = True
    up_to: int | None = None
    uses: Sequence[Any] = ()
    first_T: int = 1
    filename: str = ""  # of the user's function
    trusts: Sequence[str] = ()

    @cached_property
    def system(self) -> System:
        period = Period(self.setting, self.feasible)
        conclusion = formula(self.function(period))
        for name, carried in period.state.items():
            if carried.after is None:
                raise InputError(f"{name[1:]!r} is recalled, but never kept")
        signs = [each >= 0 for each in (period.s0, *self.setting.parameters.values())]
        step = all_of([*signs, period.satisfies(self.setting.model) if self.feasible else True, *period.assumed])
        premise, suggestion = all_of(period.assumed_at_end), all_of(period.suggested)
        narrowing = list(map(Printer().formula, period.narrowing))
        assumptions = period.given + [
            period.in_words(each) + periods * bool(each.names.keys() - self.setting.constants)
            for each, periods in period.noted
            if each.value is not True
        ]
        afters = {name: each.after for name, each in period.state.items() if name not in period.read}
        found = premises_of(conclusion, afters) if period.is_function else []
        premises = [Premise(each, period.in_words(each), anytime) for each, anytime in found]
        notes = narrowing, assumptions, premises, known_facts([*self.trusts, *period.trusts])
        return System(self.setting, period.state, step, premise, conclusion, self.feasible, suggestion, *notes)

    @property
    def _long_enough(self) -> list[str]:
        return [f"T >= {self.first_T}"] * (self.first_T > 1)

    def hypotheses_at(self, T: int | None) -> str:
        """At one horizon, or with None at all of them."""
        conditions = [*self.system.assumptions, *(() if T else self._long_enough)]
        return ", ".join([self.setting.model.title, str(self.setting), *conditions])

    @property
    def hypotheses(self) -> str:
        return self.hypotheses_at(None)

    @property
    def restrictions(self) -> list[str]:
        """The options that narrow the instances beyond what a reader takes for granted."""
        bounds, vendors = self.setting.bounds, self.setting.vendors
        setting = [f"{bounds} bounds"] * (bounds != "varying") + [f"{vendors} vendors"] * (vendors > 1)
        return [*setting, *self.setting.efficiencies, *self.system.assumptions[: len(self.given)], *self._long_enough]

    def __repr__(self) -> str:
        return f"{self.text} [{self.hypotheses}]"


def described(function: Callable[..., object]) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
