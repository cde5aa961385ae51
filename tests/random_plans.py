"""Seeded scenarios with periods, stock, specifications, prices, CO2 and decisions, in any mix."""

import random

from tests.random_scenarios import as_scenario, random_rows

LINEAR = ("periods", "specifications", "prices", "co2")


def random_plan(seed, features=None):
    """Passes the checks. Without `features`, it has a random choice of the LINEAR ones."""
    return as_scenario(random_plan_rows(seed, features))


def random_plan_rows(seed, features=None):
    """Each table as a list of dicts, in which a blank is None or absent."""
    rng, rows = random.Random(-seed - 1), random_rows(seed)
    rows |= {name: [] for name in ("qualities", "specs", "periods", "storage", "calendar")}
    rows["settings"] = [{}]
    if features is None:
        features = [feature for feature in LINEAR if rng.random() < 0.7]
    for add in (_specifications, _prices, _co2, _decisions, _periods):
        if add.__name__[1:] in features:
            add(rows, rng)
    return rows | {"settings": [row for row in rows["settings"] if row]}


def _maybe(rng, chance, *values):
    return rng.choice(values) if rng.random() < chance else None


def _specifications(rows, rng):
    pure = [row["product"] for row in rows["products"] if len(row["product"]) == 1]
    blends = list(dict.fromkeys(row["blend"] for row in rows["recipes"]))
    if not blends:
        return
    # Only the outer blend may be open: an open one has no quality of its own.
    blend, whole = blends[-1], rng.choice([1, 100])
    if rng.random() < 0.85:
        kept = [row for row in rows["recipes"] if row["blend"] != blend]
        parts = [row["component"] for row in rows["recipes"] if row["blend"] == blend]
        for n, part in enumerate(dict.fromkeys([*parts, *pure])):
            least, most = _maybe(rng, 0.4, 0.1, 0.2), rng.choice([0.75, 1, 1])
            shares = {"minimum_share": least and least * whole, "maximum_share": most * whole}
            shares = {"share": 0.1 * whole} if n == 2 and rng.random() < 0.4 else shares
            kept.append({"blend": blend, "component": part, **shares})
        rows["recipes"] = kept
    for quality in ("N", "K")[: rng.randint(1, 2)]:
        values = rng.sample([0, 10, 20, 40], len(pure))
        rows["qualities"] += [
            {"product": product, "quality": quality, "value": value}
            for product, value in zip(pure, values, strict=True)
        ]
        bounds = {"minimum": _maybe(rng, 0.7, 6, 12, 18), "maximum": _maybe(rng, 0.4, 18, 24, 33)}
        rows["specs"].append({"blend": blend, "quality": quality, **bounds})


def _prices(rows, rng):
    for row in rows["products"]:
        row["selling_price"] = _maybe(rng, 0.6, 4, 8, 12)
    for row in rows["demand"]:
        row["selling_price"] = _maybe(rng, 0.3, 3, 6, 20)
        row["shortage_penalty"] = 0 if rng.random() < 0.4 else row["shortage_penalty"]


def _co2(rows, rng):
    for row in [*rows["production"], *rows["blending"], *rows["routes"]]:
        row["co2"] = _maybe(rng, 0.5, 0, 1, 2, 3)
    rows["modes"][0]["co2_per_km"] = 0.5
    rows["settings"][0] |= {
        "carbon_price": _maybe(rng, 0.6, 0.5, 2),
        "co2_limit": _maybe(rng, 0.6, 20, 60, 150),
    }


def _decisions(rows, rng):
    """At most four are optional, so that every combination can be tried."""
    senders = [row for row in rows["sites"] if row["kind"] != "consumer"]
    others = [*rows["routes"], *rows["production"], *rows["blending"]]
    for row in [*senders, *others]:
        row["fixed_cost"] = _maybe(rng, 0.15, 5, 20)
    for row in rng.sample(senders, 2) + rng.sample(others, min(len(others), rng.randint(0, 2))):
        row |= {"optional": "yes", "fixed_cost": _maybe(rng, 0.9, 3, 15, 60, 200)}
        if row["capacity"] != 0 and rng.random() < 0.3:
            row["minimum"] = 4
    if rng.random() < 0.4:
        rng.choice(rows["sites"][1:])["single_source"] = "yes"
    if rng.random() < 0.1:
        rng.choice(senders)["closed"] = "yes"
    if rng.random() < 0.3:
        rows["limits"].append({"limit": "Few", "minimum": None, "maximum": len(senders) - 1})
        rows["limit_terms"] += [
            {"limit": "Few", "activity": "open", "place": row["site"]} for row in senders
        ]


def _periods(rows, rng):
    names = ["Jan", "Feb", "Mar"][: rng.choice([1, 2, 3, 3])]
    rows["periods"] = [{"period": name} for name in names]
    cyclic = rows["settings"][0]["cyclic"] = _maybe(rng, 0.3, "yes")
    for site in rows["sites"]:
        site["storage_capacity"] = _maybe(rng, 0.3, 0, 6, 12)
        for product in (row["product"] for row in rows["products"] if rng.random() < 0.35):
            rows["storage"].append(
                {"site": site["site"], "product": product, "cost": _maybe(rng, 0.8, 0.5, 1, 2)}
                | {"capacity": _maybe(rng, 0.4, 5, 10), "minimum": _maybe(rng, 0.03, 1)}
                | {"opening": None if cyclic else _maybe(rng, 0.2, 2, 4)}
                | {"closing": _maybe(rng, 0.06, 1, 3)}
            )
    for route in rows["routes"]:
        route["lead_time"] = _maybe(rng, 0.15, 1, 1, 2)
    for limit in rows["limits"]:
        limit["span"] = _maybe(rng, 0.5, "period", "horizon")
        if rows["storage"] and rng.random() < 0.4:
            term = {"activity": "storage", "place": rng.choice(rows["storage"])["site"]}
            rows["limit_terms"].append({"limit": limit["limit"], **term})

    for table in ("production", "blending", "handling", "demand", "route_products", "storage"):
        for row in [row for row in rows[table] if rng.random() < 0.4]:
            key = {c: row[c] for c in ("site", "route", "product", "blend") if c in row}
            figure = "quantity" if table == "demand" else rng.choice(["cost", "capacity"])
            cells = {"period": rng.choice(names), figure: rng.choice([0, 5, 20])}
            if rng.random() < 0.2 and not any(map(row.get, ("optional", "opening", "closing"))):
                row |= cells
            else:
                rows[table].append(key | cells)

    site, route = rng.choice(rows["sites"])["site"], rng.choice(rows["routes"])["route"]
    changes = [
        ("sites", f"site={site}", "closed", "set", "yes"),
        ("routes", f"route={route}", "closed", "set", "yes"),
        ("routes", f"route={route}", "capacity", "set", 7),
        ("sites", "kind=base", "capacity", "scale", 2),
        ("production", "product=A", "capacity", "add", 5),
        ("production", "", "cost", "add", 2),
        ("demand", "", "quantity", "scale", 0.5),
        ("modes", "mode=road", "cost_per_km", "scale", 2),
    ]
    columns = ("table", "where", "column", "operation", "value")
    rows["calendar"] = [
        {"period": rng.choice(names), **dict(zip(columns, change, strict=True))}
        for change in rng.sample(changes, rng.randint(0, 3))
    ]
