"""All that passes through one site or route: where it came from, and where it ends up."""

from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.planning.explain.streams import streams_of
from mpcplanner.planning.plan import Plan

_TRIFLE = 1e-9  # of a stream


@dataclass(frozen=True, eq=False)
class Trace:
    """The traced part of the plan's quantities. Past a blending point, a blend counts only for
    the traced components in it.
    """

    plan: Plan
    moved: Floats  # for each entry of the transport activity
    produced: Floats  # for each row of production
    blended: Floats  # of blending
    delivered: Floats  # of demand

    @property
    def is_empty(self) -> bool:
        return not self.delivered.any()


def trace_site(plan: Plan, site: int) -> Trace:
    compiled = plan.compiled
    at_site = np.zeros(compiled.programme.network.nodes + 1, dtype=bool)
    at_site[compiled.node[:, site]] = at_site[compiled.gate[:, site]] = True
    at_site[-1] = False  # stands for the root, and for products that the site has no node for
    streams = streams_of(plan)
    return _through(plan, at_site[streams.tail] | at_site[streams.head])


def trace_route(plan: Plan, route: int) -> Trace:
    compiled = plan.compiled
    arcs = np.flatnonzero(compiled.activities.transport.place == route)
    return _through(plan, np.isin(streams_of(plan).entry, compiled.spans["transport"].start + arcs))


def _through(plan: Plan, chosen: Flags) -> Trace:
    compiled, streams = plan.compiled, streams_of(plan)
    part = np.maximum(streams.bound_for(chosen), streams.reversed().bound_for(chosen))
    arcs, spans = compiled.programme.network.arcs, compiled.spans
    traced = np.zeros(arcs + len(plan.scenario["demand"]))
    traced[streams.entry] = np.where(part > _TRIFLE, part, 0.0) * streams.quantity
    blended = np.bincount(
        compiled.activities.components.row,
        traced[spans["components"]],
        len(plan.scenario["blending"]),
    ).astype(float)
    return Trace(
        plan, traced[spans["transport"]], traced[spans["production"]], blended, traced[arcs:]
    )
