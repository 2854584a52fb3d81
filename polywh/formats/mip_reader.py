"""Reading LP and MPS files. HiGHS parses them into floats, and the file's own digits make those exact again.

Whatever HiGHS warns of, and whatever other solvers read differently, is refused.
"""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from math import inf, isinf
from pathlib import Path
from typing import Any, NamedTuple

from polywh.errors import InputError, located
from polywh.exact import Rational, fraction, looks_rounded, rational
from polywh.formats.files import require_input_size
from polywh.formats.mip import ROUNDED_ROWS
from polywh.formats.names import is_ours, listed_names
from polywh.model.formulations import Formulation
from polywh.polyhedra.polyhedron import require_few_variables
from polywh.rows.linear import Equation, Inequality, Row
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import current, limited

MAX_CHARACTERS = 16_000_000

_NUMBER = re.compile(r"(?<![^\s+\-:<>=*])(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d{1,4})?", re.ASCII)
_SUBSCRIPTED = re.compile(r"\b[^\W\d][\w.]*(?:\[[^\s\[\]^*]+\])+")  # as Gurobi writes x[1,2]
_LP_HEADINGS = r"bounds?|gen(?:erals?)?|integers?|semi(?:s|-continuous)?|sos|end"
_CONTINUOUS, _INTEGER = 0, 1


class _Column(NamedTuple):
    name: str
    lower: float
    upper: float
    kind: int
    profit: float


class _Constraint(NamedTuple):
    label: str
    lower: float
    upper: float
    terms: dict[str, float]


def _complaint(message: str) -> str:
    """One line from a message of HiGHS, with the place that it names."""
    cause = message.partition(":")[2].strip().partition("\n")[0]
    place, advice = re.search(r"-->.*:(\d+):\d+", message), re.search("= help: (.*)", message)
    return (f"line {place[1]}: " if place else "") + f"HiGHS says: {cause}" + (f"; {advice[1]}" if advice else "")


def _by_highs(text: str, kind: str, infinity: float, max_size: int | None) -> tuple[list[_Column], list[_Constraint]]:
    import highspy

    solver, log = highspy.Highs(), list[str]()
    options = {"log_to_console": False, "small_matrix_value": 1e-12, "large_matrix_value": inf}
    for option, value in (options | {"infinite_bound": infinity, "infinite_cost": inf}).items():
        solver.setOptionValue(option, value)
    solver.cbLogging.subscribe(lambda event: log.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"model{kind}")).write_text(text + "\n", encoding="utf-8")
        status = solver.readModel(str(path))
    for message in log:
        if message.startswith(("ERROR", "WARNING")):
            raise InputError(_complaint(message.replace(f"{folder}/", "")))
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS cannot read the file")
    with limited(max_size=max_size):  # this runs in the helper, which has no settings of its own
        require_few_variables(solver.getNumCol())
    if solver.getModel().hessian_.dim_:
        raise InputError("the objective is quadratic; delete it, since the hull does not depend on it")
    lp: Any = solver.getLp()
    names, sign = list(lp.col_names_), 1 if lp.sense_ == highspy.ObjSense.kMaximize else -1
    kinds = [each.value for each in lp.integrality_] or [_CONTINUOUS] * len(names)
    columns = list(map(_Column, names, lp.col_lower_, lp.col_upper_, kinds, [sign * float(c) for c in lp.col_cost_]))
    labels = list(lp.row_names_) or [f"row{i}" for i in range(1, lp.num_row_ + 1)]
    constraints = [_Constraint(*fields, {}) for fields in zip(labels, lp.row_lower_, lp.row_upper_)]
    starts, rows, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for j, name in enumerate(names):
        for k in range(starts[j], starts[j + 1]):
            constraints[rows[k]].terms[name] = values[k]
    return columns, constraints


