"""The one row of the settings table."""

import math

from mpcplanner.readable import Money
from mpcplanner.scenario.scenario import Scenario


def number_setting(scenario: Scenario, name: str) -> float:
    """NaN where it is blank."""
    return float(scenario["settings"][name][0]) if len(scenario["settings"]) else math.nan


def text_setting(scenario: Scenario, name: str) -> str:
    return str(scenario["settings"][name][0]) if len(scenario["settings"]) else ""


def money_of(scenario: Scenario) -> Money:
    """The way to show its amounts. Nothing is global, so scenarios and threads cannot mix."""
    return Money(text_setting(scenario, "currency"))


def is_cyclic(scenario: Scenario) -> bool:
    return text_setting(scenario, "cyclic") == "yes"
