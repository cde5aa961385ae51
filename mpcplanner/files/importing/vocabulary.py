"""What planners call things in English, Portuguese and Spanish. Lower case, no accents."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import product

from mpcplanner.files.importing.measures import Measure, measure_of, words_of
from mpcplanner.geography.towns import fold
from mpcplanner.scenario.labels import is_code
from mpcplanner.scenario.period_dates import period_date
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import as_choice

_REGION = (
    "region, regiao, state, estado, uf, unidade da federacao, unidades da federacao, province, "
    "provincia, departamento, zone, zona, country, pais"
)
_PRODUCT = "product, produto, producto, fuel, combustivel, combustible, material, sku, item, grade"
_NAME = "name, nome, nombre"
_PLANT = (
    "plant, planta, usina, factory, fabrica, refinery, refinaria, refineria, mill, supplier, "
    "fornecedor, proveedor"
)
_BLENDER = "blender, misturadora, mezcladora"
_DEPOT = f"depot, deposito, base, terminal, warehouse, armazem, almacen, hub, dc, wh, {_BLENDER}"
_CUSTOMER = "customer, client, cliente, consumer, consumidor, store, shop, loja, tienda"
_TOWN = "city, town, cidade, ciudad, municipality, municipio"
_SHARE = "share, percent, percentual, porcentaje, teor, inclusion"
_FROM, _TO = "origin, orig, origem, origen", "destination, dest, destino"


def _bounded(bounds: str, nouns: str) -> str:
    """Min, min share and share min."""
    pairs = list(product(bounds.split(", "), nouns.split(", ")))
    return ", ".join([bounds, *(f"{a} {b}, {b} {a}" for a, b in pairs)])


# For each column: the words that mean it, then after a bar those that may do where nothing else is.
_COLUMN_WORDS = {
    "site": f"location, local, localidade, localidad, sitio, ubicacion, facility, filial, {_TOWN}, "
    f"{_CUSTOMER}, {_PLANT}, {_DEPOT} | {_NAME}, market, mercado, {_TO}, {_REGION}",
    "kind": "type, tipo, role | category, categoria",
    "latitude": "lat, latitud",
    "longitude": "lon, lng, long, longitud",
    "region": _REGION,
    "product": f"{_PRODUCT} | description, descricao, descripcion",
    "blend": f"mix, mixture, mistura, mezcla, recipe, receita, receta, formula | {_PRODUCT}",
    "component": "componente, ingredient, ingrediente, insumo, materia prima, raw material",
    "share": "percent, percentage, percentual, porcentagem, porcentaje, proporcao, proporcion, "
    "fraction, fracao, teor",
    "quantity": "qty, quantidade, qtd, qtde, cantidad, demand, demanda, sales, vendas, venda, "
    "ventas, volume, volumen, consumption, consumo, forecast, requirement, required | "
    "population, populacao, poblacion, "
    "tonnes, tons, toneladas, m3, litres, litros, units",
    "cost": "costs, custo, custos, costo, costos, coste, freight, frete, flete, tarifa, tariff, "
    "variable cost, unit cost, custo variavel, costo variable, custo unitario, costo unitario | "
    "price, preco, precio, rate, rates",
    "capacity": "capacidade, capacidad, max, maxima, maximo, maximum, capacities, "
    "production rate | "
    "supply, oferta, limite, available, availability, disponivel, disponible, throughput",
    "minimum": "min, minimo, minima, min capacity, minimum capacity, capacidade minima, "
    "capacidad minima, safety stock, estoque de seguranca, stock de seguridad",
    "maximum": "max, maximo, maxima, capacity, capacidade, capacidad",
    "shortage_penalty": "penalty, penalidade, multa, penalizacion, shortage cost, custo de falta",
    "unit": "units, uom, unidade, unidad",
    "colour": "color, cor",
    "route": "rota, ruta, lane, trecho, tramo",
    "origin": f"{_FROM}, from, source, desde, de | {_PLANT}, {_DEPOT}",
    "destination": f"{_TO}, to, sink, hasta, para, ate | {_CUSTOMER}, {_TOWN}, market, {_DEPOT}",
    "mode": "modal, modo, modalidade, modalidad | transport, transporte",
    "distance": "distances, distancia, distancias, dist, km, kms, miles, mileage",
    "cost_per_km": "per km, por km, custo por km, costo por km, frete por km, custo km, frete km, "
    "per mile | km, tkm, mile",
    "cost_per_unit": "fixed cost, custo fixo, costo fijo, por unidade, por unidad",
    "detour": "circuity, desvio",
    "origin_region": f"uf origem, uf de origem, estado origem, from state | {_FROM}, from",
    "destination_region": f"uf destino, uf de destino, estado destino, to state | {_TO}, to",
    "amount": "tax, imposto, impuesto, icms, duty | valor, value, monto",
    "limit": "limite, restricao, restriccion, constraint",
    "activity": "atividade, actividad",
    "place": "lugar, local",
    "weight": "peso, coefficient, coeficiente",
    "fixed_cost": "fixed, fixed costs, fixo, fijo, custos fixos, costos fijos, setup, overhead, "
    "opening cost, rent, aluguel, alquiler",
    "optional": "opcional, candidate, candidato, candidata",
    "single_source": "single sourcing, fonte unica, fuente unica",
    "selling_price": "sales price, sale price, sell price, price, preco, precio, preco de venda, "
    "precio de venta, unit revenue",
    "co2": "co2e, kgco2, kgco2e, tco2, tco2e, emission, emissions, emissao, emissoes, emisiones",
    "co2_per_km": "co2, co2e, kgco2, emission, emissions, emissao, emissoes, emisiones",
    "co2_limit": "co2 cap, emission limit, limite de co2, limite de emissoes",
    "carbon_price": "co2 price, carbon tax, preco do carbono, precio del carbono",
    "currency": "moeda, moneda",
    "lead_time": "leadtime, transit time, transit, prazo, plazo, tempo de transito",
    "period": "periodo, periods | month, mes, week, semana, quarter, trimestre, date, data, fecha",
    "opening": "opening stock, initial stock, initial inventory, opening inventory, on hand, "
    "estoque inicial, inventario inicial, stock inicial | stock, inventory, estoque, inventario",
    "closing": "closing stock, final stock, ending inventory, closing inventory, estoque final, "
    "inventario final, stock final",
    "storage_capacity": "tankage, tank capacity, tancagem, capacidade de armazenagem, "
    "capacidade de estocagem, capacidad de almacenamiento | storage",
    "minimum_share": _bounded("min, minimum, minimo", _SHARE),
    "maximum_share": _bounded("max, maximum, maximo", _SHARE),
    "quality": "qualidade, calidad, nutrient, nutriente, property, propriedade, propiedad, spec",
    "value": "valor, content, teor, contenido",
}
# What a file, a sheet or a title may be called that holds each table.
_TABLE_WORDS = {
    "products": "produtos, productos",
    "recipes": "receitas, recetas, formulas",
    "sites": "locations, locais, ubicaciones, coordinates, coordenadas",
    "production": "producao, produccion, supply, oferta, plants, capacity, capacidade, capacidad",
    "blending": "mistura, misturas, mezcla, mezclas",
    "handling": "movimentacao, manuseio, manipulacion",
    "demand": "demanda, sales, vendas, ventas, forecast, consumo",
    "routes": "rotas, rutas, lanes, freight, frete, fretes, flete, fletes, distance, distances, "
    "distancia, distancias",
    "modes": "modais, modos",
    "taxes": "impostos, impuestos, icms",
    "storage": "stock, stocks, inventory, holding, estoque, estoques, armazenagem, inventario, "
    "almacenamiento",
    "periods": "periodos, months, meses",
    "qualities": "quality, nutrients, nutrientes, composition, composicao, composicion, garantias",
    "specs": "spec, specification, specifications, especificacao, especificacoes, especificaciones",
}
# Names that tell what stands along the side or the top of a matrix.
_NAME_WORDS = {
    "plant": _PLANT,
    "depot": _DEPOT,
    "blender": _BLENDER,
    "supply": "supply, oferta",
    "demand": "demand, demanda, sales, vendas, ventas, forecast, consumo",
    "customer": f"{_CUSTOMER}, {_TOWN}, market, mercado, {_REGION}",
    "result": "result, resultado, solution, solucao, solucion, shipment, shipped, flow, decision, "
    "output, summary, resumo, resumen",
    "product": _PRODUCT,
    "commodity": "diesel, gasoline, gasolina, petrol, ethanol, etanol, biodiesel, jet, "
    "kerosene, lpg, glp, urea, ureia, potash, ammonia, kcl, dap, ssp, tsp, npk",
    "mode": "road, truck, rail, ship, sea, barge, pipeline, air, rodoviario, ferroviario, "
    "hidroviario, maritimo, cabotagem, duto, dutoviario, camion, tren, barco",
    "quality": "n, p, k, s, ca, mg, zn, p2o5, k2o, nitrogen, nitrogenio, nitrogeno, phosphorus, "
    "phosphate, fosforo, potassium, potassio, potasio, sulphur, sulfur, enxofre, azufre, octane, "
    "octanagem, octanaje, ron, cetane, density, densidade, densidad, viscosity, rvp, protein, fat, "
    "fibre, fiber, salt, hardness, moisture, umidade",
}
_MARGIN_WORDS = {
    "supply": "supply supplies capacity available availability oferta capacidade capacidad "
    "disponivel disponibilidade disponible",
    "demand": "demand demands demanda requirement requirements required need needs necessidade",
}
_CHOICE_WORDS = {
    "factory": "factories, plant, refinery, mill, supplier, fabrica, planta, usina, refinaria, "
    "refineria, fornecedor, proveedor",
    "base": f"bases, cd, {_DEPOT}",
    "consumer": "consumers, customer, client, market, consumidor, cliente, mercado, posto",
    "production": "producao, produccion",
    "blending": "mistura, mezcla",
    "transport": "transporte",
}
_BOUND = r"(?P<bound>min|max|minimum|maximum|m[ií]nim[oa]|m[aá]xim[oa])\.?"
_BOUNDED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (rf"{_BOUND}[ _]+(?P<name>.+)", rf"(?P<name>.+?)[ _(]+{_BOUND}\)?( ?\(?%\)?)?")
]
_NUMBERED_PERIOD = re.compile(
    r"(period|periodo|month|mes|week|wk|semana|w|quarter|trimestre|q) ?\d{1,2}( \d{2,4})?"
    r"|\d{4} [qw]\d{1,2}|[1-4][qt] ?\d{2,4}"
)
_GRADE = re.compile(r"\d\d?-\d\d?-\d\d?")  # 20-05-20 is a fertiliser far more often than a date
_NOTE = re.compile(r"(source|fonte|fuente|note|nota|obs)s?\b|[*(¹²³]", re.IGNORECASE)
_WEAK_WORD = 0.6  # the weight of the words after the bar


def _phrases(listed: str) -> list[str]:
    return [phrase.strip() for phrase in listed.split(",") if phrase.strip()]


@cache
def _weights(column: str) -> dict[str, float]:
    strong, _, weak = _COLUMN_WORDS.get(column, "").partition("|")
    weights = dict.fromkeys(_phrases(weak), _WEAK_WORD)
    return weights | dict.fromkeys([fold(column), *_phrases(strong)], 1.0)


@lru_cache(maxsize=50_000)
def likeness(heading: str, column: str) -> float:
    """From 0 to 1: how well a heading names one of the scenario's columns."""
    words = words_of(heading)
    best = max(weight * _fit(words, phrase) for phrase, weight in _weights(column).items())
    return best / 2 if is_code(heading) else best


