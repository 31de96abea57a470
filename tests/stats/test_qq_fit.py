"""The fit of ν to a sample."""

import numpy as np
import pytest

import inlifesim_nb as il

imb = il.stats.imb


@pytest.mark.slow
def test_the_error_of_the_qq_fit_is_its_scatter():
    fits = [il.stats.fit_nu(imb.rvs(8, size=40_000, random_state=seed)) for seed in range(24)]
    pulls = np.array([(1 / fit.nu - 1 / 8) / (fit.nu_error / fit.nu**2) for fit in fits])
    assert abs(pulls.mean()) < 3 / np.sqrt(24) and abs(pulls.std() - 1) < 3 / np.sqrt(48)


def test_the_qq_fit_says_when_it_cannot_tell():
    with pytest.warns(il.ValidityWarning, match="too few"):
        assert not il.stats.fit_nu(np.random.default_rng(0).normal(size=50_000)).is_resolved
    for bad in ([1, 2], np.ones(20), [np.nan] * 20):
        with pytest.raises(il.InputError, match="sample"):
            il.stats.fit_nu(bad)
