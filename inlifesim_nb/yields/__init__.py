"""Populations of planets, and the engine of surveys and missions."""
