"""Correlation skew of credit index tranches.

`__all__` is the public interface, and everything else is internal. Rates, spreads, strikes and
correlations are fractions (0.03, not 3 or 300), and times are years.
"""

import importlib.util
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from cdodash.interface import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """The library loads at first use, so that the command is ready for Ctrl+C before numpy."""
        # `from cdodash import checks` asks here first, and must not load everything.
        is_private = name.startswith("_") and name != "__all__"
        if not is_private and not importlib.util.find_spec(f"cdodash.{name}"):
            interface = importlib.import_module("cdodash.interface")
            globals().update(
                {each: getattr(interface, each) for each in ["__all__", *interface.__all__]}
            )
        if name not in globals():
            raise AttributeError(f"module 'cdodash' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
