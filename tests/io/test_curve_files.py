"""Surface fluxes, contrasts, bins, decibels, two sides, time series, and arrays for files."""

import gzip

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.modeling.models import BlackBody
from astropy.table import MaskedColumn, QTable, Table
from cases import observed
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.model import setup_of

MICRONS = np.geomspace(3.2, 20, 400)
UNITS = {"wavelength_unit": "um", "flux_unit": "W/m2/um/sr"}


def radiance(microns, kelvin=300):
    axis = microns * u.um
    return BlackBody(kelvin * u.K)(axis).to_value("W/(m2 um sr)", u.spectral_density(axis))


RADIANCE = radiance(MICRONS)
CONTRAST = RADIANCE / radiance(MICRONS, 5778) * float(u.Rearth.to(u.Rsun)) ** 2


def saved(folder, header, *columns):
    np.savetxt(file := folder / "curve.txt", np.column_stack(columns), header=header, comments="")
    return file


def assert_blackbody(spectrum, rel=0.004, **changes):
    """In every bin; the blackbody itself is taken at a bin's centre, and not integrated."""
    ours, true = (
        observed({"planet.spectrum": x, **changes}, True).flux for x in (spectrum, "300 K")
    )
    assert ours == approx(true, rel=2 * rel) and ours.sum() == approx(true.sum(), rel=rel / 4)


BOX = "########\n#  A model   #\n#  Wavelength(microns)   Flux (W/m2/m)  #\n########"
PSG = "# Spectral unit: Wavelength [um]\n# Radiance unit: Contrast [{}]\n# Wave/freq Total Earth"
PER_HZ = BlackBody(300 * u.K)(MICRONS * u.um).to_value("erg/(cm2 s Hz sr)")
EDGES = np.geomspace(3.9, 19, 301)
MEANS = radiance((EDGES[1:] + EDGES[:-1]) / 2)


@pytest.mark.parametrize(
    ("header", "columns", "keys"),
    [
        (BOX, (MICRONS, np.pi * 1e6 * RADIANCE), {"distance": "surface"}),
        (
            " 300. 31. 0.28 Teff, grav, Y\n  microns  Flux (erg/cm^2/s/Hz)",
            (MICRONS[::-1], np.pi * PER_HZ[::-1]),
            {"distance": "Surface"},
        ),
        (PSG.format("radiance ratio w.r.t. parent star"), (MICRONS, CONTRAST, CONTRAST), {}),
        (PSG.format("ppm"), (MICRONS, 1e6 * CONTRAST, 1e6 * CONTRAST), {"flux_unit": "contrast"}),
        ("wavelength_nm contrast_ppm", (MICRONS * 1e3, 1e6 * CONTRAST), {}),
        ("", (MICRONS, 4 * CONTRAST), {**UNITS, "flux_unit": "contrast", "radius": "2 Rearth"}),
        (
            "# Wl (um)   Clear sky   Thin cloud",
            (MICRONS, 2 * RADIANCE, RADIANCE),
            {**UNITS, "column": "thin cloud"},
        ),
        (
            "# Column 1: wavelength [nm]\n# Column 2: radiance (W/m2/um/sr)",
            (MICRONS * 1e3, RADIANCE),
            {},
        ),
        ("# wl flux\n# um W/m2/um/sr", (MICRONS, RADIANCE), {}),
        ("wl log_flux", (MICRONS, np.log10(RADIANCE)), {**UNITS, "flux_unit": "log10(W/m2/um/sr)"}),
        ("", (MICRONS, np.where(MICRONS < 3.6, -1, RADIANCE), RADIANCE / 9), UNITS),
        ("", (EDGES[:-1], EDGES[1:], MEANS), UNITS),
        ("", (EDGES[:-1], EDGES[1:], MEANS, MEANS / 9), UNITS),
        (
            "",
            (1e4 / EDGES[:-1], 1e4 / EDGES[1:], MEANS),
            {**UNITS, "wavelength_unit": "1/cm", "column": 3},
        ),
    ],
)
def test_one_blackbody_in_many_guises(header, columns, keys, tmp_path):
    assert_blackbody({"file": saved(tmp_path, header, *columns), **keys}, rel=0.012)


