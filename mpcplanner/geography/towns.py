"""The offline gazetteer: from a town's name, as people write it, to where it is."""

import difflib
import lzma
import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from mpcplanner.assets import resource
from mpcplanner.readable import folded

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_APOSTROPHES = re.compile("['`‘’ʻʼ]")
_WORD = re.compile(r"[^\W_]+")
_SHORT_FORMS = {"saint": "st", "sainte": "ste", "fort": "ft", "mount": "mt", "sta": "santa"}
_QUALIFIER_MARK = re.compile(r"[/,;()]|\s[-–]\s")
_SITE_WORDS = (
    "base|depot|deposito|terminal|refinery|refinaria|refineria|plant|planta|usina|mill|factory|"
    "fabrica|warehouse|armazem|almacen|dc|cd|ethanol|biodiesel|import"
)
# "Refinaria de Paulínia" and "Bauru base 2" stand in a town but are not called just that.
_AROUND_THE_TOWN = re.compile(
    rf"^(?:{_SITE_WORDS}) (?:(?:de|do|da|of) )?|^(?:port|porto|puerto) (?:de|of) "
    rf"|(?: (?:{_SITE_WORDS}|port|\d+))+$"
)
_MOST_SPELLINGS, _MOST_LISTED = 5, 50
_NEARBY_DEGREES = 22


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation, for comparing what people typed."""
    return " ".join(_WORD.findall(_APOSTROPHES.sub("", folded(text).translate(_PLAIN_LETTERS))))


def town_key(name: str) -> str:
    """What the list of towns is sorted and searched by."""
    return " ".join(_SHORT_FORMS.get(word, word) for word in fold(name).split())


@dataclass(frozen=True)
class Area:
    """A country, or a state or province of one."""

    name: str
    code: str  # such as BR or SP; blank where none is in common use
    spellings: frozenset[str]  # folded


@dataclass(frozen=True)
class Town:
    name: str
    state: Area
    country: Area
    latitude: float
    longitude: float
    population: int

    @property
    def region(self) -> str:
        return self.state.code or self.state.name

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.name, self.region, self.country.name]))

    def lies_in(self, folded: str) -> bool:
        return folded in self.state.spellings or folded in self.country.spellings


@dataclass(frozen=True)
class Match:
    """The towns that a name may mean, largest first."""

    towns: tuple[Town, ...] = ()
    doubt: str = ""  # why even a single town should be confirmed

    @property
    def sure(self) -> Town | None:
        return self.towns[0] if len(self.towns) == 1 and not self.doubt else None


def find_town(text: str, region: str = "", country: str = "") -> Match:
    """Understands "Campinas", "Campinas/SP", "Campinas - SP" and "Campinas, Brazil".

    `region` is a site's own, which counts where it names a state or a country.
    `country` is a code such as BR, which gives way to a place named in the text or the region.
    """
    doubtful = Match()
    for key, qualifiers in _readings(text):
        own_name, other_name = _named(key)
        if not (towns := own_name + other_name):
            continue
        places = [*qualifiers, *([fold(region)] if _is_a_place(fold(region), towns) else [])]
        fitting = [town for town in towns if all(map(town.lies_in, places))]
        at_home = [town for town in fitting if country in ("", town.country.code)]
        largest = _largest_first(towns)[0]
        if at_home and not places and largest not in at_home and _dwarfs(largest, at_home):
            return Match((*_largest_first(at_home), largest), "A far larger one is abroad")
        if found := at_home or (fitting if places else []):
            # A city's name in another language counts only where it dwarfs its namesakes: Roma.
            found = [town for town in found if town in own_name or _dwarfs(town, found)] or found
            return Match(_largest_first(found))
        doubt = "Not in that state or country" if places else "Only in other countries"
        doubtful = doubtful if doubtful.towns else Match(_largest_first(towns), doubt)
    return doubtful if doubtful.towns else _spelt_alike(text, country)


def suggest_towns(text: str, near: tuple[float, float] | None = None) -> list[Town]:
    """For a search box: the towns of this name, then those whose names begin so.

    Within each, those in the same part of the world as the point `near` come first.
    """

    def is_far(town: Town) -> bool:
        return bool(near and math.dist(near, (town.latitude, town.longitude)) > _NEARBY_DEGREES)

    match = find_town(text)
    begun = town_key(text)
    lines = _lines_beginning(begun) if len(begun) >= 3 else []
    longer = _largest_first([_town(line) for line in lines if line.endswith("\t")])
    groups = (longer, match.towns) if match.doubt else (match.towns, longer)
    ranked = (town for group in groups for town in sorted(group, key=is_far))
    return list(dict.fromkeys(ranked))[:_MOST_LISTED]


def all_towns(country: str = "") -> Iterator[Town]:
    """Every town once, or those of the country with this code."""
    wanted = f"\t{country}" + ("\t" if country else "")
    return (_town(line) for line in _lines() if line.endswith("\t") and wanted in line)


def countries() -> list[Area]:
    found = (area for (_, state), area in _areas().items() if not state)
    return sorted(found, key=lambda area: fold(area.name))


def _readings(text: str) -> Iterator[tuple[str, list[str]]]:
    """The ways to take a text as a town's key and the places that it lies in, likeliest first."""
    yield town_key(text), []
    name, *rest = _QUALIFIER_MARK.split(text)
    key, qualifiers = town_key(name), [fold(part) for part in rest if fold(part)]
    yield key, qualifiers
    bare = _AROUND_THE_TOWN.sub("", key)
    yield bare, qualifiers
    start, _, last = bare.rpartition(" ")
    if any(_areas()[place].code for place in _spelt().get(last, ())):
        yield start, [last, *qualifiers]


