"""The facets of a warehouse, each named by its structure."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from polywh.exact import magnitude
from polywh.families.catalogue import chosen_families, default_families
from polywh.families.catalogue.family import Family
from polywh.families.facets import FAMILIES, Facet, Facets
from polywh.families.naming import Namer
from polywh.families.own_models import Own, own_facets
from polywh.hulls.hull import Skeleton
from polywh.hulls.readable import Rewriter
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings, partner
from polywh.model.variables import Meanings
from polywh.polyhedra.algebra import independent
from polywh.rows.linear import Equation, Inequality, Row
from polywh.runtime.limits import tracked


def _simple_family(row: Inequality, stated: bool, variables: Meanings) -> str | None:
    """For rows on one variable and its indicator, or on one period's two flows."""
    used = [variables[name] for name in row.coefficients]
    tightened = "" if stated else "tightened-"
    if len(used) == 1:
        return f"{tightened}bound"
    if len(used) == 2 and used[1] == partner(used[0]):
        return f"{tightened}variable-bound"
    if stated:
        return "model-row"
    rising = {each.role for each in used if not each.is_indicator and row.coefficients[each.name] > 0}
    return "complementarity" if rising == {"purchase", "sale"} and len({each.period for each in used}) == 1 else None


def find_facets(instance: Instance | Own, model: str | Model = "IP1", families: Iterable[type[Family]] = ()) -> Facets:
    """All facets: exact, irredundant, in coprime integers and readable form, each with its family.

    Your own `families` are tried on the facets that polywh's do not explain.

    >>> [str(facet.inequality) for facet in find_facets(Instance(T=1, s0=1, Us=3)).where(["flow-cover"])]
    ['x1 <= y1 + 2*w1']
    """
    if not isinstance(instance, Instance):
        return own_facets(instance, families=families)
    skeleton = Skeleton(instance, model)
    kinds = [*default_families(instance, skeleton.model), *families]
    return _listed(skeleton, chosen_families(instance, skeleton.model, kinds))


def readable_rows(instance: Instance, model: str | Model) -> list[Row]:
    """The equations and facets of `find_facets`, without the search for their families."""
    found = _listed(Skeleton(instance, model), [])
    return [*found.equations, *(facet.inequality for facet in found)]


def _listed(skeleton: Skeleton, chosen: Sequence[Family]) -> Facets:
    instance, variables = skeleton.instance, meanings(skeleton.instance, skeleton.model)
    order = list(dict.fromkeys([*FAMILIES[:-1], *(family.name for family in chosen), FAMILIES[-1]]))
    if not skeleton.points:
        return Facets(skeleton.model.title, skeleton.variables, -1, [], [], skeleton, order, variables)
    first = skeleton.points[0]
    constant = {
        n: first[n]
        for n in skeleton.variables
        if n not in skeleton.axes and all(p[n] == first[n] for p in skeleton.points)
    }
    rewriter = Rewriter(instance, constant)
    namer = Namer(skeleton, rewriter, chosen)
    own = formulation(instance, replace(skeleton.model, problem="with every row")).rows.values()
    by_size = sorted((row for row in own if isinstance(row, Inequality)), key=lambda row: -len(row.coefficients))
    stated = {skeleton.canonical(row): rewriter.shifted(row, []) for row in by_size}
    place = {name: j for j, name in enumerate(skeleton.variables)}

    def named(row: Inequality) -> Facet:
        as_stated = stated.get(row)
        readable = rewriter.sparsest(row) if as_stated is None else as_stated
        family = _simple_family(readable, as_stated is not None, variables)
        if family in (None, "complementarity") and not (family and skeleton.model.complementary):
            family = namer.name(row) if chosen else None
        return Facet(readable, family or "unexplained", variables)

    def simplest_first(facet: Facet) -> tuple[object, ...]:
        terms = facet.inequality.coefficients
        return order.index(facet.family), len(terms), [place[n] for n in terms], sum(map(magnitude, terms.values()))

    facets = sorted(map(named, tracked(skeleton.facets, "naming facets")), key=simplest_first)
    equations = _equations(skeleton, rewriter)
    return Facets(
        skeleton.model.title, skeleton.variables, skeleton.dimension, equations, facets, skeleton, order, variables
    )


def _equations(skeleton: Skeleton, rewriter: Rewriter) -> list[Equation]:
    """A basis of the affine hull that starts with the balance equations."""
    fixed = [Equation({name: 1}, value) for name, value in rewriter.constant.items()]
    candidates = [*rewriter.balances, *fixed, *skeleton.equations]
    return [candidates[i].primitive() for i in independent(row.vector(skeleton.variables) for row in candidates)]