class _Digits:
    """The exact number behind each float. Only in polywh's own files are many digits known not to be rounded."""

    def __init__(self, text: str, trusted: bool) -> None:
        self._trusted = trusted
        self._written: dict[float, set[Decimal]] = {}
        for word in {"0", "1", *_NUMBER.findall(text)}:
            decimal = Decimal(word.lower().replace("d", "e"))
            nearest = float(decimal)
            if not trusted and decimal != decimal.to_integral_value() and self._is_printout(decimal):
                decimal = Decimal(repr(nearest))
            self._written.setdefault(nearest, set()).add(decimal)

    @staticmethod
    def _is_printout(decimal: Decimal) -> bool:
        """Whether these are the digits of a float, as 0.10000000000000001 are those of 0.1."""
        return decimal == Decimal(f"{float(decimal):.{len(decimal.as_tuple().digits)}g}")

    def exact(self, value: float) -> Rational:
        written = self._written.get(abs(value), set())
        if len(written) != 1 or len(self._written[0]) > 1:
            alike = written if len(written) > 1 else self._written[0]
            cause = f"floats cannot tell {' from '.join(map(str, sorted(alike)))}" if len(alike) > 1 else None
            raise InputError(cause or f"HiGHS reads the number {value!r}, which the file does not have")
        (decimal,) = written
        if not self._trusted and decimal != decimal.to_integral_value() and looks_rounded(value):
            raise InputError(
                f"{decimal} looks rounded, so it may stand for a fraction; multiply the row until its numbers are "
                "exact, or write fewer than 15 digits"
            )
        return rational(decimal) * (-1 if value < 0 else 1)

    def other_end(self, known: float, value: float) -> Rational:
        """An end of a row with a range, which HiGHS computed in floats from the end that the file gives."""
        sign = 1 if value > known else -1
        widths = [width for width in self._written if known + sign * width == value]
        if len(widths) != 1:
            raise InputError("its range cannot be read exactly; write two rows")
        return self.exact(known) + sign * self.exact(widths[0])

    def ends(self, lower: float, upper: float) -> tuple[Rational | None, Rational | None]:
        def end(value: float, other: float) -> Rational | None:
            if isinf(value):
                return None
            is_computed = abs(value) not in self._written and abs(other) in self._written
            return self.other_end(other, value) if is_computed else self.exact(value)

        if lower == inf or upper == -inf:
            raise InputError("a bound is infinite on the wrong side")
        return end(lower, upper), end(upper, lower)


def _mps_sections(text: str) -> dict[str, list[list[str]]]:
    """The words of each line, by section."""
    sections: dict[str, list[list[str]]] = {}
    current = ""
    for words in map(str.split, text.split("\n")):
        if len(words) == 1 and words[0].upper() in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"):
            current = words[0].upper()
        elif words:
            sections.setdefault(current, []).append(words)
    return sections


def _check_mps(text: str, columns: list[_Column]) -> None:
    sections = _mps_sections(text)
    bounds = sections.get("BOUNDS", [])
    sets = {key: {words[0] for words in sections.get(key, ()) if len(words) % 2} for key in ("RHS", "RANGES")}
    for key, names in (sets | {"BOUNDS": {words[1] for words in bounds if len(words) == 4}}).items():
        if len(names) > 1:
            raise InputError(
                f"{key} has the sets {' and '.join(sorted(names))}; solvers take the first or all: keep one"
            )
    bounded = {word for words in bounds for word in words[1:]}
    declared = {words[0] for words in sections.get("COLUMNS", ())}
    for column in columns:
        if column.name not in declared:
            raise InputError(f"{column.name} has a bound, but is not in COLUMNS")
        if column.kind == _INTEGER and column.name not in bounded:
            raise InputError(
                f"the integer variable {column.name} has no bounds, so some solvers take it as binary and others do "
                "not; give it BV, UP or PL in BOUNDS"
            )


def _check_lp(text: str, columns: list[_Column], constraints: list[_Constraint], notes: list[str]) -> None:
    pattern = rf"^\s*bin(?:ary|aries)?\s(.*?)(?=^\s*(?:{_LP_HEADINGS})(?:\s|\Z))"
    binaries = set(" ".join(re.findall(pattern, text, re.I | re.M | re.S)).split())
    used = {name for constraint in constraints for name in constraint.terms}
    body = re.split(rf"^\s*(?:bin(?:ary|aries)?|{_LP_HEADINGS})\s*$", text, maxsplit=1, flags=re.I | re.M)[0]
    for column in columns:
        if column.name in binaries and (column.lower < 0 or column.upper > 1):
            raise InputError(f"{column.name} is binary, but its bounds go beyond 0 and 1; solvers differ on which wins")
        if column.name not in used and not re.search(rf"(?<![^\W\d]){re.escape(column.name)}(?!\w)", body):
            if near := get_close_matches(column.name, used, n=1, cutoff=0.7):
                raise InputError(
                    f"{column.name} is in no row; did you mean {near[0]}? If not, put it in the objective, times 0"
                )
            notes.append(f"{column.name} is in no row")


