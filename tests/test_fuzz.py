"""A very short run of the fuzzer, and the faults that it has found. The long run is `python -m validation.fuzz`."""

import pytest

from core.io.formats.number_formats import as_shown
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


def test_a_number_format_whose_condition_is_no_number_has_none():
    assert as_shown(0.3, '[<0..5]"<"0.0') == "<0.3"
