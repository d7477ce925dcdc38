"""A row that breaks into more rows on a narrow screen."""

from typing import Any

from dashboard.ui.layout import column, row
from dashboard.ui.panel_internals import Box


def wrapping(*cells: tuple[int, Any]) -> Box:
    """Each cell comes with the width that it needs, in pixels, and grows in proportion."""
    return row(
        *(column(item, css={"flex": f"{width} 1 {width}px"}) for width, item in cells), css={"flex-wrap": "wrap"}
    )
