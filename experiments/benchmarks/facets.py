"""Complete facet lists, single inequalities and separation. The peers get P1 without the stock variables."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import polywh as pw
from experiments.benchmarks.cones import normaliz_rays, ppl_rays, timed_rays
from experiments.benchmarks.timing import Timed, beside, digest, growing, measure, timed
from experiments.samples import sample


def our_facets(name: str, T: int, repeats: int = 3) -> Timed:
    pw.hull(sample("equal", 5), "P1")
    seconds, hull = timed(lambda: pw.hull(sample(name, T), "P1"), repeats)
    return seconds, digest(row for row in hull.rows if isinstance(row, pw.Inequality))


def _names(letters: str, T: int) -> list[str]:
    return [f"{letter}{t}" for letter in letters for t in range(1, T + 1)]


def normaliz_facets(name: str, T: int) -> Timed:
    """From the plain list of vertices."""
    points = pw.vertices(sample(name, T), "P1").project(_names("xywz", T))
    seconds, rays = timed_rays(normaliz_rays, [(1, *map(int, row)) for row in points.rows])
    return seconds, digest(pw.Inequality.from_vector(points.variables, ray) for ray in rays)


def shortcut_facets(name: str, T: int, engine: str) -> Timed:
    """One point for each critical point, sorted by (z1, w1, z2, ...) and then by (y1, x1, y2, ...), and the axes."""
    flows, flags = _names("xy", T), _names("wz", T)
    order = [f"{letter}{t}" for letters in ("zw", "yx") for t in range(1, T + 1) for letter in letters]
    critical = [dict(zip(flows, map(int, row))) for row in pw.vertices(sample(name, T), "P0").rows]
    points = [point | {flag: int(point[flow] > 0) for flag, flow in zip(flags, flows)} for point in critical]
    points.sort(key=lambda point: [point[each] for each in order])
    axes = [(0, *(int(each == flag) for each in flows + flags)) for flag in flags]
    finder = ppl_rays if engine == "PPL" else partial(normaliz_rays, keep_order=True)
    seconds, rays = timed_rays(finder, axes + [(1, *point.values()) for point in points])

    def meets_the_box(row: pw.Inequality) -> bool:
        tight = [point for point in points if row.slack(point) == 0]
        return all(any(not point[flag] for point in tight) for flag in flags)

    rows = filter(meets_the_box, (pw.Inequality.from_vector(flows + flags, ray) for ray in rays))
    return seconds, digest([*rows, *(pw.variable(flag) <= 1 for flag in flags)])


def examined(T: int) -> Timed:
    seconds, result = timed(lambda: pw.examine(sample("steady", T), "y1 <= 2*z1"), 3)
    return seconds, f"face of dimension {result.face_dimension}"


def separated(T: int, inside: bool) -> Timed:
    instance = sample("steady", T)
    corners = pw.random_vertices(instance, "IP1", 3)
    point = {name: sum(corner[name] for corner in corners) / 3 for name in corners[0]}
    if not inside:  # the least indicators that the relaxation allows
        point |= {
            f"{flag}{t}": point[f"{flow}{t}"] / rate
            for flag, flow, rate in (("w", "x", 3), ("z", "y", 5))
            for t in range(1, T + 1)
        }
    seconds, result = timed(lambda: pw.separate(instance, point), 3)
    return seconds, f"{len(result.combination)} vertices" if result.inside else "a facet" if result.facet else "a cut"


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    plain_list = measure(normaliz_facets, "equal", 5)
    yield beside("facets of P1, equal, T=5", measure(our_facets, "equal", 5), "Normaliz, all vertices", plain_list)
    for name in ("varying", "steady"):
        ours = measure(our_facets, name, 4)
        for engine in ("PPL", "Normaliz"):
            peer = measure(shortcut_facets, name, 4, engine)
            yield beside(f"facets of P1, {name}, T=4", ours, f"{engine}, shortcut", peer)


def growth(prices: list[Fraction]) -> Iterator[list[object]]:
    yield growing("`inequality`, steady: T=5, T=50", examined, (5,), (50,))
    yield growing("`separate`, outside, steady: T=5, T=50", separated, (5, False), (50, False))
    yield growing("`separate`, inside, steady: T=5, T=50", separated, (5, True), (50, True))
    yield growing("facets of P1, equal: T=5, T=7", our_facets, ("equal", 5), ("equal", 7, 1))
