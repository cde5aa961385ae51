"""A scenario period by period. Today every plan has one."""

from dataclasses import dataclass

from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Period:
    number: int
    name: str
    scenario: Scenario  # the figures in force


def periods_of(scenario: Scenario) -> tuple[Period, ...]:
    return (Period(0, "", scenario),)
