"""Drift, fast errors and lines: reference values, brute force, and properties of any spectrum."""

import math
import re
from dataclasses import replace

import brute_force
import numpy as np
import pytest
from brute_force import Process
from cases import FLAT, ONE_BAD_COLLECTOR, assert_mean, assert_tail, both, drift, errors, observed
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.forecast.approximations import largest_power_error
from inlifesim_nb.forecast.planet import forecast_bin, forecast_waveband
from inlifesim_nb.noise.continuous.stationary import StationaryProcess, unwrapped_power
from inlifesim_nb.noise.filter_variance import filter_variance
from inlifesim_nb.noise.measured import MeasuredSpectrum
from inlifesim_nb.noise.spectra import Perturbation, PowerLaw, Sampling, periodic_process
from inlifesim_nb.scenario.model import setup_of

PRODUCT = np.array([[1, 1, 0]])
INTEGRATED = {**both(cutoff="10 mHz"), "observation.sampling": "integrated"}
SILENT_LINE = {"perturbations.phase.lines": [{"frequency": "1 mHz", "rms": "0 nm"}]}


def only_lines(frequency, width="0 Hz", amplitude=0.001, phase="1 nm"):
    line = {"frequency": frequency, "width": width}
    return {
        "perturbations.amplitude": {"rms": 0, "lines": [{**line, "rms": amplitude}]},
        "perturbations.phase": {"rms": "0 rad", "lines": [{**line, "rms": phase}]},
    }


def orders_and_t(changes):
    detection = observed({**FLAT, **changes}).matched_filters
    return (*np.sqrt(np.ravel(detection.systematic[:2])), detection.t_alpha[0, 0])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (both(slope=0, cutoff="10 mHz"), (2.073e-4, 7.172e-3, 7.359)),
        (both(slope=0, cutoff="0.1 Hz", rms=0.005), (2.521e-4, 3.372e-2, 2.087)),
        (both(slope=0.5, cutoff="0.1 Hz", rms=0.005), (8.440e-4, 4.985e-2, 1.432)),
        (only_lines("0.737847 mHz"), (0, 0, 10.86)),
        (only_lines("0.206532 mHz", amplitude=0, phase="10 nm"), (3.697e-2, 0, 1.915)),
        (only_lines("30 Hz", "0.1 mHz"), (0, 6.805e-3, 7.595)),
        (only_lines("30 Hz", "1 mHz"), (0, 4.669e-3, 8.893)),
        (INTEGRATED, (5.294e-4, 1.780e-2, 3.649)),
        (
            {**INTEGRATED, "perturbations.phase.covariance": ONE_BAD_COLLECTOR},
            (6.151e-4, 2.355e-2, 2.834),
        ),
    ],
)
def test_values_of_an_independent_double_integral(changes, expected):
    assert orders_and_t(changes) == approx(expected, rel=0.002, abs=1e-6)


@pytest.mark.parametrize("width", ["0.1 mHz", "1 mHz"])
def test_a_beat_does_not_depend_on_the_frequency_of_its_lines(width):
    slow, fast = (orders_and_t(only_lines(x, width)) for x in ("50 mHz", "30 Hz"))
    assert slow[0] < 1e-5 and slow[1:] == approx(fast[1:], rel=1e-3)


def test_values_with_drift(tmp_path):
    assert orders_and_t(drift(tmp_path)) == approx((1.081e-4, 1.204e-2, 5.176), rel=0.002)
    heavy = il.budget(
        il.Scenario(
            drift(tmp_path, (1e-3, 8.76e-7)),
            observation={"duration": "2 d", "rotations": 1, "exposure": "864 s"},
            planet={"separation": "0.5 au", "spectrum": f"{1 / 0.3} ph/(s m2 um)"},
        )
    )
    assert (heavy.t_alpha, heavy.nu, heavy.significance) == approx((3.226, 4.46, 2.75), rel=0.002)


def flat(low, high, variance):
    return ((low, variance / (high - low)), (high, variance / (high - low)))


WALK = Process(((0.02, 1e-3), (60, 1e-10)))
FINE_GRID_CASES = {
    "drift": (WALK, WALK),
    "a line between two modes": (Process(flat(0.5, 20, 1e-6)), Process(lines=((6.5, 2e-3, 0),))),
    "fast errors": (Process(flat(90, 105, 4e-6)), Process(flat(95, 110, 4e-6))),
}


@pytest.mark.slow
@pytest.mark.parametrize("processes", FINE_GRID_CASES.values(), ids=FINE_GRID_CASES)
def test_against_the_unexpanded_intensity_on_a_fine_grid(processes, tmp_path):
    observation = forecast_bin(setup_of(brute_force.scenario(processes, tmp_path)))
    outputs, law = (
        brute_force.unexpanded_outputs(observation, processes, 384, 30_000, 1),
        observation.exact_significance().null_distribution,
    )
    assert (
        law.excess_kurtosis > 0.05 and observation.matched_filters.shot[0, 0] < 0.2 * law.variance
    )
    assert_mean(outputs**2, law.variance)
    z = outputs / math.sqrt(law.variance)
    assert_mean(z**4 - 6 * z**2 + 3, law.excess_kurtosis)
    assert_tail(outputs, law)


