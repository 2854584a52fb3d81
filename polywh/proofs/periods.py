"""Any one period of a plan: what it sees, what it assumes, and what it hands to the next."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from polywh.errors import InputError, unknown
from polywh.exact import Rational
from polywh.model.models import Model, as_model
from polywh.proofs.facts import OF_VERTICES
from polywh.proofs.rows import OPENING
from polywh.proofs.settings import DECLARED, EVERY_PERIOD, OWN, AnySetting, Setting
from polywh.proofs.terms import TRUE, Formula, Term, all_of, any_of, cases, expression, formula, named, sort_of, term
from polywh.proofs.trees import tree_of
from polywh.rows.printing import written
from polywh.rows.tree import Name


class Label(NamedTuple):
    """How a carried value is shown after period t: as name[t + offset], or with `is_time` as t + offset >= name."""

    name: str
    offset: int = 0
    is_time: bool = False

    def plus(self, periods: int) -> "Label":
        return self._replace(offset=self.offset + periods)


@dataclass
class Carried:
    """What a period hands to the next: its value before period 1, and after a period."""

    start: Term | Formula
    after: Term | Formula | None = None
    meaning: str = ""
    summand: Term | None = None  # if it is a sum over the periods so far; with `is_guess`, over the later ones
    rate: Rational = 1  # by which each period multiplies that sum
    copied: Term | Formula | None = None  # if it is that value; with `is_guess`, that of the next period
    is_guess: bool = False
    label: Label | None = None


class Period:
    """Any one period of a plan, as a statement's function sees it.

    It has the model's variables `x`, `y`, `s`, `w`, `z` and `v`, the stock `opening` before the period, the bounds
    `Us`, `Ux`, `Uy`, `Ls`, `Lx` and `Ly`, and `s0`; with equal bounds also `U`. Vendor 2 has `x_2`, `Ux_2` and so on.
    `charge_efficiency` and `discharge_efficiency` are numbers. For a model file it has the file's names instead.
    """

    def __init__(self, setting: AnySetting, feasible: bool = True) -> None:
        self.setting, self._feasible = setting, feasible
        self.values = setting.series | setting.scalars
        self.state: dict[str, Carried] = {}
        self.suggested: list[Formula] = []
        if isinstance(setting, Setting):
            self.charge_efficiency, self.discharge_efficiency = setting.losses
            self.values[OPENING], self.state[OPENING] = (
                named(OPENING),
                Carried(named("s0"), named("s"), label=Label("s")),
            )
            self.suggested.append(named(OPENING) >= 0)
        self.assumed: list[Formula] = []
        self.assumed_at_end: list[Formula] = []
        self.noted: list[tuple[Formula, str]] = []  # the function's own hypotheses, and the periods that they cover
        self.trusts: list[str] = []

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
        return [each for each in parts if each.names and each.names.keys() <= set(self.setting.data)]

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

    @property
    def _warehouse(self) -> Setting:
        if not isinstance(self.setting, Setting):
            raise InputError("satisfies and is_vertex need a warehouse, and this is a model file")
        return self.setting

    def satisfies(self, model: str | Model, **changes: object) -> Formula:
        """This period meets the constraints of a model, if need be with other values for some variables or bounds."""
        rows, changed = self._warehouse.rows(as_model(model)), {name: term(value) for name, value in changes.items()}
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
        other = self._warehouse.model if model is None else as_model(model)
        tag = "" if str(other) == str(self.setting.model) else "_" + re.sub(r"\W", "_", str(other))
        feasible = TRUE
        if tag or not self._feasible:
            feasible = self.always(f"feasible{tag}", self.satisfies(other), f"the plan is one of {other}")
        rows = self._warehouse.rows(other)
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
    def name(symbol: str) -> Name:
        own, _, mark = symbol.lstrip(OWN + DECLARED).partition(".")
        return Name("s[t-1]" if symbol == OPENING else f"{own}[t-1]" if symbol.startswith(OWN) and not mark else own)

    return written(tree_of(value, name))


def _own(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z]\w*", str(name), re.ASCII):
        raise InputError(f"{name!r} is no name; use letters, digits and underscores")
    return OWN + name
