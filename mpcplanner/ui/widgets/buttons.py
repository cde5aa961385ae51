"""Flat buttons for strips and cards."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton

from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.theme import icon


def flat_button(
    text: str = "",
    run: Callable[[], object] | None = None,
    icon_name: str = "",
    tip: str = "",
    colour: str = "text",
) -> QToolButton:
    """One with an icon and no text needs a `tip`, which also names it for screen readers."""
    button = QToolButton()
    button.setText(menu_text(text))
    button.setIconSize(QSize(16, 16))
    button.setAccessibleName(text or tip)
    if icon_name:
        button.setIcon(icon(icon_name, colour))
        if text:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    elif text:
        button.setProperty("role", "outlined")  # bare words would pass for a label
    if tip:
        button.setToolTip(tooltip(tip))
    if run:
        button.clicked.connect(lambda: run())
    return button


def remove_button(tip: str, run: Callable[[], object]) -> QToolButton:
    button = flat_button("", run, "close", tip, "muted")
    button.setFixedSize(22, 22)
    # A click finishes a half-typed box first, and Tab goes on from figure to figure.
    button.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
    return button


def action_button(action: QAction, with_text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
