"""Capacities, minimums and limits: how fully they are used, and what those that bind cost."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Flags, Floats, Ints, matching
from mpcplanner.drawing.mapping.lines import FEW
from mpcplanner.drawing.mapping.network import CONSUMER, network_of
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.explain.headlines import FULL, utilisation
from mpcplanner.planning.explain.words import bound_at, capitalised, steps
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import EXACT_COLUMNS, has_exact_prices
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.names import counts_at, locate, names_of, referred_rows, tables_keyed_by

_FULLNESS = (
    (0.0, "Under half", "#94B8D8"),
    (0.5, "50% to 75%", "#3A85C6"),
    (0.75, "75% to 90%", "#E9C23C"),
    (0.9, "Over 90%", "#EC8A25"),
    (FULL, "Full", "#CC2F3F"),
)
_BINDING = (("Capacity", "#D55E00"), ("Minimum", "#0072B2"), ("Shared limit", "#CC79A7"))


class _Placed:
    """Some of the bounds, gathered by the sites or by the routes where they apply."""

    def __init__(self, plan: Plan, table: str, wanted: Flags, score: Floats) -> None:
        scenario, bounds = plan.scenario, plan.bounds
        rows, names = np.flatnonzero(wanted), names_of(scenario[table])
        shared = bounds.table[rows] == "limits"
        on_route = np.isin(bounds.table[rows], tables_keyed_by("routes"))
        at_site = np.isin(bounds.table[rows], tables_keyed_by("sites"))
        own = rows[on_route if table == "routes" else at_site]
        terms = scenario["limit_terms"]
        limit, term = matching(
            bounds.row[rows[shared]], referred_rows(scenario, "limit_terms", "limit")
        )
        here = counts_at(terms, table)[term]
        bound = np.append(own, rows[shared][limit[here]])
        place = locate(np.append(bounds.place[own], terms["place"][term[here]]), names)
        order = np.argsort(-score[bound], kind="stable")
        self._bound, self._place = bound[order], place[order]
        self.rows, first = np.unique(self._place, return_index=True)
        self.top: Ints = self._bound[first]  # the bound with the highest score at each place

    def wording(
        self, sentence: Callable[[int], str], caption: Callable[[int], str]
    ) -> dict[str, Any]:
        """A layer's note and caption, from the words for each bound."""

        def note(n: int) -> str:
            bounds = dict.fromkeys(self._bound[self._place == self.rows[n]].tolist())
            return "\n".join(map(sentence, bounds))

        return {"note": note, "caption": lambda n: caption(int(self.top[n]))}


def utilisation_scene(plan: Plan, _: Products) -> Scene:
    bounds, used = plan.bounds, plan.shadow_prices["used"].to_numpy()
    limit = bounds.value
    wanted = plan.shadow_prices.index.isin(utilisation(plan).index)
    if not wanted.any():
        return Scene(
            plan.scenario, "Utilisation", subtitle="Nothing has a capacity.", network="faint"
        )
    part = np.divide(used, limit, out=np.zeros(len(used)), where=wanted)
    step = np.searchsorted([low for low, _, _ in _FULLNESS], part.clip(0), "right") - 1
    part[step == len(_FULLNESS) - 1] = 1.0
    colours = np.array([colour for _, _, colour in _FULLNESS], dtype=object)[step]
    sites, routes = (_Placed(plan, table, wanted, part) for table in ("sites", "routes"))

    def sentence(row: int) -> str:
        amounts = f"{readable.quantity(used[row])} of {readable.quantity(limit[row])}"
        return f"{_what(plan, row)}: {amounts} ({readable.percent(part[row])}){_when(plan, row)}"

    def caption(row: int) -> str:
        is_news = part[row] >= 0.9 or len(sites.rows) + len(routes.rows) <= 20
        return readable.percent(part[row]) if is_news else ""

    on_routes, at_sites = (each.wording(sentence, caption) for each in (routes, sites))
    layers: list[Layer] = [
        _in_use(plan, routes.rows),
        Lines(routes.rows, colours[routes.top], 2.5 + 4 * part[routes.top] ** 2, **on_routes),
        Marks(sites.rows, colours[sites.top], 20 + 10 * part[sites.top] ** 2, **at_sites),
    ]
    legend = [Key(label, colour, "circle") for _, label, colour in reversed(_FULLNESS)]
    capacities = readable.counted(int(wanted.sum()), "capacity", "capacities")
    subtitle = f"{readable.quantity((part == 1).sum())} full, of {capacities}."
    subtitle += " Each place shows its fullest."
    subtitle += " Stock is at its peak." * (plan.is_added_up and len(plan.scenario["storage"]) > 0)
    return Scene(plan.scenario, "Utilisation", layers, legend, subtitle, "dim")


