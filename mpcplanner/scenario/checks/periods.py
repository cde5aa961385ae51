"""Checks of periods, the calendar, stock and lead times."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mpcplanner.scenario.checks.reading import Check, reads
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.labels import is_total
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.problems import Fix, Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import is_cyclic


def in_each_period(check: Check) -> Check:
    """The check on each period's figures. A cell at fault is reported only the first time."""

    def by_period(scenario: Scenario) -> Iterator[Problem]:
        seen, periods = set(), periods_of(scenario)
        for period in periods:
            for problem in check(period.scenario):
                if problem.index is not None:
                    index = int(period.stored_rows(problem.table, np.array([problem.index]))[0])
                    problem = replace(problem, index=index)
                if (cell := (problem.table, problem.index, problem.column)) not in seen:
                    seen.add(cell)
                    yield replace(problem, message=f"In {period.name}: {problem.message}", fix=None)

    return by_period


def calendar_faults(scenario: Scenario, are_errors: bool) -> Iterator[Problem]:
    for period in periods_of(scenario):
        for row, column, message, remedy, is_error in period.faults:
            if is_error == are_errors:
                yield Problem.at(scenario["calendar"], row, column, message, remedy, is_error)


def totals_as_periods(scenario: Scenario) -> Iterator[Problem]:
    periods = scenario["periods"]
    for row, name in enumerate(periods["period"] if len(periods) > 1 else ()):
        if is_total(name):
            message = f"“{name}” would be planned as one more period, on top of those it adds up."
            remedy = "Delete it. If it is a period after all, give it another name."
            fix = Fix("Delete it, with its rows", partial(remove_rows, table="periods", rows=[row]))
            yield Problem.at(periods, row, "period", message, remedy, fix=fix)


@reads("routes")
def fractional_lead_times(scenario: Scenario) -> Iterator[Problem]:
    routes = scenario["routes"]
    with np.errstate(invalid="ignore"):
        rows = np.flatnonzero(routes["lead_time"] % 1 > 0)
    for row in rows:
        message = f"The lead time, {routes['lead_time'][row]:g}, is not a whole number of periods."
        yield Problem.at(routes, row, "lead_time", message, "Round it, or use shorter periods.")


def opening_stock_in_a_cycle(scenario: Scenario) -> Iterator[Problem]:
    storage = scenario["storage"]
    for row in np.flatnonzero(~np.isnan(storage["opening"])) if is_cyclic(scenario) else ():
        message = "There is an opening stock, but a cyclic plan opens with its last period's stock."
        remedy = "Clear the opening stock, or set cyclic to no in the settings."
        yield Problem.at(storage, row, "opening", message, remedy)


@reads("production", "blending", "periods")
def decisions_for_one_period(scenario: Scenario) -> Iterator[Problem]:
    for table in (scenario["production"], scenario["blending"]) if len(scenario["periods"]) else ():
        for row in np.flatnonzero((table["optional"] == "yes") & (table["period"] != "")):
            message = (
                "The plan decides once for all periods, so a row for one period cannot be optional."
            )
            remedy = "Say so in the row with a blank period instead."
            yield Problem.at(table, row, "optional", message, remedy)


def stock_at_the_wrong_end(scenario: Scenario) -> Iterator[Problem]:
    storage, names = scenario["storage"], scenario["periods"]["period"]
    for column, name in (("opening", names[0]), ("closing", names[-1])) if len(names) else ():
        is_elsewhere = (storage["period"] != "") & (storage["period"] != name)
        for row in np.flatnonzero(is_elsewhere & ~storage.is_blank(column)):
            message = (
                f"The {column} stock counts only for {name}, and this row is for another period."
            )
            remedy = "Move it to a row with a blank period, or use the minimum."
            yield Problem.at(storage, row, column, message, remedy, is_error=False)


def unused_without_periods(scenario: Scenario) -> Iterator[Problem]:
    for table in () if len(scenario["periods"]) else scenario:
        for column in ("period", "lead_time"):
            if column in table.schema.by_name and not table.is_blank(column).all():
                message = f"There are no periods, so “{column}” has no bearing on the plan."
                remedy = "List the periods in the periods table, or clear this column."
                yield Problem.at(table, None, column, message, remedy, is_error=False)
