"""A row of tabs whose contents are built when first shown."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import flat_button


class Panel(QWidget):
    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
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
    def __init__(self, titles: dict[str, str]) -> None:
        super().__init__()
        self._titles = titles
        self._panels: dict[str, Panel] = {}
        self.tabBar().setDrawBase(False)

    def add(self, key: str, build: Callable[[], QWidget]) -> None:
        self._panels[key] = Panel(build)
        position = [each for each in self._titles if each in self._panels].index(key)
        self.insertTab(position, self._panels[key], self._titles[key])
        self.setCurrentIndex(0)

    def offer(self, key: str, offered: bool) -> None:
        self.setTabVisible(self.indexOf(self._panels[key]), offered)

    def content(self, key: str) -> QWidget:
        return self._panels[key].content()

    def bring_up(self, key: str) -> QWidget:
        self.setCurrentWidget(self._panels[key])
        return self.content(key)

    def set_badge(self, key: str, badge: str) -> None:
        title = self._titles[key]
        self.setTabText(self.indexOf(self._panels[key]), f"{title} ({badge})" if badge else title)


class FoldingPanels(Panels):
    """The lower half of a splitter. It folds down to its tabs, whose badges stay in view."""

    fold_chosen = Signal(bool)  # by the user, or by a command that needs a panel

    def __init__(self, titles: dict[str, str]) -> None:
        super().__init__(titles)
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

    def bring_up(self, key: str) -> QWidget:
        if self.is_folded:
            self._choose(False)
        return super().bring_up(key)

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
