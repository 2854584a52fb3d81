import multiprocessing
import os
import pickle

import pytest

import polywh as pw
from polywh.runtime import workers

OWN = """
import os, signal
import polywh as pw

@pw.claim
def sometimes(instance):
    print("process", os.getpid())
    return instance.Us[0] != 7

@pw.claim(given=lambda instance: instance.T == 2)
def broken(instance):
    return 1 / instance.s0 > 0

@pw.claim
def crashes_an_engine(instance):
    from polywh.runtime.isolation import isolated
    return instance.Us[0] != 6 or isolated(signal.raise_signal, signal.SIGSEGV)
"""
QUICK = ["split-stock-bounds", "lemma-4", "lemma-4-repaired", "lattice-bound"]


@pytest.mark.slow
def test_any_number_of_workers_gives_the_same_results(polywh, folder, monkeypatch):
    monkeypatch.setattr(workers, "ALONE_SECONDS", 0)
    (folder / "own.py").write_text(OWN)
    names = [f"--claim={name}" for name in [*QUICK, "sometimes", "broken", "crashes-an-engine"]]
    alone, several = (
        polywh("verify", "--claims", "own.py", *names, "--count", 60, "--workers", n, "--json") for n in (1, 3)
    )
    assert alone.json == several.json
    assert [each["verdict"] for each in alone.json["claims"][-3:]] == ["refuted", "error", "undecided"]
    assert set(alone.err.splitlines()) == {f"process {os.getpid()}"} != set(several.err.splitlines())


def test_a_claim_that_helpers_cannot_find_runs_here(monkeypatch):
    monkeypatch.setattr(workers, "ALONE_SECONDS", 0)
    seen = []
    (result,) = pw.verify(pw.claim("local")(lambda instance: not seen.append(instance)), count=5, workers=2)
    assert len(seen) == result.instances + result.infeasible >= 5


def lemma_4_at(s0):
    return pw.verify("lemma-4", pw.Instance(T=1, s0=s0, Us=8, Ux=1, Uy=2))


def test_results_come_back_from_a_process_pool():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert [results[0].verdict for results in pool.map(lemma_4_at, [0, 4])] == ["holds", "refuted"]


SMALL = pw.Instance(T=2, s0=1, Us=3, price=[1, 2])
RESULTS = {
    "verify": lambda: pw.verify(["theorem-2", "lemma-4"], count=2),
    "local claim": lambda: pw.falsify(pw.claim("local")(lambda instance: instance.s0 < 2)),
    "prove": lambda: pw.prove("theorem-1"),
    "prove_row": lambda: pw.prove_row("y1 <= Us1", when=True),
    "compare": lambda: pw.compare(SMALL, "P2"),
    "recheck": lambda: pw.recheck(pw.certificate(pw.compare(SMALL, "P2"))),
    "find_facets": lambda: pw.find_facets(SMALL),
    "symbolic_facets": lambda: pw.symbolic_facets(pw.find_facets(SMALL))[-1],
    "examine": lambda: pw.examine(SMALL, "y1 <= z1"),
    "separate": lambda: pw.separate(SMALL, dict.fromkeys(pw.variable_names(SMALL, "P1"), 1)),
    "cuts": lambda: pw.cuts(SMALL.replace(g=-1), "P1"),
    "solve": lambda: pw.solve(SMALL),
    "vertices": lambda: pw.vertices(SMALL),
    "hull": lambda: pw.hull(SMALL),
    "criticality": lambda: pw.criticality(SMALL, pw.solve(SMALL).point),
    "payoff": lambda: SMALL.replace(payoff="(x - 1)^2"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_results_can_be_pickled(name):
    result = RESULTS[name]()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_files_claim_is_found_again(folder):
    (folder / "own.py").write_text(OWN)
    claim = pickle.loads(pickle.dumps(pw.load_claims("own.py")[0]))
    assert [claim(pw.Instance(T=1, Us=Us)) for Us in (6, 7)] == [True, False]
