"""A short PDF report of a plan, and its charts as picture files."""

import textwrap
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from mpcplanner.drawing.chart_style import DRAWING, new_figure
from mpcplanner.drawing.charts import CHARTS, PlanChart, charts_for
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.drawing.comparisons import difference_scene
from mpcplanner.drawing.map_figure import draw_map
from mpcplanner.drawing.overlays import fault_scene
from mpcplanner.drawing.period_totals import draw_period_totals
from mpcplanner.drawing.sankey import draw_sankey
from mpcplanner.drawing.views import plan_scene
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.files.atomic import replacing
from mpcplanner.files.pictures import save_figure
from mpcplanner.files.report_pages import HEIGHT, INNER, MARGIN, Pages
from mpcplanner.planning.briefing import choices, money, volumes
from mpcplanner.planning.briefing.whatif import AgainstBase
from mpcplanner.planning.distances import KILOMETRES, DistanceScale
from mpcplanner.planning.explain.diagnosis import Diagnosis
from mpcplanner.planning.explain.headlines import headlines
from mpcplanner.planning.explain.supply_chain import supply_chain
from mpcplanner.planning.extras import diagnosed, exactly_priced
from mpcplanner.planning.plan import PRICES_HELD, Plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BOTTLENECKS, _MOST_CHANGES, _MOST_RECIPES, _MOST_PERIODS = 10, 20, 24, 60
_CHART_ROWS = 4  # on a page
_NARROW_CHARTS = ("costs", "service")  # two abreast; the others have long names or titles
_CHARTS_BY_SITE = ("production", "blending")  # narrow too, while their legends are short


def write_report(
    plan: Plan,
    path: str | Path,
    engine: Engine,
    monitor: Monitor | None = None,
    title: str = "",
    scale: DistanceScale = KILOMETRES,
) -> None:
    """Where there is no plan, the report says why. Raises WriteError."""
    from matplotlib.backends.backend_pdf import PdfPages

    monitor, title = monitor or Monitor(), title or "Supply plan"
    plan = exactly_priced(plan, engine, monitor, thorough=False)
    against, diagnosis, trouble = AgainstBase.of(plan, engine, monitor), None, ""
    try:
        diagnosis = diagnosed(plan, engine, monitor)
    except EngineError as error:
        trouble = str(error)
    about = {"Title": title, "Creator": "MPC Planner"}
    with replacing(path) as draft, DRAWING, PdfPages(draft, metadata=about) as document:

        def finish(figure: "Figure") -> None:
            monitor.report("Writing the report", number := document.get_pagecount() + 1)
            foot = f"{textwrap.shorten(title, 80, placeholder='…')}  ·  page {number}"
            pages.put(foot, MARGIN, HEIGHT - 0.45, 7, colour=LIGHT.muted)
            document.savefig(figure)

        pages = Pages(finish)
        _add_title(pages, plan, title)
        if against:
            _add_whatif(pages, against, scale)
        if plan.is_optimal:
            _add_plan(pages, plan, scale)
        if diagnosis is not None:
            _add_diagnosis(pages, diagnosis)
        elif trouble:
            pages.heading(trouble, 0.5)
        elif not plan.is_optimal:
            pages.write("The search was stopped before it found a plan.")
        pages.turn()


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


def _add_title(pages: Pages, plan: Plan, title: str) -> None:
    nouns = "site", "route", "product", "period"
    sizes = [counted(n, noun) for noun in nouns if (n := len(plan.scenario[f"{noun}s"]))]
    pages.write(title, 19, bold=True)
    pages.write(f"{', '.join(sizes)}  ·  {date.today():%d %B %Y}", colour=LIGHT.muted, after=0.2)


def _add_whatif(pages: Pages, against: AgainstBase, scale: DistanceScale) -> None:
    for section in against.sections(scale, _MOST_CHANGES):
        pages.section(section)
    if against.outcomes and against.movers["change"].any():
        scene = difference_scene(*against.outcomes, against.movers)
        draw_map(pages.picture(min(pages.room, 5.0) if pages.room > 3.3 else 4.2), scene)
    for section in against.largest_movers():
        pages.section(section, 20)
    if against.plan.is_optimal:
        pages.heading("The plan with these changes", 5.5)


