"""All that a plan has to say about one site or route."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.explain.chosen_recipes import recipes_at, why_unused
from mpcplanner.planning.explain.margins import why_unserved
from mpcplanner.planning.explain.streams import Trace, trace_route, trace_site
from mpcplanner.planning.explain.timing import demand_over_periods
from mpcplanner.planning.explain.words import Unit, bound_at, steps, unit_of
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.measures import CO2, COSTS, FREIGHT
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import exact_prices, freight_cut_to_open
from mpcplanner.progress import Monitor
from mpcplanner.readable import Money, percent, quantity
from mpcplanner.scenario.activities import BLENDING, OPENING_STOCK, PRODUCTION, TRANSPORT
from mpcplanner.scenario.closing import closed_routes
from mpcplanner.scenario.names import names_of, tables_keyed_by

_MOST_LISTED = 6


@dataclass(frozen=True)
class Entry:
    name: str
    value: str
    site: str = ""  # the one that it is about, if any


@dataclass(frozen=True)
class Section:
    heading: str
    note: str = ""
    sentences: tuple[str, ...] = ()
    entries: tuple[Entry, ...] = ()
    remarks: tuple[str, ...] = ()  # after the entries


def site_profile(plan: Plan, site: int, engine: Engine, monitor: Monitor) -> list[Section]:
    name, bounds = plan.scenario["sites"]["site"][site], _bounds_at(plan, "sites", site)
    demands = np.flatnonzero(plan.demands.site == site)
    exact = exact_prices(plan, engine, monitor, bounds, demands).to_numpy()
    sections = _bound_sections(plan, bounds, exact)
    for row, prices in zip(demands, exact[len(bounds) :], strict=True):
        need, *rest = _demand(plan, int(row), prices)
        if plan.is_added_up:
            need = replace(need, sentences=demand_over_periods(plan, int(row), engine, monitor))
        sections += [need, *rest]
    sections += _recipes(plan, name)
    sections += _supply(trace_site(plan, site), name)
    return sections or [Section("Not used", sentences=("Nothing passes through it in this plan.",))]


def route_profile(plan: Plan, route: int, engine: Engine, monitor: Monitor) -> list[Section]:
    bounds, moved = _bounds_at(plan, "routes", route), plan.totals(TRANSPORT)
    if (own := moved.place == route).any():
        products = plan.scenario["products"]["product"][moved.product[own]]
        carried = [
            Entry(product, unit_of(plan.scenario, product).amount(amount))
            for product, amount in zip(products, moved.quantity[own], strict=True)
        ]
        first = Section("Carries", entries=tuple(carried))
    elif closed_routes(plan.scenario)[route]:
        first = Section("Not used", sentences=("It is closed, or a site at its end is.",))
    else:
        cut = freight_cut_to_open(plan, route, engine, monitor)
        moves = plan.compiled.activities[TRANSPORT]
        freights = moves.rate(FREIGHT)[(moves.place == route) & plan.covers(moves.period)]
        first = Section("Not used", sentences=(_break_even(cut, freights, plan.money),))
    exact = exact_prices(plan, engine, monitor, bounds).to_numpy()
    return [first, *_bound_sections(plan, bounds, exact), *_supply(trace_route(plan, route), "")]


def _bounds_at(plan: Plan, places: str, place: int) -> Ints:
    tables = tables_keyed_by(places)
    name = names_of(plan.scenario[places])[place]
    return np.flatnonzero(np.isin(plan.bounds.table, tables) & (plan.bounds.place == name))


def _break_even(cut: float, freights: Floats, money: Money) -> str:
    if math.isinf(cut):
        return "No cut in its freight would bring it into use."
    if not cut:
        return "It ties with a route in use: any cut in its freight would bring it in."
    if np.ptp(freights):
        return f"It would start to be used if each product’s freight fell by {money(cut)}."
    said = f"It would start to be used at a freight of {money(freights[0] - cut)}"
    said += f", which is {money(cut)} below today’s {money(freights[0])}."
    return said + " So it would not be used even if it were free." * bool(cut > freights[0] >= 0)


def _sides(exact: Floats, value: float, unit: Unit) -> tuple[str, ...]:
    """A figure of zero can only rise."""
    return tuple(steps(exact, unit)[: 2 if value else 1])


def _bound_sections(plan: Plan, rows: Ints, exact: Floats) -> list[Section]:
    sections = []
    for row, prices in zip(rows, exact, strict=False):
        bound, used = bound_at(plan, int(row)), plan.shadow_prices["used"].iat[row]
        limit = bound.unit.amount(bound.value)
        note = f"{quantity(used)} {'against' if bound.is_minimum else 'used of'} {limit}"
        said = (*_sides(prices, bound.value, bound.unit), *filter(None, [bound.binding]))
        sections.append(Section(bound.heading, note, said))
    return sections


def _demand(plan: Plan, row: int, exact: Floats) -> list[Section]:
    served = plan.table("cost_to_serve").iloc[row]
    unit, short = unit_of(plan.scenario, served["product"]), plan.shortages[row]
    money, note = plan.money, f"{unit.amount(served['delivered'])} delivered"
    note += f", {quantity(short)} short" * bool(short and unmet(plan)[row])
    sections = [
        Section(
            f"Demand for {served['product']}",
            note,
            _sides(exact, served["delivered"] + short, unit),
        )
    ]
    if served["delivered"]:
        parts = [
            Entry(kind.label, money(served[kind.column] / served["delivered"]))
            for kind in COSTS.values()
            if kind.is_spent and served.get(kind.column)
        ]
        if co2 := served.get(CO2.column):
            parts.append(Entry(f"CO2 per {unit.one}", quantity(co2 / served["delivered"])))
        average = f"{money(served['per_unit'])} per {unit.one} on average"
        sections.append(Section(f"Cost to serve {served['product']}", average, (), tuple(parts)))
    return sections + _margin(plan, row) if plan.profit is not None else sections


def _margin(plan: Plan, row: int) -> list[Section]:
    margin = next(plan.table("margins").iloc[[row]].itertuples())
    if math.isnan(margin.selling_price):
        return []
    one, note = unit_of(plan.scenario, margin.product).one, ""
    if margin.delivered:
        note = f"{plan.money(margin.margin_per_unit)} per {one}, {plan.money(margin.margin)} in all"
    why = (why_unserved(plan, margin),) if margin.unserved else ()
    return [Section(f"Margin on {margin.product}", note, why)]


def _recipes(plan: Plan, site: str) -> list[Section]:
    """Those that the plan chose, or whose qualities are known."""
    sections = []
    for recipe in recipes_at(plan, site):
        if recipe.is_open or recipe.qualities:
            entries = [
                Entry(name, percent(share)) for name, share in recipe.shares.items() if share
            ]
            entries += [
                Entry(
                    f"{each.quality} ({each.specification})"
                    if each.specification
                    else each.quality,
                    quantity(each.value),
                )
                for each in recipe.qualities
            ]
            remarks = tuple(why_unused(plan, recipe))
            note = f"{unit_of(plan.scenario, recipe.blend).amount(recipe.blended)} blended"
            sections.append(Section(f"Recipe of {recipe.blend}", note, (), tuple(entries), remarks))
    return sections


def _supply(trace: Trace, here: str) -> list[Section]:
    scenario, sections = trace.plan.scenario, []
    for heading, only_here, totals in (
        ("Supplied by", "Makes", trace.totals(PRODUCTION)),
        ("From the opening stock at", "From its opening stock", trace.totals(OPENING_STOCK)),
        ("Blended at", "Blends", trace.totals(BLENDING)),
        ("Serves", "", trace.delivered),
    ):
        sites, amounts = scenario["sites"]["site"][totals.place], totals.quantity
        rows, is_only_here = np.argsort(-amounts, kind="stable"), set(sites) == {here}
        if not len(rows) or (is_only_here and not only_here):
            continue
        entries = [
            Entry(
                product if is_only_here else f"{sites[row]}: {product}",
                unit_of(scenario, product).amount(amounts[row]),
                "" if is_only_here else sites[row],
            )
            for row in rows[:_MOST_LISTED]
            for product in [scenario["products"]["product"][totals.product[row]]]
        ]
        if len(rest := rows[_MOST_LISTED:]):
            more = f"and {quantity(len(rest))} more"
            entries.append(Entry(more, unit_of(scenario).amount(amounts[rest].sum())))
        sections.append(Section(only_here if is_only_here else heading, entries=tuple(entries)))
    return sections
