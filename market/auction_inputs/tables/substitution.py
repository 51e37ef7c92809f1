"""The substitution auction's tables, and how they are read and written."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from market.auction_inputs.substitution import (
    BID_RULE,
    OFFER_RULE,
    Admission,
    OfferStep,
    Substitution,
)
from market.faults import Fault
from market.resources import Resource
from market.tables import MW, Case, Column, Name, Row, Table, table_text
from market.tables.columns import SIGNED_PRICE, resource_column

SPONSORED = Table(
    "sponsored_resources",
    "In periods 2022 to 2026, the new resources that a state's clean energy policy supports.",
    [
        resource_column("A Sponsored Policy Resource."),
        Column("policy", Name(), "The statute, regulation or order that supports it."),
    ],
    key=["resource"],
    optional=True,
)
OFFERS = Table(
    "substitution_offers",
    "In those periods, sponsored resources' offers of what does not clear in the primary auction. "
    "Each has up to five steps, and any part of a step may clear.",
    [
        resource_column("It must be in `sponsored_resources`."),
        Column("price", SIGNED_PRICE, "The least that it would take. It may be negative."),
        Column("mw", MW, "This step's own MW. The steps add up."),
    ],
    optional=True,
)
BIDS = Table(
    "substitution_bids",
    "In those periods, existing resources' bids to shed all that they win in the primary auction, "
    "and to retire.",
    [
        resource_column("It leaves for good if the bid clears."),
        Column("price", SIGNED_PRICE, "The most that it would pay. It may be negative."),
    ],
    key=["resource"],
    optional=True,
)
SUBSTITUTION_TABLES = (SPONSORED, OFFERS, BIDS)


def read_substitution(
    case: Case, resources: Mapping[str, Resource], admission: Admission
) -> Substitution:
    """Return a case's sponsored resources, offers and bids, and add their faults to it."""

    def rows(table: Table) -> list[Row]:
        return [row for row in case.rows(table) if row.ok and row["resource"] in resources]

    def refuse(row: Row, faults: Iterable[Fault]) -> None:
        case.faults += [row.fault(each.column, each.message, each.rule) for each in faults]

    sponsored, offers, bids = {}, {}, {}
    for row in rows(SPONSORED):
        refuse(row, admission.sponsored_faults(resources[row["resource"]]))
        sponsored[row["resource"]] = row["policy"]
    for row in rows(BIDS):
        refuse(row, admission.bidder_faults(resources[row["resource"]]))
        refuse(row, admission.price_faults(row["price"], BID_RULE))
        bids[row["resource"]] = row["price"]
    listed, offered = {row["resource"] for row in case.rows(SPONSORED)}, defaultdict(list)
    for row in rows(OFFERS):
        offered[row["resource"]].append(row)
    for name, own in offered.items():
        if name not in listed:
            message = f"only a sponsored resource may offer, and {name} is not in {SPONSORED.name}"
            case.faults.append(own[0].fault("resource", message, OFFER_RULE))
        refuse(own[0], admission.seller_faults(resources[name]))
        steps = [OfferStep(row["price"], row["mw"]) for row in own]
        for index, fault in admission.step_faults(resources[name], steps):
            refuse(own[index], [fault])
        offers[name] = tuple(sorted(steps))
    return Substitution(
        dict(sorted(sponsored.items())), dict(sorted(offers.items())), dict(sorted(bids.items()))
    )


def substitution_files(entered: Substitution) -> dict[str, str]:
    """Return the CSV text of each of these tables that has rows, by file name."""
    rows: dict[Table, list[dict[str, object]]] = {
        SPONSORED: [{"resource": n, "policy": policy} for n, policy in entered.sponsored.items()],
        OFFERS: [
            {"resource": name, **step._asdict()}
            for name, steps in entered.offers.items()
            for step in steps
        ],
        BIDS: [{"resource": name, "price": price} for name, price in entered.bids.items()],
    }
    return {f"{table.name}.csv": table_text(table, each) for table, each in rows.items() if each}
