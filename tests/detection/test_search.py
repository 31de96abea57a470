"""The forecast of a search: its number of trials, and that false alarms come at the stated rate."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import inlifesim_nb as il
from inlifesim_nb.detection import annulus_search
from inlifesim_nb.detection.extraction import refine_peak
from inlifesim_nb.detection.geometry import on_sky
from inlifesim_nb.detection.instrument import Instrument
from inlifesim_nb.scenario.model import setup_of

ANNULUS = {"search": {"inner": "0.3 au", "outer": "1.5 au"}}
ONE_ROTATION = {"observation": {"rotations": 1, "exposure": "8640 s"}}
STEADY = {
    "perturbations": {
        "amplitude": {"rms": 0},
        "phase": {"rms": "0 rad"},
        "polarization": {"rms": "0 rad"},
    }
}
TABLE = {"file": ([1e-7, 1e-2], [87.6, 8.76e-9]), "frequency_unit": "Hz"}
DRIFT = {
    "perturbations.amplitude.psd": {**TABLE, "unit": "1/Hz"},
    "perturbations.phase.psd": {**TABLE, "unit": "rad2/Hz"},
}
SMALL = {
    "observation": {"rotations": 1, "exposure": "6 h"},
    "search": {"inner": "0.1 au", "outer": "0.5 au"},
    "planet.separation": "0.4 au",
}


def finder_of(changes, waveband=False, **options):
    return Instrument(setup_of(il.Scenario(changes)), waveband).finder(**options)


@pytest.mark.parametrize(
    ("changes", "local", "trials", "euler"),
    [
        ({**ONE_ROTATION, **STEADY}, 4.5, 4700, 7520),
        ({**ONE_ROTATION, **STEADY}, 7, 16300, 17850),
        (ONE_ROTATION, 4.5, 3700, 7520),
        (ONE_ROTATION, 7, 11700, 17850),
        ({}, 7.3, 18800, 19420),
    ],
)
def test_the_trials_of_an_independent_implementation(changes, local, trials, euler):
    found = finder_of({**ANNULUS, **changes}).trials(local)
    assert found.number == approx(trials, rel=0.2)
    assert found.error < 0.07 * found.number and found.number < euler + 2 * found.error


def test_the_earth_twin_loses_its_share():
    found = il.search({**ANNULUS, "planet.spectrum": "0.47 ph/(s m2 um)"})
    assert found.significance_local == approx(7.302, abs=0.002)
    assert found.significance == approx(5.8, abs=0.05)
    rate = found.trials * stats.norm.sf(found.significance_local)
    assert stats.norm.sf(found.significance) == approx(rate, rel=1e-6, abs=0)
    assert np.isnan(found._limits["radius_known"]).all()  # a flux has no radius


def test_the_stated_error_of_the_trials_covers_their_scatter():
    found = [finder_of(SMALL, seed=seed).trials(6) for seed in range(12)]
    numbers, errors = np.transpose([(x.number, x.error) for x in found])
    assert len(set(numbers)) == 12 and numbers.std(ddof=1) < 1.6 * errors.mean()


def test_far_out_the_draws_have_settled(monkeypatch):
    quick = finder_of(SMALL).trials(25)
    monkeypatch.setattr(annulus_search, "SWEEPS", 150)
    slow = finder_of(SMALL, seed=1).trials(25)
    assert abs(quick.number - slow.number) < 3 * math.hypot(quick.error, slow.error)
    assert quick.number < 0.75 * finder_of({**SMALL, **STEADY}).trials(25).number


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "waveband"),
    [
        ({}, False),
        ({**DRIFT, "observation": {"rotations": 3, "exposure": "2 h"}}, False),
        ({"spectrograph": {"shortest": "9.5 um", "longest": "10.5 um", "resolution": 30}}, True),
    ],
    ids=["pink", "drift", "three bins"],
)
def test_false_alarms_come_at_the_stated_rate(changes, waveband):
    """`make calibration` does the same at length, through `observe` and with estimated noise."""
    changes, count = {**SMALL, **changes, "planet.radius": "0.001 Rearth"}, 4000
    finder = finder_of(changes, waveband)
    run = il.simulate(changes, count, model="unexpanded", waveband=waveband, keep_series=True)
    peaks = []
    for series in run.series.reshape(count, -1, run.series.shape[-1]):
        peaks.append(finder.significance_map(series.T).max())
        if peaks[-1] > 2.8:  # the true top lies between the points of the grid
            start = finder.highest_peak(finder.significance_map(series.T))
            position, statistic = refine_peak(finder, series.T, start)
            peaks[-1] = finder.noise.significance(finder.template(position), False)(statistic)
    for rate in (0.1, 0.01):
        needed = finder.needed(-special.ndtri(rate))
        error = math.hypot(math.sqrt(rate / count), rate * needed.error / needed.number)
        assert np.mean(np.array(peaks) > needed.local) == approx(rate, abs=3.5 * error)


@pytest.mark.parametrize("changes", [{}, DRIFT], ids=["pink", "drift"])
def test_a_map_has_the_true_variance_all_around_a_ring(changes):
    finder = finder_of({**SMALL, **changes})
    ring, spokes = 8, np.arange(0, finder.maps.spokes, 7)
    data = finder.noise.draw(np.random.default_rng(0))
    exact = []
    for position in on_sky(finder.radii[ring], 2 * np.pi * spokes / finder.maps.spokes):
        template = finder.template(position)
        variance = np.vdot(template, finder.noise.scatter(template))
        exact.append(np.vdot(finder.noise.weigh(template), data) / math.sqrt(variance))
    assert finder.maps.of_data(finder.noise.weigh(data))[ring, spokes] == approx(exact, abs=1e-3)
    assert (np.ptp(finder.maps.coupled()[ring]) > 0.02) == bool(changes)


@pytest.mark.parametrize("filter", ["whitened", "correlated"])
def test_a_search_has_the_filter_of_spectrum(filter):
    changes = {"perturbations.amplitude.rms": 0.004, "search.outer": "110 mas"}
    finder, forecast = (
        finder_of(changes, True, is_whitened=filter == "whitened"),
        il.spectrum(changes),
    )
    setup = setup_of(il.Scenario(changes))
    signal = finder.rotation.harmonics(setup.planet.separation, 77) * finder.spectrum[:, None]
    chosen = finder.noise.filters(signal, finder.rotation.frequencies(77))
    variance = np.einsum("ch,hcd,dh->", chosen.conj(), finder.maps.covariance, chosen).real
    statistic = np.vdot(chosen, signal).real / math.sqrt(variance)
    assert statistic == approx(getattr(forecast, f"t_{filter}"), rel=1e-3)
    found = il.search(changes, waveband=True, filter=filter)
    own = forecast.significance_whitened if filter == "whitened" else forecast.significance
    assert found.significance < found.significance_local == own


def test_the_position_angle_turns_the_template_in_every_study():
    quarter = {"observation.exposure": "576 s", "planet.position_angle": "90 deg"}
    plain = il.budget({"observation.exposure": "576 s"})
    assert il.budget(quarter).template == approx(np.roll(plain.template, -40))
    assert il.budget(quarter).significance == approx(plain.significance)
    assert il.response(quarter).signal.value == approx(plain.signal * np.roll(plain.template, -40))


def test_a_planet_outside_the_annulus_is_not_found():
    with pytest.warns(il.ValidityWarning, match="outside the annulus from 0 to 50 mas"):
        found = il.search({"search.outer": "50 mas"})
    assert found.significance == 0 < found.significance_local


@pytest.mark.filterwarnings("ignore:.*smear")
def test_tails_that_differ_around_a_ring_give_an_upper_limit():
    steep = ([1e-7, 1e-2], [8760, 8.76e-12])
    changes = {
        **{key: {**table, "file": steep} for key, table in DRIFT.items()},
        "planet.radius": "12 Rearth",
        "search": {"inner": "70 mas", "outer": "110 mas"},
    }
    with pytest.warns(il.ValidityWarning, match="an upper limit is used"):
        found = il.search({**changes, "observation": {"rotations": 4, "exposure": "1 h"}})
    assert 0 < found.significance_local - found.significance < 1.5


def test_a_sweep_of_the_annulus():
    grid = il.sweep(
        SMALL | {"planet.radius": "3 Rearth"}, {"search.outer": ["0.45 au", "0.9 au"]}, search=True
    )
    assert grid.significance[0] > grid.significance[1] > 1 and np.ptp(grid.t_alpha) == 0


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: il.search({"search.outer": "4 au"}), "field of view ends at 343.8 mas"),
        (lambda: il.search({"search.outer": "3 au"}), "sample a planet only out to 288.5 mas"),
        (lambda: il.search({"search.inner": "2.89 au"}), "sample a planet only out to"),
        (
            lambda: il.Scenario(search={"inner": "2 au", "outer": "100 mas"}),
            "more than search.inner",
        ),
        (lambda: il.search(filter="whitened"), "no effect without waveband"),
        (lambda: il.search({"observation.exposure": "1 s"}), "past the limits"),
        (lambda: il.search({"observation.exposure": "10 h"}), "too few to search"),
        (lambda: il.search({"spectrograph.resolution": 1000}, waveband=True), "400 channels"),
        (lambda: il.require(significance=7, vary="search.outer"), "no effect without search"),
        (lambda: il.require(significance=7, vary="search.outer", search=True), "use sweep"),
    ],
)
def test_bad_input(job, message):
    with pytest.raises(il.InputError, match=message):
        job()


@pytest.mark.parametrize(
    "study",
    [
        il.budget,
        il.spectrum,
        il.response,
        il.simulate,
        il.search,
        lambda x: il.require(x, significance=7, vary="planet.radius"),
        lambda x: il.sweep(x, {"star.zodi": [1, 2]}),
        lambda x: il.survey({"Ds": [10], "Rs": [1], "Ts": [5778]}, x),
    ],
)
def test_a_forecast_refuses_companions_by_name(study):
    with pytest.raises(il.InputError, match="companions has no effect"):
        study({"companions": [{"separation": "2 au"}]})


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    settings = ["--set", "search.inner=0.3 au", "--set", "search.outer=1.5 au"]
    done = cli("search", *settings, "--json", "--plot", "limit.png", "--output", "limit.ecsv")
    assert json.loads(done.stdout) == il.search(ANNULUS).to_dict(), done.stderr
    table = il.load_result(tmp_path / "limit.ecsv")
    assert np.all(table["radius_unknown"] > table["radius_known"])
    assert table["radius_known"].unit == "Rearth" and (tmp_path / "limit.png").exists()
