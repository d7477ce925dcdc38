"""For each reader, one trial: make a damaged input from a random state, and read it as the program would."""

import csv
import io
import itertools
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from random import Random
from xml.sax.saxutils import escape

import numpy as np
import rasterio
import xlsxwriter

from core.errors import InputError
from core.ingest.calculated.formula import parse_formula
from core.io.formats.number_formats import as_shown
from core.io.formats.pictures import is_photograph, read_picture
from core.io.notation import cells, dates, degrees, depths, flags, names, roles, units
from core.io.source import Source
from core.io.waypoints import write_waypoints
from core.study.cache import Cache
from core.study.data import survey
from core.study.files.contents import contents_of
from core.study.guess import guessed_study
from core.study.run import Run
from validation.fuzz import seeds
from validation.fuzz.damage import Grid, damaged_bytes, damaged_grid, damaged_markup, damaged_text, odd_cell

_STUDY_CRSS = (None, None, None, "EPSG:4326", "EPSG:32631", "EPSG:31467", "local")
_ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>'
    '<table:table table:name="a">{}</table:table></office:spreadsheet></office:body></office:document-content>'
)


def _open_study(folder: Path, content: bytes, crs: str | None = None) -> None:
    """What a drop does: judge the file, guess a study, and read its samples; then press one offered button."""
    path = folder / "input"
    path.write_bytes(content)
    cache = Cache()
    contents_of(Source.at(path, "upload").path, cache)
    run = Run(guessed_study(path, folder, {"data.crs": crs} if crs else {}, cache), cache)
    try:
        survey.samples(run)
    except InputError as error:
        if not error.offers:
            raise
        survey.samples(run.edit(error.offers[0].changes))


def _damaged(grid: Grid, random: Random) -> Grid:
    for _ in range(random.choice((1, 1, 2, 4))):
        grid = damaged_grid(grid, random)
    return grid


def _as_text(grid: Grid, random: Random, separators: str = ",,;\t| ") -> bytes:
    """The rows as a text file, which is now and then damaged as text or as bytes too."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=random.choice(separators), lineterminator=random.choice(("\n", "\r\n"))).writerows(
        grid
    )
    text = damaged_text(buffer.getvalue(), random) if random.random() < 0.2 else buffer.getvalue()
    content = text.encode(random.choice(("utf-8", "utf-8", "utf-8", "utf-16", "cp1252")), "replace")
    return damaged_bytes(content, random) if random.random() < 0.1 else content


def _zipped(members: Mapping[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def _one_of(choices: Sequence[str], random: Random) -> Grid:
    return _damaged(seeds.filled(random.choice(choices), random), random)


def delimited(folder: Path, random: Random) -> None:
    _open_study(folder, _as_text(_one_of(seeds.PLAIN, random), random))


def layouts(folder: Path, random: Random) -> None:
    grid = _one_of((*seeds.LAYOUTS, *seeds.PLAIN[:1]), random)
    if random.random() < 0.25:
        grid = [list(column) for column in itertools.zip_longest(*grid, fillvalue="")]
    _open_study(folder, _as_text(grid, random))


def places(folder: Path, random: Random) -> None:
    _open_study(folder, _as_text(_one_of(seeds.PLACES, random), random, ",;"), random.choice(_STUDY_CRSS))


def known(folder: Path, random: Random) -> None:
    _open_study(folder, _as_text(_one_of(seeds.KNOWN, random), random, ",;\t"))


def rdb(folder: Path, random: Random) -> None:
    _open_study(folder, _as_text(_one_of(seeds.RDB, random), random, "\t\t\t,"))


def ags4(folder: Path, random: Random) -> None:
    groups = [seeds.filled(group, random) for group in seeds.AGS4_GROUPS]
    for index in random.choices(range(len(groups)), k=2):
        title, *rows = groups[index] or [[]]
        groups[index] = _damaged([title, *rows], random) if random.random() < 0.2 else [title, *_damaged(rows, random)]
    _open_study(folder, _as_text([row for group in groups for row in group], random, ","))


def archives(folder: Path, random: Random) -> None:
    members = {name: _as_text(_one_of([seed], random), random, "\t") for name, seed in seeds.ARCHIVE.items()}
    if random.random() < 0.3:
        members[odd_cell(random)[:200] + random.choice((".csv", ".shp", ".kml", "/", ".toml"))] = b"x,y\n1,2\n"
    methods = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
    content = _zipped(members, random.choice(methods))
    _open_study(folder, damaged_bytes(content, random) if random.random() < 0.7 else content)


def _xlsx_members(grid: Grid, random: Random) -> dict[str, bytes]:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        style = book.add_format({"num_format": random.choice(seeds.NUMBER_FORMATS)})
        sheet.merge_range(len(grid), 0, len(grid) + 1, 0, "merged")
        for number, row in enumerate(grid):
            sheet.write_row(number, 0, row[:-2])
            sheet.write_row(number, len(row[:-2]), row[-2:], style)
    with zipfile.ZipFile(buffer) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


def _ods_members(grid: Grid) -> dict[str, bytes]:
    def cell(text: str) -> str:
        kind = f'"float" office:value="{text}"' if text.isdecimal() else '"string"'
        opening = f'<table:table-cell table:number-columns-repeated="1" office:value-type={kind}>'
        return f"{opening}<text:p>{escape(text)}</text:p></table:table-cell>"

    rows = [
        f'<table:table-row table:number-rows-repeated="1">{"".join(map(cell, row))}</table:table-row>' for row in grid
    ]
    return {
        "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": b"<manifest/>",
        "content.xml": _ODS.format("".join(rows)).encode(),
    }


def sheets(folder: Path, random: Random) -> None:
    grid = seeds.filled(random.choice(seeds.PLAIN), random)
    members = _xlsx_members(grid, random) if random.random() < 0.6 else _ods_members(grid)
    for name in random.choices(
        [name for name in members if "theme" not in name and name.startswith(("xl", "co"))], k=2
    ):
        members[name] = damaged_markup(members[name].decode(), random).encode()
    _open_study(folder, _zipped(members))


def old_sheets(folder: Path, random: Random) -> None:
    """Workbooks in the binary format xls. Only the tests' own library can write one."""
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    style = xlwt.easyxf(num_format_str=random.choice(seeds.NUMBER_FORMATS))
    for row, row_cells in enumerate(seeds.filled(seeds.PLAIN[0], random)):
        for column, cell in enumerate(row_cells):
            sheet.write(row, column, int(cell) if cell.isdecimal() else cell, style)
    buffer = io.BytesIO()
    book.save(buffer)
    _open_study(folder, damaged_bytes(buffer.getvalue(), random))


