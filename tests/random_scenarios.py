"""Small seeded scenarios that use every table. Whole figures make most of them degenerate."""

import random

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


def as_scenario(rows):
    return Scenario(Table.of_rows(name, table) for name, table in rows.items())


def random_scenario(seed):
    """Passes the checks. Most are optimal; some are infeasible, a few unbounded."""
    return as_scenario(random_rows(seed))


def random_rows(seed):
    """Each table as a list of dicts, with None for a blank."""
    rng = random.Random(seed)

    def maybe(chance, low, high):
        return rng.randint(low, high) if rng.random() < chance else None

    def bounds(capped, floored=0.03):
        capacity, minimum = maybe(capped, 0, 4), maybe(floored, 0, 3)
        return {"capacity": capacity and capacity * 5, "minimum": minimum}

    def some(candidates, chance):
        return [candidate for candidate in candidates if rng.random() < chance]

    pure = ["A", "B", "C"][: rng.randint(1, 3)]
    recipes = []
    if len(pure) > 1 and rng.random() < 0.8:
        shares = rng.choice([(0.75, 0.25), (50, 50), (0.27, 0.73)])
        recipes += [("Mix", "A", shares[0]), ("Mix", "B", shares[1])]
        if rng.random() < 0.4:
            recipes += [("Premium", "Mix", 0.8), ("Premium", pure[-1], 0.2)]
    blends = list(dict.fromkeys(blend for blend, _, _ in recipes))
    products = pure + blends
    factories, bases, consumers = (
        [f"{letter}{n}" for n in range(rng.randint(1, 3))] for letter in "FBC"
    )
    senders, sites = factories + bases, factories + bases + consumers
    kinds = {"F": "factory", "B": "base", "C": "consumer"}

    pairs = some([(f, b) for f in factories for b in bases], 0.8)
    pairs += some([(b, c) for b in bases for c in consumers], 0.8)
    pairs += some([(a, b) for a in senders for b in sites if a != b], 0.2)
    routes = [
        {"route": f"R{n}", "origin": origin, "destination": destination}
        | {"mode": rng.choice(["road", "rail"]), "distance": maybe(0.8, 1, 4)}
        | {"cost": maybe(0.8, -3 if rng.random() < 0.1 else 0, 5), **bounds(0.3, 0.01)}
        | {"only_listed": "yes" if rng.random() < 0.08 else None}
        for n, (origin, destination) in enumerate(pairs or [(factories[0], consumers[0])])
    ]
    if rng.random() < 0.06:
        there = routes[0] | {"route": "out", "origin": "F0", "destination": "B0", "cost": -4}
        routes += [there, there | {"route": "back", "origin": "B0", "destination": "F0", "cost": 1}]
    names = [route["route"] for route in routes]
    limits = [f"L{n}" for n in range(rng.choice([0, 0, 1, 2]))]

    def each(places, things, chance):
        return some([(place, thing) for place in places for thing in things], chance)

    def term(limit):
        activity = rng.choice(("production", "blending", "handling", "transport"))
        place = rng.choice(names if activity == "transport" else senders)
        product, weight = rng.choice([None, *products]), rng.choice([None, 2, 0.5, -1])
        counted = {"activity": activity, "place": place, "product": product}
        return {"limit": limit, **counted, "weight": weight}

    return {
        "products": [{"product": p, "shortage_penalty": maybe(0.93, 30, 33)} for p in products],
        "recipes": [dict(zip(("blend", "component", "share"), r, strict=True)) for r in recipes],
        "sites": [
            {"site": site, "kind": kinds[site[0]], "region": rng.choice(["N", "S", None])}
            | {"latitude": rng.random() / 50, "longitude": rng.random() / 50}
            | bounds(0.3, 0.03 * (site in senders))
            for site in sites
        ],
        "production": [
            {"site": site, "product": product, "cost": maybe(0.8, 0, 4), **bounds(0.6)}
            for site, product in each(factories, pure, 0.8) + each(bases, products, 0.05)
        ],
        "blending": [
            {"site": site, "blend": blend, "cost": maybe(0.6, 0, 2), **bounds(0.5)}
            for site, blend in each(bases, blends, 0.8) + each(factories + consumers, blends, 0.1)
        ],
        "handling": [
            {"site": site, "product": product, "cost": maybe(0.7, 0, 2), **bounds(0.4)}
            for site, product in each(senders, [None, *products], 0.15)
        ],
        "demand": [
            {"site": site, "product": product, "quantity": 5 * rng.randint(0, 3)}
            | {"shortage_penalty": maybe(0.2, 5, 40)}
            for site, product in each(consumers, products, 0.7) + each(bases, products, 0.1)
        ],
        "routes": routes,
        "route_products": [
            {"route": route, "product": product, "cost": maybe(0.7, 0, 5), **bounds(0.4, 0.01)}
            for route, product in each(names, products, 0.12)
        ],
        "limits": [
            {"limit": limit, "minimum": maybe(0.3, -5, 2), "maximum": maybe(0.8, 2, 15)}
            for limit in limits
        ],
        "limit_terms": [term(limit) for limit in limits for _ in range(rng.randint(1, 4))],
        "modes": [
            {"mode": "road", "cost_per_km": 1, "cost_per_unit": None, "detour": 1.3},
            {"mode": "rail", "cost_per_km": 0.5, "cost_per_unit": 1, "detour": None},
        ],
        "taxes": [
            {"origin_region": rng.choice(["N", None]), "amount": rng.choice([1, 2, -0.5])}
            | {"destination_region": rng.choice(["N", "S", None])}
            | {"product": rng.choice([None, *products])}
            for _ in range(rng.choice([0, 0, 1, 3]))
        ],
    }
