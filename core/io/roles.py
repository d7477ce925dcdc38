"""Guesses, from the headers alone, at what each column is for."""

import re
import unicodedata
from collections.abc import Sequence

_LONGITUDE = r"lon|long|lng|longitude|longitud|longitudine|lengtegraad|lang(?:engrad|e)"
_LATITUDE = r"lat|latitude|latitud|latitudine|breedtegraad|breite(?:ngrad)?"
_EAST = r"x|easting|eastings|east|rechtswert|ostwert|e"
_NORTH = r"y|northing|northings|north|hochwert|nordwert|n"
# Words that may stand beside an axis name without changing its meaning.
_BESIDE = (
    r"coord(?:inate|inaat)?s?|koord(?:inate)?|loc(?:ation)?|pos(?:ition)?|point|utm|rd|gps|site|station|sample|geo"
    r"|dec(?:imal)?|deg(?:rees)?|dd|dms|wgs|nad|etrs|osgb|bng|m|ft|feet|km|met(?:re|er)s|measure|activity|\d+[ns]?"
)

_ROLES = {
    "site": r"(?:monitoring)?(?:site|station|well|plot|location|borehole|lake|point|locatie|messstelle)"
    r"(?:id|identifier|name|code|no|nr|number)?|sample(?:id|name|no|point)?|id|name",
    "survey": r"survey|campaign|round|year|jaar|jahr|annee|ano|anno|period|(?:survey|sample|sampling)(?:year|round)",
    "date": r"(?:sample|sampling|sampled|collection|activitystart|survey|visit)?(?:date|datum|fecha)"
    r"(?:time|sampled|collected)?",
    "analyte": r"analyte|constituent|parameter|determinand|characteristic|substance|chemical|compound|component"
    r"|variable|(?:analyte|parameter|characteristic|determinand|chemical)name",
    "result": r"results?|value|resultvalue|resultmeasurevalue|concentration|conc|waarde|wert|messwert",
    "unit": r"units?|uom|resultunits?|resultmeasuremeasureunitcode|eenheid|einheit|unite|unidad",
    "qualifier": r"(?:lab|result|measure)?(?:qual|qualifiers?|flags?|remark)(?:code|cd)?|q|sign|operator|prefix"
    r"|resultdetectionconditiontext|censored|nondetect|nd|detected|detect|detectflag",
    "limit": r"(?:method)?(?:detection|reporting|quantitation)limit|lod|loq|mdl|rl|dl|pql"
    r"|detectionquantitationlimitmeasuremeasurevalue",
    "limit unit": r"detectionquantitationlimitmeasuremeasureunitcode|(?:detection)?limitunits?",
    "coordinate unit": r"coord(?:inate)?units?",
}


def _letters(header: str) -> str:
    """Lower-case letters and digits, without accents and without a unit in brackets."""
    plain = unicodedata.normalize("NFKD", re.sub(r"[(\[].*?[)\]]", "", header)).casefold()
    return re.sub(r"[^a-z0-9]", "", plain)


def columns_for(role: str, headers: Sequence[str], of: str = "") -> list[str]:
    """The headers that name `role`, alone or joined to the name `of`, as in 'zinc_flag'. Those joined come first."""
    pattern, own = _ROLES[role], _letters(of)
    joined = [
        name for name in headers if own and re.fullmatch(f"{own}(?:{pattern})|(?:{pattern}){own}", _letters(name))
    ]
    return joined + [name for name in headers if name != of and re.fullmatch(pattern, _letters(name))]


def _axis(pattern: str, headers: Sequence[str]) -> list[str]:
    named = [
        name for name in headers if re.fullmatch(f"(?:{_BESIDE})*(?:{pattern})(?:{_BESIDE})*", _letters(name)[:40])
    ]
    # "N" is more often nitrogen than northing, so it comes last.
    return sorted(named, key=lambda name: (_letters(name) in ("e", "n"), _letters(name)[:1] in ("e", "n")))


def coordinate_columns(headers: Sequence[str], prefer_degrees: bool = True) -> tuple[str, str] | None:
    """The headers of x and y."""
    pairs = [(_LONGITUDE, _LATITUDE), (_EAST, _NORTH)]
    for first, second in pairs if prefer_degrees else reversed(pairs):
        x, y = _axis(first, headers), _axis(second, headers)
        if x and y:
            return x[0], y[0]
    return None


def is_longitude(header: str) -> bool:
    return bool(_axis(_LONGITUDE, [header]))


def is_latitude(header: str) -> bool:
    return bool(_axis(_LATITUDE, [header]))
