"""How far goods travel. Tables hold kilometres, and NaN where a route's length is not known."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, pick, positions
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import quantity
from mpcplanner.scenario.activities import BLENDING, OPENING_STOCK, PRODUCTION, TRANSPORT
from mpcplanner.scenario.freight import distances
from mpcplanner.scenario.names import locate, names_of, route_ends

KM_IN = {"km": 1.0, "miles": 1.609344}


@dataclass(frozen=True)
class DistanceScale:
    """The unit that people are shown, and the distances in it that demand is counted within."""

    unit: str = "km"
    within: tuple[float, ...] = (50, 100, 250, 500, 1000)

    def __post_init__(self) -> None:
        if self.unit not in KM_IN:
            raise ValueError(f"Distances are in km or miles, not in {self.unit!r}.")
        if not self.within or not all(0 < each < math.inf for each in self.within):
            raise ValueError("Give one or more distances above 0, such as 100, 250 and 500.")
        object.__setattr__(self, "within", tuple(sorted(set(self.within))))

    @classmethod
    def of(cls, miles: bool, within: Iterable[float] | None = None) -> "DistanceScale":
        return cls("miles" if miles else "km", cls.within if within is None else tuple(within))

    @property
    def km(self) -> float:
        return KM_IN[self.unit]


KILOMETRES = DistanceScale()


def with_distances(plan: Plan, flows: pd.DataFrame) -> pd.DataFrame:
    route = locate(flows["route"].to_numpy(dtype=object), names_of(plan.scenario["routes"]))
    km = distances(plan.scenario)[route]
    return flows.assign(distance_km=km, quantity_km=km * flows["quantity"].to_numpy())


def haulage(plan: Plan) -> pd.DataFrame:
    """One row. The average haul is that of one leg, and leaves out what went an unknown way."""
    moved = plan.totals(TRANSPORT)
    km = distances(plan.scenario)[moved.place]
    known = ~np.isnan(km)
    measured = moved.quantity[known].sum()
    haul = km[known] @ moved.quantity[known] if measured else math.nan
    return pd.DataFrame(
        {
            "carried": [moved.quantity.sum()],
            "quantity_km": [haul],
            "average_km": [haul / measured if measured else math.nan],
            "unmeasured": [moved.quantity[~known].sum()],
        }
    )


def demand_by_distance(plan: Plan, scale: DistanceScale = KILOMETRES) -> pd.DataFrame:
    """All demand, by the length of the last leg that brought it. The shares add up to 1."""
    km, delivered = _last_legs(plan)
    edges, known = np.array(scale.within) * scale.km, ~np.isnan(km)
    band = np.searchsorted(edges * (1 + 1e-12), km[known])
    amounts = np.bincount(band, delivered[known], len(edges) + 1).astype(float)
    marks = [quantity(each) for each in scale.within]
    names = [f"Up to {marks[0]} {scale.unit}"]
    names += [f"{low} to {high} {scale.unit}" for low, high in pairwise(marks)]
    names += [f"Over {marks[-1]} {scale.unit}"]
    frame = pd.DataFrame({"band": names, "up_to_km": [*edges, math.inf], "demand": amounts})
    rest = {"Distance unknown": delivered[~known].sum(), "Not delivered": plan.shortages.sum()}
    for name, amount in rest.items():
        if amount:
            frame.loc[len(frame)] = [name, math.nan, amount]
    if not known.any():  # bands of 0 would claim that nothing is near
        frame = frame.iloc[len(names) :].reset_index(drop=True)
    share = frame["demand"] / (plan.demands.quantity.sum() or 1.0)
    return frame.assign(share=share, share_within=share.cumsum().where(frame["up_to_km"].notna()))


def with_scale(plan: Plan, scale: DistanceScale) -> Plan:
    """The same plan, with its demand counted within these distances."""
    if scale == KILOMETRES or not plan.is_optimal:
        return plan
    return plan.with_tables(demand_by_distance=demand_by_distance(plan, scale))


def _last_legs(plan: Plan) -> tuple[Floats, Floats]:
    """Lengths, and how much demand each served.

    Over the whole plan, a site's demand takes an even part of all that came there. What is made
    or blended on the spot, or lay there at the start, has come 0 km.
    """
    moved, demands = plan.whole.totals(TRANSPORT), plan.demands
    local = [plan.whole.totals(kind) for kind in (PRODUCTION, BLENDING, OPENING_STOCK)]

    def key(site: Ints, product: Ints) -> Ints:
        return site.astype(np.int64) * len(plan.scenario["products"]) + product

    arrived = key(route_ends(plan.scenario)[1][moved.place], moved.product)
    keys = np.concatenate([arrived, *(key(part.place, part.product) for part in local)])
    amount = np.concatenate([part.quantity for part in (moved, *local)])
    km = np.zeros(len(amount))
    km[: len(arrived)] = distances(plan.scenario)[moved.place]
    needs, need = np.unique(key(demands.site, demands.product), return_inverse=True)
    delivered = np.bincount(need, demands.quantity - plan.shortages, len(needs)).astype(float)
    group = np.unique(keys, return_inverse=True)[1]
    served = amount / np.bincount(group, amount)[group] * pick(delivered, positions(keys, needs), 0)
    return km[served > 0], served[served > 0]
