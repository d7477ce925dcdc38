"""The copies of map layers that GDAL may see.

GDAL picks a driver by a file's content, and several drivers follow references to other files and URLs. So it never
opens the user's file itself: it gets a copy under a name of ours, in a folder of its own, once the content has been
recognised as one of the allowed formats and stripped of references.
"""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from core.errors import InputError
from core.io.formats.archives import ZIP_SIGNATURE, holds_tables, members, open_archive
from core.io.formats.text import decode
from core.io.source import Source

_SQLITE = b"SQLite format 3\x00"
_SHAPEFILE = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_KML_REFERENCES = frozenset({"NetworkLink", "styleUrl", "Link", "Url", "href", "Style", "StyleMap"})
_STANDARD_VIEWS = ("st_spatial_ref_sys", "spatial_ref_sys", "st_geometry_columns", "geometry_columns")
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,"]*\)', re.IGNORECASE)
_CRS_CODE = re.compile(r'(EPSG|ESRI)(?::[\d.]*:|:|/\d+/)(\d+)|"code": "?(\d+)|CRS:?84', re.IGNORECASE)
REMEDY = "Save it as GeoJSON, GeoPackage, KML or a zipped shapefile."


def layer_format(source: Source) -> str | None:
    """Tell a map layer's format by its content: 'gpkg', 'zip', 'shp', 'geojson' or 'kml'; None for any other file."""
    head = source.read(4096)
    if head.startswith(ZIP_SIGNATURE) and holds_tables(source):
        return None
    for signature, file_format in ((_SQLITE, "gpkg"), (ZIP_SIGNATURE, "zip"), (_SHAPEFILE, "shp")):
        if head.startswith(signature):
            return file_format
    text = head.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"{"):
        return "geojson"
    return "kml" if text.startswith(b"<") and re.search(rb"<(\w+:)?kml\b", text) else None


def safe_copy(source: Source, file_format: str, folder: Path) -> dict[str, Path]:
    """Write the files for GDAL into `folder`, and give them by their layer's title ('' to use the file's own)."""
    if file_format == "zip":
        return _unpack(source, folder)
    target = folder / f"layer.{file_format}"
    if file_format == "geojson":
        _copy_geojson(source, target)
    elif file_format == "kml":
        _copy_kml(source.read(), source.name, target)
    elif file_format == "gpkg":
        shutil.copyfile(source.path, target)
        _check_geopackage(source.name, target)
    else:
        for part in source.path.parent.iterdir():
            if part.stem == source.path.stem and part.suffix.lower() in SHAPEFILE_PARTS:
                shutil.copyfile(part, target.with_suffix(part.suffix.lower()))
        _check_shapefile(source.name, target)
    return {"": target}


def _copy_geojson(source: Source, target: Path) -> None:
    """Rebuild GeoJSON from its features alone: a `crs` member can be a link, and other JSON can be a GDAL pipeline."""
    content = json.loads(decode(source, None).text, object_hook=_without_linked_crs)
    features = content.get("features") if content.get("type") == "FeatureCollection" else [content]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{source.name} is JSON but not GeoJSON. {REMEDY}")
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": "layer"}
    if "crs" in content:
        collection["crs"] = content["crs"]
    collection["features"] = [_plain_feature(feature, source.name) for feature in features]
    # GDAL recognises its own JSON formats by their names anywhere in a file's first kilobytes.
    text = json.dumps(collection).replace("gdal_", "\\u0067dal_").replace("<", "\\u003c")
    target.write_text(text, encoding="utf-8")


def _plain_feature(node: dict[str, Any], name: str) -> dict[str, Any]:
    """A feature or a bare geometry, as a feature with nothing but properties and geometry."""
    if node.get("type") == "Feature":
        return {"type": "Feature", "properties": node.get("properties"), "geometry": node.get("geometry")}
    if "coordinates" not in node and "geometries" not in node:
        raise InputError(f"{name} is JSON but not GeoJSON. {REMEDY}")
    return {"type": "Feature", "properties": {}, "geometry": node}


