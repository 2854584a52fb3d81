"""An exact polyhedral workbench for the warehouse problem.

The names in `__all__` are the public API; docs/python.md lists them. Each is imported on first use.
"""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from polywh.api import *  # noqa: F403


@cache
def _homes() -> dict[str, str]:
    """The module of each public name, read off the imports of api.py without running them."""
    statements = ast.parse(Path(__file__).with_name("api.py").read_text()).body
    imports = (each for each in statements if isinstance(each, ast.ImportFrom))
    return {alias.name: str(each.module) for each in imports for alias in each.names}


def __getattr__(name: str) -> Any:
    """Load only what is asked for, so that commands and their worker processes start quickly."""
    if name != "__all__" and name not in _homes():
        raise AttributeError(f"module 'polywh' has no attribute {name!r}")
    globals()[name] = __dir__() if name == "__all__" else getattr(import_module(_homes()[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(_homes())
