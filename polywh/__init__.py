"""An exact polyhedral workbench for the warehouse problem.

The names in `__all__` are the public API; docs/python.md lists them. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from polywh.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Load the API when a name is first asked for, so that `polywh --help` starts at once."""
    if name == "__all__" or (name != "api" and not name.startswith("_") and name in __dir__()):
        globals()[name] = getattr(import_module("polywh.api"), name)
        return globals()[name]
    raise AttributeError(f"module 'polywh' has no attribute {name!r}")


def __dir__() -> list[str]:
    return import_module("polywh.api").__all__
