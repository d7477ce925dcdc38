"""Checked conversion between TOML's plain values and the frozen dataclasses that describe a study."""

import dataclasses
import datetime
import math
from collections.abc import Callable, Mapping
from functools import cache
from types import MappingProxyType, NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from core.errors import InputError, suggestion
from core.settings.values import FileName, Within


@cache
def keys_of(section: type) -> dict[str, Any]:
    """The file's keys for a section, with their types."""
    hints = get_type_hints(section, include_extras=True)
    return {item.name: hints[item.name] for item in dataclasses.fields(section) if item.metadata.get("key", True)}


def build(kind: Any, value: Any, path: str = "") -> Any:
    """`value` as an instance of `kind`; `path` is its dotted name, for messages."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return build(next(option for option in arguments if option is not NoneType), value, path)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[1], value, path)
    if origin is Literal:
        word = value.strip().casefold() if isinstance(value, str) else value
        if word not in arguments:
            raise InputError(f"{path} cannot be {value!r}. {suggestion(str(value), arguments)}")
        return word
    if origin is tuple:
        return _sequence(arguments, value, path)
    if origin is Mapping:
        items = _table(value, path).items()
        return MappingProxyType({key: build(arguments[1], item, f"{path}.{key}") for key, item in items})
    if dataclasses.is_dataclass(kind):
        return _section(kind, _table(value, path), path)
    return _scalar(kind, value, path)


def plain(value: Any) -> Any:
    """The inverse of `build`, leaving out every key that has its default."""
    if dataclasses.is_dataclass(value):
        known = keys_of(value.__class__)
        return {
            item.name: plain(getattr(value, item.name))
            for item in dataclasses.fields(value)
            if item.name in known and getattr(value, item.name) != _default(item)
        }
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value


def with_files(value: Any, rename: Callable[[str], str]) -> Any:
    """A study or section with `rename` applied to every key that names a file."""
    if isinstance(value, Mapping):
        return MappingProxyType({key: with_files(item, rename) for key, item in value.items()})
    if not dataclasses.is_dataclass(value) or isinstance(value, type):
        return value
    changes = {}
    for key, kind in keys_of(type(value)).items():
        item = getattr(value, key)
        changes[key] = rename(item) if item and FileName in (kind, *get_args(kind)) else with_files(item, rename)
    return dataclasses.replace(value, **changes)


def _default(item: dataclasses.Field[Any]) -> Any:
    return item.default if item.default_factory is dataclasses.MISSING else item.default_factory()


def _table(value: Any, path: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{path} must be a table, such as {{ key = value }}, not {value!r}.")
    return value


def _section(kind: Any, table: Mapping[str, Any], path: str) -> Any:
    known, prefix = keys_of(kind), f"{path}." if path else ""
    for key in table:
        if key not in known:
            raise InputError(f"The study has an unknown key, {prefix}{key}. {suggestion(key, known)}")
    for item in dataclasses.fields(kind):
        if _default(item) is dataclasses.MISSING and item.name not in table:
            raise InputError(f"The study needs {prefix}{item.name}. Add it.")
    return kind(**{key: build(known[key], item, prefix + key) for key, item in table.items()})


def _sequence(kinds: tuple[Any, ...], value: Any, path: str) -> tuple[Any, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(items)
    if len(items) != len(kinds):
        raise InputError(f"{path} must be a list of {len(kinds)} values, not {value!r}.")
    return tuple(build(kind, item, path) for kind, item in zip(kinds, items, strict=True))


def _annotated(kind: Any, mark: Any, value: Any, path: str) -> Any:
    if mark == "label" and isinstance(value, int | float | datetime.date) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    built = build(kind, value, path)
    if isinstance(mark, Within) and (not mark.low <= built <= mark.high or (mark.open_low and built == mark.low)):
        low = f"{'more than' if mark.open_low else 'at least'} {mark.low:g}"
        high = f" and at most {mark.high:,g}" if math.isfinite(mark.high) else ""
        raise InputError(f"{path} must be {low}{high}, not {value!r}.")
    return built


def _scalar(kind: type, value: Any, path: str) -> Any:
    if kind in (int, float):
        number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
        if number and (kind is float or value == int(value)):
            return kind(value)
    elif isinstance(value, kind):
        return value
    wanted = {int: "a whole number", float: "a number", str: "text in quotes", bool: "true or false"}[kind]
    raise InputError(f"{path} must be {wanted}, not {value!r}.")