@st.composite
def processes(draw, top=100):
    """A table of a few power laws, and up to two lines."""
    frequencies = np.exp(
        np.cumsum([math.log(0.02), *draw(st.lists(st.floats(0.3, 2.5), min_size=1, max_size=3))])
    )
    frequencies = np.append(frequencies, draw(st.floats(0.5, 1)) * top)
    slopes = [draw(st.floats(-2.2, 0.5)) for _ in frequencies[1:]]
    density = np.exp(np.append(0, np.cumsum(slopes * np.diff(np.log(frequencies)))))
    density *= 10 ** draw(st.floats(-7, -5)) / (density * frequencies).max()
    width = st.one_of(st.just(0.0), st.floats(0.01, 3))
    line = st.tuples(st.floats(0.1, top), st.floats(1e-5, 1e-3), width)
    rows = tuple(zip(frequencies.tolist(), density.tolist(), strict=True))
    return Process(rows, tuple(draw(st.lists(line, max_size=2))))


PAIRS = st.tuples(processes(), processes())
FAST_PAIRS = st.tuples(processes(3000), processes(3000))
DRIFT_AND_FLAT = (
    Process(((0.02, 2e-4), (0.05, 2e-4), (3000, 6e-14)), ()),
    Process(((0.02, 7e-9), (1500, 7e-9)), ()),
)


def look(pair, factory, **options):
    return forecast_bin(setup_of(brute_force.scenario(pair, factory.getbasetemp(), **options)))


def assert_same_result(one, other, rel):
    assert np.sum(one.matched_filters.systematic[:2]) == approx(
        np.sum(other.matched_filters.systematic[:2]), rel=rel
    )
    assert one.exact_significance().significance == approx(
        other.exact_significance().significance, rel=max(rel, 2e-3)
    )


def assert_same_law(law, dense):
    assert law.variance == approx(dense.variance, rel=0.005)
    assert law.nu == approx(dense.nu, rel=0.02)
    for t in (3, 7, 30):
        x = t * math.sqrt(dense.variance)
        assert law.significance(x) == approx(dense.significance(x), rel=0.005)


def precise_law(observation, name="correlated"):
    chosen = getattr(observation.matched_filters, name)
    return observation.noise_model.null_distribution(
        replace(chosen, signal=30 * np.sqrt(chosen.variance)), 0, 1
    )


@pytest.mark.slow
@settings(max_examples=15)
@given(PAIRS, st.sampled_from([1, 2, 3]), st.sampled_from(["ideal", "integrated"]))
def test_the_law_agrees_with_a_dense_svd(tmp_path_factory, pair, rotations, sampling):
    observation = look(
        pair,
        tmp_path_factory,
        rotations=rotations,
        exposures=40,
        **{"observation.sampling": sampling},
    )
    assert_same_law(precise_law(observation), brute_force.law_of_one_bin(observation, pair, 1200))


@pytest.mark.slow
@pytest.mark.parametrize(
    "pair",
    [
        (Process(flat(0.5, 900, 1e-5)), Process(flat(0.5, 900, 1e-5))),
        (
            Process(flat(0.5, 900, 1e-5), ((700, 5e-4, 0),)),
            Process(flat(0.5, 900, 1e-5), ((693.4, 5e-4, 0.3),)),
        ),
        (Process(((400, 1e-10), (600, 1e-7), (800, 1e-10))), Process(((0.1, 1e-6), (800, 1e-8)))),
    ],
    ids=["flat", "flat with lines", "a bump"],
)
def test_spectra_that_reach_far_beyond_the_windows(pair, tmp_path_factory):
    observation = look(pair, tmp_path_factory)
    assert_same_law(precise_law(observation), brute_force.law_of_one_bin(observation, pair, 2048))


@pytest.mark.parametrize("name", ["correlated", "whitened"])
def test_offsets_and_chromatic_errors_against_the_whole_matrix(name, tmp_path):
    pair = (Process(((0.02, 1e-4), (14, 1e-8))), Process(flat(0.3, 12, 1e-6), ((7.4, 1e-3, 0),)))
    changes = {
        "spectrograph": {"shortest": "9 um", "resolution": 3.4},
        "perturbations.phase.offset.1": "3 nm",
    }
    changes |= {
        **both(chromatic={"share": 0.3}),
        "perturbations.phase.covariance": ONE_BAD_COLLECTOR,
    }
    observation = forecast_waveband(setup_of(brute_force.scenario(pair, tmp_path, **changes)))
    colours = np.linalg.cholesky(0.7 + 0.3 * np.eye(observation.noise_model.wavelength.size))
    dense = brute_force.law_of_anything(
        observation, getattr(observation.matched_filters, name), pair, 256, colours
    )
    assert_same_law(precise_law(observation, name), dense)