def test_a_surface_flux_scales_with_the_planet_and_a_contrast_with_the_star(tmp_path):
    surface = {
        "file": (MICRONS * u.um, np.pi * RADIANCE * u.W / u.m**2 / u.um),
        "distance": "surface",
    }
    assert_blackbody(surface, **{"planet.radius": "3 Rearth", "star.distance": "7 pc"})
    flat = {"planet.spectrum": {"wavelength [um]": [3, 20], "contrast": [1e-7, 1e-7]}}
    observation = observed({**flat, "star.temperature": "3500 K"})
    assert observation.flux == approx(1e-7 * observation.noise_model.sky["star"].flux, rel=1e-3)


def test_the_flux_of_each_bin_is_kept_and_centres_cover_their_bins():
    bins = setup_of(il.Scenario()).waveband
    density = np.random.default_rng(0).uniform(0.2, 0.6, bins.width.size) * u.Unit("ph/(s m2 um)")
    edges = np.append(bins.edges[0], bins.edges[1][-1]) * u.m
    found = observed({"planet.spectrum": {"edges": edges, "flux": density}}, True).flux
    assert found == approx(density.value * bins.width * 1e6, rel=1e-6)

    edges = np.geomspace(4, 18.5, 40)
    centres = (edges[1:] + edges[:-1]) / 2
    by_centres = il.spectrum({"planet.spectrum": {"file": (centres, radiance(centres)), **UNITS}})
    assert by_centres.t_photon == approx(
        il.spectrum({"planet.spectrum": "300 K"}).t_photon, rel=0.003
    )
    with pytest.raises(il.InputError, match="covers"):
        il.spectrum({"planet.spectrum": {"file": (centres[1:], radiance(centres[1:])), **UNITS}})


@pytest.mark.parametrize(
    ("header", "columns", "keys", "cause"),
    [
        (BOX, (MICRONS, np.pi * 1e6 * RADIANCE), {}, 'bright as its star.*distance = "surface"'),
        (BOX, (MICRONS, RADIANCE), {"distance": "surface", "radius": "1 Rearth"}, "radius has no"),
        (BOX, (MICRONS, RADIANCE), {"flux_unit": "contrast"}, "states the unit W/m2/m"),
        ("wl contrast", (MICRONS, CONTRAST), UNITS, "states the unit contrast"),
        ("wl [um] contrast", (MICRONS, CONTRAST), {"distance": "9 pc"}, "the file is a contrast"),
        ("wl log_flux", (MICRONS, np.log10(RADIANCE)), UNITS, "is logarithmic"),
        ("", (MICRONS, np.gradient(MICRONS), RADIANCE), UNITS, "set column"),
        ("", (MICRONS, MICRONS * 1.1, RADIANCE), UNITS, "set column"),
    ],
)
def test_a_spectrum_in_doubt(header, columns, keys, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        il.budget({"planet.spectrum": {"file": saved(tmp_path, header, *columns), **keys}})


def test_arrays_and_their_files(tmp_path):
    pair, table = np.array([MICRONS, RADIANCE]), QTable({"wavelength": MICRONS * u.um})
    table["flux"] = RADIANCE * u.Unit("W/(m2 um sr)")
    np.save(tmp_path / "rows.npy", pair.T)
    np.save(tmp_path / "columns.npy", pair)
    np.savez(tmp_path / "named.npz", flux=RADIANCE, wl=MICRONS, resolution=200)
    np.savez(tmp_path / "unnamed.npz", MICRONS, RADIANCE)
    (tmp_path / "packed.gz").write_bytes(gzip.compress(saved(tmp_path, "", *pair).read_bytes()))
    frame = pd.DataFrame({"wavelength [um]": MICRONS, "flux [W/m2/um/sr]": RADIANCE})
    spectra = [table, Table(table), frame, (table["wavelength"], table["flux"]), {"file": table}]
    unitless = [*tmp_path.iterdir(), pair, pair.T, pair.T.tolist(), pd.DataFrame(pair.T)]
    spectra += [{"file": x, **UNITS} for x in unitless]
    fluxes = [observed({"planet.spectrum": x}).flux[0] for x in spectra]
    assert fluxes == approx([fluxes[0]] * len(spectra), rel=1e-12)
    assert_blackbody(table)

    curve = il.Scenario({"array.efficiency": ([4, 19] * u.um, [3.5, 3.5] * u.percent)})
    assert il.budget(curve).t_alpha == approx(il.budget().t_alpha)
    other = curve.replace({"array.efficiency.file": {"wl [um]": [4, 19], "share": [0.07, 0.07]}})
    assert il.budget(other).signal == approx(2 * il.budget().signal)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (Table({"wl [um]": [9, 11], "flux [Jy]": MaskedColumn([1e-6, 0], mask=[0, 1])}), "row 2"),
        ((MICRONS, RADIANCE[:9]), "differ in length"),
        (RADIANCE, "no rows and columns"),
        ({"flux_unit": "Jy"}, "file is missing"),
        ({"contents": "?"}, "damaged"),
    ],
)
def test_bad_arrays(value, cause):
    with pytest.raises(il.InputError, match=f"planet.spectrum.*{cause}"):
        il.Scenario({"planet.spectrum": value})


