"""From a filter to the eigenvalues of its noise, and so to its exact distribution."""
