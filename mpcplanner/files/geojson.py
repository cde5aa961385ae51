"""A plan for GIS programs: a point for each site, and a line for each product on each route."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.files.atomic import replacing
from mpcplanner.files.targets import require_no_scenario
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import refusal


def write_geojson(plan: Plan, path: str | Path, monitor: Monitor | None = None) -> None:
    """What has no coordinates is listed with a null geometry, so that the totals still add up."""
    path, monitor, sites = Path(path), monitor or Monitor(), plan.scenario["sites"]
    require_no_scenario(path)
    positions = np.column_stack([sites["longitude"], sites["latitude"]])
    known = ~np.isnan(positions).any(axis=1)
    if not known.any():
        remedy = "Give the sites a latitude and a longitude."
        raise refusal("sites", "No site has coordinates, so there is no map to export.", remedy)
    places = dict(zip(sites["site"][known], positions[known].tolist(), strict=True))
    total = len(sites) + len(plan.flows)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, feature in enumerate(_features(plan, places)):
            if number % 2000 == 0:
                monitor.report("Writing the map", number, total)
            file.write((",\n" if number else "\n") + json.dumps(feature, ensure_ascii=False))
        file.write("\n]}\n")


def _features(plan: Plan, places: dict[str, list[float]]) -> Iterator[dict[str, Any]]:
    for site in _site_totals(plan).to_dict("records"):
        place = places.get(site["site"])
        yield _feature(place and {"type": "Point", "coordinates": place}, "site", site)
    for flow in plan.flows.to_dict("records"):
        ends = [places.get(flow["origin"]), places.get(flow["destination"])]
        line = {"type": "LineString", "coordinates": ends} if all(ends) else None
        yield _feature(line, "flow", flow)


def _feature(geometry: object, layer: str, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": {"layer": layer, **properties}}


def _site_totals(plan: Plan) -> pd.DataFrame:
    sites = plan.scenario["sites"]
    totals = pd.DataFrame({name: sites[name] for name in ("site", "kind", "region")})
    for name, frame, by, column in (
        ("produced", plan.production, "site", "quantity"),
        ("blended", plan.blending, "site", "quantity"),
        ("received", plan.flows, "destination", "quantity"),
        ("sent", plan.flows, "origin", "quantity"),
        ("demand", plan.deliveries, "site", "demand"),
        ("delivered", plan.deliveries, "site", "delivered"),
        ("shortage", plan.deliveries, "site", "shortage"),
    ):
        by_site = frame.groupby(by)[column].sum()
        totals[name] = by_site.reindex(sites["site"], fill_value=0.0).to_numpy()
    return totals
