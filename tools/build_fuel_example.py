"""Build the fuel example in resources/examples/fuel: `python -m tools.build_fuel_example`.

The towns are real (GeoNames). Every cost, capacity and demand is illustrative: reais and cubic
metres for one month.
"""

from collections import Counter
from typing import Any

import numpy as np

from mpcplanner.assets import resource
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.geography.towns import Town, all_towns, find_town
from mpcplanner.scenario.edits import add_rows
from mpcplanner.scenario.freight import great_circle_km
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.route_generation import RouteRule, generate_routes
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

STATES = {"SP", "MG", "RJ", "ES", "PR", "MS", "MT", "GO", "DF"}
SOUTH, NORTH = -25.8, -15.4
SMALLEST_MARKET, MARKET_RADIUS_KM = 9_000, 36
FARM_STATES = {"MS", "MT", "GO", "PR"}  # which burn more diesel for each person
GASOLINE, ETHANOL, DIESEL, BIODIESEL = "Gasoline", "Ethanol", "Diesel", "Biodiesel"
PUMP_GASOLINE, PUMP_DIESEL = "Pump gasoline", "Pump diesel"

# Town: the cost and capacity of each product.
REFINERIES = {
    "Paulínia/SP": {GASOLINE: (2810, 440_000), DIESEL: (3290, 600_000)},
    "São José dos Campos/SP": {GASOLINE: (2835, 170_000), DIESEL: (3320, 190_000)},
    "Cubatão/SP": {GASOLINE: (2825, 150_000), DIESEL: (3305, 210_000)},
    "Duque de Caxias/RJ": {GASOLINE: (2850, 230_000), DIESEL: (3335, 300_000)},
    "Betim/MG": {GASOLINE: (2845, 170_000), DIESEL: (3325, 260_000)},
    "Araucária/PR": {GASOLINE: (2820, 160_000), DIESEL: (3300, 250_000)},
}
IMPORT_TERMINALS = {
    "Paranaguá/PR": {GASOLINE: (2900, 160_000), DIESEL: (3375, 300_000)},
    "Aracruz/ES": {GASOLINE: (2930, 200_000), DIESEL: (3410, 300_000)},
}
ETHANOL_MILLS = {
    "Pitangueiras/SP": {ETHANOL: (2480, 120_000)},
    "Lençóis Paulista/SP": {ETHANOL: (2510, 100_000)},
    "Andradina/SP": {ETHANOL: (2460, 60_000)},
    "Quirinópolis/GO": {ETHANOL: (2390, 70_000)},
    "Rio Brilhante/MS": {ETHANOL: (2370, 50_000)},
    "Campo Verde/MT": {ETHANOL: (2300, 30_000)},
    "Lagoa da Prata/MG": {ETHANOL: (2540, 70_000)},
    "Campos dos Goytacazes/RJ": {ETHANOL: (2560, 80_000)},
    "Paranavaí/PR": {ETHANOL: (2500, 60_000)},
}
BIODIESEL_PLANTS = {
    "Alto Araguaia/MT": {BIODIESEL: (4620, 70_000)},
    "Ipameri/GO": {BIODIESEL: (4690, 70_000)},
    "Três Lagoas/MS": {BIODIESEL: (4710, 55_000)},
    "Lapa/PR": {BIODIESEL: (4760, 75_000)},
    "Capivari/SP": {BIODIESEL: (4820, 70_000)},
    "Resende/RJ": {BIODIESEL: (4850, 70_000)},
    "Bocaiúva/MG": {BIODIESEL: (4990, 45_000)},
}
FACTORIES = {
    "refinery": REFINERIES,
    "import terminal": IMPORT_TERMINALS,
    "ethanol mill": ETHANOL_MILLS,
    "biodiesel plant": BIODIESEL_PLANTS,
}
# Town: the blending cost, and the room to blend gasoline and diesel as a share of the demand
# that lies nearest.
BASES = {
    "Barueri/SP": (14, 0.9, 1.3),
    "Limeira/SP": (12, 1.9, 1.9),
    "Ribeirão Preto/SP": (13, 1.6, 1.0),
    "Bauru/SP": (16, 1.6, 1.6),
    "São José do Rio Preto/SP": (16, 1.5, 1.5),
    "Presidente Prudente/SP": (19, 0.8, 1.3),
    "Volta Redonda/RJ": (17, 1.9, 1.9),
    "Itaboraí/RJ": (15, 0.9, 1.3),
    "Vitória/ES": (18, 1.6, 1.6),
    "Sabará/MG": (15, 1.5, 1.0),
    "Governador Valadares/MG": (21, 0.8, 1.4),
    "Montes Claros/MG": (22, 1.4, 1.4),
    "Uberlândia/MG": (15, 1.7, 1.7),
    "Varginha/MG": (20, 1.2, 1.2),
    "Senador Canedo/GO": (15, 1.8, 1.8),
    "Brasília/DF": (18, 0.8, 1.3),
    "Rio Verde/GO": (21, 1.3, 1.3),
    "Rondonópolis/MT": (19, 1.5, 1.5),
    "Campo Grande/MS": (19, 1.4, 0.85),
    "Dourados/MS": (24, 1.5, 1.8),
    "Londrina/PR": (16, 1.7, 1.7),
    "Cascavel/PR": (20, 1.4, 0.8),
    "Colombo/PR": (13, 1.7, 1.7),
}
# Origin, destination and capacity. These carry no pump fuels, so blending happens down the line.
PIPELINES = [
    ("Paulínia refinery", "Limeira base", None),
    ("Paulínia refinery", "Barueri base", 150_000),
    ("Paulínia refinery", "Ribeirão Preto base", 420_000),
    ("Ribeirão Preto base", "Uberlândia base", 340_000),
    ("Uberlândia base", "Senador Canedo base", 250_000),
    ("Senador Canedo base", "Brasília base", 90_000),
    ("Cubatão refinery", "Barueri base", 300_000),
    ("São José dos Campos refinery", "Barueri base", 220_000),
    ("São José dos Campos refinery", "Volta Redonda base", 90_000),
    ("Duque de Caxias refinery", "Itaboraí base", None),
    ("Duque de Caxias refinery", "Volta Redonda base", 60_000),
    ("Betim refinery", "Sabará base", None),
    ("Araucária refinery", "Colombo base", None),
    ("Paranaguá import terminal", "Colombo base", 140_000),
]
RAILWAYS = [
    ("Paulínia refinery", "Bauru base", 220_000),
    ("Paulínia refinery", "São José do Rio Preto base", 200_000),
    ("Bauru base", "Presidente Prudente base", 45_000),
    ("Bauru base", "Campo Grande base", 70_000),
    ("São José do Rio Preto base", "Rondonópolis base", 80_000),
    ("Alto Araguaia biodiesel plant", "Limeira base", 35_000),
    ("Colombo base", "Londrina base", 170_000),
    ("Colombo base", "Cascavel base", 70_000),
    ("Sabará base", "Montes Claros base", 35_000),
    ("Vitória base", "Governador Valadares base", 50_000),
    ("Governador Valadares base", "Sabará base", 50_000),
]
COASTAL = [
    ("Cubatão refinery", "Itaboraí base", 80_000),
    ("Paranaguá import terminal", "Cubatão refinery", 90_000),
    ("Itaboraí base", "Vitória base", 70_000),
]
PAULINIA_RAIL = [f"{start}>{end}>rail" for start, end, _ in RAILWAYS[:2]]

