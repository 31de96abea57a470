"""What every layer uses: types, checks, caches, results, storage and chunked runs."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any


def lazy_names(
    package: str, modules: dict[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, for the names that each of its `modules` holds."""
    homes = {name: module for module, names in modules.items() for name in names.split()}

    def load(name: str) -> Any:
        if name == "__version__":
            return import_module(f"{__name__}.storage").package_version()
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(f"{package}.{homes[name]}"), name)
        setattr(sys.modules[package], name, value)
        return value

    return load, lambda: list(sys.modules[package].__all__)


def keep_former_names(module: str, homes: dict[str, str]) -> None:
    """Let ``from module import name`` keep working for names that have moved or changed.

    `homes` gives the present place of each former name, as in ``"noise.process.make_process"``.
    If the `module` itself is gone, an empty one stands in for it.
    """

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, present_name = homes[name].rpartition(".")
        return getattr(import_module(f"inlifesim_nb.{home}"), present_name)

    vars(sys.modules.setdefault(module, ModuleType(module)))["__getattr__"] = load
