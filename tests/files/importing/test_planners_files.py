"""Small files of the kinds that planners keep. Their names and figures are illustrative."""

from pathlib import Path

import pytest

import mpcplanner
from mpcplanner.files.importing.mapping import Source
from tests.building import build
from tests.files.importing.trial import Import, blocks_of

FILES = Path(__file__).with_name("faults")
FREIGHT = "origin destination cost"


def test_coordinates_do_not_settle_what_a_thousand_is():
    done = Import(FILES / "thousands.csv")
    assert "“1.500” in “Capacity” could have" in done.said("error")
    assert done.accept("It is 1500").column("capacity") == [1500, 12000]


def test_fixed_and_variable_cost_are_told_apart():
    done = Import(FILES / "fixed.csv")
    assert done.rows("production", "cost fixed_cost capacity") == [
        (12, 50000, 100),
        (11, 70000, 200),
    ]
    assert done.accept("Let the plan decide").column("optional") == ["yes", "yes"]


def test_a_rate_per_km_is_no_freight_until_it_is_multiplied():
    done = Import(FILES / "per_km.csv")
    assert done.rows("routes", "distance cost") == [(100, ""), (300, "")]
    assert done.accept("Multiply it by the distance").column("cost") == [20, 60]


@pytest.mark.parametrize(
    ("file", "heading"),
    [("min_charge.csv", "Minimum charge"), ("max_days.csv", "Max transit days")],
)
def test_a_charge_and_a_time_are_no_bounds(file, heading):
    done = Import(FILES / file)
    assert done.rows("routes", "cost capacity minimum") == [(2, "", ""), (3, "", "")]
    assert f"“{heading}” is not imported" in done.said("warning")


def test_miles_become_km():
    assert Import(FILES / "miles.csv").rows("routes", "distance cost") == [(160.9344, 3)]


@pytest.mark.parametrize("order", [1, -1])
def test_hubs_become_bases_whichever_file_comes_first(order):
    first, second = ["1_inbound.csv", "2_outbound.csv"][::order]
    done = Import(FILES / second, Import(FILES / first).accept("Freight").result).accept("Freight")
    routes = done.rows("routes", FREIGHT)
    assert len(routes) == 10
    assert {("Alby", "Hub2", 5), ("Hub1", "ShopB", 7)} < set(routes)
    assert dict(done.rows("sites", "site kind")) == {
        **dict.fromkeys(["Alby", "Brun"], "factory"),
        **dict.fromkeys(["Hub1", "Hub2"], "base"),
        **dict.fromkeys(["ShopA", "ShopB", "ShopC"], "consumer"),
    }


def test_a_tableau_is_a_whole_scenario():
    done = Import(FILES / "tableau.csv")
    assert len(done.rows("routes", FREIGHT)) == 6
    assert done.rows("production", "site capacity") == [("Alby", 120), ("Brun", 80)]
    assert done.rows("demand", "site quantity") == [("Corve", 70), ("Dunmo", 60), ("Eske", 50)]
    assert set(done.result["sites"]["site"]) == {"Alby", "Brun", "Corve", "Dunmo", "Eske"}
    assert done.said("warning") == ""
    # Brun serves Dunmo and 20 of Eske; Alby serves the rest.
    assert mpcplanner.solve(done.result, "highs").total_cost == 70 * 4 + 60 * 3 + 20 * 7 + 30 * 9


def test_a_named_subtotal_that_adds_up_is_left_out():
    done = Import(FILES / "subtotal.csv")
    assert done.rows("demand", "site quantity") == [("Corve", 10), ("Dunmo", 20)]
    assert "“Total North”" in done.said("note")


def test_a_merged_amount_is_not_counted_twice_unasked():
    done = Import(FILES / "merged.xlsx")
    assert "Cells C2:C3 are merged" in done.said("error")
    assert done.accept("Share it out").column("quantity") == [50, 50]
    assert done.accept("It is for each row").column("quantity") == [100, 100]


def test_hidden_rows_are_mentioned():
    done = Import(FILES / "hidden_row.xlsx")
    assert "hides these rows: 3." in done.said("warning")
    assert done.accept("Leave hidden rows out").column("quantity") == [10, 20]


def test_a_hidden_sheet_is_left_out():
    done = Import(FILES / "hidden_sheet.xlsx")
    assert [step.is_wanted for step in done.steps] == [True, False]
    assert done.column("quantity") == [10, 20]


