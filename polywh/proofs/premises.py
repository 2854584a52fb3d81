"""The premises inside a conclusion. If no run meets one, what follows it is true for want of a case."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from polywh.proofs.terms import TRUE, Formula, Term, all_of, any_of


@dataclass(frozen=True)
class Premise:
    """A condition that some run must meet: in its last period, or with `anytime` in any."""

    condition: Formula
    text: str
    anytime: bool = False


Found = tuple[Formula, bool]


def _premise_and_rest(how: str, parts: tuple[Any, ...], positive: bool) -> tuple[Formula, Formula] | None:
    """A disjunction as "if all but the last alternative fail, then the last". None for a conjunction."""
    if how == "implies":
        return parts if positive else None
    if (how == "or") != positive or len(parts) < 2:
        return None
    return (~any_of(parts[:-1]), parts[-1]) if positive else (all_of(parts[:-1]), ~parts[-1])


def _branches(value: Any) -> Iterator[Formula]:
    """Both outcomes of the test of each `cases` between amounts."""
    if isinstance(value, Term):
        for atom in (atom for atoms in value.monomials for atom in atoms):
            yield from _branches(atom)
    elif value.operator != "name":
        yield from (value.arguments[0], ~value.arguments[0]) if value.operator == "ite" else ()
        for each in value.arguments:
            yield from _branches(each)


def premises_of(conclusion: Formula, afters: Mapping[str, Any]) -> list[Found]:
    """Each premise, joined with those around it, and whether any period may meet it. `afters` is what a period keeps.

    What stands before `implies` is one. So is the failure of an alternative, since `~a | b` and `~(a & ~b)` say the
    same; and the test of `cases`.
    """
    found: dict[tuple[str, bool], Found] = {}
    pending, seen = [(conclusion, True, TRUE, False)], dict[tuple[Any, ...], Any]()

    def require(condition: Formula, anytime: bool) -> None:
        found[condition.smt, anytime] = condition, anytime

    while pending:
        value, positive, around, anytime = pending.pop()
        if (key := (id(value), positive, around.smt, anytime)) in seen:
            continue
        seen[key] = value  # kept alive, so that its id is not used again
        how, *parts = getattr(value, "origin", ("plain",))
        if how == "plain":
            for test in _branches(value):
                require(test, True)
            pending += [(afters[name], positive, TRUE, True) for name in value.names if name in afters]
        elif how == "not":
            pending.append((parts[0], not positive, around, anytime))
        elif how == "kept":
            pending.append((parts[0], positive, TRUE, True))
        elif how == "cases":
            for test, branch in ((parts[0], parts[1]), (~parts[0], parts[2])):
                if branch.value is not positive:
                    require(around & test, anytime)
                    pending.append((branch, positive, around & test, anytime))
        elif how != "said" and (split := _premise_and_rest(how, tuple(parts), positive)):
            premise, rest = split
            require(around & premise, anytime)
            if how != "implies":
                require(around & ~rest, anytime)
            pending += [(premise, False, around, anytime), (rest, True, around & premise, anytime)]
        elif how != "said":
            signs = (True, False) if how == "implies" else [positive] * len(parts)
            pending += [(part, sign, around, anytime) for part, sign in zip(parts, signs)]
    return [each for each in found.values() if each[0].value is not True]
