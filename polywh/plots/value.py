"""The value functions over the stock, of the objective or of a row's left side."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from polywh.errors import InputError
from polywh.exact import Rational
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.model.reading import warehouse_symbols
from polywh.plots.layout import COLUMN, PAGE, Drawing, panels
from polywh.plots.lettering import formula, number, polytope_name, typeset
from polywh.plots.scene import Scene, Style, value_axis
from polywh.reference.values import Segment, value_functions
from polywh.rows.expanding import read_row
from polywh.rows.linear import Inequality
from polywh.rows.printing import latex, latex_name
from polywh.rows.tree import Name, added, scaled
from polywh.runtime.limits import require_size

USUAL_PANELS, MAX_PANELS = 6, 12
MAX_PIECES, MAX_MARKED_JUMPS, MAX_TERMS = 5_000, 12, 10
_LINE, _BOUND = Style("blue", 1.0), Style("red", 0.9, dashed=True)
_TAKEN, _MISSED = (Style("blue", 0.6, marker="o", fill=fill, size=2.8) for fill in ("blue", "white"))

Curve = list[tuple[Fraction, Fraction]]


def _curves(segments: list[Segment], unit: Fraction) -> list[Curve]:
    """The continuous stretches. Neighbouring pieces are a unit apart, and a jump is more than any slope gives there."""
    steepest = max((abs(segment.slope) for segment in segments), default=0)
    curves: list[Curve] = []
    for first, last, slope, intercept in segments:
        ends = [(stock, slope * stock + intercept) for stock in dict.fromkeys((first, last))]
        if curves and first - curves[-1][-1][0] <= unit and abs(ends[0][1] - curves[-1][-1][1]) <= steepest * unit:
            curves[-1] += ends
        else:
            curves.append(ends)
    return curves


def _draw_function(scene: Scene, curves: list[Curve], unit: Fraction) -> None:
    """At a jump the function takes the higher value, since the plans form a closed set."""
    for curve in curves:
        scene.add(_LINE, curve * (len(curve) > 1))
    jumps = [(left[-1], right[0]) for left, right in pairwise(curves) if right[0][0] - left[-1][0] <= unit]
    marked = [sorted(jump, key=lambda point: point[1]) for jump in jumps] if len(jumps) <= MAX_MARKED_JUMPS else []
    scene.add(_MISSED, [lower for lower, _ in marked])
    scene.add(_TAKEN, dict.fromkeys([higher for _, higher in marked] + [c[0] for c in curves if len(c) == 1]))


def _inequality(row: str | Inequality, instance: Instance, model: Model) -> Inequality:
    read = read_row(row, warehouse_symbols(instance, model)) if isinstance(row, str) else row
    if not isinstance(read, Inequality):
        raise InputError(f"{read!r}: value functions need one linear inequality, with no min or max of variables")
    return read


def _left_side(row: Inequality) -> str:
    """The terms that the functions add up, the positive ones first."""
    names = sorted(row.coefficients, key=lambda name: row.coefficients[name] < 0)
    terms = [scaled(row.coefficients[name], Name(name)) for name in names]
    if len(terms) <= MAX_TERMS:
        return typeset(added(terms))
    shown = added([*terms[: MAX_TERMS - 2], Name("..."), terms[-1]])
    return formula(latex(shown, name=lambda name: r"\cdots" if name == "..." else latex_name(name)))


def _periods(after: Sequence[int] | None, T: int) -> list[int]:
    if after is None:
        return list(range(max(1, T - USUAL_PANELS + 1), T + 1))
    chosen = [str(t) for t in after] if isinstance(after, Sequence) and not isinstance(after, str) else []
    if not (0 < len(chosen) <= MAX_PANELS and all(t.isdecimal() and 1 <= int(t) <= T for t in chosen)):
        raise InputError(f"the value functions are drawn after 1 to {MAX_PANELS} periods, each from 1 to T = {T}")
    return sorted(set(map(int, chosen)))


def _note(row: Inequality | None, model: Model, T: int, best: Rational, unit: Fraction) -> str:
    summed = "the objective" if row is None else _left_side(row)
    meaning = f"$V_t(s)$ is the most that {summed} reaches by period $t$ with $s_t = s$."
    verdict = f"The maximum of $V_{{{T}}}$ is the optimum of {model}, which is {number(best)}."
    if row is not None:
        relation, valid = ("at most", "valid") if best <= row.rhs else ("above", "not valid")
        verdict = f"The maximum of $V_{{{T}}}$ is {relation} the right side ({number(best)} against {number(row.rhs)})"
        verdict += f", so on this instance the row is {valid} for {polytope_name(model)}."
    return f"{meaning} {verdict} Computed exactly, in steps of {number(unit)} in $s$."


def value(
    instance: Instance,
    model: Model,
    width: float | None,
    row: str | Inequality | None = None,
    after: Sequence[int] | None = None,
) -> Drawing:
    """One panel for each period in `after`, or for each of the last ones."""
    T, periods = instance.T, _periods(after, instance.T)
    inequality = None if row is None else _inequality(row, instance, model)
    functions = value_functions(instance, model, None if inequality is None else inequality.coefficients)
    segments = {t: functions.after(t) for t in (*periods, T)}
    if not segments[T]:
        raise InputError(f"{model} is infeasible: no plan gets through period {len(functions.periods)}")
    require_size(sum(map(len, segments.values())), MAX_PIECES, "there are {} pieces to draw", "draw fewer periods")
    curves = {t: _curves(each, functions.unit) for t, each in segments.items()}
    peak = max((point for curve in curves[T] for point in curve), key=lambda point: point[1])
    stocks, values = zip(*(point for t in periods for curve in curves[t] for point in curve))
    bound = [inequality.rhs] if inequality is not None and T in periods else []

    columns = 2 if len(periods) == 4 else min(len(periods), 3)
    heights = value_axis(min([*values, *bound]), max([*values, *bound]), "value", 0.1)
    rows = [(heights, 1.6 if len(periods) <= 3 else 1.15)] * -(-len(periods) // columns)
    titles = [f"$V_{{{t}}}$" for t in periods]
    chosen_width = width or (COLUMN if columns <= 2 else PAGE)
    drawing = panels(chosen_width, value_axis(0, max(stocks), "stock $s$"), rows, columns, titles)
    last = drawing.scenes[-1]
    last.add(_BOUND, [(x, b) for b in bound for x in (last.x.low, last.x.high)], "right side")
    for t, scene in zip(periods, drawing.scenes):
        _draw_function(scene, curves[t], functions.unit)
    last.add(Style("black", 0.8, marker="s", size=5.5), [peak] * (T in periods), "a maximum")
    drawing.notes = [_note(inequality, model, T, peak[1], functions.unit)]
    return drawing
