"""Scenarios and statistical checks that several test files share."""

import numpy as np
from astropy.table import Table

import inlifesim_nb as il
from inlifesim_nb.forecast.planet import forecast_bin, forecast_waveband
from inlifesim_nb.scenario.model import setup_of

FLAT = {"planet.spectrum": "0.47 ph/(s m2 um)"}
BLACKBODY = {"planet.spectrum": "254 K"}
# Few exposures and heavy tails, so that a simulation is quick and has something to find.
CLOSE_IN = {"planet.separation": "0.3 au", "observation": {"rotations": 1, "exposure": "6 h"}}
ONE_BAD_COLLECTOR = [[1, 0.8, 0, 0], [0.8, 1, 0, 0], [0, 0, 4, 0], [0, 0, 0, 1]]
# Every departure from the ideal instrument that keeps the paper's spectra.
AS_BUILT = {
    "array.field": "gaussian",
    "perturbations.amplitude": {"offset": [-0.001, 0, 0.0005, 0], "chromatic": {"share": 0.3}},
    "perturbations.phase": {
        "offset": ["1 nm", 0, 0, "-0.001 rad"],
        "covariance": ONE_BAD_COLLECTOR,
        "chromatic": {"share": 0.2, "scale": "3 um"},
    },
    "perturbations.polarization.offset": [0, "0.01 rad", 0, 0],
}
CORNERS = [
    ["-7.25 m", "-43.5 m"],
    ["-7.25 m", "43.5 m"],
    ["7.25 m", "-43.5 m"],
    ["7.25 m", "43.5 m"],
]


def x_array(static_phase=0.0):
    """The X-array as a custom layout, with a static phase error on its first beam."""
    left = np.array([1, 1j, -1, -1j]) / 2
    combiner = np.array([left, left.conj()]) * np.exp([1j * static_phase, 0, 0, 0])
    return {"array": {"layout": "custom", "positions": CORNERS, "combiner": combiner}}


def errors(rms):
    return {"perturbations.amplitude.rms": rms, "perturbations.phase.rms": f"{rms} rad"}


def both(**keys):
    """The same keys for amplitude and phase."""
    phase = {**keys, "rms": f"{keys['rms']} rad"} if "rms" in keys else keys
    return {"perturbations.amplitude": keys, "perturbations.phase": phase}


def drift(folder, last_row=(1e-2, 8.76e-9)):
    """A random walk of amplitude and phase, as a table that starts below 1/duration."""
    np.savetxt(file := folder / "drift.txt", [(1e-7, 87.6), last_row])
    units = {"amplitude": "1/Hz", "phase": "rad2/Hz"}
    return {
        f"perturbations.{kind}.psd": {"file": file, "frequency_unit": "Hz", "unit": unit}
        for kind, unit in units.items()
    }


def observed(changes, waveband=False):
    return (forecast_waveband if waveband else forecast_bin)(setup_of(il.Scenario(changes)))


def assert_mean(values, expected):
    """Within four standard errors."""
    assert abs(np.mean(values) - expected) <= 4 * np.std(values) / np.sqrt(len(values))


def assert_tail(sample, law):
    for t in (-3, -2, 1, 2, 3, 4):
        x = t * np.sqrt(law.variance)
        chance = np.exp(law.log_sf(x))
        assert abs(np.mean(sample > x) - chance) < 4 * np.sqrt(chance * (1 - chance) / sample.size)


def population(stars, planets, seed=0):
    """A made-up population in three universes, in shuffled order."""
    rng = np.random.default_rng(seed)
    star, universe = rng.integers(stars, size=planets), rng.integers(3, size=planets)
    temperature, distance = rng.uniform(3500, 6300, stars), rng.uniform(6, 20, stars)
    columns = {"Ds": distance, "Rs": (temperature / 5772) ** 1.6, "Ts": temperature}
    columns |= {"RA": rng.uniform(0, 360, stars), "Dec": rng.uniform(-80, 80, stars)}
    table = Table({name: values[star] for name, values in columns.items()})
    table["Nuniverse"], table["z"] = universe, rng.lognormal(1, 1, (3, stars))[universe, star]
    table["Rp"], table["Tp"] = rng.uniform(0.4, 1.5, planets), rng.uniform(180, 320, planets)
    table["AngSep"] = rng.uniform(0.01, 0.1, planets)
    return table


# A bright planet in few exposures and bins, so that a search is quick.
SHORT_SEARCH = il.Scenario(
    planet={
        "separation": "0.6 au",
        "position_angle": "130 deg",
        "radius": "1.5 Rearth",
        "spectrum": "280 K",
    },
    observation={"duration": "4 d", "rotations": 3, "exposure": "600 s"},
    spectrograph={"shortest": "6 um", "resolution": 8},
    search={"inner": "20 mas", "outer": "80 mas"},
)
SHORT_MISSION = il.Scenario.load("life").replace({"mission.duration": "15 d"})


def made_up_stars(count, seed=0):
    """Near enough for a short mission."""
    rng = np.random.default_rng(seed)
    kelvin = rng.uniform(3100, 5800, count)
    columns = {"name": [f"star {x}" for x in range(count)], "Ds": rng.uniform(2, 8, count)}
    columns |= {"Ts": kelvin, "Rs": (kelvin / 5772) ** 1.9, "elat": rng.uniform(-80, 80, count)}
    return Table(columns, units={"Ds": "pc", "Rs": "Rsun"})
