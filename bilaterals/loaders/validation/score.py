"""Capacity Performance Bilaterals, which are approved once they are confirmed."""

from collections import Counter
from datetime import date, datetime

from bilaterals.loaders.revisions import in_force, term_of
from bilaterals.loaders.validation.placing import Placement, refuse, revised_by, two_resources
from bilaterals.rules.deadlines import final_deadline
from bilaterals.rules.scores import score_breaches, term_faults
from bilaterals.rules.transactions import transaction_breaches
from bilaterals.tables.terms import Kind, Terms
from market.calendar import operating_day, period_of
from market.faults import Conflict, Fault
from market.positions.limits import Breach
from registry.loaders.owners import owner_of
from registry.loaders.positions import load_positions
from registry.models import ScoreTransfer
from settlement.loaders.scores import agreed_trades, month_scores
from settlement.rules.pay_for_performance.scores import BILATERAL_RULE


def month_of(terms: Terms) -> date:
    return operating_day(terms["start"]).replace(day=1)


def place(terms: Terms, now: datetime) -> Placement:
    refuse(term_faults(terms["start"], terms["end"]))
    month = month_of(terms)
    source, sink = two_resources(terms, load_positions(period_of(month), month), "seller", "buyer")
    seller, buyer = (owner_of(each, month).pk for each in (source, sink))
    return Placement(seller, buyer, final_deadline(month), None, source, sink)


def breaches(terms: Terms, placed: Placement, now: datetime) -> list[Breach]:
    if not terms["mw"]:
        return []
    month = month_of(terms)
    if (scores := month_scores(month)) is None:
        message = f"The ISO has loaded no scarcity for {month:%B %Y}, so it has no scores to trade"
        raise Conflict([Fault(message, rule=BILATERAL_RULE)])
    rows = ScoreTransfer.objects.filter(month=month, seller=placed.source)
    if replaced := revised_by(Kind.SCORE, terms, placed, now):
        rows = rows.exclude(bilateral__in=[each.pk for each in in_force(replaced.pk)])
    sold: Counter[datetime] = Counter()
    for _, trade in agreed_trades(rows):
        sold[trade.start] += trade.mw
    starts = sorted(term_of(terms))
    sides = terms["seller"], terms["buyer"]
    return [
        *transaction_breaches(load_positions(period_of(month), month, month), *sides),
        *score_breaches(scores, *sides, starts, terms["mw"], sold),
    ]
