"""Caches are bounded by bytes, and hand out read-only arrays."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
from conftest import ROOT

import inlifesim_nb as il
from inlifesim_nb.core.caching import cached, clear_cache


@dataclass(frozen=True)
class Growing:
    name: str

    @cached_property
    def megabyte(self):
        return np.zeros(10**6, np.uint8)


def counted(function, megabytes):
    """The cached `function`, and the list of the arguments that it had to work out."""
    computed = []

    @cached(megabytes)
    def remembering(argument):
        computed.append(argument)
        return function(argument)

    return remembering, computed


def test_many_small_results_stay_where_one_large_one_pushes_them_out():
    zeros, computed = counted(lambda size: np.zeros(size, np.uint8), megabytes=1)
    for size in [*range(200), *range(200), 10**7, 10**7, 0]:
        zeros(size)
    assert computed == [*range(200), 10**7, 0]


def test_a_result_that_grows_later_is_counted():
    make, computed = counted(Growing, megabytes=1.5)
    for name in "ab":
        assert make(name).megabyte.size
    for name in "cba":
        make(name)
    assert computed == [*"abca"]


def test_the_arguments_count_too():
    length, computed = counted(len, megabytes=1)
    for letter in "aba":
        length(letter.encode() * 600_000)
    assert len(computed) == 3


def test_nested_arrays_are_read_only_and_clearing_forgets_them():
    nested, computed = counted(lambda size: {"pair": (np.zeros(size), 1)}, megabytes=1)
    with pytest.raises(ValueError, match="read-only"):
        nested(3)["pair"][0][0] = 1
    clear_cache(nested)
    nested(3)
    assert computed == [3, 3]


def test_threads_share_a_cache_that_is_too_small_for_them():
    filled, _ = counted(lambda value: np.full(1000, value), megabytes=0.03)
    values = np.random.default_rng(0).integers(8, size=3000).tolist()
    with ThreadPoolExecutor(4) as pool:
        assert [array[0] for array in pool.map(filled, values)] == values


def test_writing_into_a_result_does_not_reach_the_next_one():
    first = il.budget()
    before = first.psd()["phase"].copy()
    first.psd()["phase"][:] = 0
    first.template[:] = 0
    assert np.array_equal(il.budget().psd()["phase"], before)
    assert il.budget().template.any()


def test_the_package_has_no_other_cache():
    by_count = re.compile(r"^from functools import .*\b(lru_)?cache\b", re.MULTILINE)
    files = (ROOT / "inlifesim_nb").rglob("*.py")
    assert not [file.name for file in files if by_count.search(file.read_text(encoding="utf-8"))]
