"""Examine an inequality, or a family of them: is it valid, a facet, part of a complete description?"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, cast

from polywh.errors import InputError, SizeLimitError, located
from polywh.exact import primitive
from polywh.examining.deciding import deciding_member
from polywh.examining.own_models import examine_polyhedron, worst_member
from polywh.examining.results import Examination, FamilyReport, FoldedExamination
from polywh.families.catalogue import Chosen, chosen_families
from polywh.families.catalogue.family import Family, Member
from polywh.families.finding import find_facets
from polywh.families.own_models import Own
from polywh.hulls.oracle import Oracle
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.model.period_model import PeriodModel
from polywh.model.reading import warehouse_symbols
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of
from polywh.rows.expanding import AnyRow, read_rows, without_choice
from polywh.rows.folded import FoldedRow, excess
from polywh.rows.linear import Equation, Inequality, Linear
from polywh.rows.parsing import parse_sentence, reading
from polywh.rows.printing import reading_order
from polywh.rows.symbols import Indices, Symbols
from polywh.rows.tree import Sentence
from polywh.runtime.limits import require_size, tracked

MAX_MEMBERS = 100_000
_FACE_EFFORT = 50_000
"""Members times variables squared, up to which each member's face is examined."""


def _examine(oracle: Oracle, row: Inequality) -> Examination:
    weights = primitive([row.coefficients.get(name, 0) for name in oracle.variables])
    face, _ = oracle.face(weights)
    points = [oracle.point(vector) for vector in face]
    maximum = Fraction(row.rhs - row.slack(points[0])) if points else None
    return Examination(oracle.instance, oracle.model, row, maximum, points, len(oracle.whole[0]) - 1)


class _Polytope(NamedTuple):
    """How to read a row on a polytope, to examine a linear one, and to find the worst member of another."""

    variables: Sequence[str]
    symbols: Symbols
    examine: Callable[[Inequality], Examination]
    worst: Callable[[FoldedRow], tuple[Any, Linear]]


def _polytope(source: Instance | Own, model: str | Model, title: str | None) -> _Polytope:
    if isinstance(source, Instance):
        oracle = Oracle(source, model)
        worst = partial(deciding_member, source, oracle.model)
        return _Polytope(oracle.variables, warehouse_symbols(source, model), partial(_examine, oracle), worst)
    hull = hull_of(source)
    names, title = hull.variables, title or getattr(source, "title", "the hull")
    symbols = source.symbols if isinstance(source, PeriodModel) else Symbols(timeless=dict(zip(names, names)))
    return _Polytope(names, symbols, partial(examine_polyhedron, hull, str(title)), partial(worst_member, hull))


def _folded(row: AnyRow) -> FoldedRow:
    if not isinstance(row, Inequality | FoldedRow):
        raise InputError(f"{row!r} is no inequality; for an equation, examine <= and >= one at a time")
    return row if isinstance(row, FoldedRow) else FoldedRow(excess(row))


def _examine_members(
    polytope: _Polytope, rows: Sequence[tuple[Indices, FoldedRow]], sentence: Sentence | None
) -> FoldedExamination:
    def member(side: Linear, indices: Indices, row: FoldedRow) -> tuple[Examination, Indices, FoldedRow]:
        terms = {name: side.coefficients[name] for name in sorted(side.coefficients, key=reading_order)}
        return polytope.examine(Inequality(terms, -side.constant)), indices, row

    def size(found: tuple[Examination, Indices, FoldedRow]) -> tuple[bool, int]:
        return found[0].facet, len(found[0].tight_vertices)

    worst = ((*polytope.worst(row), indices, row) for indices, row in tracked(rows, "rows"))
    shown, facets, count = member(*max(worst, key=lambda each: each[0])[1:]), None, sum(row.count for _, row in rows)
    if shown[0].valid and count * len(polytope.variables) ** 2 <= _FACE_EFFORT:
        sides = ((side, indices, row) for indices, row in rows for side in row.sides())
        members = [member(*each) for each in tracked(sides, "members", count)]
        shown, facets = max(members, key=size), sum(each[0].facet for each in members)
    return FoldedExamination(
        **vars(shown[0]), row=shown[2], facets=facets, members=count, indices=shown[1], sentence=sentence
    )


