"""Branch and cut with and without polywh's cuts, on stores that share a connection."""

import math
import multiprocessing
import random
import statistics
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import polywh as pw
from experiments import highs
from experiments.benchmarks.timing import Timed, growing, timed
from experiments.samples import sample

SIZES = ((5, 48), (5, 168), (10, 96), (20, 48))
"""Stores, and hours."""
SEEDS = range(3)
CONNECTION = Fraction(4, 5)
"""The share of the stores' summed rates that it carries in an hour, each way."""
GAP, SECONDS = 0.005, 20
"""A run ends at this relative gap, or after this long."""


def stores(prices: Sequence[Fraction], count: int, T: int, seed: int) -> list[pw.Instance]:
    """The seed draws the hours and the sizes. A trade's fixed cost is of the order of a price swing on a full trade."""
    rng = random.Random(f"{count} {T} {seed}")
    hours = prices[(first := rng.randrange(len(prices) - T + 1)) : first + T]
    swing, found = statistics.pstdev(map(float, hours)), []
    for _ in range(count):
        Ux, Uy = rng.randint(3, 9), rng.randint(3, 9)
        Us, cost = rng.randint(2 * max(Ux, Uy), 4 * max(Ux, Uy)), Fraction(round(swing * rng.uniform(200, 400)), 100)
        found.append(pw.Instance(Us=Us, Ux=Ux, Uy=Uy, price=hours, buy_fixed_cost=cost, sell_fixed_cost=cost))
    return found


def coupled(fleet: Sequence[pw.Instance]) -> pw.Formulation:
    """Store i's variables end in _i."""
    rows: list[Any] = []
    objective: dict[str, Any] = {}
    binaries, variables, hours = list[str](), list[str](), range(1, fleet[0].T + 1)
    for i, store in enumerate(fleet):
        own, rename = pw.formulation(store, "IP2"), f"{{}}_{i}".format
        for row in own.rows.values():
            if len(row.coefficients) > 1 or row.rhs:
                rows.append(type(row)({rename(name): value for name, value in row.coefficients.items()}, row.rhs))
        rows += [pw.Inequality({f"w{t}_{i}": 1, f"z{t}_{i}": 1}, 1) for t in hours]  # complementarity
        objective |= {rename(name): value for name, value in own.objective.items()}
        binaries += map(rename, own.binaries)
        variables += map(rename, own.variables)
    for flow, rates in (("x", (store.Ux[0] for store in fleet)), ("y", (store.Uy[0] for store in fleet))):
        limit = round(sum(rates) * CONNECTION)
        rows += [pw.Inequality({f"{flow}{t}_{i}": 1 for i in range(len(fleet))}, limit) for t in hours]
    labelled = {f"row{number}": row for number, row in enumerate(rows)}
    return pw.Formulation(tuple(variables), labelled, tuple(binaries), objective=objective)


class Run(NamedTuple):
    """`seconds` is CPU time, and includes all that the cuts cost."""

    root: float
    bound: float
    best: float
    nodes: int
    seconds: float

    @property
    def is_solved(self) -> bool:
        return self.bound - self.best <= 1.001 * GAP * abs(self.best)


def _separators(fleet: Sequence[pw.Instance]) -> list[Any]:
    return [pw.separator(store, "IP2", names=f"{{}}_{i}".format, effort=1) for i, store in enumerate(fleet)]


def by_highs(fleet: Sequence[pw.Instance], with_cuts: bool) -> Run:
    solver, roots = highs.loaded(coupled(fleet)), [math.inf]

    def note_the_root(event: Any) -> None:
        if not event.data_out.mip_node_count:
            roots.append(event.data_out.mip_dual_bound)

    solver.cbMipInterrupt += note_the_root
    started = time.process_time()
    if with_cuts:
        pw.add_to_highs(solver, _separators(fleet))
    solver.setOptionValue("mip_rel_gap", GAP)
    solver.setOptionValue("time_limit", max(SECONDS - (time.process_time() - started), 1.0))
    solver.run()
    seconds, found = time.process_time() - started, solver.getInfo()
    root = min(roots) if found.mip_node_count > 1 else found.mip_dual_bound
    return Run(root, found.mip_dual_bound, max(found.objective_function_value, 0), found.mip_node_count, seconds)


def by_scip(fleet: Sequence[pw.Instance], with_cuts: bool) -> Run:
    from pyscipopt import Model, quicksum

    problem, solver = coupled(fleet), Model()
    solver.hideOutput()
    kinds = dict.fromkeys(problem.variables, "C") | dict.fromkeys(problem.binaries, "B")
    columns = {
        name: solver.addVar(name, kind, obj=float(problem.objective.get(name, 0))) for name, kind in kinds.items()
    }
    for row in problem.rows.values():
        left = quicksum(float(value) * columns[name] for name, value in row.coefficients.items())
        solver.addCons(left == float(row.rhs) if isinstance(row, pw.Equation) else left <= float(row.rhs))
    solver.setMaximize()
    solver.setParams({"limits/gap": GAP, "limits/time": SECONDS, "timing/clocktype": 1})
    started = time.process_time()
    if with_cuts:
        pw.add_to_scip(solver, _separators(fleet))
    solver.optimize()
    seconds, bound, nodes = time.process_time() - started, solver.getDualbound(), solver.getNTotalNodes()
    root = solver.getDualboundRoot()
    return Run(bound if solver.isInfinity(abs(root)) else root, bound, max(solver.getPrimalbound(), 0), nodes, seconds)


