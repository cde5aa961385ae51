"""The decisions of a compiled scenario, and the arcs and rows that each of them shuts."""

import numpy as np

from mpcplanner.arrays import Flags, Ints, Keys, pick
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.memo import by_identity
from mpcplanner.planning.model.assembly import name_keys, tagged
from mpcplanner.planning.model.closures import idled
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.scenario.activities import BEING_OPEN, OPEN, TRANSPORT, Activity
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.names import names_of, route_ends, site_and_product
from mpcplanner.scenario.scenario import Scenario

_READ = {
    "products": ("product",),
    "sites": ("site", "optional", "single_source"),
    "routes": ("route", "origin", "destination", "mode", "optional"),
    "production": ("site", "product", "optional"),
    "blending": ("site", "blend", "optional"),
}


class Choices:
    """Numbers a scenario's decisions. Each array gives the decision on something, or -1."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._parts: list[tuple[Keys, Ints, Ints]] = []
        self.rows: dict[str, Ints] = {}  # by table
        self._lines: dict[str, Ints] = {}  # for production and blending: products by sites
        self._ends = route_ends(scenario)
        for kind in BEING_OPEN:
            self._add_optional(kind)
        self.sources = self._add_sources()  # by route
        self.keys, self.parents, self.group = map(np.concatenate, zip(*self._parts, strict=True))
        del self._scenario  # so that keeping this does not keep every table

    def own(self, kind: Activity, place: Ints, product: Ints | None = None) -> Ints:
        """The decision on each entry's own route, line or site."""
        if product is not None and kind.table in self._lines:
            return self._lines[kind.table][product, place]
        return self.rows[kind.places][place]

    def needs(self, kind: Activity, place: Ints, product: Ints | None = None) -> Ints:
        """Entries by 2. A decision implies its parents, so it stands in for them."""
        own, none = self.own(kind, place, product), np.full(len(place), -1)
        ends = [end[place] for end in self._ends] if kind.places == "routes" else [place]
        of_sites = [*(self.rows["sites"][end] for end in ends), none][:2]
        return np.where(own >= 0, [own, none], of_sites).T

    def _add(self, keys: Keys, parents: Ints, group: Ints | int = -1) -> Ints:
        """Numbered in the order of their keys, so that the order of the rows does not matter."""
        first, order = sum(len(part[0]) for part in self._parts), np.argsort(keys)
        self._parts.append((keys[order], parents[order], np.broadcast_to(group, len(keys))[order]))
        return first + np.argsort(order)

    def _keys(self, table: str, rows: Ints) -> Keys:
        return name_keys(names_of(self._scenario[table]))[rows]

    def _add_optional(self, kind: Activity) -> None:
        scenario, table = self._scenario, self._scenario[kind.table]
        rows = np.flatnonzero(table["optional"] == "yes")
        self.rows[kind.table] = numbers = np.full(len(table), -1)
        if kind.table == kind.places:
            parents = np.full((len(rows), 2), -1) if kind is OPEN else self.needs(kind, rows)
            numbers[rows] = self._add(tagged(kind.name, self._keys(kind.table, rows)), parents)
            return
        site, product = (
            c[rows] for c in site_and_product(scenario, kind.table, table.schema.key[1])
        )
        keys = tagged(kind.name, self._keys("sites", site), self._keys("products", product))
        numbers[rows] = self._add(keys, self.needs(kind, site))
        self._lines[kind.table] = np.full((len(scenario["products"]), len(scenario["sites"])), -1)
        self._lines[kind.table][product, site] = numbers[rows]

    def _add_sources(self) -> Ints:
        """A decision for each origin of each single-source site that has several."""
        (origin, destination), sites = self._ends, self._scenario["sites"]
        routes = np.flatnonzero((sites["single_source"] == "yes")[destination])
        pairs, pair = np.unique(
            destination[routes] * len(sites) + origin[routes], return_inverse=True
        )
        site, source = np.divmod(pairs, len(sites))
        rivals = np.flatnonzero(np.bincount(site)[site] > 1)
        site, source, numbers = site[rivals], source[rivals], np.full(len(pairs), -1)
        keys = tagged("source", self._keys("sites", site), self._keys("sites", source))
        numbers[rivals] = self._add(keys, self.rows["sites"][np.column_stack([source, site])], site)
        by_route = np.full(len(origin), -1)
        by_route[routes] = numbers[pair]
        return by_route


def choices_of(scenario: Scenario) -> Choices:
    """Kept while its columns are, since live solving asks after each edit of a figure."""
    columns = (scenario[table][column] for table, names in _READ.items() for column in names)
    kept = _kept_for(*columns)
    if not kept:
        kept.append(Choices(scenario))
    return kept[0]


@by_identity
def _kept_for(*columns: np.ndarray) -> list[Choices]:
    return []


def has_decisions(scenario: Scenario) -> bool:
    return "decisions" in features_of(scenario) and len(choices_of(scenario).keys) > 0


@by_identity
def decisions_of(compiled: Compiled) -> Decisions:
    choices, programme = choices_of(compiled.scenario), compiled.programme
    needs = np.full((programme.network.arcs + programme.network.rows, 2), -1, dtype=np.int32)
    for kind, entries in compiled.activities.items():
        if kind.when_closed != "unaffected":
            needs[entries.arcs] = choices.needs(kind, entries.place, entries.product)
    for link in compiled.links:
        if link.shared_by:
            needs[link.variables(programme)] = choices.needs(link.shared_by, link.row)
    moves, source = compiled.activities[TRANSPORT], np.full(programme.network.arcs, -1)
    source[moves.arcs] = choices.sources[moves.place]
    return Decisions(choices.keys, choices.parents, needs, choices.group, source)


def with_choice(compiled: Compiled, choice: Flags) -> Compiled:
    """The ordinary model that is left once the decisions are held."""
    decisions = decisions_of(compiled)
    idle = decisions.lapsed(choice)
    programme = decisions.held(compiled.programme, choice)
    idle[: len(decisions.source)] |= ~pick(choice, decisions.source, True)
    return idled(compiled, idle, programme)
