"""The results that a proof may take from textbooks. No solver checks them, so each proof names those that it uses."""

from collections.abc import Iterable

from polywh.errors import unknown

FACTS = {
    "vertex-by-tight-rows": "A point of a polyhedron is a vertex just if no direction keeps all its tight rows tight.",
    "slices-are-faces": (
        "Fixing a variable at one of its bounds gives a face, and a point of a face is a vertex of the face just if it "
        "is one of the polytope."
    ),
    "hull-of-vertices": "A polytope is the convex hull of its vertices.",
    "flow-decomposition": (
        "A unit flow from source to sink in an acyclic network is a convex combination of paths from source to sink."
    ),
    "between-affine-bounds": (
        "Add to a polytope a variable u with l ≤ u ≤ h, where l and h are affine and l ≤ h at every vertex. Then each "
        "vertex of the result lies over a vertex, with u = l or u = h."
    ),
    "exact-penalty": (
        "If f and g are linear on a polytope and M is large enough, then M·f + g is largest just where g is largest "
        "among the points that maximise f."
    ),
    "convex-maximum-at-vertex": "A convex function on a polytope has its maximum at a vertex.",
}
OF_VERTICES = ("vertex-by-tight-rows", "slices-are-faces")
"""What `Period.is_vertex` rests on."""


def known_facts(names: str | Iterable[str]) -> tuple[str, ...]:
    """Each name once, in the order of `FACTS`."""
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in FACTS:
            raise unknown("fact", name, FACTS)
    return tuple(name for name in FACTS if name in listed)


def on_trust(names: Iterable[str]) -> list[str]:
    """Lines that state the facts; none if there are none."""
    lines = [f"  {name}: {FACTS[name]}" for name in names]
    return ["Taken on trust:", *lines] if lines else []
