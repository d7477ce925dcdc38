"""What an analyst would write with PyKrige, from a file of samples to a file of predictions.

python pykrige_script.py samples.csv SIDE CELL predictions.csv
"""

import sys

import numpy as np
import pandas as pd
from pykrige.ok import OrdinaryKriging

if __name__ == "__main__":
    samples = pd.read_csv(sys.argv[1])
    side, cell = map(float, sys.argv[2:4])
    axis = np.arange(cell / 2, side, cell)
    kriging = OrdinaryKriging(samples.x, samples.y, np.log(samples.z), variogram_model="exponential")
    mean, variance = kriging.execute("grid", axis, axis)
    x, y = np.meshgrid(axis, axis)
    columns = {"x": x, "y": y, "median": np.exp(mean), "variance": variance}
    pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}).to_csv(sys.argv[4], index=False)
