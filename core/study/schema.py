"""Checked conversion between TOML's plain values and the frozen dataclasses that describe a study."""

import dataclasses
import datetime
import sys
from collections.abc import Callable, Mapping
from functools import cache
from types import MappingProxyType, NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from core.errors import InputError, suggestion
from core.numerals import numeral
from core.settings.values import (
    LARGEST,
    MOST_CHARACTERS,
    MOST_ITEMS,
    MOST_WHOLE,
    SMALLEST,
    AtMost,
    Auto,
    FileName,
    Label,
    Within,
)


@cache
def keys_of(section: type) -> dict[str, Any]:
    """The file's keys for a section, with their types."""
    hints = get_type_hints(section, include_extras=True)
    return {field.name: hints[field.name] for field in dataclasses.fields(section) if field.metadata.get("key", True)}


def unwrapped(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    """A setting's type without its `| None` or `| Auto`, and the marks on it."""
    if get_origin(kind) in (Union, UnionType):
        return unwrapped(next(option for option in get_args(kind) if option is not NoneType))
    if get_origin(kind) is Annotated:
        inner, marks = unwrapped(get_args(kind)[0])
        return inner, marks + get_args(kind)[1:]
    return kind, ()


def bounds(kind: Any) -> Within | AtMost | None:
    """The limits of a number, text, list or table: those marked on it, or else those of its type."""
    kind, marks = unwrapped(kind)
    marked = next((mark for mark in reversed(marks) if isinstance(mark, Within | AtMost)), None)
    if kind in (int, float):
        most = MOST_WHOLE if kind is int else LARGEST
        limits = marked if isinstance(marked, Within) else Within(-most)
        return dataclasses.replace(limits, high=most) if limits.high is None else limits
    if marked:
        return marked
    if get_origin(kind) in (tuple, Mapping):
        return AtMost(MOST_ITEMS)
    return AtMost(MOST_CHARACTERS) if kind is str else None


def build(kind: Any, value: Any, path: str = "") -> Any:
    """Check a plain value, and make it an instance of `kind`. `path` is its dotted name, for messages."""
    if Auto in get_args(kind) and isinstance(value, str) and value.strip().casefold() == "auto":
        return "auto"
    limits = bounds(kind)
    kind, marks = unwrapped(kind)
    if isinstance(limits, Within):
        return _number(kind, limits, value, path)
    if "label" in marks and (_is_number(value) or isinstance(value, datetime.date)):
        value = str(value).removesuffix(".0")
    if limits:
        _check_length(kind, limits, value, path)

    origin = get_origin(kind)
    if origin is Literal:
        return _choice(get_args(kind), value, path)
    if origin is tuple:
        return _sequence(get_args(kind), value, path)
    if origin is Mapping:
        return _mapping(get_args(kind)[1], _table(value, path), path)
    if dataclasses.is_dataclass(kind):
        if _shorthand(kind) and isinstance(value, str):
            value = {_shorthand(kind): value}
        return _section(kind, _table(value, path), path)
    if not isinstance(value, kind):
        expected = "text in quotes" if kind is str else "true or false"
        raise InputError(f"{path} must be {expected}, not {_shown(value)}.")
    return value


def plain(value: Any) -> Any:
    """Turn a study, a section or a setting into TOML's plain values, leaving out every key that has its default."""
    if dataclasses.is_dataclass(value):
        keys = keys_of(value.__class__)
        table = {
            field.name: plain(getattr(value, field.name))
            for field in dataclasses.fields(value)
            if field.name in keys and getattr(value, field.name) != _default(field)
        }
        shorthand = _shorthand(value.__class__)
        return table[shorthand] if list(table) == [shorthand] else table
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple | list):
        return [plain(entry) for entry in value]
    return value


def at_path(table: Mapping[str, Any], path: str) -> Any:
    """The value of a dotted key in a `plain` study, or None where it has its default."""
    key, _, rest = path.partition(".")
    if not rest:
        return table.get(key)
    return at_path(table.get(key, {}), rest)


