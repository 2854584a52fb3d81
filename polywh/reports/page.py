"""The report: verdicts, and the vertices and facets of some instances. As one HTML page, or its tables in LaTeX."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from html import escape
from pathlib import Path

from polywh.claims.verdicts import Results
from polywh.errors import UndecidedError
from polywh.exact import size_text
from polywh.families.finding import Facets, find_facets
from polywh.formats.files import FilePath, write_text
from polywh.formats.instances import toml_text
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.reports.latex import tabular, verdict_table
from polywh.reports.markup import page, readable, reproduction, table
from polywh.reports.verdicts import verdict_sections
from polywh.theory.automaton import count_vertices

MAX_HULL_POINTS = 250
_SAMPLES = {
    "equal bounds": Instance(T=3, s0=1, Us=3),
    "time-independent bounds": Instance(T=3, s0=2, Us=7, Ux=3, Uy=5),
}
_COUNT_HEAD = ("instance", "polytope", "vertices", "facets", "unexplained")

Polytope = tuple[str, str, int | None, Facets | None]


def _polytopes(instances: Mapping[str, Instance]) -> Iterator[Polytope]:
    for name, instance in instances.items():
        for model in ("P0", "P1", "P2"):
            count = facets = None
            with suppress(UndecidedError):
                count = count_vertices(instance, model)
                facets = (
                    find_facets(instance, model) if len(Skeleton(instance, model).points) <= MAX_HULL_POINTS else None
                )
            yield name, model, count, facets


def _counts(polytopes: Iterable[Polytope]) -> Iterator[list[str]]:
    for name, model, count, facets in polytopes:
        sizes = [count, *((None, None) if facets is None else (len(facets), len(facets.where(["unexplained"]))))]
        yield [name, model, *("not computed" if size is None else size_text(size) for size in sizes)]


def _facets(instances: Mapping[str, Instance], polytopes: list[Polytope]) -> Iterator[str]:
    yield from ["<h2>Vertices and facets</h2>", table(_COUNT_HEAD, _counts(polytopes))]
    for name, instance in instances.items():
        yield f"<h3>{escape(name)}</h3><pre>{escape(toml_text(instance))}</pre>"
        groups = [(model, facets.by_family()) for own, model, _, facets in polytopes if own == name and facets]
        families = [
            [model, family, len(some), some[0].inequality] for model, group in groups for family, some in group.items()
        ]
        yield table(("polytope", "family", "facets", "example"), families) if families else ""


def _body(
    results: Results, instances: Mapping[str, Instance], polytopes: list[Polytope], seed: int, command: str
) -> Iterator[str]:
    yield from verdict_sections(results)
    yield from _facets(instances, polytopes)
    yield from reproduction(command, {"seed": seed})


def write_report(
    path: FilePath,
    results: Results,
    instances: Mapping[str, Instance] | None = None,
    seed: int = 0,
    command: str = "polywh report",
) -> None:
    """Write .html, or the verdict and count tables as .tex. Without instances, two samples show the facet families."""
    instances = {readable(str(name)): instance for name, instance in (instances or _SAMPLES).items()}
    polytopes = list(_polytopes(instances))
    if Path(path).suffix.lower() == ".tex":
        write_text(path, f"{verdict_table(results)}\n\n{tabular('llrrr', _COUNT_HEAD, _counts(polytopes))}\n")
    else:
        write_text(path, page("polywh report", _body(results, instances, polytopes, seed, command)) + "\n")