def _fit(words: str, phrase: str) -> float:
    if words == phrase:
        return 1.0
    if phrase not in ("de", "to", "para") and f" {phrase} " in f" {words} ":
        # The more of the heading a phrase covers, and the sooner it comes, the better it fits.
        return 0.6 + 0.2 * len(phrase) / len(words) + 0.1 * words.startswith(phrase)
    if len(phrase) > 4 and abs(len(words) - len(phrase)) < 3:
        return 0.65 if SequenceMatcher(None, words, phrase).ratio() >= 0.83 else 0.0
    return 0.0


def is_heading(text: str) -> bool:
    return any(likeness(text, column) > 0 for column in _COLUMN_WORDS)


def is_exact_heading(text: str) -> bool:
    return len(text) < 30 and fold(text) in _known_words()


@cache
def _known_words() -> set[str]:
    return {phrase for column in _COLUMN_WORDS for phrase in _weights(column)}


def names_things(heading: str) -> bool:
    """Whether it heads the kind of names that a table begins with."""
    firsts = ("site", "product", "blend", "origin", "route", "mode")
    return any(likeness(heading, column) > _WEAK_WORD for column in firsts)


def names_a_figure(heading: str) -> bool:
    """True of Cost and Supply, and not of a name that is spelt nearly like them."""
    words = f" {words_of(heading)} "
    columns = {c.name for table in SCHEMA.values() for c in table.columns if c.type is Type.NUMBER}
    phrases = {phrase for column in columns for phrase in _weights(column)} - {"long"}  # Long Beach
    return words == " long " or any(f" {phrase} " in words for phrase in phrases)


