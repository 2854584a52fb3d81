"""What the flat and the solid projection share: the facets that cut the relaxation, and their labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from polywh.exact import Vector
from polywh.plots.lettering import formula
from polywh.plots.placing import Placer
from polywh.plots.scene import XY, Scene, Style
from polywh.polyhedra.points import PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Inequality

MAX_INLINE = 4
CORNER = Style("blue", marker="o", fill="blue", size=3)
CUT_OFF_VERTEX = Style("red", 1.0, marker="s", fill="white", size=4.5)


def face_of(polytope: Polyhedron, row: Inequality) -> list[Vector]:
    return list(polytope.vertices.where(lambda point: not row.slack(point)).rows)


def half_spaces(polytope: Polyhedron) -> list[Inequality]:
    return [half for row in (*polytope.equations, *polytope.facets) for half in row.halves()]


@dataclass(frozen=True)
class Shadows:
    """The projections of a hull, which is called `name`, and of its relaxation. Unbounded ones end at the `window`."""

    hull: Polyhedron
    relaxed: Polyhedron
    name: str
    window: Sequence[Inequality] = ()

    def _vertices(self, polytope: Polyhedron) -> PointSet:
        return polytope.vertices.where(lambda point: all(row.slack(point) for row in self.window))

    @property
    def corners(self) -> list[Vector]:
        return list(self._vertices(self.hull).rows)

    @cached_property
    def cut_off(self) -> list[Vector]:
        """The relaxation's vertices outside the hull."""
        return list(self._vertices(self.relaxed).where(lambda point: point not in self.hull).rows)

    @cached_property
    def cuts(self) -> dict[Inequality, list[Vector]]:
        """The hull's rows that the relaxation violates, each with the vertices of its face."""
        rows = (row for row in half_spaces(self.hull) if self.relaxed.violator(row) is not None)
        return {row: face_of(self.hull, row) for row in rows}


def in_cycle(points: Sequence[Sequence[Any]]) -> Any:
    """The corners of a plane convex polygon, in order around it."""
    corners = np.array(points, float)
    centred = corners - corners.mean(axis=0)
    centred /= np.where(np.ptp(corners, axis=0), np.ptp(corners, axis=0), 1)
    flat = centred if corners.shape[1] == 2 else centred @ np.linalg.svd(centred)[2][:2].T
    cycle = np.argsort(np.arctan2(flat[:, 1], flat[:, 0]))
    cycle = np.roll(cycle, -int(np.argmin(cycle)))  # the same start and direction on every machine
    return corners[cycle if cycle[1 % len(cycle)] <= cycle[-1] else np.roll(cycle[::-1], 1)]


def _targets(corners: Sequence[XY]) -> list[XY]:
    """The middle of a face, and other points well inside it."""
    middle = np.mean(corners, axis=0)
    return [tuple(middle + 0.4 * (corner - middle)) for corner in (middle, *np.array(corners[:4]))]


def label_cuts(scene: Scene, faces: Mapping[Inequality, Sequence[XY]]) -> list[str]:
    """Point at each face, given in inches, with its inequality or else a number. Returns the notes that are needed.

    A face without corners cannot be seen.
    """
    placer, numbered, unmarked = Placer(scene), list[str](), []
    for row, corners in faces.items():
        text, number = formula(row.latex()), f"({len(numbered) + 1})"
        if corners and len(faces) <= MAX_INLINE and placer.point_at(_targets(corners), text):
            continue
        if corners and placer.point_at(_targets(corners), number):
            numbered.append(f"{number}\u00a0{text}")
        else:
            unmarked.append(text)
    lists = [", ".join(numbered), "Also cutting, but not marked: " * bool(unmarked) + ", ".join(unmarked)]
    return [f"{each}." for each in lists if each]
