import csv

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from tests.core.ingest.laboratory import LEAD, SITES, WRITTEN, ZINC, X, Y, flags, opened, read, rows, saved
from tests.core.io.known.downloads import DETECTED, assert_read, followed_by

HOLES = {"LOCA_ID": SITES[::-1], "LOCA_NATE": X[::-1], "LOCA_NATN": Y[::-1], "LOCA_GREF": "OSGB", "LOCA_FDEP": 12.5}
KEYS = {"LOCA_ID": SITES, "SAMP_TOP": "0.250", "SAMP_TYPE": "BLK"}


def results(group, **more):
    fields = {"CODE": "7439-92-1", "NAME": "Lead", "RUNI": "mg/kg"} | more
    return KEYS | {f"{group}_{field}": cells for field, cells in fields.items()}


def as_sheet(group):
    table = pd.DataFrame(group)
    units = {header: "m" if header.endswith(("TOP", "BASE", "NATE", "NATN")) else "" for header in table}
    sheet = pd.concat([pd.DataFrame([units, dict.fromkeys(table, "XN")]), table], ignore_index=True)
    sheet.insert(0, "HEADING", ["UNIT", "TYPE", *["DATA"] * len(table)])
    return sheet


def as_text(folder, **groups):
    texts = [
        f'"GROUP","{name}"\r\n' + as_sheet(group).to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
        for name, group in ({"PROJ": {"PROJ_ID": ["J1"]}} | groups).items()
    ]
    return saved(folder, "\r\n".join(texts), "site.ags")


def as_workbook(folder, **groups):
    with pd.ExcelWriter(folder / "site.xlsx") as writer:
        for name, group in groups.items():
            as_sheet(group).to_excel(writer, sheet_name=name, index=False)
    return folder / "site.xlsx"


@pytest.mark.parametrize(
    ("write", "group", "reported"),
    [
        (as_text, "ERES", {"RVAL": LEAD, "RTXT": WRITTEN}),
        (as_workbook, "ERES", {"RVAL": LEAD, "IQLF": flags("<")}),
        (as_text, "ELRG", {"RVAL": DETECTED, "DETF": flags("N", "Y"), "RDLM": 15}),
        (as_text, "ELRG", {"RTXT": WRITTEN}),
    ],
)
def test_results_are_joined_to_their_holes(tmp_path, write, group, reported):
    table = followed_by(results(group, **reported, RTCD="TRG"), {f"{group}_RTCD": "SUR"}, {"SAMP_TYPE": "EW"})
    samples = followed_by(KEYS | {"SAMP_TYPC": "Normal"}, {"SAMP_TYPE": "EW", "SAMP_TYPC": "Trip blank"})
    run = opened(write(tmp_path, LOCA=HOLES, SAMP=samples, **{group: table}))
    read_samples = assert_read(run, "AGS4", ["SUR", "Trip blank"])
    assert (read_samples.name, read_samples.unit, read_samples.site.tolist()) == ("Lead", "mg/kg", SITES)


def test_boreholes_open_with_their_intervals_and_names_come_from_the_abbreviations(tmp_path):
    deep = {"SAMP_TOP": "1.000"}
    samples = read(
        as_text(
            tmp_path,
            ABBR={"ABBR_HDNG": ["ERES_CODE"], "ABBR_CODE": "7439-92-1", "ABBR_DESC": "Lead"},
            LOCA=HOLES,
            SAMP=rows(KEYS | deep | {"SAMP_BASE": "1.500"}, KEYS | {"SAMP_TOP": "0.25", "SAMP_BASE": "0.500"}),
            ERES=rows(results("ERES", NAME="", RVAL=LEAD), results("ERES", NAME="", RVAL=ZINC) | deep),
        )
    )
    assert (samples.name, samples.value.tolist()) == ("Lead", [*LEAD, *ZINC])
    np.testing.assert_array_equal(np.c_[samples.top, samples.bottom], [[0.25, 0.5]] * 20 + [[1, 1.5]] * 20)


def test_other_groups_are_offered(tmp_path):
    path = as_text(tmp_path, LOCA=HOLES, LNMC=KEYS | {"LNMC_MC": ZINC}, ERES=results("ERES", RVAL=LEAD))
    assert read(path, "Read LNMC").value.tolist() == ZINC.tolist()


def test_an_inch_mark_or_a_broken_line_spoils_no_other_row(tmp_path):
    geology = {"LOCA_ID": SITES, "GEOL_DESC": "CLAY\nwith flints"}
    path = as_text(tmp_path, LOCA=HOLES, GEOL=geology, ERES=results("ERES", REM="6 inches", RTXT=WRITTEN))
    path.write_text(path.read_text().replace(" inches", '"') + '"DAT","AB01"\n')
    assert_read(opened(path), "AGS4", ["starts with 'DAT'"])


def test_a_hole_at_two_places_gets_neither(tmp_path):
    holes = followed_by(HOLES, {"LOCA_ID": SITES[0]})
    samples = read(as_text(tmp_path, LOCA=holes, ERES=results("ERES", RVAL=LEAD)))
    assert samples.site.tolist() == SITES[1:]
    assert any("several rows that differ" in note for note in samples.notes)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('"**PROJ"\n"*PROJ_ID"\n"J1"\n', "version 3"),
        ('"GROUP","PROJ"\n"HEADING","PROJ_ID"\n"DATA","J1"\n', "no group has data for any hole"),
    ],
)
def test_refusals(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(saved(tmp_path, text))
