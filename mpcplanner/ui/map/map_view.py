"""The canvas with a mouse and a keyboard: it starts the gesture that the armed tool calls for."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.picture import Hit
from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.commands import Commands, How
from mpcplanner.ui.map.gestures import DrawRoute, Gesture, MoveSites, Pan, RubberBand
from mpcplanner.ui.map.tips import describe
from mpcplanner.ui.map.tools import ROUTE_TOOLS
from mpcplanner.ui.shell import Shell

_Key, _Cursor, _Button = Qt.Key, Qt.CursorShape, Qt.MouseButton
_SHIFT, _CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
_ARROWS: dict[int, tuple[int, int]] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_PAN_STEP, _NUDGE = 60, 10  # pixels
_NOTCH = 1.3  # of the wheel
_TIP_MS = 220
_NOT_MOVED = "Sites stay put while a plan is on show. Move them in the Network view (Ctrl+1)."


class MapView(Canvas):
    menu_wanted = Signal(object, object)  # the pixel, and the Hit there or None

    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Map")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.commands = Commands(shell, self)
        self.tool = "select"
        self.shows_plan = False  # and then no drag or double-click edits
        self._notify = shell.notify
        self.gesture: Gesture | None = None
        self._document = shell.document
        self._pointer = np.zeros(2)
        self._nudging: object = None
        self._tip = QTimer(self, singleShot=True, interval=_TIP_MS)
        self._tip.timeout.connect(self._show_tip)
        self._pointed_at: Hit | None = None
        self.camera_moved.connect(self.commands.prompt.finish)
        self.camera_moved.connect(self._stop_pointing)

    def arm(self, tool: str) -> None:
        self.cancel_gesture()
        self.tool = tool
        self._point_at(None)

    def cancel_gesture(self) -> bool:
        """Whether there was one."""
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.cancel()
        return gesture is not None

    def interrupt(self) -> None:
        """The scenario has changed, so the rows that a gesture or a prompt holds may have too."""
        if not isinstance(self.gesture, Pan):
            self.cancel_gesture()
        self.commands.prompt.withdraw()
        self._point_at(None)

    def start_route(self, site: int) -> None:
        """As if the site had been clicked with a route tool."""
        if self.commands.may_leave(site):
            self._stop_pointing()
            self.gesture = DrawRoute(self, self.commands, site, self.tool == "two-way")
            self.gesture.release(self.pixel_of(site))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.commands.prompt.finish()
        self._stop_pointing()
        pixel = _pixel(event.position())
        if event.button() == _Button.MiddleButton and not self.gesture:
            self.gesture = Pan(self, pixel, lambda: None)
        elif event.button() == _Button.LeftButton and not self.gesture:
            self.gesture = self._begin(pixel, bool(event.modifiers() & (_SHIFT | _CONTROL)))

    def _begin(self, pixel: Floats, adding: bool) -> Gesture:
        hit, commands = self.picture.hit(pixel), self.commands
        site = hit.row if hit and hit.table == "sites" else None

        def choose() -> None:
            self._choose(hit, "toggle" if adding else "only")

        if adding or self.tool == "box":
            return RubberBand(self, pixel, choose, commands, adding)
        if self.tool in ROUTE_TOOLS and site is not None:
            if commands.may_leave(site):
                return DrawRoute(self, commands, site, self.tool == "two-way")
        elif site is not None and self._is_movable(hit):
            return MoveSites(self, pixel, choose, commands, site)
        elif (
            self.tool in KINDS
            and (hit is None or site is None or hit.is_small)
            and not self.picture.is_on_legend(pixel)
        ):
            return Pan(self, pixel, lambda: commands.place(self.tool, pixel))
        elif site is not None and site in self.state.sites:
            return Pan(self, pixel, choose, lambda: self._notify(_NOT_MOVED))
        return Pan(self, pixel, choose)

    def _is_movable(self, hit: Hit | None) -> bool:
        """A drag is meant for the map unless it takes a selected site, or one in a diagram."""
        if hit is None or hit.table != "sites" or self.shows_plan:
            return False
        return hit.row in self.state.sites or not (hit.is_small or self.plot.network.on_earth)

    def _choose(self, hit: Hit | None, how: How = "only") -> None:
        sites, routes = ([hit.row] if hit and hit.table == t else [] for t in ("sites", "routes"))
        self.commands.select(sites, routes, how)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = _pixel(event.position())
        if self.gesture:
            self.gesture.move(self._pointer)
        elif not self.is_moving:
            self._point_at(self.picture.hit(self._pointer))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.gesture and event.button() in (_Button.LeftButton, _Button.MiddleButton):
            gesture, self.gesture = self.gesture, None  # its own edit is no reason to cancel it
            if gesture.release(_pixel(event.position())):
                self._point_at(None)
            else:
                self.gesture = gesture

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pixel = _pixel(event.position())
        if self.tool != "select" or event.button() != _Button.LeftButton or event.modifiers():
            if self.commands.prompt.isHidden():
                self.mousePressEvent(event)
            else:
                self.commands.prompt.field.setFocus()
        elif not self.shows_plan and (hit := self.picture.hit(pixel)):
            self._choose(hit)
            self._edit_selection()
        else:
            self.zoom(2, pixel)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(_NOTCH ** (event.angleDelta().y() / 120), _pixel(event.position()))

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.zoom(1 + event.value(), _pixel(event.position()))
            return True
        return super().event(event)

    def leaveEvent(self, event: QEvent) -> None:
        if not self.gesture:
            self._point_at(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.cancel_gesture():
            return
        self._stop_pointing()
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        pixel = _pixel(event.pos()) if by_mouse else self._caret()
        hit = self.picture.hit(pixel)
        if by_mouse and not (hit and hit.row in getattr(self.state, hit.table)):
            self._choose(hit)
        self.menu_wanted.emit(pixel, hit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ARROWS:
            way = np.array(_ARROWS[event.key()], dtype=float)
            if event.modifiers() & _CONTROL:
                self._step_to_site(way)
            elif event.modifiers() & _SHIFT:
                self._nudge(way, event.isAutoRepeat())
            else:
                self.pan(*(-way * _PAN_STEP))
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._enter()
        else:
            super().keyPressEvent(event)

    def _enter(self) -> None:
        if isinstance(self.gesture, DrawRoute):
            gesture, self.gesture = self.gesture, None
            gesture.release(self._caret())
        elif self.tool in KINDS:
            self.commands.place(self.tool, self.middle)
        elif self.tool in ROUTE_TOOLS and len(self.state.sites) == 1:
            self.start_route(int(self.state.sites[0]))
        else:
            self._edit_selection()

    def _edit_selection(self) -> None:
        if self._document.selection.sites:
            self.commands.questions.ask_name()
        else:
            self.commands.questions.ask_freight()

    def _caret(self) -> Floats:
        """Where the keyboard points: at a selected site, or at the middle."""
        return self.pixel_of(self.state.sites[0]) if len(self.state.sites) else self.middle

    def _step_to_site(self, way: Floats) -> None:
        away = self.picture.pixels - self._caret()
        ahead, aside = away @ way, abs(away @ way[::-1])
        effort = np.where(ahead > 0.01, ahead + 2 * aside, np.inf)
        if not len(self.state.sites):
            effort = np.hypot(ahead, aside)
        if np.isfinite(effort).any():
            site = int(effort.argmin())
            self.commands.select([site], [])
            if not self.camera.sees(self.pixel_of(site)[None], -50).all():
                self.pan(*(self.middle - self.pixel_of(site)))
            if self.gesture:
                self.gesture.move(self.pixel_of(site))

    def _nudge(self, way: Floats, is_held: bool) -> None:
        if self.shows_plan:
            self._notify(_NOT_MOVED)
        elif len(sites := self.state.sites):
            self._nudging = self._nudging if is_held else object()
            points = self.plot.network.points[sites] + way * _NUDGE / self.camera.scale
            self.commands.move(sites, self.commands.snapped(points), self._nudging)

    def _point_at(self, hit: Hit | None) -> None:
        if self.tool == "select" or (self.tool in KINDS and self._is_movable(hit)):
            over = _Cursor.OpenHandCursor if self._is_movable(hit) else _Cursor.PointingHandCursor
            self.setCursor(over if hit else _Cursor.ArrowCursor)
        else:
            self.setCursor(_Cursor.CrossCursor)
        if hit != self._pointed_at:
            self._stop_pointing()
            if hit:
                self._pointed_at = hit
                self.show_feedback(self.picture.highlight(hit))
                self._tip.start()

    def _show_tip(self) -> None:
        if (hit := self.picture.hit(self._pointer)) and self.commands.prompt.isHidden():
            at = self.mapToGlobal(QPoint(*self._pointer.astype(int).tolist()))
            text = describe(self.plot, self._document.in_force, hit, self.state.faded)
            QToolTip.showText(at, text, self, msecShowTime=60_000)

    def _stop_pointing(self) -> None:
        self._tip.stop()
        if self._pointed_at:
            self._pointed_at = None
            self.show_feedback()
            QToolTip.hideText()


def _pixel(position: QPoint | QPointF) -> Floats:
    return np.array([position.x(), position.y()], dtype=float)
