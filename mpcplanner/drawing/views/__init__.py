"""The map's views of a scenario and of its plan, each as a scene."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from mpcplanner.drawing.scene import Scene
from mpcplanner.drawing.views.blending import blending_scene
from mpcplanner.drawing.views.bounds import prices_scene, utilisation_scene
from mpcplanner.drawing.views.deliveries import marginal_cost_scene, shortages_scene
from mpcplanner.drawing.views.emissions import emissions_scene
from mpcplanner.drawing.views.flows import flows_scene
from mpcplanner.drawing.views.margins import margins_scene
from mpcplanner.drawing.views.network import network_scene
from mpcplanner.drawing.views.products import Products
from mpcplanner.drawing.views.sites import sites_scene, with_shut_sites
from mpcplanner.drawing.views.stock import stock_scene
from mpcplanner.planning.explain.timing import titled
from mpcplanner.planning.plan import Plan


@dataclass(frozen=True)
class View:
    label: str
    help: str
    build: Callable[[Plan, Products], Scene]
    by_product: bool = True
    feature: str = ""  # the window offers it only while this is on


VIEWS = {
    "network": View(
        "Network", "The sites and routes.", lambda plan, _: network_scene(plan.scenario), False
    ),
    "flows": View("Flows", "What goes where.", flows_scene),
    "blending": View("Blending", "Where blends are made, and for whom.", blending_scene),
    "utilisation": View("Utilisation", "How full each capacity is.", utilisation_scene, False),
    "prices": View("Prices", "What holds the plan back, and at what cost.", prices_scene, False),
    "marginal-cost": View(
        "Marginal cost", "What one more unit costs at each consumer.", marginal_cost_scene
    ),
    "shortages": View("Shortages", "The demand that is not met.", shortages_scene),
    "stock": View(
        "Stock", "What is kept where, and what is on its way.", stock_scene, feature="periods"
    ),
    "margins": View(
        "Margins",
        "What each consumer earns, and who is not worth serving.",
        margins_scene,
        feature="prices",
    ),
    "co2": View("CO2", "Where CO2 is emitted.", emissions_scene, feature="co2"),
    "sites": View(
        "Sites",
        "What is open and shut, and how close each call is.",
        sites_scene,
        False,
        "decisions",
    ),
}
_PRICED = ("prices", "marginal-cost")


def plan_scene(plan: Plan, view: str = "flows", products: Collection[str] = ()) -> Scene:
    """Of the products named, or of all. A plan that is not optimal has only its network to show."""
    if not plan.is_optimal:
        return replace(network_scene(plan.scenario), subtitle=f"No plan: it is {plan.status}.")
    plan = plan.in_period(plan.period)
    scene = VIEWS[view].build(plan, Products(plan.scenario, products))
    if view not in ("network", "sites"):
        scene = with_shut_sites(scene, plan)
    if plan.decided and view in _PRICED:
        scene = replace(scene, subtitle=f"{scene.subtitle} Prices hold for these decisions.")
    return replace(scene, title=titled(plan, scene.title))
