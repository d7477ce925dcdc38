"""Rows and columns."""

from collections.abc import Mapping
from typing import Any

from dashboard.ui.panel_internals import Box

_WRAPS = "@media (max-width: 1100px) {:host {flex-wrap: wrap} :host > .bk-Figure.map {flex: 1 1 230px}}"
"""In a narrow window, what would share a line stands one under the other; only maps may still pair up."""


def _box(direction: str, items: tuple[Any, ...], css: Mapping[str, str], params: dict[str, Any]) -> Box:
    return Box(*items, layout={"display": "flex", "flex-direction": direction, "width": "100%", **css}, **params)


def column(*items: Any, css: Mapping[str, str] | None = None, **params: Any) -> Box:
    return _box("column", items, css or {}, params)


def row(*items: Any, css: Mapping[str, str] | None = None, **params: Any) -> Box:
    return _box(
        "row", items, {"gap": "4px 12px", "align-items": "flex-start", **(css or {})}, {"sheet": _WRAPS} | params
    )


def flowing(*items: Any) -> Box:
    """Maps, and what can stand beside them where there is room. That needs a `flex` style with its least width."""
    return row(*items, css={"flex-wrap": "wrap"}, sheet=":host > .bk-Figure.map {flex: 20 1 230px}")


def under_map(figure: Any, *items: Any) -> Box:
    """A column that is no wider than its map."""
    return column(figure, *items, css={"max-width": figure.styles["max-width"]})


def wrapping(*cells: tuple[int, Any]) -> Box:
    """A row that breaks on a narrow screen. Each cell comes with the pixels that it needs, and grows in proportion."""
    return row(
        *(column(item, css={"flex": f"{width} 1 {width}px"}) for width, item in cells), css={"flex-wrap": "wrap"}
    )
