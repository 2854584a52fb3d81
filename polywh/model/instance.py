"""The data of a warehouse problem."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from polywh.errors import InputError, located, unknown
from polywh.exact import Series, fraction, latex_number
from polywh.model.payoff import Payoff
from polywh.rows.printing import latex_name
from polywh.runtime.limits import require_size

FORMAT_VERSION = 1
MAX_PERIODS = 10_000_000

STORE_KEYS = ("Us", "Ls", "r", "f")
VENDOR_KEYS = ("Ux", "Uy", "Lx", "Ly", "p", "c", "g", "h")
EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")

# What each per-period key sets, and with which sign.
_SETS: dict[str, dict[str, int]] = {key: {key: 1} for key in STORE_KEYS + VENDOR_KEYS} | {
    "price": {"p": 1, "c": -1},
    "sell_price": {"p": 1},
    "buy_price": {"c": -1},
    "holding_cost": {"r": -1},
    "buy_fixed_cost": {"g": -1},
    "sell_fixed_cost": {"h": -1},
    "storage_fixed_cost": {"f": -1},
}
_OF_VENDORS = [key for key, targets in _SETS.items() if set(targets) <= set(VENDOR_KEYS)]
_KEYS = ["T", "s0", *_SETS, *EFFICIENCIES, "vendors", "payoff", "name", "format_version"]

# What users ask for under keys that do not exist, and for which the nearest name would mislead.
_HINTS = {
    r"^(final|terminal|end|ending|target|closing)(_|$)|^s_?(T|end|final)$": (
        "for a final stock b, end the lists `Ls` and `Us` with b, as in Ls = [0, 0, b] (`Ls` alone gives at least b); "
        "under IP3 and IP4 that also allows 0, and a value for what is left is the last entry of `r`"
    ),
    r"self.?discharge|leak|decay|evaporat|spoil|(standing|storage|holding).?(loss|efficiency)": (
        "an instance loses no stock over time; `holding_cost` charges for stock, and the efficiencies lose a share of "
        "each trade. Use a model file, such as the example `battery`"
    ),
    r"^(round.?trip.?)?(efficiency|eta)$|^round.?trip": "give `charge_efficiency` and `discharge_efficiency`",
    r"^(initial|start|starting|opening)(_|$)": "the initial stock is `s0`",
    r"^(storage_)?capacity$": "the capacity is `Us`",
    r"^ramp": "an instance has no ramping; `export` it as a model file, with -o FILE.toml, and add the rows",
    r"^demands?$": "for a demand, give `Ly` and `Uy` the same list, and use LP0",
}


@dataclass(frozen=True)
class Vendor:
    """A trading partner: bounds, prices and fixed costs, with the paper's signs."""

    name: str
    Ux: Series
    Uy: Series
    Lx: Series
    Ly: Series
    p: Series
    c: Series
    g: Series
    h: Series


class _OfTheOnlyVendor:
    def __set_name__(self, owner: type, name: str) -> None:
        self.key = name

    def __get__(self, instance: "Instance", owner: type | None = None) -> Series:
        if instance is None:
            raise AttributeError(self.key)
        if len(instance.vendors) > 1:
            raise InputError(f"each vendor has its own {self.key}; use instance.vendors[i].{self.key}")
        return getattr(instance.vendors[0], self.key)


