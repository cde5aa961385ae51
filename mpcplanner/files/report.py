"""A short PDF report of a plan, and its charts as picture files."""

import textwrap
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from mpcplanner.drawing.chart_style import DRAWING, new_figure
from mpcplanner.drawing.charts import charts_for
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.drawing.map_figure import draw_map
from mpcplanner.drawing.overlays import fault_scene
from mpcplanner.drawing.scene import Scene
from mpcplanner.drawing.views import plan_scene
from mpcplanner.engine.solution import Engine
from mpcplanner.files.atomic import replacing
from mpcplanner.files.pictures import save_figure
from mpcplanner.planning.explain.diagnosis import Diagnosis, diagnose
from mpcplanner.planning.explain.headlines import headlines
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import with_exact_prices
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.6  # A4, in inches
_INNER = _WIDTH - 2 * _MARGIN
_MOST_BOTTLENECKS = 12


def write_report(
    plan: Plan, path: str | Path, engine: Engine, monitor: Monitor | None = None, title: str = ""
) -> None:
    """Where there is no plan, the report says why. Raises WriteError."""
    from matplotlib.backends.backend_pdf import PdfPages

    monitor, title = monitor or Monitor(), title or "Supply plan"
    plan = with_exact_prices(plan, engine, monitor, thorough=False)
    diagnosis = diagnose(plan, engine, monitor)
    about = {"Title": title, "Creator": "MPC Planner"}
    with replacing(path) as draft, DRAWING, PdfPages(draft, metadata=about) as document:
        for number, page in enumerate(_pages(plan, diagnosis, title), 1):
            monitor.report("Writing the report", number)
            page.foot(f"{textwrap.shorten(title, 80, placeholder='…')}  ·  page {number}")
            document.savefig(page.figure)


def write_charts(plan: Plan, folder: str | Path, ending: str = ".png") -> list[Path]:
    """Each chart of the summary as a file of its own. Raises WriteError."""
    paths = []
    for name, chart in charts_for(plan).items():
        paths.append(Path(folder, f"chart-{name}.{ending.lstrip('.')}"))
        with DRAWING:
            figure = new_figure(LIGHT, 6.5, 3.4)
            chart.draw(plan, figure, LIGHT)
            save_figure(figure, paths[-1])
    return paths


def _pages(plan: Plan, diagnosis: Diagnosis | None, title: str) -> Iterator["_Page"]:
    scenario, page = plan.scenario, _Page()
    sizes = [counted(len(scenario[f"{noun}s"]), noun) for noun in ("site", "route", "product")]
    page.write(title, 19, bold=True)
    page.write(f"{', '.join(sizes)}  ·  {date.today():%d %B %Y}", colour=LIGHT.muted, after=0.2)
    if plan.is_optimal:
        page.tiles(plan)
        page.map(plan_scene(plan, "flows"), 5.0)
        _list_bottlenecks(page, plan)
        yield page
        yield _charts(plan)
        page = _Page()
    if diagnosis is not None:
        page.write(diagnosis.headline, 12, bold=True, after=0.12)
        page.map(fault_scene(diagnosis), 4.3)
        for line in diagnosis.lines()[1:]:
            page.write(line.strip(), bold=line.endswith(":"))
        yield page


def _list_bottlenecks(page: "_Page", plan: Plan) -> None:
    advice = plan.table("bottlenecks")["advice"]
    page.write("What holds the plan back", 12, bold=True, after=0.1)
    if advice.empty:
        page.write("No capacity, minimum or limit adds to its cost.")
    shown = 0
    for sentence in advice[:_MOST_BOTTLENECKS]:
        if page.room < 0.75:
            break
        shown += 1
        page.write(sentence, bullet=f"{shown}.")
    if more := len(advice) - shown:
        page.write(f"The results workbook lists {quantity(more)} more.", colour=LIGHT.muted)


def _charts(plan: Plan) -> "_Page":
    page = _Page()
    page.figure.set_layout_engine("constrained")
    across, down = [_MARGIN, _INNER, _MARGIN], [_MARGIN, _HEIGHT - 2 * _MARGIN, _MARGIN]
    grid = page.figure.add_gridspec(3, 3, width_ratios=across, height_ratios=down)
    body = page.figure.add_subfigure(grid[1, 1])
    cells = body.add_gridspec(4, 2, height_ratios=[1.7, 1.9, 3.0, 3.4], hspace=0.08)
    places = {
        "costs": cells[0, 0],
        "service": cells[0, 1],
        "utilisation": cells[1, :],
        "bottlenecks": cells[2, :],
        "production": cells[3, 0],
        "blending": cells[3, 1],
    }
    for name, chart in charts_for(plan).items():
        chart.draw(plan, body.add_subfigure(places[name]), LIGHT)
    return page


class _Page:
    """Filled from the top down. What does not fit is left out."""

    def __init__(self) -> None:
        self.figure: Figure = new_figure(LIGHT, _WIDTH, _HEIGHT)
        self.figure.set_layout_engine("none")
        self._top = _MARGIN

    @property
    def room(self) -> float:
        return _HEIGHT - _MARGIN - self._top

    def write(
        self,
        text: str,
        size: float = 8.5,
        bold: bool = False,
        colour: str = LIGHT.text,
        after: float = 0.06,
        bullet: str = "",
    ) -> None:
        indent = 0.27 if bullet else 0.0
        letters = int((_INNER - indent) * 72 / (size * (0.64 if bold else 0.56)))
        self._put(bullet, _MARGIN, self._top, size, colour=LIGHT.muted)
        for line in textwrap.wrap(text, letters):
            if self.room > 0:
                self._put(line, _MARGIN + indent, self._top, size, bold, colour)
                self._top += size * 1.35 / 72
        self._top += after

    def tiles(self, plan: Plan) -> None:
        figures = headlines(plan)
        widths = [max(len(key.value) * 1.75, len(key.label), len(key.note)) + 4 for key in figures]
        left = _MARGIN
        for key, width in zip(figures, widths, strict=True):
            self._put(key.label, left, self._top, 7.5, colour=LIGHT.muted)
            self._put(key.value, left, self._top + 0.16, 11.5, bold=True)
            self._put(key.note, left, self._top + 0.38, 6.5, colour=LIGHT.muted)
            left += _INNER * width / sum(widths)
        self._top += 0.68

    def map(self, scene: Scene, height: float) -> None:
        across, down = [_MARGIN, _INNER, _MARGIN], [self._top, height, self.room + _MARGIN - height]
        grid = self.figure.add_gridspec(3, 3, width_ratios=across, height_ratios=down)
        draw_map(self.figure.add_subfigure(grid[1, 1]), scene)
        self._top += height + 0.25

    def foot(self, text: str) -> None:
        self._put(text, _MARGIN, _HEIGHT - 0.45, 7, colour=LIGHT.muted)

    def _put(
        self,
        text: str,
        left: float,
        top: float,
        size: float,
        bold: bool = False,
        colour: str = LIGHT.text,
    ) -> None:
        baseline = top + 0.8 * size / 72
        written = self.figure.text(left / _WIDTH, 1 - baseline / _HEIGHT, text, parse_math=False)
        written.set(size=size, weight="bold" if bold else "normal", color=colour)
