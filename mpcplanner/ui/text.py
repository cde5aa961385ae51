"""Showing users' text as text: Qt would otherwise take a name such as <b> for markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """A plain-text label. Roles: title, heading, muted, good, warning, error."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(*lines: str, title: str = "") -> str:
    heading = [f"<b>{html.escape(title)}</b>"] if title else []
    body = [html.escape(line).replace("\n", "<br>") for line in lines if line]
    wrapping = "pre-wrap" if any(len(line) > 70 for line in lines) else "pre"
    return f'<p style="white-space:{wrapping}">{"<br>".join(heading + body)}</p>'


def menu_text(text: str) -> str:
    """For menus, buttons and tabs, where a lone & would mark a shortcut."""
    return text.replace("&", "&&")


def message_box(
    parent: QWidget | None, headline: str, body: str = "", details: str = ""
) -> QMessageBox:
    """A warning, not yet shown, that is deleted once closed. Add buttons, then `open` it."""
    box = QMessageBox(QMessageBox.Icon.Warning, "MPC Planner", "", parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setText(f"<b>{html.escape(headline)}</b>")
    box.setInformativeText(
        f'<p style="white-space:pre-wrap">{html.escape(body)}</p>' if body else ""
    )
    box.setDetailedText(details)
    return box
