"""What an inequality, or a family of them, is to a polytope."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from polywh.errors import InputError
from polywh.exact import size_text
from polywh.families.facets import Facet
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.points import Point
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Inequality
from polywh.rows.printing import latex, written
from polywh.rows.symbols import Indices, where
from polywh.rows.tree import Sentence, Tree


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


@dataclass(frozen=True, repr=False)
class OwnExamination(Examination):
    """An inequality on a polyhedron, which has no instance and may be unbounded.

    `optimal` has points that are no vertices if its face is unbounded. If the left side has no maximum, it grows along
    `ray`, `maximum` is None, and `optimal` has one violating point.
    """

    ray: Point | None = None

    @property
    def valid(self) -> bool:
        return self.ray is None and super().valid

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"ray": self.ray and self.ray.to_json()}

    def evidence(self) -> dict[str, Any]:
        if self.instance is None:
            raise InputError("a certificate needs an instance")
        return super().evidence()

    def _verdict(self) -> str:
        if self.ray is None:
            return super()._verdict()
        return (
            f"is not valid for {self.model.title}: it fails at the point {self.witness}.\n"
            f"No right-hand side makes it valid, since its left side grows along {self.ray}."
        )


@dataclass(frozen=True, repr=False)
class FoldedExamination(OwnExamination):
    """A row with min, max or free indices is valid if all its `members` are. Other fields speak of one, `inequality`.

    That is a most violated one, or else one with the largest face found; it is a member of `row`, at the `indices`.
    `facets` counts the members that are facets; it is None where they are too many to examine.
    """

    row: FoldedRow = field(kw_only=True)
    facets: int | None = None
    members: int = 0
    indices: Indices = field(default_factory=dict)
    sentence: Sentence | None = None  # if the text stands for more than `row`

    @property
    def _tree(self) -> Tree:
        return self.sentence or self.row.tree()

    def to_json(self) -> dict[str, Any]:
        more = {"members": self.members, "facet_members": self.facets, "indices": dict(self.indices)}
        return super().to_json() | {"text": written(self._tree)} | more

    def refutation(self) -> Examination:
        """The violated member, which has a certificate."""
        if self.valid:
            raise InputError(
                "a certificate of validity covers one linear row, and this has min or max, or free indices"
            )
        return Examination(**{each.name: getattr(self, each.name) for each in fields(Examination)})

    def _summary(self) -> str:
        stands_for, at = (
            f"stands for {size_text(self.members)} linear rows",
            f" at {where(self.indices)}" * bool(self.indices),
        )
        if not self.valid:
            return f"{stands_for}, and is not valid for {self.model.title}. Its most violated member{at}"
        counted = "" if self.facets is None else f"; facets among them: {self.facets}"
        return f"{stands_for}, which are all valid for {self.model.title}{counted}. Its member{at}"

    def __repr__(self) -> str:
        return f"{written(self._tree)}\n{self._summary()}\n{super().__repr__()}"

    def _repr_markdown_(self) -> str:
        return f"${latex(self._tree)}$ {self._summary()} {super()._repr_markdown_()}"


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
