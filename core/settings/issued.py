"""What each issued report said. Sawgrass writes these entries, and no estimate depends on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from core.settings.values import AtMost, Label, empty_table


@dataclass(frozen=True)
class IssuedAnalyte:
    """The figures that a report gave for one analyte, and what they were figures of."""

    name: Label
    unit: str = ""
    survey: Label | None = None
    compared: Annotated[tuple[Label, ...], AtMost(2)] = ()
    """The surveys of the change."""
    limit: float | None = None
    side: Literal["over", "under"] = "over"
    total_unit: str = ""
    verdict: Literal["pass", "fail", "unclear"] | None = None
    """The gravest of any unit of ground."""
    figures: Mapping[str, Annotated[tuple[float, ...], AtMost(3)]] = empty_table()
    """By name: a value, and then the ends of its interval if it has one."""
    settings: str = ""
    """A checksum of the settings behind its map."""


@dataclass(frozen=True)
class Issued:
    """One entry of [[issued]]: a report that was sent out."""

    date: Annotated[Label, AtMost(100)]
    version: str = ""
    files: tuple[str, ...] = ()
    """A checksum of data.file, and of each of data.more_files."""
    survey: Label | None = None
    until: float | None = None
    """The latest survey, and the decimal year of the latest sample."""
    findings: tuple[str, ...] = ()
    """Its first page, word for word."""
    analytes: tuple[IssuedAnalyte, ...] = ()
