"""Managing what-ifs. Each command is one undo step."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from PySide6.QtGui import QAction

from mpcplanner.readable import counted, listed
from mpcplanner.scenario import whatifs
from mpcplanner.scenario.changes import Change, changes_of, whatif_names
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text, tooltip


def add_actions(shell: Shell) -> None:
    def add(text: str, command: Callable[[Shell], object], **details: Any) -> QAction:
        action = shell.add_action("whatif/manage", text, partial(command, shell), **details)
        action.setObjectName(f"whatif-{command.__name__}")
        return action

    tip = "Try changes without touching the base."
    add("&New what-if", new, shortcut="Ctrl+Shift+N", icon_name="plus", tip=tip)
    add("Add a r&ule…", add_rule, icon_name="percent", tip="Such as demand in one region +10%.")
    of_the_active_one = (
        add("&Duplicate", duplicate, icon_name="content-duplicate"),
        add("&Rename", ask_for_name, icon_name="pencil-outline"),
        deleter := add("De&lete", delete, icon_name="trash-can-outline"),
        add("&Apply to the base", apply, icon_name="check-all", tip="Make these changes for good."),
    )

    def enable() -> None:
        for action in of_the_active_one:
            action.setEnabled(bool(shell.document.whatif))
        what = f"the what-if {listed([shell.document.whatif], quoted=True)}"
        deleter.setText(f"De&lete {menu_text(what)}" if shell.document.whatif else "De&lete")
        deleter.setToolTip(tooltip(f"Delete {what}, with all its changes"))

    shell.document.whatif_changed.connect(enable)


def new(shell: Shell) -> None:
    create(shell, unused_name("What-if", set(whatif_names(shell.document.base))))
    ask_for_name(shell)


def create(shell: Shell, name: str, changes: Sequence[Change] = ()) -> None:
    """And activate it. A number is added to a name that is taken."""
    name, taken = clean_name(name), set(whatif_names(shell.document.base))
    name = unused_name(name, taken) if name in taken else name
    edit = partial(whatifs.add_changes, name=name, changes=changes)
    shell.document.edit_base(f"New what-if “{name}”", edit, name)


def duplicate(shell: Shell) -> None:
    document = shell.document
    create(shell, f"{document.whatif} (copy)", changes_of(document.base, document.whatif))
    ask_for_name(shell)


def ask_for_name(shell: Shell) -> None:
    panel: Any = shell.show_panel("whatifs")
    panel.begin_renaming()


def rename(shell: Shell, name: str, new_name: str) -> None:
    edit = partial(whatifs.rename_whatif, name=name, new_name=new_name)
    shell.document.edit_base(f"Rename the what-if “{name}”", edit, clean_name(new_name))


def annotate(shell: Shell, name: str, note: str) -> None:
    if name in whatif_names(shell.document.base):
        edit = partial(whatifs.with_note, name=name, note=note)
        shell.document.edit_base(f"Edit the note of “{name}”", edit)


def delete(shell: Shell) -> None:
    name = shell.document.whatif
    shell.document.edit_base(
        f"Delete the what-if “{name}”", partial(whatifs.remove_whatif, name=name)
    )
    shell.notify(f"Deleted “{name}”. Undo brings it back.")


def apply(shell: Shell) -> None:
    name = shell.document.whatif
    if shell.document.edit_base(
        f"Apply “{name}” to the base", partial(whatifs.apply_to_base, name=name)
    ):
        shell.notify(f"“{name}” is now part of the base, and so of every other what-if.")


def revert(shell: Shell, positions: Collection[int]) -> None:
    name = shell.document.whatif
    edit = partial(whatifs.revert_changes, name=name, positions=positions)
    shell.document.edit_base(f"Revert {counted(len(positions), 'change')} in “{name}”", edit)


def add_rule(shell: Shell) -> None:
    from mpcplanner.ui.whatif.rule_dialog import RuleDialog

    dialog = RuleDialog(shell)
    dialog.chosen.connect(partial(_keep_rule, shell))
    dialog.open()


def _keep_rule(shell: Shell, changes: Sequence[Change]) -> None:
    """In the active what-if, or in a new one that is named after it."""
    if name := shell.document.whatif:
        edit = partial(whatifs.add_changes, name=name, changes=changes)
        shell.document.edit_base(f"Add a rule to “{name}”", edit)
    else:
        create(shell, described(changes[0]), changes)
    shell.show_panel("whatifs")
