"""Why there is a shortage, no plan or no cheapest plan, and the least that would mend it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.explain.cycle import paying_cycle
from mpcplanner.planning.explain.relaxing import Reach, Relaxation, Relaxer
from mpcplanner.planning.explain.words import Bound, bound_at, unit_of
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import listed, money, quantity
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import names_of, route_ends
from mpcplanner.scenario.reach import reachable
from mpcplanner.scenario.scenario import Scenario

_MOST_LINES = 12  # of one kind, in a terminal


@dataclass(frozen=True)
class Mend:
    bound: Bound
    value: float

    @property
    def text(self) -> str:
        bound, way = self.bound, -1 if self.bound.is_minimum else 1
        # Rounded the safe way, so that typing in the figure as it is shown does mend it.
        step = 1.0 if abs(self.value) >= 1e4 else 0.01 if abs(self.value) >= 0.1 else 1e-9
        shown = way * math.ceil(way * self.value / step - 1e-6) * step
        change = f"from {quantity(bound.value)} to {quantity(shown)}"
        by = bound.unit.amount(round(abs(shown - bound.value), 9))
        return f"{'Lower' if bound.is_minimum else 'Raise'} {bound.name} by {by}, {change}."


@dataclass(frozen=True, eq=False)
class Diagnosis:
    plan: Plan
    headline: str
    findings: list[str]
    short: Floats  # for each demand
    mends: tuple[Mend, ...] = ()  # the fewest units of change in all, and the cheapest of those
    at_fault: tuple[Bound, ...] = ()
    cycle: tuple[int, ...] = ()  # rows of routes

    @property
    def mends_heading(self) -> str:
        if self.plan.is_optimal:
            return "The smallest change that lets it be delivered"
        return "The smallest change that mends it"

    def lines(self) -> list[str]:
        said = [self.headline, *_at_most(self.findings)]
        if self.mends:
            said.append(f"{self.mends_heading}:")
            said += ["  " + line for line in _at_most([mend.text for mend in self.mends])]
        return said

    def mended(self, scenario: Scenario) -> Scenario:
        """The plan's scenario with every mend made."""
        for mend in self.mends:
            scenario = mend.bound.set_to(scenario, mend.value)
        return scenario


def needs_diagnosis(plan: Plan) -> bool:
    return not plan.is_optimal or bool(plan.shortages.any())


