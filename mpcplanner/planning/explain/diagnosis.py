"""Why there is a shortage, no plan or no cheapest plan, and what would mend it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, tidy
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.explain.cycle import endless_gain
from mpcplanner.planning.explain.levers import Levers
from mpcplanner.planning.explain.mends import Mend, WayOut, mended
from mpcplanner.planning.explain.relaxing import Reach, Relaxation, Relaxer
from mpcplanner.planning.explain.undoing import changes_to_undo
from mpcplanner.planning.explain.unreached import causes, unmet_specs
from mpcplanner.planning.explain.words import Bound, bound_at, capitalised, unit_of
from mpcplanner.planning.history import History
from mpcplanner.planning.markets import is_optional, unmet
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, listed, quantity, spans
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario

_MOST_LINES = 12  # of one kind, in a terminal


@dataclass(frozen=True, eq=False)
class Diagnosis:
    plan: Plan
    headline: str
    findings: list[str]
    short: Floats  # for each demand
    mends: tuple[Mend, ...] = ()  # the easiest changes to bounds, and the cheapest of those
    at_fault: tuple[Bound, ...] = ()
    cycle: tuple[int, ...] = ()  # rows of routes
    ways: tuple[WayOut, ...] = ()  # the best first; the mends are one of them

    def lines(self) -> list[str]:
        said = [self.headline, *_at_most(self.findings)]
        for way in self.ways:
            said += [f"{way.heading}:", *("  " + line for line in _at_most(list(way.lines)))]
        return said

    def mended(self, scenario: Scenario) -> Scenario:
        """The plan's scenario with every mend made."""
        return mended(self.mends, scenario)


def needs_diagnosis(plan: Plan) -> bool:
    """A market that the plan is free to leave is no shortage."""
    return not plan.is_optimal or bool(unmet(plan.whole).any())


