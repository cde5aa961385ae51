"""The start page: new, open, recent files and the examples."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import (
    QAbstractButton,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.assets import resource
from mpcplanner.ui.filing.recent import recent_files
from mpcplanner.ui.importing import import_file
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, menu_text, tooltip
from mpcplanner.ui.theme import icon, theme

_RECENT_SHOWN = 4
_PAGE_WIDTH = 1220  # the most
_PICTURE_HEIGHT, _SMALL_PICTURE = 176, QSize(150, 90)


@dataclass(frozen=True)
class Example:
    folder: str
    title: str
    words: str
    is_small: bool = False  # a network for learning, whose card is a strip below the others

    def preview(self, dark: bool) -> Path:
        return resource("previews", f"{self.folder}-{'dark' if dark else 'light'}.png")

    def open_in(self, shell: Shell) -> None:
        shell.example_wanted.emit(resource("examples", self.folder), self.title)


EXAMPLES = (
    Example(
        "fuel",
        "Fuel in south-east Brazil",
        "Gasoline with ethanol and diesel with biodiesel, for some hundreds of real towns. "
        "Figures are illustrative.",
    ),
    Example(
        "fertiliser",
        "Fertiliser in central Brazil",
        "A dozen grades, whose recipes the plan chooses, with profit and CO2. "
        "Figures are illustrative.",
    ),
    Example(
        "fuel-year",
        "A year of fuel",
        "Month by month: ethanol is stocked during the harvest, and two refineries stop. "
        "Figures are illustrative.",
    ),
    Example(
        "fertiliser-year",
        "A year of fertiliser",
        "Month by month: blenders stock up before planting, when imports are dear. "
        "Figures are illustrative.",
    ),
    Example(
        "thesis-fertiliser",
        "Fertiliser blending",
        "Two ingredients, two blending bases and three consumers. Small enough to check by hand.",
        is_small=True,
    ),
    Example(
        "thesis-two-products",
        "Two products, shared bases",
        "Two products compete for room in the same bases. See what that room is worth.",
        is_small=True,
    ),
)


class ExampleCard(QAbstractButton):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.example = example
        self._previews: dict[bool, QPixmap] = {}
        self.setText(example.title)
        self.setAccessibleDescription(example.words)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        words = 5 * self.fontMetrics().height() + 12
        self.setFixedHeight(
            _SMALL_PICTURE.height() if example.is_small else _PICTURE_HEIGHT + words
        )
        self.setMinimumWidth(200)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, line = theme().look, self.fontMetrics().height()
        if look.dark not in self._previews:
            self._previews[look.dark] = QPixmap(self.example.preview(look.dark))
        if self.example.is_small:
            picture = QRect(QPoint(), _SMALL_PICTURE)
            words = self.rect().adjusted(picture.width() + 14, 12, -14, -4)
        else:
            picture = QRect(0, 0, self.width(), _PICTURE_HEIGHT)
            words = self.rect().adjusted(14, picture.height() + 12, -14, -6)
        preview = self._previews[look.dark]
        part = QRect(
            QPoint(), picture.size().scaled(preview.size(), Qt.AspectRatioMode.KeepAspectRatio)
        )
        part.moveCenter(preview.rect().center())
        outline = QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 9, 9)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillPath(outline, QColor(look.surface))
            painter.setClipPath(outline)
            painter.drawPixmap(picture, preview, part)
            painter.setClipping(False)
            lit = self.underMouse() or self.hasFocus()
            painter.strokePath(outline, QPen(QColor(look.accent if lit else look.border), 1 + lit))
            painter.setPen(QColor(look.muted))
            below = words.adjusted(0, line + 4, 0, 0)
            painter.drawText(below, Qt.TextFlag.TextWordWrap, self.example.words)
            font = self.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(look.text))
            painter.drawText(words, Qt.TextFlag.TextSingleLine, self.text())


class StartPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        body = QWidget()
        body.setMaximumWidth(_PAGE_WIDTH)
        column = QVBoxLayout(body)
        column.setSpacing(10)
        column.addStretch(2)
        column.addLayout(self._masthead())
        column.addSpacing(18)
        column.addWidget(label("Or try an example", "heading"))
        column.addLayout(self._examples(small=False))
        column.addSpacing(4)
        column.addLayout(self._examples(small=True))
        if recent := recent_files()[:_RECENT_SHOWN]:
            column.addSpacing(8)
            column.addWidget(label("Recent", "heading"))
            column.addLayout(self._recent(recent))
        column.addStretch(3)
        page = QHBoxLayout(self)
        page.addStretch()
        page.addWidget(body, 1)
        page.addStretch()

    def _masthead(self) -> QHBoxLayout:
        logo = QLabel()
        logo.setPixmap(application_icon().pixmap(QSize(64, 64), self.devicePixelRatio()))
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(label("MPC Planner", "masthead"))
        words.addWidget(label("What to make where, where to blend it, how to ship it.", "muted"))
        self.new_button = QPushButton(icon("plus", "on_accent"), "New network")
        self.new_button.setProperty("role", "primary")
        self.new_button.clicked.connect(self._shell.new_wanted)
        self.open_button = QPushButton(icon("folder-open-outline"), "Open…")
        self.open_button.setToolTip("An .mpc file, a workbook or CSV files. Or drop one here.")
        self.open_button.clicked.connect(lambda: self._shell.open_wanted.emit(None))
        import_button = QPushButton(icon("tray-arrow-down"), "Import tables…")
        import_button.setToolTip("Begin from a spreadsheet in your own layout.")
        import_button.clicked.connect(lambda: import_file(self._shell))
        row = QHBoxLayout()
        row.addWidget(logo)
        row.addSpacing(6)
        row.addLayout(words)
        row.addStretch()
        for button in (self.new_button, self.open_button, import_button):
            button.setMinimumSize(140, 36)
            row.addWidget(button)
        return row

    def _examples(self, small: bool) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setSpacing(16)
        for example in (example for example in EXAMPLES if example.is_small == small):
            card = ExampleCard(example)
            card.clicked.connect(lambda _, example=example: example.open_in(self._shell))
            row.addWidget(card)
        return row

    def _recent(self, paths: list[Path]) -> QHBoxLayout:
        row = QHBoxLayout()
        for path in paths:
            button = QToolButton()
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 190)
            button.setText(menu_text(name))
            button.setIcon(icon("folder-outline" if path.is_dir() else "file-outline"))
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setToolTip(tooltip(str(path)))
            button.clicked.connect(lambda _, path=path: self._shell.open_wanted.emit(path))
            row.addWidget(button)
        row.addStretch()
        return row


def application_icon() -> QIcon:
    return QIcon(str(resource("icon.svg")))


def install(shell: Shell) -> None:
    shell.setWindowIcon(application_icon())
    shell.set_start_page(StartPage(shell))
    examples = QMenu("Open e&xample", shell)
    for example in EXAMPLES:
        action = examples.addAction(example.title)
        action.triggered.connect(lambda _, example=example: example.open_in(shell))
    shell.place_action("file/open", examples.menuAction(), always=True)
