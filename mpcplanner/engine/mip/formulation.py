"""A programme and its open decisions as one matrix, in the strong formulation.

Each decision is a column y of 0 or 1. What needs two of them gets a column z = y1 AND y2. Either is
a "switch". Each bound of a switched arc or row is multiplied by its switch, and so is each arc's
ceiling: flow <= ceiling * switch. These links make the relaxation tight, and are what ties
flow to its decision. A small ceiling does so firmly, where a large constant would not.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.engine.programme import Programme

NO, YES, FREE = 0, 1, -1
States = NDArray[np.int8]  # one of those for each decision


@dataclass(frozen=True, eq=False)
class Formulation:
    """The first columns are the decisions. Each row is within its bounds, and each link <= 0."""

    cost: Floats
    lower: Floats
    upper: Floats
    rows: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    links: sparse.csr_array
    to_flow: sparse.csr_array  # arcs by columns
    decisions: int
    pairs: Ints  # the two decisions of each switch after those

    @property
    def switches(self) -> int:
        return self.decisions + len(self.pairs)

    def columns(self, choice: Flags, flow: Floats) -> Floats:
        flows = (flow @ self.to_flow)[self.switches :]
        return np.concatenate([choice, choice[self.pairs].all(axis=1), flows])


def formulate(
    programme: Programme, decisions: Decisions, ceilings: Floats, states: States
) -> Formulation:
    possible = decisions.consistent(states != NO)
    is_free = np.append(possible & (states == FREE), False)
    programme, net = decisions.held(programme, possible), programme.network
    needs = np.where(is_free[decisions.needs], decisions.needs, -1)
    needs[decisions.lapsed(possible)] = -1
    switch, pairs = _switches(needs, len(decisions))
    switch, row_switch = np.split(switch, [net.arcs])
    switches = len(decisions) + len(pairs)

    # An arc that is held at one figure while open is that multiple of its switch, and no column.
    is_constant = (programme.lower == programme.upper) & ((switch >= 0) | (programme.upper == 0))
    arcs, constant = np.flatnonzero(~is_constant), np.flatnonzero(is_constant & (switch >= 0))
    width = switches + len(arcs)
    to_flow = _matrix(arcs, switches + np.arange(len(arcs)), 1.0, (net.arcs, width))
    to_flow += _matrix(constant, switch[constant], programme.upper[constant], to_flow.shape)

    def less_switch(
        rows: sparse.csr_array, which: Ints, by: Ints, times: Floats
    ) -> sparse.csr_array:
        shape = len(which), width
        return rows[which] - _matrix(np.arange(len(which)), by[which], times[which], shape)

    coupling = net.coupling @ to_flow
    row_lower, row_upper = programme.row_lower, programme.row_upper
    plain, is_switched = np.flatnonzero(row_switch < 0), row_switch >= 0
    capped = np.flatnonzero(is_switched & np.isfinite(row_upper))
    floored = np.flatnonzero(is_switched & (row_lower > 0))
    has_minimum = np.flatnonzero(~is_constant & (switch >= 0) & (programme.lower > 0))
    parts: list[tuple[Any, ...]] = [
        (net.matrix[: net.nodes].tocsr() @ to_flow, programme.demand, programme.demand),
        (coupling[plain], row_lower[plain], row_upper[plain]),
        (less_switch(coupling, capped, row_switch, row_upper), -np.inf, 0.0),
        (less_switch(coupling, floored, row_switch, row_lower), 0.0, np.inf),
        (less_switch(to_flow, has_minimum, switch, programme.lower), 0.0, np.inf),
        *_logic(decisions, pairs, width),
    ]
    low, high = (
        np.concatenate([np.broadcast_to(part[side], part[0].shape[0]) for part in parts])
        for side in (1, 2)
    )

    source = np.where(is_free[decisions.source], decisions.source, -1)
    can_link = np.isfinite(ceilings) & (programme.upper > 0)
    # A source implies its two sites, so a link to it makes one to them needless.
    by_site = (source < 0) | (decisions.needs[: net.arcs] != decisions.parents[source]).any(axis=1)
    linked = np.flatnonzero(can_link & (switch >= 0) & ~is_constant & by_site)
    sourced = np.flatnonzero(can_link & (source >= 0))
    links = (
        less_switch(to_flow, linked, switch, ceilings),
        less_switch(to_flow, sourced, source, ceilings),
    )
    lower = np.where(switch >= 0, 0.0, programme.lower)[arcs]
    return Formulation(
        programme.cost @ to_flow,
        np.concatenate([states == YES, np.zeros(len(pairs)), lower]),
        np.concatenate([possible, np.ones(len(pairs)), programme.upper[arcs]]),
        sparse.vstack([part[0] for part in parts], format="csr"),
        low,
        high,
        sparse.vstack(links, format="csr"),
        to_flow,
        len(decisions),
        pairs,
    )


def _switches(needs: Ints, count: int) -> tuple[Ints, Ints]:
    """Each variable's switch, or -1; and the pair of decisions of each switch past `count`."""
    switch, is_pair = needs.max(axis=1), needs.min(axis=1) >= 0
    pairs, pair = np.unique(np.sort(needs[is_pair]), axis=0, return_inverse=True)
    switch[is_pair] = count + pair
    return switch, pairs


def _logic(
    decisions: Decisions, pairs: Ints, width: int
) -> list[tuple[sparse.csr_array, float, float]]:
    def each(columns: Ints) -> sparse.csr_array:
        return _matrix(np.arange(len(columns)), columns, 1.0, (len(columns), width))

    parents, both = np.vstack([decisions.parents, pairs]), len(decisions) + np.arange(len(pairs))
    child, side = np.nonzero(parents >= 0)
    members = np.flatnonzero(decisions.group >= 0)
    groups, group = np.unique(decisions.group[members], return_inverse=True)
    return [
        (each(child) - each(parents[child, side]), -np.inf, 0.0),
        (each(pairs[:, 0]) + each(pairs[:, 1]) - each(both), -np.inf, 1.0),
        (_matrix(group, members, 1.0, (len(groups), width)), -np.inf, 1.0),
    ]


def _matrix(
    rows: Ints, columns: Ints, values: Floats | float, shape: tuple[int, int]
) -> sparse.csr_array:
    return sparse.csr_array((np.broadcast_to(values, len(rows)), (rows, columns)), shape)
