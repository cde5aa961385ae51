"""Sections on what is made, carried and delivered: where, how far and when."""

from dataclasses import replace

import pandas as pd

from mpcplanner.planning.briefing import Section
from mpcplanner.planning.distances import DistanceScale, demand_by_distance, haulage
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented, presented
from mpcplanner.planning.results import RESULTS
from mpcplanner.planning.totals import DIMENSIONS, dimensions_of, totals_table
from mpcplanner.readable import quantity

BY_MODE = "received", "quantity_km", "average_km", "unmeasured", "transport_cost"
_TITLES = {name: f"Totals by {label.lower()}" for name, label in DIMENSIONS.items()}
_MIXED_UNITS = "Quantities add up products that count in different units."


def totals(plan: Plan, by: str, scale: DistanceScale, *figures: str) -> Section | None:
    """With only these figures, if any are named, and the largest of the first at the top."""
    if by not in dimensions_of(plan):
        return None
    table = totals_table(plan, [by], scale, with_total=True)
    if figures:
        table = table.only(by, "unit", *figures)
        numbers = table.frame.select_dtypes("number")
        if numbers.empty:
            return None
        if by != "period":
            rows = numbers.iloc[:-1].dropna(how="all")
            order = rows.sort_values(numbers.columns[0], ascending=False, kind="stable").index
            table = replace(table, frame=table.frame.loc[[*order, numbers.index[-1]]])
    is_mixed = len(set(plan.scenario["products"]["unit"])) > 1
    return Section(_TITLES[by], [_MIXED_UNITS] * is_mixed, table, has_total=True)


def deliveries(plan: Plan) -> Section | None:
    sums = plan.deliveries.groupby("product")[["demand", "delivered", "shortage"]].sum()
    return _largest(plan, "Deliveries", sums, "delivered", "shortage")


def made(plan: Plan, title: str, table: pd.DataFrame) -> Section | None:
    """From the plan's production or blending."""
    sums = table[table["quantity"] > 0].groupby(["site", table.columns[1]])[["quantity"]].sum()
    return _largest(plan, title, sums, "quantity")


def _largest(plan: Plan, title: str, sums: pd.DataFrame, *charted: str) -> Section | None:
    if sums.empty:
        return None
    frame = sums.sort_values(sums.columns[0], ascending=False, kind="stable").reset_index()
    table = presented(plan.scenario, frame)
    if "site" in frame:  # a chart labels its bars from one column
        named = table.frame.assign(site=frame["site"] + ", " + frame.iloc[:, 1])
        table = replace(table, frame=named).only("site", "unit", *sums)
    return Section(title, table=table, charted=charted)


def distance(plan: Plan, scale: DistanceScale) -> Section | None:
    if not (lines := haulage_in_words(plan, scale)):
        return None
    if haulage(plan)["quantity_km"].isna().all():
        return Section("Distance", lines)
    return Section("Distance", lines, distance_bands(plan, scale), ["demand"])


def distance_bands(plan: Plan, scale: DistanceScale) -> Presented:
    frame = demand_by_distance(plan, scale).drop(columns="up_to_km")
    return presented(plan.scenario, frame, RESULTS["demand_by_distance"].column, scale)


def haulage_in_words(plan: Plan, scale: DistanceScale) -> list[str]:
    carried, haul, average, unmeasured = haulage(plan).iloc[0]
    unit = unit_of(plan.scenario)
    if not carried:
        return []
    if pd.isna(haul):
        return ["Distances are unknown. Give the routes a distance, or their sites coordinates."]
    lines = [
        f"The haulage is {quantity(round(haul / scale.km))} {unit.one}-{scale.unit}, and the "
        f"average haul {quantity(round(average / scale.km, 1))} {scale.unit}."
    ]
    if unmeasured:
        lines.append(f"That leaves out {unit.amount(unmeasured)} on routes of unknown length.")
    return lines
