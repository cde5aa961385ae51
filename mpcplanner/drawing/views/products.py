"""A scenario's products as the views need them: their colours, their units and which are shown."""

from collections.abc import Collection

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Flags, Ints
from mpcplanner.drawing.colours import product_colours
from mpcplanner.drawing.scene import Key, KeyShape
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

    def keys(self, products: Ints, shape: KeyShape) -> list[Key]:
        return [Key(self.names[row], self.colours[row], shape) for row in self.among(products)]
