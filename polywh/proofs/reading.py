"""`statement`: from a user's options to a `Statement`. Text is parsed and interpreted, and never run."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from polywh.errors import InputError
from polywh.exact import rational
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.proofs.facts import known_facts
from polywh.proofs.indices import numeric_constants
from polywh.proofs.periods import Period
from polywh.proofs.settings import AnySetting, ModelSetting, Setting
from polywh.proofs.statements import Statement, described, read_hypothesis, read_row
from polywh.rows.parsing import TextError, parse_sentence, reading
from polywh.rows.tree import Name, Number, Sentence, walk


def _sentences(setting: AnySetting, rows: Sequence[str], given: Sequence[str]) -> tuple[list[Sentence], list[Sentence]]:
    return [read_hypothesis(text, setting) for text in given], [read_row(text, setting) for text in rows]


def _warehouse(model: Model, texts: Sequence[str], lower_bounds: bool | None, **options: Any) -> Setting:
    """A text that names a lower bound speaks of instances that have them."""
    setting = Setting(model, lower_bounds=model.problem == "IP4" if lower_bounds is None else lower_bounds, **options)
    for text in texts:
        for name in (node for node in walk(parse_sentence(text)) if isinstance(node, Name)):
            if name.text == "U" and setting.bounds != "equal":
                with reading(text):
                    raise TextError("unknown name 'U'; U needs equal bounds", name.column)
            if lower_bounds is None and re.match("L[sxy]", name.text):
                setting = replace(setting, lower_bounds=True)
    return setting


def _last_named(sentences: Sequence[Sentence]) -> int:
    names = (node for each in sentences if not each.ranges for node in walk(each) if isinstance(node, Name))
    return max([1, *(int(name.index.value) for name in names if isinstance(name.index, Number))])


def statement(
    row: str | Callable[[Period], object] | None = None,
    /,
    *,
    model: str | Model | PeriodModel = "LP0",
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

    Lower bounds are 0 unless the model is P4, a text names one, or `lower_bounds` is set. `given` are hypotheses, as
    text. Without `feasible`, the model's rows are not assumed. With `up_to`, no invariant is sought and T runs to that
    horizon. `uses` names the claims that must be proved too, and `trusts` the textbook facts that the argument takes.
    """
    texts = [given] if isinstance(given, str) else list(given)
    if not all(isinstance(text, str) for text in texts):
        raise InputError('`given` takes text, such as "s0 <= U"; in a function, write t.assume(...)')
    if up_to is not None and (type(up_to) is not int or up_to < 1):
        raise InputError(f"up_to must be a whole number of at least 1, not {up_to!r}")
    hypotheses, rows = (
        tuple(" ".join(text.split()) for text in texts),
        [" ".join(row.split())] if isinstance(row, str) else [],
    )
    losses = rational(charge_efficiency), rational(discharge_efficiency)
    setting: AnySetting
    if not isinstance(model, PeriodModel):
        setting = _warehouse(
            as_model(model), [*rows, *hypotheses], lower_bounds, bounds=bounds, vendors=vendors, losses=losses
        )
    elif (bounds, lower_bounds, vendors, losses) != ("varying", None, 1, (1, 1)):
        raise InputError("bounds, vendors and efficiencies belong to the warehouse; a model file declares its own data")
    else:
        setting = ModelSetting(model, numeric_constants(model, *_sentences(ModelSetting(model), rows, hypotheses)))
    first_T = _last_named([each for part in _sentences(setting, rows, hypotheses) for each in part])
    used = tuple(uses) if isinstance(uses, list | tuple) else (uses,)
    stated = Statement(
        None, setting, "".join(rows), hypotheses, feasible, up_to, used, first_T, trusts=known_facts(trusts)
    )

    def declare(function: Callable[[Period], object]) -> Statement:
        text = described(function) or getattr(function, "__name__", "a statement")
        filename = getattr(getattr(function, "__code__", None), "co_filename", "")
        return replace(stated, function=function, text=text, filename=filename)

    return stated if isinstance(row, str) else declare if row is None else declare(row)
