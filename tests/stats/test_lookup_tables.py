"""Lookup tables: between their nodes, on disk, and beyond the bootstrap."""

import math

import numpy as np
import pytest
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.stats import LookupTable, correct, lookup


@pytest.mark.slow
def test_the_direct_table_between_its_nodes_and_on_disk(tmp_path):
    table = lookup(10)
    rng = np.random.default_rng(0)
    t_alpha = rng.uniform(0, 30, 25)
    ratio = np.append(10 ** rng.uniform(-1.5, 1.5, 23), [0, np.inf])
    reading = table.t_n(t_alpha, ratio)
    assert reading.value == approx(
        [correct(t, 10, r).t_n for t, r in zip(t_alpha, ratio, strict=True)], abs=0.012
    )
    assert table.t_alpha(reading.value, ratio).value == approx(t_alpha)
    assert not reading.extrapolated.any()
    assert table.t_alpha(0, 1).value == approx(0, abs=1e-9)
    for arguments in ((31, 1), (-1, 1), (5, -1), (np.nan, 1)):
        with pytest.raises(il.InputError):
            table.t_n(*arguments)

    for name in ("table.ecsv", "table.fits"):
        table.save(tmp_path / name)
        assert np.array_equal(
            LookupTable.load(tmp_path / name).t_n(t_alpha, ratio).value, reading.value
        )
    text = (tmp_path / "table.ecsv").read_text()
    edited = text.replace("\n0.0 5.0 5.0 ", "\n0.0 5.0 5.1 ")
    for damaged in (
        text[: len(text) // 2],
        text[:200],
        "",
        edited,
        text.replace("nu: 10", "nu: 11"),
    ):
        (tmp_path / "bad.ecsv").write_text(damaged)
        with pytest.raises(il.InputError, match="damaged"):
            LookupTable.load(tmp_path / "bad.ecsv")


@pytest.mark.slow
def test_the_recipe_says_what_it_extrapolates():
    table = lookup(36, method="bootstrap", draws=5 * 10**6)
    sampled = table.t_alpha(4, math.inf)
    assert sampled.value == approx(4.25, abs=0.03) and not sampled.extrapolated
    with pytest.warns(il.ValidityWarning, match="extrapolated"):
        assert table.t_n(8.42, 0.96).extrapolated
    assert table.plot().get_legend() is not None