# Table: its heading, then its rows.
FIXED_TABLES: dict[str, list[tuple[Any, ...]]] = {
    "products": [
        ("product", "shortage_penalty", "unit", "colour"),
        (GASOLINE, None, "m³", "#E69F00"),
        (ETHANOL, None, "m³", "#009E73"),
        (DIESEL, None, "m³", "#0072B2"),
        (BIODIESEL, None, "m³", "#CC79A7"),
        (PUMP_GASOLINE, 6000, "m³", "#D55E00"),
        (PUMP_DIESEL, 6500, "m³", "#56B4E9"),
    ],
    "recipes": [
        ("blend", "component", "share"),
        (PUMP_GASOLINE, GASOLINE, 0.73),
        (PUMP_GASOLINE, ETHANOL, 0.27),
        (PUMP_DIESEL, DIESEL, 0.86),
        (PUMP_DIESEL, BIODIESEL, 0.14),
    ],
    "modes": [
        ("mode", "cost_per_km", "cost_per_unit", "detour"),
        ("pipeline", 0.07, 4, 1.1),
        ("rail", 0.13, 14, 1.35),
        ("road", 0.3, 12, 1.25),
        ("coastal", 0.05, 24, 1.3),
    ],
    "taxes": [
        ("origin_region", "destination_region", "product", "amount"),
        ("SP", "MG", PUMP_GASOLINE, 22),
        ("SP", "MG", PUMP_DIESEL, 15),
        ("SP", "RJ", None, 8),
        ("GO", "SP", ETHANOL, 30),
        ("MS", "PR", ETHANOL, -12),
    ],
    "limits": [
        ("limit", "minimum", "maximum"),
        ("Paulínia rail yard", None, 300_000),
        ("Family-farm biodiesel quota", 30_000, None),
    ],
    "limit_terms": [
        ("limit", "activity", "place", "product"),
        *[("Paulínia rail yard", "transport", route, None) for route in PAULINIA_RAIL],
        ("Family-farm biodiesel quota", "production", "Bocaiúva biodiesel plant", BIODIESEL),
    ],
    "changes": [
        ("whatif", "table", "where", "column", "operation", "value"),
        ("Demand in SP +10%", "demand", "region=SP", "quantity", "scale", 1.1),
        ("Road freight +15%", "modes", "mode=road", "cost_per_km", "scale", 1.15),
        ("Road freight +15%", "modes", "mode=road", "cost_per_unit", "scale", 1.15),
        ("Biodiesel at 17%", "recipes", f"component={BIODIESEL}", "share", "set", 0.17),
        ("Biodiesel at 17%", "recipes", f"component={DIESEL}", "share", "set", 0.83),
        ("Betim refinery shut", "sites", "site=Betim refinery", "capacity", "set", 0),
        ("More blending at Sabará", "blending", "site=Sabará base", "capacity", "scale", 1.3),
    ],
}