def _is_a_place(folded: str, towns: list[Town]) -> bool:
    """Whether a region is a country, or a state in a country of one of these towns."""
    codes = {town.country.code for town in towns}
    return any(country in codes or not state for country, state in _spelt().get(folded, ()))


def _dwarfs(town: Town, others: list[Town]) -> bool:
    return all(town is other or town.population > 10 * other.population for other in others)


def _spelt_alike(text: str, country: str) -> Match:
    key = town_key(_QUALIFIER_MARK.split(text)[0])[:80]
    if len(key) < 4:
        return Match()
    inside = f"\t{country}\t" if country else ""
    keys = {_key(line) for line in _lines_beginning(key[:2]) if inside in line}
    alike = difflib.get_close_matches(key, sorted(keys), _MOST_SPELLINGS, 0.8)
    towns = [town for near in alike for named in _named(near) for town in _largest_first(named)]
    towns = [town for town in dict.fromkeys(towns) if country in ("", town.country.code)]
    return Match(tuple(towns), "Spelt differently") if towns else Match()


def _largest_first(towns: list[Town]) -> tuple[Town, ...]:
    return tuple(sorted(towns, key=lambda town: -town.population))


def _named(key: str) -> tuple[list[Town], list[Town]]:
    """The towns that have this name, and the cities that are also known by it."""
    lines = _between(key, key + " ") if key else []
    own = [_town(line) for line in lines if line.endswith("\t")]
    return own, [_town(line) for line in lines if not line.endswith("\t")]


def _lines_beginning(key: str) -> list[str]:
    return _between(key, key + "\U0010ffff")


def _between(first: str, beyond: str) -> list[str]:
    lines = _lines()
    start = bisect_left(lines, first, key=_key)
    return lines[start : bisect_left(lines, beyond, start, key=_key)]


def _key(line: str) -> str:
    return town_key(line[: line.index("\t")])


def _town(line: str) -> Town:
    name, country, state, latitude, longitude, population, usual_name = line.split("\t")
    areas = _areas()
    within = areas.get((country, state)) if state else None
    return Town(
        usual_name or name,
        within or Area("", "", frozenset()),
        areas[country, ""],
        float(latitude),
        float(longitude),
        int(population),
    )


@cache
def _lines() -> list[str]:
    """Kept as sorted text and parsed on demand, so that the first search starts at once."""
    return _read("towns.tsv.xz")


@cache
def _areas() -> dict[tuple[str, str], Area]:
    areas = {}
    for line in _read("areas.tsv.xz"):
        country, state, code, name, *others = line.split("\t")
        spellings = frozenset(filter(None, map(fold, [code, name, *others])))
        areas[country, state] = Area(name, code, spellings)
    return areas


@cache
def _spelt() -> dict[str, list[tuple[str, str]]]:
    index: dict[str, list[tuple[str, str]]] = {}
    for place, area in _areas().items():
        for spelling in area.spellings:
            index.setdefault(spelling, []).append(place)
    return index


def _read(name: str) -> list[str]:
    return lzma.decompress(resource("towns", name).read_bytes()).decode().split("\n")
