"""The settings of one later delivery."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from core.settings.values import FileName, Label, Within, empty_table


@dataclass(frozen=True)
class Delivery:
    """One entry of data.more_files. A bare file name stands for an entry with no other key.

    The keys that [data] has too say the same of this file alone. Whatever is None is found out.
    """

    file: FileName = field(metadata={"shorthand": True})
    sheet: Label | None = None
    header_line: Annotated[int, Within(0)] | None = None
    encoding: str | None = None
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    samples_across: bool | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    crs: Label | None = None
    unit: str | None = None
    """Of the results for which the file states none."""
    survey: Label | None = None
    """The date or the survey of the rows for which the file states none."""
    columns: Mapping[str, Label] = empty_table()
    """For a header of this file, the study's column that it stands for. An empty text leaves it unread."""
    revises: bool = True
    """Whether a changed result replaces the earlier one, or is kept beside it as a further sample."""
