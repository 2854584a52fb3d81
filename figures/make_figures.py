"""Regenerate every figure in this folder, or write them to the folder named on the command line."""

import random
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polywh as pw
from experiments.samples import battery, hourly_prices, sample

SMALL = sample("equal", 3).replace(price=[4, 9, 6], buy_fixed_cost=1)
VERTEX = {"x1": 4, "x2": 1, "x3": 5, "x4": 2, "y1": 0, "y2": 5, "y3": 3, "y4": 4, "s1": 7, "s2": 3, "s3": 5, "s4": 3}
NOT_CRITICAL = {"x1": 2, "x2": 3, "x3": 3, "y1": 2, "y2": 0, "y3": 3, "s1": 3, "s2": 6, "s3": 6}
LOTS = pw.read_model("lot-sizing")
MADE_UP = {"note": "The prices are made up."}
DAY = battery(hourly_prices(24)).replace(buy_fixed_cost=50, sell_fixed_cost=50)
YEAR = battery(hourly_prices(8760)).replace(buy_fixed_cost=50, sell_fixed_cost=50)


def random_objective(instance: pw.Instance, seed: int) -> pw.Instance:
    """Two prices from 1 to 20, and fixed costs up to 15."""
    rng = random.Random(seed)
    ranges = {"sell_price": (1, 20), "buy_price": (1, 20), "sell_fixed_cost": (0, 15), "buy_fixed_cost": (0, 15)}
    return instance.replace(**{key: [rng.randint(*span) for _ in range(instance.T)] for key, span in ranges.items()})


# name: kind, instance, model, options
FIGURES: dict[str, tuple[str, pw.Instance | pw.PeriodModel | None, str | None, dict[str, Any]]] = {
    "flow": ("flow", sample("varying", 3), "LP0", {}),
    "flow_symbolic": ("flow", None, "LP0", {"symbolic": True}),
    "split": ("split", sample("varying", 2), "LP0", {}),
    "split_symbolic": ("split", None, "LP0", {"symbolic": True}),
    "trajectory": ("trajectory", sample("varying", 4), "LP0", {"point": VERTEX}),
    "not_critical": ("trajectory", sample("varying", 3), "LP0", {"point": NOT_CRITICAL}),
    "levels": ("levels", pw.Instance(T=4, s0=13, Us=100, Ux=37, Uy=37), "LP0", {}),
    "g1": ("network", SMALL, "IP1", {}),
    "g2": ("network", SMALL, "IP2", {}),
    "projection": ("projection", sample("steady", 2), "IP1", {"variables": ["s2", "w2"]}),
    "projection_3d": ("projection", sample("steady", 2), "IP1", {"variables": ["x1", "y2", "z2"]}),
    "growth": ("growth", sample("steady", 8), "IP1", {}),
    "plan_day": ("plan", DAY, "IP2", MADE_UP),
    "plan_year": ("plan", YEAR, "IP2", MADE_UP),
    "region": ("region", sample("steady", 2), "IP1", {"row": "y2 <= (s0 + 2)*z2", "variables": ["s0", "Uy2"]}),
    "value": ("value", sample("steady", 3).replace(price=[4, 9, 6], buy_fixed_cost=5, sell_fixed_cost=8), "IP1", {}),
    "value_row": ("value", sample("steady", 2), "IP1", {"row": "y2 <= x1 + s0*z2"}),
    "gap": ("gap", random_objective(sample("steady", 24), seed=0), "IP2", MADE_UP),
    "model_plan": ("plan", LOTS.with_data(T=8), None, {}),
    "families_growth": ("growth", LOTS, None, {"discovery": True}),
    "family_blocks": ("blocks", LOTS, None, {"family": 1}),
}
WITHOUT_TIKZ = {"plan_year"}


def main(folder: Path, endings: Sequence[str] = ("svg", "pdf", "tex")) -> None:
    for name, (kind, instance, model, options) in FIGURES.items():
        for ending in endings:
            if ending != "tex" or name not in WITHOUT_TIKZ:
                pw.save_figure(kind, instance, folder / f"{name}.{ending}", model, **options)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
