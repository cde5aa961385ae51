"""Where blends are made, of what, and for whom."""

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Floats, Ints, Texts
from mpcplanner.drawing.mapping.network import network_of
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Pies, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.explain.chosen_recipes import ChosenRecipe, recipes_at, why_unused
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import BLENDING, TRANSPORT
from mpcplanner.scenario.names import locate, route_ends
from mpcplanner.scenario.product_edits import has_open_shares

# After Tol's light scheme, and quieter than the products'. The lines say the same without colour.
_TERRITORIES = (
    "#77AADD",
    "#EE8866",
    "#44BB99",
    "#D9C355",
    "#F29DB5",
    "#A493D6",
    "#7CCDE8",
    "#A3B32B",
)
_MOST_TOLD_APART = 2000
_MOST_RECIPES = 4  # in one tooltip


def blending_scene(plan: Plan, products: Products) -> Scene:
    scenario, blending = plan.scenario, plan.totals(BLENDING)
    made = blending.quantity * products.shown[blending.product]
    if not made.any():
        words = "No blend" if products.shown.all() else "None of the products chosen"
        return Scene(
            scenario, "Blending", subtitle=f"{words} is mixed in this plan.", network="faint"
        )

    names = scenario["sites"]["site"]
    points = np.unique(blending.place[made > 0])
    inputs = plan.table("blend_components")
    inputs = inputs[inputs["blend"].isin(products.names[products.shown]) & (inputs["quantity"] > 0)]
    component = locate(inputs["component"].to_numpy(object), products.names)
    point = np.searchsorted(points, locate(inputs["site"].to_numpy(object), names))
    parts = np.zeros((len(points), len(products.names)))
    np.add.at(parts, (point, component), inputs["quantity"].to_numpy())
    volume = parts.sum(axis=1)
    sizes = Sizes.of_marks(volume)

    served = plan.table("blend_customers")
    served = served[served["blend"].isin(products.names[products.shown])]
    source, consumer = (locate(served[c].to_numpy(object), names) for c in ("site", "consumer"))
    product = locate(served["product"].to_numpy(object), products.names)
    quantity = served["quantity"].to_numpy(float)
    colours = np.full(len(names), "faint", dtype=object)
    colours[points] = _told_apart(network_of(scenario).points[points])
    largest_first = np.argsort(-quantity, kind="stable")
    consumers, first = np.unique(consumer[largest_first], return_index=True)
    main_source = source[largest_first[first]]

    def of_point(n: int) -> str:
        here = np.flatnonzero((blending.place == points[n]) & (made > 0))
        largest = blending.product[here[np.argsort(-made[here])[:_MOST_RECIPES]]]
        recipes = recipes_at(plan, names[points[n]], set(products.names[largest]))
        lines = [line for recipe in recipes for line in _told(recipe, products)]
        if len(recipes) == 1:
            lines += [f"    {said}" for said in why_unused(plan, recipes[0])]
        if more := len(here) - len(recipes):
            lines.append(f"And {readable.counted(more, 'more blend')}: choose one to see it")
        count = len(np.unique(consumer[source == points[n]]))
        return "\n".join([*lines, f"Serves {readable.counted(count, 'consumer')}"])

    def of_consumer(n: int) -> str:
        return "\n".join(
            f"{products.names[product[row]]}: {products.amount(quantity[row], product[row])}"
            f" blended at {names[source[row]]}"
            for row in largest_first[consumer[largest_first] == consumers[n]]
        )

    layers: list[Layer] = [
        _blend_lines(plan, products.among(blending.product[made > 0]), colours),
        Marks(consumers, colours[main_source], note=of_consumer),
        Pies(
            points,
            parts,
            list(products.colours),
            sizes(volume),
            of_point,
            (lambda n: readable.compact(volume[n])) if len(points) <= 12 else None,
        ),
    ]
    legend = [
        *products.keys(component, "circle"),
        *sizes.keys(products.unit(blending.product[made > 0]), "ring"),
        Key("Consumer served", _TERRITORIES[0], "consumer"),
    ]
    subtitle = "Each pie shows what goes in. Neighbours of one colour share a blending point."
    if len(blends := products.among(blending.product[made > 0])) == 1 and has_open_shares(
        scenario, products.names[blends[0]]
    ):
        subtitle = (
            f"Each pie is the recipe that the plan chose there for {products.names[blends[0]]}."
        )
    return Scene(scenario, "Blending", layers, legend, subtitle, "dim")


def _told(recipe: ChosenRecipe, products: Products) -> list[str]:
    """A line for each component of a fixed recipe; one for all those that the plan chose."""

    def amount(quantity: float, product: str) -> str:
        return products.amount(quantity, list(products.names).index(product))

    lines = [
        f"{name}: {amount(share * recipe.blended, name)} ({readable.percent(share)})"
        for name, share in recipe.shares.items()
        if share
    ]
    lines = [recipe.shares_text] if recipe.is_open else lines
    lines += [f"Reaches {recipe.qualities_text}"] * bool(recipe.qualities)
    heading = f"Blends {amount(recipe.blended, recipe.blend)} of {recipe.blend}"
    return [heading, *(f"    {line}" for line in lines)]


def _blend_lines(plan: Plan, blends: Ints, colours: Texts) -> Lines:
    moves = plan.totals(TRANSPORT)
    routes = np.unique(moves.place[np.isin(moves.product, blends)])
    width = 2.4 if len(routes) < 100 else 1.3
    return Lines(routes, colours[route_ends(plan.scenario)[0][routes]], width, opacity=0.8)


def _told_apart(points: Floats) -> Texts:
    """Each point takes the colour whose nearest earlier user is furthest away."""
    chosen = np.arange(len(points)) % len(_TERRITORIES)
    nearest = np.full((len(_TERRITORIES), len(points)), np.inf)
    for point in range(min(len(points), _MOST_TOLD_APART)):
        chosen[point] = colour = nearest[:, point].argmax()
        nearest[colour] = np.minimum(nearest[colour], np.hypot(*(points - points[point]).T))
    return np.array(_TERRITORIES, dtype=object)[chosen]
