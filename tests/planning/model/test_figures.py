"""Reading an edit's figures into a kept model gives just what building it afresh does."""

import random
from dataclasses import fields

import numpy as np
import pytest

from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.compile import Compiler, compile_scenario
from mpcplanner.planning.solving import Planner
from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.schema import Type
from tests.building import build
from tests.random_plans import LINEAR, random_plan

LINE = build(
    products="product,shortage_penalty|A,50",
    sites="site,kind,capacity|F,factory,|B,base,30|C,consumer,",
    production="site,product,cost|F,A,2",
    routes="origin,destination,cost|F,B,1|B,C,3",
    demand="site,product,quantity|C,A,25",
)


def everything_in(compiled):
    programme, network = compiled.programme, compiled.programme.network
    found = {f.name: getattr(programme, f.name) for f in fields(programme) if f.name != "network"}
    found |= {name: getattr(network, name) for name in ("tail", "head", "arc_keys", "row_keys")}
    found |= {"coupling": network.coupling.toarray(), "demands": vars(compiled.demands)}
    for kind, entries in compiled.activities.items():
        found[kind.name] = vars(entries) | {"rates": {m.name: r for m, r in entries.rates.items()}}
    found["links"] = [
        (link.columns, link.row, link.target, link.period is compiled.periods[link.period.number])
        for link in compiled.links
    ]
    return found


def edits_of_every_column(rng, scenario):
    for table in (table for table in scenario if len(table)):
        for column in table.schema.columns:
            given = np.flatnonzero(~table.is_blank(column.name)).tolist()
            row = rng.choice(given if given and rng.random() < 0.8 else range(len(table)))
            if column.type is Type.NUMBER or (table.name, column.name) == ("calendar", "value"):
                yield table.name, row, column.name, rng.choice([0, 1, 2, 7, 40, "inf", ""])
            elif column.choices:
                yield table.name, row, column.name, rng.choice([*column.choices, ""])


@pytest.mark.parametrize("seed", range(12))
def test_any_edit_gives_the_model_that_a_fresh_build_gives(seed):
    rng, compiler = random.Random(seed), Compiler()
    scenario = random_plan(seed, (*LINEAR, "decisions")[seed % 2 :])
    last, kept = compiler.compile(scenario), 0
    for table, row, column, value in edits_of_every_column(rng, scenario):
        if errors(edited := set_cells(scenario, table, [row], {column: value})):
            continue
        before, scenario, compiled = last, edited, compiler.compile(edited)
        np.testing.assert_equal(
            everything_in(compiled), everything_in(compile_scenario(edited)), f"{table}.{column}"
        )
        kept, last = kept + (compiled.programme.network is before.programme.network), compiled
    assert kept >= 10


@pytest.mark.parametrize(
    ("edited", "cost"),
    [
        (set_cells(LINE, "sites", [1], {"capacity": 20}), 20 * 6 + 5 * 50),
        (set_cells(LINE, "routes", [1], {"cost": 4}), 25 * 7),
        (set_cells(LINE, "demand", [0], {"quantity": 40}), 30 * 6 + 10 * 50),
        (set_cells(LINE, "products", [0], {"shortage_penalty": 5}), 25 * 5),
        (set_closed(LINE, ["B"]), 25 * 50),
    ],
)
def test_a_new_figure_keeps_the_network_and_spares_the_earlier_plan(edited, cost):
    first, second, undone = map(Planner(make_engine("highs")).plan, (LINE, edited, LINE))
    assert (first.total_cost, second.total_cost, undone.total_cost) == (150, cost, 150)
    assert second.compiled.programme.network is first.compiled.programme.network
    np.testing.assert_equal(everything_in(first.compiled), everything_in(compile_scenario(LINE)))


def test_a_figure_is_checked_before_it_is_read():
    compiler = Compiler()
    compiler.compile(LINE)
    with pytest.raises(InputError, match="cannot be -1"):
        compiler.compile(set_cells(LINE, "sites", [1], {"capacity": -1}))
