"""The totals as one flat table to filter and pivot, and the figures with periods across the top."""

import numpy as np
import pandas as pd

from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented, presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.planning.totals import facts, figure_column
from mpcplanner.scenario.names import locate

MOST_ROWS = 20_000  # beyond which the consumers of a region go together
_ALL_CONSUMERS = "(all consumers)"
_FIGURES = ("demand", "delivered", "shortage", "made", "blended", "sent", "stock")


def pivot_data(plan: Plan, scale: DistanceScale) -> Presented:
    frame = _facts(plan)
    figures = frame.select_dtypes("number")
    return presented(
        plan.scenario, frame.assign(**figures.where(figures != 0)), figure_column, scale
    )


def sites_by_period(plan: Plan) -> Presented:
    frame, keys = _facts(plan), ["region", "site", "product"]
    parts = [
        frame.loc[frame[name] != 0, [*keys, "period"]].assign(
            figure=name.capitalize(), quantity=frame[name], adds_up=name != "stock"
        )
        for name in _FIGURES
        if name in frame
    ]
    none = pd.DataFrame(columns=["figure", *keys, "period", "quantity"])
    return _periods_across(plan, pd.concat(parts) if parts else none, ["figure", *keys])


def flows_by_period(plan: Plan) -> Presented:
    keys = ["origin", "destination", "mode", "product"]
    return _periods_across(plan, plan.flows.sort_values(keys), keys)


def _periods_across(plan: Plan, frame: pd.DataFrame, keys: list[str]) -> Presented:
    periods = plan.scenario["periods"]["period"]
    groups = frame.groupby(keys, sort=False)
    cells = np.zeros((groups.ngroups, len(periods)))
    at = groups.ngroup().to_numpy(int), locate(frame["period"].to_numpy(dtype=object), periods)
    np.add.at(cells, at, frame["quantity"].to_numpy(float))
    # One column stands for all the periods, so that they get the same decimals.
    wide = frame[keys].drop_duplicates(ignore_index=True).assign(quantity=cells.max(1, initial=0))
    table = presented(
        plan.scenario, wide, with_columns({"quantity": ResultColumn("quantity", label="Total")})
    )
    like = table.headings["quantity"]
    names = table.frame.drop(columns="quantity")
    headings = {name: table.headings[name] for name in names}
    columns = {f"period {n}": np.where(v == 0, np.nan, v) for n, v in enumerate(cells.T)}
    headings |= {c: like.named(period) for c, period in zip(columns, periods, strict=True)}
    adds_up = groups["adds_up"].all().to_numpy(bool) if "adds_up" in frame else True
    columns["all"] = np.where(adds_up, cells.sum(axis=1), np.nan)
    headings["all"] = like
    return Presented(names.join(pd.DataFrame(columns)), headings)


def _facts(plan: Plan) -> pd.DataFrame:
    frame, sites = facts(plan), plan.scenario["sites"]
    if len(frame) <= MOST_ROWS:
        return frame
    is_consumer = frame["site"].isin(sites["site"][sites["kind"] == "consumer"])
    frame = frame.assign(site=frame["site"].mask(is_consumer, _ALL_CONSUMERS))
    keys = list(frame.select_dtypes(exclude="number"))
    return frame.groupby(keys, sort=False, as_index=False).sum()
