"""Units of measurement: recognising them, and converting between those of one kind.

`parse_unit` is the one reader of a unit's spelling. Conversions and totals both rest on it.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from core.io.notation.bases import read_basis, same_basis
from core.io.notation.names import fold, tidy, words

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "mc": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1, "": 1.0, "k": 1e3}
_BASES = ("g", "l", "m", "mol", "eq", "bq", "ci", "s")
_METRES = ("metre", "metres", "meter", "meters")
_SYMBOLS: dict[str, tuple[str, float]] = {
    **{prefix + base: (base, size) for base in _BASES for prefix, size in _PREFIXES.items()},
    **dict.fromkeys(_METRES, ("m", 1.0)),
    **dict.fromkeys(("ft", "feet", "foot"), ("m", 0.3048)),
    "mi": ("m", 1609.344),
    **dict.fromkeys(("litre", "liter", "dm3"), ("l", 1.0)),
    "m3": ("l", 1e3),
    "cm3": ("l", 1e-3),
    "100ml": ("l", 0.1),
    "100g": ("g", 100.0),
    "t": ("g", 1e6),
    "cm2": ("m2", 1e-4),
    **dict.fromkeys(("m2", "sqm", *(f"square{metre}" for metre in _METRES)), ("m2", 1.0)),
    **dict.fromkeys(("ha", "hectare", "hectares"), ("m2", 1e4)),
    **dict.fromkeys(("km2", "sqkm", *(f"squarekilo{metre}" for metre in _METRES)), ("m2", 1e6)),
    **dict.fromkeys(("ac", "acre", "acres"), ("m2", 4046.8564224)),
    **dict.fromkeys(("ft2", "sqft"), ("m2", 0.09290304)),
}
"""Each folded symbol's base unit, and its size in that unit."""
# Parts per million are taken by mass. Against mg/L they need a density, so that pair is refused.
_FRACTIONS = {
    "%": 1e-2,
    "percent": 1e-2,
    "‰": 1e-3,
    "permil": 1e-3,
    "permille": 1e-3,
    "pct": 1e-2,
    "ppm": 1e-6,
    "ppb": 1e-9,
}
_LENGTHS = {
    "km": "kms?|kilomet(?:re|er)s?",
    "ft": "(?:us)?ft(?:us)?|feet|foot",
    "mi": "mi|miles?",
    "cm": "cm",
    "m": "m|met(?:re|er)s?",
}
_OTHERS = frozenset({"°", "°c", "deg", "degrees", "dd", "ntu", "su", "year", "yr", "count"})
_LONGEST = 80
"""In characters. Longer text is no unit, which also bounds the work of the patterns below."""
_FIELD = 1000.0
"""In m². What is spread over so much ground or more is weighed in tonnes, and hardly ever in milligrams."""

_PER = re.compile(r"(?i)(?:^|[ _])(?:per|(?-i:pro|por|par))[ _](?!cent\b|mil)")
_NEGATIVE_POWER = re.compile(r"(?:^|(?<![ ·⋅∙•×.*_])[ ·⋅∙•×.*_]+)((?:100 ?)?[A-Za-z]+)-([123])(?!\d)")
_RUN_TOGETHER = re.compile(r"(?i)^([pnumk]?g|t)(kg|g|ml|l|ha|[cdk]?m)(?=-[123])")
_SPELT_PREFIXES = {"pico": "p", "nano": "n", "micro": "u", "mikro": "u", "milli": "m", "mili": "m", "kilo": "k", "": ""}
_SPELT = re.compile(rf"(?i)\b({'|'.join(_SPELT_PREFIXES)})(?:(g)ram(?:me?|o)?|(l)it(?:re|er|ro))s?\b")
_SYNONYMS = {"degc": "°c", "degreesc": "°c", "celsius": "°c", "ºc": "°c", "permil": "‰", "permille": "‰"}
_SYNONYMS |= dict.fromkeys(("ph", "phunit", "phunits", "stdunits", "standardunits", "s.u."), "su")
_SYNONYMS |= dict.fromkeys(("ufc", "kbe", "kve"), "cfu") | dict.fromkeys(("nmp", "npp"), "mpn")
_SYNONYMS |= dict.fromkeys(("ind.", "indiv", "individuals"), "ind")
"""One spelling for units of no dimension, or for what they count."""


@dataclass(frozen=True)
class Unit:
    """A unit taken apart. For 'mg L⁻¹ as N': 'mg' per 'L', of dimension 'g/l' and size 0.001, on the basis 'as N'."""

    numerator: str
    denominator: str = ""
    """What follows the last "per", however that is spelt."""
    dimension: str | None = None
    """In base units, such as 'g/m2'. None where some part is not a known symbol, as in 'birds/km²'."""
    size: float = 1.0
    """In the base units of its dimension."""
    basis: str = ""
    """'dry', 'wet', or what the amount is expressed as, such as 'as N'."""
    is_doubtful: bool = False
    """Whether capitals leave it open if the numerator is in milligrams or in tonnes, as in 'MG/HA'."""

    @property
    def area(self) -> float | None:
        """The square metres that it is per, where it is per an area."""
        return _square_metres(self.denominator)


