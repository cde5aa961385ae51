"""Every check of a scenario. Each is a small function that yields problems."""

from collections.abc import Iterator

from mpcplanner.scenario import misspellings
from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.checks import cells, coordinates, links, network, periods, recipes, whatifs
from mpcplanner.scenario.checks.blocking import errors, require_valid, run_checks
from mpcplanner.scenario.checks.reading import Check
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario

__all__ = ["check", "errors", "misreadings", "require_valid"]


def _once_valid(scenario: Scenario) -> Iterator[Problem]:
    """Warnings that need each period's figures, which a scenario with errors may not have."""
    if not len(scenario["periods"]):
        yield from recipes.specs_that_cannot_be_met(scenario)
    elif not errors(scenario):
        yield from periods.in_each_period(recipes.specs_that_cannot_be_met)(scenario)


def _idle_calendar_rows(scenario: Scenario) -> Iterator[Problem]:
    if len(scenario["periods"]) and not errors(scenario):
        yield from periods.calendar_faults(scenario, are_errors=False)


_MISREADINGS: tuple[Check, ...] = (
    cells.doubtful_headings,
    misspellings.columns_set_aside,
    misspellings.sources_passed_over,
    misspellings.figures_passed_over,
    links.unknown_regions,
    links.limits_without_terms,
    periods.stock_at_the_wrong_end,
    periods.unused_without_periods,
    recipes.specs_in_other_units,
    _idle_calendar_rows,
)
_WARNING_CHECKS: tuple[Check, ...] = (
    *_MISREADINGS,
    cells.half_coordinates,
    coordinates.swapped_coordinates,
    network.unreachable_demand,
    _once_valid,
)


def check(scenario: Scenario, with_whatifs: bool = True) -> list[Problem]:
    """All problems at once, errors first. Checking the what-ifs means carrying each one out."""
    warning_checks = (
        (*_WARNING_CHECKS, whatifs.whatif_problems) if with_whatifs else _WARNING_CHECKS
    )
    return list(too_large(scenario)) or [*errors(scenario), *run_checks(warning_checks, scenario)]


def misreadings(scenario: Scenario) -> list[Problem]:
    """The warnings that a plan gives no sign of: given figures are not used, or not as meant."""
    found = [] if errors(scenario) else run_checks(_MISREADINGS, scenario)
    return [problem for problem in found if problem.table != "changes"]
