"""Random time series of perturbations and photons."""