def diagnose(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Diagnosis | None:
    """None for a plan that meets all demand."""
    monitor = monitor or Monitor()
    if not needs_diagnosis(plan):
        return None
    if plan.solution.status is Status.UNBOUNDED:
        return _unbounded(plan, engine, monitor)

    is_firm = plan.compiled.is_firm
    wanted = ~is_firm if plan.is_optimal else is_firm
    relaxer = Relaxer(plan, wanted, engine, monitor)
    reach, relaxation = relaxer.most_delivered(), relaxer.smallest_relaxation()
    at_fault = tuple(bound_at(plan, int(index)) for index in np.flatnonzero(relaxation.at_fault))
    mends = tuple(_mends(plan, relaxation))
    findings = list(_cut_off(plan, relaxation.cut_off))
    findings += _lacking(mends)
    if reach is not None:
        findings += _held_back(plan, reach, relaxation.cut_off)
    elif at_fault:
        findings.append("A minimum or limit cannot be met, whatever is delivered.")
    findings += _conflict(at_fault)
    if not plan.is_optimal:
        short = relaxation.cut_off if reach is None else reach.short
        headline = "No plan meets all the demand and limits."
        return Diagnosis(plan, headline, findings, short, mends, at_fault)
    findings += _not_worth_it(plan, reach) if reach else ()
    return Diagnosis(plan, _shortage_headline(plan), findings, plan.shortages, mends, at_fault)


def _unbounded(plan: Plan, engine: Engine, monitor: Monitor) -> Diagnosis:
    scenario, moves = plan.scenario, plan.compiled.activities[TRANSPORT]
    cycle = paying_cycle(plan.compiled, engine, monitor)
    sites = scenario["sites"]["site"][route_ends(scenario)[0][moves.place[cycle]]].tolist()
    routes = names_of(scenario["routes"])[moves.place[cycle]].tolist()
    product = scenario["products"]["product"][moves.product[cycle[0]]]
    cost = plan.compiled.programme.cost[moves.arcs[cycle]].sum()
    earned = f"{money(-cost)} per {unit_of(scenario, product).one}"
    texts = (
        f"Sending {product} round {' → '.join([*sites, sites[0]])} earns {earned} each time, "
        "and nothing limits how often.",
        f"Correct the freight, tax or handling cost on {listed(routes, 6)}, "
        "or give one of these routes a capacity.",
    )
    return Diagnosis(
        plan,
        "There is no cheapest plan: the cost can fall without end.",
        list(texts),
        np.zeros(len(plan.shortages)),
        cycle=tuple(moves.place[cycle].tolist()),
    )


def _by_product(plan: Plan, rows: Flags) -> Iterator[tuple[str, Flags, tuple[str, ...]]]:
    """For each product among some demands: those demands, and their sites, largest first."""
    demands, scenario = plan.demands, plan.scenario
    order = np.argsort(-demands.quantity, kind="stable")
    for product in dict.fromkeys(demands.product[rows].tolist()):
        own = rows & (demands.product == product)
        sites = scenario["sites"]["site"][demands.site[order[own[order]]]]
        yield scenario["products"]["product"][product], own, tuple(sites)


def _amount(scenario: Scenario, product: str, amounts: Floats) -> str:
    return f"{unit_of(scenario, product).amount(float(amounts.sum()))} of {product}"


def _shortage_headline(plan: Plan) -> str:
    scenario, short = plan.scenario, plan.shortages
    amounts = [_amount(scenario, p, short[rows]) for p, rows, _ in _by_product(plan, short > 0)]
    return f"The plan is short of {listed(amounts)}."


def _cut_off(plan: Plan, cut_off: Floats) -> Iterator[str]:
    if not cut_off.any():
        return
    scenario, site, product = plan.scenario, plan.demands.site, plan.demands.product
    linked = reachable(scenario)
    closed = [
        names_of(table)[is_closed(table)] for table in (scenario["sites"], scenario["routes"])
    ]
    for name, rows, sites in _by_product(plan, cut_off > 0):
        lost = f"{_amount(scenario, name, cut_off[rows])} cannot reach {listed(sites)}"
        if any(map(len, closed)) and linked[product[rows], site[rows]].any():
            why = f"Reopen what is closed ({listed(np.concatenate(closed))}), or add a route."
        elif linked[product[rows][0]].any():
            why = "No route leads there from where it can be made or blended. Add one."
        elif name in scenario["recipes"]["blend"]:
            why = "No site both blends it and can get all its components. Add blending or routes."
        else:
            why = "No site makes it. Add production."
        yield f"{lost} at any capacity. {why}"


def _held_back(plan: Plan, reach: Reach, cut_off: Floats) -> Iterator[str]:
    limited = reach.competes & (cut_off == 0)
    groups = [group for group in _by_product(plan, limited) if reach.short[group[1]].any()]
    # Where products compete for a limit, either could have more if the other had less.
    alone = len(set(plan.demands.product[limited])) == 1
    for product, rows, sites in groups:
        needed = plan.demands.quantity[rows]
        most = quantity(float((needed - reach.short[rows]).sum()))
        outcome = (
            f"at most {most} can be delivered" if alone else f"the fullest plan delivers {most}"
        )
        wanted = _amount(plan.scenario, product, needed)
        yield f"Of the {wanted} needed at {listed(sites)}, {outcome}."


def _lacking(mends: Iterable[Mend]) -> Iterator[str]:
    made: dict[str, list[Mend]] = {}
    for mend in mends:
        if mend.bound.table == "production" and not mend.bound.is_minimum:
            made.setdefault(mend.bound.product, []).append(mend)
    for product, own in made.items():
        lacking = own[0].bound.unit.amount(sum(mend.value - mend.bound.value for mend in own))
        yield f"{product} is {lacking} short."


def _conflict(at_fault: tuple[Bound, ...]) -> Iterator[str]:
    alike: dict[tuple[str, str], list[Bound]] = {}
    for bound in at_fault:
        alike.setdefault((bound.column, bound.work), []).append(bound)
    names = "; ".join(
        group[0].name.removesuffix(group[0].spot)
        + listed(f"{bound.spot} ({quantity(bound.value)})" for bound in group)
        for group in alike.values()
    )
    if at_fault:
        yield f"At fault: {names}."


def _not_worth_it(plan: Plan, reach: Reach) -> Iterator[str]:
    scenario, spared = plan.scenario, plan.shortages - reach.short
    if spared.sum() <= 1e-9 * plan.shortages.sum():
        return
    groups = list(_by_product(plan, spared > 1e-9 * plan.shortages.sum()))
    amounts = listed(_amount(scenario, product, spared[rows]) for product, rows, _ in groups)
    sites = tuple(site for _, _, own in groups for site in own)
    extra = money(max(reach.cost - (plan.total_cost or 0.0), 0.0))
    yield (
        f"{amounts} could be delivered to {listed(sites)} within today’s limits, but "
        f"paying the shortage penalty is cheaper by {extra}. Raise the penalty to have it served."
    )


def _mends(plan: Plan, relaxation: Relaxation) -> Iterator[Mend]:
    for index in np.argsort(-relaxation.eased, kind="stable")[: np.count_nonzero(relaxation.eased)]:
        bound, by = bound_at(plan, int(index)), float(relaxation.eased[index])
        value = bound.value - by if bound.is_minimum else bound.value + by
        yield Mend(bound, round(value, 9) + 0.0)


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return lines if more <= 1 else [*lines[:_MOST_LINES], f"… and {quantity(more)} more."]
