"""Checks of the what-ifs. All are warnings: a broken one does not keep the base from solving."""

from collections.abc import Iterator
from dataclasses import replace

from mpcplanner.scenario.changes import changes_of, read_changes, whatif_names
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.checks.blocking import errors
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
        if played.changes and not errors(base) and (found := errors(played.scenario)):
            first = table["whatif"].tolist().index(name)
            message = f"The what-if “{name}” cannot be solved. {found[0].place}: {found[0].message}"
            yield Problem.at(table, first, "whatif", message, found[0].remedy, is_error=False)
