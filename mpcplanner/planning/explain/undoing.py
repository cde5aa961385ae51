"""The changes to blame for a plan's trouble: those that cannot be kept, found by bisection."""

from collections.abc import Sequence
from dataclasses import dataclass

from mpcplanner.engine.solution import Engine
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.history import History
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import Change, snake_case
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario

_MOST_SOLVES = 24
_MOST_BLAMED = 8
_BUILDING = ("products", "sites", "demand")  # new rows here are what a network is for


@dataclass(frozen=True, eq=False)
class Undoing:
    history: History
    positions: tuple[int, ...]  # among its changes
    texts: tuple[str, ...]
    scenario: Scenario  # with only the other changes


def changes_to_undo(
    plan: Plan, history: History, engine: Engine, monitor: Monitor
) -> Undoing | None:
    """None if there was the same trouble before, or no few changes are to blame."""
    changes, solves = history.changes(plan.scenario), 0
    held = Deciding(start=plan.decided, hold=True)  # a search for each trial would be too slow

    def solved(kept: Sequence[int]) -> Plan | None:
        nonlocal solves
        solves += 1
        monitor.report("Looking for the cause")
        played = replay(history.before, [changes[position] for position in kept])
        try:
            found = make_plan(played.scenario, engine, monitor.silent(), plan.basis, held)
        except InputError:
            return None
        return found if found.is_optimal and not any(f.is_error for f in played.faults) else None

    if not changes or (earlier := solved(())) is None:
        return None
    bearable = unmet(earlier).sum() * (1 + 1e-9)

    def is_fine(found: Plan | None) -> bool:
        return found is not None and (not plan.is_optimal or unmet(found).sum() <= bearable)

    if plan.is_optimal and is_fine(plan):
        return None
    kept: list[int] = []
    blamed: list[int] = []
    waiting = [list(range(len(changes)))]
    while waiting:
        group = waiting.pop()
        if len(kept) + len(group) < len(changes) and is_fine(solved(kept + group)):
            kept += group
        elif len(group) == 1:
            blamed += group
        else:
            waiting += [group[len(group) // 2 :], group[: len(group) // 2]]
        if solves > _MOST_SOLVES or len(blamed) > _MOST_BLAMED:
            return None
    if not history.whatif and any(_builds(changes[position]) for position in blamed):
        return None
    texts = tuple(described(changes[position], history.before) for position in blamed)
    rest = replay(history.before, [changes[position] for position in kept]).scenario
    return Undoing(history, tuple(blamed), texts, rest)


def _builds(change: Change) -> bool:
    return change.operation == "insert" and snake_case(change.table) in _BUILDING
