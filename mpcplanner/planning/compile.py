"""A checked scenario as a programme, built block by block."""

from mpcplanner.planning.model.batch import Batch
from mpcplanner.planning.model.blocks import all_blocks
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.closures import with_closures
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.figures import refigured
from mpcplanner.scenario.checks import require_valid
from mpcplanner.scenario.scenario import Scenario


class Compiler:
    """For one thread. It keeps its last model, and builds again only if an edit reshapes that."""

    def __init__(self) -> None:
        self._last: Compiled | None = None  # before closures
        self._batches: list[Batch] = []

    def compile(self, scenario: Scenario) -> Compiled:
        """Raises InputError, with every error, for a scenario that fails its checks."""
        require_valid(scenario)
        self._last = self._last and refigured(self._last, self._batches, scenario)
        if self._last is None:
            model = Builder(scenario)
            for add_block in all_blocks():
                add_block(model)
            self._last, self._batches = model.compiled(), model.all_batches
        return with_closures(self._last)


def compile_scenario(scenario: Scenario) -> Compiled:
    return Compiler().compile(scenario)
