"""Batches with decisions, against hand figures and against trying every combination."""

import copy
import math
from collections import Counter

import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.briefing.whatif import AgainstBase
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.co2_curve import co2_curve
from mpcplanner.planning.whatifs.comparison import placed_movers, solve_whatifs
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.planning.whatifs.outages import outages_of
from mpcplanner.planning.whatifs.redeciding import decisions_told
from mpcplanner.progress import Monitor
from tests.building import build
from tests.depots import CHANGES, DEPOTS, ONLY_A_WHATIF_DECIDES, WITH_LESS
from tests.planning.plain_year import best_of_every_combination
from tests.random_plans import LINEAR, random_plan_rows
from tests.random_scenarios import as_scenario

DEMAND = ("demand", "", "quantity")


def rows_of(frame, *columns):
    return frame[list(columns)].values.tolist()


def held_at_far():
    """The base's plan with a poor choice held: 130, where Near would cost 120."""
    start = mpcplanner.solve(WITH_LESS, whatif="Less").decided
    return make_plan(WITH_LESS, make_engine("auto"), deciding=Deciding(start=start, hold=True))


def test_a_whatif_decides_afresh_or_holds():
    shown = "status", "total_cost", "decisions"
    afresh, held = (mpcplanner.compare(WITH_LESS, hold_decisions=hold) for hold in (False, True))
    assert rows_of(afresh, *shown) == [["optimal", 120, "afresh"], ["optimal", 80, "afresh"]]
    assert rows_of(held, *shown) == [["optimal", 120, "afresh"], ["feasible", 110, "held"]]
    assert held["gap"].isna().tolist() == [False, True]


def test_a_whatif_may_have_decisions_that_its_base_lacks():
    for hold, row in ((False, [120, "afresh"]), (True, [150, "held"])):
        frame = mpcplanner.compare(ONLY_A_WHATIF_DECIDES, hold_decisions=hold)
        assert rows_of(frame, "total_cost", "decisions") == [[150, ""], row]


def test_without_decisions_no_table_speaks_of_them(fertiliser):
    sweep = mpcplanner.sweep(fertiliser, *DEMAND, 1, 2, scale=True, hold_decisions=True, gap=1)
    for frame in (mpcplanner.compare(fertiliser), mpcplanner.outages(fertiliser), sweep):
        assert not {"decisions", "gap"} & set(frame)


def test_whatifs_that_search_are_never_set_against_a_base_that_did_not():
    known = held_at_far()
    assert known.total_cost == 130
    assert solve_whatifs(WITH_LESS, base_plan=known)[0].total_cost == 120
    less = mpcplanner.solve(WITH_LESS, whatif="Less")
    base = WhatIf("Less", WITH_LESS, known).solved_base(less, make_engine("auto"), Monitor())
    assert base.total_cost == 120


def test_movers_say_what_opens_and_shuts():
    moved = placed_movers(*solve_whatifs(WITH_LESS))
    assert rows_of(moved[:2], "place", "what", "decision", "cost_change") == [
        ["Near", "Shuts", "shuts", -100],
        ["Far", "Opens", "opens", 30],
    ]


def test_a_site_that_becomes_optional_was_open_before():
    free = f"{CHANGES}|Free,sites,kind=factory,optional,set,yes"
    sites = "site,kind|Near,factory|Far,factory|C,consumer"
    scenario = build(
        DEPOTS, sites=sites, changes=f"{free}|Free,sites,kind=factory,fixed_cost,set,7"
    )
    moved = placed_movers(*solve_whatifs(scenario))
    assert rows_of(moved, "place", "what", "cost_change") == [
        ["Far", "Shuts", 0],
        ["Near", "Fixed cost", 7],
    ]
    plan = mpcplanner.solve(scenario, whatif="Free")
    sections = AgainstBase.of(plan, make_engine("auto"), Monitor()).sections(DistanceScale(), 5)
    said = " ".join(line for section in sections for line in section.lines)
    assert "It shuts Far." in said and "It opens" not in said


def test_a_sweep_is_sampled_afresh_and_exact_when_held():
    afresh = mpcplanner.sweep(DEPOTS, *DEMAND, 10, 25, samples=4)
    assert afresh["total_cost"].tolist() == [80, 105, 120, 125]
    assert set(afresh["decisions"]) == {"afresh"} and not afresh["exact"].any()
    # Near makes 22 at most, and Far stays shut: after that each unit is short, at 9.
    production, products = "site,product,capacity|Near,A,22|Far,A", "product,shortage_penalty|A,9"
    capped = build(DEPOTS, production=production, products=products)
    held = mpcplanner.sweep(capped, *DEMAND, 10, 25, hold_decisions=True)
    assert rows_of(held, "value", "total_cost") == [[10, 110], [22, 122], [25, 149]]
    assert set(held["decisions"]) == {"held"} and held["exact"].all()


def test_the_co2_curve_holds_the_decisions():
    """Near can halve its CO2 by the dearer route. Far, which emits none, stays shut."""
    routes = "route,origin,destination,cost,co2|a,Near,C,1,2|b,Near,C,1.25,1|c,Far,C,5,0"
    curve = co2_curve(build(DEPOTS, routes=routes), make_engine("auto"))
    assert rows_of(curve, "co2", "total_cost", "decisions") == [
        [40, 120, "held"],
        [20, 125, "held"],
    ]