def suggests(name: str, kind: str) -> bool:
    """Whether a name or a heading, such as Hub2 or Diesel S10, has one of the words for a kind."""
    if kind == "commodity" and _GRADE.fullmatch(name):
        return True
    words = words_of(name)
    found = {*words.split(), *re.findall(r"[a-z]{2,}", words), words}
    found |= {word.removesuffix("s") for word in found if len(word) > 3}
    return not found.isdisjoint(_phrases(_NAME_WORDS[kind]))


def is_year(text: str) -> bool:
    return len(text) == 4 and text.isdigit() and text.startswith("20")


def year_heading(headings: Iterable[str], months: Iterable[str]) -> str:
    """The column of years that goes with a column of bare months, if there is one."""
    are_bare = all((date := period_date(text)) and not date[0] for text in set(months))
    return next((h for h in headings if fold(h) in ("year", "ano") and are_bare), "")


def margin_named(text: str) -> str:
    """For the label of a transport tableau's margin, "supply" or "demand"."""
    words = set(words_of(text).split())
    found = [margin for margin, known in _MARGIN_WORDS.items() if words & set(known.split())]
    is_amount = measure_of(text) in (Measure.UNSTATED, Measure.QUANTITY)
    return found[0] if len(found) == 1 and is_amount and not re.search(r"\w \d$", text) else ""


