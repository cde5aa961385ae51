"""A small plan with prices and CO2, solved by hand.

A unit sells for 20. From Dirty it reaches Near for 11 and Far for 25, and nothing reaches Island.
So Near's 50 units earn 9 each: a profit of 450, with 100 of CO2.
"""

from tests.building import build

SELLING = build(
    settings="currency|US$",
    products="product,selling_price,shortage_penalty|P,20,0",
    sites="site,kind|Dirty,factory|Clean,factory|Near,consumer|Far,consumer|Island,consumer",
    production="site,product,cost,capacity,co2|Dirty,P,10,100,2|Clean,P,14,20,0.5",
    routes="origin,destination,cost|Dirty,Near,1|Dirty,Far,15|Clean,Near,1",
    demand="site,product,quantity|Near,P,50|Far,P,10|Island,P,5",
    changes="whatif,table,where,column,operation,value|Dearer,products,,selling_price,set,26",
)
