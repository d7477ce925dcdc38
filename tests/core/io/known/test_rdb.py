import numpy as np
import pandas as pd
import pytest

from tests.core.ingest.laboratory import BELOW, LAT, LEAD, LON, SITES, flags, opened, read, saved
from tests.core.io.known.downloads import assert_read, coded, followed_by

SITE = {"agency_cd": "USGS", "site_no": SITES}
PLACED = SITE | {"coord_datum_cd": "ED50", "dec_lat_va": LAT, "dec_long_va": LON}
LEAD_IS = "01049  - Lead, water, filtered, micrograms per liter"


def rdb(table, *comments, separator="\t"):
    header, *lines = pd.DataFrame(table).to_csv(index=False, sep=separator).splitlines()
    widths = separator.join(["12s"] * len(header.split(separator)))
    return "\n".join([*(f"#  {comment}" for comment in ("An invented file", *comments)), header, widths, *lines, ""])


def test_a_row_for_each_result(tmp_path):
    columns = PLACED | {"medium_cd": "WG", "parm_cd": "01049", "remark_cd": coded(["<", "U", "R"], ["", "E", "A"])}
    table = followed_by(columns | {"result_va": LEAD, "dqi_cd": "R"}, {"medium_cd": "OAQ"}, {"dqi_cd": "Q"})
    samples = assert_read(opened(saved(tmp_path, rdb(table, 'a 6" casing', LEAD_IS))), "RDB", ["OAQ", "'Q'"])
    assert (samples.name[:11], samples.unit, samples.lines[0]) == ("Lead, water", "µg/L", 6)


@pytest.mark.parametrize(
    "results",
    [{"r01049": flags("<"), "p01049": LEAD}, {"p01049": coded(["< "], ["", "E "]) + LEAD.astype(str).astype(object)}],
)
def test_a_column_for_each_parameter(tmp_path, results):
    path = saved(tmp_path, rdb(PLACED | results, f"P{LEAD_IS}"))
    assert assert_read(opened(path), "RDB").unit == "µg/L"
    assert len(read(path, value="p01049")) == 20


def test_a_copy_that_a_spreadsheet_saved_with_commas(tmp_path):
    table = PLACED | {"remark_cd": flags("<"), "result_va": LEAD}
    assert_read(opened(saved(tmp_path, rdb(table, separator=","))), "RDB")


def test_each_site_has_a_header_and_the_sites_are_another_file(tmp_path):
    def packed(angles):
        seconds = np.round(np.abs(angles) * 3600, 2)
        return [f"{int(angle // 3600)}{int(angle // 60 % 60):02}{angle % 60:05.2f}" for angle in seconds]

    blocks = [
        rdb(
            SITE | {"site_no": [site], "datetime": "2020-01-01", f"{n}_01049_00003": lead, f"{n}_01049_00003_cd": code},
            f"  {n}   01049   00003   Lead, water, micrograms per liter (Mean)",
        )
        for n, (site, lead, code) in enumerate(zip(SITES, LEAD, np.where(BELOW, "A:<", "P"), strict=True), 7000)
    ]
    sites = saved(tmp_path, rdb(SITE | {"lat_va": packed(LAT), "long_va": packed(LON)}), "sites.txt")
    assert assert_read(opened(saved(tmp_path, "".join(blocks)), coordinates=str(sites)), "RDB").unit == "µg/L"
    assert len(read(tmp_path / "samples.csv", coordinates=str(sites), value="7000_01049_00003")) == 20
