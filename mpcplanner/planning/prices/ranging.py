"""Where a slope ends, found by one small solve over the optimal face.

Parametric steps would go from basis to basis, and where many plans tie there can be thousands with
the same slope. But today's prices stay optimal exactly as long as some plan is complementary to
them. So keep those variables fixed that have a price, and push the shift as far as it goes.

Few variables can move at no cost: the face's core. Every other follows the shift at a known rate,
and a ratio test tells how far. Shifts that are the same to the core share a solve, and each
solve's prices and flows are tried as a proof for the others.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Keys
from mpcplanner.engine.core import Core
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Status
from mpcplanner.engine.units import Units
from mpcplanner.memo import by_identity
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.prices.optimum import NOISE, Optimum, Shift, prices_of
from mpcplanner.planning.prices.sensitivity import Shifts, cleaned, ratio_test
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor
from mpcplanner.scenario.names import groups

_MOST_TRIED = 400  # shifts, on one solve's proof
_GONE = tagged("length", np.zeros(1, dtype=np.uint64))


class Face:
    """The optimal plans, as changes from today's. The shifts are normalised, and `rates` has for
    each a way of moving that keeps the balances, and each priced variable on its bound.
    """

    def __init__(self, at: Optimum, shifts: Shifts, rates: sparse.csc_array) -> None:
        assert at.basis is not None
        net, is_held = at.network, at.fixed_at_lower | at.fixed_at_upper
        is_shifted = shifts.moved()
        is_free = ~is_held & ((at.lower < at.upper) | is_shifted)
        whole = at.programme(at.cost, at.lower, np.where(is_shifted, np.inf, at.upper))
        flow = at.value[: net.arcs].clip(whole.lower, whole.upper)
        entering = is_free[: net.arcs], is_free[net.arcs : net.arcs + net.rows]
        self._at, self._core = at, Core(whole, at.basis, flow, *entering)
        self._network = own = self._core.programme.network
        self._start = self._core.part_of(at.basis)
        self._last: Basis | None = self._start

        # From here on, the variables are the core's arcs and then its rows.
        inner = np.concatenate([self._core.arcs, net.arcs + self._core.rows])
        self._is_free = is_free = is_free[inner]
        self._below, self._above = (
            np.where(is_free, room[inner], 0.0) for room in (at.room_below, at.room_above)
        )
        self._rates, lower, upper = (
            _rows(m, inner, is_free) for m in (rates, shifts.lower, shifts.upper)
        )
        self._rising, self._falling = (self._rates - upper).tocsc(), (lower - self._rates).tocsc()
        through = own.matrix @ self._rates[: own.arcs]
        drawn, counted = through[: own.nodes], self._rates[own.arcs :] - through[own.nodes :]
        self._moves = [cleaned(m.tocsr()).tocsc() for m in (drawn, counted, lower, upper)]

        rooms = at.room_above.copy(), at.room_below.copy()
        for room in rooms:
            room[inner[is_free]] = np.inf
        outside = ratio_test(rates - shifts.upper, shifts.lower - rates, *rooms)
        self._reach = np.minimum(outside, shifts.reach)

    def lengths(
        self, wanted: Iterable[int], engine: Engine, monitor: Monitor
    ) -> Iterator[tuple[int, Ints, Floats]]:
        """For each solve: the shift that was wanted, all that it settles, and their lengths."""
        moves = sparse.vstack(self._moves, format="csr")
        weights = np.random.default_rng(0).random((2, moves.shape[0]))
        kind, first = groups(*(weights @ moves).round(9))
        reach = np.zeros(len(first))
        np.maximum.at(reach, kind, self._reach)
        rising, falling = self._rising[:, first], self._falling[:, first]
        is_open, length = np.ones(len(first), dtype=bool), np.full(len(first), np.nan)
        for shift in wanted:
            own, was_open = kind[shift], is_open.copy()
            length[own], detour, price = self._push(first[own], math.inf, engine, monitor)
            is_open[own] = False
            # The prices are a Farkas certificate that bounds every shift. The same detour may
            # carry another as far as that bound, or as its own reach.
            above, below = -price.clip(max=0), price.clip(min=0)
            load = above @ rising + below @ falling
            room = (
                above[above > 0] @ self._above[above > 0]
                + below[below > 0] @ self._below[below > 0]
            )
            tried = np.flatnonzero(is_open & (load > NOISE) & (room > 0))
            tried = tried[np.argsort(abs(load[tried] - 1), kind="stable")[:_MOST_TRIED]]
            if len(tried):
                most = room / load[tried]
                gone = np.minimum(most, reach[tried])
                fits = self._fits(rising[:, tried], self._above, detour, gone, most)
                fits &= self._fits(falling[:, tried], self._below, -detour, gone, most)
                length[tried[fits]], is_open[tried[fits]] = gone[fits], False
            settled = np.flatnonzero((was_open & ~is_open)[kind])
            yield shift, settled, np.minimum(length[kind[settled]], self._reach[settled])

    def _fits(
        self, closing: sparse.csc_array, room: Floats, detour: Floats, gone: Floats, most: Floats
    ) -> Flags:
        """Whether each shift, with its part of the detour, stays within these rooms."""
        at_risk = detour > room
        at_risk[closing.indices] = True
        rows = np.flatnonzero(at_risk & np.isfinite(room))
        used = closing[rows].toarray() * gone + detour[rows, None] * (gone / most)
        return np.asarray((used <= room[rows, None] + self._at.flow_noise).all(axis=0))

    def end(self, engine: Engine, monitor: Monitor) -> tuple[float, Floats, Basis | None]:
        """For the first shift: its length, the flows' change beyond its rates, and a basis."""
        length, detour, _ = self._push(0, float(self._reach[0]), engine, monitor)
        flow = np.zeros(self._at.network.arcs)
        flow[self._core.arcs] = detour[: self._network.arcs]
        basis = self._last and self._core.whole_basis(self._last.carried_to(self._network))
        return length, flow, basis

    def _push(
        self, shift: int, reach: float, engine: Engine, monitor: Monitor
    ) -> tuple[float, Floats, Floats]:
        """How far the core lets a shift go, its detour from the rates, and its prices."""
        own, nothing = self._network, np.zeros(len(self._is_free))
        programme, gone, moving = self._programme(shift, reach)
        solution = solve_checked(programme, engine, monitor, self._start)
        if solution.status is Status.UNBOUNDED:
            return math.inf, nothing, nothing
        if solution.status is not Status.OPTIMAL:
            raise EngineError(f"The {solution.engine} engine lost a plan that it had found.")
        self._last, length = solution.basis, max(float(solution.flow[gone]), 0.0)
        detour = (
            solution.flow[: own.arcs] - length * self._rates[:, [shift]].toarray()[: own.arcs, 0]
        )
        prices, arcs = prices_of(programme, solution), programme.network.arcs
        price = np.concatenate([prices[: own.arcs], prices[arcs : arcs + own.rows]])
        np.add.at(price, moving, prices[arcs + own.rows :][: len(moving)])
        price = np.where(self._is_free & (abs(price) > NOISE), price, 0.0)
        return length, np.concatenate([detour, own.coupling @ detour]), price

    def _programme(self, shift: int, reach: float) -> tuple[Programme, int, Ints]:
        """With the length as an arc, and a row for each of the variables whose bounds move."""
        own, lower, upper = self._network, -self._below, self._above.copy()
        (nodes, drawn), (rows, counted), (floors, by_floor), (ceilings, by_ceiling) = (
            _column(moves, shift) for moves in self._moves
        )
        least = np.append(lower[floors], np.full(len(ceilings), -np.inf))
        most = np.append(np.full(len(floors), np.inf), upper[ceilings])
        moving, by = np.append(floors, ceilings), np.append(by_floor, by_ceiling)
        upper[ceilings] = np.inf
        whole = self._at.value[self._core.arcs]  # no flow falls below zero
        lower[floors] = np.append(-whole, np.full(own.rows, -np.inf))[floors]
        bounds = lower[: own.arcs], upper[: own.arcs], lower[own.arcs :], upper[own.arcs :]
        model = Assembly(Programme(own, np.zeros(own.nodes), np.zeros(own.arcs), *bounds))

        gone = model.add_arcs(Arcs(_GONE, ROOT, model.sink(), -1.0, upper=reach))
        model.add_terms(rows, gone, counted)
        keys = np.concatenate([own.arc_keys, own.row_keys])[moving]
        added = model.add_rows(
            tagged("moving", keys, np.isinf(least).astype(np.uint64)), least, most
        )
        model.copy_terms(added, own, moving)
        outside = np.zeros(len(lower))
        outside[own.arcs + rows] = counted
        model.add_terms(added, gone, outside[moving] - by)
        # What the shift draws from the core's nodes, or brings to them.
        keys, is_drawn = tagged("probe", own.node_keys[nodes]), drawn > 0
        ends = np.where(is_drawn, nodes, ROOT), np.where(is_drawn, ROOT, nodes)
        tied = model.add_rows(keys, 0.0, 0.0)
        model.add_terms(tied, model.add_arcs(Arcs(keys, *ends)))
        model.add_terms(tied, gone, -abs(drawn))
        units = Units(self._at.units.quantity, 2.0**-3)
        return replace(model.programme(), given_units=units), int(gone[0]), moving


