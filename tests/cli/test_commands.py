import subprocess
import sys

import pytest

from polywh.cli.arguments import build_parser

COMMANDS = list(build_parser()._subparsers._group_actions[0].choices)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(polywh, command):
    run = polywh(command, "--help")
    assert run.status == 0 and "example: polywh" in run.out and "--json" in run.out


def test_help_loads_nothing_heavy():
    code = "import sys, polywh.cli as c; c.build_parser(); print({'numpy', 'rich', 'polywh.api'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "bad.toml: cannot read the file"),
        ("Us = [1, 2\n", "bad.toml: bad TOML"),
        ("T = 1\nUs = 5/2\n", 'line 2, column 7); put a fraction in quotes, as "5/2"'),
        ("T = 1\nUs = nan\n", "bad.toml: Us: 'NaN' is not a finite number"),
        ('{"T": 1, "T": 2}', "the key 'T' appears twice"),
        ("\0\1\2", "bad.toml: "),
    ],
)
def test_a_bad_file_gets_one_line(polywh, folder, content, message):
    if content is not None:
        (folder / "bad.toml").write_text(content)
    run = polywh("vertices", "bad.toml")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and message in run.err


@pytest.mark.parametrize(
    "line",
    [
        "vertices equal.toml --model P9",
        "vertices equal.toml --time-limit 0",
        "vertices equal.toml -o nowhere/v.csv",
        "vertices equal.toml -o equal.toml",
        "verify --claim theorem-9",
        "export equal.toml -o model.txt",
        "compare equal.toml --against hull",
        "recheck equal.toml",
        "solve equal.toml --column EUR",
        "figure plan equal.toml -o plan.bmp",
        "figure projection equal.toml --variables x1,q -o p.svg",
        "sweep -o out.jsonl",
        "sweep --statistic levels --grid T=1 --grid Us=1,-1 -o out.jsonl",
        "facets equal.toml --periods first",
    ],
)
def test_a_bad_argument_gets_one_line_and_writes_nothing(polywh, folder, line):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    run = polywh(*line.split())
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    "line",
    [
        "vertices",
        "vertices --method cdd",
        "vertices -o v.csv",
        "compare --method certificate",
        "facets",
        "verify --claim lemma-1",
    ],
)
def test_a_job_too_large_is_refused_with_its_size(polywh, line):
    run = polywh(*line.split(), "long.toml")
    assert (
        run.status == 3
        and "--max-size" in run.out + run.err
        and "over the limit" in " ".join((run.out + run.err).split())
    )


def test_the_limits_can_be_set(polywh):
    assert [polywh("vertices", "equal.toml", "--max-size", size).status for size in (5, 500)] == [3, 0]
    polywh("verify", "--list")  # so that the claims are loaded before the clock starts
    run = polywh("verify", "--time-limit", 1, "--json")
    assert run.status == 3 and run.json["claims"][-1]["verdict"] == "undecided"
