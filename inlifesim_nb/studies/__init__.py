"""The questions that can be asked of a scenario."""

from ..core import keep_former_names

# Readers may have copied these imports from the chapter on the budget.
keep_former_names(
    f"{__name__}.scene",
    {
        "Observation": "forecast.planet.PlanetForecast",
        "Verdict": "forecast.significance.ExactSignificance",
        "observe_band": "forecast.planet.forecast_bin",
    },
)
keep_former_names(
    f"{__name__}.validity", {"observation_warnings": "forecast.validity.forecast_warnings"}
)
