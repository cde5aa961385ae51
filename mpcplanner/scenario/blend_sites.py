"""The remedy for a blend that is needed but that no site may make."""

from mpcplanner.memo import by_identity
from mpcplanner.readable import listed
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.edits import add_rows
from mpcplanner.scenario.problems import Fix
from mpcplanner.scenario.recipes import components_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


def offer_to_blend(scenario: Scenario, product: str | None = None) -> Fix | None:
    """Lets every open base mix what this product lacks, or else what all the demand lacks."""
    wanted = _needed(scenario["demand"]) if product is None else {product}
    blends, sites = _made_nowhere(scenario, wanted), scenario["sites"]
    if not blends:
        return None
    bases = sorted(set(sites["site"][(sites["kind"] == "base") & ~is_closed(sites)]) - {""})
    rows = [{"site": base, "blend": blend} for blend in blends for base in bases]
    label = f"Let every base blend {listed(blends, most=2, quoted=True)}"
    return Fix(label, lambda now: add_rows(now, "blending", rows)) if rows else None


@by_identity
def _needed(demand: Table) -> set[str]:
    return set(demand["product"].tolist())


def _made_nowhere(scenario: Scenario, products: set[str]) -> list[str]:
    """The blends among these products, or among their components, that nothing makes."""
    recipes = components_of(scenario["recipes"])
    produced = set(scenario["production"]["product"].tolist())
    needed, waiting = set[str](), set(products)
    while waiting := (waiting & recipes.keys()) - produced - needed:
        needed |= waiting
        waiting = {component for blend in waiting for component in recipes[blend]}
    return sorted(needed - {"", *scenario["blending"]["blend"].tolist()})
