"""From files to samples, a boundary, zones and targets."""

from dataclasses import asdict, replace

import numpy as np

from core.errors import InputError
from core.ingest import reading
from core.ingest.analytes import Analyte, list_analytes
from core.ingest.calculated.recipes import Recipe, Recipes
from core.ingest.columns import Columns, judge_columns
from core.ingest.deliveries.account import Account
from core.ingest.deliveries.joining import Joined
from core.ingest.depths.columns import DepthColumns
from core.ingest.depths.ground import ground_in_depth, points_in_depth
from core.ingest.depths.intervals import overlap_notes
from core.ingest.depths.layers import one_layer
from core.ingest.exclusions import leave_out
from core.ingest.places import area
from core.ingest.places.coordinates import filled_down
from core.ingest.places.listed_points import point_targets
from core.ingest.places.placing import place_samples
from core.ingest.places.targets import Targets, grid_targets
from core.ingest.samples import Samples, thinned
from core.io.formats.layers import Layer, read_layer
from core.io.reader import read_table
from core.io.table import Table
from core.settings.scale import Scale
from core.spatial.frame import Frame
from core.spatial.transect import Transect
from core.study.data.calculated import calculated_samples, exclusions_in_force
from core.study.deliveries.stage import with_deliveries
from core.study.memo import once_per_run
from core.study.run import Run

_PROFILE_POINTS = 200


def table(run: Run) -> Table:
    """The samples' file, with the results of all later deliveries in its own layout."""
    return joined(run).table if run.study.data.more_files else first_table(run)


def deliveries(run: Run) -> tuple[Account, ...]:
    """What each of the later deliveries brought."""
    return joined(run).accounts if run.study.data.more_files else ()


@once_per_run
def joined(run: Run) -> Joined:
    """All files of samples as one table, with its layout."""
    return with_deliveries(run, first_table(run), _first_coordinates(run))


@once_per_run
def first_table(run: Run) -> Table:
    """The file data.file; of a workbook, the sheet that has the value."""
    data = run.study.data
    read = _read_sheet(run, data.sheet)
    value_header = data.survey_columns[0] if data.survey_columns else data.value
    if read.results_sheet and not read.find(value_header) and not data.species:
        read = _read_sheet(run, read.results_sheet)
    return run.cache(filled_down, read, run.cache(judge_columns, read)) if data.fill_down else read


def _read_sheet(run: Run, sheet: str | None) -> Table:
    data = run.study.data
    source = run.source(data.file, "data.file")
    return run.cache(read_table, source, sheet, data.header_line, data.encoding, data.separator, data.samples_across)


@once_per_run
def columns(run: Run) -> Columns:
    return run.cache(judge_columns, table(run))


def other_table(run: Run, file: str, setting: str) -> Table:
    """Another table of the study. If it is not Unicode, it is read in the samples' encoding, where that is set."""
    source = run.source(file, setting)
    read = run.cache(read_table, source)
    offers = [offer for note in read.notes for offer in getattr(note, "offers", ())]
    if run.study.data.encoding and any("data.encoding" in offer.changes for offer in offers):
        return run.cache(read_table, source, encoding=run.study.data.encoding)
    return read


def coordinates_table(run: Run) -> Table | None:
    return joined(run).places if run.study.data.more_files else _first_coordinates(run)


def _first_coordinates(run: Run) -> Table | None:
    file = run.study.data.coordinates
    return other_table(run, file, "data.coordinates") if file else first_table(run).places


def layer(run: Run, file: str, setting: str, prefer: str = "") -> Layer:
    """A layer of the study. A file of several layers can name one as 'file.gpkg|layer'."""
    name, _, wanted = file.partition("|")
    return run.cache(read_layer, run.source(name, setting), wanted or None, prefer)


@once_per_run
def recipes(run: Run) -> Recipes:
    """The study's formulas, read against its table."""
    return run.cache(Recipes, table(run), columns(run), run.study.data)


@once_per_run
def open_recipe(run: Run) -> Recipe | None:
    """The formula of the study's value, if that is a calculated one."""
    name = recipes(run).open_name if run.study.data.calculated else None
    return None if name is None else recipes(run).recipe(name)


def as_read(run: Run) -> Samples:
    """The samples in the file's own coordinates, with none left out."""
    if recipe := open_recipe(run):
        return calculated_samples(run, recipe, columns(run), as_read)
    data = run.study.data
    unread = replace(data, **asdict(Scale()), categories=(), hot_spots=True, exclude=(), thin=None)
    unread = replace(unread, weight=None, population=None, subpopulation=None)
    unread = replace(unread, siting="unknown", siting_column=None, calculated={}, non_detect_parts="half")
    new_surveys = [header for account in deliveries(run) for header in account.new_surveys]
    unread = replace(unread, survey_columns=(*data.survey_columns, *new_surveys))
    return run.cache(reading.read_samples, table(run), columns(run), coordinates_table(run), unread)


