"""What an inequality, or a family of them, is to a polytope: valid, a facet, complete."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, cast

from polywh.errors import InputError, SizeLimitError
from polywh.exact import primitive, size_text
from polywh.examining.deciding import deciding_member
from polywh.families.catalogue import Chosen, chosen_families
from polywh.families.catalogue.family import Family, Member
from polywh.families.finding import Facet, find_facets
from polywh.hulls.oracle import Oracle
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.model.reading import warehouse_symbols
from polywh.polyhedra.points import Point, positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import hull_of
from polywh.rows.expanding import read_row
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Equation, Inequality, Linear, Row
from polywh.rows.printing import reading_order
from polywh.runtime.limits import require_size, tracked

MAX_MEMBERS = 100_000
_FACE_EFFORT = 50_000
"""Members times variables squared, up to which each member's face is examined."""


@dataclass(frozen=True)
class Examination:
    """What one inequality is to a polytope. `optimal` spans the face on which its left side is largest."""

    instance: Instance
    model: Model
    inequality: Inequality
    maximum: Fraction | None
    optimal: list[Point]
    dimension: int

    @property
    def valid(self) -> bool:
        return self.maximum is None or self.maximum <= self.inequality.rhs

    @property
    def tight_vertices(self) -> list[Point]:
        return self.optimal if self.maximum == self.inequality.rhs else []

    @property
    def face_dimension(self) -> int | None:
        """-1 for a valid inequality that touches nothing; None for one that is not valid."""
        return len(self.tight_vertices) - 1 if self.valid else None

    @property
    def facet(self) -> bool:
        return bool(self.tight_vertices) and self.face_dimension == self.dimension - 1

    @property
    def witness(self) -> Point | None:
        """A most violating vertex."""
        return None if self.valid else self.optimal[0]

    @property
    def best(self) -> Inequality | None:
        """The inequality with its best right-hand side."""
        return None if self.maximum is None else Inequality(self.inequality.coefficients, self.maximum)

    def to_json(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "maximum": None if self.maximum is None else str(self.maximum),
            "face_dimension": self.face_dimension,
            "facet": self.facet,
            "witness": self.witness and self.witness.to_json(),
            "inequality": self.inequality.to_json(),
            "dimension": self.dimension,
            "tight_vertices": [point.to_json() for point in self.tight_vertices],
        }

    def evidence(self) -> dict[str, Any]:
        return {
            "kind": "face",
            "instance": self.instance.to_json(),
            "model": str(self.model),
            "inequality": self.inequality.to_json(),
            "valid": self.valid,
            "face_dimension": self.face_dimension,
            "points": [point.to_json() for point in (self.tight_vertices if self.valid else self.optimal[:1])],
        }

    def _verdict(self) -> str:
        title, reached = self.model.title, len(self.optimal) - 1
        if self.maximum is None:
            return f"is valid, since {title} is empty."
        kind = {self.dimension - 1: "a facet", self.dimension: "an equation"}.get(reached, "not a facet")
        face = f"{kind}: its face has dimension {reached}, and {title} has {self.dimension}."
        if self.tight_vertices:
            return f"is valid for {title}, and {face}"
        status = (
            f"is valid for {title}, but never tight."
            if self.valid
            else f"is not valid for {title}: it fails at the vertex {self.witness}."
        )
        return f"{status}\nWith the best right-hand side it is {self.best}, which is {face}"

    def __repr__(self) -> str:
        return f"{self.inequality}\n{self._verdict()}"

    def _repr_markdown_(self) -> str:
        return f"${self.inequality.latex()}$ " + self._verdict().replace("*", "·").replace("<=", "≤").replace(
            "_", r"\_"
        )


def _examine(oracle: Oracle, row: Row) -> Examination:
    if not isinstance(row, Inequality):
        raise InputError(f"{row!r} is no inequality; for an equation, examine <= and >= one at a time")
    positions(oracle.variables, row.coefficients)
    weights = primitive([row.coefficients.get(name, 0) for name in oracle.variables])
    face, _ = oracle.face(weights)
    points = [oracle.point(vector) for vector in face]
    maximum = Fraction(row.rhs - row.slack(points[0])) if points else None
    return Examination(oracle.instance, oracle.model, row, maximum, points, len(oracle.whole[0]) - 1)