def is_period(text: str) -> bool:
    """Jan, jan/27, 2027-01, a date, Week 3, Q1 or 2027."""
    is_date = period_date(text) and not _GRADE.fullmatch(text)
    return bool(is_year(text) or is_date or _NUMBERED_PERIOD.fullmatch(fold(text)))


def split_bound(heading: str) -> tuple[str, str]:
    """The heading "N min" as the two-row heading N over min. Any other has no upper part."""
    parts = next(filter(None, (pattern.fullmatch(heading[:80]) for pattern in _BOUNDED)), None)
    if parts and suggests(parts["name"], "quality"):
        return parts["name"], parts["bound"].lower()
    return "", heading


def tables_named_in(text: str) -> set[str]:
    words = f" {fold(text)} "
    names = {table: [fold(table), *_phrases(_TABLE_WORDS.get(table, ""))] for table in SCHEMA}
    return {table for table in SCHEMA if any(f" {name} " in words for name in names[table])}


def choice_meant(text: str, choices: tuple[str, ...]) -> str:
    """The choice that a word such as "Refinaria" or "Sim" stands for, or else the text itself."""
    word = fold(as_choice(text, choices))
    meant = (c for c in choices if word == c or word in _phrases(_CHOICE_WORDS.get(c, "")))
    return next(meant, text)


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text))
