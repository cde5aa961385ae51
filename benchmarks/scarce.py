"""Workloads in which supply falls far short, so that nearly every capacity binds."""

from collections.abc import Callable
from functools import partial

from benchmarks import make_fertiliser, vary_brazil
from benchmarks.awkward import Tables


def short_of_raw_materials(workload: str, seed: int, penalty: float | None = None) -> Tables:
    """Every plant and port has 55% of its capacity."""
    tables = make_fertiliser.make(make_fertiliser.WORKLOADS[workload], seed)
    tables["production"]["capacity"] *= 0.55
    if penalty:
        tables["products"]["shortage_penalty"] = penalty
    return tables


def largest_refineries_down(seed: int) -> Tables:
    tables = vary_brazil.make(vary_brazil.year, seed)
    production = tables["production"]
    largest = production.site.isin(production.nlargest(2, "capacity").site)
    return tables | {"production": production.assign(capacity=production.capacity.mask(largest, 0))}


SCARCE: dict[str, Callable[[int], Tables]] = {
    "scarce-fertiliser": partial(short_of_raw_materials, "fertiliser"),
    "scarce-year": partial(short_of_raw_materials, "fertiliser-year"),
    "scarce-year-1e9": partial(short_of_raw_materials, "fertiliser-year", penalty=1e9),
    "scarce-brazil-year": largest_refineries_down,
}