class Instance:
    """An immutable instance, built from the keys of an instance file. Period t is at index t - 1.

    >>> Instance(s0=3, Us=[7, 9], Uy="5/2", holding_cost=0.1)
    Instance(T=2, s0=3, Us=[7, 9], r='-1/10', Ux=[7, 9], Uy='5/2')
    """

    T: int
    s0: Fraction
    Us: Series
    Ls: Series
    r: Series
    f: Series
    vendors: tuple[Vendor, ...]
    charge_efficiency: Fraction
    discharge_efficiency: Fraction
    payoff: Payoff | None
    name: str
    Ux = _OfTheOnlyVendor()
    Uy = _OfTheOnlyVendor()
    Lx = _OfTheOnlyVendor()
    Ly = _OfTheOnlyVendor()
    p = _OfTheOnlyVendor()
    c = _OfTheOnlyVendor()
    g = _OfTheOnlyVendor()
    h = _OfTheOnlyVendor()

    def __init__(self, /, **keys: Any) -> None:
        _require_known(keys, _KEYS)
        if str(keys.get("format_version", FORMAT_VERSION)) not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
            raise InputError(f"format_version: this polywh reads version {FORMAT_VERSION}; a newer one may be needed")
        if "Us" not in keys:
            raise InputError("Us, the storage capacity, is required")
        tables = keys.get("vendors", [{}])
        if not (isinstance(tables, list | tuple) and tables and all(isinstance(table, Mapping) for table in tables)):
            raise InputError("vendors: expected a list of tables, one for each vendor")
        T = _horizon(keys, tables)
        zero = Series.repeated(Fraction(0), T)
        shared = _coefficients(keys, T)
        defaults = dict.fromkeys(STORE_KEYS + VENDOR_KEYS, zero) | dict.fromkeys(("Ux", "Uy"), shared["Us"]) | shared
        vendors = []
        for number, table in enumerate(tables, 1):
            with located(f"vendor {number}"):
                _require_known(table, [*_OF_VENDORS, "name"])
                own = defaults | _coefficients(table, T)
            vendors.append(Vendor(str(table.get("name", "")), *(own[key] for key in VENDOR_KEYS)))
        fields: dict[str, Any] = {key: defaults[key] for key in STORE_KEYS}
        with located("s0"):
            fields["s0"] = _bound(keys.get("s0", 0))
        for key in EFFICIENCIES:
            with located(key):
                fields[key] = fraction(keys.get(key, 1))
                if not 0 < fields[key] <= 1:
                    raise InputError(f"must be above 0 and at most 1, not {fields[key]}")
        with located("payoff"):
            fields["payoff"] = Payoff(keys["payoff"], T, len(vendors)) if keys.get("payoff") is not None else None
        self.__dict__.update(fields, T=T, vendors=tuple(vendors), name=str(keys.get("name", "")))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an instance does not change; use instance.replace(...)")

    @property
    def has_lower_bounds(self) -> bool:
        return not (self.Ls.is_zero and all(vendor.Lx.is_zero and vendor.Ly.is_zero for vendor in self.vendors))

    @property
    def has_losses(self) -> bool:
        return self.charge_efficiency != 1 or self.discharge_efficiency != 1

    @property
    def is_basic(self) -> bool:
        """Whether this is the setting of the paper's sections 2 to 5: one vendor, no lower bounds, no losses."""
        return len(self.vendors) == 1 and not self.has_lower_bounds and not self.has_losses

    def keys(self) -> dict[str, Any]:
        """Keys that rebuild this instance, with the paper's signs and without those at their default."""

        def columns(owner: object, names: Sequence[str]) -> dict[str, Any]:
            return {k: getattr(owner, k) for k in names if k[0] == "U" or not getattr(owner, k).is_zero}

        keys = {"T": self.T, "s0": self.s0, **columns(self, STORE_KEYS)}
        tables = [({"name": v.name} if v.name else {}) | columns(v, VENDOR_KEYS) for v in self.vendors]
        keys |= tables[0] if len(tables) == 1 and not self.vendors[0].name else {"vendors": tables}
        keys |= {key: getattr(self, key) for key in EFFICIENCIES if getattr(self, key) != 1}
        return keys | ({"payoff": self.payoff.source} if self.payoff else {})

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some keys. `price` replaces `p` and `c`, and so on."""
        replaced = {target for key in changes for target in _SETS.get(key, ())}
        keys = {key: value for key, value in self.keys().items() if key not in replaced}
        if "vendors" in keys:
            keys["vendors"] = [{k: v for k, v in table.items() if k not in replaced} for table in keys["vendors"]]
        return Instance(**keys | changes)

    def to_json(self) -> dict[str, Any]:
        """The contents of an instance file, with exact strings for numbers."""
        if self.payoff and callable(self.payoff.source):
            raise InputError("a pay-off given as a Python function cannot be stored; give it as an expression")
        return _converted(self.keys(), compact=False)

    def compact_keys(self) -> dict[str, Any]:
        """The keys as a person would type them."""
        return _converted(self.keys(), compact=True)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        store = [getattr(self, key) for key in ("s0", *STORE_KEYS, *EFFICIENCIES, "vendors")]
        return (*store, self.payoff.source if self.payoff else None)

    @cached_property
    def _hash(self) -> int:
        return hash((self.s0, self.Us, self.Ls, self.r, self.vendors[0].Ux, self.vendors[0].Uy, self.vendors[0].p))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity == other._identity

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        def shown(value: object) -> str:
            return f"{repr(value[:8])[:-1]}, ...]" if isinstance(value, list) and len(value) > 24 else repr(value)

        return f"Instance({', '.join(f'{key}={shown(value)}' for key, value in self.compact_keys().items())})"

    def _repr_latex_(self) -> str:
        keys, shown = self.keys(), min(self.T, 12)
        columns = {key: value for key, value in keys.items() if isinstance(value, Series)}
        for number, table in enumerate(keys.get("vendors", ()), 1):
            columns |= {f"{key}_{number}": value for key, value in table.items() if isinstance(value, Series)}
        more = [r"\cdots"] * (shown < self.T)
        head = " & ".join(["t", *map(str, range(1, shown + 1)), *more])
        body = r" \\ ".join(
            " & ".join([latex_name(k), *map(latex_number, v[:shown]), *more]) for k, v in columns.items()
        )
        table = rf"\begin{{array}}{{l|{'r' * (shown + len(more))}}}{head} \\ \hline {body}\end{{array}}"
        return rf"$$T = {self.T},\quad s_0 = {latex_number(self.s0)},\qquad {table}$$"


def _converted(value: Any, compact: bool) -> Any:
    if isinstance(value, dict):
        return {key: _converted(each, compact) for key, each in value.items()}
    if isinstance(value, Series) and compact and len(set(value)) == 1:
        return _converted(value[0], compact)
    if isinstance(value, list | tuple):
        return [_converted(each, compact) for each in value]
    if isinstance(value, Fraction):
        return value.numerator if compact and value.denominator == 1 else str(value)
    return value


def _require_known(keys: Mapping[str, object], known: Sequence[str]) -> None:
    for key in keys:
        if key not in known:
            for pattern, hint in _HINTS.items():
                if re.search(pattern, str(key), re.I):
                    raise InputError(f"unknown key {key!r}; {hint}")
            raise unknown("key", key, known)


def is_list(value: object) -> bool:
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return False
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _horizon(keys: Mapping[str, Any], tables: Sequence[Mapping[str, Any]]) -> int:
    lengths = {}
    if "T" in keys:
        with located("T"):
            T = fraction(keys["T"])
            if T.denominator != 1 or T < 1:
                raise InputError(f"must be a whole number of at least 1, not {T}")
        lengths[f"T is {T}"] = int(T)
    for owner, table in [("", keys), *((f"vendor {number}'s ", table) for number, table in enumerate(tables, 1))]:
        for key, value in table.items():
            if (key in _SETS or key == "payoff") and is_list(value):
                if not len(value):
                    raise InputError(f"{owner}{key} is an empty list")
                lengths[f"{owner}{key} has {len(value)} {'entry' if len(value) == 1 else 'entries'}"] = len(value)
    if not lengths:
        raise InputError("the number of periods is unknown; set T, or give a list for some key")
    first, horizon = next(iter(lengths.items()))
    for other, length in lengths.items():
        if length != horizon:
            raise InputError(f"{first}, but {other}; every list needs one entry for each period")
    require_size(horizon, MAX_PERIODS, "the instance has {} periods", "shorten the horizon")
    if horizon * len(tables) > MAX_PERIODS:
        require_size(horizon * len(tables), MAX_PERIODS, "the vendors have {} periods together", "shorten the horizon")
    return horizon


def _bound(value: object) -> Fraction:
    bound = fraction(value)
    if bound < 0:
        raise InputError(f"must not be negative, found {bound}")
    return bound


def _coefficients(keys: Mapping[str, Any], T: int) -> dict[str, Series]:
    """The per-period keys of one table, under the paper's names and signs."""
    columns: dict[str, Series] = {}
    set_by: dict[str, str] = {}
    for key in (key for key in keys if key in _SETS):
        read = _bound if key[0] in "UL" else fraction
        entries = []
        listed = is_list(keys[key])
        try:
            for value in keys[key] if listed else [keys[key]]:
                entries.append(read(value))
        except InputError as error:
            raise InputError(f"{key}{f', period {len(entries) + 1}' if listed else ''}: {error}") from None
        for target, sign in _SETS[key].items():
            if set_by.setdefault(target, key) != key:
                raise InputError(f"{set_by[target]} and {key} both set the coefficient {target}; keep one")
            signed = entries if sign > 0 else [-value for value in entries]
            columns[target] = Series(signed) if listed else Series.repeated(signed[0], T)
    return columns
