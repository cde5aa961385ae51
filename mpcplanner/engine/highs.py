"""HiGHS behind the engine interface."""

import time
from typing import Any

import highspy
import numpy as np

from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    Basis,
    EngineError,
    Solution,
    Status,
)
from mpcplanner.progress import Cancelled, Monitor

_Model = highspy.HighsModelStatus
_VERDICTS = _Model.kOptimal, _Model.kInfeasible, _Model.kUnbounded
_USUAL_TOLERANCE = 1e-7
_STATES = {
    AT_LOWER: highspy.HighsBasisStatus.kLower,
    BASIC: highspy.HighsBasisStatus.kBasic,
    AT_UPPER: highspy.HighsBasisStatus.kUpper,
}


class HighsEngine:
    name = "highs"

    def __init__(self, method: str | None = None) -> None:
        """`method` ("simplex", "ipm" or by size) serves cold solves; warm ones are simplex."""
        self._method = method
        self._highs: Any = None
        self._loaded: Programme | None = None
        self._basis: Basis | None = None  # the one that `_highs` stands on
        self._kept: Basis | None = None

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        start, self._kept = start or self._kept, None
        solution = self._solve(programme.in_units(programme.units), monitor or Monitor(), start)
        return solution.scaled_by(programme.units)

    def keep(self, basis: Basis) -> None:
        self._kept = basis

    def _solve(self, programme: Programme, monitor: Monitor, start: Basis | None) -> Solution:
        monitor.report("Solving with HiGHS")
        began = time.perf_counter()
        if programme.has_crossed_bounds:
            return Solution(Status.INFEASIBLE, self.name)
        if not programme.network.arcs:
            return self._solve_without_arcs(programme)

        self._prepare(programme, start)
        status, iterations = self._run(monitor)
        for method in ("simplex", "ipm"):
            # Penalties of 1e9 can leave it with no verdict, above all from a kept basis.
            if status not in (*_VERDICTS, _Model.kUnboundedOrInfeasible):
                self._highs, self._basis = load_model(programme), None
                self._highs.setOptionValue("solver", method)
                status, iterations = self._run(monitor)
        is_sure = status == _Model.kInfeasible and _tolerance(programme) == _USUAL_TOLERANCE
        if status != _Model.kOptimal and not is_sure:
            status = self._tell_infeasible_from_unbounded(programme, monitor)
        if status != _Model.kOptimal:
            outcome = Status.INFEASIBLE if status == _Model.kInfeasible else Status.UNBOUNDED
            return Solution(outcome, self.name, iterations, time.perf_counter() - began)

        seconds = time.perf_counter() - began
        answer = self._highs.getSolution()
        flow, prices = np.array(answer.col_value), np.array(answer.row_dual)
        self._basis = self._read_basis(programme, flow)
        node_price, row_price = np.split(prices, [programme.network.nodes])
        row_price *= programme.network.row_scale
        return Solution(
            Status.OPTIMAL, self.name, iterations, seconds, flow, node_price, row_price, self._basis
        )

    def _solve_without_arcs(self, programme: Programme) -> Solution:
        if (
            programme.demand.any()
            or (programme.row_lower > 0).any()
            or (programme.row_upper < 0).any()
        ):
            return Solution(Status.INFEASIBLE, self.name)
        net = programme.network
        return Solution(
            Status.OPTIMAL, self.name, node_price=np.zeros(net.nodes), row_price=np.zeros(net.rows)
        )

    def _prepare(self, programme: Programme, start: Basis | None) -> None:
        hot = self._loaded is not None and self._loaded.network.same_as(programme.network)
        if self._loaded is not None and hot:
            change_figures(self._highs, self._loaded, programme)
        else:
            self._highs = load_model(programme)
        self._loaded = programme
        basis = start or self._basis
        if basis is not None and not (hot and basis is self._basis):
            write_basis(self._highs, basis.carried_to(programme.network))
        cold = self._method or _quicker_method(programme.network)
        self._highs.setOptionValue("solver", cold if basis is None else "simplex")

    def _run(self, monitor: Monitor) -> tuple[Any, int]:
        highs = self._highs
        last_report = time.perf_counter()

        def interrupt(event: Any) -> None:
            nonlocal last_report
            # HiGHS remembers an interrupt from one run to the next, so it is set either way.
            event.interrupt(monitor.cancelled)
            if time.perf_counter() - last_report > 0.1:
                last_report = time.perf_counter()
                out = event.data_out
                done = max(out.simplex_iteration_count, out.ipm_iteration_count, 0)
                try:
                    monitor.report("Solving with HiGHS", done)
                except Cancelled:
                    event.interrupt(True)

        hooks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        for hook in hooks:
            hook.subscribe(interrupt)
        try:
            highs.run()
        finally:
            for hook in hooks:
                hook.unsubscribe(interrupt)
        if monitor.cancelled:
            raise Cancelled
        info = highs.getInfo()
        counts = info.simplex_iteration_count, info.ipm_iteration_count
        return highs.getModelStatus(), sum(max(count, 0) for count in counts)

    def _tell_infeasible_from_unbounded(self, programme: Programme, monitor: Monitor) -> Any:
        """Tell infeasible from unbounded: find any plan at all, then improve it."""
        self._loaded = self._basis = None
        self._highs = highs = load_model(programme)
        highs.setOptionValue("primal_feasibility_tolerance", _tolerance(programme))
        arcs = np.arange(programme.network.arcs, dtype=np.int32)
        highs.changeColsCost(len(arcs), arcs, np.zeros(len(arcs)))
        status, _ = self._run(monitor)
        if status == _Model.kOptimal:
            highs.changeColsCost(len(arcs), arcs, programme.cost)
            highs.setOptionValue("simplex_strategy", 4)  # primal
            status, _ = self._run(monitor)
        if status not in _VERDICTS:
            raise EngineError(
                f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}"
            )
        return status

    def _read_basis(self, programme: Programme, flow: np.ndarray) -> Basis:
        net = programme.network
        value = np.concatenate([flow, programme.demand, net.row_scale * (net.coupling @ flow)])
        row_lower, row_upper = _row_bounds(programme)
        above = value - np.concatenate([programme.lower, row_lower])
        below = np.concatenate([programme.upper, row_upper]) - value
        state = np.where(below < above, AT_UPPER, AT_LOWER).astype(np.int8)
        # As one array: `getBasis` would make a Python object for every column.
        basic = np.asarray(self._highs.getBasicVariables()[1])
        state[np.where(basic >= 0, basic, net.arcs - 1 - basic)] = BASIC
        arcs, nodes, rows = np.split(state, [net.arcs, net.arcs + net.nodes])
        return Basis(net, arcs, nodes, rows)


