"""What a recognised format declares about a table: the roles of its columns, and the meanings of their codes.

The general reader takes a declaration as certain, and judges the other columns as it does in any file.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from core.io.notation.flags import Meaning
from core.io.notation.names import fold

Role = Literal[
    "site",
    "sample",
    "survey",
    "date",
    "top",
    "bottom",
    "depth",
    "analyte",
    "species",
    "fraction",
    "matrix",
    "basis",
    "sample type",
    "replicate",
    "result",
    "result text",
    "unit",
    "qualifier",
    "limit",
    "quantitation limit",
    "limit type",
    "limit unit",
    "guideline",
    "unused",
]
"""Most roles are plain from their names. The others:

- `species` names the rows of a long table in which a visit with no row for a species has none of it.
- `basis` says how a result is expressed, as in 'as N' or 'dry'.
- `result text` repeats the result with its sign, as in '< 5.0'.
- `limit` is a detection limit; or one of any type, which the nearest column of `limit type` then names.
- `unused` keeps the reader from taking a column for anything.
"""


@dataclass(frozen=True, eq=False)
class Declared:
    """The roles and code lists of one table in a known format."""

    name: str = ""
    """The format, as it stands in a sentence: 'the Water Quality Portal'. Empty where none was recognised."""
    roles: Mapping[str, Role] = field(default_factory=dict)
    """By the table's own headers. Among columns of one role, the first is preferred."""
    codes: Mapping[str, Mapping[str, Meaning]] = field(default_factory=dict)
    """By header and code, whatever the code's letter case and spaces.

    In a `qualifier`, a code that is not listed is asked about, unless it is a sign or plain words such as 'not
    detected'. In any other column, `control`, `rejected` and `duplicate` mark the whole row, and the rest say nothing.
    """

    def columns(self, *roles: Role) -> list[str]:
        """The headers that have one of these roles, the preferred first."""
        return [header for header, role in self.roles.items() if role in roles]

    def code_list(self, header: str) -> dict[str, Meaning]:
        """The meanings of one column's codes, by their folded spellings."""
        return {fold(code): meaning for code, meaning in self.codes.get(header, {}).items()}
