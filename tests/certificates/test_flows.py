import copy
import json
import sys

import pytest

import polywh as pw
from experiments.samples import sample

INSTANCE = sample("varying", 6)


def certificate_of(graph):
    return json.loads(json.dumps(pw.certificate(pw.compare_projection(graph))))


@pytest.fixture(scope="module")
def made():
    graphs = {name: pw.network(INSTANCE, "IP2") for name in ("equal", "missing", "infeasible")}
    graphs["missing"].remove_edge((3, 0), (4, 2))
    graphs["infeasible"].add_edge((3, 0), (4, 5), kind="a", flows={"x4": 5, "y4": 0}, weight=0)
    return {name: certificate_of(graph) for name, graph in graphs.items()}


@pytest.mark.parametrize("name", ["equal", "missing", "infeasible"])
def test_neither_the_theory_nor_an_engine_runs(made, name):
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        result = pw.recheck(made[name])
    finally:
        sys.setprofile(None)
    assert result.valid and not result.unchecked and "polywh.reference.flows" in called
    assert not [module for module in called if module.startswith(("polywh.theory", "polywh.runtime.isolation"))]


def drop_everywhere(certificate, arc="a4(0;2,0)"):
    certificate["arcs"].remove(arc)
    certificate["rows"] = [row for row in certificate["rows"] if row["coefficients"].keys() != {arc}]
    for row in certificate["rows"]:
        row["coefficients"].pop(arc, None)


TAMPERING = [
    ("equal", lambda c: c["arcs"].pop(), "neither a listed arc"),
    ("equal", lambda c: c["arcs"].append("x1"), "in no row"),
    ("equal", drop_everywhere, "in period 4, and no path does"),
    ("equal", lambda c: c["rows"].pop(), "not those of a unit flow"),
    ("equal", lambda c: c.update(arcs=[], rows=[]), "not those of a unit flow"),
    ("equal", lambda c: c["instance"].update(s0="2"), "not those of a unit flow"),
    ("equal", lambda c: c["instance"]["Us"].__setitem__(3, "7"), "infeasible"),
    ("equal", lambda c: c["instance"]["Ux"].__setitem__(3, "3"), "no path does"),
    ("equal", lambda c: c["instance"].update(charge_efficiency="1/2"), "not those of a unit flow"),
    ("equal", lambda c: c.update(model="IP1"), "no path does"),
    ("equal", lambda c: c.update(model="LP0"), "neither a listed arc"),
    ("equal", lambda c: c.pop("arcs"), "a field is missing"),
    ("missing", lambda c: c.update(witness=None), "no path does"),
    ("missing", lambda c: c["witness"]["inequality"].update(rhs="-99"), "a path violates"),
    ("missing", lambda c: c["witness"]["point"].update(z6="2"), "violates z6 <= 1"),
    ("infeasible", lambda c: c.update(witness=None), "infeasible"),
    ("infeasible", lambda c: c["witness"]["inequality"].update(rhs="-1"), "not shown valid"),
    ("infeasible", lambda c: c["witness"]["inequality"].update(rhs="99"), "the point satisfies"),
]


@pytest.mark.parametrize(("name", "tamper", "failure"), TAMPERING)
def test_a_tampered_certificate_is_invalid(made, name, tamper, failure):
    changed = copy.deepcopy(made[name])
    tamper(changed)
    result = pw.recheck(changed)
    assert result.verdict == "invalid" and failure in result.failure


def test_g1_does_not_pass_for_g2():
    result = pw.recheck(certificate_of(pw.network(INSTANCE, "IP1")) | {"model": "IP2"})
    assert result.verdict == "invalid" and "infeasible" in result.failure
