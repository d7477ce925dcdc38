"""Draws the simulated groundwater site: `python -m data.groundwater.simulate` rewrites this folder's data files.

Everything is invented. A plume runs east from an old source that decays. Its benzene shrinks, and its MTBE shrinks
more slowly while it moves downstream. A second, growing leak of benzene reaches two wells. Nitrate has no trend.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from core.arrays import Floats

SEED = 1
START, YEARS = pd.Timestamp("2017-01-01"), 8
CRS, ORIGIN = "EPSG:32631", np.array([500_000.0, 6_000_000.0])
OUTLINE = shapely.Polygon([(0, 10), (150, 0), (220, 15), (220, 120), (110, 135), (0, 120)])
WELLS = np.array(
    [
        (12, 30), (10, 75), (18, 110), (40, 72), (48, 50), (52, 95), (65, 70), (70, 22), (82, 85), (88, 56),
        (85, 118), (105, 72), (112, 38), (118, 98), (130, 62), (140, 82), (142, 120), (160, 70), (178, 95), (188, 62),
        (170, 22), (188, 28), (208, 82), (205, 112), (125, 12),
    ],
    dtype=float,
)  # fmt: skip
NAMES = np.array([f"MW-{number:02}" for number in range(1, len(WELLS) + 1)])
RISING = ("MW-21", "MW-22")
ANALYTES = {"Benzene": ("µg/L", 5.0), "MTBE": ("µg/L", 20.0), "Nitrate": ("mg/L", 10.0)}
"""Each with its unit and its limit."""
SCATTER = 0.3
"""The standard deviation of a sample's logarithm about the truth."""


def _bump(xy: Floats, centre: tuple[float, float], west: float, east: float, across: float) -> Floats:
    dx, dy = (xy - centre).T
    return np.exp(-((dx / np.where(dx < 0, west, east)) ** 2 + (dy / across) ** 2) / 2)


def truth(analyte: str, xy: Floats, years: float) -> Floats:
    """The median concentration, `years` after the start."""
    if analyte == "Benzene":
        old = (7.8 - 0.58 * years) * _bump(xy, (50, 72), 26, 85, 24)
        return 0.4 * np.exp(old + (0.6 + 0.42 * years) * _bump(xy, (179, 24), 18, 18, 14))
    if analyte == "MTBE":
        return 0.8 * np.exp((5.8 - 0.22 * years) * _bump(xy, (70 + 7 * years, 72), 50, 60, 28))
    return 12 * np.exp(-1.6 * _bump(xy, (70, 72), 50, 80, 35))


def results(random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for quarter in range(4 * YEARS):
        if 0 < quarter < 4 * YEARS - 1 and random.random() < 0.1:
            continue
        first = START + pd.DateOffset(months=3 * quarter, days=int(random.integers(5, 75)))
        visited = random.random(len(WELLS)) < (1 if quarter in (0, 4 * YEARS - 1) else 0.8)
        for well in np.flatnonzero(visited):
            day = first + pd.Timedelta(days=int(random.integers(3)))
            years, (east, north) = (day - START).days / 365.25, ORIGIN + WELLS[well]
            for analyte, (unit, _) in ANALYTES.items():
                value = truth(analyte, WELLS[[well]], years)[0] * np.exp(SCATTER * random.standard_normal())
                least = 0.1 if analyte == "Nitrate" else 1.0 if years < 3 else 0.5
                result = f"<{least:g}" if value < least else f"{float(f'{value:.3g}'):g}"
                rows.append((NAMES[well], int(east), int(north), f"{day:%Y-%m-%d}", analyte, result, unit))
    return pd.DataFrame(rows, columns=["Well", "Easting", "Northing", "Sample date", "Analyte", "Result", "Unit"])


def main() -> None:
    folder = Path(__file__).parent
    results(np.random.default_rng(SEED)).to_csv(folder / "results.csv", index=False)
    limits = [(name, limit, unit) for name, (unit, limit) in ANALYTES.items()]
    pd.DataFrame(limits, columns=["Analyte", "Limit", "Unit"]).to_csv(folder / "limits.csv", index=False)
    shape = shapely.geometry.mapping(shapely.transform(OUTLINE, lambda xy: xy + ORIGIN))
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": CRS}},
        "features": [{"type": "Feature", "properties": {"name": "Simulated site"}, "geometry": shape}],
    }
    (folder / "boundary.geojson").write_text(json.dumps(layer) + "\n", "utf-8")


if __name__ == "__main__":
    main()
