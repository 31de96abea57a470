"""The statistics of non-Gaussian noise. Nothing here knows of telescopes."""

from typing import TYPE_CHECKING

from ..core import lazy_names

if TYPE_CHECKING:
    from .bessel import imb
    from .bootstrap_result import Bootstrap, bootstrap
    from .correction import Correction
    from .direct import correct
    from .lookup_table import LookupTable, lookup
    from .qq import QQFit, fit_nu
    from .recipe import Recipe, fit_recipe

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
            "bootstrap_result": "Bootstrap bootstrap",
            "correction": "Correction",
            "direct": "correct",
            "lookup_table": "LookupTable lookup",
            "qq": "QQFit fit_nu",
            "recipe": "Recipe fit_recipe",
        },
    )
