import pytest

import mpcplanner
from mpcplanner.scenario.changes import Change, changes_of, whatif_names
from mpcplanner.scenario.changes.rules import PARAMETERS, rule_changes
from mpcplanner.scenario.changes.where import parse_where
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.checks.whatifs import whatif_problems
from mpcplanner.scenario.edits import EditRefused, remove_rows, set_cells
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.whatifs import (
    add_changes,
    apply_to_base,
    rename_whatif,
    revert_changes,
    with_whatif,
)
from tests.building import build

BASE = build(
    products="product,shortage_penalty|A,100|B,",
    sites="site,kind,region,capacity|F,factory,MG,|C,consumer,SP,|D,consumer,RJ,",
    production="site,product,cost,capacity|F,A,,30|F,B,2,",
    demand="site,product,quantity|C,A,30|D,A,10|C,B,5",
    modes="mode,cost_per_km|road,0.5",
    routes="origin,destination,mode,distance,cost|F,C,road,20,|F,D,road,,4|F,D,rail,,3",
    route_products="route,product,cost|F>C>road,B,8|F>D>road,B,|F>D>rail,B,1",
)


def having(*changes, base=BASE, name="W"):
    return add_changes(base, name, [Change(name, *change) for change in changes])


def column(scenario, table, name):
    return with_whatif(scenario, "W")[0][table].cells(name).tolist()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("demand", "region=SP", "quantity", "scale", "1.1"), [33, 10, 5.5]),
        (("Demand", "Site=C; site=D; product=A", "Quantity", "add", "-0.1"), [29.9, 9.9, 5]),
        (("demand", "quantity=10.0", "quantity", "set", "7"), [30, 7, 5]),
        (("demand", "", "shortage_penalty", "scale", "2"), [200, 200, ""]),
        (("production", "", "cost", "add", "1"), [1, 3]),
        (("production", "kind=Factory", "capacity", "scale", "2"), [60, ""]),
        (("production", "", "capacity", "scale", "0"), [0, 0]),
        (("production", "capacity=", "capacity", "set", "9"), [30, 9]),
        (("routes", "mode=road", "cost", "scale", "1.15"), [11.5, 4.6, 3]),
        (("routes", "route=F>D>rail", "cost", "set", ""), ["", 4, ""]),
        (("routes", "region=RJ; #2", "cost", "add", "1"), ["", 4, 4]),
        (("route_products", "destination_region=RJ", "cost", "add", "1"), [8, "", 2]),
    ],
)
def test_operations_and_what_blank_cells_stand_for(change, expected):
    assert column(having(change), change[0].lower(), change[2].lower()) == expected


def test_changes_are_made_in_row_order_and_a_removal_takes_its_links():
    scenario = having(
        ("sites", "site=E; kind=consumer; region=SP", "", "insert"),
        ("demand", "site=E; product=A", "quantity", "insert", "4"),
        ("demand", "region=SP", "quantity", "scale", "2"),
        ("sites", "site=C", "", "remove"),
    )
    assert column(scenario, "demand", "quantity") == [10, 8]
    assert column(scenario, "route_products", "route") == ["F>D>road", "F>D>rail"]


def test_a_correction_to_the_base_reaches_a_whatif():
    scenario = having(("demand", "", "quantity", "scale", "2"))
    corrected = set_cells(scenario, "demand", [1], {"quantity": 11})
    assert column(corrected, "demand", "quantity") == [60, 22, 10]


def test_a_rule_on_freight_reaches_rate_cards_and_products_own_freight():
    changes = rule_changes(BASE, PARAMETERS[1], parse_where("mode=road"), "scale", "1.5")
    scenario, warnings = with_whatif(add_changes(BASE, "W", changes), "W")
    flows = mpcplanner.solve(remove_rows(scenario, "routes", [2])).flows
    assert (flows["cost"] / flows["quantity"]).tolist() == [15, 12, 6]
    assert warnings == []


@pytest.mark.parametrize(
    ("change", "is_error", "words"),
    [
        (("demand", "site=Gone", "quantity", "set", "1"), False, "No row of demand matches"),
        (("routes", "mode=raod", "cost", "set", "1"), False, "Did you mean “road”?"),
        (("sites", "", "capacity", "scale", "2"), False, "blank (unlimited) in every row"),
        (("routes", "mode=road", "cost", "scale", "2"), False, "are not reached"),
        (("demnd", "", "quantity", "set", "1"), True, "Did you mean “demand”?"),
        (("demand", "sit=C", "quantity", "set", "1"), True, "Did you mean “site”?"),
        (("demand", "", "quantity", "times", "1"), True, "no operation “times”"),
        (("demand", "", "quantity", "scale", "ten"), True, "“ten” is not a number"),
        (("demand", "", "site", "add", "1"), True, "holds text"),
        (("sites", "site=C", "site", "set", "D"), True, "already a site named “D”"),
        (("sites", "site=C", "capacity", "remove"), True, "whole rows"),
    ],
)
def test_a_faulty_change_is_reported_and_never_blocks_the_base(change, is_error, words):
    scenario = having(change)
    (problem,) = whatif_problems(scenario)
    assert (problem.table, problem.row, problem.is_error) == ("changes", 2, False)
    assert words in str(problem)
    assert mpcplanner.solve(scenario).status == "optimal"
    if is_error:
        with pytest.raises(InputError):
            with_whatif(scenario, "W")
    else:
        assert with_whatif(scenario, "W")[1] == [problem]


