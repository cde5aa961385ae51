"""A linear programme written one variable and one constraint at a time, solved by SciPy."""

import math

from scipy.optimize import linprog
from scipy.sparse import coo_array


def either(*values):
    return next((value for value in values if value is not None), None)


class PlainLp:
    def __init__(self):
        self.costs, self.constraints = {}, []

    def variable(self, name, cost=None, low=None, high=None):
        self.costs[name] = cost or 0
        self.constrain([(name, 1)], low, high)

    def constrain(self, terms, low=None, high=None):
        """Terms are (variable, weight); one whose variable is never made counts as 0."""
        self.constraints.append((list(terms), low, high))

    def solve(self):
        """The status, and the least cost."""
        names = [*self.costs, "keeps the matrix from being empty"]
        column = {name: position for position, name in enumerate(names)}
        entries, limits = [(0, len(names) - 1, 0)], [0]
        for terms, low, high in self.constraints:
            for sign, limit in ((1, high), (-1, low)):
                if limit is not None:
                    entries += [(len(limits), column[n], sign * w) for n, w in terms if n in column]
                    limits.append(sign * limit)
        rows, columns, weights = zip(*entries, strict=True)
        matrix = coo_array((weights, (rows, columns)), (len(limits), len(names)), dtype=float)
        result = linprog([*self.costs.values(), 0], matrix, limits)
        if result.status == 0:
            return "optimal", result.fun
        is_infeasible = linprog([0] * len(names), matrix, limits).status == 2
        return "infeasible" if is_infeasible else "unbounded", None


def kilometres(a, b):
    """From the chord between two points of the sphere."""

    def point(site):
        lat, lon = math.radians(site["latitude"]), math.radians(site["longitude"])
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    return 2 * 6371 * math.asin(math.dist(point(a), point(b)) / 2)
