"""The study file's formats, and the way from each older one to the present one."""

from collections.abc import Mapping
from typing import Any

from core.errors import InputError

FORMAT = 3

_DEFAULTS_OF_FORMAT_1: dict[str, dict[str, object]] = {
    "data": {"kind": "amount", "transform": "none", "unlike_rows": "warn"},
    "model": {"method": "reml", "history": False},
    "change": {"history": False},
    "exceedance": {"anchored": False},
    "dependence": {"keep_spatial": False},
}
_DEFAULTS_OF_FORMAT_2: dict[str, dict[str, object]] = {
    "data": {"siting": "spread", "hot_spots": False},
    "explore": {"directions": 8, "fill": False},
    "model": {"covariates": [], "anisotropy": False},
}


def in_present_format(table: Mapping[str, Any]) -> Mapping[str, Any]:
    """Bring the contents of a study file to the present format. After this, no code asks which format it had.

    Each step spells out the defaults that the next format changed, so that the study gives the numbers that it gave.
    """
    number = table.get("format")
    if number is None:
        raise InputError(f"The study needs the line 'format = {FORMAT}' at its top.")
    if number not in (1, 2, FORMAT):
        raise InputError(
            f"The study has format {number!r:.80}, and this version of Sawgrass reads formats 1 to {FORMAT}. "
            "If a newer version saved it, upgrade Sawgrass."
        )
    if number == 1:
        table = _from_format_1(table)
    if number != FORMAT:
        table = _from_format_2(table)
    return {**table, "format": FORMAT}


def _from_format_1(table: Mapping[str, Any]) -> Mapping[str, Any]:
    def setting(section: str, key: str) -> Any:
        return table[section].get(key) if isinstance(table.get(section), Mapping) else None

    goal = str(setting("design", "goal")).strip().lower()
    plans_a_map = "design" in table and goal not in ("change", "static")
    # These fitted the model of one survey even where the study had no section for it.
    modelled = "exceedance" in table or "dependence" in table or plans_a_map or setting("explore", "residuals")
    sections = {"model": {}, **table} if modelled else dict(table)
    if "design" in table and not plans_a_map:
        sections.setdefault("change", {})
    return _spelled_out(sections, _DEFAULTS_OF_FORMAT_1)


def _from_format_2(table: Mapping[str, Any]) -> Mapping[str, Any]:
    if "model" not in table:
        # A section [model] would also ask for that model's map, so its old defaults get a key of their own.
        table = {"plain_model": True, **table}
    if isinstance(table.get("covariates"), Mapping):
        table = {**table, "covariates": {name: _first_band(entry) for name, entry in table["covariates"].items()}}
    return _spelled_out(table, _DEFAULTS_OF_FORMAT_2)


def _first_band(entry: object) -> object:
    """A raster gave its first band alone."""
    return {"band": 1, **entry} if isinstance(entry, Mapping) and "raster" in entry else entry


def _spelled_out(table: Mapping[str, Any], defaults: Mapping[str, Mapping[str, object]]) -> Mapping[str, Any]:
    """The study with `defaults` added to those of its sections that are present."""
    sections = dict(table)
    for name, section_defaults in defaults.items():
        if isinstance(sections.get(name), Mapping):
            sections[name] = {**section_defaults, **sections[name]}
    return sections
