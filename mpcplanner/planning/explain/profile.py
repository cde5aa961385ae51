"""All that a plan has to say about one site or route."""

import math
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Floats, Ints, Texts
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.explain.supply import SERVING_COSTS, cost_to_serve
from mpcplanner.planning.explain.trace import Trace, trace_route, trace_site
from mpcplanner.planning.explain.words import Unit, capitalised, figure_at, steps, unit_of
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import exact_prices, freight_cut_to_open
from mpcplanner.progress import Monitor
from mpcplanner.readable import money, quantity
from mpcplanner.scenario.closing import closed_routes
from mpcplanner.scenario.names import names_of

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


def site_profile(plan: Plan, site: int, engine: Engine, monitor: Monitor) -> list[Section]:
    name, figures = plan.scenario["sites"]["site"][site], figures_of(plan.compiled)
    at_sites = np.isin(figures.table, ("sites", "production", "blending", "handling"))
    bounds = np.flatnonzero(at_sites & (figures.place == name))
    demands = np.flatnonzero(plan.scenario["demand"]["site"] == name)
    exact = exact_prices(plan, engine, monitor, bounds, demands).to_numpy()
    sections = _bounds(plan, bounds, exact)
    for row, prices in zip(demands, exact[len(bounds) :], strict=True):
        sections += _demand(plan, int(row), prices)
    sections += _supply(trace_site(plan, site), name)
    return sections or [Section("Not used", sentences=("Nothing passes through it in this plan.",))]


def route_profile(plan: Plan, route: int, engine: Engine, monitor: Monitor) -> list[Section]:
    name, figures = names_of(plan.scenario["routes"])[route], figures_of(plan.compiled)
    on_routes = np.isin(figures.table, ("routes", "route_products"))
    bounds = np.flatnonzero(on_routes & (figures.place == name))
    moves, moved = plan.compiled.activities.transport, plan.quantities("transport")
    own = np.flatnonzero(moves.place == route)
    products = plan.scenario["products"]["product"][moves.product[own]]
    if moved[own].any():
        carried = [
            Entry(product, unit_of(plan.scenario, product).amount(amount))
            for product, amount in zip(products, moved[own], strict=True)
            if amount
        ]
        first = Section("Carries", entries=tuple(carried))
    elif closed_routes(plan.scenario)[route]:
        first = Section("Not used", sentences=("It is closed, or a site at its end is.",))
    else:
        cut = freight_cut_to_open(plan, route, engine, monitor)
        first = Section("Not used", sentences=(_break_even(cut, moves.freight[own]),))
    exact = exact_prices(plan, engine, monitor, bounds).to_numpy()
    return [first, *_bounds(plan, bounds, exact), *_supply(trace_route(plan, route), "")]


def _break_even(cut: float, freights: Floats) -> str:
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


def _bounds(plan: Plan, rows: Ints, exact: Floats) -> list[Section]:
    sections = []
    for row, prices in zip(rows, exact, strict=False):
        figure, used = figure_at(plan, int(row)), plan.shadow_prices["used"].iat[row]
        limit = figure.unit.amount(figure.value)
        note = f"{quantity(used)} {'against' if figure.is_minimum else 'used of'} {limit}"
        heading = f"{figure.bound} for {figure.work}"
        sections.append(
            Section(capitalised(heading), note, _sides(prices, figure.value, figure.unit))
        )
    return sections


def _demand(plan: Plan, row: int, exact: Floats) -> list[Section]:
    served = cost_to_serve(plan).iloc[row]
    unit, short = unit_of(plan.scenario, served["product"]), plan.shortages[row]
    note = f"{unit.amount(served['delivered'])} delivered" + f", {quantity(short)} short" * bool(
        short
    )
    sections = [
        Section(
            f"Demand for {served['product']}",
            note,
            _sides(exact, served["delivered"] + short, unit),
        )
    ]
    if served["delivered"]:
        parts = [
            Entry(capitalised(kind), money(served[kind] / served["delivered"]))
            for kind in SERVING_COSTS
            if served[kind]
        ]
        average = f"{money(served['per_unit'])} per {unit.one} on average"
        sections.append(Section(f"Cost to serve {served['product']}", average, (), tuple(parts)))
    return sections


def _supply(trace: Trace, here: str) -> list[Section]:
    scenario, sections = trace.plan.scenario, []
    for heading, table, column, amounts in (
        ("Supplied by", "production", "product", trace.produced),
        ("Blended at", "blending", "blend", trace.blended),
        ("Serves", "demand", "product", trace.delivered),
    ):
        sites: Texts = scenario[table]["site"]
        rows = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
        is_only_here = set(sites[rows]) == {here}
        if not len(rows) or (is_only_here and table == "demand"):
            continue
        entries = [
            Entry(
                product if is_only_here else f"{sites[row]}: {product}",
                unit_of(scenario, product).amount(amounts[row]),
                "" if is_only_here else sites[row],
            )
            for row in rows[:_MOST_LISTED]
            for product in [scenario[table][column][row]]
        ]
        if len(rest := rows[_MOST_LISTED:]):
            more = f"and {quantity(len(rest))} more"
            entries.append(Entry(more, unit_of(scenario).amount(amounts[rest].sum())))
        own = {"production": "Makes", "blending": "Blends"}
        sections.append(Section(own[table] if is_only_here else heading, entries=tuple(entries)))
    return sections
