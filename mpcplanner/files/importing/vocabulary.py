"""What planners call things in English, Portuguese and Spanish. Lower case, no accents."""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from mpcplanner.geography.towns import fold
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import as_choice

_REGION = (
    "region, regiao, state, estado, uf, unidade da federacao, unidades da federacao, province, "
    "provincia, departamento, zone, zona, country, pais"
)
_PRODUCT = "product, produto, producto, fuel, combustivel, combustible, material, sku, item, grade"
_NAME = "name, nome, nombre"
_FROM, _TO = "origin, origem, origen", "destination, destino"

# For each column: the words that mean it, then after a bar those that may do where nothing else is.
_COLUMN_WORDS = {
    "site": "location, local, localidade, localidad, sitio, ubicacion, city, town, cidade, ciudad, "
    "municipality, municipio, customer, client, cliente, consumer, consumidor, plant, planta, "
    "usina, factory, fabrica, refinery, refinaria, refineria, depot, deposito, base, terminal, "
    f"warehouse, armazem, almacen, facility, filial | {_NAME}, market, mercado, {_TO}, {_REGION}",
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
    "ventas, volume, volumen, consumption, consumo, forecast | population, populacao, poblacion, "
    "tonnes, tons, toneladas, m3, litres, litros, units",
    "cost": "costs, custo, custos, costo, costos, coste, freight, frete, flete, tarifa, tariff | "
    "price, preco, precio, rate",
    "capacity": "capacidade, capacidad, max, maxima, maximo, maximum | supply, oferta, limite",
    "minimum": "min, minimo, minima, min capacity, minimum capacity, capacidade minima, "
    "capacidad minima",
    "maximum": "max, maximo, maxima, capacity, capacidade, capacidad",
    "shortage_penalty": "penalty, penalidade, multa, penalizacion, shortage cost, custo de falta",
    "unit": "units, uom, unidade, unidad",
    "colour": "color, cor",
    "route": "rota, ruta, lane, trecho, tramo",
    "origin": f"{_FROM}, from, source, desde, de | plant, planta, base, depot, terminal",
    "destination": f"{_TO}, to, hasta, para, ate | customer, cliente, city, cidade, ciudad",
    "mode": "modal, modo, modalidade, modalidad | transport, transporte",
    "distance": "distances, distancia, distancias, km, kms",
    "cost_per_km": "per km, por km, custo por km, costo por km, frete por km, custo km, frete km",
    "cost_per_unit": "fixed cost, custo fixo, costo fijo, por unidade, por unidad",
    "detour": "circuity, desvio",
    "origin_region": f"uf origem, uf de origem, estado origem, from state | {_FROM}, from",
    "destination_region": f"uf destino, uf de destino, estado destino, to state | {_TO}, to",
    "amount": "tax, imposto, impuesto, icms, duty | valor, value, monto",
    "limit": "limite, restricao, restriccion, constraint",
    "activity": "atividade, actividad",
    "place": "lugar, local",
    "weight": "peso, coefficient, coeficiente",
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
}
_CHOICE_WORDS = {
    "factory": "factories, plant, refinery, mill, supplier, fabrica, planta, usina, refinaria, "
    "refineria, fornecedor, proveedor",
    "base": "bases, depot, terminal, warehouse, dc, cd, deposito, armazem, almacen",
    "consumer": "consumers, customer, client, market, consumidor, cliente, mercado, posto",
    "production": "producao, produccion",
    "blending": "mistura, mezcla",
    "transport": "transporte",
}
_CODE_WORDS = {"cod", "code", "codigo", "id"}
_TOTAL = re.compile(r"(grand |sub ?)?(total|totals|totais|totales)( geral| general)?|soma|suma|sum")
_NOTE = re.compile(r"(source|fonte|fuente|note|nota|obs)s?\b|[*(¹²³]", re.IGNORECASE)
_WEAK_WORD = 0.6  # the weight of the words after the bar


def _phrases(listed: str) -> list[str]:
    return [phrase.strip() for phrase in listed.split(",") if phrase.strip()]


@lru_cache(maxsize=20_000)
def likeness(heading: str, column: str) -> float:
    """From 0 to 1: how well a heading names one of the scenario's columns."""
    words = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:120]))
    strong, _, weak = _COLUMN_WORDS.get(column, "").partition("|")
    weights = dict.fromkeys(_phrases(weak), _WEAK_WORD)
    weights |= dict.fromkeys([fold(column), *_phrases(strong)], 1.0)
    best = max(weight * _fit(words, phrase) for phrase, weight in weights.items())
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


def is_code(heading: str) -> bool:
    return bool(_CODE_WORDS.intersection(fold(heading).split()))


def is_heading(text: str) -> bool:
    return any(likeness(text, column) > 0 for column in _COLUMN_WORDS)


def tables_named_in(text: str) -> set[str]:
    words = f" {fold(text)} "
    names = {table: [fold(table), *_phrases(_TABLE_WORDS.get(table, ""))] for table in SCHEMA}
    return {table for table in SCHEMA if any(f" {name} " in words for name in names[table])}


def choice_meant(text: str, choices: tuple[str, ...]) -> str:
    """The choice that a word such as "Refinaria" or "Sim" stands for, or else the text itself."""
    word = fold(as_choice(text, choices))
    meant = (c for c in choices if word == c or word in _phrases(_CHOICE_WORDS.get(c, "")))
    return next(meant, text)


def is_total(text: str) -> bool:
    return len(text) < 20 and bool(_TOTAL.fullmatch(fold(text)))


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text))
