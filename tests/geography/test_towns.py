import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.geography.land import near_land
from mpcplanner.geography.towns import all_towns, find_town, suggest_towns


@pytest.mark.parametrize(
    "text",
    [
        "Ribeirão Preto",
        "  RIBEIRAO   preto ",
        "Ribeira\u0303o Preto/SP",
        "Ribeirão Preto - SP",
        "Ribeirão Preto-SP",
        "Ribeirão Preto (São Paulo)",
        "Ribeirão Preto, Brazil",
        "Ribeirão Preto, SP, Brasil",
        "Base de Ribeirão Preto",
        "Ribeirão Preto base 2",
    ],
)
def test_one_town_however_it_is_written(text):
    town = find_town(text).sure
    assert town.label == "Ribeirão Preto, SP, Brazil"
    assert (town.latitude, town.longitude) == pytest.approx((-21.18, -47.81), abs=0.05)


@pytest.mark.parametrize(
    ("text", "region", "country", "expected"),
    [
        ("Paris, TX", "", "", "Paris, TX, United States"),
        ("Paris", "Texas", "", "Paris, TX, United States"),
        ("Paris", "France", "US", "Paris, Île-de-France, France"),
        ("Paris", "Sales zone 4", "FR", "Paris, Île-de-France, France"),
        ("Bom Jesus", "PI", "", "Bom Jesus, PI, Brazil"),
        ("Córdoba, España", "", "", "Córdoba, Andalusia, Spain"),
        ("München", "", "", "Munich, Bavaria, Germany"),
        ("Saint Louis, Missouri", "", "", "St. Louis, MO, United States"),
        ("Porto Alegre base", "RS", "", "Porto Alegre, RS, Brazil"),
    ],
)
def test_a_state_or_country_settles_the_name(text, region, country, expected):
    assert find_town(text, region, country).sure.label == expected


def test_a_name_that_repeats_is_never_guessed():
    match = find_town("Paris")
    assert match.sure is None
    assert match.towns[0].country.code == "FR"
    assert "TX" in [town.region for town in match.towns]


@pytest.mark.parametrize(
    ("text", "region", "country"),
    [("Ribeirão Preto/AM", "", ""), ("Ribeirão Preto", "AM", ""), ("Ribeirão Preto", "", "FR")],
)
def test_a_town_in_the_wrong_place_is_only_offered(text, region, country):
    match = find_town(text, region, country)
    assert match.sure is None
    assert [town.name for town in match.towns] == ["Ribeirão Preto"]


def test_a_country_does_not_turn_a_great_city_into_its_small_namesake():
    match = find_town("Rotterdam", country="US")
    assert match.sure is None
    assert [town.country.code for town in match.towns] == ["US", "NL"]


def test_a_misspelt_name_is_only_offered():
    match = find_town("Ribeirao Pretto")
    assert match.sure is None
    assert match.towns[0].name == "Ribeirão Preto"


@pytest.mark.parametrize("text", ["", "B2", "Base 1", "Factory 1", "/", "007"])
def test_a_code_is_no_town(text):
    assert find_town(text).sure is None


def test_suggestions_complete_a_name():
    assert suggest_towns("belo hori")[0].label == "Belo Horizonte, MG, Brazil"
    assert suggest_towns("cordoba", near=(40, -4))[0].country.name == "Spain"


def test_every_town_is_found_by_its_own_name():
    for town in list(all_towns())[::397]:
        assert town in find_town(town.name).towns


@given(st.text(max_size=30), st.text(max_size=5))
def test_any_text_can_be_looked_up(text, region):
    assert all(abs(town.latitude) <= 90 for town in find_town(text, region).towns)


def test_land_includes_ports_and_small_islands_but_not_antarctica():
    santos, noronha, suva, male = (-23.98, -46.3), (-3.85, -32.42), (-18.14, 178.44), (4.17, 73.51)
    assert near_land(*np.array([santos, noronha, suva, male, (23, 10), (66, -175)]).T).all()
    assert not near_land(*np.array([(0, 0), (-46, -23), (-80, 20), (95, 0), (np.nan, 1)]).T).any()
