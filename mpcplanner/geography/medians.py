"""Where new sites shorten weighted great-circle distance most: the multi-source Weber problem.

Cooper's method alternates between giving each point to its nearest site and moving each new site
to the geometric median of its points. The move is Weiszfeld's step along the sphere, with Vardi
and Zhang's rule for a site that stands on a point. That finds a local optimum, so it is run from
many starts: some seeded greedily afresh, and some from the best so far with a site or two moved.

Places are unit vectors, one to a row, and distances are angles.
"""

from collections.abc import Callable

import numpy as np

from mpcplanner.arrays import Floats, Ints

_STARTS = 24
_SEEDS_TRIED = 25  # for each site of a start
_ROUGH, _FINE = (1e-5, 60), (1e-10, 3000)  # the step that counts as still, and the most steps
_SAME_PLACE = 1e-9  # 6 mm


def on_unit_sphere(latitude: Floats, longitude: Floats) -> Floats:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def angles(one: Floats, other: Floats) -> Floats:
    """From each of `one` to each of `other`. By the chord, which is exact for near places."""
    from scipy.spatial.distance import cdist

    return 2 * np.arcsin((cdist(one, other) / 2).clip(max=1))


def to_nearest(points: Floats, sites: Floats) -> Floats:
    """Half the way round the globe where there are no sites."""
    from scipy.spatial import KDTree

    if not len(sites):
        return np.full(len(points), np.pi)
    return 2 * np.arcsin((KDTree(sites).query(points)[0] / 2).clip(max=1))


def geometric_medians(
    points: Floats,
    weights: Floats,
    existing: Floats,
    count: int,
    seed: int = 0,
    report: Callable[[int, int], None] = lambda done, starts: None,
) -> Floats:
    """So many new sites, or fewer if no more would shorten anything. Weights are above 0."""
    problem = _Problem(points, weights, to_nearest(points, existing))
    random, best, least = np.random.default_rng(seed), points[:0], np.inf
    for start in range(_STARTS):
        report(start, _STARTS)
        kept = random.permutation(best)[: -int(random.integers(1, 3))] if start % 3 else points[:0]
        sites = problem.settled(problem.seeded(kept, count, random), *_ROUGH)
        if (total := float(weights @ problem.reach(sites))) < least:
            best, least = sites, total
    return problem.settled(best, *_FINE)


class _Problem:
    def __init__(self, points: Floats, weights: Floats, today: Floats) -> None:
        self._points, self._weights, self._today = points, weights, today

    def reach(self, sites: Floats) -> Floats:
        """From each point to its nearest site, new or existing."""
        return np.minimum(self._today, to_nearest(self._points, sites))

    def seeded(self, sites: Floats, count: int, random: np.random.Generator) -> Floats:
        """Each further site is the best of a few points, drawn by their weighted distance."""
        reach = self.reach(sites)
        while len(sites) < count and (reach > _SAME_PLACE).any():
            burden = self._weights * reach
            drawn = random.choice(
                len(reach), random.integers(1, _SEEDS_TRIED), p=burden / burden.sum()
            )
            after = np.minimum(reach, angles(self._points[drawn], self._points))
            pick = int((after @ self._weights).argmin())
            sites, reach = np.vstack([sites, self._points[drawn[pick]]]), after[pick]
        return sites

    def settled(self, sites: Floats, still: float, most_steps: int) -> Floats:
        for _ in range(most_steps if len(sites) else 0):
            apart = angles(self._points, sites)
            served = np.flatnonzero(apart.min(axis=1) < self._today)
            own = apart[served].argmin(axis=1)
            moved = _towards_medians(sites, self._points[served], self._weights[served], own)
            is_still, sites = abs(moved - sites).max() < still, moved
            if is_still:
                break
        return sites


def _towards_medians(sites: Floats, points: Floats, weights: Floats, own: Ints) -> Floats:
    """One step. Weiszfeld's only creeps up on a median that is a point, so the nearest is tried."""
    step, distance = _weiszfeld(sites, points, weights, own)
    length = np.linalg.norm(step, axis=1, keepdims=True)
    moved = sites * np.cos(length) + step * np.sinc(length / np.pi)
    order = np.lexsort((distance, own))
    used, first = np.unique(own[order], return_index=True)
    nearest = sites.copy()
    nearest[used] = points[order[first]]
    is_median = ~_weiszfeld(nearest, points, weights, own)[0].any(axis=1)
    moved[is_median] = nearest[is_median]
    return np.asarray(moved / np.linalg.norm(moved, axis=1, keepdims=True))


def _weiszfeld(sites: Floats, points: Floats, weights: Floats, own: Ints) -> tuple[Floats, Floats]:
    """Each site's step in its tangent plane, which is 0 at a median, and each point's distance."""

    def by_site(values: Floats) -> Floats:
        return np.bincount(own, values, len(sites)).astype(float)

    cosine = np.einsum("ij,ij->i", points, sites[own])
    tangent = points - cosine[:, None] * sites[own]
    sine = np.linalg.norm(tangent, axis=1)
    distance, is_off = np.arctan2(sine, cosine), sine > _SAME_PLACE
    pulling = weights * is_off
    pull = np.column_stack([by_site(pulling * axis / sine.clip(_SAME_PLACE)) for axis in tangent.T])
    strength = np.linalg.norm(pull, axis=1).clip(1e-300)
    underfoot = by_site(weights - pulling)  # the weight of a point that the site stands on
    left = (strength - underfoot).clip(0) / strength
    stiffness = by_site(pulling / distance.clip(_SAME_PLACE)).clip(1e-300)
    return pull * left[:, None] / stiffness[:, None], distance
