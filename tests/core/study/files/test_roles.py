import zipfile

import pytest

import core
from core.errors import InputError
from core.study.cache import Cache
from core.study.data import survey
from core.study.files import roles
from core.study.files.dropped import study_of_files
from core.study.run import Run
from tests.core.ingest.laboratory import saved
from tests.support import DATA, MEUSE

BOUNDARY = str(DATA / "meuse/boundary.geojson")
RIVER = str(DATA / "meuse/river.geojson")
GRID = str(DATA / "meuse/grid.csv")


@pytest.fixture
def run(tmp_path):
    saved(tmp_path, MEUSE[:100], "north.csv")
    saved(tmp_path, MEUSE[100:], "south.csv")
    saved(tmp_path, "Analyte,Limit\nzinc,500\ncadmium,3\n", "limits.csv")
    paths = [
        *tmp_path.iterdir(),
        *(DATA / "meuse" / name for name in ("boundary.geojson", "river.geojson", "grid.csv")),
    ]
    cache = Cache()
    study = study_of_files(paths, cache).edit({"data.crs": "EPSG:28992"})
    return Run(roles.with_file(Run(study, cache), RIVER, "distance"), cache)


def changed(run, name, role):
    use = next(use for use in roles.file_uses(run) if use.name == name)
    return Run(roles.with_role_changed(run, use, role), run.cache)


def listed(run):
    return {use.name: use.role for use in roles.file_uses(run)}


def test_any_offered_role_can_be_taken_and_loses_no_file(run):
    tried = set()
    for use in roles.file_uses(run):
        for role in roles.open_roles(run, use):
            after = listed(changed(run, use.name, role))
            assert (after[use.name], after.keys()) == (role, listed(run).keys())
            tried.add(role)
    assert len(tried) == 11  # all but that of a soil map


def test_other_samples_take_over_the_other_files_and_the_value(run):
    swapped = changed(run.edit({"data.value": "zinc"}), "south.csv", "samples")
    assert listed(swapped) == listed(run) | {"south.csv": "samples", "north.csv": "unused"}
    assert survey.samples(swapped).value.tolist() == MEUSE.zinc[100:].tolist()
    assert (swapped.exceedance.thresholds, swapped.study.data.crs) == ((500,), "EPSG:28992")


def test_the_limit_goes_and_comes_with_its_table(run):
    without = changed(run, "limits.csv", "unused")
    assert (run.exceedance.thresholds, without.exceedance.thresholds) == ((3,), ())
    assert changed(without, "limits.csv", "limits").exceedance.thresholds == (3,)


@pytest.mark.parametrize(
    ("file", "role", "reason"),
    [
        (GRID, "limits", "has coordinates, and so is no table of limits"),
        (GRID, "boundary", "is a table, and cannot be the boundary"),
        (BOUNDARY, "targets", "holds polygons, and cannot be the target points.*area.boundary"),
        (BOUNDARY, "raster", "holds polygons"),
        *((str(DATA / "meuse/picture.webp"), role, "is a picture") for role in roles._NEEDS),
    ],
)
def test_a_file_is_refused_for_a_role_that_it_cannot_have(file, role, reason):
    with pytest.raises(InputError, match=reason):
        roles.with_file(Run(core.new_study(DATA / "meuse/samples.csv")), file, role)


def test_open_lines_are_no_boundary(run, tmp_path):
    ditch = saved(tmp_path, '{"type": "LineString", "coordinates": [[1, 1], [2, 2]]}', "ditch.geojson")
    with pytest.raises(InputError, match="encloses no area"):
        roles.with_file(run, str(ditch), "boundary")


def test_the_files_of_a_plan_are_checked_too(run):
    roles.check_planning_file(run.edit({"design.no_go": RIVER, "design.keep": GRID}), RIVER)
    for key, file in {"design.no_go": GRID, "design.keep": RIVER, "roving.candidates": RIVER}.items():
        with pytest.raises(InputError, match="cannot be"):
            roles.check_planning_file(run.edit({key: file}), file)


def test_a_saved_study_leaves_out_the_unused_files(run, tmp_path):
    run = changed(run, "south.csv", "unused")
    core.save_study(run.study, tmp_path / "a.sawgrass")
    assert not any("south" in name for name in zipfile.ZipFile(tmp_path / "a.sawgrass").namelist())
    assert listed(Run(core.load_study(tmp_path / "a.sawgrass"))) | {"south.csv": "unused"} == listed(run)
