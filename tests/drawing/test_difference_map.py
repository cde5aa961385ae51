import pytest

from mpcplanner.drawing.comparisons import LESS, MORE, difference_scene
from mpcplanner.drawing.scene import Marks
from mpcplanner.planning.whatifs.comparison import movers, placed_movers, solve_whatifs
from tests.building import build

# What Feb needs is made in Jan and kept. The what-if shuts the store for a cheaper one.
STORES = build(
    products="product,selling_price|P,20",
    periods="period|Jan|Feb",
    sites="site,kind,optional,fixed_cost|F,factory,,|Old,base,yes,1|New,base,yes,2|C,consumer,,",
    production="site,product,period,cost,capacity|F,P,Jan,1,10",
    storage="site,product|Old,P|New,P",
    demand="site,product,period,quantity|C,P,Feb,10",
    routes="origin,destination,cost|F,Old,1|F,New,1|Old,C,1|New,C,1",
    changes="whatif,table,where,column,operation,value|Rent,sites,site=Old,fixed_cost,set,5",
)


@pytest.mark.parametrize("listing", [movers, placed_movers])
def test_stock_and_openings_are_not_shown_as_made(listing):
    before, after = solve_whatifs(STORES, "highs", None)
    scene = difference_scene(before, after, listing(before, after))
    marks = {
        layer.shape: dict(zip(layer.sites.tolist(), layer.colour, strict=True))
        for layer in scene.layers
        if isinstance(layer, Marks)
    }
    assert marks == {"base": {1: LESS, 2: MORE}, "ring": {1: LESS, 2: MORE}}