HERTZ, PSD = np.array([2e-4, 4e-4, 6e-4, 8e-4]), np.array([900.0, 400, 100, 25])
TO_RAD2 = (2 * np.pi / 1e4) ** 2


def phase_table(psd):
    return setup_of(il.Scenario({"perturbations.phase.psd": psd})).perturbations[1].parts[0]


@pytest.mark.parametrize(
    ("header", "columns", "keys"),
    [
        ("# f [Hz] P(f) [nm2/Hz]", (HERTZ, PSD), {}),
        (
            "# f [Hz]  PSD [nm^2 Hz^-1]",
            ([0, *HERTZ[:3], *-HERTZ[::-1]], np.r_[7, PSD[:3], PSD[::-1]] / 2),
            {},
        ),
        ("# two-sided\nf [Hz] PSD [nm2/Hz]", (HERTZ, PSD / 2), {}),
        ("f [Hz] PSD [nm2/Hz]", (HERTZ, PSD / 2), {"sides": 2}),
        ("f [Hz]  PSD [dB re 1 nm2/Hz]", (HERTZ, 10 * np.log10(PSD)), {}),
        ("f [Hz]  PSD [dB re 1 nm2/Hz]", (HERTZ, 10 * np.log10(PSD)), {"unit": "nm2/Hz"}),
        ("f [Hz]  ASD [dB(um/rtHz)]", (HERTZ, 20 * np.log10(PSD**0.5 / 1e3)), {}),
        ("freq_hz PSD(dB)", (HERTZ, 10 * np.log10(PSD * TO_RAD2)), {"unit": "dB re 1 rad2/Hz"}),
        *(
            (f"f [Hz]  ASD [{unit}]", (HERTZ, PSD**0.5), {})
            for unit in (
                "nm Hz^-0.5",
                "nm/Hz^(1/2)",
                "nm/Hz**0.5",
                "nm/rtHz",
                "nm rtHz-1",
                "NM/RTHZ",
            )
        ),
    ],
)
def test_one_psd_in_many_guises(header, columns, keys, tmp_path):
    table = phase_table({"file": saved(tmp_path, header, *columns), **keys})
    assert table.frequency == approx(HERTZ) and table.density == approx(PSD * TO_RAD2)


TIME = np.arange(40) * 2.0


