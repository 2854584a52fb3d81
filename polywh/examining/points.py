"""Whether a point lies in a warehouse's polytope, or in the hull of a user's own model."""

from collections.abc import Mapping

from polywh.families.own_models import Own, own_facets
from polywh.hulls import separation
from polywh.hulls.membership import Membership
from polywh.hulls.own_models import separate_polyhedron
from polywh.model.instance import Instance
from polywh.model.models import Model


def separate(instance: Instance | Own, point: Mapping[str, object], model: str | Model = "IP1") -> Membership:
    """Exactly: a facet that the point violates, or the point as a convex combination of vertices.

    That works for an instance at any horizon, and for your own model as far as its facets can be listed.
    """
    if isinstance(instance, Instance):
        return separation.separate(instance, point, model)
    found = own_facets(instance)
    assert found.polyhedron is not None
    return separate_polyhedron(found.polyhedron, [facet.inequality for facet in found], point, found.title)
