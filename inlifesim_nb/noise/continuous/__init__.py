"""Perturbations in continuous time: drift, vibration lines and their beats."""

from ...core import keep_former_names

# Readers may have copied these imports from the chapter on the matched filter.
keep_former_names(
    __name__,
    {
        "Coupling": "noise.filter_variance.HarmonicCoupling",
        "Errors": "noise.process.PerturbationProcess",
        "errors_for": "noise.process.make_process",
    },
)
