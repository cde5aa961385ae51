"""Build the two examples of a year: `python -m tools.build_year_examples`.

Each is the one-month example of the same name, made smaller so that it solves quickly, over
twelve months that repeat. Every season, stoppage, tank and cost of stock is illustrative.
"""

from collections.abc import Sequence

import numpy as np

from mpcplanner.assets import resource
from mpcplanner.files.scenarios import load_scenario, save_scenario
from mpcplanner.scenario.dividing import months
from mpcplanner.scenario.edits import add_rows, remove_rows, set_cells
from mpcplanner.scenario.names import referred_rows, route_ends, rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.stocking import let_keep_stock
from mpcplanner.scenario.table import Table
from mpcplanner.scenario.whatifs import remove_whatif
from tools.build_fertiliser_example import WHICH_BASES

MONTHS = months()
# Each month's figure as a percentage of the one-month example's.
GASOLINE = (97, 92, 98, 97, 99, 97, 101, 101, 99, 102, 101, 116)
DIESEL = (86, 89, 101, 97, 100, 101, 107, 111, 107, 109, 100, 92)
CANE_HARVEST = (15, 15, 30, 80, 100, 100, 100, 100, 100, 95, 65, 25)
SOYA_PLANTING = (10, 10, 10, 15, 25, 40, 75, 140, 180, 140, 45, 15)
TOP_DRESSING = (95, 90, 60, 30, 20, 20, 25, 35, 60, 105, 135, 120)
IMPORT_PRICES = {"May Jun": "1.02", "Jul Nov": "1.05", "Aug Sep Oct": "1.08"}
# Half of the grades are left out, and their demand goes to these.
SIMILAR_GRADES = {
    "02-28-20": "02-20-18",
    "04-14-08": "04-30-10",
    "05-25-15": "08-28-16",
    "10-10-10": "20-05-20",
    "20-00-20": "20-05-20",
    "25-00-25": "30-00-10",
}


def with_fewer_towns(scenario: Scenario, count: int) -> Scenario:
    """The largest stay, and take on the demand of the smaller towns nearest to them."""
    sites, demand = scenario["sites"], scenario["demand"]
    site = referred_rows(scenario, "demand", "site")
    size = np.bincount(site, demand["quantity"], len(sites))
    points = np.column_stack([sites["latitude"], sites["longitude"]])
    kept: list[int] = []
    for row in np.argsort(-size, kind="stable")[: len(set(site))].tolist():
        if len(kept) < count and (not kept or _km(points[kept], points[row]).min() > 70):
            kept.append(row)
    nearest = [kept[_km(points[kept], points[row]).argmin()] for row in site]
    frame = demand.frame().assign(site=sites["site"][nearest])
    merged = frame.groupby(["site", "product"], as_index=False)["quantity"].sum()
    scenario = scenario.with_frame("demand", merged)
    return remove_rows(scenario, "sites", np.setdiff1d(site, kept))


def _km(points: np.ndarray, point: np.ndarray) -> np.ndarray:
    return 111 * np.hypot(*(points - point).T)


def by_month(table: Table, rows: np.ndarray, column: str, season: Sequence[int]) -> Table:
    dated = table.take(np.repeat(rows, 12))
    figures = (dated[column] * np.tile(season, len(rows)) / 100).round(-1)
    every = np.arange(len(dated))
    return dated.with_cells(every, column, figures).with_cells(every, "period", MONTHS * len(rows))


def with_seasons(scenario: Scenario, seasons: dict[str, Sequence[int]]) -> Scenario:
    demand, dated = scenario["demand"], Table.of("demand")
    for row, product in enumerate(demand["product"]):
        dated = dated.joined(by_month(demand, np.array([row]), "quantity", seasons[product]))
    settings = (
        scenario["settings"] if len(scenario["settings"]) else Table.of_rows("settings", [{}])
    )
    return scenario.with_tables(
        dated,
        Table.of("periods", {"period": MONTHS}),
        settings.with_cells([0], "cyclic", "yes").with_cells([0], "currency", "R$"),
    )


def in_calendar(scenario: Scenario, periods: str, *cells: str) -> Scenario:
    row = dict(zip(("table", "where", "column", "operation", "value"), cells, strict=True))
    return add_rows(scenario, "calendar", [{"period": name, **row} for name in periods.split()])


