"""A DataFrame to read, sort, filter and copy, whose selection is shared with the map."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mpcplanner.planning.presenting import Presented
from mpcplanner.readable import quantity
from mpcplanner.scenario.table import as_text
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.filter_bar import FilterBar
from mpcplanner.ui.widgets.grid_model import CellLook, GridModel, Index
from mpcplanner.ui.widgets.grid_view import GridView
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.places import Places

Format = Callable[[float], str]


class FrameModel(GridModel):
    def __init__(self) -> None:
        super().__init__()
        self.formats: Mapping[str, Format] = {}
        self.headings: Mapping[str, str] = {}
        self.tips: Mapping[str, str] = {}
        self.is_faded = False

    def look(self, row: int, column: str) -> CellLook:
        value = self.columns[column][row]
        text = value if isinstance(value, str) else self.formats.get(column, quantity)(float(value))
        return CellLook(text, "muted" if self.is_faded else "text")

    def heading(self, column: str) -> str:
        return self.headings.get(column) or super().heading(column)

    def heading_tip(self, column: str) -> str:
        return self.tips.get(column, "")


class FrameView(QWidget):
    """Rows are given by their position in the frame, however the view is sorted."""

    row_chosen = Signal(int)  # by a click or the arrow keys
    row_activated = Signal(int)  # by a double click or Enter

    def __init__(self, shell: Shell, with_bar: bool = True) -> None:
        super().__init__()
        self.model = FrameModel()
        self.view = GridView(shell, self.model)
        self.view.verticalHeader().hide()
        self.bar = FilterBar(self.view)
        stack(self, self.bar, self.view, spacing=0)
        self.bar.setVisible(with_bar)
        self.view.selectionModel().currentRowChanged.connect(self._choose)
        self.view.activated.connect(lambda at: self.row_activated.emit(self.model.row_at(at.row())))

    def set_frame(
        self,
        frame: pd.DataFrame,
        *,
        formats: Mapping[str, Format] | None = None,
        headings: Mapping[str, str] | None = None,
        tips: Mapping[str, str] | None = None,
        places: Places | None = None,
    ) -> None:
        """The sorting, filters and scrolling stay while the columns do.

        Unless `places` says otherwise, a row is about its `site` or `route`, or its `place` as
        its `table` tells.
        """
        model = self.model
        model.formats, model.headings, model.tips = formats or {}, headings or {}, tips or {}
        columns = {str(name): _as_array(values) for name, values in frame.items()}
        model.show(columns, _places_in(columns) if places is None else places)

    def present(self, table: Presented, places: Places | None = None) -> None:
        about = table.headings.items()
        self.set_frame(
            table.frame,
            formats={column: heading.shown for column, heading in about},
            headings={column: heading.text for column, heading in about},
            tips={column: heading.help for column, heading in about},
            places=places,
        )

    def set_faded(self, faded: bool) -> None:
        """For figures that no longer match the inputs."""
        self.model.is_faded = faded
        self.model.repaint()

    def _choose(self, current: Index) -> None:
        if current.isValid() and self.view.hasFocus():
            self.row_chosen.emit(self.model.row_at(current.row()))


def _as_array(values: pd.Series) -> NDArray[Any]:
    if values.dtype.kind in "fiu":
        return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
    cells = np.asarray(values.array, dtype=object)
    if pd.api.types.infer_dtype(cells, skipna=False) == "string":
        return cells
    if pd.api.types.infer_dtype(cells) in ("floating", "integer", "mixed-integer-float"):
        return np.asarray(pd.to_numeric(cells), dtype=float)
    return np.array([as_text(cell) for cell in cells], dtype=object)


def _places_in(columns: Mapping[str, NDArray[Any]]) -> Places:
    if "place" in columns and "table" in columns:
        place, table = columns["place"], columns["table"]
        by_route = (table == "routes") | (table == "route_products")
        at_site = ~by_route & (table != "limits")
        return Places(np.where(at_site, place, ""), np.where(by_route, place, ""))
    ends = tuple(columns[end] for end in ("origin", "destination") if end in columns)
    return Places(columns.get("site"), columns.get("route"), ends)