@lru_cache(maxsize=10_000)
def parse_unit(text: str) -> Unit:
    """Take a unit apart. Any text gives a Unit; one that is not understood has no dimension."""
    if len(text) > _LONGEST:
        return Unit(text)
    spelt = _with_slashes(text)
    # The longest basis is tried first: in 'mg/L as N' it is not just 'N'.
    for gap in re.finditer(r",? ?\(|,? |[-_]|(?<=/[lL])(?=[A-Z])|(?<=kg)(?=[A-Zd])", spelt):
        basis = _basis_named(spelt[gap.end() :])
        unit = _parse_ratio(spelt[: gap.start()], basis) if basis else None
        if unit and unit.dimension and "/" in unit.dimension:
            return unit
    return _parse_ratio(spelt, basis="")


def _with_slashes(text: str) -> str:
    """The unit in plain characters, with a slash for each "per" and each negative power. Letter case is kept."""
    spelt = unicodedata.normalize("NFKC", tidy(text)).strip(" ()[]")
    spelt = re.sub("[−–‐]", "-", spelt).replace("μ", "u").replace("Μ", "U").replace("∕", "/")
    spelt = re.sub(r"(?:\^|\*\*)[({]?(-?\d)(?:[)}])?", r"\1", spelt)
    spelt = _SPELT.sub(lambda match: _SPELT_PREFIXES[match[1].lower()] + (match[2] or match[3]).lower(), spelt)
    spelt = re.sub(r"(?i)(?<=[um])mhos?\b", "S", spelt)
    spelt = _RUN_TOGETHER.sub(r"\1 \2", _PER.sub("/", spelt))
    spelt = _NEGATIVE_POWER.sub(lambda match: f"/{match[1]}{match[2].strip('1')}", spelt)
    return re.sub(" ?/ ?", "/", spelt)


def _basis_named(text: str) -> str:
    """The basis that follows a unit, in one spelling; or ''. More may follow 'dry' or 'wet', as in 'dry sediment'."""
    text = text.strip("() ")
    if text.lower() in ("lc", "stp"):  # the conditions at which a volume of air is stated
        return text
    by_first_word = read_basis(text.partition(" ")[0])
    return read_basis(text) or (by_first_word if by_first_word in ("dry", "wet") else "")


def _basis_within(numerator: str) -> tuple[str, str]:
    """The symbol and the basis of 'mg N', 'mg(N)' or 'mgN'; or the numerator and no basis."""
    match = re.fullmatch(r"(?i)([pnumk]?g|t|[numc]?mol|\w{1,9}(?=[ (-]))[ (-]{0,2}(.+)", numerator)
    basis = _basis_named(match[2]) if match and fold(numerator) not in _SYMBOLS else ""
    return (match[1], basis) if match and basis else (numerator, "")


def _parse_ratio(spelt: str, basis: str) -> Unit:
    """One symbol, or one over another."""
    if fold(spelt) in _FRACTIONS:
        return Unit(spelt, dimension="g/g", size=_FRACTIONS[fold(spelt)], basis=basis)
    numerator, slash, denominator = spelt.rpartition("/")
    if not slash:
        numerator = spelt
        denominator = ""
    symbol = numerator
    if slash and not basis:
        symbol, basis = _basis_within(numerator)
    if fold(symbol) not in _SYMBOLS or (slash and fold(denominator) not in _SYMBOLS):
        return Unit(numerator, denominator)
    dimension, size = _SYMBOLS[fold(symbol)]
    is_mega, is_doubtful = _read_capital_m(symbol, denominator)
    if is_mega:
        size = 1e6
    if slash:
        per_dimension, per_size = _SYMBOLS[fold(denominator)]
        dimension = f"{dimension}/{per_dimension}"
        size /= per_size
    return Unit(numerator, denominator, dimension=dimension, size=size, basis=basis, is_doubtful=is_doubtful)


def _read_capital_m(symbol: str, denominator: str) -> tuple[bool, bool]:
    """Whether a symbol's M stands for mega, and whether that is a guess. Nowhere else does letter case matter.

    No litre or kilogram holds a tonne, so Mg/L and MG/KG are milligrams. Over an area, in a cubic metre or alone, Mg is
    a tonne. There the capitals of MG/HA or Mg/M2 may be a laboratory's habit, and the size of the area decides.
    """
    area = _square_metres(denominator)
    if symbol in ("ML", "Ml"):
        return area is not None and area >= _FIELD, False
    could_be_tonnes = area is not None or fold(denominator) in ("", "m", "m3")
    if symbol not in ("Mg", "MG") or not could_be_tonnes:
        return False, False
    is_per_field = area is not None and area >= _FIELD
    if symbol == "Mg" and (is_per_field or denominator == denominator.lower()):
        return True, False
    return is_per_field, True


