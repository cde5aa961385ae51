"""Progress and tables in a terminal. Names are printed as text, never as markup."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, TypeVar

from rich import box
from rich.console import Console
from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Display
from rich.table import Table
from rich.text import Text

from mpcplanner.progress import Monitor, Progress
from mpcplanner.scenario.problems import Problem

if TYPE_CHECKING:
    from mpcplanner.cli.searching import SearchNews

Result = TypeVar("Result")


def with_progress(work: Callable[[Monitor], Result], search: "SearchNews | None" = None) -> Result:
    """Run the work, showing its progress if this is a terminal.

    Ctrl+C cancels it, except that the first one during the `search` only ends that.
    """
    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    display = Display(
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = display.add_task("Starting", total=None)

    def show(progress: Progress) -> None:
        count = f" {progress.done:,}" if progress.done else ""
        count += f" of {progress.total:,}" if progress.total and count else ""
        news = f". {line}" if search and (line := search.line()) else ""
        display.tasks[task].total = progress.total
        display.update(task, description=progress.stage + count + news, completed=progress.done)

    monitor = Monitor(show)
    # Solvers hold their thread in compiled code, where Ctrl+C would go unheard.
    with display, ThreadPoolExecutor(1) as worker:
        job = worker.submit(work, monitor)
        try:
            while not job.done():
                try:
                    wait([job], 0.1)
                except KeyboardInterrupt:
                    if not (search and search.interrupt()):
                        raise
        finally:
            monitor.cancel()
        return job.result()


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> None:
    """The first `names` columns are set left, and the figures after them right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(
            Text(heading), justify="left" if position < names else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def print_problems(problems: Iterable[Problem], most: int | None = None) -> None:
    found = list(problems)
    for problem in found[:most]:
        print(f"{'error' if problem.is_error else 'warning'}: {problem}", file=sys.stderr)
    if most is not None and len(found) > most:
        print(
            f"... and {len(found) - most:,} more: `mpcplanner check` lists them.", file=sys.stderr
        )