def test_a_whatif_whose_scenario_has_errors_is_reported():
    (problem,) = whatif_problems(having(("demand", "site=D", "quantity", "add", "-50")))
    assert "“W” cannot be solved" in problem.message


LINKED = having(
    ("demand", "site=C; site=D; product=A", "quantity", "scale", "2"),
    ("routes", "route=F>C>road", "capacity", "set", "5"),
    ("routes", "origin=F; destination=C; mode=rail; cost=1", "", "insert"),
    ("route_products", "route=F>C>rail; product=B", "", "insert"),
    ("routes", "route=Spur; origin=F; destination=C; cost=1", "", "insert"),
    ("route_products", "route=Spur; product=B", "", "insert"),
    ("modes", "mode=road", "cost_per_km", "add", "1"),
)


def test_renames_in_the_base_carry_into_the_changes():
    renamed = set_cells(LINKED, "sites", [1], {"site": "a;b"})
    renamed = set_cells(renamed, "modes", [0], {"mode": "truck"})
    renamed = set_cells(renamed, "products", [1], {"product": "Z"})
    assert [change.where for change in changes_of(renamed, "W")] == [
        'site="a;b"; site=D; product=A',
        'route="F>a;b>truck"',
        'origin=F; destination="a;b"; mode=rail; cost=1',
        'route="F>a;b>rail"; product=Z',
        'route=Spur; origin=F; destination="a;b"; cost=1',
        "route=Spur; product=Z",
        "mode=truck",
    ]
    assert list(whatif_problems(renamed)) == []


def test_removals_in_the_base_carry_into_the_changes():
    left = remove_rows(LINKED, "sites", [1])
    assert [change.where for change in changes_of(left, "W")] == ["site=D; product=A", "mode=road"]
    emptied = remove_rows(remove_rows(left, "modes", [0]), "products", [0])
    assert (whatif_names(emptied), changes_of(emptied, "W")) == (["W"], ())


def test_reverting_a_new_route_takes_the_changes_that_need_it():
    left = changes_of(revert_changes(LINKED, "W", [2]), "W")
    assert [change.table for change in left] == [
        "demand",
        "routes",
        "routes",
        "route_products",
        "modes",
    ]


def test_applying_to_the_base_does_not_double_a_change_that_a_copy_shares():
    doubling = ("demand", "", "quantity", "scale", "2")
    scenario = having(doubling, base=having(doubling, name="V"))
    applied = apply_to_base(
        having(("demand", "site=D", "quantity", "add", "1"), base=scenario), "V"
    )
    assert applied["demand"]["quantity"].tolist() == [60, 20, 10]
    assert whatif_names(applied) == ["W"]
    assert column(applied, "demand", "quantity") == [60, 21, 10]


def test_a_rename_is_followed_when_it_is_applied_and_when_it_is_reverted():
    rename = ("sites", "site=D", "site", "set", "E")
    scenario = having(("demand", "site=D", "quantity", "set", "1"), base=having(rename, name="V"))
    assert column(apply_to_base(scenario, "V"), "demand", "quantity") == [30, 1, 5]
    scenario = having(rename, ("demand", "site=E", "quantity", "set", "1"))
    assert column(revert_changes(scenario, "W", [0]), "demand", "quantity") == [30, 1, 5]


def test_whatifs_need_names_of_their_own():
    scenario = add_changes(add_changes(BASE, "One"), "Two")
    for name in ("Two", " "):
        with pytest.raises(EditRefused):
            rename_whatif(scenario, "One", name)
    with pytest.raises(InputError, match="Did you mean “Two”"):
        with_whatif(scenario, "two")


@pytest.mark.parametrize("file", ["folder", "plan.mpc", "plan.xlsx"])
def test_whatifs_are_kept_through_every_format(file, tmp_path):
    scenario = having(
        ("sites", 'site==A1; kind=base; region="x;y"', "", "insert"),
        ("sites", "site==A1", "region", "set", "007"),
        ("demand", "#2", "quantity", "set", "1.234"),
        ("demand", "#1", "quantity", "set", "0.30000000000000004"),
        base=add_changes(LINKED, "=Empty"),
    )
    mpcplanner.save(scenario, tmp_path / file)
    assert mpcplanner.load(tmp_path / file) == scenario


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("demand", "region=SP", "quantity", "scale", "1.1"), "Demand in SP: +10%"),
        (("routes", "mode=road", "cost", "add", "-2"), "Freight by road: −2"),
        (
            ("blending", "site=B2; blend=Mix", "capacity", "set", ""),
            "Blending capacity of Mix at B2: unlimited",
        ),
        (("recipes", "blend=Mix; component=A", "share", "set", "0.2"), "Share of A in Mix: 20%"),
        (("sites", "site=B2", "closed", "set", "yes"), "Close site B2"),
        (("routes", "origin=A; destination=B; cost=1", "", "insert"), "Add route A>B"),
        (("routes", "mode=rail", "", "remove"), "Remove every route by rail"),
    ],
)
def test_changes_in_words(change, words):
    assert described(Change("W", *change)) == words
