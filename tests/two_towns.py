"""A network whose distances, totals and supply chain can be worked out by hand.

Mix is 3/4 A and 1/4 B. Near takes 40 of it and Far 20, so the base blends 60 from 45 of A and 15
of B. Near also takes 10 of A straight from its factory, on a route of unknown length.
Production costs 55 + 30, blending 60, and freight 45 + 30 + 40 + 60 + 50: 370 in all.
"""

from tests.building import build

TWO_TOWNS = build(
    products="product,unit,shortage_penalty|A,t,100|B,t,100|Mix,t,100",
    recipes="blend,component,share|Mix,A,0.75|Mix,B,0.25",
    sites="""site,kind,region
    FA,factory,N|FB,factory,S|Base,base,S|Near,consumer,S|Far,consumer,W""",
    production="site,product,cost|FA,A,1|FB,B,2",
    blending="site,blend,cost|Base,Mix,1",
    demand="site,product,quantity|Near,Mix,40|Far,Mix,20|Near,A,10",
    routes="""route,origin,destination,mode,distance,cost,only_listed
    a,FA,Base,rail,400,1|b,FB,Base,road,100,2|near,Base,Near,road,50,1,yes
    far,Base,Far,road,300,3|direct,FA,Near,road,,5""",
    route_products="route,product|near,Mix",
    settings="currency|R$",
    # Far then goes short of 10, at 100 each. That saves 10 x (0.75 x 2 + 0.25 x 4 + 1 + 3) = 65.
    changes="""whatif,table,where,column,operation,value
    Small base,,,,note,=One line is shut
    Small base,blending,site=Base,capacity,set,50""",
)
