"""The kinds of value that a setting can have, with their limits."""

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Annotated, Any


@dataclass(frozen=True)
class Within:
    """Limits on a number, checked when a study is read."""

    low: float
    high: float = float("inf")
    open_low: bool = False


Positive = Annotated[float, Within(0, open_low=True)]
Variance = Annotated[float, Within(0)]
Count = Annotated[int, Within(1)]
Draws = Annotated[int, Within(19, 100_000)]
FileName = Annotated[str, "file"]
Label = Annotated[str, "label"]
"""Text that may be written as a number or a date, such as a survey's year."""

Points = tuple[tuple[float, float], ...]
"""In the data's own coordinates."""
Matrix = tuple[tuple[float, float], tuple[float, float]]
Confidence = Annotated[float, Within(0.5, 0.999)]


def empty_table() -> Any:
    return field(default_factory=lambda: MappingProxyType({}))