def test_an_outage_opens_another_site_unless_decisions_are_held():
    shown = "place", "extra_cost", "lost_firm_demand", "decisions"
    afresh, held = (mpcplanner.outages(DEPOTS, hold_decisions=hold) for hold in (False, True))
    assert rows_of(afresh, *shown) == [["Near", 10, 0, "afresh"], ["Far", 0, 0, "afresh"]]
    assert rows_of(held, *shown) == [["Near", 0, 20, "held"], ["Far", 0, 0, "held"]]


@pytest.mark.parametrize("engine", ["auto", "highs"])
def test_an_outage_loses_as_little_as_any_decisions_can_and_is_then_cheapest(engine):
    """Two may be open. Far and Mid deliver 17 for 215, and Far and Dear the same for 285.

    Small is cheap but makes too little. With nothing closed, 17 would cost 117 from Near.
    """
    made = {"Near": (100, 20, 1), "Far": (30, 9, 5), "Mid": (100, 8, 5)}
    made |= {"Dear": (170, 8, 5), "Small": (25, 2, 5)}
    scenario = build(
        DEPOTS,
        sites="site,kind,optional,fixed_cost|C,consumer|"
        + "|".join(f"{site},factory,yes,{f[0]}" for site, f in made.items()),
        production="site,product,capacity|" + "|".join(f"{s},A,{f[1]}" for s, f in made.items()),
        routes="origin,destination,cost|" + "|".join(f"{s},C,{f[2]}" for s, f in made.items()),
        limits="limit,maximum|Two,2",
        limit_terms="limit,activity,place|" + "|".join(f"Two,open,{site}" for site in made),
    )
    row = mpcplanner.outages(scenario, ["Near"], engine=engine).iloc[0]
    figures = row[["lost_firm_demand", "total_cost", "extra_cost", "gap"]].tolist()
    assert figures == pytest.approx([3, 215, 98, 0], abs=1e-6)


def test_an_outage_that_breaks_a_limit_still_decides():
    limits = "limit,minimum|Contract,5", "limit,activity,place|Contract,production,Near"
    scenario = build(DEPOTS, limits=limits[0], limit_terms=limits[1])
    row = mpcplanner.outages(scenario, ["Near"]).iloc[0]
    assert (row["total_cost"], row["lost_firm_demand"]) == (130, 0)
    assert "gives way by 5" in row["note"]


def test_an_outage_that_has_no_time_holds_the_decisions_and_says_so():
    plan, no_time = mpcplanner.solve(DEPOTS), Deciding(time_limit=0)
    frame = outages_of(plan, None, (), "auto", None, Monitor(), deciding=no_time)
    assert rows_of(frame, "lost_firm_demand", "decisions") == [[20, "held"], [0, "afresh"]]
    assert "time ran out" in decisions_told(frame, plan.money)


def test_closing_an_unused_route_can_lift_the_minimum_that_kept_a_site_shut():
    routes = "route,origin,destination,cost,minimum|a,Near,C,1|b,Near,C,9,15|c,Far,C,5"
    row = mpcplanner.outages(build(DEPOTS, routes=routes), routes=["b"]).iloc[0]
    assert (row["total_cost"], row["extra_cost"]) == (120, -10)


def without_firm_demand(rows, penalty):
    rows = copy.deepcopy(rows)
    for product in rows["products"]:
        if product.get("shortage_penalty") is None:
            product["shortage_penalty"] = penalty
    return rows


@pytest.mark.parametrize("features", [(), LINEAR])
def test_outages_and_whatifs_agree_with_trying_every_combination(features):
    seen = Counter()
    for seed in range(6, 12):
        rows = random_plan_rows(seed, (*features, "decisions"))
        sites = [site["site"] for site in rows["sites"] if site["kind"] != "consumer"][:2]
        closing = "|".join(f"{site},sites,site={site},closed,set,yes" for site in sites)
        scenario = build(as_scenario(rows), changes=f"{CHANGES}|{closing}")
        compared = mpcplanner.compare(scenario, gap=0).set_index("whatif")
        if compared["status"].iat[0] != "optimal":
            continue
        ranked = mpcplanner.outages(scenario, sites, gap=0).set_index("place")
        for site in sites:
            closed = copy.deepcopy(rows)
            next(row for row in closed["sites"] if row["site"] == site)["closed"] = "yes"
            status, cost = best_of_every_combination(closed)
            outage = ranked.loc[site]
            assert compared.at[site, "status"] == status, (seed, site)
            seen[status] += 1
            if status == "optimal":
                found = [compared.at[site, "total_cost"], outage["total_cost"]]
                assert found == pytest.approx([cost, cost], abs=1e-6), (seed, site)
                continue
            assert math.isfinite(outage["total_cost"]) and outage["note"], (seed, site)
            # A penalty far above every cost puts the least loss first, too.
            status, cost = best_of_every_combination(without_firm_demand(closed, 1e6))
            if status == "optimal" and not features:
                seen["loses"] += 1
                own = outage["total_cost"] + 1e6 * outage["lost_firm_demand"]
                assert own == pytest.approx(cost, abs=1e-3), (seed, site)
    assert seen["optimal"] > 5 and (features or seen["loses"]), seen
