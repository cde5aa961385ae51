"""Flat buttons for strips and cards."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QToolButton

from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.theme import icon


class SingleClickButton(QToolButton):
    """A double-click counts once: the second click would act on the next row or remedy."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.accept()


def flat_button(
    text: str = "",
    run: Callable[[], object] | None = None,
    icon_name: str = "",
    tip: str = "",
    colour: str = "text",
    kind: type[QToolButton] = QToolButton,
) -> QToolButton:
    """One with an icon and no text needs a `tip`, which also names it for screen readers."""
    button = kind()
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
    button = flat_button("", run, "close", tip, "muted", SingleClickButton)
    button.setFixedSize(22, 22)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # a click finishes a half-typed box first
    return button


def action_button(action: QAction, with_text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
