"""The compiled programme against the model as the manual words it, written with plain loops."""

from collections import Counter

import pytest

from mpcplanner.engine.choice import ENGINES, make_engine
from mpcplanner.planning.solving import make_plan
from tests.planning.plain_lp import PlainLp, either, kilometres
from tests.random_scenarios import as_scenario, random_rows


def find(table, **wanted):
    return next((row for row in table if wanted.items() <= row.items()), {})


def unit_cost(rows, route, product):
    start, end = (find(rows["sites"], site=route[side]) for side in ("origin", "destination"))
    mode = find(rows["modes"], mode=route["mode"])
    distance = either(route["distance"], kilometres(start, end) * (mode["detour"] or 1))
    own = find(rows["route_products"], route=route["route"], product=product)
    rated = (mode["cost_per_unit"] or 0) + mode["cost_per_km"] * distance
    return either(own.get("cost"), route["cost"], rated) + sum(
        tax["amount"]
        for tax in rows["taxes"]
        if tax["origin_region"] in (None, start["region"])
        and tax["destination_region"] in (None, end["region"])
        and tax["product"] in (None, product)
    )


def plain_model(rows):
    lp, products = PlainLp(), [row["product"] for row in rows["products"]]

    def activity(name, row, cost):
        lp.variable(name, cost, row.get("minimum"), row.get("capacity"))

    def all_products(kind, place, row):
        lp.constrain([((kind, place, p), 1) for p in products], row["minimum"], row["capacity"])

    for row in rows["production"]:
        activity(("production", row["site"], row["product"]), row, row["cost"])
    for row in rows["blending"]:
        activity(("blending", row["site"], row["blend"]), row, row["cost"])
    for route in rows["routes"]:
        for product in products:
            own = find(rows["route_products"], route=route["route"], product=product)
            if own or not route["only_listed"]:
                name = "transport", route["route"], product
                activity(name, own, unit_cost(rows, route, product))
        all_products("transport", route["route"], route)

    for site_row in rows["sites"]:
        site = site_row["site"]
        all_products("handling", site, site_row)
        for product in products:
            handled = "handling", site, product
            own = find(rows["handling"], site=site, product=product)
            own = own or find(rows["handling"], site=site, product=None)
            activity(handled, own, own.get("cost"))
            arrivals, departures = (
                [(("transport", r["route"], product), 1) for r in rows["routes"] if r[end] == site]
                for end in ("destination", "origin")
            )
            lp.constrain([*departures, (handled, -1)], 0, 0)

            demand = find(rows["demand"], site=site, product=product)
            quantity = demand.get("quantity", 0)
            default = find(rows["products"], product=product)["shortage_penalty"]
            if (penalty := either(demand.get("shortage_penalty"), default)) is not None:
                lp.variable(("shortage", site, product), penalty, 0, quantity)
            gained = [((k, site, product), 1) for k in ("production", "blending", "shortage")]
            used = [
                (("blending", site, r["blend"]), -r["share"] / (100 if r["share"] > 1 else 1))
                for r in rows["recipes"]
                if r["component"] == product
            ]
            lp.constrain([*arrivals, *gained, *used, (handled, -1)], quantity, quantity)

    for limit in rows["limits"]:
        terms = [
            ((term["activity"], term["place"], product), either(term["weight"], 1))
            for term in rows["limit_terms"]
            for product in products
            if term["limit"] == limit["limit"] and term["product"] in (None, product)
        ]
        lp.constrain(terms, limit["minimum"], limit["maximum"])
    return lp


def test_status_and_cost_agree_on_random_scenarios():
    seen = Counter()
    for seed in range(300):
        rows = random_rows(seed)
        status, cost = plain_model(rows).solve()
        seen[status] += 1
        for engine in ENGINES:
            plan = make_plan(as_scenario(rows), make_engine(engine))
            assert plan.status == status, (seed, engine)
            assert plan.total_cost == pytest.approx(cost, abs=1e-6), (seed, engine)
    assert seen["optimal"] > 150
    assert seen["infeasible"] > 20
    assert seen["unbounded"] > 0
