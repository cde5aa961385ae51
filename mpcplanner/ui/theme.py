"""Light and dark: the palette, the style sheet and icons that follow them."""

from functools import cache
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QPoint, QRect, QSettings, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QIcon,
    QIconEngine,
    QPainter,
    QPalette,
    QPixmap,
    QPixmapCache,
)
from PySide6.QtWidgets import QApplication

from mpcplanner.drawing.colours import DARK, LIGHT, Look

MODES = {"system": "Like the &system", "light": "&Light", "dark": "&Dark"}

_SHEET = """
QToolTip {{ background: {0.surface}; color: {0.text}; border: 1px solid {0.border}; padding: 5px; }}
QToolBar {{ border: none; spacing: 2px; padding: 3px 6px; background: {0.window}; }}
QToolBar#main {{ border-bottom: 1px solid {0.border}; }}
QToolBar::separator {{ background: {0.border}; width: 1px; height: 1px; margin: 5px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 5px; }}
QToolButton:hover {{ border-color: {0.border}; background: {0.surface}; }}
QToolButton:focus {{ border-color: {0.accent}; background: {0.surface}; }}
QToolButton[role="outlined"] {{ border-color: {0.border}; padding: 2px 5px; }}
QToolButton[role="outlined"]:!checked:!pressed {{ background: {0.surface}; }}
QToolButton[role="outlined"]:hover, QToolButton[role="outlined"]:focus {{
    border-color: {0.accent}; }}
QToolButton:checked, QToolButton:pressed {{ background: {0.selected}; }}
QToolButton::menu-indicator {{ image: none; }}
*[role="primary"] {{ background: {0.accent}; color: {0.on_accent}; font-weight: 600;
    border: 1px solid {0.accent}; border-radius: 5px; padding: 4px 14px; }}
*[role="primary"]:hover, *[role="primary"]:focus {{ background: {0.accent};
    border-color: {0.text}; }}
*[role="primary"]:disabled {{ background: {0.border}; border-color: {0.border}; color: {0.muted}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {0.border}; }}
QTabBar::tab {{ padding: 5px 11px; color: {0.muted}; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {0.text}; }}
QTabBar::tab:selected {{ color: {0.text}; border-bottom-color: {0.accent}; }}
QSplitter::handle {{ background: {0.border}; }}
QStatusBar {{ border-top: 1px solid {0.border}; }}
QStatusBar::item {{ border: none; }}
QHeaderView::section {{ background: {0.window}; color: {0.muted}; padding: 3px 6px; border: none;
    border-right: 1px solid {0.border}; border-bottom: 1px solid {0.border}; }}
QTableView {{ gridline-color: {0.border}; border: none; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QScrollArea {{ border: none; }}
QFrame[role="card"] {{ background: {0.surface}; border: 1px solid {0.border}; border-radius: 8px; }}
QLabel[role="masthead"] {{ font-size: 22pt; font-weight: 600; }}
QLabel[role="title"] {{ font-size: 13pt; font-weight: 600; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="muted"] {{ color: {0.muted}; }}
QLabel[role="changed"] {{ color: {0.accent}; font-weight: 600; }}
QLabel[role="good"] {{ color: {0.good}; }}
QLabel[role="warning"] {{ color: {0.warning}; }}
QLabel[role="error"] {{ color: {0.error}; }}
"""
# Fusion draws edges darker than the window, where a dark look loses them.
_DARK_EDGES = """
QLineEdit {{ background: {0.surface}; border: 1px solid {0.border}; border-radius: 3px;
    padding: 1px; }}
QLineEdit:focus {{ border-color: {0.accent}; }}
QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ border: none; padding: 0; }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked,
QRadioButton::indicator {{ width: 12px; height: 12px; border: 1px solid {0.muted};
    border-radius: 2px; background: {0.surface}; }}
QCheckBox::indicator:unchecked:disabled, QRadioButton::indicator:disabled {{
    border-color: {0.border}; }}
QCheckBox, QRadioButton {{ padding: 2px 0; }}
QRadioButton::indicator {{ border-radius: 7px; }}
QRadioButton::indicator:checked {{ width: 6px; height: 6px; border: 4px solid {0.accent}; }}
"""


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.look: Look = LIGHT
        saved = QSettings().value("theme")
        self.mode = str(saved) if str(saved) in MODES else "system"
        QApplication.setStyle("Fusion")
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        QSettings().setValue("theme", mode)
        self._apply()

    def _apply(self) -> None:
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.look = (
            DARK if self.mode == "dark" or (self.mode == "system" and system_dark) else LIGHT
        )
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(_palette(self.look))
        application.setStyleSheet((_SHEET + _DARK_EDGES * self.look.dark).format(self.look))
        self.changed.emit()


@cache
def theme() -> Theme:
    return Theme()


def _palette(look: Look) -> QPalette:
    palette, role = QPalette(QColor(look.surface), QColor(look.window)), QPalette.ColorRole
    lettering = role.WindowText, role.Text, role.ButtonText, role.ToolTipText
    for colour, roles in {
        look.text: lettering,
        look.surface: (role.Base, role.Button, role.ToolTipBase),
        look.stripe: (role.AlternateBase,),
        look.muted: (role.PlaceholderText,),
        look.accent: (role.Highlight, role.Link, role.Accent),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(look.on_accent))
    faint = QColor(look.muted)
    faint.setAlphaF(0.8)
    for each in lettering:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faint)
    return palette


def icon(name: str, colour: str = "text") -> QIcon:
    """A Material Design icon, such as "content-save", in one of the look's colours."""
    return QIcon(_ThemedIcon(name, colour))


@cache
def _glyph(name: str, colour: str) -> QIcon:
    faint = QColor(colour)
    faint.setAlphaF(0.35)
    return QIcon(_icon_font().icon(f"mdi6.{name}", color=colour, color_disabled=faint))


@cache
def _icon_font() -> Any:
    """Left to itself, qtawesome loads a dozen fonts, and on Windows installs them for good."""
    import qtawesome

    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6-*.{end}")) for end in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font.name, names.name, str(folder)))


class _ThemedIcon(QIconEngine):
    """Takes its colour when painted, so that nothing need be re-set when the look changes."""

    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self._name, self._colour = name, colour

    def clone(self) -> QIconEngine:
        return _ThemedIcon(self._name, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        glyph = _glyph(self._name, getattr(theme().look, self._colour))
        glyph.paint(painter, rect, Qt.AlignmentFlag.AlignCenter, mode, state)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        colour = getattr(theme().look, self._colour)
        key = f"{self._name} {colour} {size.width()} {size.height()} {mode.value} {state.value}"
        if not QPixmapCache.find(key, pixmap := QPixmap()):
            pixmap = QPixmap(size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                self.paint(painter, QRect(QPoint(), size), mode, state)
            QPixmapCache.insert(key, pixmap)
        return pixmap
