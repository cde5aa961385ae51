import numpy as np
import pytest

import mpcplanner
from mpcplanner.drawing.overlays import trace_scene
from mpcplanner.drawing.views import VIEWS, plan_scene
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.explain.profile import site_profile
from mpcplanner.planning.explain.streams import trace_site
from mpcplanner.planning.explain.timing import demand_over_periods, eased_by, savings_by_period
from mpcplanner.planning.explain.words import bound_at
from mpcplanner.planning.results import tables_of
from mpcplanner.planning.slices import with_prices_by_period
from mpcplanner.planning.timeline import on_the_way, timeline
from mpcplanner.planning.usage import use_of
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import OPENING_STOCK, PRODUCTION, TRANSPORT
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.periods import periods_of
from tests.building import build
from tests.random_plans import LINEAR, random_plan
from tests.year import THREE_MONTHS

JAN, FEB, MAR = range(3)


def solved(**tables):
    plan = mpcplanner.solve(build(THREE_MONTHS, **tables), "highs")
    return with_prices_by_period(plan, make_engine("highs"), periods=[None, JAN, FEB, MAR])


@pytest.fixture(scope="module")
def plan():
    return solved()


def row_of(plan, table):
    return int(np.flatnonzero(plan.bounds.table == table)[0])


def test_each_period_has_its_own_quantities_and_costs(plan):
    months = [plan.in_period(n) for n in range(3)]
    assert [m.totals(TRANSPORT).quantity.tolist() for m in months] == [[100, 50], [60], [100, 100]]
    assert [m.total_cost for m in months] == [100 + 300 + 30, 120, 100 + 400 + 600]
    assert [m.shortages.tolist() for m in months] == [[0], [0], [30]]
    assert months[MAR].service_level == pytest.approx(100 / 130)


def test_added_up_everything_is_listed_once(plan):
    year = plan.in_period(None)
    assert year.total_cost == 1650
    assert year.deliveries[["demand", "delivered", "shortage"]].values.tolist() == [[240, 210, 30]]
    assert year.production[["quantity", "cost"]].values.tolist() == [[200, 200]]
    assert year.stock.values.tolist() == [["B", "A", 20, 60, 0, 30]]
    assert year.cost_to_serve["per_unit"].tolist() == pytest.approx([1050 / 210])
    assert all("period" not in year.table(table.name) for table in tables_of(year))


def test_use_is_set_against_the_capacity_of_the_same_periods(plan):
    def first(_):
        return np.array([0])

    year, columns = plan.in_period(None), ["table", "limit", "used"]
    expected = [["sites", 1500, 210], ["production", 200, 200], ["storage", 100, 60]]
    assert year.shadow_prices[columns].values.tolist() == expected
    assert use_of(year, "sites", lambda _: np.array([1])) == (210, 1500)
    assert use_of(year, "storage", first) == (60, 100)
    assert use_of(plan.in_period(FEB), "production", first) == (0, 0)
    assert use_of(plan.in_period(MAR), "demand", first) == (100, 130)


def test_a_bottleneck_is_priced_in_each_period_and_in_all(plan):
    # A unit short costs 20, against 5 to make and move, and 0.5 for each month in stock.
    year = plan.in_period(None)
    row = row_of(year, "production")
    assert savings_by_period(year, row) == {JAN: 14, FEB: 14.5, MAR: 15}
    assert year.bottlenecks["saving"].tolist() == [43.5]
    assert plan.in_period(MAR).bottlenecks["saving"].tolist() == [15]
    assert bound_at(year, row).binding == "It binds in every period."
    assert demand_over_periods(year, 0, make_engine("highs"), Monitor()) == (
        "It is short in Mar.",
        "One more unit costs from 19.50 in Jan up to 20.00 in Feb and Mar.",
    )


def test_a_bottleneck_is_eased_in_the_periods_on_show(plan):
    for period, expected in ((None, [110, 0, 110]), (MAR, [100, 0, 110])):
        seen = plan.in_period(period)
        wider = eased_by(plan.scenario, seen, row_of(seen, "production"), 0.1)
        assert [p.scenario["production"]["capacity"][0] for p in periods_of(wider)] == expected


