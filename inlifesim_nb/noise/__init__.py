"""The spectra of perturbations, a planet's template, and the variance under its filter."""