def km_to(town: Town, others: list[Town]) -> np.ndarray:
    there = np.array([(other.latitude, other.longitude) for other in others]).reshape(-1, 2)
    return great_circle_km(np.array(town.latitude), np.array(town.longitude), *there.T)


def markets() -> Counter[Town]:
    """Towns that stand apart on the map, each with the people of all the towns nearest to it."""
    towns = [
        town for town in all_towns("BR") if town.region in STATES and SOUTH < town.latitude < NORTH
    ]
    towns.sort(key=lambda town: -town.population)
    chosen: list[Town] = []
    for town in towns:
        if town.population >= SMALLEST_MARKET and (km_to(town, chosen) > MARKET_RADIUS_KM).all():
            chosen.append(town)
    people: Counter[Town] = Counter()
    for town in towns:
        # GeoNames also lists the districts of the largest cities, whose people are counted already.
        km = km_to(town, chosen)
        if not (0 < km.min() < 25 and chosen[km.argmin()].population > 5e6):
            people[chosen[km.argmin()]] += town.population
    return people


def needs(town: Town, people: int) -> dict[str, float]:
    """Large cities use less diesel for each person."""
    diesel = 0.024 * (1.6 if town.region in FARM_STATES else 1) * min(1, 3e5 / people) ** 0.2
    return {PUMP_GASOLINE: round(people * 0.0145, -1), PUMP_DIESEL: round(people * diesel, -1)}


