"""What surveyors call a datum, a national grid or a zone, and the CRS that each name means."""

import re
from functools import lru_cache

from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.exceptions import CRSError

from core.errors import InputError
from core.io.notation.names import words
from core.spatial.frame import DEGREES, parse_crs

# Each datum by the EPSG code of its longitude and latitude. The names are written as `run_together` gives them.
_DATUMS = {
    4326: "wgs84 wgs1984 worldgeodeticsystem1984",
    4322: "wgs72 wgs1972",
    4269: "nad83 nad1983 northamericandatum1983 northamericandatumof1983",
    6318: "nad832011",
    4617: "nad83csrs",
    4267: "nad27 nad1927 northamericandatum1927 northamericandatumof1927",
    4135: "oldhi oldhawaiian",
    4139: "puertorico pr40",
    4258: "etrs89 etrs1989 euref89",
    4230: "ed50 ed1950 europeandatum1950",
    4277: "osgb36 osgb1936",
    4171: "rgf93",
    4314: "dhdn",
    4283: "gda94 gda1994",
    7844: "gda2020",
    4202: "agd66",
    4203: "agd84",
    4167: "nzgd2000",
    4272: "nzgd49 nzgd1949",
    4674: "sirgas2000",
    4618: "sad69 sad1969",
    4248: "psad56",
    4225: "corregoalegre",
    4148: "hartebeesthoek94",
    4210: "arc1960",
    4301: "tokyo",
    4612: "jgd2000",
    6668: "jgd2011",
    4490: "cgcs2000",
}
_GRIDS = {
    27700: "bng osgb osng ngr osgrid nationalgrid britishnationalgrid",
    29903: "osi irishgrid",
    2157: "itm irishtransversemercator",
    28992: "rd rdnew rijksdriehoek rijksdriehoekstelsel rijksdriehoekscoordinaten",
    31370: "lambert72",
    2154: "l93 lambert93",
    27572: "lambert2etendu lambertiietendu",
    21781: "lv03",
    2056: "lv95",
    3006: "sweref99tm",
    3067: "tm35fin etrstm35fin",
    2193: "nztm nztm2000",
    27200: "nzmg",
    3857: "webmercator",
}
_CODE_OF_DATUM = {name: code for code, names in _DATUMS.items() for name in names.split()}
_CODE_OF_GRID = {name: code for code, names in _GRIDS.items() for name in names.split()}
_EPSG = re.compile(r"(?i)epsg(?:/0/|\W{0,2}|:[\d.]{1,8}:)(\d{4,5})(?![\d.])")
_ZONE_IN_NAME = re.compile(r"(?<= zone )\d{1,2}")
_LONGEST_NAME = 120


def run_together(text: str) -> str:
    """A name without case, accents, spaces and signs: 'wgs84' from 'WGS-84'."""
    return "".join(words(text[:_LONGEST_NAME]))


def epsg_written(text: str) -> str | None:
    """The CRS that a text gives by its code, as in 'EPSG:4674', 'X (epsg 27700)' or a URN."""
    match = _EPSG.search(text[:_LONGEST_NAME])
    return f"EPSG:{match[1]}" if match else None


def datum_named(text: str) -> str | None:
    """The CRS of longitude and latitude on the datum that the whole text names."""
    code = _CODE_OF_DATUM.get(run_together(text))
    return f"EPSG:{code}" if code else None


def datum_mentioned(header: str) -> str | None:
    """As `datum_named`, for a datum that is one or two words of a header, as in 'Latitude (NAD 27)'."""
    header_words = words(header[:_LONGEST_NAME])
    pairs = ["".join(header_words[start : start + 2]) for start in range(len(header_words))]
    return next(filter(None, map(datum_named, [*pairs, *header_words])), None)


def grid_named(text: str) -> str | None:
    """The national grid that the whole text is a usual name of."""
    code = _CODE_OF_GRID.get(run_together(text))
    return f"EPSG:{code}" if code else None


@lru_cache(maxsize=256)
def crs_named(text: str) -> str | None:
    """The CRS that a cell names: by its code, a usual name, or its whole name in the EPSG register."""
    usual = epsg_written(text) or datum_named(text) or grid_named(text) or grid_named(text.partition("/")[2])
    return usual or _registered_as(text)


def _registered_as(name: str) -> str | None:
    # Only a name reaches PROJ, which would take other text for a definition, and would accept a near name.
    if not re.fullmatch(r"[\w ()+-]{2,40} / [\w ()-]{2,60}", name) or name.startswith("+"):
        return None
    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        return None
    if run_together(crs.name) != run_together(name) or not crs.is_projected:
        return None
    return f"EPSG:{crs.to_epsg()}" if crs.to_epsg() else None


def is_known(crs: str) -> bool:
    """Whether a code is that of a CRS which gives positions on a map."""
    try:
        parse_crs(crs, "The CRS")
    except InputError:
        return False
    return True


@lru_cache(maxsize=256)
def utm_crs(number: int, *, south: bool, datum: str = DEGREES) -> str:
    """A UTM zone on the datum of the CRS `datum`: its EPSG code, or else its definition."""
    base = parse_crs(datum, "The datum").geodetic_crs
    assert base is not None
    if base.name == "WGS 84":
        return f"EPSG:{(32700 if south else 32600) + number}"
    letter = "S" if south else "N"
    zone = ProjectedCRS(UTMConversion(str(number), letter), f"{base.name} / UTM zone {number}{letter}", None, base)
    code = zone.to_epsg()
    return f"EPSG:{code}" if code else zone.to_wkt()


def transverse_mercator_of(crs: str) -> dict[str, float]:
    """The parameters of a CRS by their names in the EPSG register; none unless it is a transverse Mercator."""
    conversion = parse_crs(crs, "data.crs").coordinate_operation
    if conversion is None or conversion.method_name != "Transverse Mercator":
        return {}
    return {parameter.name: float(parameter.value) for parameter in conversion.params}


def utm_zone_of(crs: str) -> tuple[int, bool] | None:
    """The number of the UTM zone that a CRS is, under whatever name, and whether it is the southern one."""
    values = transverse_mercator_of(crs)
    if not values:
        return None
    number = (values["Longitude of natural origin"] + 183) / 6
    has_scale_of_utm = values["Scale factor at natural origin"] == 0.9996 and values["False easting"] == 500_000
    starts_at_equator = values["Latitude of natural origin"] == 0 and values["False northing"] in (0, 1e7)
    if not (has_scale_of_utm and starts_at_equator and number.is_integer()):
        return None
    return int(number), values["False northing"] > 0


def zone_number_of(crs: str) -> int | None:
    """The number in a CRS's name, if it is one of a series of zones, such as Gauss–Krüger's or Canada's MTM."""
    match = _ZONE_IN_NAME.search(parse_crs(crs, "data.crs").name)
    return int(match[0]) if match else None


def sibling_zone(crs: str, number: int) -> str | None:
    """The zone with that number in the series of zones that `crs` belongs to, if there is one."""
    if number == zone_number_of(crs):
        return crs
    return _registered_as(_ZONE_IN_NAME.sub(str(number), parse_crs(crs, "data.crs").name))


def lies_south(crs: str) -> bool:
    """Whether the middle of the region for which a CRS or datum is meant lies south of the equator."""
    region = parse_crs(crs, "data.crs").area_of_use
    return region is not None and region.south + region.north < 0
