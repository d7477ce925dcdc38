"""Headers of several rows: 'Lead' over '2021' is 'Lead 2021', and over 'Result' it is 'Lead'."""

import re
from collections import Counter

from core.io.notation import roles
from core.io.notation.dates import read_date
from core.io.notation.units import looks_like_unit
from core.io.notation.vocabulary import says

Tier = list[str]

_PART = re.compile(
    r"total|dissolved|filtered|before|after|spring|summer|autumn|fall|winter|top(soil)?|subsoil|mean|sd|se|[<>]"
    r"|(q|round ?|year ?)\d+|[\d.]+ ?[-–] ?[\d.]+ ?(c?m|ft)?|deg(rees)?|min(utes)?|sec(onds)?",
    re.IGNORECASE,
)


def is_period(cell: str) -> bool:
    """Whether a cell is a year or a date, but not a number that only a spreadsheet would take for one."""
    if re.fullmatch(r"(19|20)\d\d", cell):
        return True
    return not re.fullmatch(r"[\d.,]+", cell) and bool(read_date(cell))


def is_part(cell: str) -> bool:
    """Whether a header says which part of something its column holds, but not of what."""
    if any(roles.is_usual_name(role, cell) for role in ("result", "qualifier", "limit")):
        return True
    return bool(_PART.fullmatch(cell) or says(cell, "unit")) or _is_unit(cell) or is_period(cell)


def _is_unit(cell: str) -> bool:
    """Whether a cell is plainly a unit. Mg, Mn and S are elements before they are units."""
    return looks_like_unit(cell) and ("/" in cell or cell.strip("()[]").lower() in ("%", "ppm", "ppb"))


def _incomplete(names: Tier) -> list[bool]:
    """For each name, whether it needs more from a row above: it is blank, repeated, or only a part."""
    counts = Counter(names)
    return [not name or counts[name] > 1 or is_part(name) for name in names]


def completes(upper: Tier, names: Tier) -> bool:
    """Whether a row above the header belongs to it, and is not a title."""
    incomplete = _incomplete(names)
    is_needed = [incomplete[column] for column, cell in enumerate(upper) if cell and cell != names[column]]
    if any(cell.endswith(":") for cell in upper) or not any(is_needed):
        return False
    return sum(is_needed) > 1 or (all(is_needed) and not upper[0])


def joined(tiers: list[Tier]) -> Tier:
    """Join the rows into one name for each column, from the lowest up. A cell also covers the blanks to its right."""
    parts_of_columns = [[cell] if cell else [] for cell in tiers[-1]]
    for tier in reversed(tiers[:-1]):
        incomplete = _incomplete([" ".join(parts) for parts in parts_of_columns])
        heading = ""
        for column, (cell, parts) in enumerate(zip(tier, parts_of_columns, strict=True)):
            needs_heading = incomplete[column] or all(map(is_part, parts))
            if not needs_heading:
                heading = ""
            elif cell or not parts:
                heading = cell
            if heading and heading not in parts:
                parts.insert(0, heading)
    return [_name_from(parts) for parts in parts_of_columns]


def _name_from(parts: list[str]) -> str:
    """One header from a column's cells, with its unit last and without a word such as 'Result'."""
    first, *lower_parts = parts or [""]
    units = [part.strip("()[]") for part in lower_parts if _is_unit(part)]
    bracketed = [re.match(r"[^(]*\((.+)\)", part) for part in lower_parts if roles.naming("result", part)]
    units += [match[1] for match in bracketed if match]
    kept = [part for part in lower_parts if not _is_unit(part) and not roles.naming("result", part)]
    name = " ".join([first, *kept])
    return f"{name} ({units[0]})" if units else name
