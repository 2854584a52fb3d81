"""A statement on one plan. A proof is only about its encoding, and this is how to test that it says what was meant."""

from collections.abc import Mapping, Sequence

from polywh.errors import InputError
from polywh.model.instance import Instance
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import Point
from polywh.proofs.runs import Example, replay
from polywh.proofs.settings import OWN, indexed
from polywh.proofs.statements import Statement


def conclusion_at(
    statement: Statement, instance: Instance | PeriodModel, point: Mapping[str, object], **choices: Sequence[object]
) -> bool | None:
    """The statement's conclusion on a plan, in fractions; None if the plan does not meet its hypotheses.

    Whatever the statement chooses needs a value for each period, under its name.

    >>> from polywh.proofs.reading import statement
    >>> [conclusion_at(statement("x <= 1"), Instance(T=1, Us=3), {"x1": x, "y1": 0, "s1": x}) for x in (1, 2, 4)]
    [True, False, None]
    """
    system, point = statement.system, Point(point)
    chosen = [name for name in system.own if name.startswith(OWN) and not system.row]
    wanted = {name.removeprefix(OWN).removesuffix(".chosen"): name for name in chosen}
    if missing := [name for name in wanted if len(choices.get(name, ())) != instance.T]:
        raise InputError(f"the statement chooses {missing[0]}, so pass {missing[0]}=[...] with a value for each period")
    if (values := system.setting.values_of(instance, point.exact)) is None:
        return None
    for name, own in wanted.items():
        values |= {indexed(own, t): value for t, value in enumerate(choices[name], 1)}  # type: ignore[misc]
    return replay(system, Example(instance, point, values))
