"""The compiled programme against the thesis's own (4.1)-(4.18).

There a blend never travels as itself: each of its components does, as a fraction of it.
A commodity is (m, k): product k on its own where m is None, or as part of blend m.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpcplanner
from mpcplanner.engine.choice import ENGINES
from tests.planning.plain_lp import PlainLp
from tests.random_scenarios import as_scenario

PURE = ["A", "B", "C"]
ALPHA = {"M": {"A": 0.75, "B": 0.25}, "N": {"A": 0.5, "B": 0.2, "C": 0.3}}
PRODUCTS = PURE + list(ALPHA)
COMMODITIES = [(None, k) for k in PURE] + [(m, k) for m in ALPHA for k in ALPHA[m]]
FACTORIES, BASES, CONSUMERS = ["F1", "F2"], ["B1", "B2", "B3"], ["C1", "C2"]
LINKS = [(i, j) for i in FACTORIES + BASES for j in BASES + CONSUMERS if i != j]


@st.composite
def networks(draw):
    rng = draw(st.randoms(use_true_random=True))

    def figures(keys, chance=1.0):
        return {
            key: (rng.randint(0, 9), rng.choice([None, None, rng.randint(0, 30)]))
            for key in keys
            if rng.random() < chance
        }

    links = [link for link in LINKS if rng.random() < 0.6]
    return {
        "production": figures([(i, k) for i in FACTORIES for k in PURE], 0.8),
        "blending": figures([(i, m) for i in BASES for m in ALPHA], 0.6),
        "handling": figures([(i, p) for i in BASES for p in PRODUCTS]),
        "transport": figures([(link, p) for link in links for p in PRODUCTS], 0.85),
        "demand": {
            (i, p): (rng.randint(20, 90), rng.randint(0, 25)) for i in CONSUMERS for p in PRODUCTS
        },
    }


def thesis_model(data):
    lp = PlainLp()

    def variable(letter, table, place, m, k):
        """With its term of the objective (4.17), and a bound in proportion to its share."""
        if (place, m or k) in data[table]:
            cost, bound = data[table][place, m or k]
            high = None if bound is None else bound * (ALPHA[m][k] if m else 1)
            lp.variable((letter, place, m, k), cost, 0, high)

    def x(m, k, end, site, weight):
        return [(("x", link, m, k), weight) for link in LINKS if link[end] == site]

    for m, k in COMMODITIES:
        for link in LINKS:
            variable("x", "transport", link, m, k)
        for i in FACTORIES:
            if not m:
                variable("y", "production", i, m, k)
            lp.constrain([(("y", i, m, k), -1), *x(m, k, 0, i, 1)], 0, 0)
        for i in BASES:
            variable("y", "handling", i, m, k)
            if m:
                variable("w", "blending", i, m, k)
                mixed = [(("w", i, m, k), -1)]
                whole = [(("w", i, m, q), -ALPHA[m][k]) for q in ALPHA[m]]
                lp.constrain([(("w", i, m, k), 1), *whole], 0, 0)  # proportionality
            else:
                mixed = [(("w", i, blend, k), 1) for blend in ALPHA]
            lp.constrain([*x(m, k, 1, i, -1), *mixed, (("y", i, m, k), 1)], 0, 0)
            lp.constrain([(("y", i, m, k), -1), *x(m, k, 0, i, 1)], 0, 0)
        for i in CONSUMERS:
            variable("z", "demand", i, m, k)
            wanted = data["demand"][i, m or k][1] * (ALPHA[m][k] if m else 1)
            lp.constrain([*x(m, k, 1, i, -1), (("z", i, m, k), -1)], -wanted, -wanted)
    return lp


def scenario_of(data):
    def rows(table, *columns):
        return [dict(zip(columns, (*k, *v), strict=True)) for k, v in data[table].items()]

    listed = rows("transport", "route", "product", "cost", "capacity")
    kinds = {"factory": FACTORIES, "base": BASES, "consumer": CONSUMERS}
    return as_scenario(
        {
            "products": [{"product": product} for product in PRODUCTS],
            "recipes": [
                {"blend": m, "component": k, "share": ALPHA[m][k]} for m, k in COMMODITIES if m
            ],
            "sites": [{"site": site, "kind": kind} for kind in kinds for site in kinds[kind]],
            "production": rows("production", "site", "product", "cost", "capacity"),
            "blending": rows("blending", "site", "blend", "cost", "capacity"),
            "handling": rows("handling", "site", "product", "cost", "capacity"),
            "demand": rows("demand", "site", "product", "shortage_penalty", "quantity"),
            "routes": [{"origin": i, "destination": j, "only_listed": "yes"} for i, j in LINKS],
            "route_products": [row | {"route": ">".join(row["route"])} for row in listed],
        }
    )


@settings(max_examples=40)
@given(networks())
def test_shipping_a_blend_as_itself_costs_the_same_as_shipping_its_fractions(data):
    status, cost = thesis_model(data).solve()
    assert status == "optimal"
    for engine in ENGINES:
        assert mpcplanner.solve(scenario_of(data), engine).total_cost == pytest.approx(cost)
