"""The sheets that a results workbook opens with: what a what-if changed, and the summary."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from mpcplanner.files.workbooks.page import Page
from mpcplanner.files.workbooks.writer import Book
from mpcplanner.planning.briefing import Section, choices, money, volumes
from mpcplanner.planning.briefing.whatif import AgainstBase
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.plan import PRICES_HELD, Plan

_STATUS = {
    "optimal": "This is the cheapest plan.",
    "feasible": "This plan meets every rule, but is not proved to be the best.",
    "stopped": "The search was stopped before it found a plan.",
    "infeasible": "No plan meets every demand, minimum and capacity.",
    "unbounded": "There is no cheapest plan: some activity earns money without limit.",
}
_MOST_CHANGES, _MOST_MOVERS, _MOST_ROWS = 300, 20, 400
_OVER_TIME = "demand", "made", "delivered", "shortage", "stock"


def add_whatif(book: Book, against: AgainstBase, scale: DistanceScale) -> dict[str, str]:
    """Each of these functions gives the names of its sheets, with what they hold."""
    title = f"What-if: {against.whatif.name}"
    page = Page(book, name := "What changed", title, "Set against the base case.", 56)
    for section in (*against.sections(scale, _MOST_CHANGES), *against.largest_movers()):
        page.add(section, _MOST_MOVERS)
    return {name: "The what-if's changes, and what they do."}


def add_summary(
    book: Book, plan: Plan, title: str, diagnosis: Sequence[str], scale: DistanceScale
) -> Page:
    status = _STATUS[plan.status]
    if plan.status == "optimal" and plan.profit is not None:
        status = "This is the most profitable plan."
    made = f"{status} Made with MPC Planner on {datetime.date.today()}."
    page = Page(book, "summary", f"Plan for {title}" if title else "Plan", made)
    page.add_headlines(_headlines(plan))
    page.add(Section("Why", diagnosis))
    page.add(Section("Note", [plan.note] if plan.note else []))
    if not plan.is_optimal:
        return page
    page.add(money.margins(plan, "product"), 20)
    page.add(money.margins(plan, "region"))
    page.add(money.markets(plan))
    page.add(money.costs(plan), 20)
    page.add(choices.decisions(plan), 30)
    advice = plan.table("bottlenecks")["advice"].head(5).tolist()
    page.add(Section("Largest bottlenecks", advice + [PRICES_HELD] * bool(advice and plan.decided)))
    if periods := volumes.totals(plan, "period", scale, *_OVER_TIME):
        page.add(replace(periods, charted=_OVER_TIME), _MOST_ROWS, over_time=True)
    page.add(volumes.deliveries(plan))
    page.add(volumes.made(plan, "Production", plan.production))
    page.add(volumes.made(plan, "Blending", plan.blending))
    page.add(volumes.distance(plan, scale), _MOST_ROWS)
    page.add(money.emissions(plan))
    return page


def add_totals(book: Book, plan: Plan, scale: DistanceScale) -> dict[str, str]:
    about = "A cost counts where it arises, and freight where the goods arrive."
    page = Page(book, name := "Totals", "Totals", about)
    page.add(volumes.totals(plan, "mode", scale, *volumes.BY_MODE), _MOST_ROWS)
    for by in ("product", "region", "period"):
        page.add(volumes.totals(plan, by, scale), _MOST_ROWS)
    return {name: "Quantities and costs by region, mode, product and period."}


def add_recipes(book: Book, plan: Plan) -> dict[str, str]:
    if not (sections := list(choices.recipes(plan))):
        return {}
    about = "The share of each component and the qualities reached, over the whole plan."
    page = Page(book, name := "Recipes chosen", name, about)
    for section in sections:
        page.add(section, _MOST_ROWS)
    return {name: "The recipe at each base, and the qualities that it reaches."}


def _headlines(plan: Plan) -> Iterator[tuple[str, Any, str]]:
    yield "Status", plan.status, "General"
    if plan.total_cost is None:
        return
    in_money = plan.money.number_format(_decimals(max(map(abs, plan.costs.values()))))
    if plan.profit is None:
        yield "Total cost", plan.total_cost, in_money
    else:
        yield "Profit", plan.profit, in_money
        yield "Revenue", 0.0 - plan.costs["revenue"], in_money
    # Anything short of the whole must not be rounded up to 100%.
    level = plan.service_level or 0.0
    yield "Service level", level, "0.0000%" if 0.9999 < level < 1 else "0.00%"
    if plan.co2 is not None:
        yield "CO2", plan.co2, _decimals(plan.co2)
    if plan.gap is not None:
        yield "Other decisions gain at most", plan.gap, in_money


def _decimals(size: float) -> str:
    return "#,##0" if abs(size) >= 1e5 else "#,##0.00"
