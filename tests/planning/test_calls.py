"""Close and clear calls, and cost by the number of bases, against figures worked by hand."""

import math

import pytest

from mpcplanner.cli import main
from mpcplanner.drawing.mapping.picture import Plot
from mpcplanner.drawing.views import plan_scene
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.planning.deciding.calls import calls, with_reversals
from mpcplanner.planning.deciding.counts import Counted, costs_by_count
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.explain.headlines import headlines
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.progress import Monitor
from mpcplanner.scenario.siting import force
from mpcplanner.scenario.whatifs import with_whatif
from tests.building import build
from tests.planning.test_decisions import solve

# Each consumer needs 10. Freight a unit to X and Y: West 1 and 9, East 8 and 1, Middle 4 and 4.
# Alone: West 30 + 100, East 30 + 90, Middle 42 + 80. West and East: 60 + 20.
# West and Middle: 72 + 50, as East and Middle. All three: 102 + 20.
THREE_BASES = build(
    products="product|A",
    sites="""site,kind,optional,fixed_cost|F,factory|X,consumer|Y,consumer
        West,base,yes,30|East,base,yes,30|Middle,base,yes,42""",
    production="site,product|F,A",
    demand="site,product,quantity|X,A,10|Y,A,10",
    routes="""origin,destination,cost|F,West,0|F,East,0|F,Middle,0
        West,X,1|West,Y,9|East,X,8|East,Y,1|Middle,X,4|Middle,Y,4""",
)


def reversed_plan(scenario):
    return with_reversals(solve(scenario), make_engine("auto"), Monitor())


def rows(plan):
    return [(r.place, r.state, r.reversal, r.verdict) for r in calls(plan).itertuples()]


def test_the_closest_call_comes_first():
    assert rows(reversed_plan(THREE_BASES)) == [
        ("West", "open", 40, "clear"),
        ("Middle", "shut", 42, "clear"),
        ("East", "open", 50, "clear"),
    ]
    middle, east, west = rows(reversed_plan(force(THREE_BASES, "sites", ["West"], "shut")))
    assert middle == ("Middle", "shut", 2, "close") and east == ("East", "open", math.inf, "needed")
    assert west[:2] == ("West", "forced_shut") and math.isnan(west[2])


def test_routes_and_lines_are_ranked_over_all_periods():
    scenario = build(
        THREE_BASES,
        periods="period|Jan|Feb",
        sites="site,kind|F,factory|G,factory|X,consumer",
        production="site,product,cost,optional,fixed_cost|F,A,2|G,A,1,yes,9.5",
        demand="site,product,quantity|X,A,10",
        routes="origin,destination,mode,cost,optional,fixed_cost|F,X,,3|G,X,,3|G,X,rail,1,yes,30",
    )
    plan = reversed_plan(scenario)
    assert rows(plan) == [("G", "open", 1, "close"), ("G>X>rail", "shut", 20, "clear")]
    assert calls(plan)["at_stake"].tolist() == [19, 60]
    assert "Opening it costs 20.00 more." in Plot(plan_scene(plan, "sites")).notes("routes", 2)[0]


def test_a_site_that_a_whatif_adds_is_a_candidate():
    change = (
        "whatif,table,where,operation|New,sites,site=N;kind=base;optional=yes;fixed_cost=1,insert"
    )
    base = build(THREE_BASES, changes=change)
    plan = WhatIf("New", base).marking(reversed_plan(with_whatif(base, "New")[0]))
    assert rows(plan)[0] == ("N", "candidate", 1, "clear")


def test_the_views_and_the_headlines_show_what_is_shut(tmp_path, monkeypatch):
    plan = reversed_plan(THREE_BASES)
    assert Plot(plan_scene(plan, "flows")).notes("sites", 5) == ["Shut in this plan"]
    assert "Shutting it costs 40.00 more." in Plot(plan_scene(plan, "sites")).notes("sites", 3)[0]
    shown = {figure.label: figure.value for figure in headlines(plan)}
    assert (shown["Sites open"], shown["Fixed costs"]) == ("2", "60.00")
    save_scenario(THREE_BASES, tmp_path / "bases")
    picture = tmp_path / "map.svg"
    drawn = []
    monkeypatch.setattr("mpcplanner.cli.solve.save_map", lambda scene, _: drawn.append(scene))
    assert main(["solve", str(tmp_path / "bases"), "--map", str(picture), "--view", "sites"]) == 0
    assert "Opening it costs 42.00 more." in Plot(drawn[0]).notes("sites", 5)[0]


@pytest.mark.parametrize("engine", ["auto", "highs"])
def test_each_number_of_bases_has_its_own_best_choice(engine):
    found = list(
        costs_by_count(THREE_BASES, [2, 1, 3, 0], make_engine(engine), Deciding(), Monitor())
    )
    assert [(p.total_cost, p.fixed_cost, p.open) for p in found[:3]] == [
        (80, 60, ("West", "East")),
        (120, 30, ("East",)),
        (122, 102, ("West", "East", "Middle")),
    ]
    assert found[3].status == "infeasible"


def test_a_base_that_is_forced_open_counts():
    scenario = force(THREE_BASES, "sites", ["Middle"], "open")
    counts = Counted.of(scenario).possible
    found = costs_by_count(scenario, counts, make_engine("auto"), Deciding(), Monitor())
    assert [(p.count, p.total_cost) for p in found] == [(1, 122), (2, 122), (3, 122)]
