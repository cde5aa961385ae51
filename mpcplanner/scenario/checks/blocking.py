"""The checks that find errors. Only these stand between an edit and its solve."""

from collections.abc import Callable, Iterable
from itertools import islice

from mpcplanner.memo import by_identity
from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.checks import cells, links, network
from mpcplanner.scenario.problems import InputError, Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

Check = Callable[[Scenario], Iterable[Problem]]
MOST_OF_A_KIND = 1000

_ERROR_CHECKS: tuple[Check, ...] = (
    cells.misspelt_headings,
    cells.missing_values,
    cells.unreadable_numbers,
    cells.numbers_out_of_range,
    cells.unknown_choices,
    cells.minimums_above_capacity,
    links.duplicate_keys,
    links.unknown_names,
    network.shares_that_do_not_add_up,
    network.recipe_cycles,
    network.blending_without_a_recipe,
    network.impossible_routes,
    network.routes_without_freight,
)


@by_identity
def errors(scenario: Scenario) -> tuple[Problem, ...]:
    if refusals := tuple(too_large(scenario)):
        return refusals
    # A faulty what-if is reported on its own, and must not keep the base from being solved.
    return tuple(run_checks(_ERROR_CHECKS, scenario.with_tables(Table.of("changes"))))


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
