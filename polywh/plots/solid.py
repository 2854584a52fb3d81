"""A projection to three variables, seen in parallel from one side. The hull is opaque, and the part cut off is glass.

Faces and edges are found exactly. Floats choose the view and what it hides, with each variable scaled to [0, 1].
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, groupby, product
from typing import Any

import numpy as np

from polywh.errors import InputError
from polywh.exact import Rational, Vector, dot, magnitude, ratio
from polywh.plots.layout import Drawing, canvas
from polywh.plots.lettering import symbol
from polywh.plots.placing import Placer
from polywh.plots.render import area_options, legend_above, line_options
from polywh.plots.scene import XY, Scene, Style, value_axis
from polywh.plots.shadows import CORNER, CUT_OFF_VERTEX, Shadows, face_of, half_spaces, in_cycle, label_cuts
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.polyhedron import Polyhedron

MARGIN, STANDOFF = 0.5, 0.09  # inches: around the box for ticks and labels, and between it and an axis
_HULL, _FACET = Style("blue", 0.9, fill="paleblue"), Style("blue", 0.9, fill="orange")
_GLASS, _BOX = Style("brown", 0.7, fill="cream"), Style("silver", 0.4)
_HIDDEN = Style("blue", 0.5, dashed=True)
_TOLERANCE = 1e-7

Edge = tuple[Vector, Vector]


def _rows(polytope: Polyhedron) -> list[IntRow]:
    return [row.vector(polytope.variables) for row in half_spaces(polytope)]


def _edges(polytope: Polyhedron) -> list[Edge]:
    """Two vertices make an edge if no third lies on all the facets that they share."""
    rows = _rows(polytope)
    tight = {vertex: {row for row in rows if not dot(row, (1, *vertex))} for vertex in polytope.vertices.rows}
    return [(a, b) for a, b in combinations(tight, 2) if sum(tight[a] & tight[b] <= c for c in tight.values()) == 2]


def _parts_outside(edge: Edge, rows: list[IntRow]) -> list[Edge]:
    """What is left of an edge without the polytope of the rows."""
    enters: Rational = 0
    leaves: Rational = 1
    for row in rows:
        first, last = (dot(row, (1, *end)) for end in edge)
        if first < 0 and last < 0:
            return [edge]
        if first < 0:
            enters = max(enters, ratio(first, first - last))
        if last < 0:
            leaves = min(leaves, ratio(first, first - last))

    def along(share: Rational) -> Vector:
        return tuple(a + share * (b - a) for a, b in zip(*edge))

    parts = [(edge[0], along(enters)), (along(leaves), edge[1])] if enters <= leaves else [edge]
    return [(start, end) for start, end in parts if start != end]


class _Solid:
    """The shadows in the unit cube."""

    def __init__(self, shadows: Shadows) -> None:
        self.shadows, corners = shadows, list(zip(*shadows.relaxed.vertices.rows))
        self.lows = [min(column) for column in corners]
        self.spans = [max(column) - min(column) or 1 for column in corners]
        self.rows = _rows(shadows.hull)
        self.planes = {half: self._plane(row) for half, row in zip(half_spaces(shadows.hull), self.rows)}
        self.faces = {half: in_cycle(self.scaled(face_of(shadows.hull, half))) for half in self.planes}
        self.edges = [self.scaled(edge) for edge in _edges(shadows.hull)]
        outside = (part for edge in _edges(shadows.relaxed) for part in _parts_outside(edge, self.rows))
        self.glass_edges = [self.scaled(part) for part in outside]

    def scaled(self, points: Sequence[Sequence[Any]]) -> Any:
        shares = [[(value - low) / span for value, low, span in zip(p, self.lows, self.spans)] for p in points]
        return np.array(shares, float).reshape(-1, 3)

    def _plane(self, row: IntRow) -> Any:
        """(b, a) with a of length 1, for b + a·p ≥ 0 in the cube."""
        exact = [dot(row, (1, *self.lows)), *(a * span for a, span in zip(row[1:], self.spans))]
        largest = max(map(magnitude, exact[1:]))
        plane: Any = np.array([ratio(value, largest) for value in exact], float)
        return plane / np.linalg.norm(plane[1:])

    def hides(self, points: Any, eye: Any) -> Any:
        """For each point, whether the ray from it to the eye passes through the inside of the hull."""
        enters, leaves = np.zeros(len(points)), np.full(len(points), np.inf)
        for plane in self.planes.values():
            depth, rate = plane[0] + points @ plane[1:] - _TOLERANCE, plane[1:] @ eye or 1e-12
            enters, leaves = (
                (np.maximum(enters, -depth / rate), leaves) if rate > 0 else (enters, np.minimum(leaves, -depth / rate))
            )
        return enters < leaves


def _camera(azimuth: float, elevation: float) -> Any:
    """Unit vectors: to the right, upwards, and towards the eye."""
    turn, tilt = math.radians(azimuth), math.radians(elevation)
    eye = np.array([math.cos(turn) * math.cos(tilt), math.sin(turn) * math.cos(tilt), math.sin(tilt)])
    right = np.array([-math.sin(turn), math.cos(turn), 0])
    return np.array([right, np.cross(eye, right), eye])


def _clearance(points: Any, edges: Any) -> float:
    """The least distance on paper from a point to an edge on which it does not lie in space."""

    def distances(dimensions: int) -> Any:
        start, way = edges[:, 0, :dimensions], (edges[:, 1] - edges[:, 0])[:, :dimensions]
        offsets = points[:, None, :dimensions] - start
        shares = np.clip((offsets * way).sum(axis=2) / ((way * way).sum(axis=1) + 1e-18), 0, 1)
        return np.linalg.norm(offsets - shares[:, :, None] * way, axis=2)

    in_space = distances(3)
    return float((distances(2) / np.clip(in_space, 1e-9, 0.5))[in_space > 1e-6].min(initial=1))


def _best_view(body: _Solid) -> tuple[int, int]:
    """One that faces the cutting facets, but from aside so that the glass has depth, and that keeps lines apart."""
    edges = np.array(body.edges + body.glass_edges).reshape(-1, 2, 3)
    points = np.unique(edges.reshape(-1, 3).round(9), axis=0)

    def merit(view: tuple[int, int]) -> float:
        camera = _camera(*view)
        facing = [-body.planes[row][1:] @ camera[2] for row in body.shadows.cuts]
        seen = np.mean([min(cosine / 0.4, 1, 1.6 - cosine) if cosine > 0 else -1 for cosine in facing or [0]])
        apart = min(_clearance(points @ camera.T, edges @ camera.T), 0.3)
        return round(seen + 2.5 * apart - 0.35 * (view[1] < 0) - abs(abs(view[1]) - 20) / 200, 6)

    return max(product((turn for turn in range(0, 360, 5) if 20 <= turn % 90 <= 70), (12, 20, 30, -12, -20)), key=merit)


def _outline(points: Any) -> Any:
    """The convex hull of points on paper."""
    whole = np.rint(points * 10**4).astype(int).tolist()
    return in_cycle(Polyhedron.from_points("ab", whole).vertices.rows) / 10**4


def _stretches(body: _Solid, edge: Any, eye: Any) -> Iterator[tuple[bool, Any]]:
    """The parts of an edge, each with whether it is hidden."""
    stops = np.linspace(edge[0], edge[1], 101)
    hidden = body.hides((stops[1:] + stops[:-1]) / 2, eye)
    for is_hidden, steps in groupby(range(len(hidden)), hidden.__getitem__):
        run = list(steps)
        yield is_hidden, stops[[run[0], run[-1] + 1]]


def _draw_body(scene: Scene, body: _Solid, paper: Any, eye: Any) -> None:
    shadows = body.shadows
    if shadows.cut_off:
        scene.add(_GLASS._replace(colour=None), _outline(paper(body.scaled(shadows.relaxed.vertices.rows))))
    scene.legend = {shadows.name: _HULL} | (
        {"cutting facet": _FACET, "cut off from the LP relaxation": _GLASS} if shadows.cuts else {}
    )
    for row, face in body.faces.items():
        if body.planes[row][1:] @ eye < 0:
            scene.add((_FACET if row in shadows.cuts else _HULL)._replace(colour=None), paper(face))
    for style, edges in ((_GLASS, body.glass_edges), (_HULL, body.edges)):
        for is_hidden, ends in (stretch for edge in edges for stretch in _stretches(body, edge, eye)):
            line = _HIDDEN._replace(colour=style.colour) if is_hidden else style._replace(fill=None)
            scene.add(line, paper(ends), "hidden edge" if line == _HIDDEN else None)
    for face in (body.faces[row] for row in shadows.cuts if len(body.faces[row]) == 2):  # of a flat hull
        scene.add(Style(_FACET.fill, 2.5), paper(face))
    corners = body.scaled(shadows.corners)
    scene.add(CORNER, paper(corners[~body.hides(corners, eye)]))
    scene.add(CUT_OFF_VERTEX, paper(body.scaled(shadows.cut_off)), "vertex cut off")


def _axis_edges(paper: Any) -> list[Any]:
    """For each variable, an edge on the cube's outline: the lowest for the first two, the leftmost for the third."""
    found = []
    for k in range(3):
        edges = [np.array([np.insert(rest, k, end) for end in (0, 1)], float) for rest in product((0, 1), repeat=2)]
        middles = [round(paper(edge).mean(axis=0)[int(k < 2)], 6) for edge in edges]
        found.append(edges[middles.index(min(middles))])
    return found


