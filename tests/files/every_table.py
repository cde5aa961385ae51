"""The scenario that the files in samples/ hold. It uses every table, and awkward names."""

from pathlib import Path

from tests.building import build

SAMPLES = Path(__file__).parent / "samples"

# 40 of Mix takes 30 of 007 at 2 and 10 of NA at 4.5 (105); blending is 40 x 1.125 (45); handling
# 40 x 0.25 (10); NA pays its own freight of 0.5 (5) and 007 the route's 1 (30). Of the last leg,
# the limit lets rail take 25 at 1 + 0.01 x 100 (50), and the road takes 15 at 3 (45); tax is 4.
EVERY_TABLE_COST = 105 + 45 + 10 + 5 + 30 + 50 + 45 + 4

EVERY_TABLE = build(
    products="product,shortage_penalty,unit,colour|007,,m³,#0072B2|NA,,m³|Mix,1000000000,m³",
    recipes="blend,component,share|Mix,007,0.75|Mix,NA,0.25",
    sites="""site,kind,latitude,longitude,region,capacity,minimum,owner
        São Paulo,factory,-22.759,-47.152,SP,,,Ana
        =1+1,base,-21.5,-47,SP,1234.567,1,"Silva, Souza & Cia"
        'x,consumer,-19.9,-43.9,MG,,,12""",
    production="site,product,cost,capacity,minimum|São Paulo,007,2,100|São Paulo,NA,4.5,,1",
    blending="site,blend,cost,capacity|=1+1,Mix,1.125,50",
    handling="site,product,cost|=1+1,,0.25",
    demand="site,product,quantity|'x,Mix,40",
    routes="""route,origin,destination,mode,distance,cost,capacity,only_listed
        7,São Paulo,=1+1,,,1,,yes
        A-1,=1+1,'x,rail,100
        A 1,=1+1,'x,road,,3,60,no""",
    route_products="route,product,cost|7,007|7,NA,0.5",
    limits="limit,maximum|Wagons,50",
    limit_terms="limit,activity,place,product,weight|Wagons,transport,A-1,Mix,2",
    modes="mode,cost_per_km,cost_per_unit,detour|rail,0.01,1,1.2",
    taxes="origin_region,destination_region,product,amount|SP,MG,,0.1",
    changes="""whatif,table,where,column,operation,value
        Growth,demand,product=Mix,quantity,scale,1.15
        Cheaper,routes,mode=road,cost,add,-0.5""",
)

# The same network with every table and column of the later features, as format-2.mpc holds it.
EVERY_FEATURE = build(
    EVERY_TABLE,
    settings="currency,carbon_price,co2_limit,cyclic,note|R$,1.125,1000000,no,mine",
    products="product,shortage_penalty,unit,selling_price|007,,m³|NA,,m³|Mix,1000,m³,20.5",
    recipes="blend,component,share,minimum_share,maximum_share|Mix,007,,0.5|Mix,NA,,0.125,0.4",
    qualities="product,quality,value|007,S,10|NA,S,1.125",
    specs="blend,quality,minimum,maximum|Mix,S,,8",
    periods="period,days|jan/27,31|007,28",
    sites="""site,kind,region,storage_capacity,optional,fixed_cost,single_source,fixed_cost (own)
        São Paulo,factory,SP,,,,,leased
        =1+1,base,SP,100,yes,12.5,,
        'x,consumer,MG,,,,yes,12""",
    production="""site,product,cost,capacity,period,co2,optional,fixed_cost
        São Paulo,007,2,100,,0.5,yes,3
        São Paulo,007,2.5,,007
        São Paulo,NA,4.5""",
    blending="site,blend,cost,period,co2,optional,fixed_cost|=1+1,Mix,1,,0.1,no,2|=1+1,Mix,2,007",
    handling="site,product,cost,period|=1+1,,0.25,jan/27",
    demand="site,product,quantity,period,selling_price|'x,Mix,40|'x,Mix,45,007,21",
    routes="""route,origin,destination,mode,distance,cost,lead_time,co2,optional,fixed_cost
        7,São Paulo,=1+1,,,1,,0.25
        A-1,=1+1,'x,rail,100,,1,,yes,4
        A 1,=1+1,'x,road,,3""",
    route_products="route,product,cost,period|7,NA,0.5,007",
    modes="mode,cost_per_km,cost_per_unit,co2_per_km|rail,0.01,1,0.002",
    limits="limit,maximum,span|Wagons,50,horizon|Tanks,60",
    limit_terms="""limit,activity,place,product
        Wagons,transport,A-1,Mix|Tanks,storage,=1+1,Mix|Tanks,open,=1+1""",
    storage="""site,product,period,cost,capacity,minimum,opening,closing
        =1+1,Mix,,0.1,80,1,5,2|=1+1,Mix,007,0.2""",
    calendar="""period,table,where,column,operation,value
        007,routes,route=A 1,cost,scale,1.125
        jan/27,routes,origin==1+1; mode=rail,closed,set,yes""",
    changes="""whatif,table,where,column,operation,value
        Carbon,settings,,carbon_price,set,2.5
        Peak,demand,period=007,quantity,scale,1.15
        Peak,calendar,table=routes; where=route=A 1,value,set,1.25""",
)