def _add_plan(pages: Pages, plan: Plan, scale: DistanceScale) -> None:
    added_up = plan.in_period(None)
    pages.tiles(headlines(added_up))
    draw_map(pages.picture(min(pages.room, 5.0)), plan_scene(added_up, "flows"))
    _list_bottlenecks(pages, plan)
    pages.section(choices.decisions(plan), 40)
    pages.section(money.margins(plan, "product"), 20)
    pages.section(money.margins(plan, "region"))
    pages.section(money.markets(plan))
    _add_charts(pages, added_up)
    if plan.period_names:
        pages.heading("Over time", 2.6)
        draw_period_totals(pages.picture(2.6), LIGHT, plan)
        over_time = "demand", "delivered", "shortage", "made", "stock", "revenue", "cost"
        pages.section(volumes.totals(plan, "period", scale, *over_time), _MOST_PERIODS)
    pages.heading("From the factories to the regions", 6.2)
    draw_sankey(pages.picture(6.2), LIGHT, plan.scenario, supply_chain(plan))
    pages.section(volumes.distance(plan, scale), 30)
    pages.section(volumes.totals(plan, "mode", scale, *volumes.BY_MODE))
    served = "demand", "delivered", "shortage", "made", "blended"
    pages.section(volumes.totals(plan, "product", scale, *served), 20)
    pages.section(volumes.totals(plan, "region", scale, *served), 30)
    pages.section(money.emissions(plan))
    recipes = list(choices.recipes(plan))
    for section in recipes[:_MOST_RECIPES]:
        pages.section(section, 8)
    if more := len(recipes[_MOST_RECIPES:]):
        pages.write(f"The workbook has the recipes of {counted(more, 'more blend')}.")


def _list_bottlenecks(pages: Pages, plan: Plan) -> None:
    advice = plan.table("bottlenecks")["advice"]
    pages.heading("What holds the plan back", 1.0)
    if advice.empty:
        pages.write("No capacity, minimum or limit adds to its cost.")
    for number, sentence in enumerate(advice[:_MOST_BOTTLENECKS], 1):
        pages.write(sentence, bullet=f"{number}.")
    if plan.decided and len(advice):
        pages.write(PRICES_HELD, colour=LIGHT.muted)
    if more := len(advice[_MOST_BOTTLENECKS:]):
        pages.write(f"The results workbook lists {quantity(more)} more.", colour=LIGHT.muted)
    pages.write("", after=0.15)


def _add_charts(pages: Pages, plan: Plan) -> None:
    """On pages of their own."""
    charts = charts_for(plan)
    narrow = _NARROW_CHARTS + _CHARTS_BY_SITE * (len(plan.scenario["products"]) <= 8)
    rows: list[list[str]] = []
    for name in charts:
        if rows and len(rows[-1]) == 1 and name in narrow and rows[-1][0] in narrow:
            rows[-1].append(name)
        else:
            rows.append([name])
    on_a_page = _CHART_ROWS + (len(rows) % _CHART_ROWS == 1)
    for start in range(0, len(rows), on_a_page):
        shown = [[charts[name] for name in row] for row in rows[start : start + on_a_page]]
        pages.insert(partial(_draw_charts, plan, shown, on_a_page))


def _draw_charts(plan: Plan, rows: list[list[PlanChart]], room: int, page: "Figure") -> None:
    page.set_layout_engine("constrained")
    across, down = [MARGIN, INNER, MARGIN], [MARGIN, HEIGHT - 2 * MARGIN, MARGIN]
    body = page.add_subfigure(
        page.add_gridspec(3, 3, width_ratios=across, height_ratios=down)[1, 1]
    )
    cells = body.add_gridspec(room, 2, hspace=0.08)
    for row, charts in enumerate(rows):
        for column, chart in enumerate(charts):
            cell = cells[row, column] if len(charts) == 2 else cells[row, :]
            seen = plan.whole if chart is CHARTS["bottlenecks"] else plan  # as they are listed
            chart.draw(seen, body.add_subfigure(cell), LIGHT)


def _add_diagnosis(pages: Pages, diagnosis: Diagnosis) -> None:
    pages.heading(diagnosis.headline, 5.5)
    draw_map(pages.picture(4.3), fault_scene(diagnosis))
    for line in diagnosis.lines()[1:]:
        pages.write(line.strip(), bold=line.endswith(":"))
