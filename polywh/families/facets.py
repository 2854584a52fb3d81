"""A facet with its family, and a list of them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from polywh.errors import InputError, unknown
from polywh.families.catalogue import FORMULAS, MIXTURE
from polywh.families.folding import Folding, fold
from polywh.families.layouts import model_layout, warehouse_layout
from polywh.hulls.hull import Skeleton
from polywh.model.period_model import PeriodModel
from polywh.model.variables import Meanings, Variable
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, Inequality, latex_rows

_BY_SHAPE = ("bound", "tightened-bound", "variable-bound", "tightened-variable-bound", "model-row", "complementarity")
FAMILIES = tuple(dict.fromkeys([*_BY_SHAPE, *(kind.name for kind in FORMULAS), MIXTURE, "unexplained"]))
_SHOWN_PATTERNS = 8


@dataclass(frozen=True)
class Facet:
    inequality: Inequality
    family: str
    _meanings: Meanings = field(default_factory=dict, compare=False)

    @property
    def _variables(self) -> list[Variable]:
        """A file's variable that has no period is in period 0."""
        return [self._meanings.get(name) or Variable(name, 0, "amount") for name in self.inequality.coefficients]

    @property
    def pattern(self) -> str:
        """The support and signs, with time counted from the row's first period."""
        first = min((each.period for each in self._variables), default=0)
        return " ".join(
            f"{'+' if value > 0 else '-'}{each.series}[t{f'+{each.period - first}' * (each.period > first)}]"
            for each, value in zip(self._variables, self.inequality.coefficients.values())
        )

    def to_json(self) -> dict[str, Any]:
        return self.inequality.to_json() | {
            "family": self.family,
            "pattern": self.pattern,
            "text": str(self.inequality),
        }

    def __repr__(self) -> str:
        return f"{self.inequality}   [{self.family}]"

    def _repr_latex_(self) -> str:
        return self.inequality._repr_latex_()


@dataclass(frozen=True)
class Facets:
    """A polytope's facets, or a selection of them. It prints as a summary by family."""

    title: str
    variables: tuple[str, ...]
    dimension: int
    equations: Sequence[Equation]
    facets: Sequence[Facet]
    skeleton: Skeleton | None = None
    family_names: Sequence[str] = FAMILIES
    meanings: Meanings = field(default_factory=dict, compare=False)
    polyhedron: Polyhedron | None = field(default=None, compare=False)  # in place of a skeleton, for a user's own model
    source: PeriodModel | None = None

    def __iter__(self) -> Iterator[Facet]:
        return iter(self.facets)

    def __len__(self) -> int:
        return len(self.facets)

    def __getitem__(self, position: int) -> Facet:
        return self.facets[position]

    def where(
        self,
        families: Iterable[str] | None = None,
        variables: Iterable[str] | None = None,
        periods: Iterable[int] | None = None,
    ) -> "Facets":
        """Those of some families, that use all of `variables` ("w" is any w), and that stay within `periods`."""
        kinds, wanted = list(families or self.family_names), list(variables or ())
        for kind in kinds:
            if kind not in self.family_names:
                raise unknown("family", kind, self.family_names)
        positions([*self.variables, *{n for each in self.meanings.values() for n in (each.stem, each.series)}], wanted)
        allowed = None if periods is None else set(periods)

        def keep(facet: Facet) -> bool:
            used = facet._variables
            within = allowed is None or allowed.issuperset(each.period for each in used)
            names = {*facet.inequality.coefficients, *(n for each in used for n in (each.stem, each.series))}
            return facet.family in kinds and within and names.issuperset(wanted)

        return replace(self, facets=list(filter(keep, self.facets)))

    def folded(self) -> Folding:
        """Few rows with min and max that contain these facets. Each row is checked to be valid."""
        rows = [facet.inequality for facet in self]
        if self.skeleton is not None:
            return fold(warehouse_layout(self.skeleton), rows)
        if self.source is None or self.polyhedron is None:
            raise InputError("folding needs an instance or a model file, whose periods it works along")
        return fold(model_layout(self.source, self.polyhedron), rows)

    def by_family(self) -> dict[str, list[Facet]]:
        groups = {family: [facet for facet in self if facet.family == family] for family in self.family_names}
        return {family: members for family, members in groups.items() if members}

    def to_json(self) -> dict[str, Any]:
        return {
            "variables": self.variables,
            "dimension": self.dimension,
            "equations": [equation.to_json() for equation in self.equations],
            "count": len(self),
            "families": {family: len(members) for family, members in self.by_family().items()},
            "facets": [facet.to_json() for facet in self],
        }

    def heading(self) -> str:
        if self.dimension < 0:
            return f"{self.title} is empty."
        return f"{self.title}: dimension {self.dimension}, equations {len(self.equations)}, facets {len(self):,}"

    def __repr__(self) -> str:
        groups = self.by_family()
        if not groups:
            return self.heading()
        lines = [self.heading(), "", f"{'family':<26}{'count':>6}  example"]
        lines += [f"{name:<26}{len(group):>6}  {group[0].inequality}" for name, group in groups.items()]
        rest = groups.get("unexplained", [])
        patterns = Counter(facet.pattern for facet in rest)
        kinds = f"{len(patterns):,} pattern{'s' * (len(patterns) > 1)}"
        lines += ["", f"Unexplained: {len(rest):,}" + f", in {kinds}. The commonest:" * bool(rest)]
        for pattern, count in patterns.most_common(_SHOWN_PATTERNS):
            lines.append(f"{count:>6}  {next(facet.inequality for facet in rest if facet.pattern == pattern)}")
        return "\n".join(lines)

    def _repr_latex_(self) -> str:
        return latex_rows([*self.equations, *(facet.inequality for facet in self)])
