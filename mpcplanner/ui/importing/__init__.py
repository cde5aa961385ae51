"""Importing a table that is kept in the planner's own layout."""

from pathlib import Path

from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    action = shell.add_action(
        "file/import",
        "&Import tables…",
        lambda: import_file(shell),
        shortcut="Ctrl+I",
        icon_name="table-arrow-left",
        tip="Bring in demand, sites, routes or any other table from your own spreadsheet.",
        always=True,
    )
    action.setIconText("Import")
    shell.add_to_toolbar("exchange", action, with_text=True)


def import_file(shell: Shell, path: Path | None = None) -> None:
    """Without a path, ask for one. With no scenario open, the import begins a new one."""
    from mpcplanner.ui.importing.dialog import ImportDialog, ask_for_file

    if path := path or ask_for_file(shell):
        ImportDialog(shell, path).open()
