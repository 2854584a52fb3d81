"""Draw the staircase that docs/cuts.md works by hand, here or in the folder named on the command line."""

import sys
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

CAPACITY, RATE, RISE = 10, 4, 2
BLUE, RED = "#0072b2", "#d55e00"


def phi(stock: int) -> int:
    return stock // RATE * RISE + max(stock % RATE - (RATE - RISE), 0)


def least_rise(amount: int) -> int:
    return min(phi(stock + amount) - phi(stock) for stock in range(CAPACITY - amount + 1))


def main(folder: Path) -> None:
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2, 1), sharey=True)
    stocks, amounts = range(CAPACITY + 1), range(RATE + 1)
    left.plot(stocks, list(map(phi, stocks)), color=BLUE)
    left.plot([4, 7, 7], [phi(4), phi(4), phi(7)], color=RED, linestyle="--")
    left.text(4, phi(4) - 0.2, "buying 3 from here\nraises φ by only 1", color=RED, va="top")
    left.set(xlabel="stock s", ylabel="φ(s)", xticks=stocks[::2], yticks=range(phi(CAPACITY) + 1))
    right.plot(amounts, list(map(least_rise, amounts)), color=BLUE)
    right.plot([3], [least_rise(3)], "o", color=RED)
    right.text(2.8, 1.2, "x − 2", color=BLUE, ha="right")
    right.set(xlabel="purchase x", ylabel="least rise of φ", xticks=amounts)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelleft=True)
    with matplotlib.rc_context({"svg.hashsalt": "polywh"}):  # the same file each time
        figure.savefig(folder / "staircase.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
