"""A guess that could change the plan is sure, or is asked about."""

import pytest

from mpcplanner.files.decoding import decode
from mpcplanner.files.reading import Ambiguity, Reading
from tests.building import build
from tests.files.importing.trial import Import

NETWORK = build(
    products="product|Urea",
    sites="site,kind|Alby,factory|Brun,factory|Corve,consumer|Dunmo,consumer",
    production="site,product|Alby,Urea|Brun,Urea",
    demand="site,product,quantity|Corve,Urea,1|Dunmo,Urea,2",
)


@pytest.mark.parametrize(
    ("text", "answer", "column", "value"),
    [
        ("From;To;Distance;Cost|A;B;10;1", "Miles", "distance", 16.09344),
        ("From;To;Distance;Cost|A;B;10;1", "km", "distance", 10),
        ("From;To;km;Rate|A;B;10;2", "Per km or mile", "cost", 20),
        ("From;To;Miles;Rate|A;B;10;2", "Per km or mile", "cost", 20),
        ("From;To;km;Rate|A;B;10;2", "For the whole route", "cost", 2),
        ("Site;Product;Sales 2024;Sales 2025|A;P;1;2", "“Sales 2025”", "quantity", 2),
        ("Plant;Product;Capacity;Price|A;P;1;2", "No, leave it out", "cost", ""),
        ("Plant;Urea;Potash|A;1;2", "Cost", "cost", 1),
        ("Plant;X;Y|A;1;2", "Sites|Freight", "destination", "X"),
        ("Customer;X;Y|A;1;2", "Products needed", "product", "X"),
        ("Freight;X;Y|A;1;2", "X → A", "origin", "X"),
        ("Depot;Warehouse;Freight|A;B;1", "B → A", "origin", "B"),
    ],
)
def test_asked(text, answer, column, value):
    done = Import(text)
    assert done.result is None
    for each in answer.split("|"):
        done.accept(each)
    assert done.column(column)[0] == value


@pytest.mark.parametrize(
    "text",
    [
        "Freight;Corve;Dunmo|Alby;1;2|Brun;3;4",
        "Freight;Alby;Brun|Corve;1;3|Dunmo;2;4",
        "Freight|To \\ From;Alby;Brun|Corve;1;3|Dunmo;2;4",
    ],
)
def test_the_scenario_or_the_corner_shows_which_way_a_matrix_runs(text):
    assert ("Alby", "Dunmo", 2) in Import(text, NETWORK).rows("routes", "origin destination cost")


def test_a_heading_over_the_columns_shows_the_direction():
    done = Import(";Origin;|Freight;A;B|X;1;2|Y;3;4")
    assert ("B", "X", 2) in done.rows("routes", "origin destination cost")


def test_a_symmetric_matrix_needs_no_direction_and_its_dashes_are_no_question():
    done = Import("Miles;A;B|A;-;10|B;10;-")
    assert done.column("distance") == [16.09344, 16.09344]


def test_a_dash_in_a_freight_matrix_may_mean_no_route():
    assert Import("From;X;Y|A;-;2").accept("Leave those out").column("destination") == ["Y"]


@pytest.mark.parametrize(
    "heading", ["Total cost", "Cost per truck", "Annual cost ($)", "Selling price", "Cost/t.km"]
)
def test_other_money_is_no_unit_cost(heading):
    done = Import(f"Plant;Product;Capacity;{heading}|A;P;1;2")
    assert done.rows("production", "capacity cost") == [(1, "")]
    assert heading in done.said("warning")


def test_money_is_no_quantity():
    done = Import("Customer;Product;Sales ($);Sales (t)|A;P;900;2")
    assert done.column("quantity") == [2]


def test_a_rate_card_in_miles():
    assert Import("Mode;Cost per mile|road;1.609344").column("cost_per_km") == [1]


def test_thousands_in_a_heading_are_pointed_out():
    done = Import("Plant;Product;Capacity (kt)|A;P;2")
    assert done.accept("Multiply by 1,000").column("capacity") == [2000]


def test_a_customer_called_total_is_asked_about():
    done = Import("Customer;Product;Demand|Total Fuels;P;5|Corve;P;7")
    assert done.accept("Keep them").column("quantity") == [5, 7]


def test_prices_alone_update_the_demand_that_exists():
    text = "Customer;Product;Selling price|Corve;Urea;9"
    done = Import(text, NETWORK, "demand")
    assert done.rows("demand", "quantity selling_price") == [(1, 9), (2, "")]
    assert "needs its quantity" in Import(text + "|Eske;Urea;8", NETWORK, "demand").said("error")


