"""The result of converting the ISO's published files into case tables."""

from typing import NamedTuple

from market.faults import Fault


class Converted(NamedTuple):
    tables: dict[str, str]
    """The text of each case table, by its file's name."""
    warnings: list[Fault]
    recognised: dict[str, str]
    """The kind of each file, by its name."""
