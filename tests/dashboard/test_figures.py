import io

import numpy as np
import pandas as pd
from matplotlib import image

from dashboard.report.briefing import gather
from dashboard.report.figures import figures
from tests.support import run_of


def test_a_png_map_is_the_right_way_up(tmp_path):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 80))
    table = pd.DataFrame({"x": x, "y": y, "zinc": np.exp(-((x - 100) ** 2 + (y - 900) ** 2) / 2e5)})
    run = run_of(tmp_path, table, area={"cell": 40}, model={})
    pixels = image.imread(io.BytesIO(figures(run, list(gather(run))[-1])["prediction.png"]))
    rows, columns = np.nonzero(
        (pixels[..., 0] > 0.9) & (pixels[..., 1] > 0.85) & (pixels[..., 2] < 0.2)
    )  # yellow: the highest
    assert np.median(rows) < 0.3 * pixels.shape[0]
    assert np.median(columns) < 0.3 * pixels.shape[1]
