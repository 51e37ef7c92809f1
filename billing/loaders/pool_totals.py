"""The pool's totals that a run publishes. Each part's are a file, which the run names by hash."""

import csv
import io
from collections.abc import Iterable

from billing.loaders.inputs import load_files
from billing.models import Run
from market.shadow.tables import POOL_TOTALS
from market.tables import table_text

KEY = POOL_TOTALS.name
"""Where a part's memo has its file's hash, and a run's details have them all."""
FILE = f"{KEY}.csv"


def pool_totals_of(run: Run) -> str | None:
    """Return a run's `pool_totals` as CSV, or None if an earlier release stored it without them."""
    if (digests := run.details.get(KEY)) is None:
        return None
    files = load_files({digest: digest for digest in digests})
    return table_text(POOL_TOTALS, []) + "".join(text.partition("\n")[2] for text in files.values())


def figures(texts: Iterable[str]) -> dict[str, str]:
    """Return the numbers in some `pool_totals` files, each under a phrase that names it."""
    return {
        "the pool's {figure} of {code} for {subject}, {0}".format(
            row["start"] or row["month"], **row
        ): row["number"]
        for text in texts
        for row in csv.DictReader(io.StringIO(text))
    }
