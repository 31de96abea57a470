"""The statistics of non-Gaussian noise. Nothing here knows of telescopes."""

from typing import TYPE_CHECKING

from ..core import lazy_names

if TYPE_CHECKING:
    from .bessel import imb
    from .direct import Correction, correct
    from .qq import QQFit, fit_nu
    from .recipe import Recipe, fit_recipe
    from .resampling import Bootstrap, bootstrap
    from .tables import LookupTable, lookup

__all__ = [
    "Bootstrap",
    "Correction",
    "LookupTable",
    "QQFit",
    "Recipe",
    "bootstrap",
    "correct",
    "fit_nu",
    "fit_recipe",
    "imb",
    "lookup",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "bessel": "imb",
            "direct": "Correction correct",
            "qq": "QQFit fit_nu",
            "recipe": "Recipe fit_recipe",
            "resampling": "Bootstrap bootstrap",
            "tables": "LookupTable lookup",
        },
    )
