"""Which columns of a table hold measurements."""

import re

from core.io import roles
from core.io.cells import read_cell
from core.io.numbers import is_numeric, is_presence
from core.io.table import Table

_NOT_MEASURED = (
    r"row|column 1|f?id|.*[ _]id|no\.?|nr\.?|number|index|days?|month|(sample )?depth.*|elev.*|alt.*|z|n[ _].*"
)


def measured_columns(table: Table) -> list[str]:
    """The likeliest value first."""
    headers = list(table.columns)
    taken = {
        *(table.geometry or ()),
        *(roles.coordinate_columns(headers) or ()),
        *(roles.coordinate_columns(headers, False) or ()),
        *(name for role in ("site", "survey", "date", "limit") for name in roles.columns_for(role, headers)),
    }
    others = [
        name for name, cells in table.columns.items() if name not in taken and (is_numeric(cells) or is_presence(cells))
    ]

    def likeness(name: str) -> tuple[bool, bool, bool]:
        censored = any(read_cell(cell).kind == "below" for cell in table.columns[name][:300])
        return not re.fullmatch(_NOT_MEASURED, name.lower()), censored, "/" in table.units[name]

    return roles.columns_for("result", headers) or sorted(others, key=likeness, reverse=True)
