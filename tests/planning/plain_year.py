"""The whole model as the manual words it, in plain loops: periods, recipes, prices and decisions.

It shares no code with the product. Decisions are settled by trying every combination.
"""

import itertools
from collections import defaultdict

from tests.planning.plain_lp import PlainLp, either, kilometres

_KEYS = {
    "sites": ("site",),
    "routes": ("route",),
    "production": ("site", "product"),
    "blending": ("site", "blend"),
    "handling": ("site", "product"),
    "demand": ("site", "product"),
    "route_products": ("route", "product"),
    "storage": ("site", "product"),
}
_DECIDED = ("sites", "routes", "production", "blending")


def blank_row(cells=()):
    return defaultdict(lambda: None, cells)


def find(table, **wanted):
    found = (row for row in table if all(row[name] == cell for name, cell in wanted.items()))
    return next(found, blank_row())


def key_of(table, row):
    return table, *(row.get(column) for column in _KEYS[table])


def in_force(rows, period):
    """The tables as they stand in one period."""
    tables = {}
    for name, table in rows.items():
        merged = {}
        general = [row for row in table if name not in _KEYS or not row.get("period")]
        named = [row for row in table if name in _KEYS and period and row.get("period") == period]
        for n, row in enumerate(general + named):
            cells = {column: cell for column, cell in row.items() if cell is not None}
            merged.setdefault(key_of(name, row) if name in _KEYS else n, blank_row()).update(cells)
        tables[name] = list(merged.values())
    for change in (change for change in rows["calendar"] if change["period"] == period):
        field, _, wanted = change["where"].partition("=")
        column, value = change["column"], change["value"]
        for row in (row for row in tables[change["table"]] if not field or row[field] == wanted):
            old = either(row[column], 0 if column == "cost" else None)
            if change["operation"] == "set":
                row[column] = value
            elif old is not None:
                row[column] = old * value if change["operation"] == "scale" else old + value
    return tables


def best_of_every_combination(rows):
    """The status, and the least cost."""
    optional = [key_of(name, r) for name in _DECIDED for r in rows[name] if r.get("optional")]
    single = [site["site"] for site in rows["sites"] if site.get("single_source")]
    origins = [{r["origin"] for r in rows["routes"] if r["destination"] == s} for s in single]
    answers = [
        PlainYear(rows, set(shut), dict(zip(single, sources, strict=True))).solve()
        for count in range(len(optional) + 1)
        for shut in itertools.combinations(optional, count)
        for sources in itertools.product(*(sorted(each) or [None] for each in origins))
    ]
    if ("unbounded", None) in answers:
        return "unbounded", None
    costs = [cost for status, cost in answers if status == "optimal"]
    return ("optimal", min(costs)) if costs else ("infeasible", None)


