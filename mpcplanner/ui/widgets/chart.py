"""A matplotlib chart that is drawn in the background, follows the look and can be saved."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QAction,
    QColor,
    QGuiApplication,
    QImage,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from mpcplanner.drawing.chart_style import DRAWING, Draw, new_figure
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.files.pictures import PICTURE_KINDS, save_figure
from mpcplanner.progress import Monitor
from mpcplanner.ui.filing.saver import Saver, Write
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.theme import icon, theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 100
_REST_MS = 40  # a burst of resizes or plots is drawn once


class Chart(QWidget):
    """`name` is offered as the file name. Nothing is drawn while it is hidden."""

    drawn = Signal()

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.figure: Figure | None = None  # as on show
        self._draw: Draw | None = None
        self._image = QImage()
        self._owed = self._is_faded = False
        self._lane = Lane(self, "chart")
        self.saver = Saver(self, "Save chart as", name, PICTURE_KINDS, self._writer)
        self._soon = QTimer(self, singleShot=True, interval=_REST_MS)
        self._soon.timeout.connect(self._render)
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 120)

        save = QAction(icon("tray-arrow-down", "muted"), "Save chart as…", self)
        save.triggered.connect(self.saver.ask_where)
        copy = QAction(icon("content-copy"), "Copy chart", self)
        copy.triggered.connect(lambda: QGuiApplication.clipboard().setImage(self._image))
        self.addActions([save, copy])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._button = QToolButton(self)
        self._button.setDefaultAction(save)
        self._button.adjustSize()
        self._button.hide()
        theme().changed.connect(self._redraw)

    def plot(self, draw: Draw | None) -> None:
        """`draw(figure, look)` runs in another thread, so it must touch nothing of Qt."""
        self._draw = draw
        self._lane.cancel()
        self._button.setVisible(draw is not None)
        for action in self.actions():
            action.setEnabled(draw is not None)
        if draw is None:
            self._show((None, QImage()))
        self._redraw()

    def set_faded(self, faded: bool) -> None:
        """For figures that no longer match the inputs."""
        self._is_faded = faded
        self.update()

    def _writer(self) -> Write:
        """In the light look, for paper."""
        draw = self._draw
        assert draw
        width, height = max(self.width() / _DPI, 6.5), max(self.height() / _DPI, 3.6)

        def write(path: Path, _: Monitor) -> None:
            with DRAWING:
                figure = new_figure(LIGHT, width, height)
                draw(figure, LIGHT)
                save_figure(figure, path)

        return write

    def sizeHint(self) -> QSize:
        return QSize(420, 240)

    def showEvent(self, event: QShowEvent) -> None:
        if self._owed:
            self._soon.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._button.move(self.width() - self._button.width() - 1, 1)
        self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().look.surface))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setOpacity(0.4 if self._is_faded else 1.0)
            painter.drawImage(QRectF(self.rect()), self._image)

    def _redraw(self) -> None:
        self._owed = True
        self._soon.start()

    def _render(self) -> None:
        if (draw := self._draw) is None or not self.isVisible():
            return
        self._owed = False
        look, dpi = theme().look, _DPI * self.devicePixelRatioF()
        width, height = self.width() / _DPI, self.height() / _DPI

        def render(monitor: Monitor) -> "tuple[Figure, QImage]":
            with DRAWING:
                monitor.report("Drawing")
                figure = new_figure(look, width, height, dpi)
                draw(figure, look)
                monitor.report("Drawing")
                return figure, _image_of(figure)

        self._lane.submit(render, self._show)

    def _show(self, rendered: "tuple[Figure | None, QImage]") -> None:
        self.figure, self._image = rendered
        self.update()
        self.drawn.emit()


def _image_of(figure: "Figure") -> QImage:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    return QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
