"""A synthetic month of New England's energy market. Every company and asset is fictional."""

from collections.abc import Iterable

from market.arguments import whole_number
from market.declaration import Option
from market.progress import ProgressCallback

MOST_DAYS = 31
SIZES = (
    Option("days", "only N days", {"type": whole_number(MOST_DAYS), "metavar": "N"}),
    Option("small", "a few dozen assets"),
)


def sample_files(
    seed: int = 1,
    *,
    scale: int = 1,
    days: int = MOST_DAYS,
    small: bool = False,
    parquet: bool = False,
    progress: ProgressCallback | None = None,
) -> dict[str, str | Iterable[bytes]]:
    """Return the sample case's files, by name. A shorter sample is the start of the same month."""
    from energy.samples.case import case_files
    from energy.samples.plan import sample_plan

    return case_files(sample_plan(seed, scale=scale, days=days, small=small), parquet, progress)
