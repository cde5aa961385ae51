"""Which products the map shows: one, several or all."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QMenu, QToolButton

from mpcplanner.drawing.mapping.labels import shortened
from mpcplanner.ui.map.scene_source import SceneSource
from mpcplanner.ui.text import menu_text, tooltip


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
