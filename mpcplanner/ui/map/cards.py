"""The controls that float on the map."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.drawing.mapping.labels import shortened
from mpcplanner.ui.map.scene_source import SceneSource
from mpcplanner.ui.text import label, menu_text, set_role, tooltip
from mpcplanner.ui.widgets.buttons import action_button, flat_button


class Card(QFrame):
    """What happens on it does not reach the map beneath."""

    def __init__(
        self, canvas: QWidget, layout: type[QHBoxLayout | QVBoxLayout] = QHBoxLayout
    ) -> None:
        super().__init__(canvas)
        self.setProperty("role", "card")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.box: QBoxLayout = layout(self)
        self.box.setContentsMargins(3, 3, 3, 3)
        self.box.setSpacing(1)

    def add_buttons(self, actions: Iterable[QAction]) -> None:
        for action in actions:
            button = action_button(action, with_text=False)
            button.setIconSize(QSize(18, 18))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            if not action.icon().isNull():
                button.setFixedSize(28, 26)
            self.box.addWidget(button)
            button.setHidden(not action.isVisible())
            action.visibleChanged.connect(lambda a=action, b=button: b.setVisible(a.isVisible()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        event.accept()


class Banner(Card):
    """One line on what the map is doing, with a button where there is something to dismiss."""

    def __init__(self, canvas: QWidget, dismiss: Callable[[], None]) -> None:
        super().__init__(canvas)
        self.box.setContentsMargins(9, 2, 9, 2)
        self.box.setSpacing(6)
        self.words = label()
        self.words.setMinimumHeight(26)
        self.button = flat_button("Back", dismiss, "close")
        self.box.addWidget(self.words)
        self.box.addWidget(self.button)
        self.hide()

    def say(self, text: str, role: str, back_to: str) -> None:
        """`back_to` names the view under an overlay, and is blank where there is no overlay."""
        dismissable = bool(back_to)
        self.button.setText(f"Back to {back_to} (Esc)")
        self.words.setText(text)
        set_role(self.words, role)
        self.words.setVisible(bool(text))
        self.button.setVisible(dismissable)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not dismissable)
        self.box.setContentsMargins(9 if text else 2, 2, 2 if dismissable else 9, 2)
        self.setVisible(bool(text) or dismissable)


class Welcome(Card):
    """How to begin, on a map that has no sites."""

    def __init__(self, canvas: QWidget, tools: Iterable[QAction], switch: QAction) -> None:
        super().__init__(canvas, QVBoxLayout)
        self.box.setContentsMargins(18, 14, 18, 12)
        self.box.setSpacing(6)
        self.box.addWidget(label("Draw your network", "title"))
        self.box.addWidget(
            label(
                "Choose a kind of site, then click where it stands. Join sites by dragging\n"
                "with the route tool, and enter their figures in the Inspector.",
                "muted",
            )
        )
        row = QHBoxLayout()
        for action in (*tools, switch):
            button = action_button(action)
            button.setProperty("role", "outlined")
            row.addStretch(action is switch)
            row.addWidget(button)
        self.box.addLayout(row)


class ProductButton(QToolButton):
    """From all products, a click picks just that one. Further clicks add others or drop them."""

    def __init__(self, scenes: SceneSource) -> None:
        super().__init__(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Products shown")
        self.setToolTip(tooltip("Show one product, several or all."))
        self._scenes = scenes
        self._menu = _StayingMenu(self)
        self._menu.aboutToShow.connect(self._fill)
        self._menu.triggered.connect(self._toggle)
        self.setMenu(self._menu)

    def refresh(self) -> None:
        chosen = self._chosen()
        several = f"{len(chosen)} products" if chosen else "All products"
        self.setText(menu_text(shortened(min(chosen), 16) if len(chosen) == 1 else several) + " ▾")
        for action in self._menu.actions():
            action.setChecked(action.data() in chosen if action.data() else not chosen)

    def _chosen(self) -> frozenset[str]:
        plan = self._scenes.plan
        return self._scenes.products.intersection(
            plan.scenario["products"]["product"] if plan else ()
        )

    def _fill(self) -> None:
        self._menu.clear()
        self._menu.addAction("All products").setCheckable(True)
        self._menu.addSeparator()
        if plan := self._scenes.plan:
            for name in plan.scenario["products"]["product"]:
                action = self._menu.addAction(menu_text(name))
                action.setCheckable(True)
                action.setData(name)
        self.refresh()

    def _toggle(self, action: QAction) -> None:
        self._scenes.choose_products(
            self._chosen() ^ {action.data()} if action.data() else frozenset()
        )
        self.refresh()


class _StayingMenu(QMenu):
    """It stays open on a click, so that several products can be ticked."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.data():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)
