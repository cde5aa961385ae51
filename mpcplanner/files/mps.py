"""The linear programme as free-format MPS, which any other solver reads."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Texts
from mpcplanner.files.atomic import replacing
from mpcplanner.files.targets import require_no_scenario
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.progress import Monitor
from mpcplanner.readable import unaccented
from mpcplanner.scenario.names import NAMED_TABLES, names_of
from mpcplanner.scenario.scenario import Scenario


def write_mps(scenario: Scenario, path: str | Path, monitor: Monitor | None = None) -> None:
    """Its optimum is the plan's total cost. Raises InputError for a scenario with errors."""
    monitor = monitor or Monitor()
    require_no_scenario(Path(path))
    monitor.report("Preparing the model")
    lines = _lines(compile_scenario(scenario))
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        while block := list(islice(lines, 20_000)):
            monitor.report("Writing the model")
            file.write("\n".join(block) + "\n")


def _lines(compiled: Compiled) -> Iterator[str]:
    programme, network = compiled.programme, compiled.programme.network
    low = np.concatenate([programme.demand, programme.row_lower])
    high = np.concatenate([programme.demand, programme.row_upper])
    # Each side is a row of its own: RANGES would round, and cannot hold a minimum above a maximum.
    sides = {
        "E": np.flatnonzero(low == high),
        "G": np.flatnonzero((low != high) & np.isfinite(low)),
        "L": np.flatnonzero((low != high) & np.isfinite(high)),
    }
    rows = np.concatenate(list(sides.values()))
    senses = [sense for sense, of_sense in sides.items() for _ in of_sense]
    limits = np.concatenate([low[sides["E"]], low[sides["G"]], high[sides["L"]]])
    row_names = _numbered("r", _row_labels(compiled)[rows].tolist())
    column_names = _numbered("x", _column_labels(compiled))
    matrix = sparse.csc_array(network.matrix.tocsr()[rows])

    yield from ("NAME MPC_Planner", "ROWS", " N cost")
    yield from (f" {sense} {name}" for sense, name in zip(senses, row_names, strict=True))
    yield "COLUMNS"
    starts, entries, values = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
    for arc, (name, cost) in enumerate(zip(column_names, programme.cost.tolist(), strict=True)):
        yield f" {name} cost {cost!r}"
        for entry in range(starts[arc], starts[arc + 1]):
            yield f" {name} {row_names[entries[entry]]} {values[entry]!r}"
    yield "RHS"
    for row in np.flatnonzero(limits):
        yield f" rhs {row_names[row]} {float(limits[row])!r}"
    yield "BOUNDS"
    for kind, bounds, default in (("LO", programme.lower, 0), ("UP", programme.upper, np.inf)):
        for arc in np.flatnonzero(bounds != default).tolist():
            yield f" {kind} bound {column_names[arc]} {float(bounds[arc])!r}"
    yield "ENDATA"


def _numbered(letter: str, labels: Sequence[str]) -> list[str]:
    """Names that differ only in spaces or accents would clash without a number."""
    return [f"{letter}{number}_{label}" for number, label in enumerate(labels, 1)]


def _spelt(names: Texts) -> Texts:
    """MPS names are short, in ASCII and without spaces."""
    bare = (unaccented(n).encode("ascii", "ignore").decode() for n in names)
    return np.array([re.sub(r"\W+", "_", name)[:40] for name in bare], dtype=object)


def _when(compiled: Compiled) -> Texts:
    """The last part of a label, for each period."""
    names = _spelt(compiled.scenario["periods"]["period"])
    return "." + names if len(names) else np.array([""], dtype=object)


def _column_labels(compiled: Compiled) -> list[str]:
    names = {n: _spelt(names_of(compiled.scenario[n])) for n in ("sites", "routes", "products")}
    labels = np.full(compiled.programme.network.arcs, "other", dtype=object)
    for kind, entries in compiled.activities.items():
        place, product = names[kind.places][entries.place], names["products"][entries.product]
        labels[entries.arcs] = (
            f"{kind.name}." + place + "." + product + _when(compiled)[entries.period]
        )
    return list(labels)


def _row_labels(compiled: Compiled) -> Texts:
    scenario, network, nodes = compiled.scenario, compiled.programme.network, compiled.nodes
    sites, products = (_spelt(names_of(scenario[name])) for name in ("sites", "products"))
    labels = np.full(network.nodes + network.rows, "recipe", dtype=object)
    at = np.flatnonzero(nodes.site >= 0)
    roles = np.array(nodes.roles, dtype=object)[nodes.role[at]]
    labels[at] = roles + "." + sites[nodes.site[at]] + "." + products[network.commodity[at]]
    labels[at] += _when(compiled)[nodes.period[at]]
    for link in compiled.links:
        if link.is_coupling and (name := link.columns.table) in NAMED_TABLES:
            places = _spelt(names_of(scenario[name])[link.row])
            labels[network.nodes + link.target] = (
                f"{name}." + places + _when(compiled)[link.period.number]
            )
    return labels
