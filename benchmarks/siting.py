"""The search for decisions against HiGHS: python -m benchmarks.siting [WORKLOAD ...]

HiGHS gets the strong textbook formulation, in which each arc is bounded by its ceiling times its
site's decision, with the settings that suit these networks. Both are asked to prove the optimum.
A plan is good if it exceeds the optimum by less than 1% of its fixed costs. Times are processor
seconds from the scenario, and each run has a process of its own, so that its memory is its own.
"""

import argparse
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from benchmarks.common import peak_megabytes, print_table, workload
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.mip.branching import load_formulation
from mpcplanner.engine.mip.formulation import FREE, formulate
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.volumes import arc_ceilings
from mpcplanner.planning.model.decisions import decisions_of
from mpcplanner.planning.solving import make_plan

Plans = list[tuple[float, float]]  # when each was found, and its cost
STOP_AFTER = 1.0  # seconds


def ours(name: str, seed: int) -> tuple[float, Plans, float, float, float]:
    scenario, plans = workload(name, seed), Plans()
    make_plan(workload("small-blend"), make_engine("partitioned"))  # the kernels are then loaded
    began = time.process_time()

    def on_plan(plan: Any) -> None:
        plans.append((time.process_time() - began, plan.total_cost))

    plan = make_plan(scenario, make_engine("auto"), deciding=Deciding(gap=0, on_plan=on_plan))
    seconds, stop = time.process_time() - began, threading.Event()
    threading.Timer(STOP_AFTER, stop.set).start()
    began = time.perf_counter()
    make_plan(scenario, make_engine("auto"), deciding=Deciding(gap=0, stop=stop))
    return (
        seconds,
        plans,
        plan.costs["fixed"],
        peak_megabytes(),
        time.perf_counter() - began - STOP_AFTER,
    )


def highs_alone(name: str, seed: int) -> tuple[float, Plans]:
    scenario, plans = workload(name, seed), Plans()
    began = time.process_time()
    compiled = compile_scenario(scenario)
    decisions = decisions_of(compiled)
    states = np.full(len(decisions), FREE, dtype=np.int8)
    model = formulate(compiled.programme, decisions, arc_ceilings(compiled), states)
    highs, _, money = load_formulation(model)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: plans.append(
            (time.process_time() - began, event.data_out.objective_function_value * money)
        )
    )
    highs.run()
    return time.process_time() - began, plans


def apart(work: Callable[[str, int], Any], name: str, seed: int) -> Any:
    with ProcessPoolExecutor(1) as process:
        return process.submit(work, name, seed).result()


def row(name: str, seed: int) -> list[str]:
    proved, plans, fixed, peak, stopping = apart(ours, name, seed)
    their_proved, their_plans = apart(highs_alone, name, seed)
    optimum = plans[-1][1]
    assert math.isclose(optimum, their_plans[-1][1], rel_tol=1e-8), "the optima differ"
    good, their_good = (
        next(when for when, cost in found if cost < optimum + fixed / 100)
        for found in (plans, their_plans)
    )
    pairs = (proved, their_proved), (good, their_good)
    cells = [cell for a, b in pairs for cell in (f"{a:.1f} s", f"{b:.0f} s", f"{b / a:.1f}x")]
    return [name, str(seed), *cells, f"{peak:,.0f} MB", f"{stopping:.2f} s"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("workloads", nargs="*", default=["fertiliser-siting", "brazil-siting"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    asked = parser.parse_args()
    headings = "workload", "seed", "proved", "HiGHS", "ratio", "good plan", "HiGHS", "ratio"
    rows = (row(name, seed) for name in asked.workloads for seed in asked.seeds)
    print_table((*headings, "peak", "stop"), rows)