def test_a_limit_over_the_horizon_belongs_to_no_period():
    plan = solved(
        limits="limit,maximum,span|quota,150,horizon",
        limit_terms="limit,activity,place|quota,production,F",
    )
    assert "limits" not in plan.in_period(JAN).bounds.table
    for seen in (plan.in_period(None), plan.in_period(FEB)):
        assert use_of(seen, "limits", lambda _: np.array([0])) == (150, 150)


def test_a_trace_goes_back_through_stock(plan):
    # Feb's 60 come from Jan's 110 at the base, of which 10 were opening stock.
    trace = trace_site(plan.in_period(FEB), 2)
    assert trace.totals(PRODUCTION).quantity == pytest.approx([60 * 100 / 110])
    assert trace.totals(OPENING_STOCK).quantity == pytest.approx([60 * 10 / 110])
    assert "Made in Jan. In stock at the end of Jan." in trace_scene(trace, "C").subtitle


def test_goods_on_their_way_are_seen_and_traced():
    plan = solved(routes="route,origin,destination,cost,lead_time|in,F,B,2,1|out,B,C,2,")
    assert [on_the_way(plan.in_period(n)).quantity.tolist() for n in range(3)] == [[100], [], []]
    assert trace_site(plan.in_period(FEB), 2).periods(PRODUCTION).tolist() == [True, False, False]
    base = timeline(plan, np.array([False, True, False]), np.array([True]))
    assert base.received.tolist() == [0, 100, 0]
    assert (
        np.diff(base.stock, prepend=base.opening).tolist() == (base.received - base.sent).tolist()
    )


def test_what_the_calendar_closes_is_closed_in_its_period_only():
    plan = solved(
        calendar="period,table,where,column,operation,value|Mar,sites,site=F,closed,set,yes"
    )
    closed = [is_closed(plan_scene(plan.in_period(n)).scenario["sites"])[0] for n in range(3)]
    assert closed == [False, False, True]
    assert "production" not in plan.in_period(MAR).bounds.table


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_says_each_thing_once(plan, view):
    for period, words in ((None, "all periods"), (JAN, "Jan"), (MAR, "Mar")):
        scene = plan_scene(plan.in_period(period), view)
        assert scene.title.endswith(words)
        for layer in (layer for layer in scene.layers if layer.note):
            for n in range(len(getattr(layer, "sites", getattr(layer, "routes", ())))):
                heads = [line.split(":")[0] for line in layer.note(n).splitlines() if ":" in line]
                assert len(heads) == len(set(heads))


@pytest.mark.parametrize("seed", range(12))
def test_the_slices_of_any_plan_add_up_and_can_be_shown(seed):
    plan = mpcplanner.solve(
        random_plan(seed, (*LINEAR, "decisions") if seed % 2 else ["periods"]), "highs"
    )
    months = [plan.in_period(n) for n in range(len(plan.period_names))]
    assert months
    if not plan.is_optimal:
        assert all(month.flows.empty for month in months)
        return
    assert sum(month.total_cost for month in months) == pytest.approx(plan.total_cost, abs=1e-6)
    random = np.random.default_rng(seed)
    sites, products = (random.random(len(plan.scenario[t])) < 0.6 for t in ("sites", "products"))
    line = timeline(plan, sites, products)
    gained = line.made + line.blended + line.received - line.delivered - line.used - line.sent
    assert np.diff(line.stock, prepend=line.opening) == pytest.approx(gained, abs=1e-6)
    for seen in (plan.in_period(None), months[-1]):
        assert all(plan_scene(seen, view).title for view in VIEWS)
        assert all("period" not in seen.table(table.name) for table in tables_of(plan))
        assert seen.deliveries["demand"].tolist() == pytest.approx(seen.demands.quantity)
        over = np.where(seen.bounds.is_minimum, -1, 1) * (seen.bounds.used - seen.bounds.value)
        assert (over[seen.bounds.is_linear] < 1e-6).all()
        assert site_profile(seen, seed % len(sites), make_engine("highs"), Monitor())