def examine(
    instance: Instance | Own, inequality: Member, model: str | Model = "IP1", *, title: str | None = None
) -> Examination:
    """Whether an inequality is valid, its best right-hand side, and the dimension of its face.

    `title` is what the result calls your own polyhedron or model.

    >>> examine(Instance(T=1, s0=1, Us=3), "x1 <= (Us1 - s0)*w1 + y1").facet
    True
    >>> examine(Instance(T=2, s0=1, Us=3), "sum(y) <= sum(min(y, z)) + min(x1, 2*w1)").valid
    True
    """
    polytope, sentence = _polytope(instance, model, title), None
    rows: list[tuple[Indices, AnyRow]]
    if isinstance(inequality, str):
        found = read_rows(inequality, polytope.symbols)
        with reading(inequality):
            rows = list(zip((each.indices for each in found), without_choice(found)))
            if not rows:
                raise InputError(f"its ranges are empty at T = {polytope.symbols.T}, so it stands for no row")
        if len(rows) > 1 or rows[0][0]:
            sentence = parse_sentence(inequality, polytope.symbols.timeless)
    else:
        rows = [({}, inequality)]
    folded = [(indices, _folded(row)) for indices, row in rows]
    if sentence or not isinstance(row := rows[0][1], Inequality):
        return _examine_members(polytope, folded, sentence)
    with located(row):
        positions(polytope.variables, row.coefficients)
    return polytope.examine(row)


Listing = Callable[[Instance], Iterable[Member]]


def _as_family(instance: Instance, model: str | Model, family: Chosen | Listing) -> Family:
    if isinstance(family, str) or (isinstance(family, type) and issubclass(family, Family)):
        return chosen_families(instance, as_model(model), [family])[0]
    listing = cast(Listing, family)

    class Listed(Family):
        def members(self) -> Iterable[Member]:
            return listing(instance)

    return Listed(instance, model)


def _linear_members(family: Family) -> list[Inequality]:
    """Linear rows stay as they are given; those from rows with min and max are taken once each."""
    rows, unfolded, count = list[Inequality](), dict[Inequality, None](), 0
    for row in family.rows():
        count += row.count
        require_size(count, MAX_MEMBERS, "the family has at least {} members", "use a shorter horizon")
        if row.maxima:
            unfolded |= dict.fromkeys(row.members())
        else:
            rows.append(row.linear <= 0)
    return [*rows, *unfolded]


def examine_family(instance: Instance, family: Chosen | Listing, model: str | Model = "IP1") -> FamilyReport:
    """Examine each member of a family, and find the facets that it and the model's rows leave out.

    The family is a name, a subclass of `Family`, or a function from the instance to rows.
    """
    oracle, rows = Oracle(instance, model), _linear_members(_as_family(instance, model, family))
    members = [_examine(oracle, row) for row in tracked(rows, "members")]
    try:
        hull = find_facets(instance, model)
    except SizeLimitError:
        return FamilyReport(members, None, None if all(member.valid for member in members) else False)
    assert hull.skeleton
    system = [*formulation(instance, model).rows.values(), *rows]
    have = {hull.skeleton.canonical(row) for row in system if isinstance(row, Inequality)} if hull.facets else set()
    missing = [facet for facet in hull if hull.skeleton.canonical(facet.inequality) not in have]
    complete = not missing and all(member.valid for member in members)
    if complete and len(hull.equations) != sum(isinstance(row, Equation) for row in system):
        # The rows must also imply the hull's further equations.
        complete = Polyhedron(hull.variables, system).dimension == hull.dimension
    return FamilyReport(members, missing, complete)
