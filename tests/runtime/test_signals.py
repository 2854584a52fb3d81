import os
import signal

import pytest
from helpers import children, is_running, start, wait_for

PATIENT = """
import os, time
import polywh as pw

@pw.claim
def patient(instance):
    open(f"started-{os.getpid()}", "w").close()
    time.sleep(0.3)
    return True
"""


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGTERM, 2), (signal.SIGHUP, 1), (signal.SIGINT, 2)])
@pytest.mark.slow
def test_a_signal_ends_verify_and_blames_no_claim(folder, number, workers):
    (folder / "patient.py").write_text(PATIENT)
    handler = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # nohup's choice would be inherited
    process = start("verify", "--claims", "patient.py", "--count", 1000, "--workers", workers)
    signal.signal(signal.SIGHUP, handler)
    try:
        wait_for(lambda: len(list(folder.glob("started-*"))) >= workers)
        helpers = children(process.pid)
        os.kill(process.pid, number)
        out, err = process.communicate(timeout=10)
    finally:
        process.kill()
    assert (process.returncode, out, err.count("\n")) == (128 + number, "", 1)
    wait_for(lambda: not any(map(is_running, helpers)), 10)
