"""Instrumental noise and true detection significance for nulling interferometers.

The names in `__all__`, here and in `inlifesim_nb.stats`, are the public interface. Each is loaded
when it is first used, so that importing the package is fast and changes nothing.
"""

from typing import TYPE_CHECKING

from . import stats
from .core import lazy_names

if TYPE_CHECKING:
    from .core.checks import InputError, ValidityWarning
    from .core.storage import load_result
    from .detection.candidate import Candidate
    from .scenario.model import Scenario
    from .studies.budget import Budget, budget
    from .studies.detect import Findings, detect
    from .studies.mission import Mission, mission
    from .studies.observe import Dataset, observe
    from .studies.populate import Population, populate
    from .studies.require import Requirement, YieldRequirement, require
    from .studies.response import Response, response
    from .studies.search import Search, search
    from .studies.simulate import Simulation, simulate
    from .studies.spectrum import Spectrum, spectrum
    from .studies.survey import Survey, survey
    from .studies.sweep import Sweep, YieldSweep, sweep

__all__ = [
    "Budget",
    "Candidate",
    "Dataset",
    "Findings",
    "InputError",
    "Mission",
    "Population",
    "Requirement",
    "Response",
    "Scenario",
    "Search",
    "Simulation",
    "Spectrum",
    "Survey",
    "Sweep",
    "ValidityWarning",
    "YieldRequirement",
    "YieldSweep",
    "budget",
    "detect",
    "load_result",
    "mission",
    "observe",
    "populate",
    "require",
    "response",
    "search",
    "simulate",
    "spectrum",
    "stats",
    "survey",
    "sweep",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "core.checks": "InputError ValidityWarning",
            "core.storage": "load_result",
            "detection.candidate": "Candidate",
            "scenario.model": "Scenario",
            "studies.budget": "Budget budget",
            "studies.detect": "Findings detect",
            "studies.mission": "Mission mission",
            "studies.observe": "Dataset observe",
            "studies.populate": "Population populate",
            "studies.require": "Requirement YieldRequirement require",
            "studies.response": "Response response",
            "studies.search": "Search search",
            "studies.simulate": "Simulation simulate",
            "studies.spectrum": "Spectrum spectrum",
            "studies.survey": "Survey survey",
            "studies.sweep": "Sweep YieldSweep sweep",
        },
    )
