"""A user's hands: keys go to whatever has the focus, and clicks to a point on a widget."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_KEYS = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}


def _listener():
    QApplication.processEvents()
    return QApplication.activePopupWidget() or QApplication.focusWidget()


def write(text):
    """A line break is Enter, and a tab is Tab."""
    for letter in text:
        QTest.keyClick(_listener(), _KEYS.get(letter, letter))
    QApplication.processEvents()


def press(*shortcuts):
    for shortcut in shortcuts:
        keys = QKeySequence(shortcut)[0]
        QTest.keyClick(_listener(), keys.key(), keys.keyboardModifiers())
    QApplication.processEvents()


def click(widget, point=None, held=PLAIN):
    _scroll_to(widget)
    QTest.mouseClick(widget, LEFT, held, point or widget.rect().center())
    QApplication.processEvents()


def fill(field, text):
    field.clearFocus()
    click(field, QPoint(8, field.height() // 2))
    write(text)


def slide(slider, *parts, between=lambda: None):
    """Drag the handle through these parts of the slider's length, and let go."""
    _scroll_to(slider)
    handle = slider.handle()
    point = handle.center()
    QTest.mousePress(slider, LEFT, PLAIN, point)
    for part in parts:
        across = (handle.width() - 1) // 2 + round(part * (slider.width() - handle.width()))
        point = QPoint(across, point.y())
        QTest.mouseMove(slider, point)
        between()
    QTest.mouseRelease(slider, LEFT, PLAIN, point)


def double_click(widget, point=None):
    """Through the window, as a real one goes: each click to what is under the pointer by then."""
    _scroll_to(widget)
    window = widget.window()
    at = widget.mapTo(window, point or widget.rect().center())
    QTest.mouseDClick(window.windowHandle(), LEFT, PLAIN, at, 10)
    QApplication.processEvents()


def answer(button):
    """Press a button of the question that is open, and return what it asked."""
    box = QApplication.activeModalWidget()
    asked, parent = box.text() + box.informativeText(), box.parentWidget()
    click(next(each for each in box.buttons() if each.text().replace("&", "") == button))
    activate(parent)
    return asked


def activate(widget):
    widget.activateWindow()
    assert QTest.qWaitForWindowActive(widget.window())


def _scroll_to(widget):
    QApplication.processEvents()
    assert widget.isVisible()
    area = widget.parentWidget()
    while area is not None and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if area is not None:
        area.ensureWidgetVisible(widget)
