"""Planet spectra, as people save them."""

import numpy as np
import pytest
from astropy import units as u
from astropy.modeling.models import BlackBody
from astropy.table import Table
from cases import BLACKBODY, observed
from pytest import approx

import inlifesim_nb as il

WAVELENGTH = np.geomspace(3, 20, 3000) * u.um
RADIANCE = BlackBody(254 * u.K)(WAVELENGTH)
FLUX = RADIANCE * np.pi * (u.Rearth / (10 * u.pc)).decompose() ** 2 * u.sr
AT_10_PC = {"distance": "10 pc"}


def converted(values, unit):
    return values.to(unit, u.spectral_density(WAVELENGTH))


def signal(file, **keys):
    return il.budget({"planet.spectrum": {"file": file, **keys}}).signal


def test_one_spectrum_in_many_unit_systems_and_formats(tmp_path):
    def headerless(name, axis, values, **keys):
        np.savetxt(tmp_path / name, np.column_stack([axis.value, values.value]))
        return signal(
            tmp_path / name, wavelength_unit=str(axis.unit), flux_unit=str(values.unit), **keys
        )

    def described(name, axis, values, **keys):
        Table({"wavelength": axis, "flux": values, "flux_err": values / 9}).write(tmp_path / name)
        return signal(tmp_path / name, **keys)

    wavenumber = WAVELENGTH.to("1/cm", u.spectral())
    per_wavenumber = (converted(RADIANCE, "W/(m2 um sr)") * WAVELENGTH**2).to("W cm / (m2 sr)")
    signals = [
        headerless("a.txt", WAVELENGTH, FLUX.to("erg/(s cm2 Hz)"), **AT_10_PC),
        headerless("b.txt", WAVELENGTH[::-1], converted(FLUX, "ph/(s m2 um)")[::-1]),
        headerless(
            "c.txt", WAVELENGTH.to("THz", u.spectral()), 4 * FLUX.to("uJy"), distance="5 pc"
        ),
        headerless("d.txt", wavenumber, per_wavenumber),
        described("e.ecsv", WAVELENGTH.to("AA"), converted(FLUX, "erg/(s cm2 AA)"), **AT_10_PC),
        described("f.fits", WAVELENGTH.to("nm"), converted(RADIANCE, "W/(m2 um sr)")),
        headerless("g.txt", WAVELENGTH, 9 * FLUX.to("Jy"), radius="3 Rearth", **AT_10_PC),
    ]
    assert signals == approx([signals[0]] * 7, rel=1e-10)
    assert signals[0] == approx(il.budget(BLACKBODY).signal, rel=1e-3)  # centre against integral


ROWS = [(8.5, 0.25), (9.5, 0.375), (10.125, 0.5), (12.5, 0.75)]
UNITS = {"wavelength_unit": "um", "flux_unit": "ph/s/m2/um"}


