"""Seismic screening of Taiwanese building inventories.

The four names below are the whole public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from seisgis.errors import SeisgisError

if TYPE_CHECKING:
    from seisgis.api import evaluate_survey, screen, site_demand

__all__ = ["SeisgisError", "evaluate_survey", "screen", "site_demand"]
__version__ = "0.2.0"


def __getattr__(name: str) -> Any:
    # The geospatial stack takes seconds to import, and `seisgis --help` needs none of it.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("seisgis.api"), name)
    raise AttributeError(f"module 'seisgis' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
