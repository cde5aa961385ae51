"""Against cases worked by hand, and against SciPy's global optimiser."""

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from mpcplanner.geography.medians import geometric_medians, on_unit_sphere
from mpcplanner.scenario.freight import great_circle_km


def medians(places, weights, count=1, existing=()):
    """As latitudes and longitudes, from west to east."""
    points, others = (on_unit_sphere(*np.reshape(p, (-1, 2)).T) for p in (places, existing))
    x, y, z = geometric_medians(points, np.array(weights, dtype=float), others, count).T
    found = np.degrees([np.arcsin(z), np.arctan2(y, x)]).T
    return found[found[:, 1].argsort()]


def test_on_a_line_it_is_the_middle_point_and_not_the_centroid():
    assert medians([(0, 0), (0, 1), (0, 50)], [1, 1, 1]) == pytest.approx(np.array([(0, 1)]))


def test_a_point_with_half_the_weight_is_the_median():
    found = medians([(10, 10), (20, 40), (-5, 30)], [1, 2.01, 1])
    assert found == pytest.approx(np.array([(20, 40)]))


def test_the_median_of_a_small_right_triangle_is_its_fermat_point():
    along = 0.01 * (3 - np.sqrt(3)) / 6  # where each side is seen at 120 degrees
    found = medians([(0, 0), (0.01, 0), (0, 0.01)], [1, 1, 1])
    assert found == pytest.approx(np.array([(along, along)]), rel=1e-4)


def test_the_globe_has_no_edges():
    assert medians([(60, 0), (60, 120), (60, -120)], [1, 1, 1])[0, 0] == pytest.approx(90, abs=1e-4)
    (found,) = medians([(5, 175), (-5, 175), (5, -175), (-5, -175)], [1, 1, 1, 1])
    assert abs(found) == pytest.approx([0, 180], abs=1e-5)


def test_what_an_existing_site_serves_does_not_pull():
    places, weights = [(0, 0), (0, 30), (0, 31), (0, 33)], [100, 1, 1, 1]
    assert medians(places, weights, existing=[(0, 0.1)]) == pytest.approx(np.array([(0, 31)]))


def test_no_more_are_placed_than_can_help():
    assert medians([(0, 0), (0, 9)], [1, 1], 5, [(0, 0)]) == pytest.approx(np.array([(0, 9)]))
    assert len(medians([(0, 0)], [1], 2, [(0, 0)])) == 0


@pytest.mark.parametrize("seed", range(4))
def test_differential_evolution_finds_nothing_better(seed):
    random, count = np.random.default_rng(seed), 1 + seed % 3
    places, existing = random.uniform(-35, 35, (40, 2)), random.uniform(-35, 35, (seed, 2))
    weights = random.lognormal(size=40)

    def total(flat):
        sites = np.vstack([existing, np.reshape(flat, (-1, 2))])
        return weights @ great_circle_km(*places.T[:, :, None], *sites.T).min(axis=1)

    peer = differential_evolution(total, [(-35, 35)] * 2 * count, rng=seed, tol=1e-3)
    found = medians(places, weights, count, existing)
    assert total(found) <= peer.fun * (1 + 1e-8)
    assert (found == medians(places, weights, count, existing)).all()