def pictures(folder: Path, random: Random) -> None:
    """GeoTIFFs whose georeferencing, the six numbers of a world file, or whose bytes are damaged."""
    world = [10.0, 0.0, 431_000.0, 0.0, -10.0, 287_200.0]
    for index in random.sample(range(6), random.choice((0, 1, 2))):
        world[index] = random.choice((0, 1e-300, 1e-9, -10, 10, 1e7, 1e300, np.nan, np.inf))
    bands = random.choice((1, 2, 3, 4))
    dtype = random.choice(("uint8", "int16", "float32"))
    crs = random.choice(("EPSG:27700", "EPSG:4326", None))
    path = folder / "input"
    profile = {"width": 20, "height": 20, "count": bands, "dtype": dtype, "crs": crs}
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", transform=rasterio.Affine(*world), **profile) as tiff:
            tiff.write(np.arange(bands * 400).reshape(bands, 20, 20).astype(dtype))
        content = memory.read()
    path.write_bytes(damaged_bytes(content, random) if random.random() < 0.5 else content)
    source = Source.at(path, "backdrop")
    is_photograph(source)
    read_picture(source, random.choice(("EPSG:27700", None)), np.array([431_000, 287_000, 431_150, 287_150.0]))


def waypoints(folder: Path, random: Random) -> None:
    """Waypoints are only written, so it is the names from a user's file that are odd."""
    texts = {name: [odd_cell(random), odd_cell(random)] for name in ("waypoint", "role", "name", "caution")}
    numbers = {name: [1.5, 2.5] for name in ("longitude", "latitude", "data_x", "data_y", "stop")}
    for old in folder.glob("plan.*"):
        old.unlink()
    write_waypoints(folder / "plan", {name: np.array(column, object) for name, column in (texts | numbers).items()})


def notations(_: Path, random: Random) -> None:
    text = random.choice((*seeds.CELLS, *seeds.NUMBER_FORMATS, odd_cell(random)))
    for _step in range(random.choice((1, 2, 3))):
        text = damaged_text(text, random)
    readers: tuple[Callable[[str], object], ...] = (
        *(cells.read_cell, dates.read_date, degrees.read_angle, depths.read_depth, flags.read_flag),
        *(names.natural_order, roles.letters, units.parse_unit, units.split_unit, units.looks_like_unit),
    )
    for read in readers:
        with suppress(InputError):
            read(text)
    units.conversion(text, "mg/L")
    as_shown(random.choice((0.0, -1.0, 0.3, 1e308)), text)


def formulas(_: Path, random: Random) -> None:
    text = random.choice(seeds.FORMULAS)
    for _step in range(random.choice((1, 2, 5))):
        text = damaged_text(text, random)
    parse_formula(random.choice(("", "", "(" * 2000, "-" * 2000, "a+" * 2000)) + text, "data.calculated")


_ALL = (delimited, layouts, places, known, rdb, ags4, archives, sheets, old_sheets, pictures, waypoints)
TRIALS = {trial.__name__: trial for trial in (*_ALL, notations, formulas)}


def run_case(reader: str, seed: int, number: int, folder: Path) -> bool:
    """Run one case, and say whether its input was read. One that was not got an InputError, or this raises."""
    try:
        TRIALS[reader](folder, Random(f"{reader} {seed} {number}"))
    except InputError:
        return False
    return True
