"""The planner against a dynamic programme, and against LIFEsim's plan."""

import numpy as np
import pytest
from astropy.table import Table
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import special

from inlifesim_nb.yields.allocation import (
    allocate,
    envelope_steps,
    sharp_options,
    smooth_options,
    time_of_detection,
    usual_smoothing,
)

PLANETS = st.lists(st.tuples(st.integers(0, 7), st.integers(1, 40)), min_size=1, max_size=40)


def dynamic_programme(gain_of, stars, slew, budget):
    """Return the best gain, from trying every whole time for every star."""
    best = np.zeros(budget + 1)
    for star in stars:
        before = best.copy()
        for cost in range(slew + 1, budget + 1):
            best[cost:] = np.maximum(best[cost:], before[:-cost] + gain_of(star, cost - slew))
    return best[-1]


def detections(plan, star, needed):
    """Return how many of these planets the visits of a `plan` detect."""
    return np.count_nonzero(needed <= np.bincount(plan.star, plan.time, star.max() + 1)[star])


@settings(max_examples=300)
@given(PLANETS, st.integers(0, 12), st.integers(0, 150))
def test_the_plan_is_the_optimum(planets, slew, budget):
    star, needed = np.transpose(planets)
    plan = allocate(sharp_options(star, needed * 1.0), slew, budget)
    best = dynamic_programme(
        lambda x, time: np.sum(needed[star == x] <= time), set(star), slew, budget
    )
    assert plan.gain.sum() == detections(plan, star, needed) == best
    assert (plan.time + slew).sum() <= budget and len(set(plan.star)) == plan.star.size


@pytest.mark.parametrize("seed", range(6))
def test_a_smoothed_plan_is_the_optimum(seed):
    rng = np.random.default_rng(seed)
    star = rng.integers(25, size=150)
    needed = rng.lognormal(3, 1.5, 150)
    slew = seed * 2
    budget = 300
    options = smooth_options(star, needed, np.arange(1.0, 301), 0.5)
    gain = dict(zip(zip(options.star, options.time, strict=True), options.gain, strict=True))
    best = dynamic_programme(lambda x, time: gain[x, time], set(star), slew, budget)
    assert allocate(options, slew, budget).gain.sum() == approx(best, rel=1e-9)
    # Gathering the planets in bins moves each by under a hundredth of a planet.
    plain = special.ndtr(np.log(20 / needed[star == star[0]]) / 0.5)
    assert abs(gain[star[0], 20] - plain.sum()) < 0.01 * plain.size


@given(PLANETS, st.integers(0, 12))
def test_the_curve_is_that_of_the_best_plans(planets, slew):
    star, needed = np.transpose(planets)
    options = sharp_options(star, needed * 1.0)
    detected_at = time_of_detection(options, slew, star, needed)
    for spent in envelope_steps(options, slew).spent:
        assert np.sum(detected_at <= spent) == allocate(options, slew, spent).gain.sum()


def test_lifesims_mission(third_party):
    def planets(name):
        table = Table.read(third_party(f"allocation/{name}_planets.csv"))
        return np.array(table["star"]), (7 / np.maximum(np.array(table["snr_1h"]), 1e-3)) ** 2

    seen = planets("train")
    unseen = planets("test")
    hours = 2.5 * 365 * 24 * 0.8  # LIFEsim's year has 365 days
    sharp = allocate(sharp_options(*seen), 10, hours)
    assert (detections(sharp, *seen), detections(sharp, *unseen)) == (1211, 757)
    times = np.unique(np.geomspace(1, 1e4, 236).round())
    smooth = allocate(smooth_options(*seen, times, usual_smoothing(*seen)), 10, hours)
    assert 800 < detections(smooth, *unseen) < detections(smooth, *seen) < 1211
