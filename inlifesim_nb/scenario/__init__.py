"""Validated inputs with units, and their conversion to SI."""
