"""All that is delivered, followed back through its last blending point to its factories."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from mpcplanner.arrays import Flags, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.explain.streams import streams_of
from mpcplanner.planning.neumann import NeumannSeries
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import PRODUCTION

NO_SITE = -1  # as a source, the opening stock; as a blending point, none


class SupplyChain(NamedTuple):
    """Sites and products are rows of their tables. What goes into a blending point comes out.

    Where nothing is blended, `inbound` is empty and the sources are the `blender`s of `outbound`.
    """

    inbound: pd.DataFrame  # source, blender, product (as it was made), quantity
    outbound: pd.DataFrame  # blender, destination, product (as it is delivered), quantity


def supply_chain(plan: Plan, wanted: Flags | bool = True) -> SupplyChain:
    """For the `wanted` ones of the plan's demands.

    A destination is a region, or the name of a site that is in none.
    """
    streams, demands, arcs = streams_of(plan), plan.demands, len(plan.flow)
    site_of, product_of, is_component = _of_entries(plan)
    parts, is_source = streams.parts(), streams.tail == ROOT
    is_mixed = is_component[streams.entry]

    # Forward: how much from each factory and product passes each node.
    first = np.flatnonzero(is_source)
    source, sources = _numbered(site_of[streams.entry[first]], product_of[streams.entry[first]])
    made = _matrix(streams.quantity[first], streams.head[first], source, streams.nodes, sources)
    passing = NeumannSeries(streams.onward()).transposed_times(made)

    # Backward: what part of each node's goods reaches each destination with no more blending.
    last = np.flatnonzero(streams.entry >= arcs)
    last = last[np.broadcast_to(wanted, len(demands.site))[streams.entry[last] - arcs]]
    demand, sites = streams.entry[last] - arcs, plan.scenario["sites"]
    places = np.where(sites["region"] == "", sites["site"], sites["region"])
    end, ends = _numbered(places[demands.site[demand]], demands.product[demand])
    taken = _matrix(parts[last], streams.tail[last], end, streams.nodes, ends)
    reaching = NeumannSeries(streams.onward(~is_mixed)).times(taken)

    # Every delivered unit was last either mixed into a blend, or made.
    mixed = np.flatnonzero(is_mixed & ~is_source)
    both, count = np.concatenate([mixed, first]), len(mixed)
    blender = np.append(site_of[streams.entry[mixed]], np.full(len(first), NO_SITE))
    if not count:  # the factories themselves then stand before the destinations
        blender = site_of[streams.entry[first]]
    onward = reaching[streams.head[both]]
    kept = np.asarray(onward.sum(axis=1)).ravel()
    origins = sparse.vstack(
        [
            sparse.diags_array(parts[mixed] * kept[:count]) @ passing[streams.tail[mixed]],
            _matrix(
                streams.quantity[first] * kept[count:],
                *(np.arange(len(first)), source, len(first), sources),
            ),
        ]
    )
    deliveries = sparse.diags_array(streams.quantity[both]) @ onward
    return SupplyChain(
        _links(origins, blender, sources, "source").iloc[: None if count else 0],
        _links(deliveries, blender, ends, "destination"),
    )


def _of_entries(plan: Plan) -> tuple[Ints, Ints, Flags]:
    """For each arc, then each demand: where it is made or mixed, its product, and if mixed."""
    size = len(plan.flow) + len(plan.demands.site)
    site, product, is_component = np.full(size, NO_SITE), np.zeros(size, int), np.zeros(size, bool)
    for kind, entries in plan.compiled.activities.items():
        used = np.flatnonzero(plan.flow[entries.arcs])
        arcs, feeding = entries.arcs[used], entries.feeds[used] >= 0
        product[arcs], is_component[arcs] = entries.product[used], feeding
        site[arcs] = np.where(feeding | (kind is PRODUCTION), entries.place[used], NO_SITE)
    return site, product, is_component


def _numbered(place: np.ndarray, product: Ints) -> tuple[Ints, pd.DataFrame]:
    """The number of each pair, and the distinct pairs."""
    pairs = pd.DataFrame({"place": place, "product": product})
    number = pairs.groupby(["place", "product"], sort=False).ngroup().to_numpy()
    return number, pairs.drop_duplicates(ignore_index=True)


def _matrix(
    values: np.ndarray, row: Ints, column: Ints, rows: int, columns: pd.DataFrame
) -> sparse.csr_array:
    return sparse.csr_array((values, (row, column)), (rows, len(columns)))


def _links(
    amounts: sparse.csr_array, blender: Ints, pairs: pd.DataFrame, name: str
) -> pd.DataFrame:
    found = amounts.tocoo()
    frame = pairs.iloc[found.col].assign(blender=blender[found.row], quantity=found.data)
    sums = frame.groupby(["place", "blender", "product"], as_index=False)["quantity"].sum()
    return sums[sums["quantity"] > 0].rename(columns={"place": name})