def site_row(name: str, kind: str, town: Town, shift: float = 0.0) -> dict[str, Any]:
    where = {"latitude": town.latitude + shift, "longitude": town.longitude - shift}
    rounded = {angle: round(degrees, 3) for angle, degrees in where.items()}
    return {"site": name, "kind": kind, **rounded, "region": town.region}


def add_sites(scenario: Scenario) -> Scenario:
    """Works stand a little outside their towns, so that symbols do not hide each other."""
    rows: dict[str, list[dict[str, Any]]] = {
        table: [] for table in ("sites", "production", "blending", "handling", "demand")
    }
    for role, factories in FACTORIES.items():
        for place, products in factories.items():
            town = find_town(place).towns[0]
            name = f"{town.name} {role}"
            rows["sites"].append(site_row(name, "factory", town, 0.04))
            rows["production"] += [
                {"site": name, "product": product, "cost": cost, "capacity": capacity}
                for product, (cost, capacity) in products.items()
            ]
    bases = [find_town(place).towns[0] for place in BASES]
    rows["sites"] += [site_row(f"{town.name} base", "base", town, 0.06) for town in bases]
    nearby: Counter[tuple[int, str]] = Counter()
    people = markets()
    uses = Counter(town.name for town in people)
    for town in sorted(people, key=lambda town: town.name):
        name = town.name if uses[town.name] == 1 else f"{town.name}/{town.region}"
        rows["sites"].append(site_row(name, "consumer", town))
        for product, quantity in needs(town, people[town]).items():
            rows["demand"].append({"site": name, "product": product, "quantity": quantity})
            nearby[int(km_to(town, bases).argmin()), product] += int(quantity)
    for index, (cost, *rooms) in enumerate(BASES.values()):
        name = f"{bases[index].name} base"
        rows["handling"].append({"site": name, "cost": 5 + index % 4})
        for blend, room in zip((PUMP_GASOLINE, PUMP_DIESEL), rooms, strict=True):
            size = round(room * nearby[index, blend], -3)
            rows["blending"].append({"site": name, "blend": blend, "cost": cost, "capacity": size})
    return scenario.with_tables(*(Table.of_rows(*item) for item in rows.items()))


def add_trunk_routes(scenario: Scenario) -> Scenario:
    routes, listed = [], []
    for mode, links in (("pipeline", PIPELINES), ("rail", RAILWAYS), ("coastal", COASTAL)):
        for start, end, capacity in links:
            route = {"origin": start, "destination": end, "mode": mode, "capacity": capacity}
            routes.append(route | {"only_listed": "yes" if mode == "pipeline" else ""})
            if mode == "pipeline":
                name = f"{start}>{end}>{mode}"
                listed += [{"route": name, "product": product} for product in (GASOLINE, DIESEL)]
    return add_rows(add_rows(scenario, "routes", routes), "route_products", listed)


def add_roads(scenario: Scenario) -> Scenario:
    sites = scenario["sites"]

    def called(*roles: str) -> np.ndarray:
        return rows_named(sites, [name for name in sites["site"] if name.endswith(roles)])

    bases, consumers = called(" base"), np.flatnonzero(sites["kind"] == "consumer")
    for rule in (
        RouteRule(called("refinery", "terminal"), bases, "road", nearest=1),
        RouteRule(called("terminal"), bases, "road", nearest=2, per_origin=True),
        RouteRule(called("mill"), bases, "road", nearest=3),
        RouteRule(called("plant"), bases, "road", nearest=3),
        RouteRule(bases, bases, "road", nearest=2),
        RouteRule(bases, consumers, "road", nearest=3),
    ):
        scenario = add_rows(scenario, "routes", generate_routes(scenario, rule).table)
    return scenario


def build() -> Scenario:
    fixed = [
        Table.of_rows(name, [dict(zip(heading, row, strict=True)) for row in rows])
        for name, (heading, *rows) in FIXED_TABLES.items()
    ]
    return add_roads(add_trunk_routes(add_sites(Scenario(fixed))))


if __name__ == "__main__":
    save_scenario(build(), resource("examples", "fuel"))
