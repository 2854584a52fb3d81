"""Run the examples of a page of the manual, in order, in the current folder.

In a console block, each `$ polywh ...` must print what follows it, where `...` skips any text, and `$ cat FILE` shows a
file or makes it. In an sh block, each line that starts with `polywh` must end with an answer. A pycon block is a
doctest, and a python block a script. Any block whose first line is a comment with a file's name is saved as that file.
"""

import doctest
import re
import shlex
from pathlib import Path

from helpers import ROOT

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def commands(block):
    """Of a console block, each with the output that is shown."""
    return re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M)


def words(command):
    return shlex.split(command.replace("\\\n", ""), comments=True)


def shows(shown, printed):
    return doctest.OutputChecker().check_output(shown, printed, _FLAGS)


def check_console(polywh, command, shown):
    program, *arguments = words(command)
    if program == "cat":
        path = Path(arguments[0])
        if not path.exists():
            path.write_text(shown)
        assert shows(shown, path.read_text()), command
        return
    assert program == "polywh", command
    run = polywh(*arguments)
    assert shows(shown, run.out) or shows(shown, run.err + run.out), f"{command}\n{run.err}{run.out}"


def run_page(page, polywh, console=check_console):
    """Returns the number of examples that ran."""
    names, count = {"__name__": "manual"}, 0
    for language, text in blocks(page):
        if file := re.match(r"# ([\w.-]+\.\w+)\n", text):
            Path(file[1]).write_text(text)
        elif language == "console":
            for command, shown in commands(text):
                console(polywh, command, shown)
                count += 1
        elif language == "sh":
            for line in re.findall(r"^polywh (?:.*\\\n)*.*", text, re.M):
                run = polywh(*words(line)[1:])
                assert run.status in (0, 1), f"{line}\n{run.err}"
                count += 1
        elif language == "pycon":
            test, report = doctest.DocTestParser().get_doctest(text, names, page, page, 0), []
            outcome = doctest.DocTestRunner(optionflags=_FLAGS).run(test, out=report.append, clear_globs=False)
            assert not outcome.failed, "".join(report)
            names, count = test.globs, count + outcome.attempted
        elif language == "python":
            exec(compile(text, page, "exec"), names)
            count += 1
    return count
