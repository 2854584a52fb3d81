"""Listing and counting vertices."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import polywh as pw
from experiments.benchmarks.cones import normaliz_rays, timed_rays
from experiments.benchmarks.timing import Timed, beside, digest, growing, measure, timed
from experiments.samples import sample


def our_vertices(T: int) -> Timed:
    list(pw.iter_vertices(sample("varying", 2)))
    seconds, rows = timed(lambda: list(pw.iter_vertices(sample("varying", T))), 3)
    return seconds, digest(row[: 2 * T] for row in rows)


def our_array(T: int) -> Timed:
    pw.vertex_array(sample("varying", 2))
    seconds, (numerators, denominator) = timed(lambda: pw.vertex_array(sample("varying", T)), 9)
    assert denominator == 1
    return seconds, digest(map(tuple, numerators[:, : 2 * T].tolist()))


def normaliz_vertices(T: int) -> Timed:
    """In x and y: the balance equations are solved for the stock beforehand."""
    problem = pw.formulation(sample("varying", T))
    equations = [row for row in problem.rows.values() if isinstance(row, pw.Equation)]
    without_stock, flows = pw.Polyhedron(problem.variables, equations).canonical, problem.variables[: 2 * T]
    rows = [without_stock(row).vector(flows) for row in problem.rows.values() if isinstance(row, pw.Inequality)]
    seconds, rays = timed_rays(normaliz_rays, rows)
    return seconds, digest(ray[1:] for ray in rays)


def streamed(T: int) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "vertices.csv"
        pw.write_vertices(sample("varying", 2), "LP0", path)
        seconds, _ = timed(lambda: pw.write_vertices(sample("varying", T), "LP0", path))
        with path.open("rb") as file:
            return seconds, f"{sum(1 for _ in file) - 1:,} lines"


def counted(T: int) -> Timed:
    seconds, count = timed(lambda: pw.count_vertices(sample("varying", T)), 3)
    return seconds, f"{count.bit_length():,} bits"


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    normaliz = measure(normaliz_vertices, 8)
    yield beside("vertices of P0, varying, T=8, as an array", measure(our_array, 8), "Normaliz", normaliz)
    yield beside("vertices of P0, varying, T=8, as tuples", measure(our_vertices, 8), "Normaliz", normaliz)


def growth(prices: list[Fraction]) -> Iterator[list[object]]:
    yield growing("vertices to CSV, varying: T=8, T=10", streamed, (8,), (10,))
    yield growing("counting, varying: T=1,000, T=10,000", counted, (1_000,), (10_000,))