def _without_linked_crs(node: dict[str, Any]) -> dict[str, Any]:
    """A JSON object whose `crs` member, if it has one, is reduced to an authority and a code."""
    crs_keys = [key for key in node if key.lower() == "crs" and isinstance(node[key], dict | None)]
    for key in crs_keys:
        crs = node.pop(key)
        if crs is None:
            continue
        match = _CRS_CODE.search(json.dumps(crs.get("properties")))
        if match is None:
            raise ValueError("its CRS is not an EPSG code")
        authority = (match[1] or "EPSG").upper()
        code = match[2] or match[3] or 4326
        node["crs"] = {"type": "name", "properties": {"name": f"{authority}:{code}"}}
    return node


def _copy_kml(content: bytes, name: str, target: Path) -> None:
    """Rebuild KML without its links, styles and namespaces."""
    if re.search(rb"<!(DOCTYPE|ENTITY)", content.replace(b"\x00", b"")):
        raise InputError(f"{name} declares XML entities, which KML has no use for. Export it again.")
    root = ElementTree.fromstring(content.strip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        schema = element.get("schemaUrl", "").rpartition("#")[2]
        element.attrib = {key: value for key, value in element.attrib.items() if key in ("id", "name", "type")}
        if re.fullmatch(r"[\w .-]+", schema):  # only a schema of this file itself
            element.set("schemaUrl", f"#{schema}")
    for element in list(root.iter()):
        element[:] = [child for child in element if child.tag not in _KML_REFERENCES]
    if root.tag != "kml":
        raise InputError(f"{name} is XML but not KML. {REMEDY}")
    root.attrib = {"xmlns": "http://www.opengis.net/kml/2.2"}
    # The padding keeps the file's own content out of the part by which GDAL chooses a driver.
    root.text = " " * 8192
    ElementTree.ElementTree(root).write(target, encoding="utf-8", xml_declaration=True)


def _check_geopackage(name: str, path: Path) -> None:
    """Refuse a GeoPackage with views or virtual tables, other than its spatial indexes.

    They run SQL as they are read, and with GDAL's extensions SQL can open other files. The views that the
    specification lists are only other names for its tables, and are dropped from the copy.
    """
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        entries = database.execute("SELECT type, name, sql, rootpage FROM sqlite_master").fetchall()
        if "gpkg_contents" not in {title for _, title, _, _ in entries}:
            raise InputError(f"{name} is a database but not a GeoPackage. {REMEDY}")
        for kind, title, sql, root_page in entries:
            is_virtual_table = kind == "table" and not root_page
            if kind == "view" and title.lower() in _STANDARD_VIEWS:
                database.execute(f"DROP VIEW {title}")
            elif kind == "view" or (is_virtual_table and not _SPATIAL_INDEX.fullmatch(sql)):
                raise InputError(f"{name} holds a view or virtual table, '{title}'. Export the layer to a new file.")


def _check_shapefile(name: str, path: Path) -> None:
    with path.open("rb") as file:
        if file.read(4) != _SHAPEFILE:
            raise InputError(f"{name}: the .shp file is not a shapefile. {REMEDY}")
    if not path.with_suffix(".shx").exists():
        raise InputError(f"{name} lacks its .shx file. Zip the .shp, .shx, .dbf and .prj files together.")


def _unpack(source: Source, folder: Path) -> dict[str, Path]:
    """Copy out a zip archive's shapefiles, or else its first KML file."""
    paths = {}
    with open_archive(source) as archive:
        files = members(archive)
        shapefiles = [path for path in files if path.suffix == ".shp"]
        kml_members = [member for path, member in files.items() if path.suffix == ".kml"]
        for number, shapefile in enumerate(shapefiles):
            target = folder / f"layer{number}.shp"
            for suffix in SHAPEFILE_PARTS:
                if member := files.get(shapefile.with_suffix(suffix)):
                    with archive.open(member) as packed, target.with_suffix(suffix).open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
            _check_shapefile(source.name, target)
            paths[Path(files[shapefile]).stem] = target
        if kml_members and not shapefiles:
            paths[""] = folder / "layer.kml"
            _copy_kml(archive.read(kml_members[0]), source.name, paths[""])
    if not paths:
        raise InputError(f"{source.name} holds no shapefile or KML. Unzip it and load the file inside.")
    return paths
