"""What the checker of any kind of certificate works with.

A checker yields a sentence for each thing that it has confirmed. It raises `InvalidError` at a fault, and
`UndecidedError` if it cannot settle what the certificate asserts.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from polywh.claims.claim import Claim
from polywh.errors import located
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, variable_names
from polywh.polyhedra.points import Point
from polywh.rows.linear import Inequality

Data = Mapping[str, Any]
Checker = Callable[[Data, Sequence[Claim]], Iterator[str]]


class InvalidError(Exception):
    """The certificate asserts something false, or its evidence does not show what it asserts."""


class Caveat(str):
    """Yielded when the assertion is confirmed, but by less than evidence. The headline mentions it."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise InvalidError(failure)


def flag_in(data: Data, key: str) -> bool:
    require(isinstance(data[key], bool), f"`{key}` must be true or false")
    return data[key]


def instance_in(data: Data) -> Instance:
    with located("instance"):
        return Instance(**data["instance"])


def problem_in(data: Data) -> tuple[Instance, Model]:
    with located("model"):
        model = as_model(data["model"])
    return instance_in(data), model


def row_in(entry: Data, instance: Instance, model: Model) -> Inequality:
    with located("inequality"):
        row = Inequality.from_json(entry)
    require(set(row.coefficients) <= set(variable_names(instance, model)), f"{row} has a variable that {model} lacks")
    return row


def point_in(entry: Data, variables: Sequence[str]) -> Point:
    with located("point"):
        point = Point(dict(entry.items()))
    require(point.keys() == set(variables), f"the point {point} has the wrong variables")
    return point


def feasible_points(instance: Instance, model: Model, listed: Sequence[Data]) -> list[Point]:
    """The points, each checked against rows that are rebuilt from the instance."""
    problem = formulation(instance, model)
    points = [point_in(entry, problem.variables) for entry in listed]
    for point in points:
        if violated := problem.violation(point.exact):
            raise InvalidError(f"the point {point} violates {violated}")
    return points
