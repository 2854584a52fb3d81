"""A warehouse as a model file's rows, for users to start from. It is a second coding of `formulation`."""

from collections.abc import Sequence
from typing import Any

from polywh.errors import InputError
from polywh.exact import Rational
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, suffixes
from polywh.model.period_model import PeriodModel


class _Data:
    """Declares each column as it is used: as a constant if it is steady, and else as a parameter."""

    def __init__(self, instance: Instance) -> None:
        self.values: dict[str, Any] = {"T": instance.T, "s0": instance.s0}
        bounds = {*instance.Us, *(value for vendor in instance.vendors for value in (*vendor.Ux, *vendor.Uy))}
        self.equal = len(bounds) == 1

    def use(self, name: str, column: Sequence[Rational]) -> str:
        name = "U" if self.equal and name.startswith("U") else name
        self.values[name] = column[0] if len(set(column)) == 1 else list(column)
        return f"{name}[t]" if isinstance(self.values[name], list) else name

    def bounds(
        self, amount: str, switch: str | None, lower: Sequence[Rational], upper: Sequence[Rational]
    ) -> list[str]:
        times = f"*{switch}[t]" if switch else ""
        rows = [f"{amount}[t] <= {self.use('U' + amount, upper)}{times}"]
        return rows + ([f"{amount}[t] >= {self.use('L' + amount, lower)}{times}"] if any(lower) else [])

    def declared(self, kind: type | None) -> list[str]:
        return [
            name for name, value in self.values.items() if name != "T" and isinstance(value, list) == (kind is list)
        ]


def _objective(instance: Instance, model: Model, data: _Data) -> str:
    terms: list[tuple[str, str, Sequence[Rational], str]] = []
    for tail, vendor in zip(suffixes(instance), instance.vendors):
        x, y, w, z = (f"{letter}{tail}[t]" for letter in "xywz")
        if all(sale == -purchase for sale, purchase in zip(vendor.p, vendor.c)):
            terms.append(("+", f"price{tail}", vendor.p, f"({y} - {x})"))
        else:
            terms += [("+", f"sell_price{tail}", vendor.p, y), ("-", f"buy_price{tail}", vendor.c, x)]
        if model.flow_indicators:
            terms += [("-", f"buy_fixed_cost{tail}", vendor.g, w), ("-", f"sell_fixed_cost{tail}", vendor.h, z)]
    terms.append(("-", "holding_cost", instance.r, "s[t]"))
    terms += [("-", "storage_fixed_cost", instance.f, "v[t]")] * model.stock_indicators
    written = [
        f"{sign} {data.use(name, [value if sign == '+' else -value for value in column])}*{amount}"
        for sign, name, column, amount in terms
        if any(column)
    ]
    return f"sum({' '.join(written).removeprefix('+ ')} for t in 1..T)" if written else ""


def as_period_model(instance: Instance, model: str | Model = "LP0") -> PeriodModel:
    """The same plans and objective, with as few parameters as the instance allows.

    >>> [row.text for row in as_period_model(Instance(T=2, s0=1, Us=3), "LP0").rows]
    ['s[t] = s[t-1] - y[t] + x[t]', 'y[t] <= s[t-1]', 's[t] <= U', 'x[t] <= U', 'y[t] <= U']
    """
    if instance.payoff:
        raise InputError("a model file has a linear objective, so it cannot hold the pay-off; remove `payoff`")
    model, data, tails = as_model(model), _Data(instance), suffixes(instance)
    bought, sold = (" + ".join(f"{letter}{tail}[t]" for tail in tails) for letter in "xy")
    gained, lost = (f"({flow})" if len(tails) > 1 else flow for flow in (bought, sold))
    if instance.charge_efficiency != 1:
        gained = f"{data.use('charge_efficiency', [instance.charge_efficiency])}*{gained}"
    if instance.discharge_efficiency != 1:
        lost = f"{lost}/{data.use('discharge_efficiency', [instance.discharge_efficiency])}"
    rows = [f"s[t] = s[t-1] - {lost} + {gained}", *[f"{lost} <= s[t-1]"] * (model.problem != "IP2")]
    rows += data.bounds("s", "v" if model.stock_indicators else None, instance.Ls, instance.Us)
    for tail, vendor in zip(tails, instance.vendors):
        rows += data.bounds(f"x{tail}", f"w{tail}" if model.flow_indicators else None, vendor.Lx, vendor.Ux)
        rows += data.bounds(f"y{tail}", f"z{tail}" if model.flow_indicators else None, vendor.Ly, vendor.Uy)
    rows += [f"{bought} = 0 or {sold} = 0"] * model.complementary
    objective = _objective(instance, model, data)
    fits = len(set(instance.Us)) == 1 and instance.s0 <= instance.Us[0]
    return PeriodModel(
        name=instance.name or model.title,
        continuous=[*(letter + tail for letter in "xy" for tail in tails), "s"],
        binary=[letter + tail for letter in "wz" * model.flow_indicators for tail in tails]
        + ["v"] * model.stock_indicators,
        parameters=data.declared(list),
        constants=data.declared(None),
        given=[f"s0 <= {data.use('Us', instance.Us)}"] if fits else [],
        start={"s": "s0"},
        rows=rows,
        data=data.values,
        **({"maximize": objective} if objective else {}),
    )
