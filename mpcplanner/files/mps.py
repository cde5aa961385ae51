"""The linear programme as free-format MPS, which any other solver reads."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Texts, pick
from mpcplanner.engine.mip.formulation import FREE, formulate
from mpcplanner.files.atomic import replacing
from mpcplanner.files.targets import require_no_scenario
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.deciding.volumes import arc_ceilings, missing_capacities
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.decisions import decisions_of, has_decisions
from mpcplanner.progress import Monitor
from mpcplanner.readable import unaccented
from mpcplanner.scenario.names import NAMED_TABLES, names_of
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario


def write_mps(scenario: Scenario, path: str | Path, monitor: Monitor | None = None) -> None:
    """Its optimum is the plan's total cost. Raises InputError for a scenario with errors."""
    monitor = monitor or Monitor()
    require_no_scenario(Path(path))
    monitor.report("Preparing the model")
    compiled = compile_scenario(scenario)
    lines = _lines(_with_decisions(compiled) if has_decisions(scenario) else _linear(compiled))
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        while block := list(islice(lines, 20_000)):
            monitor.report("Writing the model")
            file.write("\n".join(block) + "\n")


class _Model(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    column_labels: list[str]
    row_labels: Texts
    integers: int = 0  # the first so many columns


def _linear(compiled: Compiled) -> _Model:
    p, labels = compiled.programme, (_column_labels(compiled), _row_labels(compiled))
    low, high = np.append(p.demand, p.row_lower), np.append(p.demand, p.row_upper)
    return _Model(p.cost, p.lower, p.upper, p.network.matrix.tocsr(), low, high, *labels)


def _with_decisions(compiled: Compiled) -> _Model:
    decisions, ceilings = decisions_of(compiled), arc_ceilings(compiled)
    if missing := missing_capacities(compiled, ceilings):
        raise refusal("", "The decisions cannot be written as MPS.", missing)
    model = formulate(
        compiled.programme, decisions, ceilings, np.full(len(decisions), FREE, np.int8)
    )
    links, arcs = np.zeros(model.links.shape[0]), model.to_flow[:, model.switches :].tocsc().indices
    columns = ["decision"] * len(decisions) + ["both"] * len(model.pairs)
    columns += np.array(_column_labels(compiled), dtype=object)[arcs].tolist()
    rows = np.full(len(model.row_lower) + len(links), "link", dtype=object)
    nodes = compiled.programme.network.nodes
    rows[:nodes], rows[nodes : len(model.row_lower)] = _row_labels(compiled)[:nodes], "bound"
    matrix = sparse.vstack([model.rows, model.links], format="csr")
    low, high = np.append(model.row_lower, links - np.inf), np.append(model.row_upper, links)
    return _Model(
        model.cost, model.lower, model.upper, matrix, low, high, columns, rows, len(decisions)
    )


def _lines(model: _Model) -> Iterator[str]:
    low, high = model.row_lower, model.row_upper
    # Each side is a row of its own: RANGES would round, and cannot hold a minimum above a maximum.
    sides = {
        "E": np.flatnonzero(low == high),
        "G": np.flatnonzero((low != high) & np.isfinite(low)),
        "L": np.flatnonzero((low != high) & np.isfinite(high)),
    }
    rows = np.concatenate(list(sides.values()))
    senses = [sense for sense, of_sense in sides.items() for _ in of_sense]
    limits = np.concatenate([low[sides["E"]], low[sides["G"]], high[sides["L"]]])
    row_names = _numbered("r", model.row_labels[rows].tolist())
    column_names = _numbered("x", model.column_labels)
    matrix = sparse.csc_array(model.matrix[rows])

    yield from ("NAME MPC_Planner", "ROWS", " N cost")
    yield from (f" {sense} {name}" for sense, name in zip(senses, row_names, strict=True))
    yield "COLUMNS"
    starts, entries, values = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
    for arc, (name, cost) in enumerate(zip(column_names, model.cost.tolist(), strict=True)):
        if model.integers and arc in (0, model.integers):
            yield f" marker 'MARKER' '{'INTEND' if arc else 'INTORG'}'"
        yield f" {name} cost {cost!r}"
        for entry in range(starts[arc], starts[arc + 1]):
            yield f" {name} {row_names[entries[entry]]} {values[entry]!r}"
    yield "RHS"
    for row in np.flatnonzero(limits):
        yield f" rhs {row_names[row]} {float(limits[row])!r}"
    yield "BOUNDS"
    for kind, bounds, default in (("LO", model.lower, 0), ("UP", model.upper, np.inf)):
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
        place, product = (
            names[kind.places][entries.place],
            pick(names["products"], entries.product, ""),
        )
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
