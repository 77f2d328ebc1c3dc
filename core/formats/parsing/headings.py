"""Patterns for the names of columns and of event kinds. They match text that went through `cells.folded`."""

import re
from functools import lru_cache

from core.events import Kind
from core.formats.parsing.cells import folded, unit_in

SERVINGS = r"serving|racion|portion|portie|porzion|porcion|exchange|broteinheit|\b(be|ke|khe)\b"
DATE = r"\b(date|day|fecha|dia|datum|tag|jour|data|giorno|dag)\b|^datetime|^datestring"
TIME = r"time\b|timestamp|\b(hora|hour|heure|horodatage|ora|orario|tijd|tid|when|created at)\b|zeit\b|stempel|temporal"
KIND = r"^(kind|type|event|event type|record type|category|measurement|metric|tipo|typ|art)$"
VALUE = r"^(value|amount|quantity|valor|cantidad|wert|valeur|waarde)\b"
UNIT = r"^(glucose |bg )?(units?|unidad|einheit|unite|eenheid)$"
NOTES = r"note|nota|notiz|comment|comentario|kommentar|remark|bemerkung|observ"
INSULIN_TYPE = r"insulin\w* ?(type?|name|brand)|(type|tipo) (of |de )?insulin"
BARE_BASAL = r"^(basal|basis)$"
SENSOR = r"sensor|cgm|\bsgv?\b|historic|interstit"

_LONG_ACTING = (
    r"\b(long|lang|slow|lent[ae]?\b|prolon|prolun|depot|basal|basis|nph\b)|lantus|levemir|tresiba|toujeo|basaglar|semglee"
    r"|glargin|detemir|degludec|insulatard"
)
_GLUCOSE = rf"gl[uyi][ck][oe]s?|\bbg|^gl$|\bbz\b|\bbs\b|sugar|zucker|azucar|suiker|socker|\breadings?\b|{SENSOR}"
# Settings, summaries and descriptions, whose names hold the same words as the events do.
_NOT_AN_EVENT = (
    r"target|goal|ratio\b|factor|sensitiv|trend|change|delta|direction|arrow|on board|\b[ic]ob\b|active|a1c|average"
    r"|\b(avg|mean|min|max|daily|id|serial|type|name|brand|site|source|status|duration|raw|percent\w*|index)\b"
    rf"|predict|forecast|estimate\b|suggest|recommend|[kc]eton|objetivo|ziel|tendencia|{NOTES}"
)
_KINDS = (  # the first that fits
    (r"heart ?rate|\bpuls[eo]?\b|\bbpm\b|^hr$|cardiaca|herzfreq", Kind.HEART_RATE),
    (r"\b(steps?|pasos|schritte|stappen)\b", Kind.STEPS),
    (r"^(calories|calorias|kalorien)$|calories burn|burn\w* calories", Kind.CALORIES),
    (r"basal.*(rate|\b(u|units?|ie|ui) (per )?h)|(tasa|debit) basal", Kind.BASAL_RATE),
    (rf"(?=.*(insul|acting|wirk|\bunits?\b|\b(u|ui|iu|ie)\b))(?=.*({_LONG_ACTING}))", Kind.LONG_INSULIN),
    (rf"^({_LONG_ACTING})\w*( dose)?$", Kind.LONG_INSULIN),
    (r"insul|\bbolus|\bbolo\b|rapid|(fast|short) acting|humalog|novolog|fiasp|apidra|lyumjev|lispro", Kind.BOLUS),
    (r"carb|kohlenhydrat|glucides|ko+lhydrat|hidratos|racion|^(cho?|hc|kh|be|ke)\b|^(meal|food) g(rams)?$", Kind.CARBS),
    (r"finger|strip|meter\b|capil|smbg|\bmbg\b|calibrat|\btira\b|\bdedo\b|streifen", Kind.FINGERSTICK),
    (r"\bscan", Kind.SCAN),
    (_GLUCOSE, Kind.GLUCOSE),
)


@lru_cache(maxsize=256)
def kind_named(text: str) -> Kind | None:
    name = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    if re.search(_NOT_AN_EVENT, name):
        return None
    named = next((kind for pattern, kind in _KINDS if re.search(pattern, name)), None)
    return named or (Kind.GLUCOSE if unit_in(text) else None)


def is_long_acting(insulin: str) -> bool:
    return re.search(_LONG_ACTING, folded(insulin)) is not None
