"""Two optional depots and one town, with figures that can be checked by hand."""

from tests.building import build

# For q units: Near alone costs 100 + q, and Far alone 30 + 5 q. They are level at 17.5.
DEPOTS = build(
    products="product|A",
    sites="site,kind,optional,fixed_cost|Near,factory,yes,100|Far,factory,yes,30|C,consumer",
    production="site,product|Near,A|Far,A",
    routes="origin,destination,cost|Near,C,1|Far,C,5",
    demand="site,product,quantity|C,A,20",
)
CHANGES = "whatif,table,where,column,operation,value"
WITH_LESS = build(DEPOTS, changes=f"{CHANGES}|Less,demand,,quantity,set,10")
# Both are there for good, at 150 in all, until the what-if lets the plan shut Far.
ONLY_A_WHATIF_DECIDES = build(
    DEPOTS,
    sites="site,kind,fixed_cost|Near,factory,100|Far,factory,30|C,consumer",
    changes=f"{CHANGES}|Free,sites,kind=factory,optional,set,yes",
)
