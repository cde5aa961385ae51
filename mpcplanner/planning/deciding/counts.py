"""Cost against the number of bases: a search for each number, under a limit that fixes it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.engine.solution import Engine
from mpcplanner.planning.deciding.calls import shut_sites
from mpcplanner.planning.deciding.decided import Decided, Deciding
from mpcplanner.planning.deciding.tables import reversals
from mpcplanner.planning.measures import FIXED_COST
from mpcplanner.planning.model.decisions import choices_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.siting import with_open_limit

_MOST_TO_REVERSE = 500  # decisions; with more, finding a start would take as long as a search


@dataclass(frozen=True)
class Counted:
    """The bases; or where none of them is optional, the optional sites of any kind."""

    optional: tuple[str, ...]
    others: int  # bases that are open whatever is decided
    are_bases: bool

    @classmethod
    def of(cls, scenario: Scenario) -> "Counted":
        sites = scenario["sites"]
        is_base = (sites["kind"] == "base") & ~is_closed(sites)
        is_free = (sites["optional"] == "yes") & ~is_closed(sites)
        if not (is_base & is_free).any():
            return cls(tuple(sites["site"][is_free]), 0, False)
        return cls(tuple(sites["site"][is_base & is_free]), int((is_base & ~is_free).sum()), True)

    @property
    def possible(self) -> range:
        return range(self.others, self.others + len(self.optional) + 1)

    def open_in(self, plan: Plan) -> tuple[str, ...]:
        shut = set(plan.scenario["sites"]["site"][shut_sites(plan)])
        return tuple(name for name in self.optional if name not in shut)


@dataclass(frozen=True)
class CountCost:
    count: int
    status: str  # as a plan's
    total_cost: float = math.nan
    fixed_cost: float = math.nan
    gap: float = math.nan
    shortage: float = math.nan
    open: tuple[str, ...] = ()  # of the optional ones


def costs_by_count(
    scenario: Scenario,
    counts: Iterable[int],
    engine: Engine,
    deciding: Deciding,
    monitor: Monitor,
) -> Iterator[CountCost]:
    """In the order given. The gap, the time limit and the known bound hold for each search."""
    counted, counts = Counted.of(scenario), list(counts)
    found: dict[int, Decided] = {}
    for done, count in enumerate(counts):
        monitor.report("Searching", done, len(counts))
        wanted = count - counted.others
        weights = dict.fromkeys(counted.optional, 1.0)
        limited = with_open_limit(scenario, "Number open", weights, wanted, wanted)
        start = found[min(found, key=lambda n: abs(n - count))] if found else deciding.start
        if start is not None:
            start = _brought_to(scenario, counted, start, wanted, engine, monitor.silent())
        how = replace(deciding, start=start, hold=False)
        plan = make_plan(limited, engine, monitor.silent(), None, how)
        if plan.total_cost is None or plan.decided is None:
            yield CountCost(count, plan.status)
            continue
        found[count] = plan.decided
        yield CountCost(
            count,
            plan.status,
            plan.total_cost,
            plan.costs.get(FIXED_COST.name, 0.0),
            math.inf if plan.gap is None else plan.gap,
            float(np.sum(plan.shortages)),
            counted.open_in(plan),
        )


def _brought_to(
    scenario: Scenario,
    counted: Counted,
    near: Decided,
    wanted: int,
    engine: Engine,
    monitor: Monitor,
) -> Decided:
    """With the cheapest reversals made that leave so many open, so a search starts with a plan."""
    plan = make_plan(scenario, engine, monitor, None, Deciding(start=near, hold=True))
    surplus = len(counted.open_in(plan)) - wanted if plan.is_optimal else 0
    if not surplus or plan.decided is None or len(plan.decided.keys) > _MOST_TO_REVERSE:
        return near
    frame = reversals(plan, engine, monitor)
    frame = frame[(frame["table"] == "sites") & frame["place"].isin(counted.optional)]
    frame = frame[(frame["open"] == "yes") == (surplus > 0)].nsmallest(abs(surplus), "reversal")
    choice = plan.decided.choice.copy()
    choice[choices_of(scenario).rows["sites"][rows_named(scenario["sites"], frame["place"])]] ^= (
        True
    )
    return plan.decided.with_choice(choice)
