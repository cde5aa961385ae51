"""One plan from among equally cheap ones, chosen by names alone (lexicographic optimisation).

The optimal plans are those that move only variables with a reduced cost of zero. Among them, a
second cost is minimised, which is a hash of each arc's key. Such costs do not tie, so the result
is the same from any engine, start or order of rows. They are positive, so nothing circulates idly.
"""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, Keys
from mpcplanner.engine.choice import PartitionedEngine, make_engine
from mpcplanner.engine.core import Core
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import BASIC, Basis, EngineError, Solution, Status
from mpcplanner.engine.units import Units
from mpcplanner.memo import by_identity
from mpcplanner.progress import Monitor

# A reduced cost is zero below this many cost units, plus the rounding of the prices that it is
# computed from. That leaves a cent distinct beside a penalty of 1e9.
TIE, ROUNDING = 1e-7, 1e-14


def break_ties(programme: Programme, solution: Solution, monitor: Monitor) -> Solution:
    """The optimum with the same prices, and a basis that fits both them and its flows."""
    basis, net = solution.basis, programme.network
    if basis is None:
        return solution
    row_price = np.abs(solution.row_price) * net.largest_weight
    largest = max(np.abs(solution.node_price).max(initial=0.0), row_price.max(initial=0.0))
    noise = TIE * programme.units.cost + ROUNDING * largest
    reduced = programme.reduced_costs(solution.node_price, solution.row_price)
    arcs = (np.abs(reduced, out=reduced) <= noise) & (programme.lower < programme.upper)
    rows = (row_price <= noise) & (programme.row_lower < programme.row_upper)
    if not ((arcs & (basis.arcs != BASIC)).any() or (rows & (basis.rows != BASIC)).any()):
        return solution
    # A basis that won among the same tied variables wins again, whatever the bounds and demand.
    if np.array_equal(_last_settled(net)[0], _basis_and_ties(basis, arcs, rows)):
        return solution

    core = Core(programme, basis, solution.flow, arcs, rows)
    cost = second_costs(net.arc_keys[core.arcs])
    cost[np.isin(core.arcs, net.tallies)] = 0.0
    face = replace(core.programme, cost=cost, given_units=Units(programme.units.quantity, 2**-6))
    start = replace(core.part_of(basis), node_price=None)
    # Only pivots from this start keep the basis true to the prices: a fresh start might not.
    is_ours = solution.engine == PartitionedEngine.name
    engine = PartitionedEngine(may_restart=False) if is_ours else make_engine("highs")
    best = engine.solve(face, monitor.silent(), start)
    if best.status != Status.OPTIMAL:
        raise EngineError(
            f"The {solution.engine} engine could not choose among equally cheap plans. "
            "Try the other engine, or bring very large and very small figures closer together."
        )
    found = core.whole_basis(best.basis) if best.basis else basis
    _last_settled(net)[0] = _basis_and_ties(found, arcs, rows)
    if np.array_equal(found.arcs, basis.arcs) and np.array_equal(found.rows, basis.rows):
        return solution
    iterations = solution.iterations + best.iterations
    return replace(solution, flow=core.whole_flow(best.flow), basis=found, iterations=iterations)


def _basis_and_ties(basis: Basis, arcs: Flags, rows: Flags) -> Ints:
    """A basis, and the variables that may enter it at no cost, as one array."""
    return np.concatenate([basis.arcs, basis.nodes, basis.rows, arcs, rows], dtype=np.int8)


@by_identity
def _last_settled(network: Network) -> list[Ints]:
    """One slot, for the `_basis_and_ties` in which this network's last tie-break ended."""
    return [np.empty(0, np.int8)]


def second_costs(keys: Keys) -> Floats:
    """Between 1 and 2. The bits are mixed as in SplitMix64, so like keys give unlike costs."""
    mixed = keys + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return 1.0 + (mixed ^ (mixed >> np.uint64(31))) / 2.0**64
