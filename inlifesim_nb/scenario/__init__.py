"""Validated inputs with units, and their conversion to SI.

`model` has the `Scenario`. `sections` declares its keys, and says how to add one. `build` turns
the keys into the `Setup` of `setup`, which is all that the physics sees.
"""
