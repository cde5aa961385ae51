import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpcplanner.files.importing.guessing import Guesser
from mpcplanner.files.importing.mapping import HEADING, IMPORTABLE, VALUE, Filter, Source
from tests.building import build, table
from tests.files.importing.trial import EMPTY, Import, blocks_of

NETWORK = build(
    products="product|Diesel|Gasoline",
    sites="site,kind,capacity|Santos,factory,90|São Paulo,base,50|A-1,consumer",
    demand="site,product,quantity,shortage_penalty|A-1,Diesel,5,99|São Paulo,Diesel,6",
    routes="route,origin,destination,mode,cost|Pipe,Santos,São Paulo,pipe,1|,São Paulo,A-1,,2",
    route_products="route,product,cost|Pipe,Diesel,3",
)


@pytest.mark.parametrize(
    ("text", "name", "columns"),
    [
        ("Cliente;Produto;Demanda (m³)|A;P;1", "demand", "site product quantity"),
        ("Ciudad;Combustible;Ventas 2025|A;P;1", "demand", "site product quantity"),
        ("Qty;SKU;CustomerName|1;P;A", "demand", "quantity product site"),
        ("Origem;Destino;Modal;Frete R$/t|A;B;r;1", "routes", "origin destination mode cost"),
        ("From;To;Distance km;Capacty|A;B;1;2", "routes", "origin destination distance capacity"),
        (
            "Planta;Producto;Costo;Capacidad máxima|A;P;1;2",
            "production",
            "site product cost capacity",
        ),
        (
            "Usina;Produto;Capacidade mínima;Capacidade|A;P;1;2",
            "production",
            "site product minimum capacity",
        ),
        (
            "Nombre;Tipo;Latitud;Longitud;Provincia|A;x;1;2;R",
            "sites",
            "site kind latitude longitude region",
        ),
        ("Mistura;Componente;Percentual|M;P;27%", "recipes", "blend component share"),
        ("Modal;Custo por km;Custo fixo|r;1;2", "modes", "mode cost_per_km cost_per_unit"),
        ("UF origem;UF destino;ICMS|SP;MG;2", "taxes", "origin_region destination_region amount"),
        ("Product;From;To;Freight|P;A;B;1", "route_products", "product origin destination cost"),
        (
            "Depot;Product;Holding cost;Opening stock|A;P;1;2",
            "storage",
            "site product cost opening",
        ),
        ("Base;Tancagem;Custo fixo|A;1;2", "sites", "site storage_capacity fixed_cost"),
        ("Cliente;Produto;Vendas;Preço|A;P;1;2", "demand", "site product quantity selling_price"),
        ("Product;Selling price|P;1", "products", "product selling_price"),
        ("Plant;Product;Cost;kg CO2/t|A;P;1;2", "production", "site product cost co2"),
        ("Mode;Cost per km;CO2 per km|r;1;2", "modes", "mode cost_per_km co2_per_km"),
        (
            "Blend;Component;Min %;Max %|M;P;1;2",
            "recipes",
            "blend component minimum_share maximum_share",
        ),
        ("Produto;Nutriente;Teor|P;N;46", "qualities", "product quality value"),
        ("Grade;Nutrient;Min;Max|M;N;1;2", "specs", "blend quality minimum maximum"),
        ("Currency;Carbon price|BRL;2", "settings", "currency carbon_price"),
        ("Produto;Unidade;Cor|P;t;red", "products", "product unit colour"),
    ],
)
def test_headings_are_understood_in_three_languages(text, name, columns):
    (sheet,) = blocks_of(text)
    guess = Guesser(sheet, EMPTY).mapping()
    assert guess.table == name
    expected = dict(zip(columns.split(), sheet.headings, strict=True))
    assert {name: source.column for name, source in guess.sources.items()} == expected


def test_titles_repeated_headings_and_footnotes_are_no_rows():
    done = Import("Report|Date;2025||Site;Product;Qty|A;P;1||Site;Product;Qty|B;P;2|(1) Estimated")
    assert done.column("site") == ["A", "B"]
    assert "“(1) Estimated”" in done.said("note")


def test_a_last_row_that_is_merely_unfinished_is_no_footnote():
    assert "Row 3: The product is blank." in Import("Site;Product;Qty|A;P;1|B").said("error")


def test_a_sheet_without_headings_keeps_its_first_row():
    done = Import("Santos;Diesel;4|A-1;Gasoline;7", NETWORK, "demand", replaces=True)
    assert done.result["demand"] == table(
        "demand", "site,product,quantity|Santos,Diesel,4|A-1,Gasoline,7"
    )


@pytest.mark.parametrize(
    "text",
    [
        "City;Diesel;Gasoline;Total|Santos;1;;1|A-1;2;3;5",
        "Demand;Santos;A-1|Diesel;1;2|Gasoline;;3",
    ],
)
def test_a_site_by_product_matrix_unfolds_either_way_round(text):
    demand = Import(text, NETWORK, replaces=True).result["demand"]
    rows = set(zip(demand["site"], demand["product"], demand["quantity"], strict=True))
    assert rows == {("Santos", "Diesel", 1), ("A-1", "Diesel", 2), ("A-1", "Gasoline", 3)}


