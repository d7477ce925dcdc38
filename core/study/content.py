"""Digests that are the same in every process: of a calculation's arguments, and of the code that does it."""

import dataclasses
import datetime
import enum
import functools
import hashlib
import platform
import sys
import types
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

PLAIN = frozenset({type(None), bool, int, float, complex, str, bytes, range, slice})
"""The types whose `repr` says all about a value."""
_LIBRARIES = ("numpy", "scipy", "pandas", "shapely", "pyproj")
_digests: WeakKeyDictionary[Any, bytes] = WeakKeyDictionary()
"""Of the objects that count by identity in memory, which are the large ones."""


class NoDigest(Exception):
    """A value is not known by its content alone: a path, a closure, an object that can change."""


def content_digest(value: Any) -> bytes:
    """32 bytes that differ for any two values that a calculation could tell apart. Raises `NoDigest`."""
    if not _counts_by_identity(value):
        return _digest(value)
    digest = _digests.get(value)
    if digest is None:
        digest = _digests[value] = _digest(value)
    return digest


def name_by_origin(result: Any, digest: bytes) -> None:
    """Let a result be known by the digest of the calculation that made it, so that it need never be read through."""
    if _counts_by_identity(result):
        _digests.setdefault(result, digest)


def _counts_by_identity(value: Any) -> bool:
    kind = type(value)
    return kind.__eq__ is object.__eq__ and kind.__module__.startswith("core.") and hasattr(value, "__weakref__")


def _digest(value: Any) -> bytes:
    digest = hashlib.sha256(type(value).__qualname__.encode() + b"\0")
    for piece in _pieces(value):
        digest.update(piece)
    return digest.digest()


def _pieces(value: Any) -> Iterator[Any]:
    """The bytes that stand for a value, with a digest for each of its parts."""
    if type(value) in PLAIN or isinstance(value, np.generic | enum.Enum | datetime.date):
        yield ascii(value).encode()
    elif type(value) is np.ndarray:
        yield f"{value.shape}{value.dtype.descr}".encode()
        if value.dtype.hasobject:
            yield content_digest(value.ravel().tolist())
        else:
            yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
    elif isinstance(value, tuple | list):
        if PLAIN.issuperset(map(type, value)):
            yield ascii(value).encode()
        else:
            yield from map(content_digest, value)
    elif isinstance(value, Mapping):
        yield content_digest(list(value))
        yield content_digest(list(value.values()))
    elif isinstance(value, frozenset | set):
        yield from sorted(map(content_digest, value))
    elif isinstance(value, str):  # with more than its words, such as a note with its offers
        yield content_digest((str.__str__(value), getattr(value, "__dict__", None)))
    elif isinstance(value, shapely.Geometry):
        yield value.wkb
    elif isinstance(value, type | types.FunctionType):
        yield _importable_name(value).encode()
    elif isinstance(value, types.MethodType):
        yield content_digest((value.__func__, value.__self__))
    elif isinstance(value, functools.partial):
        yield content_digest((value.func, value.args, value.keywords))
    elif dataclasses.is_dataclass(value) and vars(type(value)).get("__setattr__"):  # frozen
        yield _importable_name(type(value)).encode()
        yield content_digest([getattr(value, field.name) for field in dataclasses.fields(value)])
    else:
        raise NoDigest(type(value).__qualname__)


def _importable_name(code: Any) -> str:
    """The full name of a function or a class. A closure or a lambda has none that tells it from another."""
    if "<" in code.__qualname__:
        raise NoDigest(code.__qualname__)
    return f"{code.__module__}.{code.__qualname__}"


def code_version(*packages: Path) -> str:
    """A name that changes with any file in these folders, Python, a numerical library or the architecture."""
    digest = hashlib.sha256(f"{sys.version}{platform.machine()}".encode())
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            digest.update(f"{library} {metadata.version(library)}".encode())
    for package in packages:
        for source in sorted(package.rglob("*")):
            if source.parent.name == "__pycache__" or not source.is_file():
                continue
            digest.update(source.relative_to(package).as_posix().encode())
            digest.update(hashlib.sha256(source.read_bytes()).digest())
    return digest.hexdigest()[:12]
