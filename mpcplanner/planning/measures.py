"""The kinds of cost. Each is a rate on arcs, and the objective and every report sum those rates."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    name: str  # in `plan.costs`, summary.json and comparisons
    label: str
    column: str  # in result tables
    is_spent: bool = True  # on getting goods to their consumer, so part of the average per unit
    always_reported: bool = False  # even by a plan that has no such rate


COSTS: dict[str, Measure] = {}


def declare_cost(name: str, label: str, column: str = "", **traits: bool) -> Measure:
    COSTS[name] = Measure(name, label, column or name, **traits)
    return COSTS[name]


PRODUCTION_COST = declare_cost("production", "Production", always_reported=True)
BLENDING_COST = declare_cost("blending", "Blending", always_reported=True)
HANDLING_COST = declare_cost("handling", "Handling", always_reported=True)
FREIGHT = declare_cost("transport", "Freight", "freight", always_reported=True)
TAX = declare_cost("tax", "Tax", always_reported=True)
PENALTY = declare_cost("shortage", "Shortage penalty", is_spent=False, always_reported=True)
STORAGE_COST = declare_cost("storage", "Storage")
FIXED_COST = declare_cost("fixed", "Fixed costs")
CARBON = declare_cost("carbon", "Carbon")
REVENUE = declare_cost("revenue", "Revenue", is_spent=False)  # negative

# A rate that is counted and reported, but is no cost.
CO2 = Measure("co2", "CO2", "co2", is_spent=False)
