"""Annual Reconfiguration Transactions, which are due when their auction's bids are."""

from datetime import datetime

from bilaterals.loaders.validation.placing import Placement, two_resources
from bilaterals.rules.transactions import RULE, takes_transactions, transaction_breaches
from bilaterals.tables.terms import Terms
from market.calendar import operating_day, period_label, period_start
from market.faults import Conflict, Fault, Refusal
from market.positions.limits import Breach
from registry.loaders.owners import owner_of
from registry.loaders.positions import load_positions
from registry.models import AnnualAuction


def place(terms: Terms, now: datetime) -> Placement:
    period, number = terms["period"], terms["auction"]
    positions = load_positions(period, operating_day(now))
    if not takes_transactions(positions.rules):
        message = (
            f"{period_label(period)} is under the {positions.rules} rules, which have no Annual "
            "Reconfiguration Transactions"
        )
        raise Refusal([Fault(message, column="period", rule=RULE)])
    if (auction := AnnualAuction.objects.filter(period=period, number=number).first()) is None:
        message = f"{period_label(period)} has no such annual auction announced"
        raise Conflict([Fault(message, column="auction", rule=RULE)])
    source, sink = two_resources(terms, positions, "transferring", "acquiring")
    seller, buyer = (owner_of(each, period_start(period)).pk for each in (source, sink))
    return Placement(seller, buyer, auction.closes_at, None, source, sink)


def breaches(terms: Terms, placed: Placement, now: datetime) -> list[Breach]:
    positions = load_positions(terms["period"], operating_day(now))
    return transaction_breaches(positions, terms["transferring"], terms["acquiring"])
