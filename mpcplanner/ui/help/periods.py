"""Help's page on periods and stock."""

PERIODS = """
<h2>Periods and stock</h2>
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
