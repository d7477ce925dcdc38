"""Sawgrass for scripts and notebooks. The names in `__all__` are the whole public interface; see docs/scripting.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from core.errors import InputError
from core.version import __version__

if TYPE_CHECKING:
    from core.study.bundle import load_study, save_study
    from core.study.guess import new_study
    from core.study.results.results import Results, run
    from core.study.study import Study

__all__ = ["InputError", "Results", "Study", "__version__", "load_study", "new_study", "run", "save_study"]

_HOMES = {
    "Study": "study",
    "load_study": "bundle",
    "save_study": "bundle",
    "new_study": "guess",
    "Results": "results.results",
    "run": "results.results",
}


def __getattr__(name: str) -> Any:
    """Loaded on first use, so that worker processes do not pay for the file readers."""
    if name not in _HOMES:
        raise AttributeError(f"module 'core' has no attribute '{name}'")
    return getattr(import_module(f"core.study.{_HOMES[name]}"), name)