def test_a_matrix_of_kilometres_gives_distances_and_its_faults_have_addresses():
    done = Import("Distância (km);A;B|A;0;12|B;n/a;0")
    assert done.mapping.sources["distance"] == Source(VALUE)
    assert done.mapping.sources["destination"] == Source(HEADING)
    assert "Cell B3: “n/a” is not a number." in done.said("error")
    assert done.accept("Leave them out").accept("A → B").column("distance") == [12]


def test_a_matrix_that_unfolds_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("mpcplanner.files.importing.records.MOST_ROWS", 3)
    assert "The unfolded matrix: It has 4 rows" in Import("Freight;X;Y|A;1;2|B;3;4").said("error")


def test_a_matrix_is_turned_round_on_request_or_where_its_rows_are_consumers():
    done = Import("Freight;X;Y|A;1;2|B;3;4").accept("X → A")
    assert (done.column("origin")[1], done.column("destination")[1]) == ("Y", "A")
    done = Import("Freight;Santos;São Paulo|A-1;7;8", NETWORK)
    assert done.column("cost") == [1, 8, 7]


def test_free_routes_in_a_matrix_are_pointed_out():
    done = Import("From;X;Y|A;0;2|B;3;4").accept("Freight")
    assert "1 route free" in done.said("warning")
    assert done.accept("Leave them out").column("cost") == [2, 3, 4]
    assert done.result["sites"]["kind"].tolist() == ["factory", "factory", "consumer", "consumer"]


def test_a_lone_thousand_is_asked_about_and_neighbours_settle_it():
    done = Import("Site;Product;Qty|A;P;1,000")
    assert done.result is None
    assert done.accept("It is 1000").column("quantity") == [1000]
    assert done.accept("It is 1").column("quantity") == [1]
    text = "Site;Product;Qty|A;P;1,000|B;P;1,5"
    assert Import(text, filters={"Site": Filter(("B",))}).column("quantity") == [1]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("A,P,-1", "The quantity cannot be -1."),
        ("A,P,", "The quantity is blank."),
        ("#N/A,P,1", "Cell A3 holds"),
        ("A,P,#DIV/0!", "Cell C3 holds"),
        ("A,P,1,5", "It has more cells than headings"),
    ],
)
def test_a_faulty_row_stops_the_import_with_its_place(row, fault):
    done = Import(f"Site,Product,Qty|Z,P,2|{row}", delimiter=",")
    assert done.result is None
    assert f"Row 3: {fault}" in done.said("error")
    assert done.accept("Leave them out").column("site") == ["Z"]
    assert "1 row with a problem" in done.said("warning")


def test_a_pivot_tables_blank_names_are_repeated_on_request():
    done = Import("Site;Product;Qty|A;P;1|;Q;2|B;P;7").accept("Repeat the name above")
    assert done.column("site") == ["A", "A", "B"]


@pytest.mark.parametrize(
    "rows",
    [
        "a;P;1|b;P;2|TOTAL GERAL;;4",
        "All;P;48|North;P;11|a;P;4|b;P;7|South;P;37|c;P;13|d;P;24",
        "a;P;4|b;P;7|North;P;11|c;P;13|d;P;24|South;P;37",
    ],
)
def test_totals_are_asked_about(rows):
    done = Import(f"Site;Product;Qty|{rows}")
    assert done.result is None
    assert set(done.accept("Leave totals out").column("site")) <= set("abcd")
    assert done.column("site")[:2] == ["a", "b"]


def test_filters_by_value_and_by_range():
    text = "Site;Product;Qty|A;P;1|B;P;20|C;Q;300|D;P;4000"
    filters = {"Product": Filter(("P", "R"), only=True), "Qty": Filter(low=20, high=3999)}
    done = Import(text, filters=filters)
    assert done.column("site") == ["B"]
    assert "keeps “R”" in done.said("warning")


def test_amounts_add_up_but_costs_must_agree():
    text = "Plant;Product;Cost;Capacity;Min|A;P;5;0,1;|A;P;5;0,2;0,05|B;P;5;1;|B;P;5;;"
    done = Import(text).accept("Add them up")
    assert (done.column("cost"), done.column("capacity")) == ([5, 5], [0.3, ""])
    assert done.column("minimum")[0] == 0.05
    refused = Import(text.replace("A;P;5;0,2", "A;P;6;0,2"), add_up=True)
    assert "differ in their cost: row 2 and row 3" in refused.said("error")


def test_adding_up_towns_of_different_states_is_pointed_out():
    done = Import("City;State;Product;Qty|X;PI;P;1|X;RS;P;2", add_up=True)
    assert "different regions" in done.said("warning")
    assert done.accept("Join “State” to the name").column("site") == ["X/PI", "X/RS"]


