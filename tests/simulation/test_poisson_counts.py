"""The tails of the photon counts that a simulation draws."""

import math

import numpy as np
import pytest
from scipy import stats

from inlifesim_nb.simulation.timeseries import draw_counts


@pytest.mark.parametrize("mean", [0.02, 3, 40, 1e6])
def test_counts_are_poisson_in_every_exposure(mean):
    rng = np.random.default_rng(2)
    counts = draw_counts(rng, rng, np.full((1, 1), mean), (100_000, 5, 4))
    for chance in (0.3, 1e-2, 1e-4):
        high = stats.poisson.isf(chance, mean)
        low = stats.poisson.ppf(chance, mean)
        for is_in_tail, probability in (
            (counts > high, stats.poisson.sf(high, mean)),
            (counts <= low, stats.poisson.cdf(low, mean)),
        ):
            assert abs(is_in_tail.mean() - probability) < 4 * math.sqrt(probability / counts.size)
    assert abs(np.corrcoef(counts[:, 0].ravel(), counts[:, 1].ravel())[0, 1]) < 4 / math.sqrt(4e5)