def diagnose(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Diagnosis | None:
    """None for a plan that meets all demand. Undoing is preferred, if it is known what changed."""
    monitor, plan = monitor or Monitor(), plan.whole
    if plan.whatif and not plan.history:
        plan = plan.after(History(plan.whatif.base, plan.whatif.name))
    if not needs_diagnosis(plan):
        return None
    if plan.solution.status is Status.UNBOUNDED:
        findings, cycle = endless_gain(plan, engine, monitor)
        headline = "There is no cheapest plan: the cost can fall without end."
        ways = tuple(_undoing(plan, engine, monitor))
        return Diagnosis(plan, headline, findings, 0 * plan.shortages, cycle=cycle, ways=ways)

    is_firm = plan.compiled.is_firm
    wanted = ~is_firm & ~is_optional(plan) if plan.is_optimal else is_firm
    levers = Levers.of(plan, plan.history.before if plan.history else None)
    relaxer = Relaxer(plan, levers, wanted, engine, monitor)
    reach, relaxation = relaxer.most_delivered(), relaxer.easiest_relaxation()
    at_fault, mends = tuple(_at_fault(levers, relaxation)), tuple(_mends(levers, relaxation))
    findings = [*_cut_off(plan, relaxation.cut_off), *_lacking(mends)]
    if reach is not None:
        findings += _held_back(plan, reach, relaxation.cut_off)
    elif at_fault:
        findings += list(_impossible(plan, at_fault)) or [
            "A minimum or limit cannot be met, whatever is delivered."
        ]
    findings += _conflict(at_fault)

    is_whole = bool(mends) and not relaxation.cut_off.any()
    only_go_back = is_whole and all(mend.goes_back for mend in mends)
    ways = () if only_go_back else tuple(_undoing(plan, engine, monitor))
    ways += tuple(_easing(plan, mends, is_whole, is_first=not ways))
    if plan.is_optimal:
        findings += _not_worth_it(plan, reach) if reach else ()
        short = unmet(plan)
        return Diagnosis(
            plan, _shortage_headline(plan, short), findings, short, mends, at_fault, (), ways
        )
    ways += tuple(_going_short(plan, reach, is_first=not ways)) if reach else ()
    short = relaxation.cut_off if reach is None else reach.short
    headline = "No plan meets all the demand and limits."
    return Diagnosis(plan, headline, findings, short, mends, at_fault, (), ways)


def _by_product(plan: Plan, rows: Flags) -> Iterator[tuple[str, Flags, tuple[str, ...]]]:
    """For each product among some demands: those demands, and their sites, largest first."""
    demands, scenario = plan.demands, plan.scenario
    order = np.argsort(-demands.quantity, kind="stable")
    for product in dict.fromkeys(demands.product[rows].tolist()):
        own = rows & (demands.product == product)
        sites = scenario["sites"]["site"][demands.site[order[own[order]]]]
        yield scenario["products"]["product"][product], own, tuple(sites)


def _amount(scenario: Scenario, product: str, amounts: Floats) -> str:
    return f"{unit_of(scenario, product).amount(tidy(float(amounts.sum()), 12))} of {product}"


def _amounts(plan: Plan, amounts: Floats) -> str:
    groups = _by_product(plan, amounts > 0)
    return listed(_amount(plan.scenario, product, amounts[rows]) for product, rows, _ in groups)


def _when(plan: Plan, rows: Flags, sentence: str) -> str:
    """A sentence about some demands, with their periods. It comes without its capital."""
    if not (names := plan.period_names):
        return capitalised(sentence)
    return f"In {spans(names, np.isin(range(len(names)), plan.demands.period[rows]))}, {sentence}"


def _shortage_headline(plan: Plan, short: Floats) -> str:
    return _when(plan, short > 0, f"the plan is short of {_amounts(plan, short)}.")


def _cut_off(plan: Plan, cut_off: Floats) -> Iterator[str]:
    if not len(demands := np.flatnonzero(cut_off)):
        return
    why = np.full(len(cut_off), "", dtype=object)
    why[demands] = causes(plan, demands)
    for cause in dict.fromkeys(why[demands]):
        for name, rows, sites in _by_product(plan, why == cause):
            lost = _amount(plan.scenario, name, cut_off[rows])
            yield _when(plan, rows, f"{lost} cannot reach {listed(sites)} at any capacity. {cause}")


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
        yield _when(plan, rows, f"of the {wanted} needed at {listed(sites)}, {outcome}.")


def _lacking(mends: Iterable[Mend]) -> Iterator[str]:
    made: dict[tuple[str, str, bool], list[Mend]] = {}
    for mend in mends:
        if (bound := mend.bound).table == "production" and not bound.is_minimum:
            made.setdefault((bound.product, bound.period, bool(bound.holds_in)), []).append(mend)
    for (product, period, is_repeated), own in made.items():
        lacking = own[0].bound.unit.amount(tidy(sum(m.value - m.bound.value for m in own), 9))
        if period:
            yield f"In {period}, {product} is {lacking} short."
        else:
            yield f"{product} is {lacking} short" + (" per period." if is_repeated else ".")


def _impossible(plan: Plan, at_fault: tuple[Bound, ...]) -> Iterator[str]:
    """Particular reasons why a minimum cannot be met."""
    for bound in at_fault:
        if bound.column == "opening":
            yield (
                f"{capitalised(bound.name)} ({quantity(bound.value)}) has nowhere to go: not all "
                "of it can be used, sent on or kept."
            )
    products = dict.fromkeys(b.product for b in at_fault if b.is_minimum and b.is_linear)
    scenarios = [period.scenario for period in plan.compiled.periods]
    yield from dict.fromkeys(t for s in scenarios for p in products for t in unmet_specs(s, p))


def _conflict(at_fault: tuple[Bound, ...]) -> Iterator[str]:
    alike: dict[tuple[object, ...], list[Bound]] = {}
    for bound in at_fault:
        alike.setdefault((bound.table, bound.column, bound.work, bound.period), []).append(bound)
    names = []
    for first, *others in alike.values():
        spots = listed(f"{bound.spot} ({quantity(bound.value)})" for bound in (first, *others))
        name = (
            replace(first, spot=spots).name
            if first.place
            else f"{first.name} ({quantity(first.value)})"
        )
        binding = {period for bound in (first, *others) for period in bound.binds_in}
        when = replace(first, binds_in=tuple(p for p in first.holds_in if p in binding))
        names.append(f"{name} in {when.binding_periods}" if when.binds_in else name)
    if at_fault:
        yield f"At fault: {'; '.join(names)}."


def _not_worth_it(plan: Plan, reach: Reach) -> Iterator[str]:
    short = unmet(plan)
    spared = short - reach.short
    if spared.sum() <= 1e-9 * short.sum():
        return
    spared = np.where(spared > 1e-9 * short.sum(), spared, 0.0)
    sites = listed(site for _, _, own in _by_product(plan, spared > 0) for site in own)
    extra = plan.money(max(reach.cost - (plan.total_cost or 0.0), 0.0))
    yield _when(
        plan,
        spared > 0,
        f"{_amounts(plan, spared)} could be delivered to {sites} within today’s limits, but "
        f"paying the shortage penalty is cheaper by {extra}. Raise the penalty to have it served.",
    )


def _at_fault(levers: Levers, relaxation: Relaxation) -> Iterator[Bound]:
    """Each with the periods in which it stands in the way."""
    names, holding = levers.plan.period_names, relaxation.holding
    for lever in np.union1d(levers.lever[holding], np.flatnonzero(relaxation.eased)).tolist():
        bound = levers.bound(lever)
        periods = (
            np.unique(levers.when[holding & (levers.lever == lever)]) if bound.holds_in else ()
        )
        yield replace(bound, binds_in=tuple(names[period] for period in periods))
    for index in relaxation.curved.tolist():
        yield replace(bound_at(levers.plan, index), binds_in=())


def _mends(levers: Levers, relaxation: Relaxation) -> Iterator[Mend]:
    eased = relaxation.eased
    for lever in np.argsort(-eased, kind="stable")[: np.count_nonzero(eased)].tolist():
        bound, by = levers.bound(lever), float(eased[lever])
        value = bound.value - by if bound.is_minimum else bound.value + by
        value = tidy(value, 12) if abs(value) > 1e-12 * by else 0.0
        yield Mend(bound, value, float(levers.was[lever]))


def _undoing(plan: Plan, engine: Engine, monitor: Monitor) -> Iterator[WayOut]:
    if plan.history and (found := changes_to_undo(plan, plan.history, engine, monitor)):
        is_one = len(found.texts) == 1
        yield WayOut(
            "Undoing this change mends it" if is_one else "Undoing these changes mends it",
            found.texts,
            "Undo it" if is_one else "Undo them",
            "Undo what caused the trouble",
            lambda now: found.scenario.with_tables(now["changes"]),
            found,
        )


def _easing(
    plan: Plan, mends: tuple[Mend, ...], is_whole: bool, is_first: bool
) -> Iterator[WayOut]:
    if not mends:
        return
    if not is_whole:
        heading = "The smallest change that mends the rest"
    elif not is_first:
        heading = "Or else, the smallest change that mends it"
    elif plan.is_optimal:
        heading = "The smallest change that lets it be delivered"
    else:
        heading = "The smallest change that mends it"
    action = (
        "Make this change" if len(mends) == 1 else f"Make these {counted(len(mends), 'change')}"
    )
    texts = tuple(mend.text for mend in mends)
    yield WayOut(heading, texts, action, "Ease the limits", partial(mended, mends))


def _going_short(plan: Plan, reach: Reach, is_first: bool) -> Iterator[WayOut]:
    """The penalty is round, and well above what a unit costs, so that little goes short."""
    if not reach.short.any():
        return
    demands, programme = plan.demands, plan.compiled.programme
    cost = programme.cost * (programme.lower < programme.upper)
    delivered = float(demands.quantity.sum() - reach.short.sum())
    dearest = float(abs(np.delete(cost, demands.shortage[~plan.compiled.is_firm])).max(initial=0.0))
    size = max(dearest, abs(reach.cost) / delivered if delivered > 0 else 0.0) or 1.0
    penalty = 10.0 ** math.ceil(math.log10(10 * size) - 1e-9)
    products: Ints = np.unique(demands.product[reach.short > 0])
    names = listed(plan.scenario["products"]["product"][products])
    text = (
        f"Give {names} a shortage penalty, such as {plan.money(penalty)}, and go short of "
        f"{_amounts(plan, reach.short)}."
    )
    yield WayOut(
        "To have a plan meanwhile, accept the shortage" if is_first else "Or accept the shortage",
        (text,),
        "Set that penalty",
        "Allow a shortage",
        lambda now: set_cells(now, "products", products, {"shortage_penalty": penalty}),
    )


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return lines if more <= 1 else [*lines[:_MOST_LINES], f"… and {quantity(more)} more."]