@pytest.mark.parametrize(
    ("header", "columns", "keys", "cause"),
    [
        ("f [Hz] PSD [dB]", (HERTZ, PSD), {"unit": "nm2/Hz"}, "is logarithmic"),
        ("f [Hz] L [dBc/Hz]", (HERTZ, PSD), {"unit": "rad2/Hz"}, "is logarithmic"),
        ("f [Hz] PSD [nm2/Hz]", (HERTZ, -PSD), {}, "line 2.*0 or more"),
        ("# one-sided, from a two-sided one\nf [Hz] P [nm2/Hz]", (HERTZ, PSD), {}, "set sides"),
        ("f [Hz] PSD [nm2/Hz]", ([*HERTZ, -1], [*PSD, 1]), {"sides": 1}, "negative frequencies"),
        (
            "t [s] OPD [nm]",
            (np.r_[TIME[:9], TIME[9:] + 60], TIME),
            {},
            "line 11: a time step of 62",
        ),
        ("t [s] OPD [nm]", (TIME[:5], TIME[:5]), {}, "at least 8 rows"),
        ("period [s] PSD [nm2/Hz]", (TIME, TIME), {}, "is a time series, but"),
        ("time OPD [nm]", (TIME, TIME), {}, "set time_unit"),
    ],
)
def test_a_psd_in_doubt(header, columns, keys, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        phase_table({"file": saved(tmp_path, header, *columns), **keys})


def test_a_time_series_gives_the_psd_of_its_process():
    """A first-order filter of white noise, whose PSD is known and falls by 10⁴."""
    from scipy.signal import lfilter

    step, count, memory = 30.0, 2**17, 0.98
    path = 500 + lfilter([1], [1, -memory], np.random.default_rng(1).normal(0, 0.1, count))
    series = {"file": (np.arange(count) * step * u.s, path * u.nm)}
    table = phase_table(series)
    low, high = table.frequency[::2], table.frequency[1::2]
    delay = np.exp(1j * np.pi * (low + high) * step)
    ratio = table.density[::2] / (2 * step * 0.1**2 / np.abs(1 - memory * delay) ** 2 * TO_RAD2)
    independent = (high - low) * count * step / 2  # a Hann window ties neighbouring frequencies
    pulls = ((ratio - 1) * np.sqrt(independent))[independent > 20]
    assert abs(pulls.mean()) < 4 / np.sqrt(pulls.size) and 0.7 < pulls.std() < 1.3
    with pytest.warns(
        il.ValidityWarning, match="estimated from 131072 samples, from 2.54e-07 to 0.0167 Hz"
    ):
        result = il.budget({"perturbations.phase.psd": series})
    assert "is a time series" in result.to_dict()["warnings"][0]


@pytest.mark.parametrize(
    ("remark", "sides"),
    [
        ("not two-sided", 1),
        ("two-sided: no", 1),
        ("two_sided = False", 1),
        ("one-sided, not two-sided", 1),
        ("Sides: 2", 2),
        ("one-sided: no", 2),
        ("two-sided, no window", 2),
    ],
)
def test_a_denial_of_the_sides_is_understood(tmp_path, remark, sides):
    def t_alpha(above, level):
        file = saved(tmp_path, f"{above}f[Hz] PSD[nm2/Hz]", [1e-4, 1, 10], [level] * 3)
        return il.budget({"perturbations.phase.psd": {"file": file, "below_table": "flat"}}).t_alpha

    assert t_alpha(f"# {remark}\n", 0.09 / sides) == approx(t_alpha("", 0.09))


def test_a_sideband_spectrum_is_a_question(tmp_path):
    file = saved(tmp_path, "# DSB noise\nf[Hz] PSD[nm2/Hz]", [1e-4, 1, 10], [0.09] * 3)
    psd = {"file": file, "below_table": "flat"}
    with pytest.raises(il.InputError, match="sidebands: set sides"):
        il.Scenario({"perturbations.phase.psd": psd})
    assert il.budget({"perturbations.phase.psd": {**psd, "sides": 2}}).t_alpha > 0


def test_a_bare_a_is_an_angstrom(tmp_path):
    per_angstrom = (RADIANCE * u.Unit("W/(m2 um sr)")).to_value("erg/(cm2 s Angstrom sr)")
    file = saved(tmp_path, "wl[A] flux[erg/cm2/s/A/sr]", MICRONS * 1e4, per_angstrom)
    assert_blackbody({"file": file})


def test_a_distance_in_the_header_that_is_not_the_stars_is_warned_of(tmp_path):
    file = saved(tmp_path, "# flux at 5 pc\nwl[um] flux[Jy]", MICRONS, np.full(400, 1e-6))
    with pytest.warns(il.ValidityWarning, match='set planet.spectrum.distance = "5 pc"'):
        as_given = il.budget({"planet.spectrum": {"file": file}})
    moved = il.budget({"planet.spectrum": {"file": file, "distance": "5 pc"}})
    assert moved.signal == approx(as_given.signal / 4) and not moved.warnings
