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
)


def check(scenario: Scenario, with_whatifs: bool = True) -> list[Problem]:
    """All problems at once, errors first. Checking the what-ifs means carrying each one out."""
    warning_checks = (
        (*_WARNING_CHECKS, whatifs.whatif_problems) if with_whatifs else _WARNING_CHECKS
    )
    return list(too_large(scenario)) or [*errors(scenario), *run_checks(warning_checks, scenario)]
