"""Each kind of figure, onto an Axes or into a file. The same input gives the same bytes."""

import inspect
import io
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from polywh.errors import InputError, unknown
from polywh.families.catalogue.family import Subject
from polywh.formats.files import FilePath, ending, writing
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.plots.layout import Drawing
from polywh.plots.lettering import literal, portable
from polywh.plots.tikz import tikz

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = {
    "flow": "diagrams",
    "split": "diagrams",
    "trajectory": "stock",
    "levels": "stock",
    "network": "stock",
    "projection": "projection",
    "growth": "growth",
    "plan": "plan",
    "region": "region",
    "value": "value",
    "gap": "gap",
    "blocks": "blocks",
}
"""The module of each kind's function, which takes the instance, the model, the width and the kind's own options."""
WAREHOUSE_ONLY = ("flow", "split", "trajectory", "levels", "network", "value")
WIDTHS = (2.5, 20)
MAX_NUMBER = 10**100
_TOO_LARGE = "the numbers are too large to draw; scale them down"

_NO_DATE: dict[str, Any] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
}


def _function(kind: str) -> Callable[..., Drawing]:
    if kind not in KINDS:
        raise unknown("figure", kind, KINDS)
    return getattr(import_module(f"polywh.plots.{KINDS[kind]}"), kind)


def _options_of(kind: str) -> list[str]:
    return ["note", *list(inspect.signature(_function(kind)).parameters)[2:]]


def require_options(kind: str, options: Mapping[str, str]) -> None:
    """Refuse an option that the kind does not take. Each comes with its name for the message."""
    for option, shown in options.items():
        if option not in _options_of(kind):
            if owners := [f"`{other}`" for other in KINDS if option in _options_of(other)]:
                raise InputError(f"{shown} goes with the figure {' or '.join(owners)}")
            raise unknown("option", option, _options_of(kind))


def _require_drawable(kind: str, instance: Subject, model: str | Model | None) -> None:
    columns: list[Any]
    if isinstance(instance, PeriodModel):
        if kind in WAREHOUSE_ONLY:
            others = ", ".join(each for each in KINDS if each not in WAREHOUSE_ONLY)
            raise InputError(f"the figure `{kind}` needs a warehouse instance; those of a model file are {others}")
        if model is not None:
            raise InputError(f"{instance.title} states its own rows, so it takes no model such as {model}")
        columns = [value if isinstance(value, tuple) else [value] for value in instance.data.values()]
    else:
        columns = [[instance.s0], instance.Us, *(each for v in instance.vendors for each in (v.Ux, v.Uy, v.p, v.c))]
    if any(max(map(abs, column)) > MAX_NUMBER for column in columns):
        raise InputError(_TOO_LARGE)


def drawing_of(kind: str, instance: Subject | None, model: str | Model | None = None, **options: Any) -> Drawing:
    options = {name: value for name, value in options.items() if value is not None}
    require_options(kind, {name: f"the option `{name}`" for name in options})
    width, note = options.pop("width", None), literal(str(options.pop("note", "")))
    if width is not None and not (isinstance(width, int | float) and WIDTHS[0] <= width <= WIDTHS[1]):
        raise InputError(f"the width must be from {WIDTHS[0]} to {WIDTHS[1]} inches, not {width!r}")
    if instance is not None:
        _require_drawable(kind, instance, model)
    elif not options.get("symbolic"):
        raise InputError(
            f"the figure `{kind}` needs an instance" + ", unless it is symbolic" * ("symbolic" in _options_of(kind))
        )
    chosen = as_model(model or ("LP0" if options.get("symbolic") else "IP1"))
    try:
        drawing = _function(kind)(instance, chosen, width, **options)
    except OverflowError:
        raise InputError(_TOO_LARGE) from None
    drawing.notes += [note] * bool(note)
    return drawing


