"""What compiling a scenario gives."""

from dataclasses import dataclass

from mpcplanner.arrays import Ints
from mpcplanner.engine.programme import Programme
from mpcplanner.planning.activities import Activities, site_and_product
from mpcplanner.planning.bounds import Targets
from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Compiled:
    """A programme, and the way back from its arcs, nodes and rows to the scenario."""

    scenario: Scenario
    programme: Programme
    activities: Activities
    spans: dict[str, slice]  # the arcs of each block of `activities`, by its field's name
    node: Ints  # products by sites: the node of the balance, or -1 where nothing can happen
    gate: Ints  # products by sites: the node that departures leave from
    targets: dict[str, Targets]  # by table

    @property
    def demand_nodes(self) -> Ints:
        site, product = site_and_product(self.scenario, "demand")
        return self.node[product, site]
