"""Why some demand cannot be met at any capacity: what is missing, closed, too late or off-spec."""

from collections.abc import Iterator

import numpy as np

from mpcplanner.arrays import Flags, Ints
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import listed, quantity
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, TRANSPORT
from mpcplanner.scenario.closing import closed_routes, is_closed
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.names import names_of, referred_rows
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.qualities import conflicting_specs
from mpcplanner.scenario.reach import reachable
from mpcplanner.scenario.recipes import components_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_TOO_LATE = (
    "Nothing can arrive in time. Give it an opening stock or a shorter lead time, or make the "
    "plan cyclic."
)
_LACKS_COMPONENTS = (
    "The components that can be had where it is blended do not meet its shares and "
    "specifications. Add supply or routes for the others."
)
_SPEC = ("quality", "minimum", "maximum")


def causes(plan: Plan, demands: Ints) -> list[str]:
    """For each of these demands: the cause, and its remedy."""
    said, every = np.full(len(demands), "", dtype=object), plan.demands
    ever = reachable(plan.scenario)
    for number in np.unique(every.period[demands]).tolist():
        then = np.flatnonzero(every.period[demands] == number)
        place = every.product[demands[then]], every.site[demands[then]]
        said[then] = _in_period(plan, plan.compiled.periods[number], ever, place)
    return list(said)


def _in_period(plan: Plan, period: Period, ever: Flags, place: tuple[Ints, Ints]) -> list[str]:
    """Each cause is tried in turn, by seeing what is reached without the rows that it spoils."""
    scenario = period.scenario
    is_open = _without_closed(scenario)
    decided = _without_closed(_as_decided(plan, period))
    is_slow = (decided["routes"]["lead_time"] > 0) & bool(plan.period_names)
    at_once = remove_rows(decided, "routes", np.flatnonzero(is_slow)).with_tables(
        Table.of("storage")
    )
    stages = scenario, is_open, decided, at_once
    reached = np.column_stack([ever[place], *(reachable(each)[place] for each in stages)])
    closed = [
        names_of(table)[is_closed(table)] for table in (scenario["sites"], scenario["routes"])
    ]
    products, said = scenario["products"]["product"], {}
    keys = list(zip(place[0].tolist(), reached.sum(axis=1).tolist(), strict=True))
    for product, stage in dict.fromkeys(keys):
        name = products[product]
        if off_spec := " ".join(unmet_specs(scenario, name)):
            why = off_spec
        elif stage == 0 and ever[product].any():
            why = "No route leads there from where it can be made or blended. Add one."
        elif stage == 0 and name in scenario["recipes"]["blend"]:
            why = "No site both blends it and can get all its components. Add blending or routes."
        elif stage == 0:
            why = "No site makes it. Add production."
        elif stage == 1:
            why = "It is not made then, and no stock reaches there. Add production or storage."
        elif stage == 2:
            why = f"Reopen what is closed ({listed(np.concatenate(closed))}), or add a route."
        elif stage == 3:
            why = "The plan’s decisions shut every way there. Decide afresh, or add a route."
        elif stage == 4 and is_slow.any():
            why = _TOO_LATE
        elif stage == 4:
            why = "Opening stock is all that can reach there. Add production or routes."
        else:
            why = _LACKS_COMPONENTS
        said[product, stage] = why
    return [said[key] for key in keys]


def _as_decided(plan: Plan, period: Period) -> Scenario:
    """With the routes closed, and the lines gone, that the plan's decisions leave idle."""
    scenario, upper = period.scenario, plan.compiled.programme.upper
    for kind in (TRANSPORT, PRODUCTION, BLENDING) if plan.decided else ():
        entries, table = (
            plan.compiled.activities[kind],
            scenario["routes" if kind is TRANSPORT else kind.table],
        )
        then = entries.period == period.number
        row = entries.place[then] if kind is TRANSPORT else np.arange(len(table))
        is_idle = np.bincount(row, upper[entries.arcs[then]] > 0, len(table)) == 0
        rows = np.flatnonzero(is_idle & (table["capacity"] != 0))
        scenario = scenario.with_tables(
            table.with_cells(rows, "closed", "yes") if kind is TRANSPORT else table.without(rows)
        )
    return scenario


def _without_closed(scenario: Scenario) -> Scenario:
    is_shut = is_closed(scenario["sites"])
    for table in ("production", "blending"):
        rows = np.flatnonzero(is_shut[referred_rows(scenario, table, "site")])
        scenario = scenario.with_tables(scenario[table].without(rows))
    return remove_rows(scenario, "routes", np.flatnonzero(closed_routes(scenario)))


def unmet_specs(scenario: Scenario, product: str) -> Iterator[str]:
    """A sentence for the blend, or a blend in it, whose specifications no shares can meet."""
    specs = scenario["specs"]
    if not len(specs):
        return
    if len(rows := conflicting_specs(scenario, product)):
        wanted = listed((_range(*(specs[c][row] for c in _SPEC)) for row in rows), 6)
        yield f"No recipe for {product} gives {wanted}. Ease that specification, or its shares."
    for component in components_of(scenario["recipes"]).get(product, ()):
        yield from unmet_specs(scenario, component)


def _range(quality: str, least: float, most: float) -> str:
    if np.isfinite(least) and np.isfinite(most):
        return f"{quality} from {quantity(least)} to {quantity(most)}"
    if np.isfinite(least):
        return f"{quality} of at least {quantity(least)}"
    return f"{quality} of at most {quantity(most)}"