def draw(
    kind: str,
    instance: Subject | None = None,
    model: str | Model | None = None,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Draw a figure on `ax`, or on a new pyplot figure of its printed size.

    Every kind takes the options `width`, in inches, and `note`. `flow` and `split` take `symbolic`, and then need no
    instance; `trajectory` takes `point` and `seed`; `projection` takes `variables` and `view`; `plan` takes `per_day`
    and `variables`; `region` takes `row`, `variables` and `up_to`; `value` takes `row` and `after`; `gap` takes
    `families`; `growth` takes `discovery` and `max_T`; `blocks` takes those two and `family`, or else `row`.

    A `PeriodModel` may stand for the instance in `plan`, `projection`, `region`, `gap`, `growth` and `blocks`.
    Three `variables` and no other option give a 3D Axes that you can turn; `view` or `width` gives the printed form.
    """
    from matplotlib import rc_context

    from polywh.plots.render import RC, axes_for, render

    if ax is None:
        from matplotlib import pyplot

        # Jupyter's backend turns `interactive` on when it loads. Inside `rc_context` that would be undone on leaving,
        # and no later figure would show.
        pyplot.draw_if_interactive()
    if (ax.name == "3d") if ax is not None else _is_solid(kind, options):
        return _draw_in_space(kind, instance, model, ax, options)
    if ax is not None and options.get("width") is None:
        options["width"] = min(max(ax.bbox.width / ax.figure.dpi + 0.5, WIDTHS[0]), WIDTHS[1])
    drawing = drawing_of(kind, instance, model, **options)
    with rc_context(RC):
        ax = ax or axes_for(drawing, pyplot.figure)
        render(drawing, ax)
    return ax


def _is_solid(kind: str, options: Mapping[str, Any]) -> bool:
    return kind == "projection" and list(options) == ["variables"] and len(options["variables"] or ()) == 3


def _draw_in_space(
    kind: str, instance: Subject | None, model: str | Model | None, ax: "Axes | None", options: dict[str, Any]
) -> "Axes":
    from matplotlib import pyplot, rc_context

    from polywh.plots.projection import shadows_of
    from polywh.plots.render import RC
    from polywh.plots.solid import draw_turnable

    if instance is None or not _is_solid(kind, options):
        raise InputError("a 3D Axes takes the projection of an instance to three `variables`, and no other option")
    _require_drawable(kind, instance, model)
    shadows = shadows_of(instance, as_model(model or "IP1"), options["variables"])
    with rc_context(RC):
        ax = ax or pyplot.figure().add_subplot(projection="3d")
        draw_turnable(shadows, ax)
    return ax


def figure_bytes(
    kind: str, instance: Subject | None, form: str, model: str | Model | None = None, **options: Any
) -> bytes:
    """`form` is pdf, svg, png, tex or tikz."""
    return rendered(drawing_of(kind, instance, model, **options), form)


def rendered(drawing: Drawing, form: str) -> bytes:
    """The user's matplotlibrc has no effect."""
    if form in ("tex", "tikz"):
        return tikz(drawing).encode()
    from matplotlib import style
    from matplotlib.figure import Figure

    from polywh.plots.render import RC, axes_for, render

    with style.context(["default", RC]):
        ax: Any = axes_for(drawing, Figure)
        render(drawing, ax)
        ax.figure.savefig(buffer := io.BytesIO(), format=form, dpi=300, metadata=_NO_DATE[form])
    return buffer.getvalue()


def formula_svg(latex: str) -> tuple[bytes, float]:
    """polywh's own LaTeX as an image for a web page, and how many points it reaches below the baseline."""
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    from polywh.plots.render import POINTS, RC

    text, margin = f"${portable(latex)}$", 2
    with style.context(["default", RC, {"font.size": 13}]):
        width, height, depth, *_ = MathTextParser("path").parse(text, POINTS, FontProperties())
        width, height, depth = width + 2 * margin, height + 2 * margin, depth + margin
        figure = Figure(figsize=(width / POINTS, height / POINTS))
        figure.text(margin / width, depth / height, text)
        figure.savefig(buffer := io.BytesIO(), format="svg", transparent=True, metadata=_NO_DATE["svg"])
    return buffer.getvalue(), depth


def save_figure(
    kind: str, instance: Subject | None, path: FilePath, model: str | Model | None = None, **options: Any
) -> None:
    """Write a figure as .pdf, .svg or .png, or as TikZ (.tex, .tikz). The options are those of `draw`."""
    data = figure_bytes(kind, instance, ending(path, (".pdf", ".svg", ".png", ".tex", ".tikz"))[1:], model, **options)
    with writing(path) as file:
        file.write(data)
