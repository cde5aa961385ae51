"""Says which tables a check reads, so that it is not run again until one of them is edited."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps

from mpcplanner.memo import many_by_identity
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

Check = Callable[[Scenario], Iterable[Problem]]


def reads(*names: str) -> Callable[[Check], Check]:
    """The check is shown these tables alone, so it cannot come to depend on another unnoticed."""

    def declare(check: Check) -> Check:
        @wraps(check)
        def run(scenario: Scenario) -> Iterator[Problem]:
            return _unless_passed(check, *(scenario[name] for name in names))

        return run

    return declare


def table_by_table(check: Check) -> Check:
    """The check is shown one table at a time."""

    @wraps(check)
    def run(scenario: Scenario) -> Iterator[Problem]:
        for table in scenario:
            yield from _unless_passed(check, table) if len(table) else ()

    return run


def _unless_passed(check: Check, *tables: Table) -> Iterator[Problem]:
    if check in (passed := _passed(*tables)):
        return
    problem = None
    for problem in check(Scenario(tables)):
        yield problem
    if problem is None:
        passed.add(check)


@many_by_identity
def _passed(*tables: Table) -> set[Check]:
    return set()
