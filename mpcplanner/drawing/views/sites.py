"""What is open and what is shut, and what it would cost to reverse each decision."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from mpcplanner.arrays import Ints
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, MarkShape, Scene, Wording
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.deciding.calls import STATES, calls, lacks_reversals, shut_sites
from mpcplanner.planning.deciding.tables import has_openings
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import compact, quantity, signed
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.names import locate, names_of

_MARKS: dict[str, tuple[str, MarkShape, float]] = {
    "open": ("accent", "symbol", 19),
    "forced_open": ("text", "symbol", 19),
    "shut": ("muted", "cross", 15),
    "candidate": ("muted", "diamond", 17),
    "forced_shut": ("faint", "symbol", 0),  # the map crosses out whatever is closed
}
_RINGS = {"close": ("Close call", "warning"), "saves": ("Reversing it saves", "good")}
_MOST_SHUT_ROUTES = 150  # the closest calls among them are drawn


def sites_scene(plan: Plan, _: Products) -> Scene:
    in_use = Lines(np.unique(plan.totals(TRANSPORT).place), "faint", 0.9, opacity=0.55)
    if not has_openings(plan):
        return Scene(plan.scenario, "Sites", [in_use], subtitle="Nothing is optional yet.")
    frame = calls(plan)
    parts = [*_routes(plan, frame), *_sites(plan, frame), *_rings(plan, frame)]
    layers, keys = [in_use, *(layer for layer, _ in parts)], [key for _, key in parts if key]
    return Scene(plan.scenario, "Sites", layers, keys, _subtitle(plan, frame))


def with_shut_sites(scene: Scene, plan: Plan) -> Scene:
    """For the other views, where a shut site would look like one that is merely idle."""
    if not len(sites := shut_sites(plan)):
        return scene
    marks = Marks(sites, "muted", 12, "cross", lambda _: "Shut in this plan")
    key = Key("Shut in this plan", "muted", "cross")
    return replace(scene, layers=[marks, *scene.layers], legend=[*scene.legend, key])


def _sites(plan: Plan, frame: pd.DataFrame) -> Iterator[tuple[Layer, Key | None]]:
    for state, (colour, shape, size) in _MARKS.items():
        rows = frame[(frame["table"] == "sites") & (frame["state"] == state)]
        if len(rows):
            words = _note(plan, rows), _caption(rows)
            key = Key(STATES[state], colour, "base" if shape == "symbol" else shape)
            marks = Marks(_rows(plan, "sites", rows), colour, size, shape, *words)
            yield marks, key if size else None
    if len(lines := frame[frame["product"] != ""]):
        marks = Marks(_rows(plan, "sites", lines), "ink", 0, "ring", _note(plan, lines))
        yield marks, Key("Has an optional line", "ink", "ring")


def _routes(plan: Plan, frame: pd.DataFrame) -> Iterator[tuple[Layer, Key | None]]:
    routes = frame[(frame["table"] == "routes") & (frame["state"] != "forced_shut")]
    is_open = routes["open"] == "yes"
    for rows, key in (
        (routes[~is_open][:_MOST_SHUT_ROUTES], Key("Shut route", "muted", "dashes")),
        (routes[is_open], Key("Open route", "accent", "line", 2.4)),
    ):
        if len(rows):
            at, dashed = _rows(plan, "routes", rows), key.shape == "dashes"
            words = _note(plan, rows), _caption(rows)
            yield Lines(at, key.colour, key.size or 1.4, dashed, 0.9, *words), key


def _rings(plan: Plan, frame: pd.DataFrame) -> Iterator[tuple[Layer, Key | None]]:
    for verdict, (label, colour) in _RINGS.items():
        rows = frame[(frame["table"] != "routes") & (frame["verdict"] == verdict)]
        if len(rows):
            # As the largest marks with a caption, they are the first to be named.
            rings = Marks(_rows(plan, "sites", rows), colour, 30, "ring", caption=_caption(rows))
            yield rings, Key(label, colour, "ring")


def _rows(plan: Plan, table: str, rows: pd.DataFrame) -> Ints:
    return locate(rows["place"].to_numpy(dtype=object), names_of(plan.scenario[table]))


def _caption(rows: pd.DataFrame) -> Wording:
    def caption(n: int) -> str:
        extra = rows["reversal"].iloc[n]
        if extra == math.inf:
            return "needed" if rows["state"].iloc[n] == "open" else "cannot open"
        return "" if math.isnan(extra) else signed(extra, compact)

    return caption


def _note(plan: Plan, rows: pd.DataFrame) -> Wording:
    def note(n: int) -> str:
        row = rows.iloc[n]
        state = f"{row['product']}: {STATES[row.state]}" if row["product"] else STATES[row.state]
        cost = f"Fixed cost {plan.money(row.at_stake)}" if row.at_stake else ""
        return "\n".join(filter(None, [state, cost, _if_reversed(plan, row)]))

    return note


def _if_reversed(plan: Plan, row: pd.Series) -> str:
    if math.isnan(row.reversal):
        return ""
    if row.reversal == math.inf:
        said = "Opening it alone leaves no plan.", "Shutting it alone leaves no plan."
    elif row.reversal < 0:
        said = "Opening it saves {}.", "Shutting it saves {}."
    else:
        said = "Opening it costs {} more.", "Shutting it costs {} more."
    return said[row["open"] == "yes"].format(plan.money(abs(row.reversal)))


def _subtitle(plan: Plan, frame: pd.DataFrame) -> str:
    sites, said = frame[frame["table"] == "sites"], []
    if len(sites):
        said.append(f"{quantity((sites['open'] == 'yes').sum())} of {quantity(len(sites))} open.")
    if fixed := frame["fixed_cost"].sum():
        said.append(f"Fixed costs {plan.money.compact(fixed)} in all.")
    if lacks_reversals(plan):
        said.append("What reversing each costs is still to come.")
    elif frame["reversal"].notna().any():
        said.append("Each figure is the cost of reversing that one decision.")
    return " ".join(said)
