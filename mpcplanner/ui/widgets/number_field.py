"""A box for one number, in the user's format and with every digit kept."""

import math

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QToolTip

from mpcplanner.scenario.schema import LARGEST, Column
from mpcplanner.scenario.typed_cells import says_unlimited
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.widgets.number_text import exact_text, short_text, typed_number
from mpcplanner.ui.widgets.text_field import TextField


class NumberField(TextField):
    """`blank` says what an empty box means, and its value is then NaN; None forbids one."""

    committed = Signal(float)  # the user entered another number
    keeps_unlimited = (
        False  # "unlimited" gives infinity, for where a blank would mean another figure
    )

    def __init__(
        self,
        value: float = math.nan,
        blank: str | None = None,
        low: float = -LARGEST,
        high: float = LARGEST,
        suffix: str = "",
        column: Column | None = None,  # with it, 1200 t and "unlimited" are understood
    ) -> None:
        super().__init__(blank or "")
        self._may_be_blank, self._low, self._high = blank is not None, low, high
        self._suffix, self._value, self._column = suffix, value, column
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.entered.connect(self._read)
        self.set_value(value)

    def value(self) -> float:
        """The last good number, counting one that is still being typed."""
        self.finish()
        return self._value

    def set_value(self, value: float) -> None:
        """What the user is typing stays."""
        is_new, self._value = exact_text(value) != exact_text(self._value), value
        self.show_text(self._with_suffix(short_text(value)))
        if is_new and self.hasFocus() and not self.isModified():
            self.restore()  # it may differ only in the digits that editing shows

    def _with_suffix(self, text: str) -> str:
        return text and text + self._suffix

    def for_editing(self, text: str) -> str:
        """Ungrouped, or taking a digit off 185,000 would leave what reads as 185.00."""
        return text and self._with_suffix(exact_text(self._value))

    def _read(self, text: str) -> None:
        text = text.removesuffix(self._suffix.strip()).strip()
        value = typed_number(text, self._column)
        if math.isinf(value) and says_unlimited(text) and not self.keeps_unlimited:
            text, value = "", math.nan
        if complaint := self._complaint(text, value):
            self.restore()
            QToolTip.showText(self.mapToGlobal(QPoint(0, self.height() // 2)), tooltip(complaint))
            return
        self.set_value(value)
        self.committed.emit(value)

    def _complaint(self, text: str, value: float) -> str:
        if not text:
            return "" if self._may_be_blank else "This cannot be blank. Enter a number."
        if math.isnan(value):
            return f"“{text}” is not a number. Enter one such as {exact_text(1250.5)}."
        if value < self._low:
            return f"Enter {exact_text(self._low, grouped=True)} or more."
        if value > self._high:
            return f"Enter {exact_text(self._high, grouped=True)} or less."
        return ""
