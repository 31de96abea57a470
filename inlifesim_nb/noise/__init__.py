"""Perturbation spectra, templates, variances, the exact form and time series, in SI units."""
