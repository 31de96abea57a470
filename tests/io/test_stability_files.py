"""Stability spectra and time series, as a bench records them."""

import numpy as np
import pytest
from astropy import units as u
from cases import observed
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.model import setup_of


def saved(folder, header, *columns):
    file = folder / "curve.txt"
    np.savetxt(file, np.column_stack(columns), header=header, comments="")
    return file


HERTZ = np.array([2e-4, 4e-4, 6e-4, 8e-4])
PSD = np.array([900.0, 400, 100, 25])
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
def test_one_psd_in_many_forms(header, columns, keys, tmp_path):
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
def test_an_unclear_psd_is_refused(header, columns, keys, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        phase_table({"file": saved(tmp_path, header, *columns), **keys})


def test_a_time_series_gives_the_psd_of_its_process():
    """A first-order filter of white noise, whose PSD is known and falls by 10⁴."""
    from scipy.signal import lfilter

    step = 30.0
    count = 2**17
    memory = 0.98
    path = 500 + lfilter([1], [1, -memory], np.random.default_rng(1).normal(0, 0.1, count))
    series = {"file": (np.arange(count) * step * u.s, path * u.nm)}
    table = phase_table(series)
    low = table.frequency[::2]
    high = table.frequency[1::2]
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


@pytest.mark.parametrize(
    ("unit", "per_radian", "power"),
    [("rad2/Hz", 1, 1), ("nm²/Hz", 1e4 / (2 * np.pi), 1), ("nm/√Hz", 1e4 / (2 * np.pi), 0.5)],
)
@pytest.mark.parametrize(
    "grid", [np.linspace(0, 0.01, 20_001), np.append(0, np.geomspace(1e-7, 0.01, 6))]
)
def test_a_white_table_is_the_white_power_law(unit, per_radian, power, grid, tmp_path):
    level = (0.001**2 / 0.01 * per_radian**2) ** power
    rows = "".join(f"{f},{level if f > 0 else 0.0}\n" for f in grid)
    file = tmp_path / "psd.csv"
    file.write_text(f"f [Hz],level [{unit}]\n{rows}", encoding="utf-8")
    measured = il.budget({"perturbations.phase.psd": {"file": file}})
    model = il.budget(
        {"perturbations.phase": {"rms": "0.001 rad", "slope": 0, "cutoff": "0.01 Hz"}}
    )
    assert measured.noise["star"] == approx(model.noise["star"], rel=1e-4)


def test_a_table_that_does_not_cover_the_observation(tmp_path):
    file = tmp_path / "psd.txt"
    file.write_text("0 1\n1e-5 1e-3\n1e-4 1e-4\n")
    psd = {"file": file, "frequency_unit": "Hz", "unit": "1/Hz"}
    with pytest.raises(il.InputError, match=r"covers 1e-05 to 0\.0001 Hz.*below_table"):
        il.budget({"perturbations.amplitude.psd": psd})
    with pytest.warns(il.ValidityWarning, match="ends at"):
        flat, zero = (
            il.budget({"perturbations.amplitude.psd": {**psd, "below_table": x}})
            for x in ("flat", "zero")
        )
    assert flat.noise_total > zero.noise_total
    with pytest.raises(il.InputError, match="neither a PSD"):
        il.Scenario({"perturbations.phase.psd": psd})
    with pytest.raises(il.InputError, match="no effect"):
        il.Scenario({"perturbations.amplitude": {"psd": psd, "rms": 0.1}})


def test_a_line_on_a_harmonic_of_the_planet():
    def first_order(harmonic):
        line = {"frequency": f"{harmonic * 15 / 16} 1/d", "rms": "0.001 rad"}
        return observed({"perturbations.phase": {"rms": "0 rad", "lines": [line]}})

    # Harmonic 25.4 is a whole number of cycles in the observation, so it does not leak.
    on = first_order(25)
    off = first_order(25.4)
    gradient = on.noise_model.coefficients(1)[0][0, 1]
    expected = (
        (gradient**2).sum() * 0.001**2 / 2 * abs(on.matched_filters.signal.template[0, 0, 25]) ** 2
    )
    assert on.matched_filters.systematic.first_order[0, 0] == approx(expected, rel=1e-6, abs=0) != 0
    assert off.matched_filters.systematic.first_order[0, 0] < 1e-6 * expected
