"""Results on disk: when they are used, and when they must not be."""

import compileall
import os
import pickle
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

from core.errors import Advice, Offer
from core.predict.measure.cutoffs import Cutoffs
from core.progress import report
from core.study import packing
from core.study.cache import Cache
from core.study.content import NoDigest, code_version, content_digest
from core.study.disk_cache import RESULTS, DiskCache
from tests.support import ROOT

CALLS = []


def doubled(cutoffs, size=3):
    CALLS.append(cutoffs)
    report("Doubling")
    return cutoffs, np.resize(2 * cutoffs.levels, size)


@pytest.fixture
def disk(tmp_path):
    CALLS.clear()
    return DiskCache(tmp_path / "visitor", b"key", "one")


def after_restart(disk, level=1.0, **options):
    return Cache().on_disk(replace(disk))(doubled, Cutoffs(np.array([level])), **options)


def test_a_result_outlasts_its_cache_and_shares_its_arguments_again(disk):
    after_restart(disk)
    cutoffs = Cutoffs(np.array([1.0]))
    cache = Cache().on_disk(disk)
    assert cache.holds(doubled, cutoffs)
    shared, values = cache(doubled, cutoffs)
    assert (len(CALLS), shared is cutoffs, values.tolist()) == (1, True, [2, 2, 2])
    assert after_restart(disk, level=2.0)[1][0] == 4


@pytest.mark.parametrize("damage", ["cut short", "empty", "one bit", "another's", "another key", "another version"])
def test_a_file_that_cannot_be_trusted_is_computed_again(disk, damage):
    after_restart(disk, level=5.0)
    (other,) = disk.folder.iterdir()
    after_restart(disk)
    (file,) = set(disk.folder.iterdir()) - {other}
    whole = file.read_bytes()
    flipped = whole.replace(np.float64(2).tobytes(), np.float64(4).tobytes())
    damaged = {"cut short": whole[:-5], "empty": b"", "one bit": flipped, "another's": other.read_bytes()}
    file.write_bytes(damaged.get(damage, whole))
    changed = {"another key": {"key": b"other"}, "another version": {"version": "two"}}
    disk = replace(disk, **changed.get(damage, {}))
    for _ in range(2):
        assert after_restart(disk)[1].tolist() == [2, 2, 2]
    assert len(CALLS) == 3
    assert all(path.name.startswith(disk.version) for path in disk.folder.iterdir())


def test_only_data_is_packed_or_unpacked():
    for code in (os.getcwd, Path("a"), report):
        with pytest.raises(pickle.PicklingError):
            packing.pack([code], ())
        with pytest.raises(pickle.UnpicklingError):
            packing.unpack(pickle.dumps([code]), ())


def test_results_get_what_other_files_leave_of_the_quota_and_the_oldest_go_first(disk):
    disk = replace(disk, quota_bytes=50_000)
    disk.home.mkdir()
    (disk.home / "upload").write_bytes(bytes(20_000))
    for level in range(8):
        after_restart(disk, level, size=1000)
        for file in disk.folder.iterdir():  # the clock may be coarser than these steps
            os.utime(file, (0, file.stat().st_mtime - 10))
        assert sum(file.stat().st_size for file in disk.home.rglob("*") if file.is_file()) <= 50_000
    after_restart(disk, 8, size=10_000)
    cache = Cache().on_disk(disk)
    kept = [level for level in range(8) if cache.holds(doubled, Cutoffs(np.array([level])), size=1000)]
    assert kept == [5, 6, 7]


def test_a_folder_that_cannot_be_written_costs_nothing_but_time(disk):
    disk.home.mkdir()
    (disk.home / RESULTS).touch()
    assert after_restart(disk)[1][0] == 2


def test_values_that_differ_have_different_digests():
    zeros = np.zeros(4)
    values = [
        *(None, 0, 0.0, -0.0, False, "0", b"0", (), [], {}, ("a", "b"), ("ab",), (("a",), "b"), {"a": 1}, {"a": 2}),
        *(zeros, zeros.reshape(2, 2), zeros.astype(int), zeros[:0], np.array(["a"], dtype=object), zeros + 1e-300),
        *(Cutoffs(zeros), Cutoffs(zeros, "under"), Advice("0"), Advice("0").offering(Offer("Do", {"seed": 1}))),
    ]
    assert len({content_digest(value) for value in values}) == len(values)


def test_a_digest_is_the_same_in_another_process():
    value = "({'a', 'b', 'c', 'd'}, {'x': [1.5, None]}, content_digest)"
    script = f"from core.study.content import content_digest; print(content_digest({value}).hex())"
    there = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert there.stdout.strip() == content_digest(({"a", "b", "c", "d"}, {"x": [1.5, None]}, content_digest)).hex()


@dataclass
class Changeable:
    value: int = 0


@pytest.mark.parametrize("value", [Path("a.csv"), lambda: 0, Changeable(), np.random.default_rng(0)])
def test_what_its_content_does_not_settle_has_no_digest(value):
    with pytest.raises(NoDigest):
        content_digest([value])


def test_the_version_follows_the_code_and_not_its_dates(tmp_path):
    source = tmp_path / "deep" / "module.py"
    source.parent.mkdir()
    source.write_text("limit = 1")
    first = code_version(tmp_path)
    os.utime(source, (0, 0))
    compileall.compile_dir(tmp_path, quiet=1)
    assert code_version(tmp_path) == first
    source.write_text("limit = 2")
    os.utime(source, (0, 0))
    assert code_version(tmp_path) != first
