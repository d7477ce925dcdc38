"""The bound on what the cache keeps in memory."""

import weakref
from dataclasses import dataclass

import numpy as np

from core.study.cache import Cache


@dataclass(frozen=True, eq=False)
class Large:
    values: np.ndarray


def megabyte(number):
    return Large(np.full(125_000, float(number)))


def total(large):
    return large.values.sum()


def first(large, count):
    return large.values[:count]


def test_a_result_that_only_a_later_ones_key_holds_counts_against_the_bound():
    cache = Cache(most_bytes=3_500_000, least_entries=1)
    arrays = []
    for number in range(10):
        large = megabyte(number)
        arrays.append(weakref.ref(large.values))
        cache(total, large)
    assert sum(array() is not None for array in arrays) == 3


def test_an_array_that_many_results_view_counts_once():
    cache = Cache(most_bytes=1_500_000, least_entries=1)
    large = cache(megabyte, 0)
    for count in range(100_000, 100_010):
        cache(first, large, count)
    assert cache.holds(megabyte, 0)
    assert 0.66 < cache.fullness < 0.7
