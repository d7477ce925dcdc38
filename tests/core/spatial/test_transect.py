import numpy as np
import pytest

import core
from tests.core.ingest.laboratory import saved


def test_sites_on_a_line_get_a_profile_and_no_area(tmp_path):
    along = np.arange(21) * 10.0
    path = saved(tmp_path, {"x": 1000 + 0.6 * along, "y": 500 - 0.8 * along, "Lead": 10 + along / 10 + np.sin(along)})
    results = core.run(core.new_study(path, {"exceedance.thresholds": [25], "dependence": None}))
    np.testing.assert_allclose(results.tables["samples"].distance, along, atol=1e-9)
    assert (results.summary["area"]["area_km2"], results.summary["area"]["length"]) == (0, pytest.approx(200))
    assert results.summary["exceedance"][0]["share"] == pytest.approx(0.25, abs=0.06)  # beyond 150 m, but for the sine
    assert any("one line of 200 m" in warning for warning in results.summary["warnings"])
