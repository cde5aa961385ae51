"""What is open in one plan and not in another."""

import pandas as pd

from mpcplanner.planning.deciding.tables import has_openings
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import BEING_OPEN
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario

Openings = dict[tuple[str, str, str], bool]  # by table, place and product
OPENS, SHUTS = "opens", "shuts"
OPEN_ACTIVITIES = [kind.name for kind in BEING_OPEN]
_KINDS = {kind.table: kind for kind in BEING_OPEN}
_WORDS = {OPENS: "Opens", SHUTS: "Shuts", "": "Fixed cost"}
_WORDS_FOR_A_ROW = {
    ("open_production", OPENS): "Production opens",
    ("open_production", SHUTS): "Production shuts",
    ("open_blending", OPENS): "Blending opens",
    ("open_blending", SHUTS): "Blending shuts",
}


def openings_of(plan: Plan) -> Openings:
    """Whether each thing is open that is optional or has a fixed cost."""
    if not has_openings(plan):
        return {}
    rows = plan.table("decisions").itertuples()
    return {(row.table, row.place, row.product): row.open == "yes" for row in rows}


def openings_compared(*sides: tuple[Scenario, Openings]) -> pd.DataFrame:
    """Keyed as movers are, with 1 or 0 for whether it is open `before` and `after`."""
    keys = dict.fromkeys(key for _, openings in sides for key in openings)
    was, now = (_open_in(*side) for side in sides)
    rows = []
    for key in keys:
        kind, place, product = _KINDS[key[0]], *key[1:]
        site, route = ("", place) if kind.places == "routes" else (place, "")
        rows.append((kind.name, site, route, product, float(key in was), float(key in now)))
    return pd.DataFrame(rows, columns=["activity", "site", "route", "product", "before", "after"])


def opening_words(activity: str, decision: str) -> str:
    return _WORDS_FOR_A_ROW.get((activity, decision), _WORDS[decision])


def _open_in(scenario: Scenario, openings: Openings) -> set[tuple[str, str, str]]:
    """What one side makes optional is open on the other, if it is there and not closed."""
    sites, routes = scenario["sites"], scenario["routes"]
    at = {s for s in names_of(sites)[~is_closed(sites)] if openings.get(("sites", s, ""), True)}
    found = {("sites", site, "") for site in at}
    ends = zip(names_of(routes), routes["origin"], routes["destination"], strict=True)
    found |= {
        ("routes", name, "")
        for (name, origin, destination), closed in zip(ends, is_closed(routes), strict=True)
        if origin in at and destination in at and not closed
    }
    for table in (scenario["production"], scenario["blending"]):
        rows = zip(table["site"], table[table.schema.key[1]], strict=True)
        found |= {(table.name, site, product) for site, product in rows if site in at}
    return {key for key in found if openings.get(key, True)}