def _rows(
    label: str, terms: dict[str, Rational], lower: Rational | None, upper: Rational | None
) -> Iterator[tuple[str, Row]]:
    if lower is not None and lower == upper:
        yield label, Equation(terms, lower)
        return
    if lower is not None:
        yield label, Inequality({name: -value for name, value in terms.items()}, -lower)
    if upper is not None:
        yield label, Inequality(terms, upper)


def _labelled_rows(columns: list[_Column], constraints: list[_Constraint], digits: _Digits) -> dict[str, Row]:
    """The constraints, and then the bounds. A label that comes again gets a number."""
    found: list[tuple[str, Row]] = []
    for label, lower, upper, terms in constraints:
        with located(f"row {label}"):
            found += _rows(label, {n: digits.exact(v) for n, v in terms.items()}, *digits.ends(lower, upper))
    for name, lower, upper, kind, _ in columns:
        with located(f"variable {name}"):
            if kind not in (_CONTINUOUS, _INTEGER):
                raise InputError("semi-continuous variables are not supported; use a binary")
            if upper < 0 == lower:
                raise InputError("under a negative upper bound, solvers differ on the lower one; state a lower bound")
            least, most = digits.ends(lower, upper)
        found += [*_rows(f"lower_{name}", {name: 1}, least, None), *_rows(f"upper_{name}", {name: 1}, None, most)]
    rows, repeats = dict[str, Row](), Counter[str]()
    for label, row in found:
        unique = label
        while unique in rows:
            repeats[label] += 1
            unique = f"{label}_{repeats[label] + 1}"
        rows[unique] = row
    return rows


def parse_model(text: str, kind: str, notes: list[str]) -> Formulation:
    """The text of an .lp or .mps file, as `kind` says. `notes` gains what a user should know."""
    require_input_size(len(text), MAX_CHARACTERS, "the model has {} characters", "use a smaller one")
    trusted, auxiliary = is_ours(text), listed_names(text, "auxiliary")
    if rounded := listed_names(text, ROUNDED_ROWS):
        raise InputError(f"a comment says that row {rounded[0]} is rounded; delete the comment to read the file")
    text = re.sub(r"\\.*" if kind == ".lp" else r"(?m)^\*.*", "", text)
    spelling: dict[str, str] = {}
    if kind == ".lp":  # HiGHS takes a bracket for the start of a quadratic term
        spelling = {name.replace("[", "{").replace("]", "}"): name for name in _SUBSCRIPTED.findall(text)}
        text = _SUBSCRIPTED.sub(lambda match: match[0].replace("[", "{").replace("]", "}"), text)
    columns, constraints = isolated(_by_highs, text, kind, inf if trusted else 1e20, current().max_size)
    if not columns:
        raise InputError("the model has no variables")
    if kind == ".lp":
        _check_lp(text, columns, constraints, notes)
    else:
        _check_mps(text, columns)
    columns = [each._replace(name=spelling.get(each.name, each.name)) for each in columns]
    constraints = [
        _Constraint(spelling.get(label, label), lower, upper, {spelling.get(n, n): v for n, v in terms.items()})
        for label, lower, upper, terms in constraints
    ]
    names = tuple(column.name for column in columns)
    is_binary = {each.name: (each.lower, each.upper) == (0, 1) for each in columns if each.kind == _INTEGER}
    if auxiliary := [name for name in auxiliary if name in names]:
        notes.append(f"the hull leaves out {', '.join(auxiliary)}, which a comment calls auxiliary")
    return Formulation(
        names,
        _labelled_rows(columns, constraints, _Digits(text, trusted)),
        tuple(name for name, binary in is_binary.items() if binary),
        objective={column.name: fraction(column.profit) for column in columns if column.profit},
        integers=tuple(name for name, binary in is_binary.items() if not binary),
        auxiliary=tuple(auxiliary),
    )
