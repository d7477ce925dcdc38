"""A very short run of the fuzzer, and the faults that it has found. The long run is `python -m validation.fuzz`."""

import pytest

from core.errors import InputError
from core.io.formats.delimited import Rows
from core.io.formats.number_formats import as_shown
from core.io.layout.header import TableLayout
from core.io.layout.tabulate import tabulate
from validation.fuzz.trials import TRIALS, run_case

FOUND = {
    "archives": (1, 13, 19, 129),
    "sheets": (18,),
    "old_sheets": (16,),
    "pictures": (20, 538, 487),
}
"""Cases of seed 0 that once raised something else."""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("reader", TRIALS)
def test_a_damaged_input_is_read_or_refused(tmp_path, reader):
    for number in (0, 1, 2, *FOUND.get(reader, ())):
        run_case(reader, 0, number, tmp_path)
    gets_through = any(run_case(reader, 1, number, tmp_path) for number in range(100))
    assert gets_through, "the damage leaves nothing for the later steps of reading"


def test_a_cell_that_was_filled_across_the_sheet_is_refused():
    width = 6000
    rows = [["x", "y", "zinc"], [1.0, 2.0, 3.0], [4.0, 5.0, *[6.0] * (width - 2)]]
    names, *data = [row + [""] * (width - len(row)) for row in rows]
    with pytest.raises(InputError, match="line 3, runs on over 6,000 columns"):
        tabulate(TableLayout(names, [], header_line=1, data=Rows(data, [2, 3])), "a.ods")


def test_a_number_format_whose_condition_is_no_number_has_none():
    assert as_shown(0.3, '[<0..5]"<"0.0') == "<0.3"
