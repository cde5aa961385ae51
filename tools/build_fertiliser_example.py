"""Build resources/examples/fertiliser: `python -m tools.build_fertiliser_example`.

The towns are real (GeoNames). Every plant, price, capacity and demand is illustrative: reais,
tonnes and tonnes of CO2 for one month of the planting season.
"""

from collections import Counter
from typing import Any

import numpy as np

from mpcplanner.assets import resource
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.geography.towns import Town, all_towns, find_town
from mpcplanner.scenario.edits import add_rows
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.route_generation import RouteRule, generate_routes
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table
from tools.build_fuel_example import km_to, site_row

WHICH_BASES = "Which bases to keep"
WHICH_BASES_NOTE = "Each blender costs R$ 400,000 to keep, and could handle half as much again."

SOUTH, NORTH, WEST, EAST = -25.9, -11.0, -58.5, -43.0
SMALLEST_MARKET, LARGEST_MARKET, MARKET_RADIUS_KM = 12_000, 350_000, 105
UREA, NITRATE, SULPHATE = "Urea", "Ammonium nitrate", "Ammonium sulphate"
MAP, TSP, SSP, POTASH, FILLER = "MAP", "TSP", "SSP", "Potash", "Filler"

NUTRIENTS = ("N", "P", "K", "S")
# The percentage of each nutrient (P as P2O5, K as K2O), then the colour.
MATERIALS = {
    UREA: (46, 0, 0, 0, "#0072B2"),
    NITRATE: (33, 0, 0, 0, "#56B4E9"),
    SULPHATE: (21, 0, 0, 24, "#7E6FD0"),
    MAP: (11, 52, 0, 0, "#009E73"),
    TSP: (0, 46, 0, 0, "#8DB33A"),
    SSP: (0, 19, 0, 11, "#E69F00"),
    POTASH: (0, 0, 60, 0, "#D55E00"),
    FILLER: (0, 0, 0, 0, "#9A9A9A"),
}
MOST_SHARE = {FILLER: 25, NITRATE: 45}  # percent
# The selling price, and the least sulphur.
GRADES = {
    "00-20-20": (2270, 2),
    "02-20-18": (2290, 3),
    "02-28-20": (2800, None),
    "04-14-08": (1720, 5),
    "04-30-10": (2690, 2),
    "05-25-15": (2620, 2),
    "08-28-16": (2970, None),
    "10-10-10": (1740, 4),
    "20-00-20": (1950, 3),
    "20-05-20": (2230, 2),
    "25-00-25": (2250, None),
    "30-00-10": (2090, 3),
}
# State: the tonnes that a town takes of each grade. Soya wants no nitrogen; coffee and cane do.
CROPS = {
    "MT": {"00-20-20": 1500, "02-20-18": 1100, "02-28-20": 600, "30-00-10": 700},
    "MS": {"00-20-20": 700, "02-20-18": 600, "05-25-15": 400, "30-00-10": 400},
    "GO": {"02-20-18": 700, "04-30-10": 600, "08-28-16": 500, "20-00-20": 500},
    "PR": {"02-28-20": 800, "04-30-10": 500, "08-28-16": 700, "25-00-25": 400},
    "SP": {"04-14-08": 400, "05-25-15": 600, "10-10-10": 300, "20-05-20": 900},
    "MG": {"04-14-08": 500, "10-10-10": 200, "20-00-20": 400, "20-05-20": 700, "25-00-25": 300},
}
PRICE_PREMIUM = {"MT": 80, "GO": 40, "MS": 30}  # farms far inland pay part of the freight
CONTRACTS, CONTRACT_PENALTY = {"PR"}, 500  # elsewhere a market may be left unserved

