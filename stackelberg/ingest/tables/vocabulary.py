"""The words by which headers are known, in lower case and with single spaces."""

import re

from stackelberg.ingest.tables.numerals import PIECES

_THING = r"(?:spare ?)?(?:parts?|items?|articles?|artikel|materials?|products?|teile?|sku|spare)"
_NUMBER = r"(?:id|no|nr|num|number|nummer|code|ref|reference)"
PART = re.compile(
    rf"{_THING}(?: sku)?(?: ?{_NUMBER})*|(?:stock|catalog|catalogue) ?{_NUMBER}"
    r"|id|code|ref|ref no|reference|nsn|niin|pn|p n|mpn|sachnummer|row labels"
)
# Each figure's key in [catalog], the words that point to it, and those that rule it out.
_FIGURES = (
    (
        "lead_time",
        r"lead ?times?|lead|lt|(supply|resupply|replenishment|delivery|procurement) time"
        r"|lieferzeit|wiederbeschaffungszeit|levertijd|delai",
        r"demand|usage|cost|sd|std|stdev|deviation|variance|uo ?m|unit$",
    ),
    (
        "holding",
        r"holding|carrying|storage cost|lagerkosten",
        r"rate|percent|pct|total|stock holding$",
    ),
    (
        "waiting",
        r"(waiting|wait|back ?order|downtime|shortage) (cost|penalty)|cost of waiting|waiting",
        r"time|total|list|orders",
    ),
    (
        "price",
        r"(unit ?)?(price|cost)s?|unit value|(stuck|einzel)?preis|prix|precio|prijs",
        r"total|extended|annual|order|ordering|shipping|freight|transport|repair|emergency|centre"
        r"|center|date|currency|code|holding|carrying|waiting|regular|transshipment|lost",
    ),
    (
        "demand",
        r"demands?|usage|consumption|sales|bedarf|verbrauch|nachfrage|demande|demanda",
        r"sd|std|stdev|deviation|variance|cv|between|interval|class|type|value|date|lead|max|peak"
        r"|uo ?m|unit$|sales (order|rep|person|org\w*|office|doc\w*)",
    ),
)
ROLES = [
    (role, re.compile(rf"\b({wanted})\b"), re.compile(rf"\b({unwanted})\b"))
    for role, wanted, unwanted in _FIGURES
]
# Columns that say what a row is, which are known by their whole header.
PLAIN_ROLES = {
    "price_per": r"per|price per|prices? unit|pricing unit|price quantity|preiseinheit|peinh",
    "lead_time_unit": r"(lead ?time|lt) (unit|uo ?m|unit of measure)",
    "currency": r"(price )?(currency|curr|ccy|crcy|wahrung|devise|moneda)( code| key)?",
    "site": r"((stor\w+|stock(ing)?|inventory|issuing) )?(site|plant|warehouse|whse?|location|loc"
    r"|branch|store|store ?(loc|room)"
    r"|depot|region|dealer|retailer|facility|base|station|shop|werk|lager|lagerort|standort"
    rf"|filiale|outlet)( ?({_NUMBER}|name))?",
    "kind": r"(movement|mvt|transaction|trans|txn|entry|document|doc|posting|record) ?(type|code)"
    r"|movement|transaction|mvt|type|direction|bewegungsart|measure|key figure"
    r"|(debit credit|d c|dr cr|s h|in out)( ind| indicator)?",
    "year": r"((fiscal|calendar) )?(year|yr)|fy|jahr|annee",
    "quantity": r"((issued?|shipped|sold|used|order(ed)?|movement|net) )?(quantity|qty|menge"
    r"|quantite|cantidad|aantal)( (issued|shipped|sold|used|ordered|pcs|units|in .*))?"
    r"|units (issued|sold|used)|issues|issued",
}
KIND = re.compile(
    r"((goods|stock|customer) )?((issue|receipt|return|transfer|adjustment|purchase|sale|actual"
    r"|forecast)s?|issued|received|in|out|inbound|outbound|scrap|consumption|demand|budget|plan)"
)
VOID = re.compile(r"cancell?ed|void(ed)?|rejected|reversed|storno|storniert")
# What a value in a column of kinds means.
MEANINGS = {
    "a forecast": r"forecasts?|fcst|budget|plan|projected|prognose",
    "a goods receipt": r"((goods|stock|purchase) )?receipts?|received|inbound|wareneingang",
    "a purchase": r"purchases?",
    "a transfer": r"(stock )?transfers?",
    "a write-off or a correction": r"scrap|(stock )?adjustments?",
    "demand": r"((goods|stock) )?(issue[sd]?|sales?|out(bound)?|consumption|demand|actuals?)",
    "a line that was not carried out": rf"{VOID.pattern}|draft",
}
# The same for SAP's movement types, which many other systems copy.
MOVEMENT_TYPES = {"a goods receipt": r"10\d|5[026]1", "a transfer": r"3\d\d", "demand": r"[26]\d\d"}
DOCUMENT = re.compile(
    r"(\w+ )?(voucher|document|doc|\w*beleg|ref|reference|invoice|order|customer)"
    rf"( ?{_NUMBER})?"
)
DESCRIPTION = re.compile(
    rf"({_THING} ?)?(description|descr?|short text|bezeichnung|kurztext|designation)|{_THING} ?name"
)
MACHINE = re.compile(
    rf"^(asset|equipment|machine|vehicle|truck|aircraft|functional location)( ?({_NUMBER}|name))?$"
)
READING = re.compile(r"\b(odometer|mileage|meter|reading|km|miles|hours)\b")
SUCCESSOR = re.compile(
    r"\b(replaced ?by|replacement|supersed\w+|supersession|successor|nachfolg\w*)"
)
STATISTIC = re.compile(
    r"(summary|statistics|highest|lowest|max(imum)?|min(imum)?|mean|median|count)"
    r"( (of|by|per) .*)?:?"
)
MEASURE_UNIT = re.compile(
    r"^(((base|order|issue|stock) )?(u ?m|unit( of (entry|issue))?)|einheit"
    r"|(?!weight|volume|price|time)(\w+ )?(u ?o ?m|unit of measure))( code)?$"
)
# The words of a header that do not tell one quantity, or one column of units, from another.
OF_UNITS = {"qty", "quantity", "unit", "uom", "uo", "um", "u", "m", "of", "measure", "in", "code"}
# Units of measure that are one piece.
_PIECE = "st stuck stuks nos pce pz pza un unit(s) ud uds szt ks kpl шт"
SINGLE = PIECES | set(_PIECE.split())
DATE = re.compile(r"\b(date|day|week|month|quarter|year|period|time|\w*datum|monat|fecha|ds)\b")
PER = re.compile(r"\b(?:per|je|pro) (10+)\b")
MONEY = re.compile(
    r"\b(revenue|spend|turnover|umsatz|dollars?|(usage|demand|sales|consumption|issues?|net|total"
    r"|line|stock) (value|cost|amount))\b|\b(value|cost) of\b"
    r"|\b(amount|value) in (lc|(local|loc|doc\w*) cur\w*)\b"
)
VALUE = re.compile(rf"{MONEY.pattern}|\b(value|wert|linecost|extended|line total|total price)\b")
# These words are used for money more often than for units.
AMOUNT = re.compile(r"\b(amounts?|amt|betrag|montant|importe)\b")
COUNT = re.compile(r"qty|quantity|menge|\b(pieces|pcs|units)\b")
FISCAL = re.compile(r"\b(fiscal|fy)\b")
ONE_COLUMN = ("part", "price", "holding", "lead_time")
QUALIFIER = re.compile(r"(min|max|avg|average|mean|minimum|maximum|list|net|gross|old|new)\b.*")
# Figures in thousands, in cents or per hundred are not what their header's other words suggest.
SCALED = re.compile(r"\b(000|1000|per 100|thousands?|millions?|pence|cents|k|keur|kusd|teur)\b")
NOT_DEMAND = re.compile(
    r"\b(stock|inventory|on hand|prices?|costs?|forecasts?|plan|budget|values?|wert|receipts?"
    r"|received|purchases?|returns?|balance|projected|projections?|planned|fcst|prognose)\b"
)
# Each period's figure holds those before it too.
CUMULATIVE = re.compile(r"\b(cum|[ck]umul\w*|running)\b")
# Over a wide table's months, these may be no more than a heading.
RUNNING = re.compile(rf"{CUMULATIVE.pattern}|\b(rolling|trailing|ytd|to date|(last|past) \d+)\b")
SUM = re.compile(r"\b((sub)?totals?|sum|summe|gesamt)\b")
SUMMARY = re.compile(rf"{SUM.pattern}|\b(average|avg|mean|ytd)\b")