def test_names_are_matched_by_spelling_but_never_by_likeness():
    done = Import("Site;Product;Qty|SAO  PAULO;diesel;1|Santso;Diesel;2|A 1;Diesel;7", NETWORK)
    assert done.column("site") == ["A-1", "São Paulo", "Santso", "A 1"]
    assert "“Santso” is no site yet. Is it “Santos”?" in done.said("warning")
    assert done.accept("Use “Santos”").column("site")[2] == "Santos"


def test_unknown_names_are_faults_unless_they_may_be_created():
    done = Import("Site;Product;Qty|Oslo;Diesel;1", NETWORK, create_missing=False)
    assert "There is no site named “Oslo”." in done.said("error")


def test_a_merge_changes_only_what_the_file_gives():
    done = Import("Site;Lat;Lon;Capacity|Santos;-24;-46;|Oslo;60;11;3", NETWORK)
    assert done.column("kind") == ["factory", "base", "consumer", "consumer"]
    assert done.column("capacity") == [90, 50, "", 3]
    assert done.review.summary == "Sites: 1 new, 1 changed."
    assert "keeps its capacity" in done.said("note")


def test_swapped_coordinate_columns_are_put_right_before_they_come_in():
    done = Import("Site;Lat;Lon|Santos;-46,33;-23,96|Manaus;-60,02;-3,1").accept("Swap the columns")
    assert (done.column("latitude"), done.said("warning")) == ([-23.96, -3.1], "")


def test_kinds_are_translated():
    done = Import("Nome;Tipo;Lat|A;Refinaria;1|B;DEPÓSITO;2|C;cliente;3")
    assert done.column("kind") == ["factory", "base", "consumer"]


def test_replacing_sites_says_what_goes_with_them():
    done = Import("Site;Lat;Lon|Santos;-24;-46|São Paulo;-23;-46", NETWORK, replaces=True)
    assert "1 demand row, 1 route" in done.said("warning")
    assert "clears “capacity”" in done.said("warning")
    assert done.column("kind") == ["factory", "base"]
    assert done.result["demand"]["site"].tolist() == ["São Paulo"]


@pytest.mark.parametrize("replaces", [False, True])
def test_a_route_is_found_by_its_ends_and_keeps_its_name(replaces):
    done = Import("From;To;Freight|Santos;São Paulo;8", NETWORK, replaces=replaces)
    assert done.column("cost") == ([8] if replaces else [8, 2])
    assert (done.column("route")[0], done.column("mode")[0]) == ("Pipe", "pipe")
    assert done.result["route_products"] == NETWORK["route_products"]


def test_parallel_routes_are_not_guessed_between():
    twice = build(
        NETWORK,
        routes="origin,destination,mode,cost|Santos,A-1,a,1|Santos,A-1,b,2",
        route_products="route",
    )
    assert "More than one route" in Import("From;To;Cost|Santos;A-1;8", twice).said("error")
    assert Import("From;To;Mode;Cost|Santos;A-1;b;8", twice).column("cost") == [1, 8]


def test_what_is_left_to_mend_is_told():
    assert "has no freight" in Import("From;To|Santos;A-1", NETWORK).said("warning")


@given(
    st.lists(
        st.tuples(st.sampled_from("ABC"), st.sampled_from("PQ"), st.integers(0, 999)), min_size=1
    )
)
def test_adding_up_loses_nothing(rows):
    text = "Site;Product;Qty|" + "|".join(f"{s};{p};{q}" for s, p, q in rows)
    demand = Import(text, add_up=True, totals="keep").result["demand"]
    for site, product, quantity in zip(
        *(demand[c] for c in ("site", "product", "quantity")), strict=True
    ):
        assert quantity == sum(q for s, p, q in rows if (s, p) == (site, product))
    assert np.sum(demand["quantity"]) == sum(q for *_, q in rows)


WORDS = ["", "", "Site", "Product", "Qty", "From", "To", "Cost", "Route", "UF", "Santos", "A-1"]
WORDS += ["Jan", "Feb", "N", "N min", "Supply", "Demand", "km", "Rate", "Lat", "-", "unlimited"]
CELLS = st.sampled_from([*WORDS, "Diesel", "Total", "0", "2", "1,000", "inf", "#N/A", HEADING])


@settings(max_examples=15)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=5), min_size=1, max_size=6), st.booleans())
def test_any_sheet_gives_a_result_or_a_reason_whatever_is_offered(rows, replaces):
    text = "|".join(map(";".join, rows))
    for name in (None, *IMPORTABLE) if blocks_of(text) else ():
        done = Import(text, NETWORK, name, replaces=replaces, keep_other_columns=replaces)
        if name:
            done.use(Guesser(done.blocks[0], NETWORK).mapping(name, matrix=replaces))
        for _ in range(3):
            assert (done.result is None) == bool(done.said("error"))
            if offers := [offer for notice in done.notices for offer in notice.offers]:
                done.accept(offers[0])
