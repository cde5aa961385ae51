"""The Summary page: key figures above charts."""

import math
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.drawing.charts import CHARTS, charts_for
from mpcplanner.planning.explain.headlines import Headline, headlines
from mpcplanner.planning.plan import Plan
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.layouts import stack

_CHART_WIDTH, _TILE_WIDTH = 390, 160  # the least
_TITLE_HEIGHT, _BAR_HEIGHT, _FEWEST_BARS, _MOST_BARS = 40, 21, 3, 12


class Summary(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._analyst = shell.document, analyst
        self._plotted: Plan | None = None
        self._arranged: tuple[dict[str, int], int] = ({}, 0)
        self.tiles: list[_Tile] = []
        self.charts = {name: Chart(chart.title) for name, chart in CHARTS.items()}
        self._cards = {name: _card(chart) for name, chart in self.charts.items()}
        self.empty = label(role="muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)

        self._tile_grid, self._grid, body = QGridLayout(), QGridLayout(), QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(10, 8, 10, 8)
        column.addLayout(self._tile_grid)
        column.addLayout(self._grid)
        column.addStretch()
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setWidget(body)
        stack(self, self._scroll, self.empty)
        self.notice = Notice(analyst, self)
        analyst.changed.connect(self._refresh)
        analyst.rested.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(self._arranged[0])
        self._arrange_tiles()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan = self._document.seen_plan
        self.empty.setText(why_empty(plan))
        self.empty.setVisible(bool(self.empty.text()))
        self._scroll.setVisible(not self.empty.text())
        if plan is None or not plan.is_optimal:
            self._plotted = None
            return
        figures = headlines(plan)
        self.tiles += [_Tile(self._scroll.widget()) for _ in figures[len(self.tiles) :]]
        for position, tile in enumerate(self.tiles):
            tile.show_figure(figures[position] if position < len(figures) else None)
            tile.setEnabled(not self._analyst.is_outdated)
        self._arrange_tiles()
        # Charts are slow beside a live solve, so they wait, faded, for the plan to come to rest.
        if plan is not self._plotted and (self._analyst.is_at_rest or self._plotted is None):
            self._plot(plan)
        is_current = self._plotted is self._analyst.seen_plan
        for chart in self.charts.values():
            chart.set_faded(not is_current)

    def _arrange_tiles(self) -> None:
        """In one row, or else in rows of about equal length."""
        shown = [tile for tile in self.tiles if not tile.isHidden()]
        rows = math.ceil(len(shown) / max(1, self.width() // _TILE_WIDTH))
        across = math.ceil(len(shown) / max(rows, 1))
        for position, tile in enumerate(self.tiles):
            self._tile_grid.removeWidget(tile)
            self._tile_grid.setColumnStretch(position, int(position < across))
        for position, tile in enumerate(shown):
            self._tile_grid.addWidget(tile, *divmod(position, across))

    def _plot(self, plan: Plan) -> None:
        only_prices = self._plotted is not None and self._plotted.identity is plan.identity
        self._plotted, charts = plan, charts_for(plan)
        self._arrange({name: min(chart.rows(plan), _MOST_BARS) for name, chart in charts.items()})
        for name, chart in charts.items():
            if name == "bottlenecks" or not only_prices:
                self.charts[name].plot(partial(chart.draw, plan))

    def _arrange(self, bars: dict[str, int]) -> None:
        """Charts that stand side by side are as tall as the one with most bars needs."""
        columns = min(3, max(1, self.width() // _CHART_WIDTH))
        if (bars, columns) == self._arranged:
            return
        self._arranged = bars, columns
        for card in self._cards.values():
            self._grid.removeWidget(card)
        counts = list(bars.values())
        for position, name in enumerate(bars):
            row, column = divmod(position, columns)
            most = max(_FEWEST_BARS, *counts[row * columns : (row + 1) * columns])
            self.charts[name].setFixedHeight(_TITLE_HEIGHT + _BAR_HEIGHT * most)
            self._grid.addWidget(self._cards[name], row, column)
        for name, card in self._cards.items():
            card.setVisible(name in bars)


class _Tile(QFrame):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setProperty("role", "card")
        self.name, self.value, self.note = (
            label(role="muted"),
            label(role="title"),
            label(role="muted"),
        )
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note.setWordWrap(True)
        stack(self, self.name, self.value, self.note, spacing=0).setContentsMargins(10, 5, 10, 5)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        for fixed in (self.name, self.value):
            fixed.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_figure(self, figure: Headline | None) -> None:
        self.setVisible(figure is not None)
        if figure is not None:
            self.name.setText(figure.label)
            self.value.setText(figure.value)
            self.note.setText(figure.note)


def _card(chart: Chart) -> QFrame:
    card = QFrame()
    card.setProperty("role", "card")
    stack(card, chart, margin=4)
    return card
