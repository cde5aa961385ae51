"""The editors of products and recipes, limits, modes, taxes and settings."""

from functools import cache, partial
from typing import TYPE_CHECKING

from mpcplanner.ui.shell import Shell

if TYPE_CHECKING:
    from mpcplanner.ui.editors.window import EditorWindow

_EDITORS = (
    ("products", "&Products and recipes…", "flask-outline", "Ctrl+Shift+P"),
    ("qualities", "&Qualities…", "table-large", None),
    ("limits", "&Limits…", "arrow-collapse-up", None),
    ("modes", "&Modes and rate cards…", "truck-outline", None),
    ("taxes", "&Taxes…", "bank-outline", None),
    ("settings", "&Settings…", "cog-outline", None),
)


def install(shell: Shell) -> None:
    @cache
    def window() -> "EditorWindow":
        from mpcplanner.ui.editors.window import EditorWindow

        return EditorWindow(shell)

    for table, text, icon_name, shortcut in _EDITORS:
        action = shell.add_action(
            "features/settings" if table == "settings" else "network/editors",
            text,
            partial(lambda t: window().bring_up(t), table),
            icon_name=icon_name,
            shortcut=shortcut,
            feature="specifications" if table == "qualities" else "",
        )
        action.setObjectName(f"edit {table}")
        if table == "products":
            action.setIconText("Products")
            shell.add_to_toolbar("editors", action, with_text=True)

    limit = shell.add_action(
        "network/editors",
        "Limit the selection to&gether…",
        lambda: window().limit_selection(),
        tip="Bound what the selected sites or routes do in all.",
    )
    limit.setEnabled(False)
    shell.selection_actions.append(limit)
    document = shell.document
    document.selection_changed.connect(lambda: limit.setEnabled(bool(document.selection)))
