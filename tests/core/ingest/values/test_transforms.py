import numpy as np

from core.ingest.values.transforms import make_transform
from core.io.table import Table


def test_a_power_left_in_the_study_does_not_rename_the_plain_scale():
    assert (
        make_transform("none", 0.0, 0.5, np.arange(1.0, 9), Table("a.csv", {}, np.arange(8), {}, {}), "zinc").title
        == "plain"
    )
