import os
import signal
from pathlib import Path

import pandas as pd
import pytest
from helpers import children, is_running, start, wait_for

import polywh as pw

COUNT = 150
SETTINGS = {"claims": ["theorem-1"], "statistics": ["vertices"], "count": COUNT}
COMMAND = [
    "sweep",
    "--claim",
    "theorem-1",
    "--statistic",
    "vertices",
    "--count",
    COUNT,
    "--workers",
    2,
    "-o",
    "out.jsonl",
]
TROUBLE = """
import os, time
import polywh as pw

@pw.claim
def trouble(instance):
    if instance.s0 == 1:
        os.abort()
    if instance.s0 == 2:
        time.sleep(600)
    return True
"""


def records(path):
    return sorted(Path(path).read_text().splitlines()) if Path(path).exists() else []


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "one-worker.jsonl"
    assert pw.sweep(path, **SETTINGS, workers=1).exit_status == 0
    return records(path)


@pytest.mark.slow
def test_a_killed_worker_changes_nothing(folder, unbroken):
    process = start(*COMMAND)
    wait_for(lambda: len(records("out.jsonl")) > 10)
    os.kill(children(process.pid)[0], signal.SIGKILL)
    process.communicate(timeout=120)
    assert process.returncode == 0 and records("out.jsonl") == unbroken


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_killed_sweep_resumes(polywh, unbroken, number):
    process = start(*COMMAND)
    wait_for(lambda: len(records("out.jsonl")) > 10)
    workers = children(process.pid)
    process.send_signal(number)
    process.communicate(timeout=20)
    wait_for(lambda: not any(map(is_running, workers)), 10)
    before = len(records("out.jsonl"))
    with open("out.jsonl", "a") as file:
        file.write(unbroken[0][:70])  # a line cut short
    assert polywh(*COMMAND, "--json").json["resumed"] == before < COUNT
    assert records("out.jsonl") == unbroken


def test_a_sweep_needs_a_worker(folder):
    with pytest.raises(pw.InputError, match="at least 1"):
        pw.sweep("out.jsonl", **SETTINGS, workers=0)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same(folder, unbroken):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, worker_dashboard_address=None
    ) as cluster:
        pw.sweep("out.jsonl", **SETTINGS, scheduler=cluster.scheduler_address)
        wait_for(lambda: not any(children(worker.pid) for worker in cluster.workers.values()), 10)
    assert records("out.jsonl") == unbroken


def test_a_dask_scheduler_without_workers_is_reported(folder, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("polywh.sweeps.cluster.PATIENCE", 1)
    empty = LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    with empty, pytest.raises(pw.EngineError, match="has no workers"):
        pw.sweep("out.jsonl", **SETTINGS, scheduler=empty.scheduler_address)


def test_a_local_sweep_leaves_no_process(folder):
    before = set(children(os.getpid()))
    pw.sweep("out.jsonl", statistics=["levels"], count=6, workers=2)
    wait_for(lambda: set(children(os.getpid())) <= before, 5)


@pytest.mark.slow
def test_crashes_and_time_outs_are_recorded_and_pandas_reads_them(polywh, folder):
    (folder / "trouble.py").write_text(TROUBLE)
    grid = ["--grid", "T=1", "--grid", "Us=3", "--grid", "s0=0..3"]
    assert polywh("sweep", "--claims", "trouble.py", *grid, "--instance-time-limit", 2, "-o", "out.jsonl").status == 3
    table = pd.read_json("out.jsonl", lines=True).sort_values("index")
    assert list(table["status"]) == ["done", "crashed", "timed-out", "done"]
    assert list(table["trouble"]) == ["holds", "undecided", "undecided", "holds"]


@pytest.mark.parametrize("content", ["my notes", "my notes\n", '{"format_version": 1, "sweep": "other"}\n'])
def test_someone_elses_file_is_left_alone(polywh, folder, content):
    (folder / "out.jsonl").write_text(content)
    assert polywh(*COMMAND).status == 2 and (folder / "out.jsonl").read_text() == content
