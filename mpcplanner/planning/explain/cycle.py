"""What makes a scenario unbounded: a ray of flows that earns money, and that nothing limits.

It is a round trip of routes, or else goods that are made or kept for what that earns.
"""

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, positions
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.planning.explain.words import route_title, unit_of
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import NOISE, programme_of, variable_bounds
from mpcplanner.planning.solving import solve_uniquely
from mpcplanner.progress import Monitor
from mpcplanner.readable import listed, spans
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, STORAGE, TRANSPORT
from mpcplanner.scenario.names import groups, names_of, route_ends

_EARNING = {
    PRODUCTION: "Making {product} at {place}{when} earns {money} per {unit}.",
    BLENDING: "Blending {product} at {place}{when} earns {money} per {unit}.",
    STORAGE: "Keeping {product} in stock at {place}{when} earns {money} per {unit}.",
    TRANSPORT: "Carrying {product} on {place}{when} earns {money} per {unit}.",
}
_MOST_EARNERS = 3


def endless_gain(plan: Plan, engine: Engine, monitor: Monitor) -> tuple[list[str], tuple[int, ...]]:
    """In sentences; and the rows of the routes, in order, if it is a round trip."""
    monitor.report("Looking for the cause")
    programme = plan.compiled.programme
    net = programme.network
    lower, upper = (
        np.where(np.isfinite(bound), 0.0, bound) for bound in variable_bounds(programme)
    )
    upper[: net.arcs] = upper[: net.arcs].clip(max=1.0)
    endless = programme_of(net, programme.cost, lower, upper)
    ray = solve_uniquely(endless, engine, monitor.silent()).flow
    if not programme.cost @ ray < 0:
        raise EngineError("The scenario was found unbounded, but nothing in it pays without end.")
    trips = _cycles(plan.compiled, np.where((net.tail == ROOT) | (net.head == ROOT), 0.0, ray))
    moves = plan.compiled.activities[TRANSPORT]
    for arcs in sorted(trips, key=lambda arcs: programme.cost[arcs].sum()):
        entries, cost = positions(np.array(arcs), moves.arcs), float(programme.cost[arcs].sum())
        entries = entries[entries >= 0]
        if cost < 0 and programme.cost[moves.arcs[entries]].sum() < 0:
            entries = np.roll(entries, -entries.argmin())
            return _round_trip(plan, entries, -cost), tuple(moves.place[entries].tolist())
    return _earners(plan, ray > NOISE), ()


def _round_trip(plan: Plan, entries: Ints, gain: float) -> list[str]:
    scenario, moves = plan.scenario, plan.compiled.activities[TRANSPORT]
    sites = scenario["sites"]["site"][route_ends(scenario)[0][moves.place[entries]]].tolist()
    routes = names_of(scenario["routes"])[moves.place[entries]].tolist()
    product = scenario["products"]["product"][moves.product[entries[0]]]
    earned = f"{plan.money(gain)} per {unit_of(scenario, product).one}"
    trip = " → ".join([*sites, sites[0]]) + _when(plan, moves.period[entries])
    return [
        f"Sending {product} round {trip} earns {earned} each time, and nothing limits how often.",
        f"Correct the freight, tax or handling cost on {listed(routes, 6)}, "
        "or give one of these routes a capacity.",
    ]


def _earners(plan: Plan, in_ray: Flags) -> list[str]:
    scenario, cost, found = plan.scenario, plan.compiled.programme.cost, []
    for kind, sentence in _EARNING.items():
        if (entries := plan.compiled.activities.get(kind)) is None:
            continue
        earns = np.flatnonzero(in_ray[entries.arcs] & (cost[entries.arcs] < 0))
        group, first = groups(
            entries.place[earns], entries.product[earns], cost[entries.arcs[earns]]
        )
        for number, entry in enumerate(earns[first][:_MOST_EARNERS]):
            product = scenario["products"]["product"][entries.product[entry]]
            place, gain = (
                names_of(scenario[kind.places])[entries.place[entry]],
                -cost[entries.arcs[entry]],
            )
            blanks = {"product": product, "unit": unit_of(scenario, product).one}
            blanks["place"] = route_title(scenario, place) if kind is TRANSPORT else place
            blanks["when"] = _when(plan, entries.period[earns[group == number]])
            found.append((gain, sentence.format(money=plan.money(gain), **blanks)))
    said = [text for _, text in sorted(found, reverse=True)[:_MOST_EARNERS]]
    if (kept := plan.compiled.activities.get(STORAGE)) is not None and in_ray[kept.arcs].any():
        sites = listed(scenario["sites"]["site"][kept.place[in_ray[kept.arcs]]])
        said.append(f"It ends up in stock at {sites}, and nothing limits how much.")
    return [*said, "Correct that negative cost, or give it or the stock a capacity."]


def _when(plan: Plan, periods: Ints) -> str:
    names = plan.period_names
    return f" in {spans(names, np.isin(range(len(names)), periods))}" if names else ""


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