def prices_scene(plan: Plan, _: Products) -> Scene:
    bounds, prices, exact = plan.bounds, plan.shadow_prices, has_exact_prices(plan)
    up, down = (prices[c if exact else "price"].to_numpy() for c in ("price_up", "price_down"))
    is_minimum = bounds.is_minimum
    saving, loss = np.where(is_minimum, down, -up), np.where(is_minimum, up, -down)
    # That nothing can go below zero says nothing about the plan.
    wanted = (saving > 0) | ((loss > 0) & (bounds.value != 0))
    if not wanted.any():
        return Scene(
            plan.scenario,
            "Shadow prices",
            subtitle="No capacity, minimum or limit holds the plan back.",
            network="faint",
        )
    kind = np.where(bounds.table == "limits", 2, is_minimum)
    colours = np.array([colour for _, colour in _BINDING], dtype=object)[kind]
    colours[saving <= 0] = "muted"
    sites, routes = (_Placed(plan, table, wanted, saving) for table in ("sites", "routes"))
    # A specification has no place on the map, and its price would dwarf all that have one.
    tops = np.append(sites.top, routes.top)
    drawn = saving[tops]
    sizes = Sizes(float(drawn.max(initial=0)) or 1.0, 40.0, 13.0)

    def sentence(row: int) -> str:
        bound = bound_at(plan, row)
        if exact:
            said = steps(prices.loc[row, list(EXACT_COLUMNS)].tolist(), bound.unit)
        else:
            eased = bound.unit.less if bound.is_minimum else bound.unit.more
            said = [f"{eased} saves at most {plan.money(saving[row] * bound.unit.size)}."]
        figure = "" if bound.holds_in else f" {readable.quantity(bound.value)}"
        head = f"{_what(plan, row)}, {bound.kind}{figure}:"
        return "\n    ".join([head, *said]) + _when(plan, row)

    def caption(row: int) -> str:
        return ("" if exact else "≤ ") + plan.money(saving[row]) if saving[row] > 0 else ""

    on_routes, at_sites = (each.wording(sentence, caption) for each in (routes, sites))
    layers: list[Layer] = [
        _in_use(plan, routes.rows),
        Lines(routes.rows, colours[routes.top], sizes(saving[routes.top]) / 4, **on_routes),
        Marks(sites.rows, colours[sites.top], sizes(saving[sites.top]), "circle", **at_sites),
    ]
    legend = [Key(*_BINDING[n], "circle") for n in np.unique(kind[tops][drawn > 0])]
    legend += [Key("Only costly to tighten", "muted", "circle")] * bool((drawn <= 0).any())
    legend += sizes.keys("a unit", "ring") if drawn.any() else []
    subtitle = "What easing each bound by one unit saves" + ("." if exact else ", at most.")
    subtitle += " That is one unit in each period." * plan.is_added_up
    return Scene(plan.scenario, "Shadow prices", layers, legend, subtitle, "dim")


def _what(plan: Plan, row: int) -> str:
    return capitalised(bound_at(plan, row).activity)


def _when(plan: Plan, row: int) -> str:
    binding = bound_at(plan, row).binding
    return binding and f"\n    {binding}"


def _in_use(plan: Plan, but: Ints) -> Lines:
    """For context: the routes that carry something, less the last miles of a large network."""
    routes, network = np.setdiff1d(plan.totals(TRANSPORT).place, but), network_of(plan.scenario)
    if len(routes) > FEW:
        routes = routes[network.kind[network.destination[routes]] != CONSUMER]
    return Lines(routes, "route", 1.0, opacity=0.35)
