"""The main window: the shell with every feature installed."""

from mpcplanner.ui import (
    basics,
    editors,
    feature_menu,
    filing,
    help,
    importing,
    inspector,
    map,
    periods,
    places,
    results,
    siting,
    solve_bar,
    start,
    tables,
    whatif,
)
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme

# Within a section of a menu or the toolbar, actions stand in this order.
_FEATURES = (
    *(filing, importing, basics, map, tables, inspector, editors, places, periods),
    *(feature_menu, results, whatif, solve_bar, siting, help, start),
)


def make_window() -> Shell:
    theme()
    shell = Shell()
    for feature in _FEATURES:
        feature.install(shell)
    return shell
