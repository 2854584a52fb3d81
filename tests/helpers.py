import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import polywh as pw

ROOT = Path(__file__).parent.parent
MODELS = ["LP0", "IP1", "IP2", "IP4", "IP4+complementary", "LP0+complementary"]
HOSTILE = '''
import polywh as pw

@pw.claim("<script>a_b&%</script>")
def odd(instance):
    """<img src=x onerror="document.title='run'"> \\\\input{x}"""
    return pw.Violation("<b>$ #</b>")
'''


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"{program} is not installed")


def seeded(generator, count, max_T=2):
    return [pw.generate(generator, index, max_T=max_T) for index in range(count)]


def small_enough(instance, model):
    """For the reference side, in a quick test."""
    return len(pw.formulation(instance, model).binaries) <= 6


def start(*arguments):
    command = [sys.executable, "-m", "polywh", *map(str, arguments)]
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    finally:
        signal.signal(signal.SIGINT, previous)


def children(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def compiles(folder, body):
    (folder / "main.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath,tikz}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "main"], cwd=folder, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-2000:]
    return (folder / "main.pdf").exists()
