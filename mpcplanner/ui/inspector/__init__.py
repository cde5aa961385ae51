"""The Inspector: all that belongs to the selected sites and routes."""

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from mpcplanner.ui.inspector.panel import Inspector

        return Inspector(shell)

    shell.add_panel("Inspector", build)
    shell.add_action(
        "View/panels",
        "Go to the I&nspector",
        lambda: shell.show_panel("Inspector").setFocus(),
        shortcut="F4",
    )
