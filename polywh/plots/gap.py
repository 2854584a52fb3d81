"""The share of the LP relaxation's gap that each family of cuts closes."""

from collections.abc import Iterable

from polywh.cutting.loop import cuts
from polywh.cutting.results import percent
from polywh.errors import InputError
from polywh.families.catalogue import Chosen
from polywh.families.catalogue.family import Subject
from polywh.model.models import Model
from polywh.plots.layout import COLUMN, Drawing, one_panel
from polywh.plots.lettering import literal, number, text_width, wrapped
from polywh.plots.scene import Axis, Label, Style, rectangle

ROW_HEIGHT, BAR = 0.36, 0.38  # in inches, and as a share of the row
_BARS = {"alone": Style("blue", 0.5, fill="blue"), "with those above": Style("blue", 0.5, fill="mist")}


def _name(family: str, width: float) -> str:
    first, *rest = wrapped(literal(family), width) or [""]
    return first + "..." * bool(rest)


def gap(instance: Subject, model: Model, width: float | None, families: Iterable[Chosen] | None = None) -> Drawing:
    found, width = cuts(instance, model, families), width or COLUMN
    if found.optimum is None:
        raise InputError(f"{found.model} has no feasible plan, so there is no gap to draw")
    if found.gap_closed is None:
        raise InputError(f"the relaxation of {found.model} has no gap for this objective, in floating point")
    if not found.families:
        raise InputError("no family of cuts applies, so there is nothing to draw; give some with --families")
    names = [(-k, _name(share.name, 0.35 * width)) for k, share in enumerate(found.families)]
    room = text_width("100.0") + 0.06  # for the number behind a full bar
    length = width - max(text_width(name) for _, name in names) - 0.15
    shares = Axis(0, 100 * length / (length - room), "gap closed (%)", [(k, str(k)) for k in range(0, 101, 25)])
    drawing, scene = one_panel(width, ROW_HEIGHT * len(names), shares, Axis(0.5 - len(names), 0.5, "", names))
    for (middle, _), family in zip(names, found.families):
        for (label, style), share, foot in zip(_BARS.items(), (family.alone, family.together), (0, -BAR)):
            assert share is not None
            scene.add(style, rectangle(0, middle + foot, 100 * share, middle + foot + BAR), label)
            scene.labels.append(Label((100 * share, middle + foot + BAR / 2), percent(share).removesuffix("%"), "west"))
    best = f"The optimum, {number(found.optimum)}, is exact, and so are the cuts."
    if not found.optimum_confirmed:
        best = f"The gap is that to the best plan found, {number(found.optimum)}, which is not confirmed optimal."
    trusted = ", ".join(literal(name) for name, ground in found.validity.items() if ground == "trust")
    drawing.notes = [
        f"{literal(str(found.model))}, $T = {instance.T}$, one objective. {best} "
        + f"The cuts of {trusted} are taken on trust. " * bool(trusted)
        + f"The shares and the relaxation's bound, about {found.relaxation:.6g}, are from a floating-point LP."
    ]
    return drawing
