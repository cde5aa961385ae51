"""What hovering over a site or a route says."""

import math
from collections import Counter

import numpy as np

from mpcplanner import readable
from mpcplanner.drawing.mapping.network import shut
from mpcplanner.drawing.mapping.picture import Hit, Plot
from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.freight import distances, route_freight
from mpcplanner.scenario.names import names_of, referred_rows, rows_named
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.text import tooltip

_MOST_LINES = 18
_SITE_ROWS = (
    ("production", "product", "Can make"),
    ("blending", "blend", "Can blend"),
    ("demand", "product", "Needs"),
)


def describe(plot: Plot, current: Scenario, hit: Hit, is_stale: bool) -> str:
    """Its inputs as they now stand, then what the view says of it."""
    scenario, row = plot.scene.scenario, hit.row
    found = rows_named(current[hit.table], [names_of(scenario[hit.table])[row]])
    if len(found) and names_of(scenario[hit.table]) is not names_of(current[hit.table]):
        scenario, row = current, int(found[0])
    elif len(found):
        scenario = current
    table = scenario[hit.table]
    notes = "\n".join(plot.notes(hit.table, hit.row)).splitlines()
    if hit.table == "sites":
        title, lines = table["site"][row] or "Unnamed site", _of_site(scenario, row, not notes)
        lines += ["It has no coordinates. Select it and drag it in the Network view."] * bool(
            plot.network.guessed[hit.row]
        )
    else:
        title, lines = (
            f"{table['origin'][row]} → {table['destination'][row]}",
            _of_route(scenario, row),
        )
    if shut(table)[row]:
        lines.append("Closed")
    elif math.isfinite(capacity := table["capacity"][row]):
        each = " a period" * (len(scenario["periods"]) > 0)
        lines.append(f"Capacity {readable.quantity(capacity)}{each}")
    lines += ["In the last plan, now out of date:"] * bool(is_stale and notes) + notes
    if len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more lines"]
    return tooltip(*lines, title=title)


def _of_site(scenario: Scenario, site: int, in_full: bool) -> list[str]:
    sites = scenario["sites"]
    lines = [", ".join(filter(None, [sites["kind"][site].capitalize(), sites["region"][site]]))]
    if not in_full:
        return lines
    when = " in all periods" * (len(scenario["periods"]) > 0)
    for name, column, verb in _SITE_ROWS:
        amounts: Counter[str] = Counter()
        for period in periods_of(scenario) if not any(too_large(scenario)) else ():
            table = period.scenario[name]
            for row in np.flatnonzero(referred_rows(period.scenario, name, "site") == site):
                amounts[table[column][row]] += table[
                    "quantity" if name == "demand" else "capacity"
                ][row]
        for product, amount in amounts.items():
            most = "" if name == "demand" else "up to "
            how_much = f": {most}{readable.quantity(amount)}{when}" if math.isfinite(amount) else ""
            lines.append(f"{verb} {product}{how_much}")
    arriving, leaving = (
        int((referred_rows(scenario, "routes", end) == site).sum())
        for end in ("destination", "origin")
    )
    return [*lines, f"{readable.counted(arriving, 'route')} in, {readable.quantity(leaving)} out"]


def _of_route(scenario: Scenario, route: int) -> list[str]:
    routes, km = scenario["routes"], distances(scenario)[route]
    length = f"{readable.compact(km)} km" if math.isfinite(km) else ""
    facts = ", ".join(filter(None, [routes["route"][route], routes["mode"][route], length]))
    if not math.isnan(freight := route_freight(scenario)[route]):
        return [facts, f"Freight {money_of(scenario)(freight)} a unit"]
    if (referred_rows(scenario, "route_products", "route") == route).any():
        return [facts, "Freight by product"]
    return [facts, "No freight yet: click it and press Enter"]
