"""Planet spectra as surface fluxes, as contrasts, in bins, and as arrays in place of files."""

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
    file = folder / "curve.txt"
    np.savetxt(file, np.column_stack(columns), header=header, comments="")
    return file


def assert_blackbody(spectrum, rel=0.004, **changes):
    """Compare each bin with a blackbody, which is taken at the centre and not integrated."""
    from_file = observed({"planet.spectrum": spectrum, **changes}, True).flux
    blackbody = observed({"planet.spectrum": "300 K", **changes}, True).flux
    assert from_file == approx(blackbody, rel=2 * rel)
    assert from_file.sum() == approx(blackbody.sum(), rel=rel / 4)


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
def test_one_blackbody_in_many_forms(header, columns, keys, tmp_path):
    assert_blackbody({"file": saved(tmp_path, header, *columns), **keys}, rel=0.012)


def test_a_surface_flux_scales_with_the_planet_and_a_contrast_with_the_star(tmp_path):
    surface = {
        "file": (MICRONS * u.um, np.pi * RADIANCE * u.W / u.m**2 / u.um),
        "distance": "surface",
    }
    assert_blackbody(surface, **{"planet.radius": "3 Rearth", "star.distance": "7 pc"})
    flat = {"planet.spectrum": {"wavelength [um]": [3, 20], "contrast": [1e-7, 1e-7]}}
    forecast = observed({**flat, "star.temperature": "3500 K"})
    assert forecast.flux == approx(1e-7 * forecast.noise_model.sky["star"].flux, rel=1e-3)


def test_the_flux_of_each_bin_is_kept_and_centres_cover_their_bins():
    bins = setup_of(il.Scenario()).waveband
    density = np.random.default_rng(0).uniform(0.2, 0.6, bins.width.size) * u.Unit("ph/(s m2 um)")
    edges = np.append(bins.edges[0], bins.edges[1][-1]) * u.m
    flux = observed({"planet.spectrum": {"edges": edges, "flux": density}}, True).flux
    assert flux == approx(density.value * bins.width * 1e6, rel=1e-6)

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
def test_an_unclear_spectrum_is_refused(header, columns, keys, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        il.budget({"planet.spectrum": {"file": saved(tmp_path, header, *columns), **keys}})


def test_arrays_and_their_files(tmp_path):
    pair = np.array([MICRONS, RADIANCE])
    table = QTable({"wavelength": MICRONS * u.um})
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
