"""One star taken through optics and noise: its significance, and when that can be trusted."""
