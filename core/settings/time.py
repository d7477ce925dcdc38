"""The settings of the course through time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Time:
    """It has no keys: the limits, the total and the number of simulations are those of [exceedance]."""
