"""Explanations as rich text whose links act. Users' names are escaped on the way in."""

import re
from collections.abc import Callable, Sequence
from html import escape

import numpy as np
from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor, QMouseEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from mpcplanner.ui.theme import theme

Act = Callable[[], object]
_AFTER_CURRENCY = re.compile(
    r"(?:(?<=\$)|(?<=\b[A-Z]{3})) (?=\d)"
)  # no line may end with R$ or USD


class Prose:
    """Written line by line. Colours are named as in the theme's look."""

    def __init__(self, faded: bool = False) -> None:
        self._faded = faded
        self.parts: list[str] = []
        self.acts: list[Act] = []

    def title(self, text: str, colour: str = "text") -> None:
        self._line(
            self._span(text, colour), 14 if self.parts else 0, "font-size:large; font-weight:600"
        )

    def heading(self, text: str, note: str = "", act: Act | None = None) -> None:
        """With a short figure at its right."""
        self._row(f"<b>{self._span(text, act=act)}</b>", f"<b>{self._span(note)}</b>", 10)

    def entry(self, name: str, value: str, act: Act | None = None) -> None:
        self._row(self._span(name, act=act), self._span(value), 1)

    def sentence(self, text: str, colour: str = "text", gap: int = 2) -> None:
        self._line(self._span(text, colour), gap)

    def links(self, *links: tuple[str, Act], gap: int = 6) -> None:
        self._line(" &nbsp;·&nbsp; ".join(self._span(text, act=act) for text, act in links), gap)

    def strip(self, shades: Sequence[float]) -> None:
        """Equal cells side by side, each from 0 for plain to 1 for the full warning colour."""
        look = theme().look
        plain, full = (
            np.array(QColor(colour).getRgb())
            for colour in (look.border, look.muted if self._faded else look.warning)
        )
        colours = (
            QColor(*(plain + shade * (full - plain)).round().astype(int).tolist()).name()
            for shade in shades
        )
        start = f'<td width="{100 / len(shades):.3f}%" style="font-size:4px"'
        cells = "".join(f'{start} bgcolor="{colour}">&nbsp;</td>' for colour in colours)
        gap = int(len(shades) <= 60)
        table = f'<table width="100%" cellspacing="{gap}" style="margin-top:3px">'
        self.parts.append(f"{table}<tr>{cells}</tr></table>")

    def _span(self, text: str, colour: str = "text", act: Act | None = None) -> str:
        text = _AFTER_CURRENCY.sub("\N{NO-BREAK SPACE}", text)
        if act is None or self._faded:
            shade = getattr(theme().look, "muted" if self._faded else colour)
            return f'<span style="color:{shade}">{escape(text)}</span>'
        self.acts.append(act)
        style = f"color:{theme().look.accent}; text-decoration:none"
        return f'<a href="act:{len(self.acts) - 1}" style="{style}">{escape(text)}</a>'

    def _line(self, html: str, gap: int, style: str = "") -> None:
        self.parts.append(f'<p style="margin:{gap}px 0 0 0; {style}">{html}</p>')

    def _row(self, left: str, right: str, gap: int) -> None:
        self.parts.append(
            f'<table width="100%" cellspacing="0" style="margin-top:{gap}px"><tr><td>{left}</td>'
            f'<td align="right" style="white-space:nowrap">&nbsp;{right}</td></tr></table>'
        )


class ProseView(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.document().setDocumentMargin(10)
        self._prose, self._is_second_click = Prose(), False
        self.anchorClicked.connect(self._act)

    def show_prose(self, prose: Prose, from_top: bool = False) -> None:
        is_new, self._prose = prose.parts != self._prose.parts, prose
        if is_new:
            scrolled = 0 if from_top else self.verticalScrollBar().value()
            self.setHtml("".join(prose.parts))
            self.verticalScrollBar().setValue(scrolled)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """On a link, the first click has acted, and another link may have taken its place."""
        self._is_second_click = True
        super().mouseDoubleClickEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._is_second_click = False

    def _act(self, link: QUrl) -> None:
        if not self._is_second_click:
            self._prose.acts[int(link.path())]()
