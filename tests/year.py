"""A plan of three months, small enough to solve by hand.

The factory makes at most 100 a month at 1, and nothing in Feb. Demand is 50, 60 and 130, and a
shortage costs 20. The base opens with 10 and keeps stock at 0.5, up to 100. So it ends Jan with 60
and Feb with none, and Mar is 30 short. Each of the two legs costs 2.
"""

from tests.building import build

THREE_MONTHS = build(
    products="product,shortage_penalty|A,20",
    sites="""site,kind,region,capacity,latitude,longitude
    F,factory,N,,-20,-48|B,base,S,500,-22,-47|C,consumer,S,,-23,-46""",
    periods="period|Jan|Feb|Mar",
    production="site,product,period,cost,capacity|F,A,,1,100|F,A,Feb,,0",
    demand="site,product,period,quantity|C,A,Jan,50|C,A,Feb,60|C,A,Mar,130",
    routes="route,origin,destination,cost|in,F,B,2|out,B,C,2",
    storage="site,product,cost,capacity,opening|B,A,0.5,100,10",
)