def _draw_axes(scene: Scene, body: _Solid, paper: Any) -> None:
    """Ticks point away from the box; one without room for its text has none."""
    wanted: list[tuple[Any, str, float, Sequence[float]]] = []
    for k, edge in enumerate(_axis_edges(paper)):
        (start, end), low, span = paper(edge), body.lows[k], body.spans[k]
        outwards = np.array([end[1] - start[1], start[0] - end[0]]) / (np.linalg.norm(end - start) or 1)
        outwards *= 1 if outwards @ (start + end) > 0 else -1
        start, end = start + STANDOFF * outwards, end + STANDOFF * outwards
        scene.add(Style(width=0.6), [start, end])
        angle = math.atan2(*outwards[::-1])
        wanted.append(((start + end) / 2, symbol(body.shadows.hull.variables[k]), angle, (0.25, 0.3, 0.2, 0.15, 0.1)))
        for tick, text in value_axis(low, low + span, "", margin=0, most=5).ticks:
            if not -1e-6 <= (share := (Fraction(tick) - low) / span) <= 1 + 1e-6:  # a span that floats cannot resolve
                continue
            foot = start + float(share) * (end - start)
            scene.add(Style(width=0.6), [foot, foot + 0.035 * outwards])
            wanted.append((foot, text, angle, (0.04, 0.06)))
    placer = Placer(scene)
    for at, text, angle, distances in wanted:
        placer.beside(scene.inches(at), text, (angle, angle + 0.6, angle - 0.6), distances)


