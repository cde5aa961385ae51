"""The results workbook: sheets for people, then the plain tables for scripts, then the inputs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from mpcplanner.files.frames import captioned, frame_columns, presented_columns
from mpcplanner.files.workbooks import pivots, summary
from mpcplanner.files.workbooks.inputs import RESULTS_PREFIX, table_columns
from mpcplanner.files.workbooks.writer import GREY, NAVY, PALE, Book, SheetColumn
from mpcplanner.planning.briefing.whatif import AgainstBase
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented, presented, units_of_rows
from mpcplanner.planning.results import RESULTS, ResultTable
from mpcplanner.progress import Monitor

LONGEST_COPY = 5_000  # rows; a longer table has only its plain sheet, which then serves both
_AFTER_UNIT = ("distance_km", "quantity_km", "advice")  # so that the unit keeps its released place
_KEYS_IN_WORDS = ("table", "bound")


def write_results_workbook(
    plan: Plan,
    frames: Mapping[str, pd.DataFrame],
    path: Path,
    monitor: Monitor,
    title: str,
    diagnosis: Sequence[str],
    scale: DistanceScale,
    against: AgainstBase | None,
) -> None:
    book = Book(title)
    contents = summary.add_whatif(book, against, scale) if against else {}
    first = summary.add_summary(book, plan, title, diagnosis, scale)
    plain = dict(frames)
    if plan.is_optimal:
        contents |= _add_overviews(book, plan, scale)
        for name, frame in frames.items():
            result = RESULTS[name]
            if len(frame) > LONGEST_COPY:
                _add(book, name, _captioned(plan, result, plain.pop(name), scale), NAVY)
                contents[name] = result.help
            elif len(frame):
                _add(
                    book, _sheet_of(result), presented_columns(_readable(plan, result, scale)), NAVY
                )
                contents[_sheet_of(result)] = result.help
    for name, frame in plain.items():
        _add(book, name, _plain(plan, RESULTS[name], frame), PALE)
    for table in plan.scenario:
        if len(table) or table.name == "sites":
            _add(book, RESULTS_PREFIX + table.name, table_columns(table), GREY)
    contents[next(iter(plain))] = (
        "The tables with their CSV headings, for scripts: the pale sheets."
    )
    contents[RESULTS_PREFIX + "sites"] = "The inputs: the grey sheets."
    first.add_links("Sheets", contents)
    book.save(path, monitor)


def _add(book: Book, name: str, columns: Sequence[SheetColumn], colour: str) -> None:
    for sheet in book.add_table(name, columns):
        sheet.set_tab_color(colour)


def _add_overviews(book: Book, plan: Plan, scale: DistanceScale) -> dict[str, str]:
    contents = summary.add_totals(book, plan, scale)
    tables = [
        (
            "Pivot data",
            "The totals as one table, to filter or to pivot.",
            pivots.pivot_data(plan, scale),
        )
    ]
    if len(plan.scenario["periods"]):
        about = "Each site's figures, with the periods across the top."
        tables.append(("Sites by period", about, pivots.sites_by_period(plan)))
        about = "What leaves on each route, with the periods across the top."
        tables.append(("Shipments by period", about, pivots.flows_by_period(plan)))
    for name, about, table in tables:
        _add(book, name, presented_columns(table), NAVY)
        contents[name] = about
    return contents | summary.add_recipes(book, plan)


def _sheet_of(result: ResultTable) -> str:
    name = result.sheet or result.label
    return f"{name} table" if name.casefold() == result.name else name


def _readable(plan: Plan, result: ResultTable, scale: DistanceScale) -> Presented:
    frame = plan.table(result.name)
    if "price_up" in frame:  # which says the same, or says it exactly
        frame = frame.drop(columns=["price", "marginal_cost"], errors="ignore")
    for name in frame.columns.intersection(_KEYS_IN_WORDS):
        frame = frame.assign(**{name: frame[name].str.replace("_", " ").str.capitalize()})
    # The period leads. A route's name only repeats its ends, and a band's its distance.
    order = sorted(frame, key=lambda name: {"period": -1, "route": 1}.get(name, 0))
    frame = frame[order].drop(columns="up_to_km", errors="ignore")
    return presented(plan.scenario, frame, result.column, scale)


def _plain(plan: Plan, result: ResultTable, frame: pd.DataFrame) -> list[SheetColumn]:
    """With a column for the unit, as the rows of one table may count in different ones."""
    if {"component", "product", "blend"} & set(frame) and plan.scenario["products"]["unit"].any():
        last = [name for name in _AFTER_UNIT if name in frame]
        frame = frame.assign(unit=units_of_rows(plan.scenario, frame))
        frame = frame[[*frame.columns.drop(last), *last]]
    return frame_columns(frame, {name: result.column(name).help for name in frame})


def _captioned(
    plan: Plan, result: ResultTable, frame: pd.DataFrame, scale: DistanceScale
) -> list[SheetColumn]:
    """The plain sheet with readable captions. Its km stay, and any miles follow them."""
    columns = captioned(_plain(plan, result, frame), presented(plan.scenario, frame, result.column))
    lengths = [name for name in frame if result.column(name).kind in ("distance", "haul")]
    if scale.km != 1 and lengths:
        converted = presented(plan.scenario, frame, result.column, scale).only(*lengths)
        columns += presented_columns(converted)
    return columns
