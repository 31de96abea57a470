"""Planets put into data, and found again."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from cases import SHORT_SEARCH
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.core.constants import MAS
from inlifesim_nb.detection.blackbody import fit_blackbody
from inlifesim_nb.detection.extraction import fit_planets
from inlifesim_nb.detection.frames import without_blanks
from inlifesim_nb.detection.geometry import on_sky
from inlifesim_nb.detection.selection import SearchRequest, select_data
from inlifesim_nb.scenario.model import setup_of

TABLE = {"file": ([1e-7, 1e-2], [87.6, 8.76e-9]), "frequency_unit": "Hz"}
DRIFT = {
    "perturbations.amplitude.psd": {**TABLE, "unit": "1/Hz"},
    "perturbations.phase.psd": {**TABLE, "unit": "rad2/Hz"},
}


def changed(data, **fields):
    return replace(data, _frames=replace(data._frames, **fields))


def is_at(candidate, separation, angle):
    east, north = on_sky(separation, math.radians(angle))
    return (
        abs(candidate.east_mas - east) < 4 * candidate.east_mas_error
        and abs(candidate.north_mas - north) < 4 * candidate.north_mas_error
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "noise", "missing"),
    [({}, "scenario", 0), ({}, "data", 0), (DRIFT, "scenario", 40)],
    ids=["known", "estimated", "drift and gaps"],
)
def test_estimates_have_no_bias_and_their_errors_cover(changes, noise, missing):
    scenario = SHORT_SEARCH.replace(changes)
    setup = setup_of(scenario)
    position = on_sky(setup.planet.separation, setup.planet.position_angle)
    flux = setup.planet.flux(setup.waveband)
    gaps = np.random.default_rng(0).choice(576, missing)
    request = SearchRequest(noise, setup, setup.planet, setup.annulus, seed=0, progress=False)

    count = 200
    pulls = []
    chi2 = []
    local = []
    for seed in range(count):
        frames = il.observe(scenario, seed=seed)._frames
        frames.differential[gaps] = np.nan
        if seed == 0 or noise == "data":
            selection, _ = select_data(frames, request)
            search = selection.search
            significance = search.noise.significance(search.template(position))
        data = frames.differential[selection.usable.is_kept, :, 0]
        (fit,) = fit_planets(search, data, [position + MAS])
        body = fit_blackbody(setup.waveband, fit.flux, fit.flux_covariance)
        misfit = fit.flux - flux
        pulls.append(
            [
                *(fit.position - position) / np.sqrt(np.diag(fit.position_covariance)),
                *misfit / np.sqrt(np.diag(fit.flux_covariance)),
                (body.temperature - 280) / body.temperature_error,
                (body.solid_angle - setup.planet.dilution) / body.solid_angle_error,
            ]
        )
        chi2.append(misfit @ np.linalg.solve(fit.flux_covariance, misfit))
        local.append(significance(fit.statistic))

    assert np.abs(np.mean(pulls, axis=0)).max() < 3.7 / math.sqrt(count)
    assert np.abs(np.mean(np.abs(pulls) < 1, axis=0) - 0.683).max() < 3.7 * math.sqrt(0.22 / count)
    assert np.mean(chi2) == approx(flux.size, abs=3.5 * np.std(chi2) / math.sqrt(count))
    if noise == "scenario" and not missing:
        forecast = il.spectrum(scenario).significance_whitened
        # A peak is free to move in two directions, which adds 2 to its square.
        assert np.mean(local) == approx(math.hypot(forecast, 2**0.5), abs=3.5 / math.sqrt(count))


@pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
@pytest.mark.parametrize(
    "changes",
    [
        {"array.layout": "linear", "array.nulling_baseline": "50 m"},
        {"array.field": "gaussian", "array.field_radius": 0.1},
        {"observation.sampling": "integrated"},
        {"perturbations.phase.offset": ["0.002 rad", 0, 0, 0]},
        {
            "array.efficiency": (
                [5, 9, 9.01, 20] * il.Scenario().band.width.unit,
                [0, 0, 0.03, 0.04],
            )
        },
    ],
    ids=lambda x: next(iter(x)),
)
def test_a_bright_planet_leaves_nothing_behind(changes):
    scenario = SHORT_SEARCH.replace({**changes, "planet.radius": "8 Rearth"})
    (planet,) = il.detect(il.observe(scenario, seed=1)).candidates
    assert is_at(planet, 60, 130) and abs(planet.radius_rearth - 8) < 4 * planet.radius_rearth_error


@pytest.mark.filterwarnings("ignore:.*nearer or further")
def test_a_pentagon_cannot_tell_five_positions_apart():
    scenario = SHORT_SEARCH.replace({"array.layout": "kernel-5", "planet.radius": "5 Rearth"})
    with pytest.warns(il.ValidityWarning, match="may be a side lobe"):
        (planet,) = il.detect(il.observe(scenario)).candidates
    assert any(is_at(planet, 60, 130 + 72 * step) for step in range(5))


@pytest.mark.filterwarnings("ignore:.*smear")
def test_close_planets_are_fitted_together():
    others = [
        {
            "separation": "0.6 au",
            "position_angle": "280 deg",
            "radius": "0.7 Rearth",
            "spectrum": "500 K",
        },
        {
            "separation": "0.68 au",
            "position_angle": "138 deg",
            "radius": "4 Rearth",
            "spectrum": "240 K",
        },
    ]
    planets = il.detect(il.observe(SHORT_SEARCH.replace({"companions": others}), seed=3)).candidates
    by_angle = sorted(planets, key=lambda x: x.position_angle_deg)
    for planet, (*place, kelvin) in zip(
        by_angle, [(60, 130, 280), (68, 138, 240), (60, 280, 500)], strict=True
    ):
        assert (
            is_at(planet, *place)
            and abs(planet.temperature_k - kelvin) < 4 * planet.temperature_k_error
        )
    assert [x.significance for x in planets] == sorted(
        (x.significance for x in planets), reverse=True
    )


@pytest.mark.parametrize("noise", ["scenario", "data"])
def test_bad_frames_are_left_out_and_named(noise):
    data = il.observe(SHORT_SEARCH, seed=1)
    rates = data._frames.differential.copy()
    rates[[7, 300]] = np.nan
    rates[20, 3] = np.inf
    rates[:, 8] = np.nan
    rates[100] += 500
    scatter = rates[:, 1, 0][np.isfinite(rates[:, 1, 0])][101:].std()
    rates[400, 1] += 8 * scatter  # only weights show it
    with pytest.warns(il.ValidityWarning) as caught:
        findings = il.detect(changed(data, differential=rates), noise=noise)
    assert findings.frames_left_out == {"blank": [7, 20, 300], "glitch": [100, 400]}
    assert "frame 100, 400" in str(caught[1].message) and "the bin at 17.4" in findings.warnings[2]
    (planet,) = findings.candidates
    assert is_at(planet, 60, 130) and np.isnan(planet.flux).tolist() == [False] * 8 + [True]


def test_zeros_are_blanks_unless_the_light_is_dim():
    data = il.observe(SHORT_SEARCH, seed=1)
    outputs = data._frames.outputs.copy()
    rates = data._frames.differential.copy()
    outputs[:100] = rates[:100] = rates[:, 5] = 0
    with pytest.warns(il.ValidityWarning, match="blank"):
        findings = il.detect(changed(data, outputs=outputs, differential=rates))
    (planet,) = findings.candidates
    assert findings.frames_left_out["blank"] == list(range(100)) and np.isnan(planet.flux[5])
    assert planet.significance > 0.7 * il.detect(data).candidates[0].significance
    assert abs(planet.radius_rearth - 1.5) < 4 * planet.radius_rearth_error

    dim = il.observe({"array.efficiency": 2e-6}, waveband=False)._frames
    is_whole, _ = without_blanks(dim, dim.differential[..., 0])
    assert not dim.outputs.any(axis=(1, 2)).all() and is_whole.all()


@pytest.mark.parametrize("seed", [2, 4, 13])
def test_one_harmonic_cannot_tell_separation_from_spectrum(seed):
    changes = {"array.layout": "kernel-3", "planet.radius": "3 Rearth"}
    with pytest.warns(il.ValidityWarning) as caught:
        (planet,) = il.detect(il.observe(SHORT_SEARCH.replace(changes), seed=seed)).candidates
    assert "rest on the spectrum" in str(caught[0].message)
    assert abs(planet.separation_mas - 60) < 5 < planet.separation_mas_error


LINE = {"frequency": f"{27 / 4 / 86400} Hz", "rms": "0.02 rad"}  # its cube is at harmonic 27


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"planet.separation": "0.9 au"}, "lies outside the annulus, at about (8[789]|9[0-3]) mas"),
        ({"perturbations.phase.lines": [LINE]}, "harmonic (9|27) of the rotation stands out"),
    ],
)
def test_a_crowd_of_false_candidates_is_explained(changes, message):
    with pytest.warns(il.ValidityWarning) as caught:
        il.detect(il.observe(SHORT_SEARCH.replace(changes), seed=2), noise="data")
    assert any(re.search(message, str(x.message)) for x in caught)


def test_an_automatic_exposure_is_that_of_the_data():
    data = il.observe(SHORT_SEARCH.replace({"observation.exposure": "auto"}))
    (planet,) = il.detect(data, {"planet.separation": "0.3 au"}).candidates
    assert is_at(planet, 60, 130)


def test_a_starspot_is_not_given_a_temperature():
    spot = {"separation": "0.4 mas", "radius": "40 Rearth", "spectrum": "5778 K"}
    data = il.observe({"search.outer": "1.2 au", "companions": [spot]})
    with pytest.warns(il.ValidityWarning) as caught:
        near = min(il.detect(data).candidates, key=lambda x: x.separation_mas)
    assert near.separation_mas < 5 and math.isnan(near.temperature_k)
    assert "negative spectrum" in str(caught[-1].message)


def test_noise_that_the_scenario_understates_draws_a_warning():
    data = il.observe(SHORT_SEARCH.replace({"star.zodi": 100}), planets=False)
    with pytest.warns(il.ValidityWarning, match="the map scatters"):
        assert il.detect(data, {"star.zodi": 1}, threshold=30).noise_model == "scenario"
    assert not il.detect(data, {"star.zodi": 1}, noise="data").candidates


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spectrograph.resolution": 9}, "9 bins from 6.4 µm.*spectrograph gives 11 bins"),
        ({"observation.exposure": "300 s"}, "576 exposures of 600 s, but observation gives 1152"),
        ({"observation.rotations": 4}, "3 rotations, but observation.rotations gives 4"),
        ({"array.layout": "kernel-5"}, "1 pairs of outputs"),
        ({"array.diameter": "2.5 m"}, "another response to a planet"),
        ({"search.outer": "900 mas"}, "field of view ends"),
    ],
)
def test_a_scenario_that_does_not_fit(changes, message):
    with pytest.raises(il.InputError, match=message):
        il.detect(il.observe(SHORT_SEARCH), changes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": "file"}, "from the file, as it lacks NI_KCOV"),
        ({"noise": "white"}, "wanted scenario, data, file"),
        ({"threshold": 0}, "wanted a number from 0.01"),
        ({"phase_sign": "plus"}, "give it to Dataset.load"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(il.InputError, match=message):
        il.detect(il.observe(SHORT_SEARCH), **options)


@pytest.mark.parametrize("suffix", [".ecsv", ".fits", ".csv"])
def test_findings_are_saved_with_or_without_candidates(tmp_path, suffix):
    for planets in (True, False):
        findings = il.detect(il.observe(SHORT_SEARCH, planets=planets))
        path = tmp_path / f"findings{suffix}"
        findings.save(path)
        if suffix != ".csv":
            table = il.load_result(path)
            assert table["east_mas"].tolist() == [x.east_mas for x in findings.candidates]
            assert (
                table.meta["summary"] == findings.to_dict()
                and il.Scenario(table.meta["scenario"]) == SHORT_SEARCH
            )
    with pytest.raises(il.InputError, match="no candidate above 3 σ"):
        findings.save_spectrum(tmp_path / "spectrum.txt")


@pytest.mark.slow
def test_the_commands(cli, tmp_path):
    (tmp_path / "short.toml").write_text(SHORT_SEARCH.to_toml())
    assert (
        cli(
            "observe", "short.toml", "--seed", 3, "--output", "data.nifits", "--plot", "data.png"
        ).returncode
        == 0
    )
    done = cli("detect", "data.nifits", "--json", "--spectrum", "planet.txt", "--plot", "map.png")
    findings = il.detect(il.observe(SHORT_SEARCH, seed=3))
    assert not done.stderr and json.loads(done.stdout)["noise_model"] == "scenario"
    assert json.loads(done.stdout)["candidates"][0]["east_mas"] == approx(
        findings.candidates[0].east_mas
    )

    microns, flux, error = np.loadtxt(tmp_path / "planet.txt").T
    hertz = 2.99792458e14 / microns
    radiance = 2 * 6.62607e-27 * hertz**3 / 2.99792458e8**2 / np.expm1(4.79924e-11 * hertz / 280)
    assert np.abs((flux - radiance * np.pi * (1.5 * 6.3781e6 / 3.0857e17) ** 2) / error).max() < 4
    assert np.median(flux / error) > 5

    findings.save_spectrum(tmp_path / "planet.ecsv")
    table = il.load_result(tmp_path / "planet.ecsv")
    assert np.array_equal(table["covariance"], findings.candidates[0].flux_covariance)
    assert "where a scenario in TOML" in cli("detect", "short.toml", "data.nifits").stderr
    done = cli("detect", "data.nifits", "--output", "data.nifits")
    assert done.returncode == 2 and "would overwrite the data" in done.stderr


def test_the_errors_of_radius_and_temperature_follow_from_those_of_the_spectrum():
    (planet,) = il.detect(il.observe(SHORT_SEARCH, seed=1), SHORT_SEARCH).candidates
    bins = setup_of(SHORT_SEARCH).waveband

    def spectrum(radius, temperature):
        body = {"radius": f"{radius} Rearth", "spectrum": f"{temperature} K"}
        setup = setup_of(SHORT_SEARCH.replace({"planet": body}))
        return setup.planet.flux(bins) / (bins.width * 1e6)

    # The Fisher matrix of the radius itself, where the package fits a solid angle.
    best = np.array([planet.radius_rearth, planet.temperature_k])
    steps = 1e-4 * np.diag(best)
    slopes = np.array([(spectrum(*best + x) - spectrum(*best - x)) / (2 * x.sum()) for x in steps])
    fisher = slopes @ np.linalg.solve(planet.flux_covariance, slopes.T)
    errors = np.sqrt(np.diag(np.linalg.inv(fisher)))
    assert [planet.radius_rearth_error, planet.temperature_k_error] == approx(errors, rel=0.01)
