"""The settings of the report."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from core.settings.values import AtMost, FileName, Label, Points

Section = Literal[
    "news", "compliance", "cleanup", "management", "found", "area", "change", "time", "analytes", "design", "appendix"
]


@dataclass(frozen=True)
class Comments:
    """The author's own words, in each section."""

    news: str = ""
    compliance: str = ""
    cleanup: str = ""
    management: str = ""
    found: str = ""
    area: str = ""
    change: str = ""
    time: str = ""
    analytes: str = ""
    design: str = ""
    appendix: str = ""


@dataclass(frozen=True)
class Report:
    """The [report] section: its byline, its paper and what it includes."""

    author: Annotated[str, AtMost(300)] = ""
    date: Annotated[Label, AtMost(100)] = ""
    """Printed as it is written. Without it, a report bears the day on which it is made."""
    currency: Annotated[str, AtMost(10)] = ""
    """Of every cost: a sign such as €, or a code such as CHF."""
    logo: FileName | None = None
    paper: Literal["a4", "letter"] = "a4"
    sections: tuple[Section, ...] = get_args(Section)
    comments: Comments = Comments()
    cross_section: Points = ()
    """The corners of its line, in the data's coordinates."""
