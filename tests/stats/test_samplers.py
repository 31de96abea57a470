"""The generator, the table of quantiles, and the tails of what they draw together."""

import math

import numpy as np
import pytest
from pytest import approx

from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2
from inlifesim_nb.stats.samplers import (
    LANES,
    advance_lanes,
    draw_lanes,
    new_state,
    quantile_table,
    transform_lanes,
)

MIXTURES = [(36, 0), (0.3, math.inf), (1, math.inf), (1, 3), (36, 1), (36, 0.01), (1e6, math.inf)]


def mixture(nu, ratio):
    share = math.sin(math.atan(ratio)) ** 2
    return GeneralisedChi2.of_products(1 - share, math.sqrt(share / nu), nu)


def test_a_lane_is_xoshiro256_plus_plus():
    state = np.zeros(6 * LANES, np.uint64)
    words = []
    state[7 : 4 * LANES : LANES] = [1, 2, 3, 4]
    for _ in range(4):
        advance_lanes(state)
        words.append(int(state[4 * LANES + 7]))
    assert words == [41943041, 58720359, 3588806011781223, 3591011842654386]


@pytest.mark.parametrize(("nu", "ratio"), MIXTURES)
def test_the_table_reaches_the_end_of_the_generator(nu, ratio):
    integers = np.geomspace(1, 2**62.8, LANES).astype(np.uint64) | np.uint64(1)
    state = np.zeros(6 * LANES, np.uint64)
    out = np.empty(LANES)
    state[4 * LANES : 5 * LANES] = integers << np.uint64(1) | np.uint64(1)
    transform_lanes(state, quantile_table(nu, ratio), out)
    log_tails = [mixture(nu, ratio).log_sf(-x) for x in out[::5]]
    assert log_tails == approx(np.log(integers[::5] / 2.0**64), abs=2e-5)


@pytest.mark.parametrize(("nu", "ratio"), [(36, 0), (1, math.inf), (36, 1)])
def test_drawn_tails_on_both_sides(nu, ratio):
    state = new_state(np.random.default_rng(1))
    table = quantile_table(nu, ratio)
    sample = np.empty((40_000, LANES))
    for row in sample:
        draw_lanes(state, table, row)
    for x in (0.1, 1, 3, 4.5):
        expected = sample.size * math.exp(mixture(nu, ratio).log_sf(x))
        for side in (sample > x, sample < -x):
            assert abs(side.sum() - expected) < 4 * math.sqrt(expected)
    for lagged in (sample[1:] * sample[:-1], sample[:, 1:] * sample[:, :-1]):
        assert abs(lagged.mean()) < 4 / math.sqrt(lagged.size)
