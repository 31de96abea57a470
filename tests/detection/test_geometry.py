"""The response to a point source, as the frames of a file give it."""

from dataclasses import replace

import numpy as np

import inlifesim_nb as il
from inlifesim_nb.core.constants import MAS
from inlifesim_nb.detection.geometry import ArrayGeometry, on_sky
from inlifesim_nb.detection.instrument import ScenarioInstrument
from inlifesim_nb.optics.sources import Bins
from inlifesim_nb.scenario.model import setup_of


def test_smearing_is_the_mean_over_an_exposure_and_a_bin():
    scenario = il.Scenario(
        observation={"rotations": 1, "exposure": "4 h", "sampling": "integrated"},
        band={"width": "0.6 um"},
    )
    geometry = ArrayGeometry.of(ScenarioInstrument(setup_of(scenario), waveband=False).frames)
    bins = geometry.bins
    separation = 100 * MAS
    angle = 1.0

    # An array that turns further sees the planet at a larger position angle.
    offsets = (np.arange(15) + 0.5) / 15 - 0.5
    instants = []
    for in_bin in offsets:
        sub_bin = Bins(bins.wavelength + in_bin * bins.width, bins.width / offsets.size)
        sharp = replace(geometry, bins=sub_bin, sweep=0.0)
        for in_exposure in offsets:
            position = on_sky(separation, angle + in_exposure * geometry.sweep)
            instants.append(sharp.response(position))
    mean = np.mean(instants, axis=0)

    position = on_sky(separation, angle)
    unsmeared = replace(geometry, sweep=0.0).response(position)
    assert np.abs(unsmeared - mean).max() > 0.1 * mean.max()
    assert np.abs(geometry.response(position) - mean).max() < 0.005 * mean.max()
