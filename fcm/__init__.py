"""ISO New England's capacity market, exact and explained.

Each command that runs a case has a function of the same name. It takes a folder, a workbook or data
frames, and returns a `Result`. Bad input raises `Refusal`, which lists its `faults`.

>>> import fcm
>>> case = fcm.sample("auction")
>>> case["resources"] = case["resources"].query("resource != 'R00012'")
>>> result = fcm.clear_auction(case)
>>> print(result.explain("R01490").splitlines()[0])
 R01490 (Synthetic import 1490), New-York: 150 MW of 300 MW at $5.943
>>> result.to_dict()["rules"]
'2027'
"""

from collections.abc import Callable

from fcm.interface import (
    compare,
    convert,
    locational_summaries,
    market_function,
    read_case,
    reconcile,
    sample,
)
from fcm.markets import MARKETS, by_command
from fcm.results import Result
from fcm.sweeping.interface import sweep
from market import VERSION as __version__
from market.faults import Refusal

__all__ = [
    "Refusal",
    "Result",
    "__version__",
    "compare",
    "convert",
    "locational_summaries",
    "read_case",
    "reconcile",
    "sample",
    "sweep",
]
__all__ += [each.command for each in MARKETS]


def __getattr__(name: str) -> Callable[..., Result]:
    """Return a market's function, which is made from its declaration."""
    if market := by_command(name):
        return market_function(market)
    raise AttributeError(f"module 'fcm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
