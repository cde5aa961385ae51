"""A quick share of what `python -m benchmarks.agreement` does."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned.kernels import pivot
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.solution import Status
from mpcplanner.engine.verify import faults
from tests.engine.models import (
    INF,
    VERDICTS,
    disagreement,
    edit_trail,
    in_other_units,
    programme_of,
    random_programme,
)


def hold_against_highs(seeds, size, edits):
    outcomes = Counter()
    for seed in seeds:
        engine = make_engine("partitioned")
        for edit, (programme, reference) in enumerate(edit_trail(seed, size, edits)):
            assert disagreement(programme, engine.solve(programme), reference) == "", (seed, edit)
            outcomes[reference.status] += 1
    return outcomes


@pytest.mark.parametrize(("models", "size"), [(200, 8), (25, 50)])
def test_random_models_and_edits(models, size):
    assert set(hold_against_highs(range(models), size, edits=4)) == set(VERDICTS)


# A division by zero is part of the method, which counts where it could have branched.
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_with_indices_checked_and_every_tie_perturbed(interpreted, monkeypatch):
    perturbed = set()

    def watch(name, perturb):
        monkeypatch.setattr(Simplex, name, lambda self: (perturbed.add(name), perturb(self)))

    for name in ("_perturb_costs", "_perturb_bounds"):
        watch(name, getattr(Simplex, name))
    monkeypatch.setattr(pivot, "MOST_DEGENERATE", 0)
    monkeypatch.setattr(pivot, "MOST_UPDATES", 3)
    hold_against_highs(range(40), size=8, edits=2)
    assert len(perturbed) == 2


def test_units_and_huge_capacities_change_nothing():
    for seed in (*range(80), 177, 203, 230, 440, 474):
        programme = random_programme(seed, 12)
        reference = make_engine("highs").solve(programme)
        variants = [in_other_units(programme, np.random.default_rng(seed))]
        if reference.status != Status.UNBOUNDED:
            variants.append(replace(programme, upper=programme.upper.clip(max=1e15)))
        for variant in variants:
            solution = make_engine("partitioned").solve(variant)
            assert solution.status == reference.status, seed
            if solution.status == Status.OPTIMAL:
                expected = pytest.approx(programme.cost @ reference.flow, rel=1e-8, abs=1e-3)
                assert variant.cost @ solution.flow == expected, seed
                assert faults(variant, solution) == [], seed


def test_beales_example_does_not_cycle():
    """Beale (1955): the textbook simplex goes round six bases for ever. The optimum is -1/20."""
    activities = [(-1, 0, cost) for cost in (-0.75, 150, -0.02, 6)]
    rows = [
        ({0: 0.25, 1: -60, 2: -0.04, 3: 9}, -INF, 0),
        ({0: 0.5, 1: -90, 2: -0.02, 3: 3}, -INF, 0),
        ({2: 1}, -INF, 1),
    ]
    programme = programme_of([*activities, (0, -1, 0)], [0], rows)
    assert programme.cost @ make_engine("partitioned").solve(programme).flow == pytest.approx(-0.05)