def named(scenario: Scenario, word: str) -> list[str]:
    return [site for site in scenario["sites"]["site"] if word in site]


def fuel_year() -> Scenario:
    """Ethanol is made during the cane harvest and needed all year; two refineries stop."""
    scenario = with_fewer_towns(load_scenario(resource("examples", "fuel")), 70)
    scenario = with_seasons(scenario, {"Pump gasoline": GASOLINE, "Pump diesel": DIESEL})
    production = scenario["production"]
    mills = np.flatnonzero(production["product"] == "Ethanol")
    harvest = by_month(production, mills, "capacity", CANE_HARVEST)
    columns = {c: harvest[c] for c in ("site", "product", "period", "capacity")}
    scenario = add_rows(scenario, "production", Table.of("production", columns))
    stop = {"site": "Paulínia refinery", "product": "Diesel", "period": "Aug", "capacity": 240_000}
    scenario = add_rows(scenario, "production", [stop])
    scenario = in_calendar(scenario, "May", "sites", "site=Betim refinery", "closed", "set", "yes")
    scenario = in_calendar(scenario, "Feb Mar", "modes", "mode=road", "cost_per_km", "scale", "1.2")

    tanks = [
        {"site": site, "product": "Ethanol", "cost": 14, "capacity": round(1.6 * most, -3)}
        for site, most in zip(production["site"][mills], production["capacity"][mills], strict=True)
    ]
    scenario = add_rows(scenario, "storage", tanks)
    fuels = ["Gasoline", "Diesel", "Ethanol"]
    bases, blending = named(scenario, " base"), scenario["blending"]
    room = [
        round(0.3 * np.nansum(blending["capacity"][blending["site"] == b]), -3) or 20_000
        for b in bases
    ]
    scenario = set_cells(
        scenario, "sites", rows_named(scenario["sites"], bases), {"storage_capacity": room}
    )
    return let_keep_stock(scenario, bases, fuels, cost=22)


def fertiliser_year() -> Scenario:
    """At planting, imports are dear and the ports cannot land enough, so blenders stock up."""
    scenario = remove_whatif(load_scenario(resource("examples", "fertiliser")), WHICH_BASES)
    needed = [SIMILAR_GRADES.get(grade, grade) for grade in scenario["demand"]["product"]]
    scenario = set_cells(scenario, "demand", np.arange(len(needed)), {"product": needed})
    scenario = remove_rows(scenario, "products", rows_named(scenario["products"], SIMILAR_GRADES))
    scenario = with_fewer_towns(scenario, 30)
    prices = (scenario["products"]["selling_price"] * 1.06).round(-1)
    scenario = set_cells(scenario, "products", np.arange(len(prices)), {"selling_price": prices})
    grades = set(scenario["demand"]["product"])
    seasons = {g: TOP_DRESSING if int(g[:2]) >= 10 else SOYA_PLANTING for g in grades}
    scenario = with_seasons(scenario, dict(seasons))
    scenario = in_calendar(
        scenario, "Feb Mar Apr", "modes", "mode=road", "cost_per_km", "scale", "1.25"
    )
    scenario = in_calendar(
        scenario, "Sep", "production", "site=Paranaguá port", "capacity", "scale", "0.6"
    )
    ports = "; ".join(f"site={port}" for port in named(scenario, " port"))
    for periods, factor in IMPORT_PRICES.items():
        scenario = in_calendar(scenario, periods, "production", ports, "cost", "scale", factor)
    routes, (origin, destination) = scenario["routes"], route_ends(scenario)
    points = np.column_stack([scenario["sites"][c] for c in ("latitude", "longitude")])
    is_slow = (routes["mode"] == "rail") & (_km(points[origin], points[destination]) > 750)
    scenario = set_cells(scenario, "routes", is_slow, {"lead_time": 1})

    blenders = named(scenario, " blender")
    materials = [p for p in scenario["products"]["product"] if p not in {*grades, "Filler"}]
    scenario = let_keep_stock(scenario, blenders, materials, cost=18, cover=1.2)
    return let_keep_stock(scenario, blenders, sorted(g for g in grades if int(g[:2]) < 4), cost=26)


if __name__ == "__main__":
    save_scenario(fuel_year(), resource("examples", "fuel-year"))
    save_scenario(fertiliser_year(), resource("examples", "fertiliser-year"))
