"""The results workbook: a summary, the result tables, and the inputs that gave them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from mpcplanner.files.frames import frame_columns
from mpcplanner.files.workbooks.inputs import RESULTS_PREFIX, table_columns
from mpcplanner.files.workbooks.summary import Summary
from mpcplanner.files.workbooks.writer import GREY, NAVY, Book
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.results import RESULTS
from mpcplanner.progress import Monitor


def write_results_workbook(
    plan: Plan,
    frames: Mapping[str, pd.DataFrame],
    path: Path,
    monitor: Monitor,
    title: str,
    diagnosis: Sequence[str],
) -> None:
    book = Book(title)
    summary = Summary(book, plan, title)
    for name, frame in frames.items():
        notes = {column: RESULTS[name].column(column).help for column in frame}
        for sheet in book.add_table(name, frame_columns(_with_units(plan, frame), notes)):
            sheet.set_tab_color(NAVY)
    for table in plan.scenario:
        if len(table) or table.name == "sites":
            for sheet in book.add_table(RESULTS_PREFIX + table.name, table_columns(table)):
                sheet.set_tab_color(GREY)
    summary.add_notes(diagnosis)
    summary.add_notes([plan.note] if plan.note else [], "Note")
    if plan.is_optimal:
        summary.add_figures(frames["bottlenecks"])
    contents = {name: RESULTS[name].help for name in frames}
    summary.add_contents(contents | {RESULTS_PREFIX + "sites": "The inputs, on the grey sheets."})
    book.save(path, monitor)


def _with_units(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    """A column for the unit, as the rows of one table may count in different ones."""
    products = plan.scenario["products"]
    units = dict(zip(products["product"], products["unit"], strict=True))
    counted = next((name for name in ("component", "product", "blend") if name in frame), None)
    if not counted or not any(units.values()):
        return frame
    shared = set(units.values())
    units[""] = shared.pop() if len(shared) == 1 else ""
    unit = frame[counted].map(units)
    if "table" in frame:
        unit = unit.where(frame["table"] != "limits", "")  # a weighted sum has no one unit
    with_unit = frame.assign(unit=unit)
    last = ["advice"] if "advice" in frame else []
    return with_unit[[*with_unit.columns.drop(last), *last]]
