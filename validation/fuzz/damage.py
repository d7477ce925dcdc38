"""Random damage to cells, tables, texts and bytes."""

import re
from random import Random

Grid = list[list[str]]

_ODD_CELLS = [
    "",
    " ",
    "-",
    ".",
    ",",
    "<",
    ">",
    "<=",
    "=",
    "0",
    "-0",
    "-88",
    "-9999",
    "1e308",
    "-1e308",
    "1e-320",
    "1e999",
    "nan",
    "inf",
    "-inf",
    "NA",
    "ND",
    "U",
    "J",
    "R",
    "<LOQ",
    "1,234",
    "1.234",
    "1 234",
    "1..2",
    "²",
    "٣",
    "1²",
    "½",
    "①",
    "0x10",
    "1_0",
    "--1",
    "1e",
    "%",
    "5%",
    "mg/kg",
    "µg/L as N",
    "/",
    "m-1",
    "kg^99",
    "(",
    ")",
    "[",
    "]",
    "()",
    "[]",
    '"',
    "'",
    "#",
    "\\",
    "\x00",
    "\t",
    "\n",
    "\ufeff",
    "\u202e",
    "İ",
    "ß",
    "ǅ",
    "0000-00-00",
    "9999-12-31",
    "31/02/2021",
    "1/2/3",
    "2021-13",
    "Q5 2020",
    "12:61",
    "19S",
    "99Z",
    "EPSG:0",
    "EPSG:4978",
    "EPSG:4326",
    "EPSG:2236",
    "NAD27",
    "91°N",
    "1°2'3\"",
    "POINT (1e999 2)",
    "SRID=1;POINT(1 2)",
    "SP 1 2",
    "0-10",
    "10-0",
    "0 to",
    "2'-4'",
    "DATA",
    "HEADING",
    "GROUP",
    "UNIT",
    "5s",
    "mean",
    "blank",
    "x",
    "y",
    "lat",
    "lon",
    "date",
    "result",
    "unit",
    "depth",
    "zone",
    "site",
    "LOD",
    "guideline",
]
_ODD_NUMBERS = ("0", "-1", "1", "255", "1000", "65536", "1048577", "4294967296", "9" * 25, "1e9", "1.5", "", "x", "²")


def odd_cell(random: Random) -> str:
    """A cell that is a known edge, a long run of one, or several together."""
    cell = random.choice(_ODD_CELLS)
    chance = random.random()
    if chance < 0.04:
        return cell * random.choice((30, 400, 5000))
    if chance < 0.3:
        return cell + random.choice(("", " ")) + random.choice(_ODD_CELLS)
    return cell


def damaged_text(text: str, random: Random) -> str:
    """The text with a stretch cut, doubled or replaced; or with its end lost."""
    start = random.randrange(len(text) + 1)
    end = start + random.choice((0, 1, 1, 2, 10, 80))
    middles = ("", text[start:end] * 2, odd_cell(random), odd_cell(random), chr(random.randrange(1, 0x2FF)))
    if random.random() < 0.1:
        return text[:start]
    return text[:start] + random.choice(middles) + text[end:]


def damaged_grid(grid: Grid, random: Random) -> Grid:
    """The rows with one cell, row or column changed, lost or doubled."""
    rows = [list(row) for row in grid if row] or [[""]]
    index = random.randrange(min(len(rows), random.choice((1, 5, 1000))))
    row = rows[index]
    column = random.randrange(len(row))
    reaching = [other for other in rows if len(other) > column]
    match random.randrange(11):
        case 0 | 1:
            row[column] = odd_cell(random)
        case 2:
            row[column] = damaged_text(row[column], random)
        case 3:
            row[column] = random.choice(random.choice(rows))
        case 4:
            del rows[index : index + random.choice((1, 2, 1000))]
        case 5:
            rows.insert(random.randrange(len(rows)), row[: random.choice((1, 2, 1000))])
        case 6:
            for other in reaching:
                del other[column]
        case 7:
            for other in reaching:
                other.insert(random.choice((0, column)), other[column])
        case _:
            cells = random.choice(([""], [odd_cell(random)], [odd_cell(random) for _ in range(3)]))
            for other in reaching[1:]:
                other[column] = random.choice(cells)
    return rows


def damaged_bytes(content: bytes, random: Random) -> bytes:
    """The bytes with a few of them overwritten, or with their end lost. Headers lie near either end."""
    if not content or random.random() < 0.1:
        return content[: random.randrange(len(content) + 1)]
    changed = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 8))):
        position = random.randrange(min(len(content), random.choice((200, 2000, len(content)))))
        changed[random.choice((position, -1 - position))] = random.choice((0, 1, 127, 128, 255, random.randrange(256)))
    return bytes(changed)


def damaged_markup(markup: str, random: Random) -> str:
    """XML that mostly stays well formed, with an attribute, a number or a tag changed."""
    pattern = random.choice((r'(?<==")[^"]{0,40}(?=")', r"\d{1,20}", r"(?<=>)[^<]{1,40}", r"<[^<>]{1,200}/>"))
    matches = list(re.finditer(pattern, markup))
    if not matches:
        return damaged_text(markup, random)
    match = random.choice(matches)
    replacement = random.choice((*_ODD_NUMBERS, "XFD1048576", "A0", "A1:ZZ99999", re.sub('[<"]', "", odd_cell(random))))
    return markup[: match.start()] + replacement + markup[match.end() :]