def with_files(value: Any, rename: Callable[[str], str]) -> Any:
    """A study or section with `rename` applied to every key that names a file."""
    if isinstance(value, Mapping):
        return MappingProxyType({key: with_files(entry, rename) for key, entry in value.items()})
    if not dataclasses.is_dataclass(value) or isinstance(value, type):
        return value
    changes: dict[str, Any] = {}
    for key, kind in keys_of(type(value)).items():
        setting = getattr(value, key)
        if unwrapped(kind)[0] == tuple[FileName, ...]:
            changes[key] = tuple(map(rename, setting))
        elif isinstance(setting, tuple) and setting and _shorthand(type(setting[0])):
            changes[key] = tuple(with_files(entry, rename) for entry in setting)
        elif setting and FileName in (kind, *get_args(kind)):
            changes[key] = rename(setting)
        else:
            changes[key] = with_files(setting, rename)
    return dataclasses.replace(value, **changes)


def _shorthand(kind: Any) -> str:
    """The key of a table for which a bare text may stand, as a file's name does for a delivery; else ''."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return next((field.name for field in fields if field.metadata.get("shorthand")), "")


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _check_length(kind: Any, limit: AtMost, value: Any, path: str) -> None:
    """A value of the wrong type passes, to be refused for that."""
    has_length = isinstance(value, str if kind is str else list | tuple | Mapping)
    if has_length and len(value) > limit.count:
        noun = "characters" if kind is str else "items"
        raise InputError(f"{path} has {len(value):,} {noun}, and the limit is {limit.count:,}. Shorten it.")


def _choice(options: tuple[Any, ...], value: Any, path: str) -> Any:
    word = value.strip().casefold() if isinstance(value, str) else value
    if word not in options:
        unquoted = _shown(value)[1:-1]
        raise InputError(f"{path} cannot be {_shown(value)}. {suggestion(unquoted, options)}")
    return word


def _mapping(kind: Any, table: Mapping[str, Any], path: str) -> Mapping[str, Any]:
    """A table whose keys are the user's own names, and whose values are all of one `kind`."""
    entries = {}
    for key, entry in table.items():
        name = build(Label, key, f"A name in {path}")
        entries[name] = build(kind, entry, f"{path}.{name}")
    return MappingProxyType(entries)


def _table(value: Any, path: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{path} must be a table, such as {{ key = value }}, not {_shown(value)}.")
    return value


def _section(kind: Any, table: Mapping[str, Any], path: str) -> Any:
    known = keys_of(kind)
    prefix = f"{path}." if path else ""
    for key in table:
        if key not in known:
            name = str(key)[:80]
            raise InputError(f"The study has an unknown key, {prefix}{name}. {suggestion(name, known)}")
    for field in dataclasses.fields(kind):
        if _default(field) is dataclasses.MISSING and field.name not in table:
            raise InputError(f"The study needs {prefix}{field.name}. Add it.")
    return kind(**{key: build(known[key], setting, prefix + key) for key, setting in table.items()})


def _sequence(kinds: tuple[Any, ...], value: Any, path: str) -> tuple[Any, ...]:
    """A single value stands for a list of one."""
    entries = value if isinstance(value, list | tuple) else [value]
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(entries)
    if len(entries) != len(kinds):
        raise InputError(f"{path} must be a list of {len(kinds)} values, not {_shown(value)}.")
    return tuple(build(kind, entry, path) for kind, entry in zip(kinds, entries, strict=True))


def _number(kind: type, limits: Within, value: Any, path: str) -> Any:
    if not _is_number(value) or (kind is int and value != int(value)):
        expected = "a whole number" if kind is int else "a number"
        raise InputError(f"{path} must be {expected}, not {_shown(value)}.")
    assert limits.high is not None
    if not limits.low <= value <= limits.high or (limits.open_low and value == limits.low):
        start = "more than" if limits.open_low else "at least"
        bounds = f"{start} {numeral(limits.low, 10)} and at most {numeral(limits.high, 10)}"
        raise InputError(f"{path} must be {bounds}, not {_shown(value)}.")
    if 0 < abs(value) < SMALLEST:
        raise InputError(
            f"{path} is {numeral(value, 3)}, too near zero to compute with. The least size is {numeral(SMALLEST)}."
        )
    return kind(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= sys.float_info.max


def _shown(value: Any) -> str:
    """A value as text that is short enough for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python will not write out thousands of digits
        return "a number of that size"
    return text if len(text) <= 80 else f"{text[:70]}…{text[-1]}"
