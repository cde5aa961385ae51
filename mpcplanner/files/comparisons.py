"""The comparison of what-ifs as a workbook or as CSV files."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from pathlib import Path

import pandas as pd

from mpcplanner.drawing.colours import SERIES
from mpcplanner.files.frames import write_frames
from mpcplanner.files.workbooks.charts import Bars, bar_chart
from mpcplanner.files.workbooks.writer import NAVY, Book
from mpcplanner.planning.briefing.whatif import MOVERS
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.planning.whatifs.comparison import Outcome, comparison_table, movers
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import read_changes
from mpcplanner.scenario.changes.wording import described

_CHART_WIDTH = 560


def write_comparison(outcomes: Sequence[Outcome], path: Path, monitor: Monitor) -> None:
    """With all that each what-if moves against the base, and its changes in words."""
    base, frames = outcomes[0], {"comparison": comparison_table(outcomes)}
    solved = [outcome for outcome in outcomes[1:] if outcome.costs and base.costs]
    moved = {outcome.whatif: movers(base, outcome) for outcome in solved} or {"": pd.DataFrame()}
    frames["movers"] = pd.concat(moved, names=["whatif"]).reset_index("whatif")
    changes = [c for c in read_changes(base.scenario["changes"]) if c.whatif and not c.is_blank]
    frames["whatifs"] = pd.DataFrame(
        [(change.whatif, described(change)) for change in changes], columns=["whatif", "change"]
    )
    present = partial(presented, base.scenario, about=with_columns(_columns()))
    write_frames(frames, path, monitor, partial(_add_charts, frames["comparison"]), present)


def _columns() -> dict[str, ResultColumn]:
    change = partial(ResultColumn, "money", is_change=True)
    columns = MOVERS | {"whatif": ResultColumn(label="What-if")}
    columns |= {"note": ResultColumn(label="Problem"), "whatif_note": ResultColumn(label="Note")}
    columns |= {"total_cost": ResultColumn("money"), "profit": ResultColumn("money")}
    columns["difference"] = change(label="Cost against the base")
    for name, kind in COSTS.items():
        columns[f"{name}_cost"] = ResultColumn("money", label=kind.label)
        columns[f"{name}_difference"] = change(label=f"{kind.label}: change")
    return columns


def _add_charts(comparison: pd.DataFrame, book: Book) -> None:
    """Below the table: each what-if's difference from the base, in all and by kind of cost."""
    table = comparison.set_index("whatif", drop=False).iloc[1:]
    if table["difference"].isna().all():
        return
    place = list(table.columns).index
    kinds = {f"{name}_difference": c.label for name, c in COSTS.items() if f"{name}_cost" in table}
    kinds.pop(f"{REVENUE.name}_difference", None)  # it is no cost
    title, lead = "Change in total cost against the base", "difference"
    if "profit" in table:
        title, lead = "Change in profit against the base", "profit_difference"
    by_kind = [
        Bars(label, place(column), colour)
        for (column, label), colour in zip(kinds.items(), cycle(SERIES))
        if table[column].fillna(0.0).any()
    ]
    charts = {
        title: [Bars(lead, place(lead), NAVY)],
        "The change by kind of cost": by_kind,
    }
    sheet = book.workbook.get_worksheet_by_name("comparison")
    for n, (title, series) in enumerate(charts.items()):
        if series:
            chart = bar_chart(book, sheet.name, 2, table.rename(columns=kinds), series, title)
            chart.set_size({"width": _CHART_WIDTH, "height": 140 + 28 * len(table)})
            options = {"x_offset": 8 + n * (_CHART_WIDTH + 12), "description": title}
            sheet.insert_chart(len(comparison) + 2, 0, chart, options)
