"""Settling each participant of a whole market from its own books."""

from collections import Counter

from market.tables import read_uploads
from settlement.output.records import pool_files
from settlement.rules.codes import SHARED
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from
from settlement.tables.own_books import own_books


def settle_files(files):
    return settle_capacity(capacity_from(read_uploads(files, TABLES)))


def amounts(result, participant):
    lines = (line for line in result.settlement.lines if line.participant == participant)
    return Counter({(line.code, line.subject, line.start): line.cents for line in lines})


def shadow_settle(case, names=None):
    """Check each participant's own run against the whole market's. Returns the codes seen."""
    whole = settle_capacity(capacity_from(case))
    totals = pool_files(whole)
    for name in names or whole.settlement.totals():
        books, billed = own_books(case, name), amounts(whole, name)
        own, alone = settle_files(books | totals), settle_files(books)
        assert own.shadow.not_computed == ()
        assert set(own.settlement.totals()) <= {name}
        found, known = amounts(own, name), amounts(alone, name)
        gaps = {gap.code for gap in alone.shadow.not_computed}
        for key in {*found, *billed, *known}:
            assert abs(found[key] - billed[key]) <= (key[0] in SHARED), (name, key)
            # Without the totals, a line is either the same or declared missing.
            assert known[key] == found[key] or (key[0] in gaps and not known[key]), (name, key)
    return {line.code for line in whole.settlement.lines}
