"""Explanations on the map: the trace of a site or route, and what is at fault in a plan."""

from collections.abc import Iterable

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, Sizes, Wording
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.activities import site_and_product
from mpcplanner.planning.explain.diagnosis import Diagnosis
from mpcplanner.planning.explain.trace import Trace
from mpcplanner.planning.explain.words import Figure, capitalised, listed, unit_of
from mpcplanner.readable import compact, counted, quantity
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario

_FEW_CONSUMERS = 12  # so many get a full symbol and a figure


def trace_scene(trace: Trace, name: str) -> Scene:
    scenario, products = trace.plan.scenario, Products(trace.plan.scenario)
    moves = trace.plan.compiled.activities.transport
    used = np.flatnonzero(trace.moved)
    product, amount = moves.product[used], trace.moved[used]
    carried, widths = trace.plan.quantities("transport")[used], Sizes.of_lines(amount)

    def note(n: int) -> str:
        whole = "" if np.isclose(amount[n], carried[n]) else f" of the {quantity(carried[n])} moved"
        return f"{products.names[product[n]]}: {products.amount(amount[n], product[n])}{whole}"

    def marks(table: str, column: str, amounts: Floats, verb: str) -> tuple[Ints, Wording, Wording]:
        return _at_sites(site_and_product(scenario, table, column), amounts, verb, products)

    makers, made, made_total = marks("production", "product", trace.produced, "Supplies")
    blenders, blended, _ = marks("blending", "blend", trace.blended, "Blends")
    takers, taken, taken_total = marks("demand", "product", trace.delivered, "Receives")
    few = len(takers) <= _FEW_CONSUMERS
    # A crowd of consumers in full ink would hide the lines that lead to them.
    most_taken = site_and_product(scenario, "demand")[1][trace.delivered.argmax()]
    taker_colour = "text" if few else products.colours[most_taken]
    layers: list[Layer] = [
        Lines(
            moves.place[used],
            products.colours[product],
            widths(amount) * 0.75,
            note=note,
            caption=lambda n: compact(amount[n]),
        ),
        Marks(np.setdiff1d(moves.origin[used], np.append(makers, blenders)), "text"),
        Marks(
            takers, taker_colour, 11 if few else 4, "circle", taken, taken_total if few else None
        ),
        Marks(makers, "text", 15, "factory", made, made_total),
        Marks(blenders, "text", 15, "diamond", blended),
    ]
    legend = products.keys(product, "line")
    legend += [Key("Supplier", "text", "factory")] * bool(len(makers))
    legend += [Key("Blending point", "text", "diamond")] * bool(len(blenders))
    legend += [Key("Consumer", taker_colour, "circle")]
    sites = scenario["sites"]["site"]
    total = unit_of(scenario).amount(float(trace.delivered.sum()))
    steps = [f"{total} for {counted(len(takers), 'consumer')}"]
    steps += [f"from {counted(len(makers), 'supplier')}"]
    steps += [f"blended at {listed(sites[blenders], 1)}"] * bool(len(blenders))
    return Scene(scenario, f"Trace of {name}", layers, legend, ", ".join(steps) + ".")


def fault_scene(diagnosis: Diagnosis) -> Scene:
    scenario, products = diagnosis.plan.scenario, Products(diagnosis.plan.scenario)
    if diagnosis.cycle:
        cycle = Lines(np.array(diagnosis.cycle), "error", 4.0)
        keys = [Key("Round trip that earns money", "error")]
        return Scene(scenario, "No cheapest plan", [cycle], keys, diagnosis.headline, "faint")

    demands = site_and_product(scenario, "demand")
    short, lacking, lacking_total = _at_sites(demands, diagnosis.short, "Short of", products)
    mends = {mend.figure: mend for mend in diagnosis.mends}

    def words(figure: Figure) -> str:
        at_fault = f"{capitalised(figure.name)} ({quantity(figure.value)}) is at fault."
        return mends[figure].text if figure in mends else at_fault

    def change(figure: Figure) -> str:
        by = mends[figure].value - figure.value if figure in mends else 0.0
        return f"{'+' if by > 0 else ''}{compact(by)}" if by else ""

    at_sites = [figure for figure in diagnosis.at_fault if figure.is_at_site]
    on_routes = [figure for figure in diagnosis.at_fault if figure.is_on_route]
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


def _at_sites(
    keys: tuple[Ints, Ints], amounts: Floats, verb: str, products: Products
) -> tuple[Ints, Wording, Wording]:
    """The sites that have any amount, with words for each product there and for their total."""
    site, product = keys
    names = products.names[product]
    rows = np.flatnonzero(amounts > 0)
    sites, group = np.unique(site[rows], return_inverse=True)

    def note(n: int) -> str:
        return "\n".join(
            f"{verb} {products.amount(amounts[row], product[row])} of {names[row]}"
            for row in rows[group == n]
        )

    return sites, note, lambda n: compact(amounts[rows[group == n]].sum())


def _rows(scenario: Scenario, table: str, figures: Iterable[Figure]) -> Ints:
    return rows_named(scenario[table], [figure.place for figure in figures])
