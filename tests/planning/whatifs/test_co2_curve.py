import math

import numpy as np
import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.co2_curve import co2_curve, with_co2_limit
from mpcplanner.scenario.problems import InputError
from tests.building import build
from tests.random_plans import random_plan
from tests.selling import SELLING

pytestmark = pytest.mark.parametrize("engine", ["partitioned", "highs"])


def solved_at(scenario, limit):
    return make_plan(with_co2_limit(scenario, limit), make_engine("highs"))


def test_the_corners_are_those_worked_out_by_hand_whatever_the_limit(engine):
    # Clean takes over 20 units, then Dirty's 30 are given up, and then Clean's.
    curve = co2_curve(with_co2_limit(SELLING, 30), make_engine(engine))
    assert curve["co2"].tolist() == pytest.approx([100, 70, 10, 0])
    assert curve["profit"].tolist() == pytest.approx([450, 370, 100, 0])
    assert curve["abatement_cost"][1:].tolist() == pytest.approx([4 / 1.5, 9 / 2, 5 / 0.5])


def test_it_starts_at_the_cleanest_of_the_cheapest_plans(engine):
    for made in ("Dirty,P,10,,2|Clean,P,10,20,0.5", "Clean,P,10,,2|Dirty,P,10,20,0.5"):
        tied = build(SELLING, production=f"site,product,cost,capacity,co2|{made}")
        assert co2_curve(tied, make_engine(engine))["co2"][0] == pytest.approx(70)


def test_without_co2_it_says_what_to_enter(engine, fertiliser):
    with pytest.raises(InputError, match="No CO2 is counted"):
        co2_curve(fertiliser, make_engine(engine))


def test_corners_and_the_lines_between_agree_with_solving_again(engine):
    corners = 0
    for seed in range(24):
        scenario = random_plan(seed, ["specifications", "co2", ("prices", "periods")[seed % 2]])
        if (free := solved_at(scenario, math.nan)).co2 is None:
            continue
        curve = co2_curve(scenario, make_engine(engine))[::-1]
        co2, cost = curve["co2"].to_numpy(), curve["total_cost"].to_numpy()
        assert cost[-1] == pytest.approx(free.total_cost)
        assert solved_at(scenario, co2[0] - 0.01).status == "infeasible"
        assert (np.diff(curve["abatement_cost"][:-1]) < 0).all()
        for limit in [*co2[:4], *(co2[1:] + co2[:-1])[-4:] / 2]:
            expected = solved_at(scenario, limit).total_cost
            assert np.interp(limit, co2, cost) == pytest.approx(expected, rel=1e-6, abs=1e-5)
        corners += len(co2)
    assert corners > 30


def test_hundreds_of_corners_are_followed_to_the_end(engine):
    scenario = mpcplanner.load(resource("examples", "fertiliser"))
    curve = co2_curve(scenario, make_engine(engine))
    assert len(curve) > 300
    for row in (len(curve) // 2, len(curve) - 1):
        expected = solved_at(scenario, curve["co2"][row]).total_cost
        assert curve["total_cost"][row] == pytest.approx(expected, abs=1)


def test_decisions_are_held_along_the_curve(engine):
    made = "Dirty,P,10,100,2,,|Clean,P,14,20,0.5,yes,30"
    optional = build(
        SELLING, production=f"site,product,cost,capacity,co2,optional,fixed_cost|{made}"
    )
    # Clean stays shut, so CO2 falls only with sales.
    curve = co2_curve(optional, make_engine("auto" if engine == "partitioned" else engine))
    assert curve[["co2", "profit"]].round(6).values.tolist() == [[100, 450], [0, 0]]
