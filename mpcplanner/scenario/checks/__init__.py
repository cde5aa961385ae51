"""Every check of a scenario. Each is a small function that yields problems."""

from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.checks import cells, coordinates, links, network, whatifs
from mpcplanner.scenario.checks.blocking import Check, errors, require_valid, run_checks
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario

__all__ = ["check", "errors", "require_valid"]

_WARNING_CHECKS: tuple[Check, ...] = (
    cells.doubtful_headings,
    cells.half_coordinates,
    coordinates.swapped_coordinates,
    links.unknown_regions,
    links.limits_without_terms,
    network.unreachable_demand,
    whatifs.whatif_problems,
)


def check(scenario: Scenario) -> list[Problem]:
    """All problems at once, errors first."""
    return list(too_large(scenario)) or [*errors(scenario), *run_checks(_WARNING_CHECKS, scenario)]
