"""Checks that the tables make a network: recipes, routes and their freight, and reach."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from mpcplanner.arrays import Flags, Texts, pick
from mpcplanner.memo import by_identity
from mpcplanner.scenario.blend_sites import offer_to_blend
from mpcplanner.scenario.checks.reading import reads
from mpcplanner.scenario.freight import route_co2, route_freight
from mpcplanner.scenario.names import locate, names_of, referred_rows
from mpcplanner.scenario.problems import Problem, closest
from mpcplanner.scenario.reach import reachable
from mpcplanner.scenario.recipes import recipe_cycle
from mpcplanner.scenario.scenario import Scenario


@reads("recipes")
def recipe_cycles(scenario: Scenario) -> Iterator[Problem]:
    recipes = scenario["recipes"]
    if cycle := recipe_cycle(recipes):
        row = np.argmax((recipes["component"] == cycle[0]) & (recipes["blend"] == cycle[1]))
        message = f"A blend goes into itself: {' → '.join(cycle)}."
        yield Problem.at(recipes, int(row), "component", message, "Remove one of these components.")


@reads("blending", "recipes", "products")
def blending_without_a_recipe(scenario: Scenario) -> Iterator[Problem]:
    blending = scenario["blending"]
    known = referred_rows(scenario, "blending", "blend") >= 0
    for row in np.flatnonzero(
        known & (locate(blending["blend"], scenario["recipes"]["blend"]) < 0)
    ):
        message = f"“{blending['blend'][row]}” has no recipe, so it cannot be blended."
        remedy = "Give it a recipe, or move this row to production."
        yield Problem.at(blending, row, "blend", message, remedy)


@by_identity
def _are_consumers(kinds: Texts) -> Flags:
    return np.asarray(kinds == "consumer")


def impossible_routes(scenario: Scenario) -> Iterator[Problem]:
    routes = scenario["routes"]
    origin = referred_rows(scenario, "routes", "origin")
    for row in np.flatnonzero(pick(_are_consumers(scenario["sites"]["kind"]), origin, False)):
        message = f"“{routes['origin'][row]}” is a consumer, and no route may leave a consumer."
        remedy = "Make it a base, which can have demand too, or turn the route round."
        yield Problem.at(routes, row, "origin", message, remedy)
    loops = (origin >= 0) & (origin == referred_rows(scenario, "routes", "destination"))
    for row in np.flatnonzero(loops):
        message = f"The route starts and ends at “{routes['origin'][row]}”."
        remedy = "Delete it: a site needs no route to serve its own demand."
        yield Problem.at(routes, row, "destination", message, remedy)


@reads("routes", "route_products", "modes", "sites", "products")
def routes_without_freight(scenario: Scenario) -> Iterator[Problem]:
    routes, own = scenario["routes"], scenario["route_products"]
    unpriced = np.isnan(route_freight(scenario)) & routes.is_blank("cost")
    if not unpriced.any():
        return
    route = referred_rows(scenario, "route_products", "route")
    listed = np.bincount(route[route >= 0], minlength=len(routes))
    priced = np.bincount(route[(route >= 0) & ~own.is_blank("cost")], minlength=len(routes))
    carried = np.where(routes["only_listed"] == "yes", listed, len(scenario["products"]))
    for row in np.flatnonzero(unpriced & (priced < carried)):
        some = " for some of its products" if priced[row] else ""
        message = f"The route “{names_of(routes)[row]}” has no freight{some}."
        yield Problem.at(routes, row, "cost", message, _freight_remedy(scenario, int(row)))


@reads("routes", "modes", "sites")
def routes_without_co2(scenario: Scenario) -> Iterator[Problem]:
    routes = scenario["routes"]
    for row in np.flatnonzero(np.isnan(route_co2(scenario))):
        message = f"The route “{names_of(routes)[row]}” has no distance for its mode's CO2 per km."
        remedy = "Enter its distance or its CO2, or give both of its sites coordinates."
        yield Problem.at(routes, row, "distance", message, remedy)


def _freight_remedy(scenario: Scenario, row: int) -> str:
    mode, modes = scenario["routes"]["mode"][row], scenario["modes"]
    if not mode:
        return "Enter a cost (0 if it is free), or choose a mode that has a rate card."
    card = modes["mode"] == mode
    if not card.any() and (meant := closest(mode, modes["mode"].tolist())):
        return f"Did you mean the mode “{meant}”? If not, enter a cost."
    if np.isnan(modes["cost_per_km"][card]).all():
        return f"Enter a cost, or give the mode “{mode}” its rates in the modes table."
    return "Enter a distance or a cost, or give both of its sites coordinates."


def unreachable_demand(scenario: Scenario) -> Iterator[Problem]:
    demand = scenario["demand"]
    if not len(demand) or recipe_cycle(scenario["recipes"]):
        return
    site, product = (referred_rows(scenario, "demand", column) for column in ("site", "product"))
    rows = np.flatnonzero((site >= 0) & (product >= 0) & (demand["quantity"] > 0))
    reached = reachable(scenario)
    remedy_for = cache(partial(offer_to_blend, scenario))
    somewhere = reached.sum(axis=1) > 0
    for row in rows[~reached[product[rows], site[rows]]]:
        name = demand["product"][row]
        remedy = f"Add a route to it from a site that has “{name}”."
        if not somewhere[product[row]]:
            remedy = "Let a site produce it, or blend it where all of its components can arrive."
        message = f"No “{name}” can reach “{demand['site'][row]}”."
        yield Problem.at(demand, row, "site", message, remedy, False, remedy_for(name))