@settings(max_examples=15)
@given(FAST_PAIRS, st.integers(1, 4))
def test_halving_the_exposure_changes_nothing(tmp_path_factory, pair, rotations):
    long, short = (look(pair, tmp_path_factory, rotations=rotations, exposures=n) for n in (49, 98))
    assert_same_result(long, short, 1e-4)


@settings(max_examples=15)
@given(FAST_PAIRS, st.integers(1, 6000), st.integers(-20, 20))
def test_moving_a_line_by_a_hair_changes_nothing(tmp_path_factory, pair, half_modes, beat):
    """It sits on a mode or midway between two, where any snapping would show."""

    def with_lines(hair):
        lines = (abs(half_modes + beat) / 2 + 0.25, 1e-3, 0), (half_modes / 2 + hair, 1e-3, 0)
        return look(
            [replace(x, lines=(*x.lines, line)) for x, line in zip(pair, lines, strict=True)],
            tmp_path_factory,
        )

    assert_same_result(with_lines(-1e-5), with_lines(1e-5), 1e-3)


@settings(max_examples=20)
@given(FAST_PAIRS, st.floats(0.05, 0.95), st.booleans())
@example(DRIFT_AND_FLAT, 0.5, True)  # the beats of the lower half end where the flat table does
@example(DRIFT_AND_FLAT, 0.75, False)  # the cut counts as a peak, and widens the window
def test_a_table_equals_its_two_halves_added(pair, where, integrated):
    def table(frequency, density):
        return MeasuredSpectrum(frequency, density, "zero", "")

    frequency, density = np.transpose(pair[0].table)
    cut = frequency[0] * (frequency[-1] / frequency[0]) ** where
    rows = np.union1d(frequency, cut)
    values = np.exp(np.interp(np.log(rows), np.log(frequency), np.log(density)))
    halves = [(table(rows[side], values[side]),) for side in (rows <= cut, rows >= cut)]
    other = Perturbation((table(*np.transpose(pair[1].table)),), 0)

    def power(parts):
        found = StationaryProcess(
            (Perturbation(parts, 0), other, other), Sampling(1, 3, 50, integrated), 16
        )
        products = np.array([[1, 0, 0], [1, 1, 0]])
        # The coupling's strength depends on the window, in a way that no filter's variance sees.
        spectra = found.term_spectra(products)
        filters = np.random.default_rng(0).normal(size=(8, 52)).view(complex) / 32**0.5
        filters[:, 0], filters[:, 17:] = 0, 0
        return np.hstack([spectra.power, filter_variance(spectra, filters[:, None]).variance.T])

    whole = power((table(frequency, density),))
    # Four tones for each mode give the autocovariance to a few parts in 10⁴ of its peak.
    accuracy = {"rtol": 3e-3, "atol": 3e-4 * np.abs(whole).max(axis=1, keepdims=True)}
    assert np.allclose(power(halves[0]) + power(halves[1]), whole, **accuracy)
    assert np.allclose(power(halves[0] + halves[1]), whole, **accuracy)


def test_a_narrow_peak_in_a_table_is_a_line(tmp_path_factory):
    """Both beat at 30 Hz, which is mode five million."""
    line = Process(lines=((5e6 + 6.3, 1e-3, 0),))
    peak = Process(flat(5e6 - 0.01, 5e6 + 0.01, 1e-6))
    tabulated, declared = (
        look((x, line), tmp_path_factory) for x in (peak, Process(lines=((5e6, 1e-3, 0),)))
    )
    assert declared.exact_significance().null_distribution.nu < 10
    assert_same_result(tabulated, declared, 1e-3)


@pytest.mark.parametrize("observation", [{}, {"sampling": "integrated", "exposure": "60 s"}])
@pytest.mark.parametrize("carrier", [1e-3, 30])
def test_two_pure_lines_whose_beat_only_leaks_into_the_filter(carrier, observation):
    """Their beat lies between two harmonics, and is still most of the noise, in a few products."""

    def law(width):
        amplitude = {"frequency": f"{carrier + 2e-4} Hz", "rms": 0.002, "width": width}
        phase = {"frequency": f"{carrier} Hz", "rms": "0.002 rad", "width": width}
        lines = {"amplitude": {"lines": [amplitude]}, "phase": {"lines": [phase]}}
        return (
            observed({"perturbations": lines, "observation": observation})
            .exact_significance()
            .null_distribution
        )

    pure, barely_wider = law("0 Hz"), law("1e-10 Hz")
    assert pure.nu == approx(barely_wider.nu, rel=0.01) and pure.nu < 10


