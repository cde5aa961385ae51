"""The parts of the model. Every module here is found and run, and none imports another."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from mpcplanner.planning.model.builder import Builder

Block = Callable[[Builder], None]
# A block sees what those of earlier stages added.
AT_SITES, BETWEEN_SITES, ON_ACTIVITIES, OVER_ALL = range(4)
STAGES: dict[Block, int] = {}


def block(stage: int) -> Callable[[Block], Block]:
    def declare(add: Block) -> Block:
        STAGES[add] = stage
        return add

    return declare


def all_blocks() -> list[Block]:
    return sorted(STAGES, key=lambda add: (STAGES[add], add.__module__))


def find_blocks() -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")


find_blocks()
