"""Branch and bound by HiGHS, on a thread of its own so that a stop need not wait for it."""

import math
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.mip.formulation import Formulation
from mpcplanner.engine.solution import EngineError

_Model = highspy.HighsModelStatus
# With a good plan in hand, the time is better spent on the proof.
_ONLY_PROVE = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True, eq=False)
class Outcome:
    bound: float  # inf if there is no plan; -inf if the relaxation is unbounded, or may be
    values: Floats | None = None  # of the columns


def branch_and_bound(
    model: Formulation,
    gap: float,
    start: Floats | None,
    only_prove: bool,
    on_news: Callable[[float, Floats | None], None],
) -> Outcome:
    """`on_news` gets the bound, and the columns of each better plan. It is called many times a
    second, on the caller's thread, and may raise to stop the search.
    """
    highs, unit, money = load_formulation(model)
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": gap / money} | (_ONLY_PROVE if only_prove else {})
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start / unit)

    bound, is_over, plans = -math.inf, False, queue.SimpleQueue[Floats]()

    def interrupt(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound * money
        event.interrupt(is_over)

    highs.cbMipInterrupt.subscribe(interrupt)
    highs.cbMipImprovingSolution.subscribe(lambda e: plans.put(unit * e.data_out.mip_solution))
    thread = threading.Thread(target=highs.run, name="branch-and-bound")
    thread.start()
    try:
        while thread.is_alive() or not plans.empty():
            thread.join(0.05 * plans.empty())
            on_news(bound, None if plans.empty() else plans.get())
    finally:
        is_over = True

    status = highs.getModelStatus()
    if status == _Model.kOptimal:
        return Outcome(highs.getInfo().mip_dual_bound * money, unit * highs.getSolution().col_value)
    if status in (_Model.kInfeasible, _Model.kUnbounded, _Model.kUnboundedOrInfeasible):
        return Outcome(math.inf if status == _Model.kInfeasible else -math.inf)
    raise EngineError(f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}")


def load_formulation(model: Formulation) -> tuple[Any, Floats, float]:
    """Scaled, since HiGHS's tolerances are absolute. Also each column's unit, and the money's."""
    is_flow = np.arange(len(model.cost)) >= model.switches
    quantities = np.concatenate([model.row_upper, model.links.data, model.upper[is_flow]])
    unit = np.where(is_flow, _typical(quantities[abs(quantities) != 1]), 1.0)
    money = _typical(model.cost * unit)
    rows = sparse.vstack([model.rows, model.links], format="csr").multiply(unit).tocsr()
    # A row is measured by its flows, if it has any: beside them a ceiling may well be large.
    of_flows, of_all = (abs(part).max(axis=1).toarray() for part in (rows.multiply(is_flow), rows))
    size = np.where(of_flows > 0, of_flows, np.where(of_all > 0, of_all, 1.0))
    rows = rows.multiply(1 / size[:, None]).tocsr()
    links = np.zeros(model.links.shape[0])

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.setOptionValue("presolve_rule_off", 1024)  # the slow search for dependent equations
    status = highs.passModel(
        *(len(unit), len(size), rows.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(model.cost * unit / money, model.lower / unit, model.upper / unit),
        np.append(model.row_lower, links - np.inf) / size,
        np.append(model.row_upper, links) / size,
        *(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data),
        (np.arange(len(unit)) < model.decisions).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise EngineError("HiGHS refused the model: a figure is too large for it")
    return highs, unit, money


def _typical(values: Floats) -> float:
    """A power of two near the lower quartile, so that a few huge figures do not count."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return float(2.0 ** np.floor(np.log2(np.quantile(sizes, 0.25)))) if len(sizes) else 1.0
