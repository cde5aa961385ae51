"""A scenario's products as the views need them: their colours, their units and which are shown."""

from collections.abc import Collection

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Flags, Ints
from mpcplanner.drawing.colours import product_colours
from mpcplanner.drawing.scene import Key, KeyShape, Wording
from mpcplanner.planning.plan import Totals
from mpcplanner.scenario.scenario import Scenario


class Products:
    """Each is known by its row."""

    def __init__(self, scenario: Scenario, shown: Collection[str] = ()) -> None:
        self.names, self.units = scenario["products"]["product"], scenario["products"]["unit"]
        self.colours = np.array(product_colours(scenario), dtype=object)
        chosen = np.array([name in shown for name in self.names], dtype=bool)
        self.shown: Flags = chosen if chosen.any() else ~chosen

    def amount(self, quantity: float, product: int) -> str:
        return f"{readable.quantity(quantity)} {self.units[product]}".strip()

    def among(self, products: Ints) -> Ints:
        """Each product that occurs, once."""
        return np.flatnonzero(np.bincount(products))

    def unit(self, products: Ints) -> str:
        """The unit that these share, if they do."""
        units = set(self.units[self.among(products)])
        return units.pop() if len(units) == 1 else ""

    def by_site(self, totals: Totals, verb: str) -> tuple[Ints, Wording, Wording]:
        """The sites, with words for each product there and for their total."""
        sites, group = np.unique(totals.place, return_inverse=True)

        def note(n: int) -> str:
            here = zip(totals.quantity[group == n], totals.product[group == n], strict=True)
            return "\n".join(f"{verb} {self.amount(q, p)} of {self.names[p]}" for q, p in here)

        return sites, note, lambda n: readable.compact(totals.quantity[group == n].sum())

    def keys(self, products: Ints, shape: KeyShape) -> list[Key]:
        return [Key(self.names[row], self.colours[row], shape) for row in self.among(products)]
