"""A synthetic year of capacity settlement. Every company, price and reading is fictional."""

from random import Random

from market.samples import sample_auction
from market.tables import SeriesTable, series_bytes, table_text
from settlement.tables import TABLES

DESCRIPTION = "A synthetic year. Every company, resource, price and reading is fictional."


def sample_files(scale: int, seed: int) -> dict[str, str]:
    """Return a sample year of about 1,500 resources and 400 participants, both times `scale`."""
    from settlement.samples import load, performance, rent, supply
    from settlement.samples.fleet import Fleet

    fleet = Fleet(sample_auction(scale, seed), scale, Random(seed))
    settings = {
        "month": fleet.months[0],
        "last_month": fleet.months[-1],
        "distribution_loss_factor": 1_055_000,
        "description": DESCRIPTION,
        "rules": "2014",
    }
    rows = {"settings": [settings]}
    for module in (supply, rent, performance, load):
        rows |= module.tables(fleet)
    hourly = rent.series(fleet)
    return {
        f"{table.name}.csv": series_bytes(table, hourly[table.name]).decode()
        if isinstance(table, SeriesTable)
        else table_text(table, rows[table.name])
        for table in TABLES
        if table.name in rows or table.name in hourly
    }
