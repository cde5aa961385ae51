"""The optional parts of the model. A planner who uses none of them sees none of them."""

from dataclasses import dataclass

from mpcplanner.memo import by_identity
from mpcplanner.scenario.activities import COUNTABLE
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


@dataclass(frozen=True)
class Feature:
    label: str
    help: str


# The schema marks each table and column that belongs to one of these.
FEATURES = {
    "specifications": Feature(
        "Recipes by specification", "Let the plan choose each recipe, within ranges and qualities."
    ),
    "prices": Feature("Selling prices", "Count revenue, and plan for the most profit."),
    "co2": Feature("CO2", "Count emissions, and put a price or a limit on them."),
    "periods": Feature(
        "Periods and stock", "Plan by the month or week, with stock and lead times."
    ),
    "decisions": Feature(
        "Which sites to open", "Let the plan weigh fixed costs, and open or shut."
    ),
    "currency": Feature("Currency", "Show money in your currency."),
}


def features_of(scenario: Scenario) -> frozenset[str]:
    """Those of which any cell is filled in."""
    return frozenset().union(*(_features_in(table) for table in scenario if len(table)))


@by_identity
def _features_in(table: Table) -> frozenset[str]:
    schema = table.schema
    marks = {column.name: column.feature or schema.feature for column in schema.columns}
    used = {mark for name, mark in marks.items() if mark and not table.is_blank(name).all()}
    if table.name == "limit_terms":
        used |= {COUNTABLE[name].feature for name in set(table["activity"]) if name in COUNTABLE}
    return frozenset(used - {""})
