"""Renames, removals and what-ifs on periods, the calendar, storage, specifications and settings."""

import pytest

from mpcplanner.scenario.changes import Change, changes_of
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.edits import EditRefused, add_rows, remove_rows, set_cells
from tests.building import build
from tests.files.every_table import EVERY_FEATURE
from tests.scenario.changes.test_recording import adding, after, rows, setting, whatif_on


def played(scenario, *changes):
    result = replay(scenario, [Change("W", *change) for change in changes])
    assert result.faults == ()
    return result.scenario


def test_a_renamed_period_is_renamed_everywhere():
    renamed = set_cells(EVERY_FEATURE, "periods", [1], {"period": "Feb"})
    for table in ("production", "blending", "demand", "route_products", "storage", "calendar"):
        assert "Feb" in renamed[table]["period"] and "007" not in renamed[table]["period"]
    assert changes_of(renamed, "Peak")[0].where == "period=Feb"
    assert renamed["products"] is EVERY_FEATURE["products"]  # one of them is called 007 too


def test_a_removed_period_takes_its_rows_and_changes_with_it():
    left = remove_rows(EVERY_FEATURE, "periods", [1])
    assert left["demand"]["period"].tolist() == left["storage"]["period"].tolist() == [""]
    assert left["calendar"]["period"].tolist() == ["jan/27"]
    assert [change.table for change in changes_of(left, "Peak")] == ["calendar"]


def test_renames_reach_the_calendar_and_the_changes_to_it():
    renamed = set_cells(EVERY_FEATURE, "routes", [2], {"route": "Road"})
    renamed = set_cells(renamed, "sites", [1], {"site": "Hub"})
    renamed = set_cells(renamed, "products", [2], {"product": "Blend"})
    assert renamed["calendar"]["where"].tolist() == ["route=Road", "origin=Hub; mode=rail"]
    assert changes_of(renamed, "Peak")[1].where == "table=routes; where=route=Road"
    assert [renamed["storage"].cell(0, column) for column in ("site", "product")] == [
        "Hub",
        "Blend",
    ]
    assert renamed["specs"]["blend"].tolist() == ["Blend"]
    assert renamed["limit_terms"]["place"].tolist() == ["A-1", "Hub", "Hub"]


def test_removals_reach_the_calendar_and_the_changes_to_it():
    left = remove_rows(EVERY_FEATURE, "routes", [2])
    assert left["calendar"]["column"].tolist() == ["closed"]
    assert [change.table for change in changes_of(left, "Peak")] == ["demand"]
    left = remove_rows(remove_rows(EVERY_FEATURE, "sites", [1]), "products", [0])
    assert (len(left["calendar"]), len(left["storage"]), len(left["qualities"])) == (0, 0, 1)


@pytest.mark.parametrize(
    "change",
    [
        ("", "carbon_price", "set", "50"),
        ("", "carbon_price", "add", "50"),
        ("carbon_price=50", "", "insert"),
    ],
)
@pytest.mark.parametrize("settings", ["currency", "currency|R$"])
def test_a_change_to_the_settings_makes_their_one_row(fertiliser, settings, change):
    scenario = played(build(fertiliser, settings=settings), ("settings", *change))
    assert scenario["settings"]["carbon_price"].tolist() == [50]


def test_the_settings_take_no_second_row():
    with pytest.raises(EditRefused, match="one row"):
        add_rows(EVERY_FEATURE, "settings", [{}])


def test_edits_to_the_settings_are_recorded_cell_by_cell(fertiliser):
    view = after(whatif_on(fertiliser), adding("settings", carbon_price=5))
    view = after(view, setting("settings", 0, carbon_price=6), setting("settings", 0, cyclic="yes"))
    assert rows(view) == [
        ("settings", "", "carbon_price", "set", "6"),
        ("settings", "", "cyclic", "set", "yes"),
    ]
    assert rows(after(view, setting("settings", 0, carbon_price="", cyclic=""))) == []


def test_an_edit_is_recorded_for_its_own_period():
    view = after(
        whatif_on(EVERY_FEATURE), setting("storage", 0, cost=1), setting("storage", 1, cost=2)
    )
    view = after(view, setting("calendar", 0, value=2), setting("calendar", 0, value=3))
    assert [(row[1], row[4]) for row in rows(view)] == [
        ("site==1+1; product=Mix; period=", "1"),
        ("site==1+1; product=Mix; period=007", "2"),
        ("period=007; table=routes; where=route=A 1; column=cost; operation=scale", "3"),
    ]


@pytest.mark.parametrize(
    ("where", "capacities"), [("", [90, ""]), ("period=007", [80, 90]), ("period=", [90, ""])]
)
def test_a_blank_cell_of_one_period_counts_as_the_figure_that_it_inherits(where, capacities):
    scenario = played(EVERY_FEATURE, ("storage", where, "capacity", "add", "10"))
    assert scenario["storage"].cells("capacity").tolist() == capacities


def test_the_calendars_figures_can_be_scaled_and_its_words_are_left():
    scenario = played(EVERY_FEATURE, ("calendar", "", "value", "scale", "2"))
    assert scenario["calendar"]["value"].tolist() == ["2.25", "yes"]


@pytest.mark.parametrize(("table", "column"), [("routes", "cost"), ("demand", "quantity")])
def test_a_period_that_picks_nothing_points_to_the_calendar(table, column):
    (fault,) = replay(
        EVERY_FEATURE, [Change("W", table, "period=jan/27", column, "add", "1")]
    ).faults
    assert "calendar" in fault.remedy


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("settings", "", "co2_limit", "set", "900"), "CO2 limit: 1,000,000 → 900"),
        (("settings", "carbon_price=5", "", "insert"), "Carbon price: 5"),
        (("demand", "period=007", "quantity", "scale", "1.1"), "Demand in 007: +10%"),
        (
            ("specs", "blend=Mix; quality=S", "maximum", "set", "7"),
            "Maximum content of S in Mix: 8 → 7",
        ),
        (("storage", "site=B", "opening", "add", "5"), "Opening stock at B: +5"),
        (("routes", "mode=rail", "co2", "scale", "0.5"), "Route CO2 by rail: −50%"),
        (("sites", "site=B", "optional", "set", "yes"), "Let the plan open or shut site B"),
        (("sites", "kind=base", "optional", "set", "yes"), "Let the plan open or shut every base"),
        (("periods", "period=Mar", "", "insert"), "Add period Mar"),
        (
            (
                "calendar",
                "period=007; table=routes; where=route=7; column=closed; operation=set; value=yes",
                "",
                "insert",
            ),
            "In 007: Close route 7",
        ),
        (
            (
                "calendar",
                "period=007; table=routes; where=mode=road; column=cost",
                "value",
                "set",
                "2",
            ),
            "Calendar value for “Freight by road” in 007: 2",
        ),
    ],
)
def test_wording(change, words):
    assert described(Change("W", *change), EVERY_FEATURE) == words
