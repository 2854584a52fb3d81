"""The best plan found for a model file, and how far that it is the best was confirmed."""

from dataclasses import dataclass
from typing import Any

from polywh.exact import Series
from polywh.model.period_model import PeriodModel
from polywh.model.plans import Plan, readable
from polywh.polyhedra.points import Point


@dataclass(frozen=True, repr=False)
class ModelPlan(Plan):
    """The plan and its `objective` are exact, and checked against the rows; `instance` is the `PeriodModel`.

    It is `confirmed` if exact multipliers, or two exact solvers, show that none is better. Otherwise only HiGHS
    says so, in floats, and `float_bound` is its bound on the optimum.
    """

    instance: PeriodModel  # type: ignore[assignment]
    confirmed: bool = True
    float_bound: float | None = None

    @property
    def status(self) -> str:
        return "infeasible" if self.objective is None else "optimal" if self.confirmed else "feasible"

    def __getitem__(self, name: str) -> Series:
        return self.columns[name, ""]

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.columns]

    @property
    def amounts(self) -> list[str]:
        return list(self.instance.continuous)

    @property
    def point(self) -> Point:
        variables = self.instance.meanings.items() if self.columns else ()
        return Point((name, self[each.series][each.period - 1]) for name, each in variables)

    def to_json(self) -> dict[str, Any]:
        """`plan` repeats the columns, since a variable may have the name of another field."""
        columns = {name: list(map(str, self[name])) for name in self.names}
        head = {"status": self.status, "objective": None if self.objective is None else str(self.objective)}
        fields = head | {"confirmed": self.confirmed, "float_bound": self.float_bound, "plan": columns}
        return fields | columns | fields

    def __repr__(self) -> str:
        head = f"{self.model.title} over {self.instance.T:,} period{'s' * (self.instance.T != 1)}"
        if self.objective is None:
            return f"{head} is infeasible"
        if self.confirmed:
            return f"{head}: the optimum is {readable(self.objective)}"
        bound = (
            "" if self.float_bound is None else f"; HiGHS's bound on the optimum is the float {self.float_bound:.12g}"
        )
        return f"{head}: a plan has exactly {readable(self.objective)}. That none is better is not confirmed{bound}"
