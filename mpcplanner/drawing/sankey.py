"""A Sankey diagram from factories through blending to regions.

A column with too many sites joins them by region, and then its smallest into one. Nodes are put in
order by the barycentre heuristic: each goes to the mean height of those that it is linked to.
"""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mpcplanner.drawing.chart_style import FONT_SIZE, plain
from mpcplanner.drawing.colours import SERIES, Look, product_colours
from mpcplanner.planning.explain.supply_chain import NO_SITE, SupplyChain
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.readable import compact, counted
from mpcplanner.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

# In inches.
_LINE, _GAP, _NODE, _TITLES, _LEGEND_LINE, _LETTER = 0.14, 0.05, 0.09, 0.3, 0.18, 0.062
_MOST_NODES, _MOST_COLOURS, _SWEEPS, _LONGEST_NAME = 18, 8, 6, 30
_LARGEST_REST = 0.08  # of a column; if more would have no node of its own, regions serve better
_OTHER = -1  # stands for the products that get no colour of their own
# A node is a letter for what it is, then its label: a site may have the name of a region.
_SITE, _GROUP, _REST = "s", "g", "r"
_FACTORIES = ("factory", "factories", "Opening stock")
_BASES = ("base", "bases", "Not blended")


def sankey_links(scenario: Scenario, chain: SupplyChain, most: int) -> list[pd.DataFrame]:
    """For each gap between two columns: the `left` and `right` node, `product` and `quantity`."""
    inbound, outbound = chain
    sizes = outbound.groupby("destination")["quantity"].sum()
    ends = _with_rest({name: _SITE + name for name in sizes.index}, sizes, most, "other", "")
    words = _BASES if len(inbound) else _FACTORIES
    senders = _site_nodes(scenario, outbound, "blender", most, words)
    left, right = outbound["blender"].map(senders), outbound["destination"].map(ends)
    stages = [outbound.assign(left=left, right=right)]
    if len(inbound):
        left = inbound["source"].map(_site_nodes(scenario, inbound, "source", most, _FACTORIES))
        stages.insert(0, inbound.assign(left=left, right=inbound["blender"].map(senders)))
    by_product = pd.concat(stages).groupby("product")["quantity"].sum()
    if len(by_product) > _MOST_COLOURS:  # a few components, and many grades made of them
        by_product = stages[0].groupby("product")["quantity"].sum()
    coloured = by_product.nlargest(_MOST_COLOURS).index
    return [
        stage.assign(product=stage["product"].where(stage["product"].isin(coloured), _OTHER))
        .groupby(["left", "right", "product"], as_index=False)["quantity"]
        .sum()
        for stage in stages
    ]


def _site_nodes(
    scenario: Scenario, links: pd.DataFrame, column: str, most: int, words: tuple[str, str, str]
) -> dict[int, str]:
    one, many, no_site = words
    sizes = links[links[column] != NO_SITE].groupby(column)["quantity"].sum()
    names, regions = scenario["sites"]["site"], scenario["sites"]["region"]
    nodes = {site: _SITE + names[site] for site in sizes.index}
    if sizes.nsmallest(max(0, len(sizes) - most)).sum() > _LARGEST_REST * sizes.sum():
        counts = Counter(regions[sizes.index])
        for site in sizes.index:
            if (region := regions[site]) and counts[region] > 1:
                nodes[site] = f"{_GROUP}{region} ({counted(counts[region], one, many)})"
    nodes = _with_rest(nodes, sizes, most, f"other {one}", f"other {many}")
    return nodes | {NO_SITE: _GROUP + no_site}


def _with_rest(
    nodes: dict[Any, str], sizes: pd.Series, most: int, one: str, many: str
) -> dict[Any, str]:
    totals = sizes.groupby(nodes).sum()
    if len(totals) <= most:
        return nodes
    kept = set(totals.nlargest(most - 1).index)
    rest = _REST + counted(sum(node not in kept for node in nodes.values()), one, many)
    return {key: node if node in kept else rest for key, node in nodes.items()}


def draw_sankey(
    figure: "Figure | SubFigure", look: Look, scenario: Scenario, chain: SupplyChain
) -> None:
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi
    figure.figure.set_layout_engine("none")  # all is placed here, in inches
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    if chain.outbound.empty:
        _write(axes, width / 2, height / 2, "Nothing is delivered", look.muted, ha="center")
        return
    most = int(np.clip((height - 1) / (2 * _LINE + _GAP), 4, _MOST_NODES))
    stages = sankey_links(scenario, chain, most)
    colours = _colours(scenario, stages) | {_OTHER: look.muted}
    legend = _draw_legend(axes, look, scenario, stages, colours)
    columns = _ordered(stages)
    scale, tops = _stacked(columns, height - _TITLES - legend - 0.1)
    margins = [min(width * 0.27, max(_text_width(columns[n]), 1.2)) for n in (0, -1)]
    across = np.linspace(margins[0], width - margins[1] - _NODE, len(columns))
    for n, stage in enumerate(stages):
        _draw_ribbons(
            axes, stage, across[n] + _NODE, across[n + 1], tops[n : n + 2], scale, colours
        )
    unit = f"In {unit_of(scenario).many}"
    _write(axes, width - 0.05, height - 0.12, plain(unit, 14), look.muted, ha="right")
    titles = [*("Made at", "Blended at")[: len(stages)], "Delivered to"]
    rooms = [margins[0], *np.diff(across)[1:] - 0.3, margins[1]]
    for n, sizes in enumerate(columns):
        x, side = (across[n] - 0.05, "right") if n == 0 else (across[n] + _NODE + 0.05, "left")
        _write(axes, x, _TITLES / 2, titles[n], look.text, ha=side, weight="bold")
        heights = sizes.to_numpy() * scale
        axes.bar(across[n], heights, _NODE, tops[n].to_numpy(), align="edge", color=look.text, lw=0)
        for (node, size), middle in zip(sizes.items(), tops[n] + heights / 2, strict=True):
            figure_text = compact(size)
            name = plain(node[1:], max(6, int((rooms[n] - 0.1) / _LETTER) - len(figure_text) - 2))
            backing = (
                {"fc": look.surface, "alpha": 0.75, "lw": 0, "pad": 0.8}
                if 0 < n < len(stages)
                else None
            )
            _write(axes, x, middle, f"{name}  {figure_text}", look.text, ha=side, bbox=backing)


