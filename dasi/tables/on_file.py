"""Offers and bids that depart from what the ISO has on file (III.1.7.21 and III.1.9.7)."""

from collections.abc import Iterator

from dasi.rules.inputs import DayAhead
from dasi.tables.declarations import ENERGY_BIDS, FEE_SPECIFICATIONS, TRANSMISSION_STORAGE
from market.calendar import operating_day, show_hour
from market.faults import Fault
from market.grid.offers import UNIT_OFFERS
from market.series import MISSING
from market.tables import Case

_FEES = ("start_fee", "intermediate_start_fee", "hot_start_fee", "no_load_fee")


def transmission_storage_faults(case: Case, found: DayAhead) -> Iterator[Fault]:
    """Yield a fault for each offer or bid at the Node of storage that serves as transmission."""
    nodes = {row["location"] for row in case.rows(TRANSMISSION_STORAGE)}
    message = "{} is the Node of storage that serves only as transmission, so nothing trades there"
    for row in case.rows(ENERGY_BIDS):
        if row["location"] in nodes:
            yield row.fault("location", message.format(row["location"]), "III.1.7.21")
    for name in found.fleet.names:
        if (node := found.assets[name].location) in nodes:
            yield Fault(message.format(node), UNIT_OFFERS.name, None, "asset", name, "III.1.7.21")


def fee_faults(case: Case, found: DayAhead) -> Iterator[Fault]:
    """Yield a fault for each fee that a unit asks for, and that is not the one on file."""
    terms, number = found.fleet.terms, {name: n for n, name in enumerate(found.fleet.names)}
    for row in case.rows(FEE_SPECIFICATIONS):
        if row["last_day"] < row["first_day"]:
            yield row.fault("last_day", "this is before first_day")
        if (unit := number.get(row["asset"])) is None:
            continue
        asking = found.available[unit] & (terms["fees_apply"][unit] == 1)
        hours = [
            n
            for n, hour in enumerate(found.hours)
            if asking[n] and row["first_day"] <= operating_day(hour) <= row["last_day"]
        ]
        for fee in _FEES:
            filed = row["start_fee"] if row[fee] is None else row[fee]
            for n in hours:
                asked = terms["start_fee" if terms[fee][unit, n] == MISSING else fee][unit, n]
                if asked not in (0, filed):
                    when = show_hour(found.hours[n])
                    message = f"{row['asset']}'s fee for {when} is not the one on file"
                    yield Fault(message, UNIT_OFFERS.name, column=fee, rule="III.1.9.7")
                    break
