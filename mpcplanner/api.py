"""The functions that scripts call."""

from pathlib import Path

from mpcplanner.engine.choice import make_engine
from mpcplanner.files.scenarios import load_scenario, save_scenario
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.problems import InputError, Problem
from mpcplanner.scenario.scenario import Scenario

__all__ = ["InputError", "Plan", "Problem", "Scenario", "check", "load", "save", "solve"]


def load(path: str | Path) -> Scenario:
    return load_scenario(path)


def save(scenario: Scenario, path: str | Path) -> None:
    save_scenario(scenario, path)


def solve(scenario: Scenario, engine: str = "auto") -> Plan:
    return make_plan(scenario, make_engine(engine))
