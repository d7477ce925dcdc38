"""How much memory results hold. A large array counts once, however many results share it or view it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.study.content import PLAIN

_OBJECT_BYTES = 100
"""The rough size of a small object. The rows that a long table filters out are a million of them."""
_LARGE_BYTES = 20_000
_MOST_PARTS_FOLLOWED = 200
"""Of a longer list, the first so many stand for all."""


@dataclass
class Footprint:
    """The bytes that one result holds, or several together."""

    large: dict[int, int] = field(default_factory=dict)
    """The size of each large array or list, by its id."""
    bytes: int = 0

    @classmethod
    def of(cls, result: Any, key: Any) -> "Footprint":
        """What a result keeps alive, with the earlier results that its key holds. Their small parts are their own."""
        footprint = cls()
        seen: set[int] = set()
        footprint._walk(key, seen)
        small_bytes = footprint._walk(result, seen)
        footprint.bytes = small_bytes + sum(footprint.large.values())
        return footprint

    def bytes_with(self, other: "Footprint") -> int:
        return self.bytes + other.bytes - sum(size for block, size in other.large.items() if block in self.large)

    def add(self, other: "Footprint") -> None:
        self.bytes = self.bytes_with(other)
        self.large.update(other.large)

    def clear(self) -> None:
        self.large.clear()
        self.bytes = 0

    def _walk(self, value: Any, seen: set[int]) -> int:
        """Note the large parts of a value that are not yet `seen`, and return the bytes of its small ones."""
        while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
            value = value.base
        if id(value) in seen or callable(value):
            return 0
        seen.add(id(value))
        in_parts = 0
        if isinstance(value, np.ndarray):
            size = value.nbytes * (6 if value.dtype == object else 1)
        else:
            parts = _parts_of(value)
            size = _OBJECT_BYTES * len(parts)
            followed = parts[:_MOST_PARTS_FOLLOWED]
            in_parts = sum([self._walk(part, seen) for part in followed if type(part) not in PLAIN])
            in_parts = in_parts * len(parts) // max(len(followed), 1)
        if size < _LARGE_BYTES:
            return size + in_parts
        self.large[id(value)] = size
        return in_parts


def _parts_of(value: Any) -> tuple[Any, ...] | list[Any]:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, Mapping):
        return list(value.values())
    return list(getattr(value, "__dict__", {}).values())
