"""Each term of the Taylor expansion by itself, against a short simulation.

One term dominates in each case, so a wrong weight cannot hide behind the other terms.
"""

import numpy as np
import pytest
from cases import CLOSE_IN, CORNERS, ONE_BAD_COLLECTOR, assert_mean, observed
from pytest import approx

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")

# Two outputs that are far from mirror images, so that every product of errors has a coefficient.
UNEVEN_COMBINER = np.array([[1, 1j, -1, -1j], [1, -1, 1, -1]]) / 2
UNEVEN_ARRAY = {"array": {"layout": "custom", "positions": CORNERS, "combiner": UNEVEN_COMBINER}}


def slow_errors(amplitude=0.0, phase=0.0, polarization=0.0):
    """Errors with these rms values, and so slow that a simulation draws all of their modes."""
    rms = {"amplitude": amplitude, "phase": f"{phase} rad", "polarization": f"{polarization} rad"}
    return {f"perturbations.{kind}": {"rms": rms[kind], "cutoff": "20 uHz"} for kind in rms}


@pytest.mark.parametrize("kind", ["amplitude", "phase", "polarization"])
def test_the_second_order_of_one_kind_of_error(kind):
    changes = {**CLOSE_IN, **UNEVEN_ARRAY, **slow_errors(**{kind: 0.003})}
    expected = il.budget(changes).noise["total"]["second_order"] ** 2
    run = il.simulate(changes, 5000, seed=1)
    assert expected > 0
    assert_mean(run.terms["second_order"] ** 2, expected)


@pytest.mark.parametrize(
    "errors",
    [
        slow_errors(amplitude=0.01, phase=0.001),
        slow_errors(phase=0.01),
        slow_errors(phase=0.001, polarization=0.01),
    ],
    ids=["amplitude² × phase", "phase³", "phase × polarization²"],
)
def test_each_term_of_the_third_order(errors):
    changes = {**CLOSE_IN, **errors}
    expected = observed(changes).matched_filters.systematic.third_order[0, 0]
    run = il.simulate(changes, 10_000, model="unexpanded", seed=1)
    assert_mean(run.terms["higher_order"] ** 2, expected)


def test_the_third_order_takes_every_collector_to_be_as_bad_as_the_worst():
    one_bad = {
        **slow_errors(phase=0.001, polarization=0.01),
        "perturbations.polarization.covariance": ONE_BAD_COLLECTOR,  # with four times the variance
    }
    all_bad = slow_errors(phase=0.001, polarization=0.02)
    estimates = [observed(x).matched_filters.systematic.third_order for x in (one_bad, all_bad)]
    assert estimates[0] == approx(estimates[1], rel=1e-9, abs=0)


def test_phase_errors_that_are_too_fast_to_draw_still_fill_the_null():
    changes = {
        **CLOSE_IN,
        **slow_errors(),
        "perturbations.phase": {"rms": "0.02 rad", "slope": 0, "cutoff": "10 kHz"},
    }
    noise = il.budget(changes).noise
    assert noise["total"]["instrumental"] > noise["total"]["fundamental"]

    # A shot variance times the duration squared is the number of photons in both outputs.
    variance = noise["total"]["instrumental"] ** 2 + noise["total"]["fundamental"] ** 2
    variance -= noise["planet"]["total"] ** 2
    photons = il.observe(changes, waveband=False, planets=False, seed=1).counts.sum()
    # The budget stops at second order, and so is off by a share of about σ² = 0.0004.
    assert photons == approx(variance * (16 * 86400) ** 2, rel=1e-3)
