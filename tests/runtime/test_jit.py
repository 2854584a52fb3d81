"""numba's cache costs time when it fails, and nothing else."""

import importlib.util
import os
import subprocess
import sys

import numba
import pytest
from helpers import ROOT

from polywh.runtime.jit import compiled


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text("def double(n):\n    return 2 * n\n")

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "doubling", module)
        return compiled(module.double)

    return load


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache(fresh_kernel, tmp_path, pattern):
    assert fresh_kernel()(2) == 4
    (damaged,) = (tmp_path / "cache").rglob(pattern)
    damaged.write_bytes(damaged.read_bytes()[:50])
    assert fresh_kernel()(3) == 6
    assert damaged.stat().st_size > 50


@pytest.mark.parametrize("step", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile.save"])
def test_an_unwritable_cache(fresh_kernel, monkeypatch, step):
    def refuse(*_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(f"numba.core.caching.{step}", refuse)
    assert fresh_kernel()(2) == 4


def test_a_changed_helper_in_another_file_is_compiled_anew(tmp_path):
    (tmp_path / "kernel.py").write_text("from helper import factor\ndef scaled(n):\n    return factor() * n\n")
    helper = "from numba.extending import register_jitable\n@register_jitable\ndef factor():\n    return "
    program = "from kernel import scaled; from polywh.runtime.jit import compiled; print(compiled(scaled)(1))"
    for factor in ("2", "30"):
        (tmp_path / "helper.py").write_text(helper + factor)
        assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).strip() == factor


EVERY_KERNEL = """
import polywh as pw
from polywh.families import covers
from polywh.hulls import hull
from polywh.reference import passes
from polywh.runtime import isolation

covers.COMPILE_FROM = hull.COMPILE_FROM = passes.compile_after = 0
isolation._inside_helper = True
store = pw.Instance(s0=2, Us=7, Ux=3, Uy=5, price=[3, 9, 2, 11], buy_fixed_cost=4, sell_fixed_cost=6)
print(pw.cuts(store, "IP2", alone=False).to_json())
print(pw.find_facets(pw.Instance(T=2, s0=1, Us=3), "P2").to_json())
for loss in (1, "0.921954445"):  # value functions in 64 bits, and in 128
    long = pw.Instance(Us=7, Ux=3, Uy=5, buy_fixed_cost=4, price=[3, 9, 2, 11, 7] * 400, charge_efficiency=loss)
    print(pw.solve(long, "IP2").objective)
"""


@pytest.mark.slow
def test_the_kernels_give_the_same_answers_uncompiled():
    def run(disabled):
        environment = os.environ | {"NUMBA_DISABLE_JIT": disabled}
        done = subprocess.run(
            [sys.executable, "-c", EVERY_KERNEL], env=environment, capture_output=True, text=True, cwd=ROOT
        )
        assert done.stderr == ""
        return done.stdout

    assert run("1") == run("0") != ""
