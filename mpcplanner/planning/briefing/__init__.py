"""A plan told to a manager, as sections of words and small tables. The workbook and the report
each lay out the same sections, and a section that the scenario has no use for is None.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from mpcplanner.planning.presenting import Presented


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    lines: Sequence[str] = ()
    table: Presented | None = None  # its first column names the rows
    charted: Sequence[str] = ()  # the columns that a chart beside it would show
    has_total: bool = False  # in its last row
    ends_with_change: bool = False  # its last row is shown with signs

    def shortened(self, rows: int) -> tuple[Presented | None, int]:
        """The table's first rows and its total, and how many rows that leaves out."""
        if self.table is None or (left_out := len(self.table.frame) - self.has_total - rows) <= 1:
            return self.table, 0
        kept = [*range(rows), *[-1] * self.has_total]
        return Presented(self.table.frame.iloc[kept], self.table.headings), left_out
