"""Harder forms of the public case brazil-diesel.

brazil-year spreads each town's demand over 2024 as its state's sales were spread (ANP), and lets
bases hold stock. brazil-siting asks which of the 134 bases to keep. Tanks, stoppages and fixed
costs are illustrative.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]
PUBLIC = Path(__file__).parents[2] / "shared/cases/public"


def year(tables: Tables, rng: np.random.Generator) -> Tables:
    sites, production = tables["sites"], tables["production"]
    sales = pd.read_csv(PUBLIC / "diesel-2024-by-state-month.csv")
    sales["period"] = "2024-" + sales.month.astype(str).str.zfill(2)
    sales["part"] = sales.m3 / sales.groupby("region").m3.transform("sum")
    months = sorted(set(sales.period))
    demand = tables["demand"].merge(sites[["site", "region"]]).merge(sales)
    demand["quantity"] = (demand.quantity * demand.part).round(1)

    production = production.assign(capacity=(production.capacity / 12).round())
    refineries = production[production.cost == production.cost.min()]
    stoppages = refineries[["site", "product"]].assign(
        period=rng.choice(months[2:], len(refineries)), capacity=(refineries.capacity * 0.3).round()
    )
    sites = sites.assign(capacity=(sites.capacity / 12).round())
    bases = pd.MultiIndex.from_product(
        [sites.site[sites.kind == "base"], ["Diesel A", "Biodiesel"]], names=["site", "product"]
    )
    return {
        "periods": pd.DataFrame({"period": months}),
        "demand": demand[["site", "product", "period", "quantity"]],
        "production": pd.concat([production, stoppages]),
        "sites": sites.assign(storage_capacity=(sites.capacity * 0.3).round()),
        "storage": bases.to_frame(index=False).assign(cost=25.0),
    }


def siting(tables: Tables, rng: np.random.Generator) -> Tables:
    sites = tables["sites"]
    fixed = (12e6 + 6 * sites.capacity) * rng.uniform(0.8, 1.2, len(sites))
    optional = np.where(sites.kind == "base", "yes", "")
    return {"sites": sites.assign(optional=optional, fixed_cost=fixed.round(-3))}


WORKLOADS = {"brazil-year": year, "brazil-siting": siting}


def make(vary: Callable[[Tables, np.random.Generator], Tables], seed: int) -> Tables:
    tables = {path.stem: pd.read_csv(path) for path in (PUBLIC / "brazil-diesel").glob("*.csv")}
    if not tables:
        sys.exit("This workload needs the case ../shared/cases/public/brazil-diesel.")
    return tables | vary(tables, np.random.default_rng(seed))
