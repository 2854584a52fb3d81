"""Models with families that describe their hulls."""

from polywh import Instance
from polywh.model.period_model import PeriodModel
from polywh.model.warehouse_rows import as_period_model

LOTS = PeriodModel(
    continuous=["make", "stock"],
    binary=["setup"],
    parameters=["d"],
    start={"stock": 0},
    rows=["stock[t] = stock[t-1] + make[t] - d[t]", "make[t] <= sum(d[u] for u in t..T)*setup[t]", "stock[T] = 0"],
    data={"d": [4, 9, 2, 7, 5]},
)
MACHINE = PeriodModel(
    binary=["on"],
    constants=["up", "down"],
    start={"on": 0},
    rows=[
        "on[k] >= on[t] - on[t-1] for k in 2..T, t in max(1, k-up+1)..k-1",
        "1 - on[k] >= on[t-1] - on[t] for k in 2..T, t in max(1, k-down+1)..k-1",
    ],
    data={"up": 3, "down": 3},
)
STARTS = MACHINE.replace(
    binary=["on", "v"],
    rows=[*(row.text for row in MACHINE.rows), "on[t] - on[t-1] <= v[t] <= min(on[t], 1 - on[t-1])"],
).with_data(down=2)
STORE = Instance(T=1, s0=2, Us=7)
_BOUGHT, _SOLD = "min(x[u], (U - s0)*w[u])", "min(y[u], s0*z[u])"
_SALES = f"sum(y[u] - {_SOLD} for u in 1..t) <= sum({_BOUGHT} for u in 1..t-1)"

KNOWN = {
    "lot-sizing": (LOTS, ["sum(max(make[u] - sum(d[v] for v in u..t)*setup[u], 0) for u in 1..t) <= stock[t]"]),
    "up-down": (MACHINE, ["0 <= on[t] - on[t-1] + on[t-3] <= 1 for t in 3..T"]),
    "starts": (
        STARTS,
        ["sum(v[u] for u in max(1, t-up+1)..t) <= on[t]", "sum(v[u] for u in max(1, t-down+1)..t) <= 1 - on[t-down]"],
    ),
    "P1": (as_period_model(STORE, "IP1"), [f"sum(x[u] - {_BOUGHT} - {_SOLD} for u in 1..t) <= 0", _SALES]),
    "P2": (
        as_period_model(STORE, "IP2"),
        [
            "y[t] <= s[t-1]",
            "y[t] + s[t] <= U",
            f"sum(x[u] - {_BOUGHT} for u in 1..t) <= sum({_SOLD} for u in 1..t-1)",
            _SALES,
            f"sum(s0*x[u] + (U - s0)*y[u] for u in 1..t) <= U*sum({_BOUGHT} + {_SOLD} for u in 1..t-1) + s0*(U - s0)",
        ],
    ),
}
