"""MPC Planner: what to make where, where to blend it and how to ship it.

The names in `__all__` are the public face; everything in the sub-packages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mpcplanner.api import check, compare, explain, export, load, outages, save, solve, sweep
    from mpcplanner.engine.solution import EngineError
    from mpcplanner.planning.plan import Plan
    from mpcplanner.scenario.problems import InputError, Problem
    from mpcplanner.scenario.scenario import Scenario

__all__ = [
    "EngineError",
    "InputError",
    "Plan",
    "Problem",
    "Scenario",
    "check",
    "compare",
    "explain",
    "export",
    "load",
    "outages",
    "save",
    "solve",
    "sweep",
]
_CLASSES = {
    "EngineError": "engine.solution",
    "InputError": "scenario.problems",
    "Plan": "planning.plan",
    "Problem": "scenario.problems",
    "Scenario": "scenario.scenario",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `--help` and the window need not wait for the solvers.
    if name in __all__:
        return getattr(import_module(f"mpcplanner.{_CLASSES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'mpcplanner' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
