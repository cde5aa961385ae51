import mpcplanner
from mpcplanner.planning.usage import carried, used_by_row
from tests.building import build


def test_each_row_reports_what_the_plan_does_with_it():
    plan = mpcplanner.solve(
        build(
            products="product,shortage_penalty|A,9|B,9|C,9",
            sites="site,kind|F,factory|T,consumer",
            production="site,product,capacity|F,A|F,B|F,C,2",
            handling="site,product|F,A|F,",
            demand="site,product,quantity|T,A,7|T,B,5|T,C,3",
            routes="origin,destination,cost|F,T,1",
            route_products="route,product|F>T,B",
        ),
        engine="highs",
    )
    expected = {
        "production": [7, 5, 2],
        "demand": [7, 5, 2],
        "handling": [7, 5],
        "sites": [14, 0],
        "routes": [14],
        "route_products": [5],
    }
    assert {table: used_by_row(plan, table).tolist() for table in expected} == expected
    assert carried(plan, [0]).tolist() == [7, 5, 2]