def test_months_across_the_top_are_periods_or_are_added_up():
    done = Import(FILES / "months.csv")
    assert done.rows("demand", "site product period quantity")[:4] == [
        ("Corve", "Urea", "Jan", 1),
        ("Corve", "Urea", "Feb", 2),
        ("Corve", "Urea", "Mar", 3),
        ("Dunmo", "Urea", "Jan", 4),
    ]
    assert done.rows("periods", "period") == [("Jan",), ("Feb",), ("Mar",)]
    assert done.rows("products", "product") == [("Urea",)]
    assert done.accept("Add them up instead").column("quantity") == [6, 15]
    assert not len(done.result["periods"])


@pytest.mark.parametrize(
    ("file", "count", "route"),
    [("from_to.csv", 4, ("Alby", "Dunmo", 6)), ("recife.csv", 6, ("Brun", "Recife", 380))],
)
def test_matrices_of_routes(file, count, route):
    routes = Import(FILES / file).accept("Freight").rows("routes", FREIGHT)
    assert (len(routes), route in routes) == (count, True)


def test_freight_by_product_gives_routes_and_route_products():
    done = Import(FILES / "freight.csv")
    assert done.rows("routes", "origin destination only_listed") == [
        ("Alby", "Corve", "yes"),
        ("Brun", "Corve", "yes"),
    ]
    assert done.rows("route_products", "route product cost") == [
        ("Alby>Corve", "Urea", 4),
        ("Alby>Corve", "Potash", 6),
        ("Brun>Corve", "Urea", 5),
        ("Brun>Corve", "Potash", 9),
    ]
    assert done.rows("sites", "kind") == [("factory",), ("factory",), ("consumer",)]
    assert done.said("warning") == ""


def test_freight_by_product_finds_the_routes_that_exist():
    scenario = build(
        sites="site,kind|Alby,factory|Corve,consumer",
        routes="route,origin,destination,cost|Pipe,Alby,Corve,1",
    )
    done = Import(FILES / "freight.csv", scenario)
    assert done.column("route") == ["Pipe", "Pipe", "Brun>Corve", "Brun>Corve"]
    assert done.rows("routes", "cost only_listed") == [(1, ""), ("", "yes")]
    assert Import(FILES / "freight.csv", done.result).result == done.result


def test_two_tables_one_below_the_other():
    done = Import(FILES / "stacked.csv")
    assert done.rows("demand", "site quantity") == [("Corve", 10), ("Dunmo", 20)]
    assert done.rows("production", "site capacity") == [("Alby", 100), ("Brun", 200)]


def test_cells_as_people_type_them():
    done = Import(FILES / "typed_cells.csv")
    assert "“Capacity” has a dash in 1 cell, as in row 3" in done.said("error")
    assert done.accept("0").rows("production", "cost capacity") == [
        (10, ""),
        (11, 0),
        (0, 50),
        (12, 1200),
    ]
    assert done.accept("Change").accept("No limit").column("capacity") == ["", "", 50, 1200]


def test_unlimited_lifts_the_capacity_that_the_scenario_had():
    scenario = Import("Plant;Product;Capacity|Alby;Urea;5").result
    assert Import("Plant;Product;Capacity|Alby;Urea;no limit", scenario).column("capacity") == [""]


def test_degrees_and_minutes():
    (place,) = Import(FILES / "degrees.csv").rows("sites", "latitude longitude")
    assert place == pytest.approx((-22.7211, -47.1939), abs=5e-5)


def test_figures_that_stay_behind_while_a_column_is_empty_are_offered_for_it():
    done = Import("Plant;Product;Cost;Output|A;P;1;30")
    assert "The figures in “Output” are not imported" in done.said("warning")
    assert done.accept("It is the capacity").mapping.sources["capacity"] == Source("Output")
    assert done.said("warning") == ""


def test_grades_across_the_top_are_products_and_no_dates():
    done = Import("Customer;20-05-20;10-20-20|Corve;24;18|Dunmo;12;9")
    assert done.rows("demand", "site product quantity")[:2] == [
        ("Corve", "20-05-20", 24),
        ("Corve", "10-20-20", 18),
    ]
    assert not len(done.result["periods"])


def test_what_a_blender_makes_is_blended():
    text = "Blender;Grade;Blending cost;Capacity t/yr|Alby;Mix;45;480|Brun;Mix;50;360"
    done = Import(blocks_of(text, name="Supply plan"))
    assert done.rows("blending", "site blend cost capacity") == [
        ("Alby", "Mix", 45, 480),
        ("Brun", "Mix", 50, 360),
    ]


def test_an_unknown_kind_of_site_is_asked_about():
    done = Import(
        "Location;Type;Lat;Long|Alby;Port;-23;-47|Brun;Blender;-16;-54|Corve;Farm;-12;-55"
    )
    assert "Which kind of site is “Port”?" in done.said("error")
    assert done.accept("Factory").accept("Consumer").column("kind") == [
        "factory",
        "base",
        "consumer",
    ]
