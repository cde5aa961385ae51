"""Puts a scenario's bounds, demand and rates into a model whose networks are already built.

Most edits change only such figures. Reading those again is far quicker than building the model,
and leaves the engine the very same network.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Floats, filled
from mpcplanner.engine.programme import Programme
from mpcplanner.planning.measures import Measure
from mpcplanner.planning.model.batch import Batch, total_cost
from mpcplanner.planning.model.compiled import Compiled, Link
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import LARGEST
from mpcplanner.scenario.table import same_cells

_DEMAND = "demand.quantity"
_CLOSURES = {"sites.closed", "routes.closed"}  # `with_closures` applies these afterwards
_NOT_READ = ("calendar", "changes")  # blocks see only the figures that these lead to


def refigured(compiled: Compiled, batches: Sequence[Batch], scenario: Scenario) -> Compiled | None:
    """An edited scenario's model, before closures; or None, if its shape may have changed."""
    readable = {_DEMAND, *_CLOSURES}
    readable.update(*(reading.columns for batch in batches for reading in batch.readings.values()))
    readable.update(*(link.columns.names for link in compiled.links if link.per is None))
    # Without periods, the loop below makes this very comparison.
    has_periods = len(compiled.scenario["periods"]) or len(scenario["periods"])
    if has_periods and _changed_columns(compiled.scenario, scenario, readable) is None:
        return None
    periods, changed = periods_of(scenario), []
    for was, now in zip(compiled.periods, periods, strict=True):
        if (columns := _changed_columns(was.scenario, now.scenario, readable)) is None:
            return None
        changed.append(columns)

    links = tuple(replace(link, period=periods[link.period.number]) for link in compiled.links)
    moved = [link for link in links if changed[link.period.number] & link.columns.names]
    programme = with_bounds(compiled.programme, moved)
    compiled = replace(
        compiled, scenario=scenario, periods=periods, programme=programme, links=links
    )
    if any(_DEMAND in columns for columns in changed):
        compiled = with_demand(compiled)
    return _with_rates(compiled, batches, changed)


def _changed_columns(was: Scenario, now: Scenario, readable: set[str]) -> set[str] | None:
    """None unless all are `readable`, and blank in the same rows: a blank decides what is built."""
    changed = set()
    for old, new in zip(was, now, strict=True):
        for column in () if old is new or old.name in _NOT_READ else old.schema.by_name:
            name, before, after = f"{old.name}.{column}", old[column], new[column]
            if same_cells(before, after):
                continue
            if name not in readable or len(before) != len(after):
                return None
            if name not in _CLOSURES and (np.isnan(before) != np.isnan(after)).any():
                return None
            changed.add(name)
    return changed


def with_bounds(programme: Programme, links: Iterable[Link]) -> Programme:
    """Blank cells leave the bounds as they are."""
    bounds: dict[str, Floats] = {}
    for link in (link for link in links if link.per is None and len(link.row)):
        table = link.period.scenario[link.columns.table]
        for side, column in (("lower", link.columns.lower), ("upper", link.columns.upper)):
            if not column:
                continue
            name = f"row_{side}" if link.is_coupling else side
            if name not in bounds:
                bounds[name] = getattr(programme, name).copy()
            given = filled(table[column][link.row], bounds[name][link.target])
            is_unlimited = (given > LARGEST) & (side == "upper")
            bounds[name][link.target] = np.where(is_unlimited, np.inf, given)
    return replace(programme, **bounds)  # type: ignore[arg-type]


def with_demand(compiled: Compiled) -> Compiled:
    """Each demand is drawn at its node, and is the most that can go short there."""
    programme, demands = compiled.programme, compiled.demands
    quantity = np.concatenate([each.scenario["demand"]["quantity"] for each in compiled.periods])
    drawn = np.bincount(demands.node, quantity, programme.network.nodes).astype(float)
    upper, soft = programme.upper.copy(), demands.shortage >= 0
    upper[demands.shortage[soft]] = quantity[soft]
    programme = replace(programme, demand=drawn, upper=upper)
    return replace(compiled, programme=programme, demands=replace(demands, quantity=quantity))


def _with_rates(compiled: Compiled, batches: Sequence[Batch], changed: list[set[str]]) -> Compiled:
    stale = [
        (batch, measures)
        for batch in batches
        if len(batch.keys) and (measures := batch.read_from(changed[batch.period.number]))
    ]
    if not stale:
        return compiled
    cost, activities = compiled.programme.cost.copy(), dict(compiled.activities)
    copied: set[tuple[Activity, Measure]] = set()
    for batch, measures in stale:
        entries = activities[batch.kind]
        first = int(np.searchsorted(entries.arcs, batch.numbers[0]))
        own, rates = slice(first, first + len(batch.keys)), dict(entries.rates)
        for measure in measures:
            if (batch.kind, measure) not in copied:
                copied.add((batch.kind, measure))
                rates[measure] = rates[measure].astype(float)
            scenario = compiled.periods[batch.period.number].scenario
            rates[measure][own] = batch.readings[measure].read(scenario)
        activities[batch.kind] = replace(entries, rates=rates)
        cost[batch.numbers] = total_cost({measure: rates[measure][own] for measure in batch.rates})
    programme = replace(compiled.programme, cost=cost)
    return replace(compiled, programme=programme, activities=activities)
