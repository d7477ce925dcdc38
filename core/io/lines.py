"""One number for a line of any of a study's files of samples.

The lines of the first file keep their own numbers. Those of the k-th later delivery have k strides added, so that a
line still identifies its row in the joined table. Such a number is never shown: `Table.cite` words it.
"""

from typing import TypeVar

from core.arrays import Ints

_STRIDE = 1_000_000_000
"""More lines than a file of the largest size can have."""

Lines = TypeVar("Lines", int, Ints)


def in_delivery(lines: Lines, delivery: int) -> Lines:
    """The numbers that a delivery's own lines have in the joined table."""
    return lines + delivery * _STRIDE


def delivery_of(lines: Lines) -> Lines:
    """Which file the lines are in: 0 for the first, and k for the k-th of data.more_files."""
    return lines // _STRIDE


def own_line(lines: Lines) -> Lines:
    """The numbers that the lines have in their own files."""
    return lines % _STRIDE
