"""Programmes for the engines' tests: written by hand, or random and heavily degenerate."""

from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from scipy import sparse

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned import recipe_columns, sifting, stage_one, stages
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.engine.solution import Status
from mpcplanner.engine.verify import faults

INF = np.inf
VERDICTS = Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED


def programme_of(arcs, demand, rows=(), commodity=None):
    """Arcs are (tail, head, cost[, upper[, lower]]); rows are ({arc: weight}, lower, upper)."""
    table = np.array([(*arc, *(INF, 0)[len(arc) - 3 :]) for arc in arcs], float).reshape(-1, 5)
    coupling = np.zeros((len(rows), len(arcs)))
    for number, (weights, _, _) in enumerate(rows):
        coupling[number, list(weights)] = list(weights.values())
    network = Network(
        np.array(commodity if commodity is not None else [0] * len(demand), np.int32),
        table[:, 0].astype(np.int32),
        table[:, 1].astype(np.int32),
        sparse.csr_array(coupling),
        *(np.arange(count, dtype=np.uint64) for count in (len(demand), len(arcs), len(rows))),
    )
    row_lower, row_upper = (np.array([row[side] for row in rows], float) for side in (1, 2))
    cost, upper, lower = table[:, 2:].T.copy()
    return Programme(network, np.array(demand, float), cost, lower, upper, row_lower, row_upper)


def random_programme(seed, size=8):
    """Small whole numbers make ties everywhere. Most are built round a plan, and so feasible."""
    rng = np.random.default_rng(seed)
    products, sites = rng.integers(1, 5), rng.integers(2, size + 1)
    routes = rng.integers(ROOT, sites, (rng.integers(1, 5 * sites), 2))
    routes = routes[routes[:, 0] != routes[:, 1]]
    supplies = np.column_stack([np.full(sites, ROOT), np.arange(sites)])
    ends = np.vstack([routes, supplies])
    place = np.tile(np.arange(len(ends)), products)
    product = np.repeat(np.arange(products), len(ends))
    kept = rng.random(len(place)) < 0.85
    place, product = place[kept], product[kept]
    tail, head = np.where(ends[place] == ROOT, ROOT, ends[place] + sites * product[:, None]).T
    arcs = len(tail)

    cost = rng.integers(rng.choice([0, 0, 0, -1, -3]), rng.choice([2, 4, 20]), arcs).astype(float)
    if rng.random() < 0.15:
        cost = np.where((place >= len(routes)) & (rng.random(arcs) < 0.7), 1e9, cost / 100)
    plan = rng.integers(0, 4, arcs) * (rng.random(arcs) < 0.5) * rng.choice([1, 1, 0.1, 1000])
    upper = np.where(rng.random(arcs) < rng.random(), plan + rng.integers(0, 3, arcs), INF)
    lower = np.where(rng.random(arcs) < 0.05, plan, 0.0)
    demand = np.zeros(products * sites + 1)
    np.add.at(demand, head, plan)
    np.subtract.at(demand, tail, plan)

    rows = []
    for _ in range(rng.integers(0, 2 * sites) if arcs else 0):
        kind = rng.integers(4)
        if kind < 2:  # a shared capacity
            terms = dict.fromkeys(np.flatnonzero(place == rng.choice(place)), 1.0)
        elif kind == 2:  # a proportion
            component, blend = rng.integers(arcs, size=2)
            if rng.random() < 0.5 and ROOT in head:
                component = rng.choice(np.flatnonzero(head == ROOT))
            terms = {component: 1, blend: -rng.choice([0.27, 0.5, 1])}
        else:
            chosen = rng.integers(arcs, size=rng.integers(0, 8))
            terms = {arc: rng.choice([-2, -1, 0.5, 1, 1, 3]) for arc in chosen}
        used = sum(weight * plan[arc] for arc, weight in terms.items())
        below, above = (0, 0) if kind == 2 else rng.choice([0, 0, 1, INF], 2)
        rows.append((terms, used - (INF if kind == 0 else below), used + above))
    if rng.random() < 0.1:
        demand[rng.integers(len(demand))] += 5
    listed = list(zip(tail, head, cost, upper, lower, strict=True))
    return programme_of(listed, demand[:-1], rows, np.repeat(np.arange(products), sites))