def _colours(scenario: Scenario, stages: list[pd.DataFrame]) -> dict[int, str]:
    """As on the map, unless two of the products on show would then look alike."""
    products, usual = (
        sorted(set(pd.concat(stages)["product"]) - {_OTHER}),
        product_colours(scenario),
    )
    own = [usual[product] for product in products]
    return dict(zip(products, own if len(set(own)) == len(own) else SERIES, strict=False))


def _ordered(stages: list[pd.DataFrame]) -> list[pd.Series]:
    """The size of each column's nodes, from the top down."""
    sides = [*((stage, "left") for stage in stages), (stages[-1], "right")]
    columns = [s.groupby(side)["quantity"].sum().sort_values(ascending=False) for s, side in sides]

    def follow(column: int, other: int) -> None:
        links = stages[min(column, other)]
        own, far = ("left", "right") if column < other else ("right", "left")
        middles = (columns[other].cumsum() - columns[other] / 2).to_dict()
        pull = (links[far].map(middles) * links["quantity"]).groupby(links[own]).sum().to_dict()
        sizes = columns[column].to_dict()
        places = [(node[0] == _REST, pull.get(node, 0) / size) for node, size in sizes.items()]
        columns[column] = columns[column].iloc[sorted(range(len(places)), key=places.__getitem__)]

    for _ in range(_SWEEPS):
        for column in reversed(range(len(stages))):
            follow(column, column + 1)
        for column in range(len(stages)):
            follow(column + 1, column)
    return columns


def _stacked(columns: list[pd.Series], room: float) -> tuple[float, list[pd.Series]]:
    """The largest scale, in inches a unit, that leaves each label its line; and each node's top."""

    def slots(sizes: pd.Series, scale: float) -> np.ndarray:
        return np.asarray(np.maximum(sizes.to_numpy() * scale, _LINE) + _GAP)

    scale = room / columns[0].sum()
    while scale * columns[0].sum() > 0.2 and max(slots(c, scale).sum() for c in columns) > room:
        scale *= 0.98
    tops = []
    for sizes in columns:
        taken = slots(sizes, scale)
        taken += (room - taken.sum()) / len(taken)
        tops.append(_TITLES + taken.cumsum() - taken / 2 - sizes * scale / 2)
    return scale, tops


def _draw_ribbons(
    axes: "Axes",
    links: pd.DataFrame,
    left: float,
    right: float,
    tops: list[pd.Series],
    scale: float,
    colours: dict[int, str],
) -> None:
    from matplotlib.collections import PolyCollection

    links = links.assign(
        start=links["left"].map(tops[0].to_dict()),
        end=links["right"].map(tops[1].to_dict()),
        thick=links["quantity"] * scale,
    )
    # At each node the ribbons lie in the order of their far ends, so that they do not cross there.
    starts, ends = (
        links[near] + links.sort_values([far, "product"]).groupby(near)["thick"].cumsum()
        for near, far in (("start", "end"), ("end", "start"))
    )
    along = np.linspace(0, 1, 33)
    x, eased = left + (right - left) * along, along**2 * (3 - 2 * along)
    shapes = []
    for start, end, thick in zip(starts, ends, links["thick"], strict=True):
        lower = start + (end - start) * eased
        shapes.append(
            np.column_stack([np.append(x, x[::-1]), np.append(lower, lower[::-1] - thick)])
        )
    fills = [colours[product] for product in links["product"]]
    axes.add_collection(PolyCollection(shapes, facecolors=fills, alpha=0.6, linewidths=0))


def _draw_legend(
    axes: "Axes",
    look: Look,
    scenario: Scenario,
    stages: list[pd.DataFrame],
    colours: dict[int, str],
) -> float:
    """Along the bottom. Gives its height."""
    from matplotlib.patches import Patch

    products = sorted(set(pd.concat(stages)["product"]), key=lambda p: (p < 0, p))
    names = [
        "Other products" if p == _OTHER else plain(scenario["products"]["product"][p], 24)
        for p in products
    ]
    fitting = max(1, int((axes.get_xlim()[1] - 1.4) / (_LETTER * max(map(len, names)) + 0.45)))
    lines = -(-len(names) // fitting)
    axes.legend(
        [Patch(color=colours[p], alpha=0.6, lw=0) for p in products],
        names,
        loc="lower center",
        ncols=-(-len(names) // lines),
        frameon=False,
        fontsize=FONT_SIZE - 0.5,
        labelcolor=look.text,
        handlelength=1,
        borderaxespad=0,
    )
    return lines * _LEGEND_LINE + 0.08


def _text_width(sizes: pd.Series) -> float:
    longest = max(min(len(node[1:]), _LONGEST_NAME) for node in sizes.index)
    return _LETTER * (longest + 9)


def _write(axes: "Axes", x: float, y: float, text: str, colour: str, **style: object) -> None:
    axes.text(x, y, text, color=colour, size=FONT_SIZE - 0.5, va="center_baseline").set(**style)
