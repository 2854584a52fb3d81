"""Instances and drawings that the tests of figures share."""

from functools import cache

import polywh as pw
from experiments.samples import sample
from figures import make_figures
from polywh.discovery.results import Discovery, FoundFamily, HorizonCount
from polywh.plots.figures import drawing_of
from polywh.rows.parsing import parse_sentence

ODD = {
    "one period": sample("varying", 1),
    "twelve periods": sample("varying", 12).replace(price=range(-4, 8)),
    "no room": pw.Instance(T=2, Us=0),
    "vendors": pw.Instance(
        T=2, s0="1/3", Us=2, Ls=[0, 1], charge_efficiency=0.5, vendors=[{"price": 1}, {"Ux": 1, "price": 2}]
    ),
    "long numbers": pw.Instance(s0="1/7", Us=10**30, Ux=3 * 10**29 + 1, price=["1e-9", "3e-9"]),
}
NOTE = r"50% of $x_1$ & \input{no} #1 <b> ~^_ {Günlük} € 電 \$ " + "W" * 70 + "\\"
ODD_MODEL = pw.PeriodModel(
    name=NOTE,
    continuous=["stock_level_2", "x2", "eta", "a__b_"],
    binary=["On"],
    parameters=["d_1"],
    constants=["Delta", "big_M"],
    free=["eta"],
    start={"stock_level_2": 0},
    rows=[
        "stock_level_2[t] = stock_level_2[t-1] + x2[t] - d_1[t]",
        "x2[t] >= Delta*On[t]",
        "x2[1] <= big_M*On[1]",
        "-1 <= eta[t] <= 1",
        "a__b_[t] = 0",
    ],
    minimize="sum(t*x2[t] + On[t] + eta[t] for t in 1..T)",
    data={"d_1": [1, 2], "Delta": 2, "big_M": 5},
)
"""Its names are awkward, and its stock has no bound."""
ODD_ROW = "sum(abs(eta[t])/(Delta + 1/2) + Delta^2*a__b_[t] for t in max(1, l-3)..l) <= d_1[l] for l in 1..T"


def options_for(kind):
    """Those that a kind cannot do without."""
    needed = {"region": {"row": "y1 <= s0*z1", "variables": ["s0", "Uy1"]}, "blocks": {"row": "sum(max(s, 1)) <= s0"}}
    return needed.get(kind, {})


@cache
def gallery():
    """The examples that are quick to make."""
    return {
        name: drawing_of(kind, instance, model, **options)
        for name, (kind, instance, model, options) in make_figures.FIGURES.items()
        if name not in ("growth", "plan_year", "gap", "families_growth", "family_blocks")
    }


@cache
def growth():
    return drawing_of("growth", sample("steady", 1), "IP2")


GAPPED = pw.Instance(T=2, s0=1, Us=3, sell_price=5, buy_price=[1, 9], sell_fixed_cost=3, buy_fixed_cost=1)
MADE_UP = Discovery(
    "lot-sizing",
    (FoundFamily(parse_sentence("x[t] <= s[t] + d[t] for t in 1..T"), "sampled", None, "", (), 1, reason="time"),),
    learned_to=2,
    counts=(HorizonCount(2, 3, 3, 0, 0), HorizonCount(3, 9, 6, 1, 2)),
    leads=(pw.variable("x1") <= 7,),
    equations=(),
    complete=None,
    stopped="time",
    trusts=("flow-decomposition",),
)
"""A discovery that leaves much open."""


@cache
def discovery():
    return pw.discover(pw.read_model("lot-sizing"), max_T=5)


def texts(drawing):
    return [label.text for scene in drawing.scenes for label in scene.labels]
