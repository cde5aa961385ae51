"""The round trip that makes a scenario unbounded: it earns money, and nothing limits it."""

import numpy as np

from mpcplanner.arrays import Floats, positions
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.prices.optimum import NOISE, programme_of, variable_bounds
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import TRANSPORT


def paying_cycle(compiled: Compiled, engine: Engine, monitor: Monitor) -> list[int]:
    """Entries of the transport activity, in the order in which they are travelled."""
    monitor.report("Looking for the cause")
    programme = compiled.programme
    net = programme.network
    lower, upper = (
        np.where(np.isfinite(bound), 0.0, bound) for bound in variable_bounds(programme)
    )
    upper[: net.arcs] = upper[: net.arcs].clip(max=1.0)
    endless = programme_of(net, programme.cost, lower, upper)
    flow = solve_checked(endless, engine, monitor.silent()).flow
    cycles = _cycles(compiled, flow)
    if not cycles:
        raise EngineError("The scenario was found unbounded, but no round trip in it pays.")
    arcs = min(cycles, key=lambda cycle: programme.cost[cycle].sum())
    entries = positions(np.array(arcs), compiled.activities[TRANSPORT].arcs).tolist()
    entries = [entry for entry in entries if entry >= 0]
    first = entries.index(min(entries))
    return entries[first:] + entries[:first]


def _cycles(compiled: Compiled, flow: Floats) -> list[list[int]]:
    """A circulation taken apart into simple cycles of arcs."""
    import networkx

    net, graph = compiled.programme.network, networkx.MultiDiGraph()
    left = {int(arc): flow[arc] for arc in np.flatnonzero(flow > NOISE)}
    graph.add_edges_from((net.tail[arc], net.head[arc], arc, {}) for arc in left)
    cycles = []
    while not networkx.is_directed_acyclic_graph(graph):
        edges = networkx.find_cycle(graph)
        cycles.append([arc for _, _, arc in edges])
        least = min(left[arc] for arc in cycles[-1])
        for edge in edges:
            left[edge[2]] -= least
            if left[edge[2]] <= NOISE:
                graph.remove_edge(*edge)
    return cycles
