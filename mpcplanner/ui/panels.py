"""A row of tabs whose contents are built when first shown."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget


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