def _checked(view: Sequence[float]) -> tuple[float, float]:
    try:
        azimuth, elevation = map(float, view)
    except (TypeError, ValueError):
        azimuth = elevation = math.nan
    if not (math.isfinite(azimuth) and abs(elevation) <= 80):
        raise InputError(f"a view is an azimuth and an elevation from -80 to 80, in degrees, not {view!r}")
    return azimuth, elevation


def solid(shadows: Shadows, width: float, view: Sequence[float] | None) -> Drawing:
    body = _Solid(shadows)
    camera = _camera(*(_best_view(body) if view is None else _checked(view)))
    cube = np.array(list(product((0, 1), repeat=3)))
    extent = np.ptp(cube @ camera[:2].T, axis=0)
    scale = (min(width, 5) - 1.8 * MARGIN) / extent[0] * np.array([1, 0.9])

    def paper(points: Any) -> Any:
        return (points - 0.5) @ camera[:2].T * scale + (0.12, 0.17)

    drawing, scene = canvas(width, extent[1] * scale[1] + MARGIN)
    nearest = max(cube.tolist(), key=lambda corner: corner @ camera[2])
    for ends in combinations(cube.tolist(), 2):
        if math.dist(*ends) == 1 and nearest not in ends:
            scene.add(_BOX, paper(np.array(ends)))
    _draw_body(scene, body, paper, camera[2])
    _draw_axes(scene, body, paper)
    faces: dict[Any, list[XY]] = {row: [] for row in shadows.cuts}
    for row in faces:
        if not body.hides(body.faces[row].mean(axis=0, keepdims=True), camera[2])[0]:
            faces[row] = list(map(scene.inches, paper(body.faces[row])))
    drawing.notes = label_cuts(scene, faces)
    return drawing


def draw_turnable(shadows: Shadows, ax: Any) -> None:
    """On a user's Axes3D, which can be turned but hides nothing."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    ax.computed_zorder = False
    legend = {"LP relaxation": Style("grey", 0.6, dashed=True), shadows.name: _HULL}
    for polytope, style in zip((shadows.relaxed, shadows.hull), legend.values()):
        polygons = [in_cycle(face_of(polytope, row)) for row in half_spaces(polytope)]
        shade = {"fc": area_options(style)["fc"] + "80" if style.fill else (0, 0, 0, 0)}
        ax.add_collection3d(Poly3DCollection(polygons, **area_options(style) | shade))
    if shadows.cut_off:
        ax.plot(*np.array(shadows.cut_off, float).T, **line_options(CUT_OFF_VERTEX))
        legend["vertex cut off"] = CUT_OFF_VERTEX
    for letter, name, column in zip("xyz", shadows.hull.variables, zip(*shadows.relaxed.vertices.rows)):
        scale = value_axis(min(column), max(column), symbol(name))
        ax.set(**{f"{letter}lim": (scale.low, scale.high), f"{letter}label": scale.label})
    legend_above(ax, legend, len(legend))
