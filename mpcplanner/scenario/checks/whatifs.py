"""Checks of the what-ifs. All are warnings: a broken one does not keep the base from solving."""

from collections.abc import Iterator
from dataclasses import replace

from mpcplanner.scenario import checks
from mpcplanner.scenario.changes import changes_of, read_changes, whatif_names
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.whatifs import problems_of


def whatif_problems(base: Scenario) -> Iterator[Problem]:
    table = base["changes"]
    for row, change in enumerate(read_changes(table)):
        if not change.whatif and not change.is_blank:
            message = "This change belongs to no what-if, so it is never made."
            yield Problem.at(table, row, "whatif", message, "Fill in a name.", is_error=False)
    for name in whatif_names(base):
        played = replay(base, changes_of(base, name))
        for problem in problems_of(base, name, played):
            yield replace(problem, is_error=False)
        if (
            played.changes
            and not checks.errors(base)
            and (errors := checks.errors(played.scenario))
        ):
            first = table["whatif"].tolist().index(name)
            message = (
                f"The what-if “{name}” cannot be solved. {errors[0].place}: {errors[0].message}"
            )
            yield Problem.at(table, first, "whatif", message, errors[0].remedy, is_error=False)
