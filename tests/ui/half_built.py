"""A scenario in which every cell is as wrong as it can be, which views must still show."""

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

_CELLS = ("inf", "<b>x", "", "-1e300", "inf")
HALF_BUILT = Scenario(
    Table.of(name, dict.fromkeys(schema.by_name, _CELLS)) for name, schema in SCHEMA.items()
)
