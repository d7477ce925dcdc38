"""The kinds of measured value, and the scales on which they can be modelled."""

from typing import Literal

TransformName = Literal["none", "log", "log10", "sqrt", "box-cox", "normal-score"]
