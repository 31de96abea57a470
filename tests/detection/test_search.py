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
from inlifesim_nb.detection.instrument import ScenarioInstrument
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


def search_of(changes, waveband=False, **options):
    return ScenarioInstrument(setup_of(il.Scenario(changes)), waveband).search(**options)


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
    estimate = search_of({**ANNULUS, **changes}).trials(local)
    assert estimate.number == approx(trials, rel=0.2)
    assert estimate.error < 0.07 * estimate.number
    assert estimate.number < euler + 2 * estimate.error


def test_the_earth_twin_loses_its_share():
    forecast = il.search({**ANNULUS, "planet.spectrum": "0.47 ph/(s m2 um)"})
    assert forecast.significance_local == approx(7.302, abs=0.002)
    assert forecast.significance == approx(5.8, abs=0.05)
    assert np.isnan(forecast.to_table()["radius_known"]).all()  # a flux has no radius


def test_the_global_significance_is_that_of_counted_false_alarms():
    """White noise through the X-array's template in closed form, without the package's maps."""
    changes = {**SMALL, **STEADY, "planet.radius": "0.78 Rearth"}
    forecast = il.search(changes)

    # One rotation of 64 exposures, and the annulus in steps of a twentieth of a fringe.
    turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    templates = []
    for mas in np.linspace(10, 50, 41):
        angle = turn + np.linspace(0, 2 * np.pi, int(2 * np.pi * mas), endpoint=False)[:, None]
        phase = 2 * np.pi * np.radians(mas / 3.6e6) / 10e-6
        null = np.sin(phase * 14.5 * np.cos(angle) / 2) ** 2
        pattern = null * np.sin(phase * 87 * np.sin(angle))
        templates.extend(pattern / np.linalg.norm(pattern, axis=1, keepdims=True))
    templates = np.array(templates, np.float32)

    rng = np.random.default_rng(0)
    noise = rng.standard_normal((40, 500, turn.size), np.float32)
    highest = np.array([(batch @ templates.T).max(axis=1) for batch in noise])
    rate = np.mean(highest > forecast.significance_local)
    assert 0.01 < rate < 0.1  # enough to count, and far from where the significance is cut off
    assert forecast.significance == approx(stats.norm.isf(rate), abs=0.1)
    assert 10**forecast.log10_false_alarm_rate == approx(rate, rel=0.2)


def test_the_stated_error_of_the_trials_covers_their_scatter():
    estimates = [search_of(SMALL, seed=seed).trials(6) for seed in range(12)]
    numbers, errors = np.transpose([(x.number, x.error) for x in estimates])
    assert len(set(numbers)) == 12 and numbers.std(ddof=1) < 1.6 * errors.mean()


def test_far_out_the_draws_have_settled(monkeypatch):
    quick = search_of(SMALL).trials(25)
    monkeypatch.setattr(annulus_search, "SWEEPS", 150)
    slow = search_of(SMALL, seed=1).trials(25)
    assert abs(quick.number - slow.number) < 3 * math.hypot(quick.error, slow.error)
    assert quick.number < 0.75 * search_of({**SMALL, **STEADY}).trials(25).number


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
    changes = {**SMALL, **changes, "planet.radius": "0.001 Rearth"}
    count = 4000
    search = search_of(changes, waveband)
    run = il.simulate(changes, count, model="unexpanded", waveband=waveband, keep_series=True)
    peaks = []
    for series in run.series.reshape(count, -1, run.series.shape[-1]):
        peaks.append(search.significance_map(series.T).max())
        if peaks[-1] > 2.8:  # the true top lies between the points of the grid
            start = search.highest_peak(search.significance_map(series.T))
            position, statistic = refine_peak(search, series.T, start)
            peaks[-1] = search.noise.significance(search.template(position), False)(statistic)
    for rate in (0.1, 0.01):
        needed = search.trials_needed(-special.ndtri(rate))
        error = math.hypot(math.sqrt(rate / count), rate * needed.error / needed.number)
        assert np.mean(np.array(peaks) > needed.local) == approx(rate, abs=3.5 * error)


@pytest.mark.parametrize("changes", [{}, DRIFT], ids=["pink", "drift"])
def test_a_map_has_the_true_variance_all_around_a_ring(changes):
    search = search_of({**SMALL, **changes})
    ring = 8
    spokes = np.arange(0, search.maps.spokes, 7)
    data = search.noise.draw(np.random.default_rng(0))
    exact = []
    for position in on_sky(search.templates.radii[ring], 2 * np.pi * spokes / search.maps.spokes):
        template = search.template(position)
        variance = np.vdot(template, search.noise.weighted_covariance(template))
        exact.append(np.vdot(search.noise.weigh(template), data) / math.sqrt(variance))
    assert search.maps.of_data(search.noise.weigh(data))[ring, spokes] == approx(exact, abs=1e-3)
    assert (np.ptp(search.maps.relative_variance()[ring]) > 0.02) == bool(changes)


@pytest.mark.parametrize("filter", ["whitened", "correlated"])
def test_a_search_has_the_filter_of_spectrum(filter):
    changes = {"perturbations.amplitude.rms": 0.004, "search.outer": "110 mas"}
    search = search_of(changes, True, is_whitened=filter == "whitened")
    forecast = il.spectrum(changes)
    rotation = search.templates.rotation
    setup = setup_of(il.Scenario(changes))
    signal = rotation.harmonics(setup.planet.separation, 77) * search.templates.spectrum[:, None]
    weights = search.noise.filters(signal, rotation.frequencies(77))
    variance = np.einsum("ch,hcd,dh->", weights.conj(), search.maps.covariance, weights).real
    statistic = np.vdot(weights, signal).real / math.sqrt(variance)
    assert statistic == approx(getattr(forecast, f"t_{filter}"), rel=1e-3)
    searched = il.search(changes, waveband=True, filter=filter)
    local = forecast.significance_whitened if filter == "whitened" else forecast.significance
    assert searched.significance < searched.significance_local == local


def test_the_position_angle_turns_the_template_in_every_study():
    quarter = {"observation.exposure": "576 s", "planet.position_angle": "90 deg"}
    plain = il.budget({"observation.exposure": "576 s"})
    assert il.budget(quarter).template == approx(np.roll(plain.template, -40))
    assert il.budget(quarter).significance == approx(plain.significance)
    assert il.response(quarter).signal.value == approx(plain.signal * np.roll(plain.template, -40))


def test_a_planet_outside_the_annulus_is_not_found():
    with pytest.warns(il.ValidityWarning, match="outside the annulus from 0 to 50 mas"):
        forecast = il.search({"search.outer": "50 mas"})
    assert forecast.significance == 0 < forecast.significance_local


@pytest.mark.filterwarnings("ignore:.*smear")
def test_tails_that_differ_around_a_ring_give_an_upper_limit():
    steep = ([1e-7, 1e-2], [8760, 8.76e-12])
    changes = {
        **{key: {**table, "file": steep} for key, table in DRIFT.items()},
        "planet.radius": "12 Rearth",
        "search": {"inner": "70 mas", "outer": "110 mas"},
    }
    with pytest.warns(il.ValidityWarning, match="an upper limit is used"):
        forecast = il.search({**changes, "observation": {"rotations": 4, "exposure": "1 h"}})
    assert 0 < forecast.significance_local - forecast.significance < 1.5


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
