"""What a column's heading says that it holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import name_key, suggestion

from ..tables.rows import Row


@lru_cache(maxsize=4096)
def plain_words(heading: str) -> str:
    """A heading as lower-case words, so that TripsPerDay, trips_per_day and Trips/day are alike."""
    words = name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:120])).replace("/", " per ")
    return " ".join(re.sub(r"[_:.#*\-]", " ", words).split())


def _without_unit(heading: str) -> str:
    words = re.sub(r"[(\[](from|to)[)\]]", r" \1", plain_words(heading))
    return " ".join(re.sub(r"[(\[].*", "", words).split())


@dataclass(frozen=True)
class Role:
    """Something that a column can hold, under its name in --columns.

    Each pattern is matched with a whole heading, in `plain_words` and less any unit in brackets.
    An earlier pattern wins over a later one. A heading in which `unless` is found has not this role.
    """

    name: str
    patterns: tuple[str, ...]
    unless: str | None = None

    def rank(self, heading: str) -> int | None:
        """Which pattern a heading is the first to match, if any."""
        if not heading or (self.unless and re.search(self.unless, plain_words(heading))):
            return None
        words = _without_unit(heading)
        return next((k for k, pattern in enumerate(self.patterns) if re.fullmatch(pattern, words)), None)

    def matches(self, heading: str) -> bool:
        """Whether a heading can stand for this role."""
        return self.rank(heading) is not None

    def columns(self, header: Row) -> list[int]:
        """The columns whose headings fit this role best."""
        ranks = {c: rank for c in header.filled if (rank := self.rank(header.cells[c])) is not None}
        return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def _holding(words: str) -> str:
    """A pattern for any heading that has one of these words in it."""
    return rf".*\b({words})\b.*"


def _named(words: str) -> tuple[str, ...]:
    """Patterns for a thing, best first: by itself, by its number, and by its name."""
    return f"({words})s?", f"({words}) ?(id|no|nr|number|num|code|nummer)", f"({words}) ?(name|description)"


_WORK_CENTRE = (
    r"work ?cent(er|re)|work ?station|wc|wrk ?ctr|work ?ctr|arbeitsplatz|arbpl|poste de (travail|charge)"
    r"|centro de trabajo|centro de trabalho|centro di lavoro|iş merkezi|werkplek|рабочий центр|工作中心"
)
_DEPARTMENT = (
    r"department|dept|facility|facilitie|machine|station|resource|equipment|room|abteilung|maschine|bereich"
    r"|département|atelier|poste|departamento|m[áa]quina|reparto|macchina|afdeling|bölüm|makine|dział"
    r"|maszyna|цех|отдел|станок|部门|部門|设备"
)
_PLACE = rf"{_DEPARTMENT}|{_WORK_CENTRE}|area|location|loc|node|cell"


def _end_of_move(plain: str, words: str) -> tuple[str, ...]:
    end = f"(move |flow )?({plain}|{words})"
    placed = f"{end}( ?({_PLACE}))?|({_PLACE}) {end}"
    return f"({plain})( ?({_PLACE}))?", *_named(placed), f"{end} (op|operation|process|site|zone|point)"


FROM = Role(
    "from",
    _end_of_move("from", "source|src|origin|von|quelle|de|desde|origen|origine|origem|van|kaynak|откуда|从"),
)
TO = Role(
    "to",
    _end_of_move("to", "target|dst|dest|destination|next|nach|ziel|vers|à|hacia|destino|naar|hedef|куда|到"),
)

PERIOD = r"day|week|wk|month|year|yr|annum|shift|tag|woche|monat|jahr|jour|mois|an|día|mes|año"
_TIME = (
    r"times?|hours?|hrs?|h|minutes?|mins?|seconds|secs?|duration|set ?up|cycle|\w*zeit|stunden|minuten|dauer"
    r"|temps|heures?|durée|tiempo|horas?|minutos|tempo|ore|tijd|uren|süre|saat|czas|время|часы|工时"
)
_DISTANCE = (
    r"distances?|dist|met(er|re)s?|feet|km|entfernung|distanz|abstand|distancia|distância|distanza|afstand"
    r"|mesafe|odległość|расстояние|距离"
)
_COST = r"\w*(cost|kosten)\w*|coûts?|custos?|maliyet\w*|koszt|стоимость|成本"
_SIZE = (
    r"areas?|width|length|depth|height|sizes?|dimensions?|footprint|sq ?(ft|m)|fläche|breite|länge"
    r"|tiefe|höhe|surface|superficie|largeur|longueur|área|ancho|largo|largura|comprimento|larghezza"
    r"|lunghezza|oppervlakte?|breedte|lengte|alan|genişlik|uzunluk|площадь|ширина|длина|面积"
)
# What is measured stands before any "per": hours per trip is a time, but trips per hour is not.
_BEFORE_PER = r"^((?!\bper\b).)*"
_NOT_AN_AMOUNT = (
    rf"{_BEFORE_PER}\b({_TIME}|{_DISTANCE}|{_COST}|price|batch|lot|capacity|scrap|size|unit (weight|load))\b"
    r"|\bper (load|pallet|box|container|trip|batch|unit|piece|part)\b|\b(id|no|nr|code|type|name|unit)$"
)
_AMOUNTS = (
    _holding("amount|flows?|quantity|qty|volume|demand|trips|loads|moves|weight|units|count|menge"),
    _holding(
        r"load|trip|volumes|frequency|freq|pallets|pieces|pcs|tons|tonnes|traffic|movements|transfers|anzahl"
        r"|stückzahl|\w+menge|fahrten|bedarf|quantité|flux|cantidad|flujo|viajes|volumen|demanda|quantidade"
        r"|quantità|aantal|hoeveelheid|miktar|adet|ilość|количество|объ[её]м|数量|流量"
    ),
)
AMOUNT = Role("amount", ("amount", *_AMOUNTS), _NOT_AN_AMOUNT)
VOLUME = Role("volume", ("volume", *_AMOUNTS), _NOT_AN_AMOUNT)
COST = Role("cost", ("cost", _holding(_COST)))
UNIT_COST = Role("unit cost", ("unit cost", _holding(_COST)), r"\b(cent(er|re)|kostenstelle|code|type)\b")
RATING = Role(
    "rating",
    (r"(rel |closeness |relationship )?(ratings?|code)|rel|closeness|relation(ship)?|bewertung",),
    r"^code$",
)

PART = Role(
    "part",
    (
        *_named(
            r"part|product|item|material|article|sku|component|(product |part )?family|teil|artikel|produkt"
            r"|pièce|produit|pieza|producto|artículo|peça|produto|prodotto|articolo|onderdeel|parça|ürün"
            r"|изделие|деталь|产品|零件"
        ),
        *_named(r"job|(work|production|shop) order|auftrag|patient"),
    ),
)
ROUTE = Role("route", ("route", _holding(r"route|routing|sequence|path|ablauf|gamme|ruta|roteiro|rota")))
STEP = Role(
    "step",
    (
        r"(step|op|oper|operation|stop|station|dept|department|stage|process|schritt|ag|étape|paso|etapa"
        rf"|{_WORK_CENTRE}|machine) ?(no ?)?\d+",
        r"\d+(st|nd|rd|th)?( (step|op|operation|stop|station|dept|department|machine))?",
    ),
)
_OPERATION = r"op|oper|opr|operation|step|stop|process|activity|vorgang|arbeitsgang|opération|operación|fase"
SEQUENCE = Role(
    "sequence",
    (
        rf"(({_OPERATION}|routing|route) ?)?(seq|sequence|reihenfolge|folge|séquence|secuencia|sira)"
        r"( ?(no|nr|num|number))?",
        *_named(_OPERATION)[:2],
        rf"(({_OPERATION}) )?order",
    ),
)
ROW_NUMBER = Role("sequence", (r"no|nr|num|number|pos|position|line( no)?|index|ag|avo",))
OPERATION = Role("department", _named(_OPERATION))  # it names the place when no other column does
DEPARTMENT = Role("department", (*_named(_WORK_CENTRE), *_named(_DEPARTMENT), "name", *_named("area")))
SITE = Role("site", _named(r"site|location|cell|position|standort|emplacement|ubicación"))
NAME = Role("site", (*SITE.patterns, "name|id"))


def _axis(letter: str, compass: str) -> Role:
    kind = r"(co ?ord\w*|koord\w*|pos\w*|cent(er|re|roid)|loc\w*|axis|site)"
    return Role(
        letter, (rf"({kind} ?)?{letter}( ?{kind})?( ?(in )?(m|mm|cm|ft|met(er|re)s|feet))?|{compass}",)
    )


X, Y = _axis("x", "east(ing)?"), _axis("y", "north(ing)?")
FLOOR = Role(
    "floor", (*_named(r"floor|level|storey|story|[eé]tage|planta|piso|kat"), *_axis("z", "z").patterns)
)
ALLOWED = Role("allowed", (r"(allow(ed)?|only|zone|fix(ed)?)( sites?)?|sites?",))
FORBIDDEN = Role("forbidden", (r"(forbid(den)?|not allowed|never)( sites?)?",))

# Columns that are known to hold something else, and so are never taken by their position.
TIME = Role("time", (_holding(_TIME),), rf"{_BEFORE_PER}\bper\b.*\b({_TIME})\b|^h$")
DISTANCE = Role("distance", (_holding(_DISTANCE),), _COST)
_SIZE_OF = rf"{_DEPARTMENT}|floor|total|required|req|needed|min|max|minimum|maximum|gross|net|cell|site|[xy]"
SIZE = Role("size", (rf"(({_SIZE_OF}) ?)*({_SIZE})\b.*|d[xy]",), r"\b(id|no|name|code|[ab]|\d+)$")
DEGREES = Role("degrees", (r"lat|latitude|lon|long|lng|longitude",))
NOTES = Role("note", (r"notes?|remarks?|comments?|reasons?( code)?|description|bemerkung(en)?|remarques?",))
OTHER = Role(
    "other",
    (
        r"id|no|nr|index|line|rank|date|datum|week|month|year|shift|uom|unit|status|type|average|mean|avg",
        _holding(r"price|batch|lot|capacity|scrap|percent(age)?|share|speed|staff|workers") + "|.*%.*",
        rf"{_AMOUNTS[0]}|{_AMOUNTS[1]}",  # those that AMOUNT turns down, such as units per load
    ),
)

MEASURES = (X, Y, TIME, DISTANCE, SIZE, DEGREES)
_KNOWN = (
    *(FROM, TO, AMOUNT, UNIT_COST, RATING, PART, STEP, SEQUENCE, ROUTE, X, Y, FLOOR, SIZE, DEPARTMENT, SITE),
    *(OPERATION, TIME, DISTANCE, DEGREES, NOTES, OTHER),
)
# The roles that --columns can give, by the table that they are in.
FLOW_ROLES = ("from", "to", "amount", "unit cost", "part", "volume", "route", "sequence", "equipment")
SITE_ROLES = ("site", "x", "y", "floor")
MACHINE_ROLES = (
    "width",
    "length",
    "depth",
    "clearance",
    "front",
    "back",
    "left",
    "right",
    "count",
    "turn",
    "door",
)
EQUIPMENT_ROLES = (
    "type",
    "speed",
    "handling time",
    "capacity",
    "cost per hour",
    "fixed cost",
    "hours",
    "empty",
    "max distance",
    "cost per length",
)
_CHOOSABLE = (*FLOW_ROLES, "department", "rating", *SITE_ROLES, "area", *MACHINE_ROLES, *EQUIPMENT_ROLES)
_TOTAL = (
    r"((grand|row|column|col|sub) ?)?(totals?|sums?|σ|∑|summe|gesamt(summe|ergebnis)?|(genel )?toplam|totale"
    r"|totaal|totalt|total g[ée]n[ée]ral|suma|summa|soma|somme|razem|celkem|összesen|yhteensä|итого|всего"
    r"|合計|合计|总计)( \(?(in|out|from|to|flows?|trips|loads|sent|received|inbound|outbound)\)?)?:?"
)


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role | None:
    """What a heading most likely stands for, or None if it is unknown."""
    return next((role for role in _KNOWN if role.matches(heading)), None)


def is_total(text: str) -> bool:
    """Whether a label is a word for a total, and nothing else."""
    return re.fullmatch(_TOTAL, name_key(text)) is not None


def mentions_total(text: str) -> bool:
    """Whether a label that names no department is like "Saw total" or "Outflow"."""
    return re.search(rf"\b({_TOTAL})(?!\w)|^(out|in) ?flows?$", name_key(text)) is not None


def role_pairs(text: str) -> list[tuple[str, str]]:
    """Each role and its heading, unchecked. A comma ends a heading only if another role follows it."""
    return [part.partition("=")[::2] for part in re.split(r"[,;](?=[^,;=]*=)", text)]


def chosen_columns(given: str | Mapping[str, str] | None) -> dict[str, str]:
    """The heading for each role, from a mapping or from text such as from=Start,to=End,amount=Trips."""
    if given is None:
        return {}
    if isinstance(given, str):
        pairs = role_pairs(given)
    elif isinstance(given, Mapping):
        pairs = [(str(role), str(heading)) for role, heading in given.items()]
    else:
        raise InputError(f"columns must be text or a mapping of role to heading, not {given!r}")
    chosen = {}
    for role, heading in pairs:
        name = plain_words(role)
        if not heading.strip():
            raise InputError(f"columns must be like from=Start,to=End,amount=Trips, not {given!r}")
        if name not in _CHOOSABLE:
            hint = suggestion(name, _CHOOSABLE) or f"; use {', '.join(_CHOOSABLE)}"
            raise InputError(f"--columns has no role {role.strip()!r}{hint}")
        if name in chosen:
            raise InputError(f"--columns gives {name} twice")
        chosen[name] = heading.strip()
    return chosen
