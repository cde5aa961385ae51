"""A national fertiliser network.

Ports and mines send eight raw materials, by road or through rail terminals, to blenders that each
mix dozens of N-P-K grades for the farm towns around them. Nutrient contents are the usual ones;
all other figures are illustrative.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.spatial import KDTree

Tables = dict[str, pd.DataFrame]
NUTRIENTS = ["N", "P2O5", "K2O"]
MATERIALS = pd.DataFrame(
    [
        ("Urea", 46, 0, 0, 380),
        ("Ammonium sulphate", 21, 0, 0, 190),
        ("Ammonium nitrate", 33, 0, 0, 300),
        ("MAP", 11, 52, 0, 600),
        ("TSP", 0, 46, 0, 470),
        ("SSP", 0, 18, 0, 200),
        ("KCl", 0, 0, 60, 330),
        ("Filler", 0, 0, 0, 25),
    ],
    columns=["product", *NUTRIENTS, "price"],
).set_index("product")
SEASON = np.array([6, 5, 4, 4, 6, 9, 12, 13, 13, 12, 9, 7]) / 100


@dataclass(frozen=True)
class Workload:
    towns: int
    blenders: int
    grades: int
    by_spec: bool = False  # each blender chooses its own recipe, to the grade's specification
    monthly: bool = False  # twelve periods, with stock
    siting: bool = False  # every blender is optional, at a fixed cost


WORKLOADS = {
    "fertiliser": Workload(3000, 80, 60),
    "fertiliser-specs": Workload(3000, 80, 60, by_spec=True),
    "fertiliser-year": Workload(1000, 30, 20, monthly=True),
    "fertiliser-siting": Workload(1000, 40, 20, siting=True),
}


def choose_grades(count: int, rng: np.random.Generator) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each grade's nutrients, and its cheapest recipe at list prices."""
    content = MATERIALS[NUTRIENTS].to_numpy(float).T
    grades = {}
    while len(grades) < count:
        grade = rng.integers(0, [13, 16, 14]) * 2
        found = linprog(MATERIALS.price, -content, -grade, np.ones((1, len(MATERIALS))), [1])
        if found.success and grade.sum() >= 26:
            shares = found.x.round(4)
            shares[shares.argmax()] += 1 - shares.sum()
            grades["-".join(f"{part:02}" for part in grade)] = grade, shares.round(4)
    return grades


def place_sites(w: Workload, rng: np.random.Generator) -> pd.DataFrame:
    belts = rng.uniform([-28, -58], [-8, -42], (14, 2))
    coast = np.linspace([-32, -52], [-3, -39], 8)
    groups = {
        ("Port", "factory"): coast + rng.normal(0, 0.5, coast.shape),
        ("Mine", "factory"): belts[:6] + rng.normal(0, 2, (6, 2)),
        ("Terminal", "base"): belts[:12] + rng.normal(0, 1, (12, 2)),
    }
    for name, kind, count in (("Blender", "base", w.blenders), ("Town", "consumer", w.towns)):
        groups[name, kind] = belts[rng.integers(14, size=count)] + rng.normal(0, 1.8, (count, 2))
    rows = [
        (f"{name} {i + 1}", kind, *spot.round(4))
        for (name, kind), spots in groups.items()
        for i, spot in enumerate(spots)
    ]
    return pd.DataFrame(rows, columns=["site", "kind", "latitude", "longitude"])


