import pytest

import mpcplanner
from mpcplanner.drawing.views import plan_scene
from mpcplanner.planning.explain.chosen_recipes import recipes_at, why_unused
from tests.building import build

# Half urea and half sand cost 21. As nitrate has three quarters of urea's nitrogen, a unit of it
# replaces 0.75 of urea and 0.25 of sand: it is worth 30.50.
GRADE = build(
    settings="currency|€",
    products="product|Urea|Nitrate|Sand|Grade",
    qualities="product,quality,value|Urea,N,40|Nitrate,N,30|Sand,N,0",
    specs="blend,quality,minimum|Grade,N,20",
    recipes="blend,component,maximum_share|Grade,Urea,1|Grade,Nitrate,1|Grade,Sand,1",
    sites="site,kind|B,base",
    production="site,product,cost|B,Urea,40|B,Nitrate,35|B,Sand,2",
    blending="site,blend|B,Grade",
    demand="site,product,quantity|B,Grade,10",
)


def test_a_site_has_its_shares_its_qualities_and_the_price_of_what_it_leaves_out():
    plan = mpcplanner.solve(GRADE, exact_prices=True)
    (recipe,) = recipes_at(plan, "B")
    assert recipe.shares == pytest.approx({"Urea": 0.5, "Sand": 0.5, "Nitrate": 0})
    assert [(q.quality, q.value, q.specification) for q in recipe.qualities] == [
        ("N", 20, "at least 20")
    ]
    assert why_unused(plan, recipe) == ["Nitrate would be used at €30.50; it costs €35.00 here."]
    note = plan_scene(plan, "blending").layers[-1].note(0)
    assert "Urea 50%, Sand 50%\n    Reaches N 20\n    Nitrate would be used at €30.50" in note