def in_other_units(programme, rng):
    """The same programme with each product and row in a unit of its own."""
    net = programme.network
    unit = 10.0 ** rng.integers(-2, 5, net.commodity.max() + 1)[net.commodity]
    arc_unit = unit[np.maximum(net.tail, net.head)]
    row_unit = 10.0 ** rng.uniform(-3, 3, net.rows)
    coupling = sparse.csr_array(net.coupling.toarray() * row_unit[:, None] / arc_unit)
    return Programme(
        replace(net, coupling=coupling),
        programme.demand * unit,
        programme.cost / arc_unit,
        *(programme.lower * arc_unit, programme.upper * arc_unit),
        *(programme.row_lower * row_unit, programme.row_upper * row_unit),
    )


def edit_trail(seed, size, edits):
    """A random programme, then edits of it one upon another, each with HiGHS's cold solution."""
    whole = kept = programme = random_programme(seed, size)
    rng = np.random.default_rng(seed)
    for _ in range(edits + 1):
        reference = make_engine("highs").solve(programme)
        yield programme, reference
        kept = programme if reference.status == Status.OPTIMAL else kept
        programme = _edited(kept, whole, rng)


def _edited(programme, whole, rng):
    """One random change: of a figure, or of which of the `whole` programme's parts are there."""
    net, kind = programme.network, rng.integers(8)
    if kind == 7 or not net.arcs:
        return _part_of(whole, rng)
    if kind == 6 and net.coupling.nnz:
        coupling = net.coupling.copy()
        coupling.data[rng.integers(coupling.nnz)] *= rng.choice([0, 0.5, 2])
        return replace(programme, network=replace(net, coupling=coupling))
    name = ("cost", "cost", "upper", "lower", "demand", "row_upper", "row_lower")[kind]
    values = getattr(programme, name).copy()
    for place in rng.integers(len(values), size=rng.choice([1, 1, 4])) if len(values) else ():
        old = values[place] if np.isfinite(values[place]) else 3.0
        values[place] = old + rng.choice([-2, -1, 1e-3, 1, 5])
        if name in ("upper", "row_upper", "row_lower") and rng.random() < 0.3:
            values[place] = -INF if name == "row_lower" else INF
    return replace(programme, **{name: values})


def _part_of(whole, rng):
    net = whole.network
    nodes = np.append(rng.random(net.nodes) < 0.95, True)
    arcs = np.flatnonzero((rng.random(net.arcs) < 0.95) & nodes[net.tail] & nodes[net.head])
    rows = np.flatnonzero(rng.random(net.rows) < 0.9)
    number = np.append(np.cumsum(nodes[:-1]) - 1, ROOT).astype(np.int32)
    nodes = nodes[:-1]
    network = Network(
        *(net.commodity[nodes], number[net.tail[arcs]], number[net.head[arcs]]),
        *(net.coupling[rows][:, arcs], net.node_keys[nodes], net.arc_keys[arcs]),
        net.row_keys[rows],
    )
    figures = whole.cost[arcs], whole.lower[arcs], whole.upper[arcs]
    return Programme(
        network, whole.demand[nodes], *figures, whole.row_lower[rows], whole.row_upper[rows]
    )


@contextmanager
def shortcuts_forced():
    """Small programmes then take the steps that are meant for large ones."""
    with (
        patch.multiple(stages, BEFORE_ESTIMATE=0, LEAST_WORK=0, DWINDLING=-1),
        patch.object(stage_one, "DUAL_WORK", 0),
        patch.object(recipe_columns, "WORTH_IT", 0),
        patch.object(sifting, "FEW", 0),
    ):
        yield


def disagreement(programme, solution, reference):
    """What is wrong with a solution, given another engine's; empty if nothing is."""
    if solution.status != reference.status:
        return f"{solution.status}, not {reference.status}"
    if solution.status != Status.OPTIMAL:
        return ""
    cost, expected = programme.cost @ solution.flow, programme.cost @ reference.flow
    # A flow's rounding costs more where the penalties are larger.
    rounding = 1e-12 * np.abs(programme.cost).max(initial=1) * reference.flow.max(initial=1)
    if abs(cost - expected) > 1e-6 + 1e-9 * abs(expected) + rounding:
        return f"a cost of {cost}, not {expected}"
    return "; ".join(faults(programme, solution))