# Town: the cost, capacity and CO2 of each product.
PORTS = {
    "Paranaguá/PR": {
        UREA: (2150, 22_000, 1.9),
        NITRATE: (1790, 15_000, 1.1),
        SULPHATE: (1130, 20_000, 0.55),
        MAP: (3560, 50_000, 0.85),
        TSP: (2760, 26_000, 0.4),
        POTASH: (1850, 60_000, 0.3),
    },
    "Santos/SP": {
        UREA: (2190, 25_000, 1.5),
        SULPHATE: (1160, 16_000, 0.55),
        MAP: (3600, 30_000, 0.85),
        TSP: (2810, 20_000, 0.4),
        POTASH: (1880, 45_000, 0.3),
    },
    "Vitória/ES": {UREA: (2140, 9_000, 2.6), POTASH: (1860, 14_000, 0.3)},
}
WORKS = {
    "Cubatão/SP": {NITRATE: (1740, 12_000, 0.9)},
    "Araucária/PR": {UREA: (2260, 15_000, 1.0)},
    "Uberaba/MG": {MAP: (3650, 22_000, 0.6), TSP: (2850, 16_000, 0.3)},
    "Araxá/MG": {SSP: (1290, 30_000, 0.15)},
    "Catalão/GO": {SSP: (1320, 26_000, 0.15), MAP: (3690, 9_000, 0.6)},
    "Cajati/SP": {SSP: (1260, 18_000, 0.18)},
}
FILLER_COST = 190  # from a quarry near each blender
# Town: the blending cost, and the most that leaves in a month.
BLENDERS = {
    "Ponta Grossa/PR": (62, 26_000),
    "Maringá/PR": (66, 24_000),
    "Paulínia/SP": (70, 24_000),
    "Ourinhos/SP": (68, 16_000),
    "Alfenas/MG": (74, 14_000),
    "Uberlândia/MG": (64, 34_000),
    "Sete Lagoas/MG": (76, 14_000),
    "Anápolis/GO": (69, 26_000),
    "Rio Verde/GO": (72, 22_000),
    "Campo Grande/MS": (75, 22_000),
    "Rondonópolis/MT": (67, 58_000),
    "Sorriso/MT": (82, 18_000),
}
RAILWAYS = [
    ("Paranaguá port", "Ponta Grossa blender", 20_000),
    ("Paranaguá port", "Maringá blender", 24_000),
    ("Santos port", "Paulínia blender", 15_000),
    ("Santos port", "Uberlândia blender", 14_000),
    ("Santos port", "Rio Verde blender", 12_000),
    ("Santos port", "Rondonópolis blender", 40_000),
    ("Vitória port", "Sete Lagoas blender", 9_000),
    ("Vitória port", "Anápolis blender", 10_000),
    ("Uberaba works", "Anápolis blender", 8_000),
]

# Table: its heading, then its rows.
FIXED_TABLES: dict[str, list[tuple[Any, ...]]] = {
    "settings": [("currency",), ("R$",)],
    "modes": [
        ("mode", "cost_per_km", "cost_per_unit", "detour", "co2_per_km"),
        ("rail", 0.11, 28, 1.35, 0.00002),
        ("road", 0.24, 18, 1.25, 0.00009),
    ],
    "changes": [
        ("whatif", "table", "where", "column", "operation", "value"),
        ("Urea +25%", "production", f"product={UREA}", "cost", "scale", 1.25),
        ("Road freight +15%", "modes", "mode=road", "cost_per_km", "scale", 1.15),
        ("Carbon at R$ 150", "settings", None, "carbon_price", "set", 150),
        ("No filler", "recipes", f"component={FILLER}", "maximum_share", "set", 0),
        ("More room at Maringá", "sites", "site=Maringá blender", "capacity", "scale", 1.5),
        (WHICH_BASES, None, None, None, "note", WHICH_BASES_NOTE),
        (WHICH_BASES, "sites", "kind=base", "optional", "set", "yes"),
        (WHICH_BASES, "sites", "kind=base", "fixed_cost", "set", 400_000),
        (WHICH_BASES, "sites", "kind=base", "capacity", "scale", 1.5),
    ],
}

Rows = dict[str, list[dict[str, Any]]]


