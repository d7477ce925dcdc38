"""The study file's formats, and the way from each older one to the present one."""

from collections.abc import Mapping
from typing import Any

from core.errors import InputError

FORMAT = 1


def in_present_format(table: Mapping[str, Any]) -> Mapping[str, Any]:
    found = table.get("format")
    if found is None:
        raise InputError(f"The study needs the line 'format = {FORMAT}' at its top.")
    if found != FORMAT:
        raise InputError(
            f"The study has format {found!r}, and this version of Sawgrass reads format {FORMAT}. "
            "If a newer version saved it, upgrade Sawgrass."
        )
    return table
