"""MPC Planner: what to make where, where to blend it and how to ship it.

The names in `__all__` are the public face; everything in the sub-packages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mpcplanner.api import InputError, Plan, Problem, Scenario, check, load, save, solve

__all__ = ["InputError", "Plan", "Problem", "Scenario", "check", "load", "save", "solve"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `--help` and the window need not wait for the solvers.
    if name in __all__:
        return getattr(import_module("mpcplanner.api"), name)
    raise AttributeError(f"module 'mpcplanner' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