class PlainYear(PlainLp):
    def __init__(self, rows, shut=(), sources=None):
        super().__init__()
        self.years = [in_force(rows, row["period"]) for row in rows["periods"] or [blank_row()]]
        self.settings = blank_row(*rows["settings"])
        self.shut = {*shut, *(key_of("sites", s) for s in rows["sites"] if s.get("closed"))}
        self.sources, self.last = sources or {}, len(self.years) - 1
        self.products = [row["product"] for row in rows["products"]]
        self.balance, self.emitted = defaultdict(list), []
        for t, tables in enumerate(self.years):
            for part in (self.make, self.blend, self.move, self.keep, self.deliver, self.pay):
                part(t, tables)
        for terms in self.balance.values():
            self.constrain(terms, 0, 0)
        self.constrain(self.emitted, None, self.settings["co2_limit"])
        self.limit()

    def is_shut(self, table, row):
        ends = (row[column] for column in ("site", "origin", "destination"))
        return key_of(table, row) in self.shut or any(("sites", s) in self.shut for s in ends)

    def is_closed(self, t, site):
        return ("sites", site) in self.shut or find(self.years[t]["sites"], site=site)["closed"]

    def activity(self, name, row, cost, co2=None):
        carbon = (co2 or 0) * (self.settings["carbon_price"] or 0)
        self.variable(name, (cost or 0) + carbon, row["minimum"], row["capacity"])
        self.emitted.append((name, co2 or 0))

    def together(self, kind, t, place, low, high):
        self.constrain([((kind, t, place, p), 1) for p in self.products], low, high)

    def at_work(self, t, table):
        for row in self.years[t][table]:
            if not (self.is_shut(table, row) or self.is_closed(t, row["site"])):
                place = t, row["site"], row["product"] or row["blend"]
                self.activity((table, *place), row, row["cost"], row["co2"])
                self.balance[place].append(((table, *place), 1))
                yield (table, *place), row

    def make(self, t, _):
        list(self.at_work(t, "production"))

    def blend(self, t, tables):
        def recipe(blend):
            parts = [row for row in tables["recipes"] if row["blend"] == blend]
            figures = [
                r[c] or 0 for r in parts for c in ("share", "minimum_share", "maximum_share")
            ]
            return parts, 100 if max(figures, default=0) > 1 else 1

        def value(product, quality):
            parts, whole = recipe(product)
            if parts:
                return sum(r["share"] / whole * value(r["component"], quality) for r in parts)
            return find(tables["qualities"], product=product, quality=quality)["value"]

        for made, row in self.at_work(t, "blending"):
            parts, whole = recipe(row["blend"])
            used = {r["component"]: (*made, r["component"]) for r in parts}
            self.constrain([(made, -1), *((name, 1) for name in used.values())], 0, 0)
            for part in parts:
                self.variable(name := used[part["component"]])
                self.balance[t, row["site"], part["component"]].append((name, -1))
                least = either(part["share"], part["minimum_share"], 0) / whole
                most = either(part["share"], part["maximum_share"], whole) / whole
                self.constrain([(name, 1), (made, -least)], 0, None)
                self.constrain([(name, 1), (made, -most)], None, 0)
            for spec in (spec for spec in tables["specs"] if spec["blend"] == row["blend"]):
                total = [(name, value(part, spec["quality"])) for part, name in used.items()]
                for bound, sides in (("minimum", (0, None)), ("maximum", (None, 0))):
                    if spec[bound] is not None:
                        self.constrain([*total, (made, -spec[bound])], *sides)

    def move(self, t, tables):
        leaving = defaultdict(list)
        for route in tables["routes"]:
            origin, destination, then = route["origin"], route["destination"], t
            then += route["lead_time"] or 0
            then = then % len(self.years) if self.settings["cyclic"] else then
            closed = route["closed"] or self.is_shut("routes", route) or self.is_closed(t, origin)
            if closed or (then <= self.last and self.is_closed(then, destination)):
                continue
            self.together("transport", t, route["route"], route["minimum"], route["capacity"])
            for product in self.products:
                own = find(tables["route_products"], route=route["route"], product=product)
                if own["route"] or not route["only_listed"]:
                    name = "transport", t, route["route"], product
                    self.activity(name, own, *self.rates(tables, route, own, product))
                    if then > self.last or self.sources.get(destination, origin) != origin:
                        self.constrain([(name, 1)], None, 0)
                    self.balance[then, destination, product].append((name, 1))
                    leaving[origin, product].append((name, 1))
        for site in (row for row in tables["sites"] if not self.is_closed(t, row["site"])):
            self.together("handling", t, site["site"], site["minimum"], site["capacity"])
            for product in self.products:
                own = find(tables["handling"], site=site["site"], product=product)
                if not own["site"]:
                    own = find(tables["handling"], site=site["site"], product=None)
                self.activity(name := ("handling", t, site["site"], product), own, own["cost"])
                self.constrain([*leaving[site["site"], product], (name, -1)], 0, 0)
                self.balance[name[1:]].append((name, -1))

    def rates(self, tables, route, own, product):
        start, end = (find(tables["sites"], site=route[side]) for side in ("origin", "destination"))
        mode = find(tables["modes"], mode=route["mode"])
        distance = either(route["distance"], kilometres(start, end) * (mode["detour"] or 1))
        rated = (mode["cost_per_unit"] or 0) + mode["cost_per_km"] * distance
        cost = either(own["cost"], route["cost"], rated) + sum(
            tax["amount"]
            for tax in tables["taxes"]
            if tax["origin_region"] in (None, start["region"])
            and tax["destination_region"] in (None, end["region"])
            and tax["product"] in (None, product)
        )
        return cost, either(route["co2"], (mode["co2_per_km"] or 0) * distance)

    def keep(self, t, tables):
        for site in tables["sites"]:
            self.together("storage", t, site["site"], None, site["storage_capacity"])
        for row in (row for row in tables["storage"] if ("sites", row["site"]) not in self.shut):
            place = row["site"], row["product"]
            self.activity(name := ("storage", t, *place), row, row["cost"])
            self.balance[t, *place].append((name, -1))
            if t < self.last or self.settings["cyclic"]:
                self.balance[(t + 1) % len(self.years), *place].append((name, 1))
            if t == self.last:
                self.constrain([(name, 1)], row["closing"])
            if t == 0 and row["opening"]:
                self.variable(("opening", *place), 0, row["opening"], row["opening"])
                self.balance[0, *place].append((("opening", *place), 1))

    def deliver(self, t, tables):
        for row in tables["demand"]:
            place = t, row["site"], row["product"]
            product = find(tables["products"], product=row["product"])
            price, penalty = (
                either(row[c], product[c]) for c in ("selling_price", "shortage_penalty")
            )
            self.variable(("delivered", *place), -(price or 0))
            if penalty is not None:
                self.variable(("short", *place), penalty)
            both = [(("delivered", *place), 1), (("short", *place), 1)]
            self.constrain(both, row["quantity"], row["quantity"])
            self.balance[place].append((("delivered", *place), -1))

    def pay(self, t, tables):
        for name in _DECIDED:
            for row in (row for row in tables[name] if not self.is_shut(name, row)):
                self.variable(("open", t, *key_of(name, row)), row["fixed_cost"], 1, 1)

    def limit(self):
        for limit in self.years[0]["limits"]:
            periods = range(len(self.years))
            for span in [periods] if limit["span"] == "horizon" else [[t] for t in periods]:
                terms = []
                for term in (
                    r for r in self.years[0]["limit_terms"] if r["limit"] == limit["limit"]
                ):
                    products = [term["product"]] if term["product"] else self.products
                    names = [
                        (term["activity"], t, term["place"], p) for t in span for p in products
                    ]
                    if term["activity"] == "open":
                        names = [("open", span[0], "sites", term["place"])]
                    terms += [(name, either(term["weight"], 1)) for name in names]
                self.constrain(terms, limit["minimum"], limit["maximum"])
