"""The results workbook: a summary, the result tables, and the inputs that gave them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from mpcplanner.files.frames import frame_columns
from mpcplanner.files.workbooks.inputs import RESULTS_PREFIX, table_columns
from mpcplanner.files.workbooks.summary import Summary
from mpcplanner.files.workbooks.writer import GREY, NAVY, Book
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor

_CONTENTS = {
    "flows": "What moves on each route.",
    "production": "What each site makes.",
    "blending": "What each site blends.",
    "blend_components": "How much of each component goes into each blend.",
    "deliveries": "What each site needs and gets, and what one more unit would cost.",
    "cost_to_serve": "What each delivery costs, from factory to consumer.",
    "bottlenecks": "The capacities and minimums that cost money, the dearest first.",
    "shadow_prices": "Every capacity, minimum and maximum, its use and its price.",
}
_NOTES = {
    "marginal_cost": "What one more unit of this demand would add to the total cost.",
    "per_unit": "The average cost of a unit. One more unit may cost more: see deliveries.",
    "price": "The change in total cost for each unit that the limit rises. Raising and lowering "
    "it may differ: the bottlenecks give both.",
    "price_up": "The change in total cost for each unit that the figure rises above today's.",
    "price_down": "The same slope, just below today's figure. inf means that no plan exists there.",
    "range_up": "For how many units price_up holds.",
    "range_down": "For how many units price_down holds.",
    "saving": "What is saved for each unit that the limit is eased.",
    "saving_for": "For how many units the saving holds.",
    "loss": "What is lost for each unit that the limit is tightened. inf leaves no plan.",
    "loss_for": "For how many units the loss holds.",
}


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
        for sheet in book.add_table(name, frame_columns(_with_units(plan, frame), _NOTES)):
            sheet.set_tab_color(NAVY)
    for table in plan.scenario:
        if len(table) or table.name == "sites":
            for sheet in book.add_table(RESULTS_PREFIX + table.name, table_columns(table)):
                sheet.set_tab_color(GREY)
    summary.add_notes(diagnosis)
    summary.add_notes([plan.note] if plan.note else [], "Note")
    if plan.is_optimal:
        summary.add_figures(frames["bottlenecks"])
    summary.add_contents(_CONTENTS | {RESULTS_PREFIX + "sites": "The inputs, on the grey sheets."})
    book.save(path, monitor)


def _with_units(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    """A column for the unit, as the rows of one table may count in different ones."""
    products = plan.scenario["products"]
    units = dict(zip(products["product"], products["unit"], strict=True))
    if not any(units.values()):
        return frame
    shared = set(units.values())
    units[""] = shared.pop() if len(shared) == 1 else ""
    counted = next(name for name in ("component", "product", "blend") if name in frame)
    unit = frame[counted].map(units)
    if "table" in frame:
        unit = unit.where(frame["table"] != "limits", "")  # a weighted sum has no one unit
    with_unit = frame.assign(unit=unit)
    last = ["advice"] if "advice" in frame else []
    return with_unit[[*with_unit.columns.drop(last), *last]]