def load_model(programme: Programme) -> Any:
    """A silent `Highs` object that holds the programme, with each row times its `row_scale`."""
    net, matrix = programme.network, programme.network.matrix
    weights = matrix.data * np.append(np.ones(net.nodes), net.row_scale)[matrix.indices]
    rows, columns = matrix.shape
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)  # the least it allows; it drops smaller ones
    # Its search for dependent equations can take a hundred times as long as the solve.
    highs.setOptionValue("presolve_rule_off", 1024)
    status = highs.passModel(
        *(columns, rows, matrix.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(programme.cost, programme.lower, programme.upper, *_row_bounds(programme)),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), weights),
        np.zeros(columns, dtype=np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise EngineError("HiGHS refused the model: a figure is too large for it")
    return highs


def change_figures(highs: Any, old: Programme, new: Programme) -> None:
    arcs = np.flatnonzero(old.cost != new.cost).astype(np.int32)
    highs.changeColsCost(len(arcs), arcs, new.cost[arcs])
    arcs = np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper)).astype(np.int32)
    highs.changeColsBounds(len(arcs), arcs, new.lower[arcs], new.upper[arcs])
    (was_lower, was_upper), (lower, upper) = _row_bounds(old), _row_bounds(new)
    for row in np.flatnonzero((was_lower != lower) | (was_upper != upper)):
        highs.changeRowBounds(int(row), lower[row], upper[row])


def write_basis(highs: Any, basis: Basis) -> None:
    given = highspy.HighsBasis()
    given.col_status = [_STATES[state] for state in basis.arcs.tolist()]
    given.row_status = [_STATES[state] for state in basis.nodes.tolist() + basis.rows.tolist()]
    given.alien = True
    highs.setBasis(given)


def _tolerance(programme: Programme) -> float:
    """Among billions, rounding alone breaks HiGHS's own tolerance, and it then finds no plan."""
    return max(_USUAL_TOLERANCE, 1e-14 * programme.requirements.max(initial=0.0))


def _quicker_method(network: Network) -> str:
    """Interior point wins on large networks, and sooner where most arcs or nodes are coupled."""
    tangled = 2 * network.coupling.nnz > network.arcs or 2 * network.rows > network.nodes
    return "ipm" if network.nodes > (1_500 if tangled else 20_000) else "simplex"


def _row_bounds(programme: Programme) -> tuple[np.ndarray, np.ndarray]:
    scale = programme.network.row_scale
    return (
        np.concatenate([programme.demand, scale * programme.row_lower]),
        np.concatenate([programme.demand, scale * programme.row_upper]),
    )
