"""A row of tabs whose contents are built when first shown."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import flat_button


class Panel(QWidget):
    def __init__(self, title: str, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self.title = title
        self._build = build
        self._content: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def content(self) -> QWidget:
        if self._content is None:
            self._content = self._build()
            self._layout.addWidget(self._content)
            self._content.show()
        return self._content

    def showEvent(self, event: QShowEvent) -> None:
        self.content()


class Panels(QTabWidget):
    def __init__(self, order: tuple[str, ...]) -> None:
        super().__init__()
        self._order = order
        self._panels: dict[str, Panel] = {}
        self.tabBar().setDrawBase(False)

    def add(self, title: str, build: Callable[[], QWidget]) -> None:
        earlier = self._order[: self._order.index(title)]
        self._panels[title] = Panel(title, build)
        self.insertTab(sum(name in self._panels for name in earlier), self._panels[title], title)
        self.setCurrentIndex(0)

    def holds(self, title: str) -> bool:
        return title in self._panels

    def content(self, title: str) -> QWidget:
        return self._panels[title].content()

    def bring_up(self, title: str) -> QWidget:
        self.setCurrentWidget(self._panels[title])
        return self.content(title)

    def set_badge(self, title: str, badge: str) -> None:
        self.setTabText(self.indexOf(self._panels[title]), f"{title} ({badge})" if badge else title)


class FoldingPanels(Panels):
    """The lower half of a splitter. It folds down to its tabs, whose badges stay in view."""

    fold_chosen = Signal(bool)  # by the user, or by a command that needs a panel

    def __init__(self, order: tuple[str, ...]) -> None:
        super().__init__(order)
        self.is_folded = False
        self._tallest, self._open_height = self.maximumHeight(), 0
        self.fold_button = flat_button(
            "",
            lambda: self._choose(not self.is_folded),
            "chevron-down",
            "Fold or unfold the tables",
        )
        self.setCornerWidget(self.fold_button)
        self.tabBarClicked.connect(lambda _: self._choose(False))

    def bring_up(self, title: str) -> QWidget:
        if self.is_folded:
            self._choose(False)
        return super().bring_up(title)

    def set_folded(self, folded: bool) -> None:
        if folded == self.is_folded:
            return
        if folded:
            self._open_height = max(self.height(), self.minimumSizeHint().height())
        self.is_folded = folded
        self.fold_button.setIcon(icon("chevron-up" if folded else "chevron-down"))
        for panel in self._panels.values():
            panel.setEnabled(not folded)  # keys must not go to a table that is out of sight
        self.setMaximumHeight(self.minimumSizeHint().height() if folded else self._tallest)
        self.updateGeometry()
        if isinstance(splitter := self.parentWidget(), QSplitter):
            height = min(self._open_height, self.maximumHeight())
            splitter.setSizes([sum(splitter.sizes()) - height, height])

    def minimumSizeHint(self) -> QSize:
        least = super().minimumSizeHint()
        return QSize(least.width(), self.tabBar().sizeHint().height()) if self.is_folded else least

    def _choose(self, folded: bool) -> None:
        self.set_folded(folded)
        self.fold_chosen.emit(folded)
