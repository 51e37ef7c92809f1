"""The daily peak contributions that meter readers send by asset, added up by owner (M-28, 12)."""

from collections import Counter, defaultdict
from datetime import date

from billing.loaders.inputs import Held, Rows, held_rows
from market.allocation import largest_remainder
from market.grid.leads import owners_on
from market.grid.terms import AssetKind
from market.tables import MW, Column, Date, Name, Table
from registry.loaders.grid import current_shares
from registry.models import Asset

MARKET = "metering"
LOADS = (AssetKind.LOAD, AssetKind.UNMETERED_LOAD)
ASSET_PEAKS = Table(
    "asset_peak_contributions",
    "A Load Asset's Coincident Peak Contribution on a day.",
    [
        Column("asset", Name(), "The Load Asset."),
        Column("day", Date(), "The Operating Day."),
        Column("zone", Name(), "Its Capacity Zone."),
        Column("mw", MW, "Its part of last year's peak, net of any dispatchable demand."),
    ],
    key=["asset", "day"],
)
HELD_PEAKS = Held(ASSET_PEAKS, "day")


def asset_peaks(month: date) -> Rows:
    """Return what readers have sent for a month."""
    return held_rows(MARKET, [HELD_PEAKS], month)[ASSET_PEAKS.name]


def with_asset_peaks(month: date, loaded: Rows, usual: Rows) -> Rows:
    """Return `daily_peak_contributions`: staff's `loaded` rows, and the readers' for other days.

    A participant's day counts only once all its Load Assets have a value. It then has nothing in
    any other zone of its `usual` contributions.
    """
    if not (rows := asset_peaks(month)):
        return loaded
    loads = set(Asset.objects.filter(kind__in=LOADS).values_list("code", flat=True))
    shares = [each for each in current_shares() if each.asset in loads and each.share]
    sent = {(row["asset"], row["day"]): row for row in rows}
    staff, found = {(row["participant"], row["day"]) for row in loaded}, list(loaded)
    for day in sorted({row["day"] for row in rows}):
        totals, incomplete = defaultdict[str, Counter[str]](Counter), set[str]()
        for asset, owners in owners_on(shares, day).items():
            if row := sent.get((asset, day)):
                for name, mw in largest_remainder(row["mw"], dict(sorted(owners.items()))).items():
                    totals[name][row["zone"]] += mw
            else:
                incomplete.update(owners)
        for row in (row for row in usual if row["participant"] in totals):
            totals[row["participant"]][row["zone"]] += 0
        found += [
            {"participant": name, "zone": zone, "day": day, "prior_year_mw": mw}
            for name in sorted(totals.keys() - incomplete)
            if (name, day) not in staff
            for zone, mw in sorted(totals[name].items())
        ]
    return found
