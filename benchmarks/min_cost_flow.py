"""Times OR-Tools' minimum-cost flow on arrays that benchmarks.engines has saved.

It runs as a process of its own, because OR-Tools and highspy each bring a copy of HiGHS.
"""

import sys
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

if __name__ == "__main__":
    given, solver = np.load(sys.argv[1]), SimpleMinCostFlow()
    arcs = (given[name] for name in ("tail", "head", "capacity", "cost"))
    solver.add_arcs_with_capacity_and_unit_cost(*arcs)
    solver.set_nodes_supplies(np.arange(len(given["supply"])), given["supply"])
    clock = getattr(time, sys.argv[2])
    began = clock()
    status = solver.solve()
    print(clock() - began, solver.optimal_cost() if status == solver.OPTIMAL else "nan")
