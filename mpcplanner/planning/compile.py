"""A checked scenario as a programme, built block by block."""

from mpcplanner.planning.model.blocks import all_blocks
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.closures import with_closures
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.scenario.checks import require_valid
from mpcplanner.scenario.scenario import Scenario


def compile_scenario(scenario: Scenario) -> Compiled:
    """Raises InputError, with every error, for a scenario that fails its checks."""
    require_valid(scenario)
    model = Builder(scenario)
    for add_block in all_blocks():
        add_block(model)
    return with_closures(model.compiled())
