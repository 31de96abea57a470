"""Errors in continuous time the slow way: autocovariances in closed form, and dense matrices.

Nothing here shares code with the package's own route. Time is counted in observations, and
frequency in cycles per observation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

import inlifesim_nb as il
from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2

DURATION = 2 * 86400
KINDS = ("amplitude", "phase")


@dataclass(frozen=True)
class Process:
    """A table of (frequency, variance per mode), and lines of (frequency, rms, width)."""

    table: tuple = ()
    lines: tuple = ()

    def autocovariance(self, lag):
        total = np.zeros(lag.size)
        for frequency, rms, width in self.lines:
            total += rms**2 * np.exp(-np.pi * width * lag) * np.cos(2 * np.pi * frequency * lag)
        for (low, first), (high, last) in zip(self.table, self.table[1:], strict=False):
            # Thin slices of constant PSD, each of which has a sinc for its autocovariance.
            edges = np.geomspace(low, high, 400)
            middle, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
            level = first * (last / first) ** (np.log(middle / low) / np.log(high / low))
            waves = np.cos(2 * np.pi * np.outer(lag, middle)) * np.sinc(np.outer(lag, width))
            total += waves @ (level * width)
        return total

    def root(self, instants):
        """A matrix that turns independent normals into the process."""
        values, vectors = np.linalg.eigh(
            linalg.toeplitz(self.autocovariance(np.arange(instants) / instants))
        )
        kept = values > 1e-12 * values[-1]
        return vectors[:, kept] * np.sqrt(values[kept])

    def keys(self, kind, folder):
        """The same process as a scenario's keys."""
        unit = " rad" if kind == "phase" else ""
        lines = [
            {
                "frequency": f"{f / DURATION} Hz",
                "rms": f"{rms}{unit}",
                "width": f"{w / DURATION} Hz",
            }
            for f, rms, w in self.lines
        ]
        if not self.table:
            return {"rms": f"0{unit}", "lines": lines}
        file = folder / f"{abs(hash(self))}.txt"
        np.savetxt(file, np.array(self.table) * [1 / DURATION, DURATION])
        psd = {"file": file, "frequency_unit": "Hz", "unit": "rad2/Hz" if unit else "1/Hz"}
        return {"psd": {**psd, "below_table": "zero"}, "lines": lines}


def scenario(processes, folder, rotations=1, exposures=64, **changes):
    """A planet close to its star, so that its harmonics end near 12."""
    errors = {kind: x.keys(kind, folder) for kind, x in zip(KINDS, processes, strict=True)}
    observation = {"duration": f"{DURATION} s", "rotations": rotations}
    observation["exposure"] = f"{DURATION / rotations / exposures} s"
    planet = {"separation": "0.3 au", "spectrum": "254 K"}
    errors["polarization"] = {"rms": "0 rad"}
    return il.Scenario(observation=observation, planet=planet, perturbations=errors).replace(
        changes
    )


def filter_in_time(observation, harmonics, instants):
    """A filter's weight in each channel at the middle of each instant, summing to a mean."""
    sampling = observation.setup.sampling
    turn = (np.arange(instants) + 0.5) / instants * sampling.rotations
    if sampling.integrated:
        turn = np.floor(turn * sampling.per_rotation) / sampling.per_rotation
    harmonic = np.arange(harmonics.shape[-1])
    scale = np.where(2 * harmonic == sampling.per_rotation, 1, np.sqrt(2))
    return (harmonics * scale @ np.exp(2j * np.pi * np.outer(harmonic, turn))).real / instants


def law_of_one_bin(observation, processes, instants):
    """For a conjugate pair, from the singular values of the Hessian and of one dense matrix."""
    gradient, hessian = observation.noise_model.coefficients(observation.setup.star.zodi)
    eta = filter_in_time(observation, observation.matched_filters.signal.template[0, 0], instants)
    amplitude, phase = (process.root(instants) for process in processes)
    _, in_time, time_axes = np.linalg.svd(amplitude.T * eta @ phase, full_matrices=False)
    _, in_space, space_axes = np.linalg.svd(hessian[0, 0, 1])
    linear = np.outer(space_axes @ gradient[0, 1], time_axes @ phase.T @ eta) ** 2
    first_order = (gradient[0, 1] ** 2).sum() * ((phase.T @ eta) ** 2).sum()
    gaussian = observation.matched_filters.shot[0, 0] + first_order - linear.sum()
    return GeneralisedChi2.of_products(
        gaussian, np.outer(in_space, in_time).ravel(), 1, linear.ravel()
    )


def law_of_anything(observation, chosen, processes, instants, colours=None):
    """From the whole matrix. `colours` makes each bin's errors out of independent ones."""
    gradient, hessian = observation.noise_model.coefficients(observation.setup.star.zodi)
    weights = filter_in_time(observation, chosen.harmonics[0], instants)
    colours = np.ones((len(weights), 1)) if colours is None else colours
    roots = [process.root(instants) for process in processes]

    def block(k, m):
        in_time = np.einsum("ct,ta,tb->cab", weights, roots[k], roots[m], optimize=True)
        beams = np.einsum("cij,cr,cs->cirjs", hessian[:, k, m], colours, colours)
        whole = np.einsum("cirjs,cab->irajsb", beams, in_time, optimize=True)
        return whole.reshape(np.prod(whole.shape[:3]), -1)

    values, vectors = np.linalg.eigh(np.block([[block(k, m) for m in (0, 1)] for k in (0, 1)]))
    drive = [
        np.einsum("ci,cr,ca->ira", gradient[:, k], colours, weights @ roots[k]).ravel()
        for k in (0, 1)
    ]
    linear = (np.concatenate(drive) @ vectors) ** 2
    return GeneralisedChi2(chosen.variances.shot[0], values, np.ones(values.size), linear)


def unexpanded_outputs(observation, processes, instants, draws, seed):
    """The matched filter's output for the full intensity of the sky, with Gaussian shot noise."""
    rng, sky = np.random.default_rng(seed), observation.noise_model.sky.values()
    flux, loss = sum(x.flux[0] for x in sky), sum(x.loss[0] for x in sky)
    left, right = observation.noise_model.nuller.weights[0]
    fringes = (np.outer(left, left.conj()) - np.outer(right, right.conj())) * (flux - loss)
    eta = filter_in_time(observation, observation.matched_filters.signal.template[0, 0], instants)
    roots, outputs = [process.root(instants) for process in processes], []
    for _ in range(draws // 100):
        a, phi = (rng.normal(size=(100 * 4, root.shape[1])) @ root.T for root in roots)
        field = ((1 + a) * np.exp(1j * phi)).reshape(100, 4, instants)
        outputs.append((field * (fringes @ field.conj())).real.sum(axis=1) @ eta)
    return np.concatenate(outputs) + rng.normal(size=draws) * np.sqrt(
        observation.matched_filters.shot[0, 0]
    )
