"""The engine of searches: maps of significance, the number of trials, and the fit of planets."""
