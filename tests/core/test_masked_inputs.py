"""A masked value is missing, and is never read as a number."""

import numpy as np
import pytest
from astropy import units as u
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked
from pytest import approx

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("star.zodi", np.ma.masked),
        ("star.distance", Masked(5 * u.pc, mask=True)),
        ("perturbations.amplitude.offset", MaskedColumn([0.1, 0, 0, 0], mask=[1, 0, 0, 0])),
        ("perturbations.amplitude.lines", [{"frequency": "1 Hz", "rms": np.ma.masked}]),
    ],
)
def test_a_masked_value_is_not_zero(key, value):
    with pytest.raises(il.InputError, match=f"{key}.*masked"):
        il.Scenario({key: value})


def test_masks_and_units_of_columns():
    sample = il.stats.imb.rvs(4, size=2000, random_state=0)
    spoilt = np.ma.masked_greater(np.append(sample, [1e6] * 50), 1e5)
    assert il.stats.fit_nu(spoilt).nu == il.stats.fit_nu(sample).nu
    swept = il.sweep(vary={"star.distance": Column([30.0, 40], unit="lyr")})
    assert swept.units == {"star.distance": "lyr"}
    assert swept.t_alpha[1] == approx(il.budget({"star.distance": "40 lyr"}).t_alpha)
    with pytest.raises(il.InputError, match="masked"):
        il.sweep(vary={"star.zodi": MaskedColumn([1, 2], mask=[0, 1])})
