"""The checks that find errors. Only these stand between an edit and its solve."""

from collections.abc import Iterable
from functools import partial
from itertools import islice

from mpcplanner.memo import by_identity
from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.checks import cells, links, network, periods, recipes
from mpcplanner.scenario.checks.reading import Check
from mpcplanner.scenario.problems import InputError, Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

MOST_OF_A_KIND = 1000

_ERROR_CHECKS: tuple[Check, ...] = (
    cells.misspelt_headings,
    cells.missing_values,
    cells.unreadable_numbers,
    cells.numbers_out_of_range,
    cells.unknown_choices,
    cells.second_row_of_settings,
    links.duplicate_keys,
    links.unknown_names,
    network.recipe_cycles,
    network.blending_without_a_recipe,
    network.impossible_routes,
    recipes.specs_without_a_recipe,
    periods.totals_as_periods,
    periods.opening_stock_in_a_cycle,
    periods.decisions_for_one_period,
)
# These look at figures together, so with periods they look at each period's.
_FIGURE_CHECKS: tuple[Check, ...] = (
    cells.minimums_above_capacity,
    recipes.shares_left_unsaid,
    recipes.shares_that_do_not_add_up,
    recipes.unknown_qualities,
    network.routes_without_freight,
    network.routes_without_co2,
)
_PERIOD_CHECKS: tuple[Check, ...] = (
    partial(periods.calendar_faults, are_errors=True),
    *map(periods.in_each_period, (*_FIGURE_CHECKS, periods.fractional_lead_times)),
)
# What the calendar alone can spoil.
_CALENDAR_CHECKS = (cells.missing_values, cells.numbers_out_of_range)


@by_identity
def errors(scenario: Scenario) -> tuple[Problem, ...]:
    if refusals := tuple(too_large(scenario)):
        return refusals
    # A faulty what-if is reported on its own, and must not keep the base from being solved.
    base = scenario.with_tables(Table.of("changes"))
    if not len(scenario["periods"]):
        return tuple(run_checks((*_ERROR_CHECKS, *_FIGURE_CHECKS), base))
    changed = map(periods.in_each_period, _CALENDAR_CHECKS if len(scenario["calendar"]) else ())
    found = run_checks(_ERROR_CHECKS, base) or run_checks((*_PERIOD_CHECKS, *changed), scenario)
    return tuple(found)


def require_valid(scenario: Scenario) -> None:
    if found := errors(scenario):
        raise InputError(found)


def run_checks(checks: Iterable[Check], scenario: Scenario) -> list[Problem]:
    problems = []
    for one_check in checks:
        found = list(islice(one_check(scenario), MOST_OF_A_KIND + 1))
        if len(found) > MOST_OF_A_KIND:
            last = found.pop()
            message = f"There are more problems like the {MOST_OF_A_KIND:,} before."
            remedy = "Mend those, and the rest will be listed."
            found.append(Problem(last.table, None, "", message, remedy, last.is_error))
        problems += found
    return problems
