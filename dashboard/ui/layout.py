"""Rows and columns that are laid out by CSS."""

from collections.abc import Mapping, Sequence
from typing import Any

from dashboard.ui.panel_internals import Box

TABLET = "@media (max-width: 1180px)"
PHONE = "@media (max-width: 600px)"
GUTTER = "clamp(12px, 1.8vw, 36px)"
_WRAPS = TABLET + " {:host {flex-wrap: wrap} :host > .bk-Figure.map {flex: 1 1 230px}}"
"""In a narrow window, what would share a line stands one under the other; only maps may still pair up."""
_COLUMN = {"display": "flex", "flex-direction": "column", "width": "100%"}
_ROW = {"display": "flex", "flex-direction": "row", "width": "100%", "gap": "4px 12px", "align-items": "flex-start"}
_STAGE = f"""
:host {{
  grid-template: "figure first" auto "figure beside" 1fr / minmax(0, 1fr) clamp(330px, 39%, 560px);
  column-gap: {GUTTER}; margin: 10px 0 16px !important
}}
:host > .large {{--figure-height: clamp(500px, 100vh - 225px, 900px); --figure-width: 100%}}
{TABLET} {{
  :host {{grid-template: "first" "figure" "beside" / minmax(0, 1fr); row-gap: 10px}}
  :host > .large {{--figure-height: clamp(420px, 58vh, 135vw)}}
}}
"""
"""`plots.style.growing` and `fitting` read the two sizes."""


def column(*children: Any, css: Mapping[str, str] | None = None, **params: Any) -> Box:
    """Stacks the children. `css` adds to the column's own styles, and `params` go to the `Box`."""
    return Box(*children, layout={**_COLUMN, **(css or {})}, **params)


def row(*children: Any, css: Mapping[str, str] | None = None, sheet: str = _WRAPS, **params: Any) -> Box:
    """Puts the children side by side. `css` adds to the row's own styles, and the rest goes to the `Box`."""
    return Box(*children, layout={**_ROW, **(css or {})}, sheet=sheet, **params)


def stage(figure: Any, *beside: Any, first: Sequence[Any] = ()) -> Box:
    """A tab's one large figure, which fills the window under the answer, with a narrow column beside it.

    `first` heads that column. In a narrow window it stands over the figure, and the rest of the column under it.
    """
    cells = [
        column(*first, css={"grid-area": "first", "gap": "6px"}),
        column(figure, css={"grid-area": "figure"}, css_classes=["large"]),
        column(*beside, css={"grid-area": "beside", "gap": "6px"}),
    ]
    return Box(*cells, layout={"display": "grid", "width": "100%"}, sheet=_STAGE)


def wrapping(*cells: tuple[int, Any]) -> Box:
    """A row that breaks on a narrow screen. Each cell comes with the pixels that it needs, and grows in proportion."""
    columns = [column(content, css={"flex": f"{width} 1 {width}px"}) for width, content in cells]
    return row(*columns, css={"flex-wrap": "wrap"})
