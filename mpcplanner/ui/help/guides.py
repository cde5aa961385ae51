"""Help's short guides to the features. Each is listed only while its feature is on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guide:
    title: str
    feature: str
    html: str  # a link's address is the name of a table, or of another guide


_GRADES = """
<p>You say what a grade must hold, and the plan chooses its cheapest recipe at each site.</p>
<ol>
<li><b>Enter the <a href="qualities">qualities</a>.</b> Under Products, open the Qualities tab. Type
what each ingredient holds, or paste a grid from Excel with its headings.</li>
<li><b>Give the grade its <a href="specs">specification</a>.</b> A name such as 20-05-20 offers its
N, P and K in one click.</li>
<li><b>Let the plan choose the shares.</b> Tick that box in its <a href="recipes">recipe</a>, and
narrow any range. The editor says at once whether the grade can be made.</li>
<li><b>Solve, and click a blending site.</b> The Inspector shows the recipe chosen there. Insights
adds the price at which each unused ingredient would come in.</li>
</ol>
"""
_PROFIT = """
<p>Give a <a href="products">product</a> a selling price, and the plan seeks the most profit. A row
of <a href="demand">demand</a> may have a price of its own.</p>
<ul>
<li><b>A market that you may leave</b> has a shortage penalty of 0. With a blank penalty it must be
served, even at a loss.</li>
<li><b>The Margins view and table</b> show what each consumer and product earns.</li>
<li><b>Not worth serving</b> means that more could be delivered, at a loss. The price from which it
would pay is given.</li>
<li><b>Cannot be served</b> means that no more can get there without giving up other deliveries.
Look for a full capacity or a missing route.</li>
</ul>
"""
_CO2 = """
<p>Enter the CO2 of one unit <a href="production">made</a> or <a href="blending">blended</a>, and of
one unit over one km for each <a href="modes">mode</a>. Use the same unit of CO2 throughout.</p>
<ul>
<li><b>The Summary and the CO2 view</b> show how much is emitted, and where.</li>
<li><b>A carbon price or a CO2 limit</b> goes in the <a href="settings">settings</a>.</li>
<li><b>The CO2 page</b> draws what each cut would cost. Click the curve to open that plan as a
what-if.</li>
</ul>
"""
_PERIODS = """
<p>With <a href="periods">periods</a>, the plan also says what to stock, where and when. Every
demand, capacity and minimum is then for one period.</p>
<ol>
<li><b>Make the periods.</b> Network &gt; Divide the year into periods turns figures for a year
into months, weeks or quarters, evenly or by a season.</li>
<li><b>Let sites keep stock.</b> Use Network &gt; Let sites keep stock, or add a product under
Keeps in the Inspector. Without a row of <a href="storage">storage</a>, nothing is kept.</li>
<li><b>Choose a period on the bar under the map.</b> The map, the Summary, the Inspector and the
results follow it. All periods adds them up.</li>
<li><b>Edit that period, or all.</b> The bar says which. A change to a site or route for one
period goes into the <a href="calendar">calendar</a>. Clear it to go back to the usual figure.</li>
<li><b>Paste months across the top.</b> Above a table in Inputs, choose a figure by period.</li>
<li><b>See the year.</b> The Stock view shows what is kept where. The Over time panel charts
supply, demand, shortage and stock for a site, a region or a product.</li>
</ol>
<p>Demand that is short in its period is lost. Goods on a route with a lead time arrive so many
periods after they leave.</p>
"""
_DECISIONS = """
<p>The plan can weigh what a site costs to keep against the freight that it saves.</p>
<ol>
<li><b>Make <a href="sites">sites</a> optional.</b> Select them, choose Edit &gt; Let the plan
decide, and give each its fixed cost. Routes and lines can be optional too.</li>
<li><b>Solve.</b> The map shows the best plan so far, and the strip under it how much more could
at most be saved. Stop keeps that plan, and you can go on later.</li>
<li><b>Tell close calls from clear ones.</b> The Sites view and the Sites page say what reversing
each decision would cost. The page also charts cost against the number of bases.</li>
<li><b>Have your say.</b> Select a site, and press Force open or Force shut. Select several to
allow at most so many of them, or to give them a budget.</li>
<li><b>Look for new places.</b> Network &gt; Suggest sites finds towns near the demand, and tries
bases there in a what-if.</li>
</ol>
<p>While you edit, the decisions are held, so that the plan follows at once. Solve decides afresh.
Prices and bottlenecks hold for the decisions as they are.</p>
"""

GUIDES = {
    "grades": Guide("Recipes by specification", "specifications", _GRADES),
    "profit": Guide("Selling prices and profit", "prices", _PROFIT),
    "emissions": Guide("CO2", "co2", _CO2),
    "year": Guide("Periods and stock", "periods", _PERIODS),
    "siting": Guide("Which sites to open", "decisions", _DECISIONS),
}