@dataclass(frozen=True, repr=False)
class FoldedExamination(Examination):
    """A row with min or max is valid if all its `members` are. The other fields speak of the member `inequality`.

    That is a most violated one, or else one with the largest face found. `facets` counts the members that are facets;
    it is None where they are too many to examine.
    """

    row: FoldedRow
    facets: int | None

    @property
    def members(self) -> int:
        return self.row.count

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"text": str(self.row), "members": self.members, "facet_members": self.facets}

    def refutation(self) -> Examination:
        """The violated member, which has a certificate."""
        if self.valid:
            raise InputError("a certificate of validity covers one linear row, and this row has min or max")
        return Examination(**{each.name: getattr(self, each.name) for each in fields(Examination)})

    def _summary(self) -> str:
        stands_for = f"stands for {size_text(self.members)} linear rows"
        if not self.valid:
            return f"{stands_for}, and is not valid for {self.model.title}. Its most violated member"
        counted = "" if self.facets is None else f"; facets among them: {self.facets}"
        return f"{stands_for}, which are all valid for {self.model.title}{counted}. Its member"

    def __repr__(self) -> str:
        return f"{self.row}\n{self._summary()}\n{super().__repr__()}"

    def _repr_markdown_(self) -> str:
        return f"${self.row.latex()}$ {self._summary()} {super()._repr_markdown_()}"


def _examine_folded(oracle: Oracle, row: FoldedRow) -> FoldedExamination:
    def member(side: Linear) -> Examination:
        terms = {name: side.coefficients[name] for name in sorted(side.coefficients, key=reading_order)}
        return _examine(oracle, Inequality(terms, -side.constant))

    shown, facets = member(deciding_member(oracle.instance, oracle.model, row)), None
    if shown.valid and row.count * len(oracle.variables) ** 2 <= _FACE_EFFORT:
        members = [member(side) for side in tracked(row.sides(), "members", row.count)]
        facets = sum(each.facet for each in members)
        shown = max(members, key=lambda each: (each.facet, len(each.tight_vertices)))
    return FoldedExamination(**vars(shown), row=row, facets=facets)


def examine(
    instance: Instance | Formulation | Polyhedron, inequality: Member, model: str | Model = "IP1"
) -> Examination:
    """Whether an inequality is valid, its best right-hand side, and the dimension of its face.

    >>> examine(Instance(T=1, s0=1, Us=3), "x1 <= (Us1 - s0)*w1 + y1").facet
    True
    >>> examine(Instance(T=2, s0=1, Us=3), "sum(y) <= sum(min(y, z)) + min(x1, 2*w1)").valid
    True
    """
    if not isinstance(instance, Instance):
        from polywh.examining.own_models import examine_polyhedron  # which builds on this module

        return examine_polyhedron(hull_of(instance), cast(str | Row, inequality))
    row = read_row(inequality, warehouse_symbols(instance, model)) if isinstance(inequality, str) else inequality
    oracle = Oracle(instance, model)
    return _examine_folded(oracle, row) if isinstance(row, FoldedRow) else _examine(oracle, row)


@dataclass(frozen=True)
class FamilyReport:
    """`complete` says whether the members and the model's rows describe the hull; None if that is too large to find."""

    members: list[Examination]
    missing: list[Facet] | None
    complete: bool | None

    def __repr__(self) -> str:
        valid, facets = (sum(getattr(member, name) for member in self.members) for name in ("valid", "facet"))
        head = f"{len(self.members)} members: {valid} valid, {facets} facets. "
        if self.missing is None:
            return head + "Whether they complete the hull is undecided: it is too large."
        if self.complete:
            return head + "With the model's rows they describe the hull."
        some = "".join(f"\n  {facet}" for facet in self.missing[:5])
        return head + f"They do not describe the hull; {len(self.missing)} facets are missing." + some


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
