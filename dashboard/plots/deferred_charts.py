"""HoloViews takes a second or two to import, and the first map does not need it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any


class _Charts:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("dashboard.plots.charts"), name)


if TYPE_CHECKING:
    from dashboard.plots import charts
else:
    charts = _Charts()

__all__ = ["charts"]
