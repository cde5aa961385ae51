"""Explanations on the map: the trace of a site or route, and what is at fault in a plan."""

from collections.abc import Iterable

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.explain.diagnosis import Diagnosis
from mpcplanner.planning.explain.streams import Trace
from mpcplanner.planning.explain.timing import titled
from mpcplanner.planning.explain.words import Bound, capitalised, unit_of
from mpcplanner.planning.plan import Totals
from mpcplanner.readable import compact, counted, listed, quantity, spans
from mpcplanner.scenario.activities import BLENDING, OPENING_STOCK, PRODUCTION, STORAGE, TRANSPORT
from mpcplanner.scenario.names import route_ends, rows_named
from mpcplanner.scenario.scenario import Scenario

_FEW_CONSUMERS = 12  # so many get a full symbol and a bound


def trace_scene(trace: Trace, name: str) -> Scene:
    scenario, products = trace.plan.scenario, Products(trace.plan.scenario)
    moves = trace.totals(TRANSPORT)
    product, amount = moves.product, moves.quantity
    carried, widths = trace.plan.whole.totals(TRANSPORT).like(moves), Sizes.of_lines(amount)

    def note(n: int) -> str:
        whole = "" if np.isclose(amount[n], carried[n]) else f" of the {quantity(carried[n])} moved"
        return f"{products.names[product[n]]}: {products.amount(amount[n], product[n])}{whole}"

    makers, made, made_total = products.by_site(trace.totals(PRODUCTION), "Supplies")
    blenders, blended, _ = products.by_site(trace.totals(BLENDING), "Blends")
    takers, taken, taken_total = products.by_site(trace.delivered, "Receives")
    few = len(takers) <= _FEW_CONSUMERS
    # A crowd of consumers in full ink would hide the lines that lead to them.
    most_taken = trace.delivered.product[trace.delivered.quantity.argmax()]
    taker_colour = "text" if few else products.colours[most_taken]
    layers: list[Layer] = [
        Lines(
            moves.place,
            products.colours[product],
            widths(amount) * 0.75,
            note=note,
            caption=lambda n: compact(amount[n]),
        ),
        Marks(
            np.setdiff1d(route_ends(scenario)[0][moves.place], np.append(makers, blenders)), "text"
        ),
        Marks(
            takers, taker_colour, 11 if few else 4, "circle", taken, taken_total if few else None
        ),
        Marks(makers, "text", 15, "factory", made, made_total),
        Marks(blenders, "text", 15, "diamond", blended),
    ]
    keepers, kept, _ = products.by_site(trace.totals(OPENING_STOCK), "Opens with")
    stocks = np.unique(trace.totals(STORAGE).place)
    layers += [
        Marks(keepers, "good", 30, "ring", kept),
        Marks(stocks, "warning", 23, "ring", lambda _: "Keeps some of it in stock"),
    ]
    legend = products.keys(product, "line")
    legend += [Key("Opening stock", "good", "ring")] * bool(len(keepers))
    legend += [Key("Kept in stock", "warning", "ring")] * bool(len(stocks))
    legend += [Key("Supplier", "text", "factory")] * bool(len(makers))
    legend += [Key("Blending point", "text", "diamond")] * bool(len(blenders))
    legend += [Key("Consumer", taker_colour, "circle")]
    sites = scenario["sites"]["site"]
    total = unit_of(scenario).amount(float(trace.delivered.quantity.sum()))
    steps = [f"{total} for {counted(len(takers), 'consumer')}"]
    steps += [f"from {counted(len(makers), 'supplier')}"] * bool(len(makers))
    steps += [f"blended at {listed(sites[blenders], 1)}"] * bool(len(blenders))
    subtitle = " ".join([", ".join(steps) + ".", *_timing(trace)])
    return Scene(scenario, titled(trace.plan, f"Trace of {name}"), layers, legend, subtitle)


def _timing(trace: Trace) -> list[str]:
    """Where the trace of one period reaches into others."""
    if trace.plan.period is None:
        return []
    names, said = trace.plan.period_names, []
    for kind, words in ((PRODUCTION, "Made in {}."), (STORAGE, "In stock at the end of {}.")):
        if (periods := trace.periods(kind)).any():
            said.append(words.format(spans(names, periods)))
    return said + ["Some is opening stock."] * bool(trace.periods(OPENING_STOCK).any())


def fault_scene(diagnosis: Diagnosis) -> Scene:
    scenario, products = diagnosis.plan.scenario, Products(diagnosis.plan.scenario)
    if diagnosis.cycle:
        cycle = Lines(np.array(diagnosis.cycle), "error", 4.0)
        keys = [Key("Round trip that earns money", "error")]
        return Scene(scenario, "No cheapest plan", [cycle], keys, diagnosis.headline, "faint")

    demands = diagnosis.plan.demands
    shortfalls = Totals.of(demands.site, demands.product, diagnosis.short)
    short, lacking, lacking_total = products.by_site(shortfalls, "Short of")
    mends = {mend.bound: mend for mend in diagnosis.mends}

    def words(bound: Bound) -> str:
        at_fault = f"{capitalised(bound.name)} ({quantity(bound.value)}) is at fault."
        return mends[bound].text if bound in mends else at_fault

    def change(bound: Bound) -> str:
        by = mends[bound].value - bound.value if bound in mends else 0.0
        return f"{'+' if by > 0 else ''}{compact(by)}" if by else ""

    at_sites = [bound for bound in diagnosis.at_fault if bound.is_at_site]
    on_routes = [bound for bound in diagnosis.at_fault if bound.is_on_route]
    layers: list[Layer] = [
        Lines(
            _rows(scenario, "routes", on_routes),
            "warning",
            4.0,
            note=lambda n: words(on_routes[n]),
            caption=lambda n: change(on_routes[n]),
        ),
        Marks(short, "error", 13 if len(short) < 60 else 7, "cross", lacking, lacking_total),
        Marks(
            _rows(scenario, "sites", at_sites),
            "warning",
            26,
            "ring",
            lambda n: words(at_sites[n]),
            lambda n: change(at_sites[n]),
        ),
    ]
    legend = [Key("Demand that falls short", "error", "cross")] * bool(len(short))
    legend += [Key("Site at fault", "warning", "ring")] * bool(at_sites)
    legend += [Key("Route at fault", "warning")] * bool(on_routes)
    title = "Why there is a shortage" if diagnosis.plan.is_optimal else "Why there is no plan"
    return Scene(scenario, title, layers, legend, diagnosis.headline, "faint")


def _rows(scenario: Scenario, table: str, bounds: Iterable[Bound]) -> Ints:
    return rows_named(scenario[table], [bound.place for bound in bounds])
