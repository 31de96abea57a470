"""Sweeps of the significance."""

import pytest
from astropy import units as u

import inlifesim_nb as il


def test_a_sweep_is_a_grid_of_budgets():
    result = il.sweep(vary={"star.zodi": [0, 30], "array.diameter": ["2 m", "300 cm", 4 * u.m]})
    table = result.to_table()
    assert result.significance.shape == (2, 3) and list(table["array.diameter"]) == [2, 3, 4] * 2
    assert (
        table["significance"][3]
        == il.budget({"star.zodi": 30, "array.diameter": "2 m"}).significance
    )
    assert result.plot().get_ylabel() == "array.diameter [m]"


def test_a_sweep_marks_its_points_with_warnings_and_refuses_bad_grids():
    with pytest.warns(il.ValidityWarning, match="1 of 2 points"):
        result = il.sweep(vary={"planet.separation": [1, 9] * u.au})
    assert [bool(text) for text in result.to_table()["warning"]] == [False, True]
    for vary in (None, {"star.zodi": 3}, {"star.zodi": range(10**9)}, {"array.layout": ["linear"]}):
        with pytest.raises(il.InputError):
            il.sweep(vary=vary)