def lines(template, rows=ROWS):
    return "".join(template.format(*row, i=index) + "\n" for index, row in enumerate(rows))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (lines("  {}\t {} 0.1"), UNITS),
        (lines("{};{};").replace(".", ","), UNITS),
        (lines("{} {}").replace(".", ","), UNITS),
        (lines('"{}";"{}"').replace(".", ",").replace(";", ","), UNITS),
        (lines("{:.4e}, {:.4e}").replace("e", "D"), UNITS),
        ("Model 7 of 2024\n\n" + lines("{} {}\n"), UNITS),
        ("sep=;\nMy planet;;\n;;\nFLUX;Wavelength;note\n" + lines("{1};{0};ok") + ";;\n", UNITS),
        (",wl,flux\n" + lines("{i},{},{}"), UNITS),
        ("wavelength [µm] | flux [ph/s/m²/µm]\n---|---\n" + lines("{} | {}"), {}),
        ("# lambda (um)  F (ph/(s m2 um))\n" + lines("{} {}"), {}),
        ("wavelength,flux\num,ph/s/m2/um\n" + lines("{},{}"), {}),
        ("wl,cloudy,clear\n" + lines("{},9,{}"), {**UNITS, "column": "Clear"}),
        (
            "# Spectral unit: Wavelength [um]\n# Radiance unit: Photons [ph/s/m2/um]\n"
            "# Wave/freq Total Noise Stellar Venus\n" + lines("{} 1e6 3 1e6 {}"),
            {},
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_messy_file_gives_the_clean_result(text, keys, encoding, tmp_path):
    clean = tmp_path / "clean.txt"
    clean.write_text(lines("{} {}"))
    messy = tmp_path / "messy.csv"
    messy.write_text(text, encoding=encoding, newline="\r\n")
    assert signal(messy, **keys) == approx(signal(clean, **UNITS), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (lines("{} {}"), {}, "states no unit; set wavelength_unit"),
        (lines("{} {}"), {**UNITS, "flux_unit": "W/m2"}, "not a spectral flux"),
        (lines("{} {}"), {**UNITS, "wavelength_unit": "kg"}, "not a wavelength"),
        (lines("{} {}"), {**UNITS, "flux_unit": "W/m2/um/sr", **AT_10_PC}, "is a radiance"),
        ("wl [nm],flux\n" + lines("{},{}"), UNITS, "states the unit nm"),
        (lines("{} {}", ROWS[:2]), UNITS, "covers 8.5 to 9.5 µm, but 9.85 to 10.15"),
        (lines("{} {}") + "13 oops\n", UNITS, "line 5, column 2: 'oops'"),
        (lines("{} {}") + "13 nan\n", UNITS, "line 5"),
        (lines("{} {}") + "10.2 -1\n", UNITS, "negative at 10.2 µm"),
        (lines("{} {}") + "13\n", UNITS, "line 5: not as many cells"),
        ("8 x\n" + lines("{} {}"), UNITS, "line 1"),
        (lines("{} {}") + "9.5 0.1\n", UNITS, "a second, different value"),
        ("wl,cloudy,clear\n" + lines("{},9,{}"), UNITS, "set column"),
        ("9,500;1\n10,500;1\n", UNITS, "decimal comma or a thousands mark"),
        ("", UNITS, "no rows"),
        ("just words\n", UNITS, "no rows"),
        ("1\n2\n", UNITS, "needs two"),
    ],
)
def test_an_unclear_file_is_refused_with_the_cause(text, keys, cause, tmp_path):
    file = tmp_path / "planet.txt"
    file.write_text(text)
    with pytest.raises(il.InputError, match=f"planet.spectrum.*{cause}"):
        signal(file, **keys)


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    file = tmp_path / "huge.txt"
    with file.open("wb") as stream:
        stream.truncate(101 * 10**6)
    with pytest.raises(il.InputError, match="past the limit of 100 MB"):
        signal(file, **UNITS)


@pytest.mark.parametrize(("written", "stated"), [("cm2", "m2"), ("m2", "cm2")])
def test_a_wrong_area_unit_draws_a_warning(written, stated, tmp_path):
    values = FLUX.to_value(f"erg/(s Hz {written})")
    file = tmp_path / "x.txt"
    np.savetxt(file, np.column_stack([WAVELENGTH.value, values]))
    with pytest.warns(il.ValidityWarning, match="brightness temperature"):
        signal(file, wavelength_unit="um", flux_unit=f"erg/(s Hz {stated})", **AT_10_PC)


def test_a_path_is_relative_to_the_scenario_and_an_edit_is_noticed(tmp_path):
    scenario = tmp_path / "s.toml"
    scenario.write_text('[planet.spectrum]\nfile = "x.csv"\n')
    signals = []
    for flux in ("0.5", "0.25"):
        (tmp_path / "x.csv").write_text(f"wl [um],flux [ph/s/m2/um]\n9,{flux}\n11,{flux}\n")
        signals.append(il.budget(scenario).signal)
    assert signals[0] == approx(2 * signals[1])


def test_nasa_psg_output(third_party):
    earth = {"planet.spectrum": {"file": third_party("psg_earth_radiance.txt")}}
    assert observed(earth).flux[0] == approx(0.166, rel=0.005)
    with pytest.raises(il.InputError, match=r"covers 4 to 17\.95 µm"):
        il.spectrum(earth)
    both = {"planet.spectrum": {"file": third_party("psg_star_and_planet.txt")}}
    band = {"band": {"wavelength": "1 um", "width": "0.01 um"}}
    columns = [{}, {"planet.spectrum.column": "Exoplanet"}]
    default, planet = (observed({**both, **band, **x}).flux[0] for x in columns)
    assert default == planet
    with pytest.raises(il.InputError, match="as bright as its star: check its unit and its column"):
        observed({**both, **band, "planet.spectrum.column": "Total", "star.distance": "20 pc"})
