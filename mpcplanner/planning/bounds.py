"""Capacities, minimums, limits and proportions, as bounds on arcs and as coupling rows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Ints, Keys, filled
from mpcplanner.planning.activities import Activities, Activity, is_bounded, matching
from mpcplanner.planning.keys import name_keys, tagged
from mpcplanner.scenario.names import locate, names_of, referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import ACTIVITIES, LARGEST


@dataclass(frozen=True, eq=False)
class Targets:
    """Where the bounds in one table's rows went: pairs of a row and an arc or coupling row.

    Coupling rows are numbered on from the last arc. No target takes bounds from two rows. Only a
    handling row with a blank product has several targets, or none.
    """

    row: Ints
    target: Ints


class Bounds:
    """Collects the bounds and coupling rows of a scenario, given the span of each block of arcs."""

    def __init__(
        self, scenario: Scenario, activities: Activities, spans: dict[str, slice], arc_keys: Keys
    ) -> None:
        self._scenario, self._activities, self._spans = scenario, activities, spans
        self._arcs = len(arc_keys)
        self._taken = np.zeros(self._arcs, dtype=bool)
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self.row_keys: Keys = np.empty(0, dtype=np.uint64)
        self.targets: dict[str, Targets] = {}

        self._bound_own_arcs("route_products", "transport")
        for name in ("production", "blending", "handling"):
            self._bound_own_arcs(name, name)
        proportions = self._keep_proportions(arc_keys)
        self._share("sites", "handling")
        self._share("routes", "transport")
        self._weigh_limits()

        rows, arcs, weights = map(np.concatenate, zip(*self._entries, strict=True))
        self.coupling = sparse.csr_array((weights, (rows, arcs)), (len(self.row_keys), self._arcs))
        self.coupling.eliminate_zeros()
        self.lower, self.upper = self._read_figures()
        self.lower[proportions] = self.upper[proportions] = 0.0
        self.upper[spans["shortage"]] = scenario["demand"]["quantity"][activities.shortage.row]

    def _block(self, name: str) -> tuple[Activity, int]:
        return getattr(self._activities, name), self._spans[name].start

    def _add_rows(self, keys: Keys, row: Ints, arc: Ints, weight: Floats) -> Ints:
        first = len(self.row_keys)
        self._entries.append((first + row, arc, weight))
        self.row_keys = np.concatenate([self.row_keys, keys])
        return self._arcs + first + np.arange(len(keys))

    def _bound_own_arcs(self, table: str, block: str) -> None:
        activity, start = self._block(block)
        arcs = np.flatnonzero(activity.row >= 0)
        arcs = arcs[is_bounded(self._scenario, table)[activity.row[arcs]]]
        self._taken[start + arcs] = True
        self.targets[table] = Targets(activity.row[arcs], start + arcs)

    def _keep_proportions(self, arc_keys: Keys) -> Ints:
        """component - share * blend = 0"""
        components, span = self._activities.components, self._spans["components"]
        row = np.arange(len(components))
        arcs = np.concatenate([span.start + row, self._spans["blending"].start + components.row])
        weights = np.concatenate([np.ones(len(row)), -components.share])
        return self._add_rows(arc_keys[span], np.tile(row, 2), arcs, weights)

    def _share(self, table: str, block: str) -> None:
        """Bounds on all products together. Over one free arc they need no coupling row."""
        activity, start = self._block(block)
        bounded = is_bounded(self._scenario, table)
        arcs = np.flatnonzero(bounded[activity.place])
        place, arcs = activity.place[arcs], start + arcs
        alone = (np.bincount(place)[place] == 1) & ~self._taken[arcs]
        bounded[place[alone]] = False
        coupled = np.flatnonzero(bounded)
        rows = self._add_rows(
            tagged(table, name_keys(names_of(self._scenario[table]))[coupled]),
            np.searchsorted(coupled, place[~alone]),
            arcs[~alone],
            np.ones(np.count_nonzero(~alone)),
        )
        self.targets[table] = Targets(
            np.append(place[alone], coupled), np.append(arcs[alone], rows)
        )

    def _weigh_limits(self) -> None:
        scenario, terms = self._scenario, self._scenario["limit_terms"]
        product = referred_rows(scenario, "limit_terms", "product")
        found = [(np.empty(0, dtype=int), np.empty(0, dtype=int))]
        for name in ACTIVITIES:
            if len(chosen := np.flatnonzero(terms["activity"] == name)):
                activity, start = self._block(name)
                places = names_of(scenario["routes" if name == "transport" else "sites"])
                term, arc = matching(locate(terms["place"], places)[chosen], activity.place)
                term = chosen[term]
                counts = (product[term] < 0) | (product[term] == activity.product[arc])
                found.append((term[counts], start + arc[counts]))
        term, arc = map(np.concatenate, zip(*found, strict=True))
        rows = self._add_rows(
            tagged("limits", name_keys(scenario["limits"]["limit"])),
            referred_rows(scenario, "limit_terms", "limit")[term],
            arc,
            filled(terms["weight"], 1.0)[term],
        )
        self.targets["limits"] = Targets(np.arange(len(rows)), rows)

    def _read_figures(self) -> tuple[Floats, Floats]:
        lower = np.concatenate([np.zeros(self._arcs), np.full(len(self.row_keys), -np.inf)])
        upper = np.full(len(lower), np.inf)
        for name, to in self.targets.items():
            table = self._scenario[name]
            lower[to.target] = filled(table["minimum"][to.row], lower[to.target])
            most = filled(table[upper_column(name)][to.row], np.inf)
            upper[to.target] = np.where(most > LARGEST, np.inf, most)
        return lower, upper


def upper_column(table: str) -> str:
    return "maximum" if table == "limits" else "capacity"
