"""Run a user's Python file, of claims or of families, and say where in it an exception arose."""

import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from types import ModuleType

from polywh.errors import InputError, UndecidedError

_PREFIX = "__polywh_user_"
_numbers = count(1)


def describe_exception(error: BaseException, filename: str) -> str:
    """One line: where in the user's file it happened, and what."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
    if isinstance(error, SyntaxError) and error.filename == filename:
        return f"line {error.lineno}: SyntaxError: {error.msg}"
    return f"{f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {' '.join(str(error).split())}"


@contextmanager
def running(paths: Sequence[str]) -> Iterator[None]:
    """Report an exception that passed through one of the files as bad input, with its place there."""
    try:
        yield
    except UndecidedError:
        raise
    except (Exception, SystemExit) as error:
        visited = {frame.filename for frame in traceback.extract_tb(error.__traceback__)}
        visited.add(error.filename or "" if isinstance(error, SyntaxError) else "")
        for path in visited.intersection(paths):
            raise InputError(f"{path}: {describe_exception(error, path)}") from None
        raise


def run_file(path: str | os.PathLike[str], source: str) -> ModuleType:
    """The module that a file's text makes. What it defines has the module's name as its `__module__`.

    >>> run_file("mine.py", "answer = 6 * 7").answer
    42
    """
    module = ModuleType(f"{_PREFIX}{next(_numbers)}__")
    module.__file__ = os.path.realpath(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    with running([os.fspath(path)]):
        exec(compile(source, os.fspath(path), "exec"), vars(module))
    return module


def is_user_module(name: str) -> bool:
    """Whether `run_file` made it, so that no other process can import it."""
    return name.startswith(_PREFIX)
