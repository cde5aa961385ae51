"""The Inspector: all that belongs to the selected sites and routes."""

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from mpcplanner.ui.inspector.panel import Inspector

        return Inspector(shell)

    shell.add_panel("inspector", build)
    shell.add_action(
        "view/panels",
        "Go to the I&nspector",
        lambda: shell.show_panel("inspector").setFocus(),
        shortcut="F4",
    )
