"""What the blocks build the model with: one network for each product, all sharing a root.

A product has a balance node at each site and period where anything happens to it. An activity is
a batch of arcs with named rates, whose sum is their cost. Coupling rows tie arcs together.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, Keys, pick
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.measures import Measure
from mpcplanner.planning.model.assembly import Assembly, name_keys, tagged
from mpcplanner.planning.model.batch import Batch, total_cost
from mpcplanner.planning.model.compiled import BoundColumns, Compiled, Demands, Entries, Link, Nodes
from mpcplanner.planning.model.figures import with_bounds, with_demand
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.periods import Period, periods_of
from mpcplanner.scenario.scenario import Scenario


class Builder(Assembly):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.scenario, self.periods = scenario, periods_of(scenario)
        self.shape = len(scenario["products"]), len(scenario["sites"])
        self._balances = np.full((len(self.periods), *self.shape), -1, dtype=np.int32)
        self._labels: list[tuple[Ints, Ints, int, str]] = []
        self.all_batches: list[Batch] = []
        self._by_kind: dict[tuple[Activity, Period], list[Batch]] = {}
        self._demands: list[tuple[np.ndarray, ...]] = []
        self._links: list[Link] = []

    def keys(self, tag: str, period: int, *named: tuple[str, Ints]) -> Keys:
        """Hashed from the names of these rows of these tables, so that they outlast edits."""
        parts = [name_keys(names_of(self.scenario[table])).take(rows) for table, rows in named]
        if self.periods[period].name:
            parts.append(name_keys(self.scenario["periods"]["period"])[period : period + 1])
        return tagged(tag, *parts)

    def node(self, period: int, site: Ints, product: Ints) -> Ints:
        """The balance nodes, which are made on first use."""
        known = self._balances[period].reshape(-1)
        index = product * np.intp(self.shape[1]) + site
        if (nodes := known.take(index)).min(initial=0) < 0:
            wanted = np.zeros(len(known), dtype=bool)
            wanted[index] = True
            new = np.flatnonzero(wanted & (known < 0))
            known[new] = self.new_nodes(
                "balance", period, new % self.shape[1], new // self.shape[1]
            )
            nodes = known.take(index)
        return nodes

    def new_nodes(self, role: str, period: int, site: Ints, product: Ints) -> Ints:
        """Nodes of a block's own, beside the balance nodes."""
        keys = self.keys(role, period, ("sites", site), ("products", product))
        nodes = self.add_nodes(keys, product)
        self._labels.append((nodes, site, period, role))
        return nodes

    def add_activity(
        self,
        kind: Activity,
        period: Period,
        place: Ints,
        product: Ints,
        *,
        tail: Ints | int = ROOT,
        head: Ints | int = ROOT,
        rates: Mapping[Measure, Floats] | None = None,
        row: Ints | None = None,
    ) -> Batch:
        """With no `row`, the arcs stand for the rows of the activity's table, in order."""
        named = [("products", product)] if product.min(initial=0) >= 0 else []  # -1: of no product
        keys = self.keys(kind.name, period.number, (kind.places, place), *named)
        rows = np.arange(len(place)) if row is None else row
        batch = Batch(keys, tail, head, kind=kind, period=period, place=place, product=product)
        batch.row, batch.rates = rows, dict(rates or {})
        self.add_arcs(batch)
        self.all_batches.append(batch)
        self._by_kind.setdefault((kind, period), []).append(batch)
        return batch

    def batches(self, kind: Activity, period: Period) -> list[Batch]:
        return self._by_kind.get((kind, period), [])

    def add_demand(
        self, period: Period, site: Ints, product: Ints, node: Ints, shortage: Ints
    ) -> None:
        """For each row of the period's demand. `with_demand` fills in the quantities."""
        labels = site, product, period.number, period.stored_rows("demand", np.arange(len(site)))
        self._demands.append(np.broadcast_arrays(*labels, node, 0.0, shortage))

    def has_use(self) -> Flags:
        """Products by sites: whether anything added so far takes the product away there."""
        used = np.zeros(self.nodes + 1, dtype=bool)
        for nodes in [b.tail for b in self.all_batches] + [demands[4] for demands in self._demands]:
            used[nodes] = True
        found = np.zeros(self.shape, dtype=bool)
        for balances in self._balances:
            found |= (balances >= 0) & used[balances]
        return found

    def bound(
        self,
        columns: BoundColumns,
        period: Period,
        row: Ints,
        target: Ints,
        is_coupling: bool,
        per: Ints | None = None,
        unit: Floats | float = 1.0,
    ) -> None:
        """Rows of the period's table bound these arcs, or these coupling rows. See `Link`."""
        self._links.append(Link(columns, period, row, target, is_coupling, per, unit))

    def bound_each(self, batch: Batch, columns: BoundColumns) -> None:
        """Each arc is bounded by its own row."""
        bounded = is_bounded(batch.period, columns)
        batch.is_bounded = pick(bounded, batch.row, False) if bounded.any() else False
        arcs = np.flatnonzero(batch.is_bounded)
        self.bound(columns, batch.period, batch.row[arcs], batch.numbers[arcs], False)

    def bound_together(self, batch: Batch, columns: BoundColumns) -> None:
        """Each place bounds all its products together. Over one free arc, that needs no row."""
        period, coupled = batch.period, is_bounded(batch.period, columns)
        chosen = np.flatnonzero(coupled.take(batch.place) if coupled.any() else ())
        place, arcs = batch.place[chosen], batch.numbers[chosen]
        is_taken = np.broadcast_to(batch.is_bounded, len(batch.place))[chosen]
        alone = (np.bincount(place)[place] == 1) & ~is_taken
        coupled[place[alone]] = False
        places = np.flatnonzero(coupled)
        tag = f"{columns.table}.{columns.upper}"
        rows = self.add_rows(self.keys(tag, period.number, (columns.table, places)))
        self.add_terms(rows[np.searchsorted(places, place[~alone])], arcs[~alone])
        for row, target, is_coupling in ((place[alone], arcs[alone], False), (places, rows, True)):
            self._links.append(
                Link(columns, period, row, target, is_coupling, shared_by=batch.kind)
            )

    def compiled(self) -> Compiled:
        for batch in self.all_batches:
            batch.cost = total_cost(batch.rates)
        programme = with_bounds(self.programme(), self._links)

        # Engines work product by product, and are quickest if its nodes are numbered together.
        net = programme.network
        order = np.argsort(net.commodity, kind="stable")
        number = np.full(self.nodes + 1, ROOT, dtype=np.int32)
        number[order] = np.arange(self.nodes)
        network = replace(net, tail=number.take(net.tail), head=number.take(net.head))
        network = replace(network, commodity=net.commodity[order], node_keys=net.node_keys[order])
        if tallies := [batch.numbers for batch in self.all_batches if batch.is_tally]:
            network = replace(network, tallies=np.concatenate(tallies))
        roles = tuple(dict.fromkeys(role for *_, role in self._labels))
        labels = np.full((3, self.nodes), -1, dtype=np.int32)
        for made, site, period, role in self._labels:
            labels[0, made], labels[1, made], labels[2, made] = site, period, roles.index(role)
        nodes = Nodes(labels[0, order], labels[1, order], labels[2, order], roles)

        demands = Demands(*map(np.concatenate, zip(*self._demands, strict=True)))
        demands = replace(demands, node=number[demands.node])
        programme = replace(programme, network=network)
        kinds = dict.fromkeys(batch.kind for batch in self.all_batches)
        activities = {k: _entries([b for b in self.all_batches if b.kind is k]) for k in kinds}
        links = tuple(self._links)
        return with_demand(
            Compiled(self.scenario, self.periods, programme, activities, nodes, demands, links)
        )


def is_bounded(period: Period, columns: BoundColumns) -> Flags:
    table = period.scenario[columns.table]
    given = [~np.isnan(table[name]) for name in (columns.upper, columns.lower) if name]
    return np.asarray(np.logical_or.reduce(given))


def _entries(batches: list[Batch]) -> Entries:
    def joined(parts: list[np.ndarray | int]) -> np.ndarray:
        pairs = zip(parts, batches, strict=True)
        whole = [np.broadcast_to(x, len(b.keys)) if isinstance(x, int) else x for x, b in pairs]
        return whole[0] if len(whole) == 1 else np.concatenate(whole)

    measures = dict.fromkeys(measure for batch in batches for measure in batch.rates)
    columns = [
        (
            b.numbers,
            b.place,
            b.product,
            b.period.number,
            b.period.stored_rows(b.kind.table, b.row),
            b.feeds,
        )
        for b in batches
    ]
    rates = {m: joined([batch.rates.get(m, 0) for batch in batches]) for m in measures}
    arcs, place, product, period, row, feeds = (joined(list(c)) for c in zip(*columns, strict=True))
    return Entries(arcs, place, product, period, row, feeds, rates)