def lay_routes(sites: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    km = sites[["latitude", "longitude"]].to_numpy() * 110
    frames = []
    for origins, targets, nearest, mode, rate in (
        ("Port", "Terminal", 3, "rail", 0.025),
        ("Port", "Blender", 4, "road", 0.05),
        ("Mine", "Blender", 4, "road", 0.05),
        ("Terminal", "Blender", 3, "road", 0.05),
        ("Blender", "Town", 5, "delivery", 0.08),
    ):
        a, b = (np.flatnonzero(sites.site.str.startswith(x)) for x in (origins, targets))
        length, found = (x.ravel() for x in KDTree(km[a]).query(km[b], nearest))
        ends = {"origin": a[found], "destination": np.repeat(b, nearest)}
        cost = (3 + rate * length * rng.uniform(1.1, 1.4, len(length))).round(2)
        columns = {name: sites.site.to_numpy()[rows] for name, rows in ends.items()}
        frames.append(pd.DataFrame(columns).assign(mode=mode, cost=cost))
    routes = pd.concat(frames, ignore_index=True)
    routes.insert(0, "route", [f"R{i + 1}" for i in range(len(routes))])
    return routes


def make(w: Workload, seed: int) -> Tables:
    rng = np.random.default_rng(seed)
    grades, sites = choose_grades(w.grades, rng), place_sites(w, rng)
    routes = lay_routes(sites, rng)
    ports, mines, blenders, towns = (
        sites.site[sites.site.str.startswith(x)] for x in ("Port", "Mine", "Blender", "Town")
    )
    popular = rng.dirichlet(np.full(w.grades, 2.0))
    demand = pd.DataFrame(
        [(t, g) for t in towns for g in rng.choice(list(grades), 4, replace=False, p=popular)],
        columns=["site", "product"],
    )
    demand["quantity"] = (rng.lognormal(6, 1.0, len(demand)) + 12).round()
    total, by_grade = demand.quantity.sum(), demand.groupby("product").quantity.sum()
    need = sum(by_grade.get(name, 0) * shares for name, (_, shares) in grades.items())

    production = []
    for (name, material), tonnes in zip(MATERIALS.iterrows(), need, strict=True):
        makers = {"Filler": blenders, "SSP": mines}.get(name, ports)
        most = 1.6 * max(tonnes, 0.03 * total) * rng.dirichlet(np.full(len(makers), 6))
        cost = (material.price * rng.uniform(0.93, 1.07, len(makers))).round(2)
        capacity = np.nan if name == "Filler" else most.round()
        production.append(
            pd.DataFrame({"site": makers, "product": name, "cost": cost, "capacity": capacity})
        )
    room = (3.0 if w.siting else 1.6) * total / w.blenders
    sites.loc[blenders.index, "capacity"] = (room * rng.uniform(0.6, 1.4, w.blenders)).round()
    sites.loc[ports.index, "capacity"] = (total * rng.uniform(0.12, 0.25, len(ports))).round()
    rail = routes["mode"] == "rail"
    routes.loc[rail, "capacity"] = (total * rng.uniform(0.005, 0.02, rail.sum())).round()

    blending = pd.MultiIndex.from_product([blenders, grades], names=["site", "blend"])
    recipes = [
        (name, *part)
        for name, (_, shares) in grades.items()
        for part in zip(MATERIALS.index, shares, strict=True)
    ]
    tables = {
        "products": pd.DataFrame(
            {"product": [*MATERIALS.index, *grades], "shortage_penalty": 1500.0, "unit": "t"}
        ),
        "recipes": pd.DataFrame(recipes, columns=["blend", "component", "share"]),
        "sites": sites,
        "production": pd.concat(production, ignore_index=True),
        "blending": blending.to_frame(index=False).assign(
            cost=np.repeat(rng.uniform(6, 12, w.blenders).round(2), w.grades)
        ),
        "demand": demand,
        "routes": routes,
    }
    if w.by_spec:
        tables |= specifications(tables["recipes"], {n: g for n, (g, _) in grades.items()})
    else:
        tables["recipes"] = tables["recipes"].query("share > 0")
    if w.siting:
        fixed = sites.capacity[blenders.index] * rng.uniform(3, 6, w.blenders)
        sites.loc[blenders.index, ["optional", "fixed_cost"]] = np.column_stack(
            [np.full(w.blenders, "yes", object), fixed.round()]
        )
    return tables | (over_a_year(tables, blenders) if w.monthly else {})


def specifications(recipes: pd.DataFrame, grades: dict[str, np.ndarray]) -> Tables:
    qualities = MATERIALS[NUTRIENTS].reset_index().melt("product", var_name="quality")
    specs = [(n, *part) for n, g in grades.items() for part in zip(NUTRIENTS, g, strict=True)]
    most = np.where(recipes.component == "Urea", 0.5, 1.0)
    return {
        "recipes": recipes.assign(share=np.nan, maximum_share=most),
        "qualities": qualities,
        "specs": pd.DataFrame(specs, columns=["blend", "quality", "minimum"]).query("minimum > 0"),
    }


def over_a_year(tables: Tables, blenders: pd.Series) -> Tables:
    """Supply comes evenly and demand peaks at planting, so raw materials must be stocked."""
    months = pd.DataFrame({"period": [f"2027-{m:02}" for m in range(1, 13)], "part": SEASON})
    demand = tables["demand"].merge(months, how="cross")
    demand["quantity"] = (demand.quantity * demand.pop("part")).round(1)
    sites = tables["sites"].assign(capacity=(tables["sites"].capacity / 9).round())
    sites.loc[blenders.index, "storage_capacity"] = sites.capacity[blenders.index]
    stores = pd.MultiIndex.from_product([blenders, MATERIALS.index], names=["site", "product"])
    evenly = {
        name: tables[name].assign(capacity=(tables[name].capacity / 12).round())
        for name in ("production", "routes")
    }
    storage = stores.to_frame(index=False).assign(cost=3.0)
    return evenly | {
        "periods": months[["period"]],
        "demand": demand,
        "sites": sites,
        "storage": storage,
    }
