"""Lets firm demand go short after all, for those who ask how near a plan can come."""

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.model.compiled import Compiled


def add_shortfalls(
    model: Assembly, compiled: Compiled, cost: float = 0.0, most: Floats | float | None = None
) -> Ints:
    """An arc from the root to each firm demand, which by default may make up all of it."""
    demands, is_firm = compiled.demands, compiled.is_firm
    nodes, most = demands.node[is_firm], demands.quantity[is_firm] if most is None else most
    keys = tagged("short", compiled.programme.network.node_keys[nodes])
    return model.add_arcs(Arcs(keys, ROOT, nodes, cost, upper=most))
