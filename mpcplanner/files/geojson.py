"""A plan for GIS programs: a point for each site, and a line for each product on each route."""

import json
import math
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
        start, end = places.get(flow["origin"]), places.get(flow["destination"])
        yield _feature(start and end and _line(start, end), "flow", flow)


def _line(start: list[float], end: list[float]) -> dict[str, Any]:
    """The short way round. RFC 7946 has a line that crosses 180 degrees cut in two there."""
    (x1, y1), (x2, y2) = start, end
    # A site on that meridian is on both sides of it.
    x1 = math.copysign(180, x2) if abs(x1) == 180 else x1
    x2 = math.copysign(180, x1) if abs(x2) == 180 else x2
    if abs(x2 - x1) <= 180:
        return {"type": "LineString", "coordinates": [[x1, y1], [x2, y2]]}
    edge = math.copysign(180, x1)
    y = y1 + (y2 - y1) * (edge - x1) / (x2 + 2 * edge - x1)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, y]], [[-edge, y], end]]}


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
