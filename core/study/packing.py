"""A result as bytes, and back. What it shares with its calculation's arguments is not copied, and is shared again."""

import dataclasses
import io
import pickle
import types
from collections.abc import Mapping
from typing import Any

import numpy as np

from core.study.content import PLAIN

Route = tuple[Any, ...]
"""The fields' names, the keys and the indices that lead from the arguments to one of their parts."""

_OWN_PACKAGES = ("core.", "dashboard.")
_FROM_LIBRARIES = {
    "builtins": {"slice", "range", "complex", "set", "frozenset"},
    "datetime": {"date", "datetime", "timedelta"},
    "numpy": {"dtype", "ndarray", "_frombuffer", "_reconstruct", "scalar"},
    "scipy": {"KDTree", "csr_array", "csc_array", "csr_matrix", "csc_matrix"},
    "shapely": {"from_wkb"},
}


def _is_allowed(code: Any) -> bool:
    """Whether a result may name this class or function: our own classes, and what rebuilds arrays and shapes."""
    module = code.__module__
    if module.startswith(_OWN_PACKAGES):
        return isinstance(code, type)
    return code.__name__ in _FROM_LIBRARIES.get(module.partition(".")[0], ())


def pack(result: Any, arguments: Any) -> bytes:
    """Raises `pickle.PicklingError` for a result that holds anything but data."""
    routes: dict[int, Route] = {}
    _find_parts(arguments, (), routes)

    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> Route | None:
            return routes.get(id(value))

        def reducer_override(self, value: Any) -> Any:
            is_code = isinstance(value, type | types.FunctionType | types.BuiltinFunctionType)
            if is_code and not _is_allowed(value):
                raise pickle.PicklingError(f"{value.__module__}.{value.__qualname__} is not data")
            return NotImplemented

    packed = io.BytesIO()
    Packer(packed, protocol=5).dump(result)
    return packed.getvalue()


def unpack(packed: bytes, arguments: Any) -> Any:
    """The result again, given arguments with the same content as those that it was packed with."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, route: Route) -> Any:
            part = arguments
            for turn in route:
                part = getattr(part, turn) if dataclasses.is_dataclass(part) else part[turn]
            return part

        def find_class(self, module: str, name: str) -> Any:
            if module.startswith(_OWN_PACKAGES) or module.partition(".")[0] in _FROM_LIBRARIES:
                code = super().find_class(module, name)
                if _is_allowed(code):
                    return code
            raise pickle.UnpicklingError(f"{module}.{name} is not data")

    return Unpacker(io.BytesIO(packed)).load()


def _find_parts(value: Any, route: Route, routes: dict[int, Route]) -> None:
    """Note the route to every array and object in `value`, by its id."""
    if type(value) in PLAIN or id(value) in routes:
        return
    parts: Any = ()
    if isinstance(value, tuple | list):
        parts = enumerate(value)
    elif isinstance(value, Mapping):
        parts = [(key, part) for key, part in value.items() if type(key) in PLAIN]
    elif not isinstance(value, type | np.generic):
        routes[id(value)] = route
        if dataclasses.is_dataclass(value):
            parts = [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    for turn, part in parts:
        if type(part) not in PLAIN:
            _find_parts(part, (*route, turn), routes)