def at_all_depths(run: Run) -> Samples:
    """The samples in the file's own coordinates, less those left out, whichever layer is chosen."""
    site = run.study.data.site
    if recipe := open_recipe(run):
        from_kept_parts = calculated_samples(run, recipe, columns(run), at_all_depths)
        return run.cache(leave_out, from_kept_parts, exclusions_in_force(run, recipe.name), table(run), site)
    return run.cache(leave_out, as_read(run), exclusions_in_force(run, None), table(run), site)


def _at_chosen_depths(every_depth: Samples, chosen_layer: tuple[float, ...]) -> Samples:
    kept = one_layer(every_depth, chosen_layer)
    return kept.noting(*overlap_notes(kept))


@once_per_run
def _placed(run: Run) -> tuple[Samples, Frame]:
    data = run.study.data
    kept = at_all_depths(run)
    if data.top:
        kept = run.cache(_at_chosen_depths, kept, data.layer)
    if data.thin:
        kept = run.cache(thinned, kept, data.thin, run.seed)
    return run.cache(place_samples, kept, data.crs, run.area.crs, data.exclude)


def samples(run: Run) -> Samples:
    """The samples of all surveys, in metres."""
    return _placed(run)[0]


def frame(run: Run) -> Frame:
    return _placed(run)[1]


@once_per_run
def analytes(run: Run) -> tuple[Analyte, ...]:
    """Every analyte of the file. It needs only the table, so it works before one is chosen."""
    in_file = run.cache(list_analytes, table(run), columns(run), run.study.data)
    return recipes(run).with_calculated(in_file) if run.study.data.calculated else in_file


@once_per_run
def boundary(run: Run) -> area.Boundary:
    """The outline of the area: from a layer, as drawn, or else the samples' hull."""
    xy = samples(run).xy
    if run.area.boundary:
        polygons = layer(run, run.area.boundary, "area.boundary", "Polygon")
        outline = run.cache(area.boundary_from_layer, polygons, frame(run), area.extent_of(xy))
    elif run.area.outline:
        outline = area.Boundary(area.drawn_polygon(run.area.outline, frame(run), "area.outline"))
    else:
        outline = run.cache(area.hull, xy)
    _, notes = run.cache(area.outside_boundary, samples(run), outline, frame(run))
    return replace(outline, notes=outline.notes + notes)


def samples_outside(run: Run) -> int:
    return run.cache(area.outside_boundary, samples(run), boundary(run), frame(run))[0]


@once_per_run
def zones(run: Run) -> area.ZoneShapes | None:
    wanted = run.area.zones
    if wanted is None:
        return None
    polygons = layer(run, wanted.file, "area.zones.file", "Polygon")
    return run.cache(area.zones_from_layer, polygons, wanted.name, frame(run), area.extent_of(samples(run).xy))


def coarser(run: Run, cells: int) -> Run:
    """The run on a grid of about `cells` cells, if its own has many more. Blocks keep their layers."""
    fine = targets(run).plan
    if not fine.is_area or len(fine) <= 1.6 * cells:
        return run
    cell = float(f"{(fine.weights.sum() / cells) ** 0.5:.2g}")
    return run.edit({"area.cell": cell}).under(run.specification)


@once_per_run
def targets(run: Run) -> Targets:
    """Where predictions are made: a grid's cells or blocks, points along a transect, or the study's own points."""
    settings = run.area
    has_depth = samples(run).top is not None
    if not settings.targets:
        outline = boundary(run)
        if has_depth:
            return run.cache(
                ground_in_depth,
                samples(run),
                outline,
                cell=settings.cell,
                top=settings.top,
                depth=settings.depth,
                thickness=settings.layer,
            )
        if outline.transect:
            return run.cache(_along, outline.transect, outline.notes)
        return run.cache(grid_targets, outline.shape, run.area.cell)
    if run.area.cell:
        raise InputError("The study has both area.targets and area.cell, and points have no cells. Remove one.")
    listed = points(run, settings.targets, "area.targets")
    if not has_depth:
        return listed
    data = run.study.data
    headers = DepthColumns(data.top or "", data.bottom)
    return run.cache(points_in_depth, listed, samples(run), headers, run.spelling, unit=data.depth_unit)


def _along(line: Transect, notes: tuple[str, ...]) -> Targets:
    return Targets(line.points(_PROFILE_POINTS), np.ones(_PROFILE_POINTS), None, notes=notes)


def points(run: Run, file: str, setting: str) -> Targets:
    listed = other_table(run, file, setting)
    extent = area.extent_of(samples(run).xy)
    return run.cache(point_targets, listed, samples(run).axes, frame(run), run.spelling, extent)