def _square_metres(symbol: str) -> float | None:
    dimension, size = _SYMBOLS.get(fold(symbol), ("", 0.0))
    return size if dimension == "m2" else None


def conversion(source: str, target: str) -> float | None:
    """What to multiply a value in `source` by to have it in `target`; None if they are of different kinds.

    Units on different bases, such as mg/L and mg/L as N, are of different kinds.
    """
    old = parse_unit(source)
    new = parse_unit(target)
    if not same_basis(old.basis, new.basis) or old.dimension != new.dimension:
        return None
    same_letters = _letters(old) == _letters(new)
    if old.dimension is None:
        return 1.0 if same_letters else None
    if same_letters and (old.is_doubtful or new.is_doubtful):  # the other spelling says what the capitals mean
        return 1.0
    return float(f"{old.size / new.size:.12g}")


def _letters(unit: Unit) -> str:
    """One spelling for µg/L, ug/l and μg L-1."""
    numerator = _SYNONYMS.get(fold(unit.numerator), fold(unit.numerator))
    return f"{numerator}/{fold(unit.denominator)}" if unit.denominator else numerator


def looks_like_unit(text: str) -> bool:
    """Whether a cell or a part of a header is a unit, known or not."""
    unit = parse_unit(text)
    if unit.dimension is not None:
        return True
    letters = _letters(unit)
    return letters in _OTHERS or bool(re.fullmatch(r"[a-z]{1,5}/[a-z]{1,4}\d?", letters))


def is_concentration(text: str) -> bool:
    """Whether it is an amount in a mass or a volume. A percentage is not, since it may be a cover."""
    unit = parse_unit(text)
    return (unit.dimension or "").endswith(("/g", "/l")) and _letters(unit) not in ("%", "percent", "pct", "‰")


def length_named(header: str) -> str:
    """The unit of length among a header's words, in any spelling; or none."""
    for word in reversed(words(header)):
        for unit, pattern in _LENGTHS.items():
            if re.fullmatch(f"(?:[xyen]|east(?:ing)?|north(?:ing)?|utm[xyen]?)?(?:{pattern})", word):
                return unit
    return ""


def split_unit(header: str) -> tuple[str, str]:
    """The name and the unit of 'Zinc (mg/kg)', 'Zinc mg/kg' or 'zinc_mg_kg'; or the header and no unit."""
    if len(header) > 5 * _LONGEST:
        return header, ""
    bracketed = re.fullmatch(r"(?>(.+?) ?[(\[])(.+)[)\]]", header)
    if bracketed and looks_like_unit(bracketed[2]):
        return bracketed[1], bracketed[2]
    if among_others := _unit_among_brackets(header):
        return among_others
    slashed = re.fullmatch(r"(.+?),?[ _]((?>[^ _]+?/)\S{1,100}|%)", header)
    if slashed and parse_unit(slashed[2]).dimension:
        return slashed[1], slashed[2]
    joined = re.fullmatch(r"(.+?)[_. ]([a-zµμ]+)[_. ](?:per[_. ])?([a-z]+[23]?)", header, re.IGNORECASE)
    if joined:
        unit = f"{joined[2]}/{joined[3]}"
        # In a header all in lower case, mg per hectare nearly always stands for Mg.
        if joined[2] == "mg" and (_square_metres(joined[3]) or 0) >= _FIELD:
            return header, ""
        if parse_unit(unit).dimension:
            return joined[1].replace("_", " "), _as_printed(unit)
    suffixed = re.fullmatch(r"(.+?)_(pct|percent|(?i:ppm|ppb)|[ck]?m|ft|ha)", header)
    if suffixed:
        unit = "%" if suffixed[2] in ("pct", "percent") else suffixed[2].lower()
        return suffixed[1].replace("_", " "), unit
    return header, ""


def _unit_among_brackets(header: str) -> tuple[str, str] | None:
    """The name and the unit of 'SOC (30)(Mg/ha)', 'SOC (0-30 cm, Mg/ha)' or 'Zinc (mg/kg) 2021'."""
    for bracket in reversed(list(re.finditer(r" ?[(\[]((?:[^()\[\]]|\([^()]{0,20}\)){1,80})[)\]]", header))):
        before = header[: bracket.start()]
        after = header[bracket.end() :]
        parts = re.split("[,;] ?", bracket[1])
        unit = next((part for part in (bracket[1], *parts) if _is_ratio(part)), None)
        if not after and looks_like_unit(bracket[1]):
            unit = bracket[1]
        if not before or unit is None:
            continue
        others = [part for part in parts if part not in unit]
        if others:
            before += f" ({', '.join(others)})"
        return (before + after).strip(), unit
    return None


def _is_ratio(text: str) -> bool:
    return "/" in (parse_unit(text).dimension or "")


def _as_printed(unit: str) -> str:
    """'µg/L' for 'ug/l', and 'µS/cm' for 'us/cm'."""
    unit = re.sub("^u", "µ", unit)
    unit = re.sub(r"(?<=[^/])s/", "S/", unit)
    return re.sub("/l$", "/L", unit)
