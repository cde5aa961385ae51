"""The map: draw and edit the network, and see the plan on it."""

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    """The page is the first that a scenario shows, and brings its actions with it."""

    def build() -> QWidget:
        from mpcplanner.ui.map.page import MapPage

        return MapPage(shell)

    shell.add_panel("map", build)