def product_rows() -> Rows:
    """A grade may take filler, and any material that brings a nutrient in its name and no other."""
    rows: Rows = {table: [] for table in ("products", "qualities", "recipes", "specs")}
    for material, (*contents, colour) in MATERIALS.items():
        rows["products"].append({"product": material, "unit": "t", "colour": colour})
        rows["qualities"] += [
            {"product": material, "quality": nutrient, "value": content}
            for nutrient, content in zip(NUTRIENTS, contents, strict=True)
        ]
    for grade, (price, sulphur) in GRADES.items():
        sold = {"selling_price": price, "shortage_penalty": 0}
        rows["products"].append({"product": grade, "unit": "t", **sold})
        wanted = [int(part) for part in grade.split("-")]
        rows["specs"] += [
            {"blend": grade, "quality": nutrient, "minimum": least}
            for nutrient, least in zip(NUTRIENTS, [*wanted, sulphur], strict=True)
            if least
        ]
        rows["recipes"] += [
            {"blend": grade, "component": material, "maximum_share": MOST_SHARE.get(material, 100)}
            for material, contents in MATERIALS.items()
            if all(least or not has for least, has in zip(wanted, contents, strict=False))
        ]
    return rows


def markets() -> list[Town]:
    """Farming towns that stand apart on the map."""
    towns = [
        town
        for town in all_towns("BR")
        if town.region in CROPS
        and SOUTH < town.latitude < NORTH
        and WEST < town.longitude < EAST
        and SMALLEST_MARKET <= town.population <= LARGEST_MARKET
    ]
    chosen: list[Town] = []
    for town in sorted(towns, key=lambda town: -town.population):
        if (km_to(town, chosen) > MARKET_RADIUS_KM).all():
            chosen.append(town)
    return sorted(chosen, key=lambda town: town.name)


def demand_rows(name: str, town: Town) -> list[dict[str, Any]]:
    size, premium = (town.population / 1e5) ** 0.3, PRICE_PREMIUM.get(town.region)
    return [
        {
            "site": name,
            "product": grade,
            "quantity": round(tonnes * size, -1),
            "selling_price": premium and GRADES[grade][0] + premium,
            "shortage_penalty": CONTRACT_PENALTY if town.region in CONTRACTS else None,
        }
        for grade, tonnes in CROPS[town.region].items()
    ]


def site_rows() -> Rows:
    rows: Rows = {table: [] for table in ("sites", "production", "blending", "demand")}
    for role, factories in (("port", PORTS), ("works", WORKS)):
        for place, products in factories.items():
            town = find_town(place).towns[0]
            name = f"{town.name} {role}"
            rows["sites"].append(site_row(name, "factory", town, 0.04))
            rows["production"] += [
                {"site": name, "product": product, "cost": cost, "capacity": most, "co2": co2}
                for product, (cost, most, co2) in products.items()
            ]
    for place, (cost, most) in BLENDERS.items():
        town = find_town(place).towns[0]
        name = f"{town.name} blender"
        rows["sites"].append(site_row(name, "base", town, 0.06) | {"capacity": most})
        rows["production"].append({"site": name, "product": FILLER, "cost": FILLER_COST})
        rows["blending"] += [
            {"site": name, "blend": grade, "cost": cost, "co2": 0.004} for grade in GRADES
        ]
    towns = markets()
    uses = Counter(town.name for town in towns)
    for town in towns:
        name = town.name if uses[town.name] == 1 else f"{town.name}/{town.region}"
        rows["sites"].append(site_row(name, "consumer", town))
        rows["demand"] += demand_rows(name, town)
    return rows


def add_routes(scenario: Scenario) -> Scenario:
    sites = scenario["sites"]

    def called(role: str) -> np.ndarray:
        return rows_named(sites, [name for name in sites["site"] if name.endswith(role)])

    railways = [
        {"origin": start, "destination": end, "mode": "rail", "capacity": capacity}
        for start, end, capacity in RAILWAYS
    ]
    scenario = add_rows(scenario, "routes", railways)
    blenders, consumers = called(" blender"), np.flatnonzero(sites["kind"] == "consumer")
    for rule in (
        RouteRule(called(" port"), blenders, "road", nearest=2),
        RouteRule(called(" works"), blenders, "road", nearest=4),
        RouteRule(blenders, consumers, "road", nearest=3),
    ):
        scenario = add_rows(scenario, "routes", generate_routes(scenario, rule).table)
    return scenario


def build() -> Scenario:
    rows = product_rows() | site_rows()
    for name, (heading, *cells) in FIXED_TABLES.items():
        rows[name] = [dict(zip(heading, row, strict=True)) for row in cells]
    return add_routes(Scenario(Table.of_rows(*item) for item in rows.items()))


if __name__ == "__main__":
    save_scenario(build(), resource("examples", "fertiliser"))
