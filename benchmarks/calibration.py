"""Count the false alarms of a search in observations without a planet. See `make calibration`.

The one argument is the number of observations for each row.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads: the rows run side by side

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import special

import inlifesim_nb as il
from inlifesim_nb.detection.extraction import refine_peak
from inlifesim_nb.detection.noise_base import StationaryCovariance
from inlifesim_nb.detection.selection import SearchRequest, select_data
from inlifesim_nb.scenario.model import setup_of

RATES = (0.1, 0.01)
DRIFT = {"file": ([1e-7, 1e-2], [87.6, 8.76e-9]), "frequency_unit": "Hz"}
BASE = {"search": {"inner": "0.1 au", "outer": "0.8 au"}, "planet.separation": "0.5 au"}


def turns(count):
    return {"observation": {"rotations": count, "exposure": f"{16 / count / 96} d"}}


FEW_BINS = {"spectrograph": {"shortest": "9 um", "longest": "11 um"}}
DRIFTING = {
    "perturbations.amplitude.psd": {**DRIFT, "unit": "1/Hz"},
    "perturbations.phase.psd": {**DRIFT, "unit": "rad2/Hz"},
}
CASES = {
    "one bin, 1 rotation": (turns(1), False),
    "one bin, 4 rotations": (turns(4), False),
    "one bin, 4 rotations, drift": ({**turns(4), **DRIFTING}, False),
    "4 bins, 2 rotations": ({**turns(2), **FEW_BINS}, True),
    "31 bins, 4 rotations": (turns(4), True),
}


def significance(search, local):
    """Lower peaks are far from any threshold, and their trials would take most of the time."""
    return search.trials(local).significance if local > 3.3 else 0


def best_peaks(scenario, waveband, noise, count):
    """The global significance of each observation's best peak: the true, and a Gaussian reading."""
    warnings.simplefilter("ignore", il.ValidityWarning)
    setup, found = setup_of(scenario), []
    request = SearchRequest("scenario", setup, setup.planet, setup.annulus, seed=0, progress=False)
    known = select_data(il.observe(scenario, waveband=waveband)._frames, request)[0].search
    covariance = (known.noise.timeline, known.noise.frequency, known.noise.covariance)
    gaussian = replace(known, noise=StationaryCovariance(*covariance))  # the S/N at face value
    for seed in range(count):
        observed = il.observe(scenario, seed=seed, waveband=waveband, planets=False)
        search, data = known, observed.differential
        if noise == "data":
            selection, _ = select_data(observed._frames, replace(request, noise=noise, seed=seed))
            search, data = selection.search, selection.data
        peak = search.highest_peak(search.significance_map(data))
        position, statistic = refine_peak(search, data, peak)
        local = search.noise.significance(search.template(position), is_precise=False)(statistic)
        found.append((significance(search, local), significance(gaussian, statistic)))
    return np.transpose(found)


def row(name, noise, count):
    changes, waveband = CASES[name]
    readings = best_peaks(il.Scenario({**BASE, **changes}), waveband, noise, count)
    rates = [np.mean(x > -special.ndtri(rate)) for x in readings for rate in RATES]
    return f"| {name} | {noise} | {' | '.join(f'{100 * x:.1f} %' for x in rates)} |"


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    errors = " and ".join(f"{100 * np.sqrt(x * (1 - x) / count):.1f} %" for x in RATES)
    print(f"{count} observations a row; counting errors of {errors}\n")
    print("| observation | noise | at 10 % | at 1 % | Gaussian, at 10 % | Gaussian, at 1 % |")
    print("|---|---|--:|--:|--:|--:|")
    jobs = [(name, noise, count) for name in CASES for noise in ("scenario", "data")]
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, *zip(*jobs, strict=True)):
            print(line, flush=True)
