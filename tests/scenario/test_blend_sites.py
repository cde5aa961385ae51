from mpcplanner.scenario.checks import check
from tests.building import build

NESTED = build(
    products="product|A|Premix|Grade",
    recipes="blend,component,share|Premix,A,1|Grade,Premix,1",
    sites="site,kind,closed|F,factory|B,base|Shut,base,yes|C,consumer",
    production="site,product|F,A",
    demand="site,product,quantity|C,Grade,5",
    routes="origin,destination,cost|F,B,1|B,C,1",
)


def test_the_remedy_lets_open_bases_mix_a_blend_and_the_blends_in_it():
    (problem,) = check(NESTED)
    mended = problem.fix.edit(NESTED)
    assert mended["blending"]["site"].tolist() == ["B", "B"]
    assert mended["blending"]["blend"].tolist() == ["Grade", "Premix"]
    assert check(mended) == []


def test_it_is_not_offered_where_a_route_is_what_lacks():
    scenario = build(
        NESTED, blending="site,blend|B,Grade|B,Premix", routes="origin,destination,cost|F,B,1"
    )
    assert [problem.fix for problem in check(scenario)] == [None]