@pytest.mark.parametrize(
    "text",
    [
        "Customer;Product;Jan;Feb;Mar|A;P;about 1;2;3",
        "Product;N;P2O5|Urea;#DIV/0!;0",
        "From;Corve;Dunmo;Eske|A;call;2;3|B;4;5;6",
    ],
)
def test_a_matrix_column_with_a_faulty_cell_is_reported_and_not_passed_over(text):
    assert "1 row with a problem" in Import(text).said("error")


def test_a_town_may_be_called_like_a_figure():
    done = Import("From;Long Beach;Price;Corve|A;1;2;3").accept("Freight")
    assert done.column("destination") == ["Long Beach", "Price", "Corve"]


def test_two_spellings_of_a_new_name_are_made_one_on_request():
    done = Import("Customer;Product;Demand|A;UREA;1|B;Urea;2|C;Urea;4").accept("Make them one")
    assert done.column("product") == ["Urea"] * 3


def test_modes_and_qualities_take_the_scenarios_spelling():
    scenario = build(NETWORK, routes="origin,destination,mode,cost|Alby,Corve,road,1")
    assert Import("From;To;Mode;Cost|Alby;Corve;ROAD;2", scenario).column("cost") == [2]
    scenario = build(NETWORK, qualities="product,quality,value|Urea,N,45")
    assert Import("Product;n;k|Urea;46;0", scenario).column("quality") == ["N", "k"]


@pytest.mark.parametrize(
    ("text", "answer", "column"),
    [
        (";Corve;Dunmo|Alby;1;2|Brun;3;4", "Capacity", "capacity"),
        (";Corve;Dunmo|Alby;1;2|Brun;3;4", "Freight", "cost"),
    ],
)
def test_the_figures_of_a_matrix_with_no_title_are_asked_about(text, answer, column):
    done = Import(text, NETWORK)
    assert done.result is None
    assert done.accept(answer).column(column) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("heading", "answer", "periods"),
    [
        ("Lead time (days)", "A week", [0, 3]),
        ("Days at sea", "A month", [0, 1]),
        ("Transit hours", "A day", [0, 1]),
        ("Lead time", "It is in periods", [3, 20]),
        ("Lead time (days)", "Leave it out", ["", ""]),
    ],
)
def test_a_lead_time_is_asked_about_and_counted_in_periods(heading, answer, periods):
    year = build(NETWORK, periods="period|1|2")
    done = Import(f"From;To;Freight;{heading}|Alby;Corve;1;3|Brun;Dunmo;1;20", year)
    assert done.result is None
    assert done.accept(answer).column("lead_time") == periods


def test_a_matrixs_columns_are_shown_by_title_and_saved_by_key():
    done = Import("Freight;Corve;Dunmo|Alby;1;-|Brun;3;4", NETWORK)
    assert done.mapping.sources["cost"].column == "Cell value"
    assert "“Figures” has a dash" in done.said("error")


TABLEAU = [",Corve,Dunmo,Supply", "Alby,1,2,30", "Brun,3,4,40", "Demand,25,35,"]
RULED = [f"| {line.replace(',', ' | ').replace('Demand', '**Demand**')} |" for line in TABLEAU]


@pytest.mark.parametrize(
    "lines",
    [
        ["```csv", *TABLEAU, "```"],
        ["Here it is, as you asked:", "```", *TABLEAU, "```", "Tell me, if you like, what else."],
        ["## Freight", "", RULED[0], "|---|:--:|---|--:|", *RULED[1:], "", "That is all, I hope."],
    ],
)
def test_a_tableau_in_markdown_gains_no_stray_sites(tmp_path, lines):
    (file := tmp_path / "answer.txt").write_text("\n".join(lines))
    done = Import(file, build(products="product|Urea"))
    assert sorted(done.rows("sites", "site")) == [("Alby",), ("Brun",), ("Corve",), ("Dunmo",)]
    assert done.rows("routes", "cost") == [(1,), (2,), (3,), (4,)]
    assert done.rows("demand", "quantity") == [(25,), (35,)]


@pytest.mark.parametrize(
    ("name", "encoding"), [("南京", "gbk"), ("北京", "gbk"), ("A区", "gbk"), ("부산", "cp949")]
)
def test_a_short_name_in_a_two_byte_code_page_is_asked_about(name, encoding):
    with pytest.raises(Ambiguity) as asked:
        decode(f"Site,Demand\n{name},5\n".encode(encoding), "demand.csv", Reading())
    assert any(name in shown for shown in asked.value.choices.values())


@pytest.mark.parametrize("text", ["Produção,Conceição", "PRODUÇÃO", "12\xa0€", "Größe"])
def test_western_letters_in_pairs_are_no_question(text):
    assert decode(text.encode("cp1252"), "demand.csv", Reading()) == text
