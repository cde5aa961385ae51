import random

import pytest

from mpcplanner.scenario.changes import CHANGEABLE, changes_of, without_whatifs
from mpcplanner.scenario.changes.diff import earlier_rows
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.view import View
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import add_rows, remove_rows, set_cells
from mpcplanner.scenario.whatifs import add_changes
from tests.building import build
from tests.files.every_table import EVERY_FEATURE
from tests.random_edits import edited_at_random, with_unnamed_routes
from tests.random_scenarios import random_scenario


def whatif_on(scenario):
    base = add_changes(scenario, "W")
    return View.of(base).turned_to(base, "W")


def after(view, *edits):
    for edit in edits:
        view = view.after(edit(view.scenario))
    return view


def rows(view):
    return [change[1:6] for change in changes_of(view.base, "W")]


def setting(table, row, **values):
    return lambda scenario: set_cells(scenario, table, [row], values)


def adding(table, **cells):
    return lambda scenario: add_rows(scenario, table, [cells])


def removing(table, row):
    return lambda scenario: remove_rows(scenario, table, [row])


def reorders(before, after):
    """Swapping names comes to the same as swapping rows, and their order is not recorded."""
    earlier = [row for row in earlier_rows(before, after) if row >= 0]
    return earlier != sorted(earlier)


def unordered(table):
    return sorted(repr(table.row(row)) for row in range(len(table)))


@pytest.mark.parametrize("seed", range(60))
def test_what_was_recorded_gives_exactly_the_edited_scenario(seed):
    rng, scenario = random.Random(seed), random_scenario(seed)
    scenario = with_unnamed_routes(scenario) if seed % 2 else scenario
    scenario = without_whatifs(EVERY_FEATURE) if seed >= 40 else scenario
    view = whatif_on(scenario)
    for _ in range(15):
        edited = edited_at_random(rng, view.scenario)
        was, view = view.scenario, view.after(edited)
        afresh = replay(view.base, changes_of(view.base, "W"))
        assert afresh.scenario == without_whatifs(view.scenario)
        for name in CHANGEABLE:
            if reorders(was[name], edited[name]):
                assert unordered(afresh.scenario[name]) == unordered(edited[name])
            else:
                assert afresh.scenario[name] == edited[name]
        assert afresh.faults == ()
    assert without_whatifs(view.base) == scenario


def test_a_drag_leaves_one_row_and_a_drag_back_leaves_none(fertiliser):
    view = after(whatif_on(fertiliser), *(setting("blending", 1, capacity=n) for n in (51, 60, 55)))
    assert rows(view) == [("blending", "site=B2; blend=Mix", "capacity", "set", "55")]
    assert rows(after(view, setting("blending", 1, capacity=50))) == []


def test_untouched_tables_and_columns_stay_the_same_objects(fertiliser):
    first = after(whatif_on(fertiliser), removing("sites", 0), setting("demand", 0, quantity=1))
    second = after(first, setting("blending", 1, capacity=9), setting("demand", 0, quantity=2))
    assert second.scenario["routes"] is first.scenario["routes"]
    assert second.scenario["demand"]["site"] is fertiliser["demand"]["site"]
    assert second.scenario["products"] is fertiliser["products"]


def test_edits_to_a_new_site_go_into_its_insert(fertiliser):
    view = after(
        whatif_on(fertiliser),
        adding("sites", site="Base 1", kind="base"),
        adding("routes", origin="R1", destination="Base 1"),
        adding("route_products", route="R1>Base 1", product="A"),
        setting("routes", 12, cost=4),
        setting("sites", 8, site="Santos"),
        setting("sites", 8, capacity=7),
    )
    assert [row[:2] for row in rows(view)] == [
        ("sites", "site=Santos; kind=base; capacity=7"),
        ("routes", "origin=R1; destination=Santos; cost=4"),
        ("route_products", "route=R1>Santos; product=A"),
    ]
    assert rows(after(view, removing("sites", 8))) == []


def test_blank_rows_that_are_filled_in_cell_by_cell_leave_one_insert_each(fertiliser):
    view = after(
        whatif_on(fertiliser),
        *(adding("production"), adding("production")),
        *(setting("production", 3, site="R1"), setting("production", 3, product="B")),
    )
    assert [row[1] for row in rows(view)] == ["site=R1; product=B", ""]


def test_removing_a_site_is_one_row_that_replaces_its_earlier_changes(fertiliser):
    view = after(whatif_on(fertiliser), setting("sites", 1, capacity=5), removing("sites", 1))
    assert rows(view) == [("sites", "site=B1", "", "remove", "")]


def test_renaming_twice_leaves_one_row(fertiliser):
    view = after(
        whatif_on(fertiliser), setting("sites", 1, site="X"), setting("sites", 1, site="Y")
    )
    assert rows(view) == [("sites", "site=B1", "site", "set", "Y")]


def test_reopening_undoes_closing(fertiliser):
    view = after(whatif_on(fertiliser), lambda s: set_closed(s, ["B1"]))
    assert rows(view) == [("sites", "site=B1", "closed", "set", "yes")]
    assert rows(after(view, lambda s: set_closed(s, ["B1"], closed=False))) == []


def test_rules_and_unmatched_changes_outlast_later_edits(fertiliser):
    base = build(
        fertiliser,
        changes="whatif,table,where,column,operation,value,why"
        "|W,demand,,quantity,scale,2,boom|W,sites,site=Gone,capacity,set,1,old",
    )
    view = View.of(base).turned_to(base, "W")
    view = after(view, setting("demand", 0, quantity=5), setting("demand", 0, quantity=6))
    assert [row[3:] for row in rows(view)] == [("scale", "2"), ("set", "1"), ("set", "6")]
    assert view.base["changes"]["why"].tolist() == ["boom", "old", ""]


def test_tidying_the_diagram_goes_into_the_base(fertiliser):
    view = after(whatif_on(fertiliser), setting("sites", 1, diagram_x=3, diagram_y=4))
    assert rows(view) == []
    assert (
        view.base["sites"].cell(1, "diagram_y") == view.scenario["sites"].cell(1, "diagram_y") == 4
    )


def test_changed_cells_are_marked_and_know_their_base_value(fertiliser):
    view = after(
        whatif_on(fertiliser),
        removing("demand", 0),
        setting("demand", 1, quantity=44),
        adding("demand", site="B1", product="A", quantity=1),
    )
    assert view.changed_cells("demand", "quantity").tolist() == [False, True, True]
    assert view.changed_cells("demand", "site").tolist() == [False, False, True]
    assert view.changed_rows("demand").tolist() == [False, True, True]
    assert [view.base_cell("demand", row, "quantity") for row in range(3)] == [10, 40, None]