SOLVERS = {"SCIP": by_scip, "HiGHS": by_highs}


def _load_kernels() -> None:
    """Compiling them, or reading them from numba's cache, happens once in a process and is not timed."""
    store = pw.Instance(Us=10, Ux=4, Uy=7, price=[4, 11, 3, 15], buy_fixed_cost=12, sell_fixed_cost=17)
    pw.add_to_highs(highs.loaded(coupled([store])), _separators([store]))


def _mean(values: Sequence[float]) -> float:
    return statistics.geometric_mean(max(value, 1e-3) for value in values)


def _cells(runs: Sequence[Run], best: Sequence[float]) -> list[str]:
    root = statistics.mean((run.root - value) / value for run, value in zip(runs, best))
    last = statistics.mean(run.bound / run.best - 1 if run.best else math.inf for run in runs)
    nodes, seconds = _mean([max(run.nodes, 1) for run in runs]), _mean([run.seconds for run in runs])
    return [f"{root:.2%}", f"{nodes:,.0f}", f"{seconds:.1f} s", f"{sum(run.is_solved for run in runs)}", f"{last:.2%}"]


def branching(prices: list[Fraction]) -> Iterator[list[object]]:
    """Each cell is without the cuts → with them. The last rows have the runs that take over ten seconds without."""
    fleets = {(size, seed): stores(prices, *size, seed) for size, seed in product(SIZES, SEEDS)}
    _load_kernels()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _load_kernels) as pool:
        cases = product(fleets, SOLVERS, (False, True))
        jobs = {(key, name, cuts): pool.submit(SOLVERS[name], fleets[key], cuts) for key, name, cuts in cases}
    runs = {case: job.result() for case, job in jobs.items()}
    best = {key: max(run.best for case, run in runs.items() if case[0] == key) for key in fleets}
    for case, run in runs.items():
        if run.bound < best[case[0]] * (1 - 1e-6):
            raise SystemExit(f"{case}: the bound {run.bound} is below a plan with {best[case[0]]}")

    def row(label: str, name: str, keys: Sequence[Any]) -> list[object]:
        sides = [[runs[key, name, cuts] for key in keys] for cuts in (False, True)]
        cells = zip(*(_cells(side, [best[key] for key in keys]) for side in sides))
        share = _mean([run.seconds for run in sides[1]]) / _mean([run.seconds for run in sides[0]])
        return [label, name, len(keys), *map(" → ".join, cells), f"{share:.2f}"]

    for size, name in product(SIZES, SOLVERS):
        yield row(f"{size[0]} stores, {size[1]} h", name, [(size, seed) for seed in SEEDS])
    for name in SOLVERS:
        if hard := [key for key in fleets if runs[key, name, False].seconds > 10]:
            yield row("all over 10 s", name, hard)


def listed(with_names: bool) -> Timed:
    pw.find_facets(sample("varying", 3), "P2")
    if not with_names:
        return timed(lambda: f"{len(pw.hull(sample('steady', 4), 'P2').rows):,} rows", 3)
    seconds, facets = timed(lambda: pw.find_facets(sample("steady", 4), "P2"), 3)
    return seconds, f"{len(facets.where(['unexplained'])):,} of {len(facets):,} unexplained"


def one_store(by_cuts: bool) -> Timed:
    """Four objectives at T = 48: the time of HiGHS for the MILPs, or of the separator in at most 40 rounds."""
    _load_kernels()
    seconds = gap = closed = 0.0
    for seed in range(4):
        rng = random.Random(seed)
        ranges = {"price": (1, 20), "buy_fixed_cost": (10, 40), "sell_fixed_cost": (10, 40)}
        costs = {key: [rng.randint(*ends) for _ in range(48)] for key, ends in ranges.items()}
        store = pw.Instance(s0=3, Us=10, Ux=4, Uy=7, **costs)
        solver = highs.loaded(problem := pw.formulation(store, "IP1"))
        solver.setOptionValue("solve_relaxation", by_cuts)
        spent, first = timed(partial(highs.optimum, solver))
        if by_cuts:
            spent, separate = timed(partial(pw.separator, store, "IP1"))
            for _ in range(40):
                more, cuts = timed(partial(separate, dict(zip(problem.variables, solver.getSolution().col_value))))
                spent += more
                if not cuts:
                    break
                for cut in cuts:
                    highs.add_row(solver, problem.variables, cut)
                highs.optimum(solver)
            gap += first - float(pw.solve(store, "IP1").objective or 0)
            closed += first - solver.getObjectiveValue()
        seconds += spent
    return seconds, f"{closed / gap:.1%} of the gap closed" if by_cuts else "solved"


def growth(prices: list[Fraction]) -> Iterator[list[object]]:
    yield growing("steady P2, T=4: `hull`, `find_facets`", listed, (False,), (True,))
    yield growing("four stores at T=48: HiGHS for the MILPs, `separator`", one_store, (False,), (True,))
