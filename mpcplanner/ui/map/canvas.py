"""The widget that shows a plot through a camera. It paints again only what has changed."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.mapping import legend
from mpcplanner.drawing.mapping.background import basemap, grid
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.palette import Palette, palette_of
from mpcplanner.drawing.mapping.picture import Picture, Plot, ViewState
from mpcplanner.drawing.mapping.shapes import Font, Glyph, Shape, Symbols, Text
from mpcplanner.drawing.scene import Scene
from mpcplanner.files.pictures import save_map
from mpcplanner.geography.projection import project
from mpcplanner.geography.towns import Town
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.map.painting import measure, paint
from mpcplanner.ui.theme import theme

_ON_EARTH = (100, 60, legend.WIDTH + 50, 46)  # margins that keep the sites clear of the controls
_IN_DIAGRAM = (150, 78, legend.WIDTH + 100, 66)
_SCALES = {True: (1.0, 60_000.0), False: (1e-4, 4.0)}  # on the Earth, and in a diagram
_QUICK_SECONDS = 0.018  # a picture that takes longer is slid along while the camera moves
_REST_MS = 90
_TOWN_SCALE = 150.0  # pixels to a degree


class Canvas(QWidget):
    camera_moved = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.plot = Plot(Scene(Scenario()))
        self.camera = Camera(self.width(), self.height())
        self.state = ViewState()
        self.keeps_fitting = True  # until the user takes the camera
        self._feedback: list[Shape] = []
        self._picture: Picture | None = None
        self._background: tuple[object, QPixmap] | None = None
        self._painted: tuple[Picture, QPixmap] | None = None
        self._seconds = 0.0
        self._moving = QTimer(self, singleShot=True, interval=_REST_MS)
        self._moving.timeout.connect(self.update)
        theme().changed.connect(self.redraw)

    @property
    def map_palette(self) -> Palette:
        return palette_of(theme().look)

    @property
    def middle(self) -> Floats:
        return np.array([self.camera.width, self.camera.height]) / 2

    @property
    def is_moving(self) -> bool:
        return self._moving.isActive()

    @property
    def picture(self) -> Picture:
        if self._picture is None or self._picture.camera != self.camera:
            self._picture = Picture(self.plot, self.camera, self.map_palette, measure, self.state)
        return self._picture

    def show_plot(self, plot: Plot) -> None:
        old, new = self.plot.network, plot.network
        self.plot = plot
        if new is not old:
            replaced = abs(len(new.points) - len(old.points)) > max(5, len(old.points) / 2)
            if self.keeps_fitting or new.on_earth != old.on_earth or (replaced and len(new.points)):
                self.fit()
            elif new.on_earth:
                self._follow_sites_round_the_world()
        self.redraw()

    def _follow_sites_round_the_world(self) -> None:
        """An edit may put the sites in view on another copy of the world."""
        cameras = [replace(self.camera, x=self.camera.x + turn) for turn in (0, 360, -360)]
        self.camera = max(
            cameras, key=lambda c: c.sees(c.to_pixels(self.plot.network.points)).sum()
        )

    def set_state(self, **changes: Any) -> None:
        if not all(np.array_equal(getattr(self.state, key), new) for key, new in changes.items()):
            self.state = replace(self.state, **changes)
            self.redraw()

    def show_feedback(self, shapes: Iterable[Shape] = ()) -> None:
        """Feedback on top of the picture, such as a rubber band."""
        self._feedback = list(shapes)
        self.update()

    def pixel_of(self, site: int) -> Floats:
        return self.plot.pixels(self.camera)[site]

    def fit(self, sites: Ints | None = None) -> None:
        """Bring these sites into view, or all."""
        network = self.plot.network
        camera = network.fitted(self.camera, _ON_EARTH if network.on_earth else _IN_DIAGRAM, sites)
        self.look_through(camera)
        self._moving.stop()
        self.keeps_fitting = sites is None

    def show_town(self, town: Town) -> None:
        """In the middle, with a marker that lasts until the next thing is pointed at."""
        ((x, y),) = project(np.array([town.latitude]), np.array([town.longitude])).tolist()
        x += 360 * round((self.camera.x - x) / 360)
        self.look_through(replace(self.camera, x=x, y=y, scale=max(self.camera.scale, _TOWN_SCALE)))
        (left, top), accent, land = self.middle, theme().look.accent, self.map_palette.land
        marker = Symbols(self.middle[None], Glyph("circle", 12, accent, land, 2))
        self.show_feedback(
            [marker, Text(left + 11, top - 26, town.label, accent, Font(12, True), land)]
        )

    def pan(self, right: float, down: float) -> None:
        self.look_through(self.camera.panned(right, down))

    def zoom(self, factor: float, about: Floats | None = None) -> None:
        camera, (least, most) = self.camera, _SCALES[self.plot.network.on_earth]
        scale = float(np.clip(camera.scale * factor, min(least, camera.scale), most))
        self.look_through(camera.zoomed(scale, self.middle if about is None else about))

    def look_through(self, camera: Camera) -> None:
        if self.plot.network.on_earth:
            x, y = np.clip([camera.x, camera.y], (-360, -160), (540, 130)).tolist()
            camera = replace(camera, x=x, y=y)
        self.camera, self.keeps_fitting = camera, False
        self._moving.start()
        self.show_feedback()
        self.camera_moved.emit()

    def writer(self) -> Write:
        scene, camera, look = self.plot.scene, self.camera, theme().look
        if self.state.faded:
            scene = replace(scene, title=f"{scene.title} (out of date)")
        return lambda path, _: save_map(scene, path, look, camera)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.camera = replace(self.camera, width=self.width(), height=self.height())
        if self.keeps_fitting:
            self.fit()
        self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        picture, pixmap = self._network()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._under())
            if picture.camera == self.camera:
                painter.drawPixmap(0, 0, pixmap)
            else:
                corners = self.camera.to_pixels(picture.camera.window.reshape(2, 2))
                target = QRectF(QPointF(*corners[0]), QPointF(*corners[1]))
                painter.drawPixmap(target, pixmap, QRectF(pixmap.rect()))
            paint(painter, [*self._feedback, *picture.furniture])

    def redraw(self) -> None:
        self._picture = self._painted = None
        self.update()

    def _under(self) -> QPixmap:
        on_earth = self.plot.network.on_earth
        key = self.camera, self.map_palette, on_earth, self.devicePixelRatioF()
        if self._background is None or self._background[0] != key:
            shapes = (basemap if on_earth else grid)(self.camera, self.map_palette)
            self._background = key, self._pixmap(shapes, Qt.GlobalColor.white)
        return self._background[1]

    def _network(self) -> tuple[Picture, QPixmap]:
        if self._painted and self._painted[1].devicePixelRatio() == self.devicePixelRatioF():
            slides = self.is_moving and self._seconds > _QUICK_SECONDS
            if slides or self._painted[0].camera == self.camera:
                return self._painted
        began = time.perf_counter()
        self._painted = self.picture, self._pixmap(self.picture.shapes, Qt.GlobalColor.transparent)
        self._seconds = time.perf_counter() - began
        return self._painted

    def _pixmap(self, shapes: Iterable[Shape], behind: Qt.GlobalColor) -> QPixmap:
        pixmap = QPixmap(self.size() * self.devicePixelRatioF())
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        pixmap.fill(behind)
        with QPainter(pixmap) as painter:
            paint(painter, shapes)
        return pixmap