def test_noise_that_the_grid_cannot_hold_is_given_the_heaviest_tail():
    """A line twenty times the sampling rate is aliased onto the planet, and multiplies a drift."""
    changes = only_lines(f"{(21 + 155 * 20) * 15 / 16} 1/d", amplitude=0, phase="0.03 rad")
    changes["perturbations.amplitude"] = {"rms": 0, "lines": [{"frequency": "1 nHz", "rms": 0.003}]}
    verdict = observed({**changes, "observation.sampling": "integrated"}).exact_significance()
    assert verdict.null_distribution.nu == approx(
        2, rel=0.01
    )  # as is true: two pairs of beams, one product each
    assert "uncertain by" in verdict.warnings[0]


@pytest.mark.parametrize("image", [1, 7, 100])
def test_an_integrating_exposure_aliases_a_line(image):
    harmonic = 21 + 155 * image
    changes = only_lines(f"{harmonic * 15 / 16} 1/d", amplitude=0, phase="0.01 rad")
    real, ideal = (
        observed({**changes, "observation.sampling": x}) for x in ("integrated", "ideal")
    )
    gradient, share = (
        real.noise_model.coefficients(1)[0][0, 1],
        real.matched_filters.signal.shares[0, 0, 21],
    )
    expected = (gradient**2).sum() * 0.01**2 / 2 * share * np.sinc(harmonic / 155) ** 2
    assert real.matched_filters.systematic.first_order[0, 0] == approx(expected, rel=1e-4, abs=0)
    assert ideal.matched_filters.systematic.first_order[0, 0] < 1e-4 * expected


@st.composite
def power_laws(draw):
    cutoff = draw(st.one_of(st.just(1e9), st.floats(2, 500)))
    return (
        cutoff,
        draw(st.sampled_from([1, 1, 1.3, 2, 4])),
        draw(st.sampled_from(["flat", "zero", "power-law"])),
    )


@settings(max_examples=200)
@given(power_laws(), power_laws(), st.sampled_from([1, 2, 15]), st.integers(32, 400))
def test_the_rule_for_the_error_of_the_papers_model(one, other, rotations, per_rotation):
    sampling = Sampling(1, rotations, per_rotation)
    laws = [PowerLaw(1, cutoff * rotations, *rest) for cutoff, *rest in (one, other, other)]
    paper = (
        periodic_process(tuple(Perturbation((law,), 0) for law in laws), sampling)
        .term_spectra(PRODUCT)
        .power[0]
    )
    error = np.abs(unwrapped_power(*laws[:2], sampling) - paper)
    assert np.all((error <= largest_power_error(per_rotation) * paper + 1e-12 * paper.max())[1:])


def test_the_papers_model_warns_when_it_is_5_percent_off():
    changes = {
        **errors(0.005),
        "planet.separation": "0.1 au",
        "observation.exposure": f"{16 / 15 / 13} d",
    }
    changes |= {f"perturbations.{kind}.below_rotation": "zero" for kind in ("amplitude", "phase")}
    with pytest.warns(il.ValidityWarning) as caught:
        paper = il.budget(changes)
    stated = re.search(r"makes the S/N (\d+)% too high", " ".join(str(x.message) for x in caught))
    true = observed({**changes, **SILENT_LINE}).matched_filters.t_alpha[0, 0]
    assert int(stated[1]) == round(100 * (paper.t_alpha / true - 1)) > 5


def test_under_sampling_is_reported_by_its_size():
    assert not il.spectrum(
        {"observation.exposure": "650 s"}
    ).warnings  # only faint bins are aliased
    visit = {"observation": {"duration": "10 h", "exposure": "20 min"}}
    with pytest.warns(il.ValidityWarning, match=r"moves the S/N by 100%, from [\d.]+ to 0:"):
        il.budget(visit)


def test_the_tables_of_a_budget_in_continuous_time(tmp_path):
    result = il.budget(
        {**drift(tmp_path), "perturbations.phase.lines": [{"frequency": "0.7 mHz", "rms": "1 nm"}]}
    )
    table, psd = result.harmonics(), result.psd()
    assert np.argmax(table["first_order"][30:]) + 30 in (64, 65)  # the line is harmonic 64.5
    # Two flat spectra overlap less, the further they are shifted.
    white = np.array(il.budget(both(slope=0, cutoff="10 mHz")).harmonics()["second_order"])
    assert white / white[0] == approx(1 - np.arange(78) * 15 / (2 * 13824), rel=1e-3)
    assert psd["amplitude"][99] == approx(87.6 * (1e-7 / psd["frequency"][99]) ** 2, rel=1e-3)
    assert psd["frequency"][np.argmax(psd["phase"] / psd["amplitude"])] == approx(7e-4, rel=1e-3)