def _rows(matrix: sparse.csc_array, rows: Ints, kept: Flags) -> sparse.csc_array:
    """These rows, with those that are not kept left empty."""
    return sparse.csc_array(sparse.diags_array(kept.astype(float)) @ matrix[rows])


def _column(matrix: sparse.csc_array, column: int) -> tuple[Ints, Floats]:
    own = slice(*matrix.indptr[column : column + 2])
    return matrix.indices[own], matrix.data[own]


def end_of_piece(
    at: Optimum, shift: Shift, rate: Floats, reach: float, engine: Engine, monitor: Monitor
) -> tuple[float, Floats, Basis | None]:
    """How far, up to `reach`, the prices at hand stay optimal. Also the flows and a basis there."""
    lower, upper, rates = (sparse.csc_array(x[:, None]) for x in (shift.lower, shift.upper, rate))
    face = Face(at, Shifts(lower, upper, np.array([reach])), rates)
    length, detour, basis = face.end(engine, monitor)
    arcs = at.network.arcs
    flow = at.value[:arcs] + (length * rate[:arcs] + detour if length < math.inf else 0.0)
    return length, flow, basis


@by_identity
def supply_signatures(at: Optimum) -> Keys:
    """For each node, a hash that it shares with those whose demand can rise exactly as far.

    They are the nodes that only receive, without limit, from the same nodes at no extra cost.
    """
    net, upper = at.network, at.upper
    free = np.flatnonzero(~(at.fixed_at_lower | at.fixed_at_upper)[: net.arcs])
    is_plain = np.isinf(upper[: net.arcs]) & (
        np.bincount(net.coupling.indices, minlength=net.arcs) == 0
    )
    keys = tagged("supply", np.append(net.node_keys, np.uint64(1)))
    signatures = np.zeros(net.nodes + 1, dtype=np.uint64)  # the last is the root's
    np.add.at(signatures, net.head[free], keys[net.tail[free]])
    own = np.concatenate([net.tail[free], net.head[free[~is_plain[free]]]])
    signatures[own] = ~keys[own]
    return signatures[:-1]
