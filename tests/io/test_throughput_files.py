"""Throughput curves, as people save them."""

import numpy as np
import pytest
from astropy import units as u
from cases import observed
from pytest import approx

import inlifesim_nb as il


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("#wavelength [um], throughput\n4, 0.02\n8, 0.04\n12, 0.06\n19, 0.01\n", {}),
        ("Throughput\n\nWavelength (nm);PCE (%)\n19000;1,0\n12000;6,0\n8000;4,0\n4000;2,0\n", {}),
        ("4 2\n8 4\n12 6\n19 1\n", {"wavelength_unit": "um", "unit": "%"}),
    ],
)
def test_a_throughput_curve_is_the_efficiency_of_each_bin(text, options, tmp_path):
    file = tmp_path / "curve.csv"
    file.write_text(text)
    dark = {"detector.dark_current": "1 /s"}  # which no throughput dims
    curve = il.Scenario({**dark, "array.efficiency": {"file": file, **options}})
    for row in il.spectrum(curve).to_table()[[15, 28]]:
        efficiency = np.interp(row["wavelength_um"], [4, 8, 12, 19], [0.02, 0.04, 0.06, 0.01])
        band = {"wavelength": row["wavelength_um"] * u.um, "width": row["width_um"] * u.um}
        flat = observed({**dark, "band": band, "array.efficiency": efficiency}).matched_filters
        assert (row["signal"], row["t_alpha"]) == approx(
            (flat.signal.rms[0, 0], flat.t_alpha[0, 0])
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wl [um],eff\n5,0.1\n12,0.1\n", "covers 5 to 12 µm, but 4 to 18.5"),
        ("wl [um],eff\n4,3.5\n19,4\n", "above 1.*percent"),
        ("wl [um],eff [m]\n4,0.1\n19,0.1\n", "not a share"),
        ("wl [um],eff\n4,-0.1\n19,0.1\n", "line 2"),
        ("4 0.1\n19 0.1\n", "set wavelength_unit"),
    ],
)
def test_a_bad_throughput_curve(text, cause, tmp_path):
    file = tmp_path / "curve.csv"
    file.write_text(text)
    with pytest.raises(il.InputError, match=f"array.efficiency.*{cause}"):
        il.spectrum({"array.efficiency.file": file})
